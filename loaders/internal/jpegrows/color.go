package jpegrows

import (
	"encoding/binary"
	"math"
)

// JFIF defines, with Cb and Cr less 128,
//
//	R = Y + 1.402 Cr
//	G = Y - 0.344136 Cb - 0.714136 Cr
//	B = Y + 1.772 Cb
//
// The three sums are made at once, in 16-bit fields of one number. A field has
// colorBits of fraction, and ten more to index the table clamped.
const colorBits = 6

var fromCb, fromCr = func() (cb, cr [256]int64) {
	fields := func(r, g, b float64) int64 {
		fixed := func(v float64) int64 { return int64(math.Round(v * (1 << colorBits))) }
		return fixed(r) + fixed(g)<<16 + fixed(b)<<32
	}
	const bias = clampOffset + 0.5
	for i := range 256 {
		c := float64(i - 128)
		cb[i] = fields(bias, bias-0.344136*c, bias+1.772*c)
		cr[i] = fields(1.402*c, -0.714136*c, 0)
	}
	return cb, cr
}()

// rgba returns the opaque pixel with a luma, and the sum of fromCb and fromCr.
func rgba(luma uint8, chroma int64) uint32 {
	const everyField = (1 + 1<<16 + 1<<32) << colorBits
	sum := uint64(chroma + int64(luma)*everyField)
	return uint32(clamped[sum>>colorBits%1024]) |
		uint32(clamped[sum>>(16+colorBits)%1024])<<8 |
		uint32(clamped[sum>>(32+colorBits)%1024])<<16 | 0xff<<24
}

func convertGrey(pix, luma []uint8) {
	for x, y := range luma {
		binary.LittleEndian.PutUint32(pix[4*x:4*x+4], uint32(y)*0x010101|0xff<<24)
	}
}

// convertFull converts a row that has chroma for every pixel.
func convertFull(pix, luma, cb, cr []uint8) {
	cb, cr = cb[:len(luma)], cr[:len(luma)]
	for x, y := range luma {
		binary.LittleEndian.PutUint32(pix[4*x:4*x+4], rgba(y, fromCb[cb[x]]+fromCr[cr[x]]))
	}
}

// convertHalf converts a row that has chroma for every two pixels.
func convertHalf(pix, luma, cb, cr []uint8) {
	pairs := len(luma) / 2
	for i, blue := range cb[:pairs] {
		chroma := fromCb[blue] + fromCr[cr[i]]
		pair := luma[2*i : 2*i+2]
		binary.LittleEndian.PutUint64(pix[8*i:8*i+8], uint64(rgba(pair[0], chroma))|uint64(rgba(pair[1], chroma))<<32)
	}
	convertFull(pix[8*pairs:], luma[2*pairs:], cb[pairs:], cr[pairs:])
}
