package jpegrows

import "math"

// The inverse DCT is that of Arai, Agui and Nakajima ("A fast DCT-SQ scheme for
// images", 1988). It needs five multiplications for eight samples, because the rest
// can be folded into dequantisation.

// A spectrum is a block's coefficients, dequantised, a column after a column.
type spectrum [blockArea]float32

// zigzag gives the place in a spectrum of each coefficient of the scan.
var zigzag = func() (places [blockArea]uint8) {
	n := 0
	for diagonal := range 2*blockSide - 1 {
		for step := range diagonal + 1 {
			x, y := step, diagonal-step
			if diagonal%2 == 1 {
				x, y = y, x
			}
			if x < blockSide && y < blockSide {
				places[n] = uint8(x*blockSide + y)
				n++
			}
		}
	}
	return places
}()

// A dequantizer holds, in zigzag order, the factors that make a spectrum of coefficients.
type dequantizer [blockArea]float32

func newDequantizer(steps []uint16) *dequantizer {
	scale := func(frequency uint8) float64 {
		if frequency == 0 {
			return 1
		}
		return math.Sqrt2 * math.Cos(float64(frequency)*math.Pi/16)
	}
	d := new(dequantizer)
	for i, place := range zigzag {
		d[i] = float32(float64(steps[i]) * scale(place%blockSide) * scale(place/blockSide) / 8)
	}
	return d
}

// fill puts the block at the start of coefficients in s, which is all zeros. It returns the
// coefficients after that block, of which there must be one.
func (d *dequantizer) fill(s *spectrum, coefficients []coefficient) (rest []coefficient) {
	// Samples are stored less 128. That, and a half for rounding, reach every sample by way of
	// the DC coefficient.
	s[0] = float32(coefficients[0]>>16)*d[0] + 128.5
	rest = coefficients[1:]
	for n, c := range rest {
		i := uint8(c) % blockArea
		if i == 0 {
			return rest[n:]
		}
		s[zigzag[i]%blockArea] = float32(c>>16) * d[i]
	}
	return nil
}

// portableIDCT turns s into samples, whose rows are stride apart in out, and leaves it all zeros.
func portableIDCT(s *spectrum, out []uint8, stride int) {
	for y := range blockSide {
		r := (*[blockArea - blockSide + 1]float32)(s[y:]) // the row is every eighth
		e0, e1, e2, e3 := evenPart(r[0], r[16], r[32], r[48])
		o0, o1, o2, o3 := oddPart(r[8], r[24], r[40], r[56])
		r[0], r[56] = e0+o0, e0-o0
		r[8], r[48] = e1+o1, e1-o1
		r[16], r[40] = e2+o2, e2-o2
		r[24], r[32] = e3+o3, e3-o3
	}
	for x := range blockSide {
		c := (*[blockSide]float32)(s[x*blockSide:])
		e0, e1, e2, e3 := evenPart(c[0], c[2], c[4], c[6])
		o0, o1, o2, o3 := oddPart(c[1], c[3], c[5], c[7])
		for y, v := range [blockSide]float32{e0 + o0, e1 + o1, e2 + o2, e3 + o3, e3 - o3, e2 - o2, e1 - o1, e0 - o0} {
			out[y*stride+x] = clampToByte(int32(v))
		}
	}
	clear(s[:])
}

func clampToByte(v int32) uint8 { return uint8(min(max(v, 0), 255)) }

// These are the multipliers, where ck is cos(kπ/16).
const (
	twoC4        = 1.414213562
	twoC2        = 1.847759065
	twoC2MinusC6 = 1.082392200 // which is 2(c2 - c6)
	twoC2PlusC6  = 2.613125930
)

// evenPart returns what the even frequencies add to samples 0 to 3, and also to 7 to 4.
func evenPart(f0, f2, f4, f6 float32) (_, _, _, _ float32) {
	outer := f2 + f6
	inner := (f2-f6)*twoC4 - outer
	return f0 + f4 + outer, f0 - f4 + inner, f0 - f4 - inner, f0 + f4 - outer
}

// oddPart returns what the odd frequencies add to samples 0 to 3, and take from 7 to 4.
func oddPart(f1, f3, f5, f7 float32) (s0, s1, s2, s3 float32) {
	rotated := (f5 - f3 + (f1 - f7)) * twoC2
	s0 = f1 + f7 + (f5 + f3)
	s1 = rotated - (f5-f3)*twoC2PlusC6 - s0
	s2 = (f1+f7-(f5+f3))*twoC4 - s1
	return s0, s1, s2, rotated - (f1-f7)*twoC2MinusC6 - s2
}
