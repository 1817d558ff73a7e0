// Package spatial puts numbered things in an order in which neighbours in space are
// near each other: a [Division] deals many into pieces, and a [Sorter] sorts one piece.
package spatial

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
)

// Positions gives the position of each thing.
type Positions func(thing uint32) (x, y, z float32)

// A Box is an axis-aligned box.
type Box struct{ Min, Max mgl32.Vec3 }

// EmptyBox returns the box that holds nothing.
func EmptyBox() Box {
	const huge = math.MaxFloat32
	return Box{Min: mgl32.Vec3{huge, huge, huge}, Max: mgl32.Vec3{-huge, -huge, -huge}}
}

// Extend grows b to hold p. It ignores a coordinate that is not a number.
func (b *Box) Extend(p *mgl32.Vec3) {
	for axis, x := range p {
		if x < b.Min[axis] {
			b.Min[axis] = x
		}
		if x > b.Max[axis] {
			b.Max[axis] = x
		}
	}
}

// LongestSide returns the axis along which b is longest, and that length.
func (b *Box) LongestSide() (axis int, length float32) {
	size := b.Max.Sub(b.Min)
	for k := range size {
		if size[k] > size[axis] {
			axis = k
		}
	}
	return axis, size[axis]
}
