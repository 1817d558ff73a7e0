package blocks

import "encoding/binary"

// The formats of S3TC and RGTC. BC1RGB has black where BC1 is transparent. BC4 is
// shown as grey. The signed formats map -1 to 0, and 1 to 255.
var (
	BC1       = Format{Bytes: 8, decodeBlock: decodeBC1}
	BC1RGB    = Format{Bytes: 8, Opaque: true, decodeBlock: decodeBC1RGB}
	BC2       = Format{Bytes: 16, decodeBlock: decodeBC2}
	BC3       = Format{Bytes: 16, decodeBlock: decodeBC3}
	BC4       = bc4(false)
	BC4Signed = bc4(true)
	BC5       = bc5(false)
	BC5Signed = bc5(true)
)

// BC1UsesAlpha reports whether any texel of some BC1 blocks is transparent.
func BC1UsesAlpha(data []byte) bool {
	const lowBits = 0x55555555 // of each index
	for ; len(data) >= 8; data = data[8:] {
		indices := binary.LittleEndian.Uint32(data[4:])
		if hasThreeColors(data) && indices&(indices>>1)&lowBits != 0 {
			return true
		}
	}
	return false
}

// hasThreeColors reports whether a BC1 block gives up one of its four colours for
// black or transparency, which it says by the order of its endpoints.
func hasThreeColors(data []byte) bool {
	return binary.LittleEndian.Uint16(data) <= binary.LittleEndian.Uint16(data[2:])
}

func decodeBC1(out *Block, data []byte) { decodeColors(out, data, hasThreeColors(data), Texel{}) }

func decodeBC1RGB(out *Block, data []byte) {
	decodeColors(out, data, hasThreeColors(data), Texel{3: 255})
}

func decodeBC2(out *Block, data []byte) {
	decodeColors(out, data[8:], false, Texel{})
	alphas := binary.LittleEndian.Uint64(data)
	for i := range out {
		out[i][3] = uint8(alphas>>(4*i)&15) * 17
	}
}

func decodeBC3(out *Block, data []byte) {
	decodeColors(out, data[8:], false, Texel{})
	for i, alpha := range decodeChannel(data, false) {
		out[i][3] = alpha
	}
}

func bc4(signed bool) Format {
	return Format{Bytes: 8, Opaque: true, decodeBlock: func(out *Block, data []byte) {
		for i, grey := range decodeChannel(data, signed) {
			out[i] = Texel{grey, grey, grey, 255}
		}
	}}
}

func bc5(signed bool) Format {
	return Format{Bytes: 16, Opaque: true, RedGreen: true, decodeBlock: func(out *Block, data []byte) {
		red, green := decodeChannel(data, signed), decodeChannel(data[8:], signed)
		for i := range out {
			out[i] = Texel{red[i], green[i], 0, 255}
		}
	}}
}

// decodeColors decodes two 5:6:5 endpoints and sixteen 2-bit indices into the
// colours between them. With three colours, the last index stands for fourth.
func decodeColors(out *Block, data []byte, three bool, fourth Texel) {
	palette := [4]Texel{from565(data), from565(data[2:]), {3: 255}, {3: 255}}
	for k := range 3 {
		a, b := int(palette[0][k]), int(palette[1][k])
		if three {
			palette[2][k] = uint8((a + b) / 2)
		} else {
			palette[2][k] = uint8((2*a + b) / 3)
			palette[3][k] = uint8((a + 2*b) / 3)
		}
	}
	if three {
		palette[3] = fourth
	}
	indices := binary.LittleEndian.Uint32(data[4:])
	for i := range out {
		out[i] = palette[indices>>(2*i)&3]
	}
}

func from565(data []byte) Texel {
	v := int(binary.LittleEndian.Uint16(data))
	return Texel{uint8(replicate(v>>11, 5, 8)), uint8(replicate(v>>5&63, 6, 8)), uint8(replicate(v&31, 5, 8)), 255}
}

// decodeChannel decodes two 8-bit endpoints and sixteen 3-bit indices. If the
// first endpoint is the greater, there are six values between them. Otherwise
// there are four, and then the least and greatest values that there can be.
func decodeChannel(data []byte, signed bool) (values [Side * Side]uint8) {
	a, b := int(data[0]), int(data[1])
	descending := a > b
	if signed {
		descending = int8(data[0]) > int8(data[1])
		a, b = fromSigned(data[0]), fromSigned(data[1])
	}
	steps := 5
	if descending {
		steps = 7
	}
	palette := [8]uint8{0: uint8(a), 1: uint8(b), 6: 0, 7: 255}
	for i := 1; i < steps; i++ {
		palette[1+i] = uint8(((steps-i)*a + i*b) / steps)
	}
	indices := binary.LittleEndian.Uint64(data) >> 16
	for i := range values {
		values[i] = palette[indices>>(3*i)&7]
	}
	return values
}

// fromSigned maps -127 to 0, and 127 to 255. The byte -128 means -127.
func fromSigned(b byte) int { return ((max(int(int8(b)), -127)+127)*255 + 127) / 254 }
