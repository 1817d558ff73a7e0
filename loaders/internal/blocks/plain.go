package blocks

import "math/bits"

// Masks returns the uncompressed format whose pixels are little-endian numbers of
// up to 8 bytes, with red, green, blue and alpha in the bits of the four masks. A
// colour with no bits is 0, and alpha with none is 255.
func Masks(bytes int, masks [4]uint64) Format {
	f := Format{Bytes: bytes, Opaque: masks[3] == 0}
	f.RedGreen = masks[0] != 0 && masks[1] != 0 && masks[2] == 0 && f.Opaque
	if bytes == 4 && masks == [4]uint64{0xff, 0xff00, 0xff0000, 0xff000000} {
		f.decodeRow = func(pix []uint8, data []byte) { copy(pix, data) }
		return f
	}

	var channels [4]channel
	for k, mask := range masks {
		channels[k] = newChannel(mask)
	}
	if f.Opaque {
		channels[3].scaled[0] = 255
	}
	f.decodeRow = func(pix []uint8, data []byte) {
		for i := range len(data) / bytes {
			var pixel uint64
			for k, b := range data[i*bytes:][:bytes] {
				pixel |= uint64(b) << (8 * k)
			}
			for k := range channels {
				c := &channels[k]
				pix[4*i+k] = c.scaled[uint8(pixel>>c.shift)&c.mask]
			}
		}
	}
	return f
}

// A channel is the highest 8 bits, or fewer, of one field of a pixel.
type channel struct {
	shift  uint8
	mask   uint8
	scaled [256]uint8 // from 0 to 255, for each value of those bits
}

func newChannel(mask uint64) (c channel) {
	if mask == 0 {
		return c
	}
	shift := max(bits.TrailingZeros64(mask), bits.Len64(mask)-8)
	c.shift = uint8(shift)
	c.mask = uint8(mask >> shift)
	largest := int(c.mask)
	for value := range largest + 1 {
		c.scaled[value] = uint8((255*value + largest/2) / largest)
	}
	return c
}

// The common uncompressed formats, named by the order of their bytes. One channel
// alone is shown as grey.
var (
	R8    = Masks(1, [4]uint64{0xff, 0xff, 0xff})
	RG8   = Masks(2, [4]uint64{0xff, 0xff00})
	RGB8  = Masks(3, [4]uint64{0xff, 0xff00, 0xff0000})
	BGR8  = Masks(3, [4]uint64{0xff0000, 0xff00, 0xff})
	RGBA8 = Masks(4, [4]uint64{0xff, 0xff00, 0xff0000, 0xff000000})
	BGRA8 = Masks(4, [4]uint64{0xff0000, 0xff00, 0xff, 0xff000000})

	R16    = Masks(2, [4]uint64{0xffff, 0xffff, 0xffff})
	RG16   = Masks(4, [4]uint64{0xffff, 0xffff << 16})
	RGBA16 = Masks(8, [4]uint64{0xffff, 0xffff << 16, 0xffff << 32, 0xffff << 48})
)
