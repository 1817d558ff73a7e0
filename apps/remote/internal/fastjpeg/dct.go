package fastjpeg

import "math"

// A block is 8 rows of 8 samples, or of their coefficients.
type block [8][8]int32

// transform replaces samples by their discrete cosine transform, in which the coefficient
// in row v and column u is too large by gain(u) gain(v).
func (b *block) transform() {
	var turned block
	transformRows(&turned, b)
	transformRows(b, &turned)
}

// gain returns how much larger one pass leaves coefficient k than the orthonormal DCT does.
func gain(k int) float64 {
	const headroom = 4 // see transformRows
	if k == 0 {
		return headroom * math.Sqrt(8)
	}
	return headroom * 4 * math.Cos(float64(k)*math.Pi/16)
}

// transformRows transforms each row of from into a column of to. It is the flow graph of
// Arai, Agui and Nakajima, "A fast DCT-SQ scheme for images" (1988), which needs only five
// multiplications because it leaves a gain for the quantiser to undo.
//
// Inputs are multiplied by 4, so that rounding the products loses next to nothing.
func transformRows(to, from *block) {
	const (
		bits       = 10
		cos4       = 724  // cos(4π/16), in 1024ths
		cos6       = 392  // cos(6π/16)
		cos2Minus6 = 554  // cos(2π/16) - cos(6π/16)
		cos2Plus6  = 1338 // cos(2π/16) + cos(6π/16)
	)
	for i := range from {
		s := &from[i]
		sum0, sum1, sum2, sum3 := s[0]+s[7], s[1]+s[6], s[2]+s[5], s[3]+s[4]
		outer, inner := sum0+sum3, sum1+sum2
		to[0][i] = 4 * (outer + inner)
		to[4][i] = 4 * (outer - inner)
		outer = sum0 - sum3
		turn := (outer + sum1 - sum2) * cos4 >> (bits - 2)
		to[2][i] = 4*outer + turn
		to[6][i] = 4*outer - turn

		gap0, gap1, gap2, gap3 := s[0]-s[7], s[1]-s[6], s[2]-s[5], s[3]-s[4]
		low, high := gap3+gap2, gap1+gap0
		shared := (low - high) * cos6
		low = (low*cos2Minus6 + shared) >> (bits - 2)
		high = (high*cos2Plus6 + shared) >> (bits - 2)
		middle := (gap2 + gap1) * cos4 >> (bits - 2)
		to[1][i] = 4*gap0 + middle + high
		to[7][i] = 4*gap0 + middle - high
		to[5][i] = 4*gap0 - middle + low
		to[3][i] = 4*gap0 - middle - low
	}
}
