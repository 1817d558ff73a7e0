package images

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/reprise3d/reprise/loaders/internal/tiffcodec"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// A tiffField is the unsigned integers of one tag, as they lie in the file.
type tiffField struct {
	data  []byte
	width int // of each
}

func (f tiffField) count() int { return len(f.data) / max(f.width, 1) }

// A tiffFile is the first image of a TIFF or BigTIFF.
type tiffFile struct {
	data   []byte
	fields map[uint16]tiffField
	codec  tiffcodec.Codec

	size           image.Point
	bands, planes  int
	offsets, sizes tiffField // of the blocks
	photometric    int
	format         int // of a sample
}

// integer returns the number in all of b, up to the largest int.
func (t *tiffFile) integer(b []byte) int {
	var word [8]byte
	if t.codec.Order == binary.BigEndian {
		copy(word[len(word)-len(b):], b)
	} else {
		copy(word[:], b)
	}
	return int(min(t.codec.Order.Uint64(word[:]), math.MaxInt))
}

func (t *tiffFile) at(f tiffField, i int) int { return t.integer(f.data[i*f.width:][:f.width]) }

// value returns the first number of a tag, up to 2³¹ - 1, or otherwise.
func (t *tiffFile) value(tag uint16, otherwise int) int {
	if f := t.fields[tag]; f.count() > 0 {
		return min(t.at(f, 0), math.MaxInt32)
	}
	return otherwise
}

// span returns count items of some size at an offset in the file, and whether they are there.
func (t *tiffFile) span(offset, count, size int) ([]byte, bool) {
	if offset > len(t.data) || count > (len(t.data)-offset)/size {
		return nil, false
	}
	return t.data[offset:][:count*size], true
}

// readDirectory finds the fields of the first image. It leaves out any that are not integers.
func (t *tiffFile) readDirectory() error {
	const shortestFile = 16
	if len(t.data) < shortestFile {
		return errTruncated
	}
	t.codec.Order = binary.LittleEndian
	if t.data[0] == 'M' {
		t.codec.Order = binary.BigEndian
	}
	word, countSize := 4, 2
	if isBig := t.integer(t.data[2:4]) == '+'; isBig {
		word, countSize = 8, 8
	}
	start := t.integer(t.data[word:][:word])
	count, ok := t.span(start, 1, countSize)
	if !ok {
		return errTruncated
	}
	entrySize := 4 + 2*word
	entries, ok := t.span(start+countSize, t.integer(count), entrySize)
	if !ok {
		return errTruncated
	}

	widths := map[int]int{1: 1, 3: 2, 4: 4, 7: 1, 8: 2, 9: 4, 16: 8} // by the type of a field
	t.fields = map[uint16]tiffField{}
	for ; len(entries) > 0; entries = entries[entrySize:] {
		tag := t.codec.Order.Uint16(entries)
		width := widths[t.integer(entries[2:4])]
		n := t.integer(entries[4:][:word])
		inline := entries[4+word:][:word]
		switch {
		case width == 0 || tag > tifftag.Subsampling:
		case n <= word/width:
			t.fields[tag] = tiffField{inline[:n*width], width}
		default:
			data, ok := t.span(t.integer(inline), n, width)
			if !ok {
				return errTruncated
			}
			t.fields[tag] = tiffField{data, width}
		}
	}
	return nil
}

func readTIFF(data []byte) (*tiffFile, error) {
	t := &tiffFile{data: data, planes: 1}
	if err := t.readDirectory(); err != nil {
		return nil, err
	}
	t.size = image.Pt(t.value(tifftag.Width, 0), t.value(tifftag.Height, 0))
	t.bands = t.value(tifftag.SamplesPerPixel, max(t.fields[tifftag.BitsPerSample].count(), 1))
	t.format = t.value(tifftag.SampleFormat, tifftag.Unsigned)
	t.photometric = t.value(tifftag.Photometric, tifftag.BlackIsZero)
	if t.fields[tifftag.Photometric].count() == 0 && t.bands >= 3 {
		t.photometric = tifftag.RGB
	}
	const mostBands, separatePlanes, lowBitFirst = 16, 2, 2
	if t.bands < 1 || t.bands > mostBands {
		return nil, fmt.Errorf("it has %d samples to a pixel; the limit is %d", t.bands, mostBands)
	}
	if t.value(tifftag.PlanarConfig, 1) == separatePlanes {
		t.planes = t.bands
	}

	c := &t.codec
	c.Compression = max(t.value(tifftag.Compression, 0), tiffcodec.Uncompressed)
	c.Predictor = max(t.value(tifftag.Predictor, 0), tiffcodec.NoPredictor)
	c.Bands = t.bands / t.planes
	c.Bits = t.value(tifftag.BitsPerSample, 1)
	c.LowBitFirst = t.value(tifftag.FillOrder, 1) == lowBitFirst
	c.JPEGTables = t.fields[tifftag.JPEGTables].data
	c.YCbCr = t.photometric == tifftag.YCbCr
	if c.YCbCr && c.IsPicture() && t.planes == 1 {
		t.photometric = tifftag.RGB // as the codec leaves it
	}
	if err := c.Check(); err != nil {
		return nil, err
	}
	if err := t.checkColors(); err != nil {
		return nil, err
	}
	return t, t.findBlocks()
}

// findBlocks finds the strips or tiles.
func (t *tiffFile) findBlocks() error {
	c := &t.codec
	t.offsets, t.sizes = t.fields[tifftag.StripOffsets], t.fields[tifftag.StripByteCounts]
	c.Width, c.Height = t.size.X, min(t.value(tifftag.RowsPerStrip, t.size.Y), t.size.Y)
	if c.Height == 0 {
		c.Height = t.size.Y
	}
	if t.fields[tifftag.TileOffsets].count() > 0 {
		t.offsets, t.sizes = t.fields[tifftag.TileOffsets], t.fields[tifftag.TileByteCounts]
	}
	if t.value(tifftag.TileWidth, 0) > 0 {
		c.Width, c.Height = t.value(tifftag.TileWidth, 0), t.value(tifftag.TileHeight, 0)
	}
	const usualTile = 1024 // which a writer may use however small the image is
	switch {
	case min(t.size.X, t.size.Y) < 1:
		return errors.New("it has no pixels")
	case c.Height < 1 || c.Width > t.size.X+usualTile || c.Height > t.size.Y+usualTile:
		return fmt.Errorf("its tiles of %d×%d do not suit its size", c.Width, c.Height)
	case t.offsets.count()/t.planes < ceilDiv(t.size.X, c.Width)*ceilDiv(t.size.Y, c.Height):
		return errors.New("it does not say where all its strips or tiles are")
	}
	return nil
}

func tiffSize(data []byte) (image.Point, error) {
	t, err := readTIFF(data)
	if err != nil {
		return image.Point{}, err
	}
	return t.size, nil
}

func decodeTIFF(data []byte) (image.Image, error) {
	t, err := readTIFF(data)
	if err != nil {
		return nil, err
	}
	c := &t.codec
	across := ceilDiv(t.size.X, c.Width)
	inPlane := across * ceilDiv(t.size.Y, c.Height)
	blocks := make([][]byte, t.planes)
	paint := t.painter()
	var img *image.NRGBA
	for i := range inPlane {
		corner := image.Pt(i%across*c.Width, i/across*c.Height)
		rows := min(c.Height, t.size.Y-corner.Y)
		columns := min(c.Width, t.size.X-corner.X)
		for plane := range blocks {
			blocks[plane], err = t.block(plane*inPlane+i, rows)
			if err != nil {
				return nil, fmt.Errorf("the block at pixel %d, %d: %w", corner.X, corner.Y, err)
			}
		}
		if img == nil { // now that there is something to hold
			img = image.NewNRGBA(image.Rectangle{Max: t.size})
		}
		for y := range rows {
			paint(img.Pix[img.PixOffset(corner.X, corner.Y+y):][:4*columns], blocks, y*c.RowSize())
		}
	}
	orient(img, t.value(tifftag.Orientation, 1))
	return img, nil
}

// orient flips an image whose first pixel, by its orientation, is not at the top left. As in
// libtiff, the orientations from 5 to 8, whose rows are columns, are taken as those from 1 to 4.
func orient(img *image.NRGBA, orientation int) {
	const topRight, bottomRight, bottomLeft = 1, 2, 3
	corner := (orientation - 1) % 4
	size := img.Rect.Size()
	row := func(y int) []uint8 { return img.Pix[y*img.Stride:][:4*size.X] }
	if corner == bottomRight || corner == bottomLeft {
		for y := range size.Y / 2 {
			upper, lower := row(y), row(size.Y-1-y)
			for i := range upper {
				upper[i], lower[i] = lower[i], upper[i]
			}
		}
	}
	if corner == topRight || corner == bottomRight {
		for y := range size.Y {
			slices.Reverse(row(y))
			for pixel := range slices.Chunk(row(y), 4) {
				slices.Reverse(pixel)
			}
		}
	}
}

// block returns the first rows of strip or tile i.
func (t *tiffFile) block(i, rows int) ([]byte, error) {
	stored := t.data[min(t.at(t.offsets, i), len(t.data)):]
	if i < t.sizes.count() && t.codec.Compression != tiffcodec.Uncompressed {
		stored = stored[:min(t.at(t.sizes, i), len(stored))]
	}
	if across, down := t.subsampling(); across*down > 1 {
		return t.subsampledBlock(stored, rows, across, down)
	}
	return t.codec.Decode(stored, rows)
}
