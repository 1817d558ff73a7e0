package jpegrows

import (
	"errors"
	"slices"
	"sync"
)

var errDamaged = errors.New("its compressed data is damaged or cut short")

// An index holds the cursor at the start of each row of MCUs, as far as the scan has
// been read. Only one goroutine can read further, since a scan has no table of
// contents. Any number can decode the rows before that.
type index struct {
	mu     sync.Mutex
	starts []cursor
}

// A decoder is a header with its tables expanded.
type decoder struct {
	*header
	index *index
	// plan has an entry for each block of an MCU.
	plan []blockPlan
}

type blockPlan struct {
	component int
	x, y      int // in samples, from the MCU's corner
	dc, ac    *huffman
	*dequantizer
}

func newDecoder(h *header, index *index) *decoder {
	d := &decoder{header: h, index: index}
	for i, c := range h.components {
		p := blockPlan{
			component:   i,
			dc:          newHuffman(h.huffman[0][c.dc]),
			ac:          newHuffman(h.huffman[1][c.ac]),
			dequantizer: newDequantizer(h.quantization[c.quantization]),
		}
		blocks := 1
		if i == 0 {
			blocks = h.lumaBlocks.X * h.lumaBlocks.Y
		}
		for b := range blocks {
			p.x, p.y = b%h.lumaBlocks.X*blockSide, b/h.lumaBlocks.X*blockSide
			d.plan = append(d.plan, p)
		}
	}
	return d
}

// A scratch is the working memory of one call.
type scratch struct {
	coefficients []coefficient
	spectra      [2*2 + 2]spectrum // of an MCU
	planes       [3][]uint8        // the samples of a row of MCUs
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// batchRows is the most rows of pixels whose coefficients are held at once.
const batchRows = 96

func (d *decoder) rows(pix []uint8, top, bottom int) (err error) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	mcuHeight := d.mcuSize().Y
	stride := 4 * d.size.X
	end := (bottom + mcuHeight - 1) / mcuHeight
	for first := top / mcuHeight; first < end; first += batchRows / mcuHeight {
		last := min(first+batchRows/mcuHeight, end)
		if damaged := d.readCoefficients(s, first, last); damaged {
			err = errDamaged
		}
		coefficients := s.coefficients
		for row := first; row < last; row++ {
			coefficients = d.transformRow(s, coefficients)
			for y := max(row*mcuHeight, top); y < min((row+1)*mcuHeight, bottom); y++ {
				d.convert(pix[(y-top)*stride:][:stride], s, y%mcuHeight)
			}
		}
	}
	return err
}

// readCoefficients fills s.coefficients from the rows of MCUs from first up to last.
func (d *decoder) readCoefficients(s *scratch, first, last int) (damaged bool) {
	index := d.index
	index.mu.Lock()
	if index.starts == nil {
		index.starts = make([]cursor, 1, d.mcus().Y+1)
	}
	row := min(first, len(index.starts)-1)
	c := index.starts[row]
	extending := last >= len(index.starts)
	if extending {
		defer index.mu.Unlock()
	} else {
		index.mu.Unlock()
	}

	for ; row < last; row++ {
		if row <= first {
			s.coefficients = s.coefficients[:0]
		}
		s.coefficients = d.readRow(&c, s.coefficients)
		if extending && row+1 == len(index.starts) {
			index.starts = append(index.starts, c)
		}
	}
	s.coefficients = append(s.coefficients, 0) // ends the last block
	return c.damaged || c.overran()
}

// readRow appends the coefficients of a row of MCUs. Blocks that are missing from
// the file are grey.
func (d *decoder) readRow(c *cursor, out []coefficient) []coefficient {
	for range d.mcus().X {
		if d.interval > 0 && c.sinceRestart == d.interval {
			c.restart(d.scan)
		}
		c.sinceRestart++
		out = slices.Grow(out, len(d.plan)*blockArea)
		for i := range d.plan {
			if c.overran() {
				out = append(out, 0)
				continue
			}
			p := &d.plan[i]
			room := (*[blockArea]coefficient)(out[len(out):cap(out)])
			out = out[:len(out)+c.decodeBlock(d.scan, p.dc, p.ac, &c.dc[p.component], room)]
		}
	}
	return out
}

// transformRow fills s.planes from a row of MCUs, and returns the coefficients after it.
func (d *decoder) transformRow(s *scratch, coefficients []coefficient) []coefficient {
	across := d.mcus().X
	mcu := d.mcuSize()
	widths := [3]int{mcu.X, blockSide, blockSide} // of an MCU, in each plane
	for k := range d.components {
		length := across * widths[k] * mcu.Y
		s.planes[k] = slices.Grow(s.planes[k][:0], length)[:length]
	}
	for column := range across {
		// All are filled before any is read, since a wide load must wait for recent narrow stores.
		for i := range d.plan {
			coefficients = d.plan[i].fill(&s.spectra[i], coefficients)
		}
		for i := range d.plan {
			p := &d.plan[i]
			width := widths[p.component]
			stride := across * width
			idct(&s.spectra[i], s.planes[p.component][p.y*stride+column*width+p.x:], stride)
		}
	}
	return coefficients
}

// convert fills a row of pixels from row y of s.planes.
func (d *decoder) convert(pix []uint8, s *scratch, y int) {
	chromaStride := d.mcus().X * blockSide
	luma := s.planes[0][y*chromaStride*d.lumaBlocks.X:][:d.size.X]
	if len(d.components) == 1 {
		convertGrey(pix, luma)
		return
	}
	start := y / d.lumaBlocks.Y * chromaStride
	convert(pix, luma, s.planes[1][start:], s.planes[2][start:], d.lumaBlocks.X-1)
}
