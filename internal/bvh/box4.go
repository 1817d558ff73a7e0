// Package bvh finds what a segment meets, by bounding-volume hierarchies.
//
// The scene graph is one such hierarchy. It keeps its boxes in a [Box4], and tests a [Ray]
// against them in float64. A [Tree] is one that is built for the purpose, over the triangles
// of a GeoSet or of a whole subgraph, and a [Walk] goes through it in float32. Both err only
// toward meeting, and leave the exact test to their callers.
package bvh

import "math"

// A Box4 is four axis-aligned boxes, laid out to be tested at once: the minima
// along x, y and z, then the maxima.
type Box4 [6][4]float32

// EmptyBox4 returns four boxes that nothing meets.
func EmptyBox4() Box4 { return empty }

var empty = func() Box4 {
	inf := float32(math.Inf(1))
	lo, hi := [4]float32{inf, inf, inf, inf}, [4]float32{-inf, -inf, -inf, -inf}
	return Box4{lo, lo, lo, hi, hi, hi}
}()

// Set makes box i hold the box from lo to hi, rounding outward.
func (b *Box4) Set(i int, lo, hi *[3]float64) {
	for k := range 3 {
		b[k][i], b[3+k][i] = below(lo[k]), -below(-hi[k])
	}
}

// At returns the corners of box i.
func (b *Box4) At(i int) (lo, hi [3]float64) {
	for k := range 3 {
		lo[k], hi[k] = float64(b[k][i]), float64(b[3+k][i])
	}
	return lo, hi
}

// below returns a float32 that is a little less than x.
func below(x float64) float32 { return float32(x - math.Abs(x)*0x1p-23 - 0x1p-126) }
