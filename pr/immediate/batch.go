package immediate

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// arraySizes gives the sizes of the values that have arrays of their own in a GeoSet.
var arraySizes = map[string]int{"normal": 3, "color": 4, "texcoord": 2, "texcoord1": 2}

// A batch is primitives of one kind.
type batch struct {
	prim      pr.PrimType
	primitive pr.Primitive
	state     *pr.GeoState
	coords    []mgl32.Vec3
	lengths   []int
	arrays    []pr.Attrib
}

// reset empties b, and keeps its memory.
func (b *batch) reset(t pr.PrimType, p pr.Primitive) {
	*b = batch{prim: t, primitive: p, coords: b.coords[:0], lengths: b.lengths[:0], arrays: b.arrays[:0]}
}

// addArray adds an empty array like a.
func (b *batch) addArray(a pr.Attrib) {
	n := len(b.arrays)
	b.arrays = slices.Grow(b.arrays, 1)[:n+1]
	a.Values = b.arrays[n].Values[:0]
	b.arrays[n] = a
}

func (b *batch) addPoint(vertex mgl32.Vec3, values []value) {
	b.coords = append(b.coords, vertex)
	for i, v := range values {
		if i == len(b.arrays) {
			b.addArray(pr.Attrib{Name: v.name, Size: len(v.numbers)})
		}
		for a := &b.arrays[i]; len(a.Values) < a.Size*len(b.coords); {
			a.Values = append(a.Values, v.numbers...)
		}
	}
}

// end completes a batch of what one Begin started.
func (b *batch) end(state *pr.GeoState, values []value) error {
	b.state, b.lengths = state, append(b.lengths, len(b.coords))
	if corners := b.corners(); corners > 0 && len(b.coords)%corners != 0 {
		return fmt.Errorf("%d vertices do not divide into primitives of %d", len(b.coords), corners)
	}
	for i := range b.arrays {
		if a := &b.arrays[i]; b.prim == pr.Procedural && !values[i].perPoint && arraySizes[a.Name] == 0 {
			a.Binding, a.Values = pr.PerPrimitive, a.Values[:a.Size]
		}
	}
	return nil
}

// corners returns the vertices of each primitive, or 0 if Begin and End decide that.
func (b *batch) corners() int {
	switch b.prim {
	case pr.Points, pr.Lines, pr.Triangles:
		return b.prim.Corners()
	case pr.Quads:
		return 4
	}
	return 0
}

// suits reports whether b has primitives, and next's can join them.
func (b *batch) suits(next *batch) bool {
	samePrimitive := b.primitive == nil && next.primitive == nil || reflect.ValueOf(b.primitive).Comparable() && b.primitive == next.primitive
	return len(b.coords) > 0 && b.prim == next.prim && samePrimitive && b.state == next.state &&
		slices.EqualFunc(b.arrays, next.arrays, func(x, y pr.Attrib) bool { return x.Name == y.Name && x.Size == y.Size && x.Binding == y.Binding })
}

// add appends the primitives of next, which suits b unless that is empty.
func (b *batch) add(next *batch) {
	b.prim, b.primitive, b.state = next.prim, next.primitive, next.state
	b.coords, b.lengths = append(b.coords, next.coords...), append(b.lengths, next.lengths...)
	for i, a := range next.arrays {
		if i == len(b.arrays) {
			b.addArray(a)
		}
		b.arrays[i].Values = append(b.arrays[i].Values, a.Values...)
	}
}

func (b *batch) geoSet(params []pr.Param) (*pr.GeoSet, error) {
	g := pr.Geometry{Prim: b.prim, Primitive: b.primitive, Coords: b.coords}
	if b.corners() == 0 {
		g.Lengths = b.lengths
	}
	if b.prim == pr.Procedural {
		g.Params = params
	}
	for _, a := range b.arrays {
		switch a.Name {
		case "normal":
			g.Normals = vectors[mgl32.Vec3](a)
		case "color":
			g.Colors = vectors[mgl32.Vec4](a)
		case "texcoord":
			g.UV[0] = vectors[mgl32.Vec2](a)
		case "texcoord1":
			g.UV[1] = vectors[mgl32.Vec2](a)
		default:
			g.Attribs = append(g.Attribs, a)
		}
	}
	return pr.NewGeoSet(g, b.state)
}

func vectors[T mgl32.Vec2 | mgl32.Vec3 | mgl32.Vec4](a pr.Attrib) []T {
	out := make([]T, len(a.Values)/a.Size)
	for i := range out {
		for k := range min(len(out[i]), a.Size) {
			out[i][k] = a.Values[i*a.Size+k]
		}
	}
	return out
}
