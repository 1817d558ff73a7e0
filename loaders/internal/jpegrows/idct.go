package jpegrows

import "math"

// The inverse DCT is that of Arai, Agui and Nakajima ("A fast DCT-SQ scheme for
// images", 1988). It needs five multiplications for eight samples, because the rest
// can be folded into dequantisation.

// fractionBits is the precision of the fixed-point numbers here.
const fractionBits = 14

// zigzag gives the place in a block, a row after a row, of each coefficient of the scan.
var zigzag = func() (places [blockArea]uint8) {
	n := 0
	for diagonal := range 2*blockSide - 1 {
		for step := range diagonal + 1 {
			x, y := step, diagonal-step
			if diagonal%2 == 1 {
				x, y = y, x
			}
			if x < blockSide && y < blockSide {
				places[n] = uint8(y*blockSide + x)
				n++
			}
		}
	}
	return places
}()

// A dequantizer holds, in zigzag order, the factors that ready coefficients for idct.
type dequantizer [blockArea]int64

func newDequantizer(steps []uint16) *dequantizer {
	scale := func(frequency uint8) float64 {
		if frequency == 0 {
			return 1
		}
		return math.Sqrt2 * math.Cos(float64(frequency)*math.Pi/16)
	}
	d := new(dequantizer)
	for i, place := range zigzag {
		factor := float64(steps[i]) * scale(place%blockSide) * scale(place/blockSide) / 8
		d[i] = int64(math.Round(factor * (1 << fractionBits)))
	}
	return d
}

// clamped maps a sample plus clampOffset to the nearest byte.
var clamped = func() (table [1024]uint8) {
	for i := range table {
		table[i] = uint8(min(max(i-clampOffset, 0), 255))
	}
	return table
}()

const clampOffset = 384

// idct turns the block at the start of coefficients into samples, whose rows are
// stride apart in out. It returns the coefficients after that block, of which there
// must be one.
func (d *dequantizer) idct(coefficients []coefficient, out []uint8, stride int) (rest []coefficient) {
	// Samples are stored less 128. That, the offset of the table and a half for
	// rounding all reach every sample by way of the DC coefficient.
	const bias = (128+clampOffset)<<fractionBits + 1<<(fractionBits-1)
	sample := func(v int64) uint8 { return clamped[uint64(v>>fractionBits)%uint64(len(clamped))] }

	var block [blockArea]int64
	block[0] = int64(coefficients[0]>>16)*d[0] + bias
	varying := uint8(0) // has a bit for each column with more than its top coefficient
	n := 1
	for ; uint8(coefficients[n]) != 0; n++ {
		i := uint8(coefficients[n]) % blockArea
		place := zigzag[i] % blockArea
		block[place] = int64(coefficients[n]>>16) * d[i]
		varying |= min(place/blockSide, 1) << (place % blockSide)
	}
	if n == 1 {
		v := sample(block[0])
		for y := range blockSide {
			*(*[blockSide]uint8)(out[y*stride:]) = [blockSide]uint8{v, v, v, v, v, v, v, v}
		}
		return coefficients[n:]
	}

	for x := range blockSide {
		c := (*[blockArea - blockSide + 1]int64)(block[x:]) // the column is every eighth
		if varying>>x&1 == 0 {
			v := c[0]
			c[8], c[16], c[24], c[32], c[40], c[48], c[56] = v, v, v, v, v, v, v
			continue
		}
		e0, e1, e2, e3 := evenPart(c[0], c[16], c[32], c[48])
		o0, o1, o2, o3 := oddPart(c[8], c[24], c[40], c[56])
		c[0], c[56] = e0+o0, e0-o0
		c[8], c[48] = e1+o1, e1-o1
		c[16], c[40] = e2+o2, e2-o2
		c[24], c[32] = e3+o3, e3-o3
	}
	for y := range blockSide {
		r := (*[blockSide]int64)(block[y*blockSide:])
		row := (*[blockSide]uint8)(out[y*stride:])
		e0, e1, e2, e3 := evenPart(r[0], r[2], r[4], r[6])
		o0, o1, o2, o3 := oddPart(r[1], r[3], r[5], r[7])
		row[0], row[7] = sample(e0+o0), sample(e0-o0)
		row[1], row[6] = sample(e1+o1), sample(e1-o1)
		row[2], row[5] = sample(e2+o2), sample(e2-o2)
		row[3], row[4] = sample(e3+o3), sample(e3-o3)
	}
	return coefficients[n:]
}

// The multipliers in fixed point, where ck is cos(kπ/16).
const (
	twoC4        = 23170 // 1.41421
	twoC2        = 30274 // 1.84776
	twoC2MinusC6 = 17734 // 1.08239, which is 2(c2 - c6)
	twoC2PlusC6  = 42813 // 2.61313
)

// evenPart returns what the even frequencies add to samples 0 to 3, and also to 7 to 4.
func evenPart(f0, f2, f4, f6 int64) (_, _, _, _ int64) {
	outer := f2 + f6
	inner := (f2-f6)*twoC4>>fractionBits - outer
	return f0 + f4 + outer, f0 - f4 + inner, f0 - f4 - inner, f0 + f4 - outer
}

// oddPart returns what the odd frequencies add to samples 0 to 3, and take from 7 to 4.
func oddPart(f1, f3, f5, f7 int64) (s0, s1, s2, s3 int64) {
	rotated := (f5 - f3 + f1 - f7) * twoC2
	s0 = f1 + f7 + f5 + f3
	s1 = (rotated-(f5-f3)*twoC2PlusC6)>>fractionBits - s0
	s2 = (f1+f7-f5-f3)*twoC4>>fractionBits - s1
	return s0, s1, s2, (rotated-(f1-f7)*twoC2MinusC6)>>fractionBits - s2
}
