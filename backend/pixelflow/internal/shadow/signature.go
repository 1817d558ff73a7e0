package shadow

import (
	"math"
	"math/bits"
)

// A Signature stands for everything that decides a page's depths. Two that are equal are
// taken to stand for the same thing, which is wrong about once in 2⁶⁴.
type Signature uint64

// With returns a signature that also depends on a word.
func (s Signature) With(word uint64) Signature {
	// The two halves of a product with a large odd number depend on every bit.
	const offset, factor = 0x243f6a8885a308d3, 0x9e3779b97f4a7c15
	high, low := bits.Mul64(uint64(s)^word^offset, factor)
	return Signature(high ^ low)
}

// WithFloats returns a signature that also depends on some numbers.
func (s Signature) WithFloats(values []float64) Signature {
	for _, v := range values {
		s = s.With(math.Float64bits(v))
	}
	return s
}
