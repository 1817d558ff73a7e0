package jpegrows

import "encoding/binary"

// JFIF defines, with Cb and Cr less 128,
//
//	R = Y + 1.402 Cr
//	G = Y - 0.344136 Cb - 0.714136 Cr
//	B = Y + 1.772 Cb
//
// These are those factors with 16 bits of fraction.
const (
	redFromCr   = 91881
	greenFromCb = 22553
	greenFromCr = 46802
	blueFromCb  = 116130
)

func convertGrey(pix, luma []uint8) {
	for x, y := range luma {
		binary.LittleEndian.PutUint32(pix[4*x:4*x+4], uint32(y)*0x010101|0xff<<24)
	}
}

// portableConvert fills a row of opaque pixels. Each sample of chroma is for 2^shift of them.
func portableConvert(pix, luma, cb, cr []uint8, shift int) {
	const half = 1 << 15
	for x, y := range luma {
		bright := int32(y)<<16 + half
		blue := int32(cb[x>>shift]) - 128
		red := int32(cr[x>>shift]) - 128
		pixel := pix[4*x : 4*x+4]
		pixel[0] = clampToByte((bright + redFromCr*red) >> 16)
		pixel[1] = clampToByte((bright - greenFromCb*blue - greenFromCr*red) >> 16)
		pixel[2] = clampToByte((bright + blueFromCb*blue) >> 16)
		pixel[3] = 255
	}
}
