// Package blocks decodes the texel formats that DDS and KTX2 files hold: BC1 to BC5,
// BC7, UASTC, and plain pixels. It follows the Khronos Data Format Specification
// 1.4. Any bytes are a valid block of any format, so decoding cannot fail.
package blocks

import (
	"encoding/binary"
	"image"

	"github.com/reprise3d/reprise/loaders/internal/lazy"
)

// Side is the width and height of a compressed block, in texels.
const Side = 4

// A Texel is red, green, blue and straight alpha.
type Texel = [4]uint8

// A Block is the texels of a compressed block, a row after a row.
type Block = [Side * Side]Texel

// A Format is a way to store texels. It has one of the two functions.
type Format struct {
	// Bytes is the size of a block, or of a pixel if the format is not compressed.
	Bytes int
	// Opaque says that it has no alpha, and RedGreen that it has no blue either.
	Opaque, RedGreen bool

	decodeBlock func(out *Block, data []byte)
	decodeRow   func(pix []uint8, data []byte)
}

// Count returns the number of blocks that cover a length in texels.
func Count(texels int) int { return (texels + Side - 1) / Side }

// Length returns the number of bytes in an image of the given size.
func (f Format) Length(size image.Point) int {
	if f.decodeBlock == nil {
		return size.X * size.Y * f.Bytes
	}
	return Count(size.X) * Count(size.Y) * f.Bytes
}

// Rows returns a reader of the image in data, which has [Format.Length] bytes.
func (f Format) Rows(data []byte, size image.Point) lazy.Rows {
	if f.decodeBlock != nil {
		return Rows(size, func(out *Block, i int) { f.decodeBlock(out, data[i*f.Bytes:][:f.Bytes]) })
	}
	pitch := size.X * f.Bytes
	return func(pix []uint8, top, bottom int) error {
		f.decodeRow(pix, data[top*pitch:bottom*pitch])
		return nil
	}
}

// Rows returns a reader of an image whose blocks, numbered a row after a row, come
// from decode.
func Rows(size image.Point, decode func(out *Block, i int)) lazy.Rows {
	across := Count(size.X)
	return func(pix []uint8, top, bottom int) error {
		var block Block
		for blockTop := top - top%Side; blockTop < bottom; blockTop += Side {
			for column := range across {
				decode(&block, blockTop/Side*across+column)
				left := column * Side
				width := min(Side, size.X-left)
				for y := max(blockTop, top); y < min(blockTop+Side, bottom); y++ {
					out := pix[4*((y-top)*size.X+left):]
					for x, texel := range block[y%Side*Side:][:width] {
						*(*Texel)(out[4*x:]) = texel
					}
				}
			}
		}
		return nil
	}
}

// A bitReader takes fields from a 128-bit block, starting at its lowest bit.
type bitReader struct{ low, high uint64 }

func newBitReader(data []byte) bitReader {
	return bitReader{binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint64(data[8:])}
}

// take returns the next n bits.
func (r *bitReader) take(n int) int {
	field := r.low & (1<<n - 1)
	r.low = r.low>>n | r.high<<(64-n)
	r.high >>= n
	return int(field)
}

// replicate widens a value by repeating its bits, so that all ones stay all ones.
func replicate(value, from, to int) int {
	wide := value << (to - from)
	for filled := from; filled < to; filled *= 2 {
		wide |= wide >> filled
	}
	return wide
}

func fill(out *Block, t Texel) {
	for i := range out {
		out[i] = t
	}
}
