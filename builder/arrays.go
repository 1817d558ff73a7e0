package builder

import (
	"errors"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

var (
	errLive        = errors.New("the GeoSet has live arrays, whose vertices cannot be rearranged")
	errNoTriangles = errors.New("the GeoSet has lines or points, not surfaces")
)

// editableTriangles returns the geometry of a fixed surface, as separate does.
func editableTriangles(set *pr.GeoSet) (pr.Geometry, error) {
	switch g := set.Geometry(); {
	case g.Live != (pr.LiveArrays{}):
		return pr.Geometry{}, errLive
	case g.Prim.Corners() != 3:
		return pr.Geometry{}, errNoTriangles
	default:
		return separate(g, set.Elements()), nil
	}
}

// separate returns g as its elements, with nothing bound per primitive. The
// indices are the caller's to change; other arrays may be g's own.
func separate(g pr.Geometry, e *pr.Elements) pr.Geometry {
	g.Prim = [...]pr.PrimType{1: pr.Points, 2: pr.Lines, 3: pr.Triangles}[e.Corners]
	g.Indices = append([]uint32{}, e.Indices...)
	g.Lengths = nil
	normals := len(g.Normals) > 0 && g.NormalBinding == pr.PerPrimitive
	colors := len(g.Colors) > 0 && g.ColorBinding == pr.PerPrimitive
	if !normals && !colors {
		return g
	}
	g = withVertices(g, e.Indices)
	prims := make([]uint32, len(e.Indices))
	for i := range prims {
		g.Indices[i] = uint32(i)
		prims[i] = uint32(e.Prim(i / e.Corners))
	}
	if normals {
		g.Normals = gather(g.Normals, prims, 1)
		g.NormalBinding = pr.PerVertex
	}
	if colors {
		g.Colors = gather(g.Colors, prims, 1)
		g.ColorBinding = pr.PerVertex
	}
	return g
}

// withVertices returns g with vertex i replaced by its old vertex from[i].
func withVertices(g pr.Geometry, from []uint32) pr.Geometry {
	g.Coords = gather(g.Coords, from, 1)
	g.MorphTo = gather(g.MorphTo, from, 1)
	g.Tangents = gather(g.Tangents, from, 1)
	g.UV = [2][]mgl32.Vec2{gather(g.UV[0], from, 1), gather(g.UV[1], from, 1)}
	if g.NormalBinding == pr.PerVertex {
		g.Normals = gather(g.Normals, from, 1)
	}
	if g.ColorBinding == pr.PerVertex {
		g.Colors = gather(g.Colors, from, 1)
	}
	g.Attribs = slices.Clone(g.Attribs)
	for i, a := range g.Attribs {
		g.Attribs[i].Values = gather(a.Values, from, a.Size)
	}
	return g
}

// gather returns the numbered runs of size values, or nil if there are no values.
func gather[E any](values []E, from []uint32, size int) []E {
	if len(values) == 0 {
		return nil
	}
	out := make([]E, 0, len(from)*size)
	if size == 1 { // which is most arrays, and much faster without a call to copy each value
		for _, i := range from {
			out = append(out, values[i])
		}
		return out
	}
	for _, i := range from {
		out = append(out, values[int(i)*size:][:size]...)
	}
	return out
}

// bound returns vertex i's value in an array that is off, overall or per vertex.
func bound[E comparable](values []E, b pr.Binding, i uint32) E {
	if b == pr.Overall {
		i = 0
	}
	return column[E](values).at(i)
}

// A renamer renumbers vertices. It keeps its memory clear between uses, so each
// costs in proportion to the indices alone.
type renamer []uint32

// compact renumbers indices, which are below n, in the order of first use. It
// returns the old number of each vertex.
func (r *renamer) compact(indices []uint32, n int) (from []uint32) {
	if len(*r) < n {
		*r = make(renamer, n)
	}
	names := *r
	from = make([]uint32, 0, min(n, len(indices)))
	for k, i := range indices {
		if names[i] == 0 {
			from = append(from, i)
			names[i] = uint32(len(from))
		}
		indices[k] = names[i] - 1
	}
	for _, i := range from {
		names[i] = 0
	}
	return from
}

// rebuilt returns a GeoSet of geometry that this package knows to be valid.
func rebuilt(g pr.Geometry, state *pr.GeoState) *pr.GeoSet {
	set, err := pr.NewGeoSet(g, state)
	if err != nil {
		panic("builder: " + err.Error())
	}
	return set
}

func finite(values []float32) bool {
	for _, v := range values {
		if v*0 != 0 {
			return false
		}
	}
	return true
}

// unit returns v with unit length, or zero if it has no direction.
func unit(v mgl64.Vec3) mgl64.Vec3 {
	if l := math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]); l > 0 && l <= math.MaxFloat64 {
		return mgl64.Vec3{v[0] / l, v[1] / l, v[2] / l}
	}
	return mgl64.Vec3{}
}
