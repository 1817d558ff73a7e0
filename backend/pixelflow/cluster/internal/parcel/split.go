package parcel

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// pieceSize is the most elements in a piece of a GeoSet. Pieces are runs of
// elements, so ties in depth fall as they do in the whole.
const pieceSize = 4096

// cut returns elements from to to of g, with only the vertices that they use.
func cut(g pr.Geometry, e *pr.Elements, from, to int) pr.Geometry {
	g.Prim = [...]pr.PrimType{1: pr.Points, 2: pr.Lines, 3: pr.Triangles}[e.Corners]
	g.Lengths = nil
	g.Indices = slices.Clone(e.Indices[from*e.Corners : to*e.Corners])
	return compact(g, e, from, to)
}

// cutProcedural is cut for procedural primitives.
func cutProcedural(p *pr.Prims, e *pr.Elements, from, to int) pr.Geometry {
	g := p.Geometry
	g.Indices = nil
	if g.Lengths != nil {
		g.Lengths = g.Lengths[from:to]
	}
	for i := from; i < to; i++ {
		g.Indices = append(g.Indices, p.Points(i)...)
	}
	return compact(g, e, from, to)
}

// compact keeps the values that belong to those elements, whose vertices are g.Indices.
// It renumbers them in place.
func compact(g pr.Geometry, e *pr.Elements, from, to int) pr.Geometry {
	renumber := make(map[uint32]uint32, to-from)
	var vertices []uint32
	for i, v := range g.Indices {
		n, ok := renumber[v]
		if !ok {
			n = uint32(len(vertices))
			renumber[v] = n
			vertices = append(vertices, v)
		}
		g.Indices[i] = n
	}
	bound := [...][]uint32{pr.PerVertex: vertices, pr.PerPrimitive: nil, pr.Overall: {0}}
	for i := from; i < to; i++ {
		bound[pr.PerPrimitive] = append(bound[pr.PerPrimitive], uint32(e.Prim(i)))
	}

	g.Coords = pick(g.Coords, 1, vertices)
	g.MorphTo = pick(g.MorphTo, 1, vertices)
	g.Tangents = pick(g.Tangents, 1, vertices)
	g.Normals = pick(g.Normals, 1, bound[g.NormalBinding])
	g.Colors = pick(g.Colors, 1, bound[g.ColorBinding])
	g.UV[0], g.UV[1] = pick(g.UV[0], 1, vertices), pick(g.UV[1], 1, vertices)
	attribs := g.Attribs
	g.Attribs = nil
	for _, a := range attribs {
		a.Values = pick(a.Values, a.Size, bound[a.Binding])
		g.Attribs = append(g.Attribs, a)
	}
	return g
}

// pick returns some of an array's groups of size values.
func pick[T any](values []T, size int, which []uint32) []T {
	if len(values) == 0 {
		return nil
	}
	out := make([]T, 0, size*len(which))
	for _, i := range which {
		out = append(out, values[int(i)*size:][:size]...)
	}
	return out
}

// notFinite relies on zero times an infinity or a NaN being NaN.
func notFinite(p mgl32.Vec3) bool { return p[0]*0+p[1]*0+p[2]*0 != 0 }

// dropNonFinite collapses the elements that use a vertex that is not finite. Only
// live coordinates may be so, and a node makes fixed ones of them.
func dropNonFinite(coords []mgl32.Vec3, e *pr.Elements) ([]mgl32.Vec3, *pr.Elements) {
	first := slices.IndexFunc(coords, notFinite)
	if first < 0 {
		return coords, e
	}
	kept := *e
	kept.Indices = slices.Clone(e.Indices)
	for element := range slices.Chunk(kept.Indices, e.Corners) {
		if slices.ContainsFunc(element, func(v uint32) bool { return notFinite(coords[v]) }) {
			for i := range element {
				element[i] = uint32(first)
			}
		}
	}
	coords = slices.Clone(coords)
	coords[first] = mgl32.Vec3{1e30, 1e30, 1e30} // out of sight
	return coords, &kept
}
