// Package lenientjpeg decodes the JPEG files that image/jpeg refuses and browsers show:
// those that are cut short or have damaged scans, that lack Huffman tables, or that have
// unusual sampling or numbers of components. It follows ITU-T T.81 for 8-bit sequential
// and progressive files. It is slower than image/jpeg, so try that first.
package lenientjpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"sync"
)

// The markers, each of which follows a byte of 0xff.
const (
	baselineFrame    = 0xc0
	extendedFrame    = 0xc1
	progressiveFrame = 0xc2
	huffmanTables    = 0xc4
	lastFrameKind    = 0xcf
	firstRestart     = 0xd0
	lastRestart      = 0xd7
	startOfImage     = 0xd8
	endOfImage       = 0xd9
	startOfScan      = 0xda
	quantTables      = 0xdb
	restartInterval  = 0xdd
	adobeSegment     = 0xee
)

// maxScans limits the work that a small file can ask for. Encoders write about ten.
const maxScans = 100

// An Image is the components of a JPEG file as they are stored, all at full size.
type Image struct {
	Size       image.Point
	Components int
	Pix        []uint8 // the components of each pixel in turn
	// Transformed says that the first three components are Y, Cb and Cr.
	Transformed bool
	// Damage says what was wrong with the file, if anything was.
	Damage string
}

// A block is the 8×8 coefficients of one component, in zigzag order.
type block [64]int16

type component struct {
	id            byte
	across, down  int // its blocks in a minimum coded unit
	quant         int
	columns, rows int // of blocks
	blocks        []block
	known         []bool // for each block, whether its mean has been read
}

type decoder struct {
	bitReader
	size        image.Point
	components  []*component
	mostAcross  int
	mostDown    int
	progressive bool

	quant    [4][64]float32
	dc, ac   [4]*huffman
	interval int // the units between restart markers, or 0
	adobe    []byte
	scans    int
	damage   string
}

func (d *decoder) noteDamage(what string) {
	if d.damage == "" {
		d.damage = what
	}
}

// Size returns the size that a file declares.
func Size(data []byte) (image.Point, error) {
	d := &decoder{bitReader: bitReader{data: data}}
	err := d.segments(func() bool { return d.components != nil })
	return d.size, err
}

// Decode returns as much of an image as can be read. The caller checks its [Size] first.
// Blocks that are missing take the colour of a neighbour.
func Decode(data []byte) (*Image, error) {
	d := &decoder{bitReader: bitReader{data: data}}
	d.dc, d.ac = standardTables()
	if err := d.segments(func() bool { return false }); err != nil {
		if d.scans == 0 {
			return nil, err
		}
		d.noteDamage(err.Error())
	}
	if len(d.components[0].known) == 0 || !d.components[0].known[0] {
		return nil, errors.New("it has no image data")
	}
	return d.image(), nil
}

// standardTables returns the Huffman tables of the standard's annex K, which cameras'
// video frames use without holding them. Package jpeg writes those tables.
var standardTables = sync.OnceValues(func() (dc, ac [4]*huffman) {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // a buffer cannot fail
	d := &decoder{bitReader: bitReader{data: file.Bytes()}}
	_ = d.segments(func() bool { return d.ac[1] != nil })
	return d.dc, d.ac
})

var errCutShort = errors.New("it is cut short")

// segments reads the file's segments in turn, up to the end of the image or until done.
func (d *decoder) segments(done func() bool) error {
	for !done() {
		marker, ok := d.findMarker()
		if !ok {
			return errCutShort
		}
		d.at += 2
		if marker == endOfImage && d.components == nil {
			return errors.New("it has no image")
		}
		if marker == endOfImage {
			return nil
		}
		if marker < baselineFrame || marker >= firstRestart && marker <= startOfImage {
			continue // it has no segment
		}
		rest := d.data[d.at:]
		if len(rest) < 2 || int(binary.BigEndian.Uint16(rest)) > len(rest) {
			return errCutShort
		}
		length := max(int(binary.BigEndian.Uint16(rest)), 2)
		d.at += length
		if err := d.segment(marker, rest[2:length]); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) segment(marker byte, body []byte) error {
	switch {
	case marker == baselineFrame, marker == extendedFrame, marker == progressiveFrame:
		d.progressive = marker == progressiveFrame
		return d.frame(body)
	case marker == huffmanTables:
		return d.readHuffmanTables(body)
	case marker <= lastFrameKind:
		return errors.New("lossless and arithmetic coding are not supported")
	case marker == quantTables:
		return d.readQuantTables(body)
	case marker == restartInterval && len(body) >= 2:
		d.interval = int(binary.BigEndian.Uint16(body))
	case marker == adobeSegment && len(body) >= 12 && bytes.HasPrefix(body, []byte("Adobe")):
		d.adobe = body
	case marker == startOfScan:
		return d.scan(body)
	}
	return nil
}

func (d *decoder) frame(body []byte) error {
	const headerSize, componentSize, mostComponents, mostSampling = 6, 3, 4, 4
	switch {
	case d.components != nil:
		return errors.New("it has two frames")
	case len(body) < headerSize || body[5] < 1 || body[5] > mostComponents || len(body) < headerSize+componentSize*int(body[5]):
		return errors.New("its frame header is bad")
	case body[0] != 8:
		return fmt.Errorf("samples of %d bits are not supported", body[0])
	}
	d.size = image.Pt(int(binary.BigEndian.Uint16(body[3:])), int(binary.BigEndian.Uint16(body[1:])))
	var components []*component
	for i := range int(body[5]) {
		b := body[headerSize+componentSize*i:]
		c := &component{id: b[0], across: int(b[1] >> 4), down: int(b[1] & 15), quant: int(b[2] & 3)}
		if min(c.across, c.down) < 1 || max(c.across, c.down) > mostSampling {
			return errors.New("its sampling factors are bad")
		}
		d.mostAcross = max(d.mostAcross, c.across)
		d.mostDown = max(d.mostDown, c.down)
		components = append(components, c)
	}
	d.components = components
	return nil
}

func (d *decoder) readQuantTables(body []byte) error {
	for len(body) > 0 {
		width := 1 + int(body[0]>>4)
		table := &d.quant[body[0]&3]
		if width > 2 || len(body) < 1+64*width {
			return errors.New("a quantisation table is bad")
		}
		for k := range table {
			table[k] = float32(body[1+k])
			if width == 2 {
				table[k] = float32(binary.BigEndian.Uint16(body[1+2*k:]))
			}
		}
		body = body[1+64*width:]
	}
	return nil
}

func (d *decoder) readHuffmanTables(body []byte) error {
	for len(body) > longestCode {
		h := &huffman{counts: body[1 : 1+longestCode]}
		total := 0
		for _, n := range h.counts {
			total += int(n)
		}
		if len(body) < 1+longestCode+total {
			return errors.New("a Huffman table is bad")
		}
		h.symbols = body[1+longestCode:][:total]
		if isAC := body[0]>>4 != 0; isAC {
			d.ac[body[0]&3] = h
		} else {
			d.dc[body[0]&3] = h
		}
		body = body[1+longestCode+total:]
	}
	return nil
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
