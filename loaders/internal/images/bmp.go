package images

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math/bits"
	"slices"
)

// The compressions of a BMP file.
const (
	bmpPlain       = 0
	bmpRuns8       = 1
	bmpRuns4       = 2
	bmpFields      = 3
	bmpAlphaFields = 6
)

// The sizes of the headers: that of the file, and the versions of that of the image.
const (
	bmpFileHeader  = 14
	bmpCoreHeader  = 12 // from OS/2, with 16-bit sides and 3 bytes to a colour
	bmpInfoHeader  = 40
	bmpAlphaHeader = 56 // the first that has a mask for alpha
	bmpOS2Header   = 64
)

// bmpInfo is the start of every image header but the core one.
type bmpInfo struct {
	Size                   uint32
	Width, Height          int32 // rows run upward, unless Height is negative
	Planes, Depth          uint16
	Compression            uint32
	_, _, _, ColorsUsed, _ uint32
	Masks                  [4]uint32 // red, green, blue and alpha
}

type bmpFile struct {
	bmpInfo
	palette color.Palette
	pixels  []byte
}

func (b *bmpFile) size() image.Point {
	return image.Pt(int(b.Width), max(int(b.Height), -int(b.Height)))
}

// stride returns the bytes in an uncompressed row, which is padded to whole words.
func (b *bmpFile) stride() int { return 4 * ceilDiv(int(b.Width)*int(b.Depth), 32) }

// row returns the row of the image that stored row i is.
func (b *bmpFile) row(i int) int {
	if b.Height < 0 {
		return i
	}
	return int(b.Height) - 1 - i
}

func readBMP(data []byte) (*bmpFile, error) {
	le := binary.LittleEndian
	if len(data) < bmpFileHeader+bmpCoreHeader {
		return nil, errTruncated
	}
	const pixelOffsetAt = 10
	offset := int64(le.Uint32(data[pixelOffsetAt:]))
	size := int64(le.Uint32(data[bmpFileHeader:]))
	if offset > int64(len(data)) || bmpFileHeader+size > int64(len(data)) {
		return nil, errTruncated
	}
	b := &bmpFile{pixels: data[offset:]}
	header := data[bmpFileHeader:]

	// Masks follow a header that has no room for them. Missing fields read as zero.
	var padded [bmpAlphaHeader]byte
	if size < bmpInfoHeader {
		copy(padded[:], header[:size])
	} else {
		copy(padded[:], header)
	}
	_, _ = binary.Decode(padded[:], le, &b.bmpInfo) // it has the struct's size
	entrySize := 4
	if size == bmpCoreHeader {
		const widthAt, heightAt, depthAt = 4, 6, 10
		b.bmpInfo = bmpInfo{
			Width:  int32(le.Uint16(header[widthAt:])),
			Height: int32(le.Uint16(header[heightAt:])),
			Depth:  le.Uint16(header[depthAt:]),
		}
		entrySize = 3
	}
	if err := b.check(); err != nil {
		return nil, err
	}
	b.chooseMasks()

	if b.Depth <= 8 {
		b.palette = slices.Repeat(color.Palette{color.NRGBA{A: 255}}, 256)
		entries := data[bmpFileHeader+size : max(offset, bmpFileHeader+size)]
		for i := range min(len(entries)/entrySize, 1<<b.Depth) {
			e := entries[i*entrySize:]
			b.palette[i] = color.NRGBA{e[2], e[1], e[0], 255}
		}
	}
	return b, nil
}

func (b *bmpFile) check() error {
	depths := map[uint32][]uint16{
		bmpPlain: {1, 2, 4, 8, 16, 24, 32}, bmpRuns8: {8}, bmpRuns4: {4}, bmpFields: {16, 24, 32}, bmpAlphaFields: {16, 32},
	}
	if !slices.Contains(depths[b.Compression], b.Depth) {
		return fmt.Errorf("compression %d with %d bits to a pixel is not supported", b.Compression, b.Depth)
	}
	size := b.size()
	if min(size.X, size.Y) <= 0 {
		return errors.New("it has no pixels")
	}
	// The last row may lack its padding.
	if b.Compression != bmpRuns8 && b.Compression != bmpRuns4 {
		last := ceilDiv(size.X*int(b.Depth), 8)
		if len(b.pixels) < last || (len(b.pixels)-last)/b.stride() < size.Y-1 {
			return errTruncated
		}
	}
	return nil
}

// chooseMasks leaves in b.Masks the bits that each channel has.
func (b *bmpFile) chooseMasks() {
	mayHaveAlpha := b.Size >= bmpAlphaHeader && b.Size != bmpOS2Header || b.Compression == bmpAlphaFields
	switch {
	case b.Compression != bmpPlain:
	case b.Depth == 16:
		b.Masks = [4]uint32{0x7c00, 0x3e0, 0x1f}
	case b.Depth == 24:
		b.Masks = [4]uint32{0xff0000, 0xff00, 0xff}
	default:
		b.Masks = [4]uint32{0xff0000, 0xff00, 0xff, 0xff000000}
	}
	if !mayHaveAlpha {
		b.Masks[3] = 0
	}
}

func bmpSize(data []byte) (image.Point, error) {
	b, err := readBMP(data)
	if err != nil {
		return image.Point{}, err
	}
	return b.size(), nil
}

func decodeBMP(data []byte) (image.Image, error) {
	b, err := readBMP(data)
	if err != nil {
		return nil, err
	}
	if b.palette == nil {
		return b.colors(), nil
	}
	img := image.NewPaletted(image.Rectangle{Max: b.size()}, b.palette)
	if b.Compression != bmpPlain {
		return img, b.runs(img)
	}
	for i := range b.size().Y {
		from := b.pixels[i*b.stride():]
		to := img.Pix[b.row(i)*img.Stride:][:b.Width]
		for x := range to {
			to[x] = uint8(packedSample(from, x, int(b.Depth)))
		}
	}
	return img, nil
}

// packedSample returns sample i of a row whose samples are packed from the top bit down.
func packedSample(row []byte, i, depth int) (value uint32) {
	if at := i * depth; 8%depth == 0 {
		return uint32(row[at/8]) >> (8 - depth - at%8) & (1<<depth - 1)
	}
	for at := i * depth; at < (i+1)*depth; at++ {
		value = value<<1 | uint32(row[at/8])>>(7-at%8)&1
	}
	return value
}

func (b *bmpFile) colors() *image.NRGBA {
	img := image.NewNRGBA(image.Rectangle{Max: b.size()})
	pixelSize := int(b.Depth) / 8
	anyAlpha := false
	for i := range b.size().Y {
		from := b.pixels[i*b.stride():]
		to := img.Pix[b.row(i)*img.Stride:]
		for x := range int(b.Width) {
			var word [4]byte
			copy(word[:pixelSize], from[x*pixelSize:])
			for k, mask := range b.Masks {
				to[4*x+k] = maskedByte(binary.LittleEndian.Uint32(word[:]), mask)
			}
			anyAlpha = anyAlpha || to[4*x+3] != 0
		}
	}
	// Alpha that is zero throughout was never set.
	for at := 3; !anyAlpha && at < len(img.Pix); at += 4 {
		img.Pix[at] = 255
	}
	return img
}

// maskedByte returns the bits of a pixel that a mask selects, scaled to the range of a byte.
func maskedByte(pixel, mask uint32) uint8 {
	shift := bits.TrailingZeros32(mask)
	value := uint64(pixel&mask) >> shift
	full := uint64(mask) >> shift
	if full == 0 || full == 255 {
		return uint8(value)
	}
	return uint8((value*255 + full/2) / full)
}

// runs decodes pairs of bytes: a count and the indices to repeat or, after a zero, a
// command. Pixels that are skipped keep the first colour.
func (b *bmpFile) runs(img *image.Paletted) error {
	const endOfRow, endOfImage, move = 0, 1, 2
	depth := int(b.Depth)
	size := b.size()
	rest := b.pixels
	x, y := 0, 0
	put := func(index uint32) {
		if x < size.X {
			img.Pix[b.row(y)*img.Stride+x] = uint8(index)
		}
		x++
	}
	for y < size.Y && len(rest) >= 2 {
		count := int(rest[0])
		value := rest[1:2]
		rest = rest[2:]
		switch literals := int(value[0]); {
		case count > 0:
			for i := range count {
				put(packedSample(value, i%(8/depth), depth))
			}
		case value[0] == endOfRow:
			x, y = 0, y+1
		case value[0] == endOfImage:
			return nil
		case value[0] == move && len(rest) >= 2:
			x, y = x+int(rest[0]), y+int(rest[1])
			rest = rest[2:]
		case value[0] == move, len(rest) < 2*ceilDiv(literals*depth, 16):
			return errTruncated
		default:
			for i := range literals {
				put(packedSample(rest, i, depth))
			}
			rest = rest[2*ceilDiv(literals*depth, 16):] // they are padded to pairs
		}
	}
	if y < size.Y-1 || y == size.Y-1 && x < size.X {
		return errTruncated
	}
	return nil
}
