package pf

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// Flatten applies the SCSs below root to the vertices below them, and removes
// them; one with a name or settings leaves a Group in its place. Shared
// subgraphs are copied as needed, so their other users see no change, and
// GeoSets are replaced. It trades memory for fewer matrices.
//
// One SCS stays above whatever cannot take its matrix: a DCS, a Billboard, Text,
// a LightPoint, a LightSource, a shared Switch or Sequence, live or shaded
// geometry, and geometry too far from the origin for float32. Nodes with
// callbacks or a set bound, and types from other packages, stay as they are,
// with all below them.
func Flatten(root Parent) {
	f := flattener{done: map[*node]bool{}}
	f.inPlace(root, 0)
}

// A flattener pushes matrices down a graph. In its methods, a is the product of the SCSs that
// have been removed above, and own says that no other path leads to the node, so that it may be
// changed or taken apart instead of copied.
type flattener struct {
	done map[*node]bool // nodes flattened in place, for all their parents
}

// inPlace flattens what is below p, and leaves p's own coordinates as they are.
func (f *flattener) inPlace(p Parent, depth int) {
	if !f.done[p.base()] {
		f.done[p.base()] = true
		f.children(p, p, identity, true, depth)
	}
}

// children flattens the children of from under a, and adds the results to the group to.
// The two groups may be the same.
func (f *flattener) children(to, from Parent, a affine, own bool, depth int) {
	if stackFull(depth) {
		onNewStack(func() { f.children(to, from, a, own, 0) })
		return
	}
	g := from.asGroup()
	// The results get a temporary parent. A node that is reused in one then counts as shared,
	// and so is not changed when a later child leads to it.
	flat := NewGroup()
	for i, c := range g.children {
		ownChild := own && !c.isShared()
		flat.insert(i, f.flatten(c.self, a, ownChild, depth+1))
	}
	if own {
		g.removeAll()
	}
	for i, c := range flat.children {
		to.asGroup().insert(i, c.self)
	}
	flat.removeAll()
}

// flatten returns a node that draws what n draws under a.
func (f *flattener) flatten(n Node, a affine, own bool, depth int) Node {
	row := rowOf(n)
	settings := n.base().settings()
	foreign := row == nil
	hasCallbacks := slices.ContainsFunc(settings.callbacks[:], Callbacks.set)
	if foreign || hasCallbacks || !settings.bound.Empty() {
		return placedBy(a, n)
	}
	switch {
	case row.flatten == bake:
		return flattenGeode(n.(*Geode), a, own)
	case row.flatten == absorb:
		return f.dissolve(n.(*SCS), a, own, depth)
	case row.flatten == passDown, row.flatten == passDownUnshared && own:
		return f.passThrough(n.(Parent), a, own, depth)
	}
	if p, ok := n.(Parent); ok {
		f.inPlace(p, depth)
	}
	return placedBy(a, n)
}

// placedBy returns n under an SCS with the matrix a, or n itself if a changes nothing.
func placedBy(a affine, n Node) Node {
	if a == identity {
		return n
	}
	return NewSCS(a.mat4(), n)
}

// dissolve removes an SCS, and hands its matrix down. It returns a Group of the flattened
// children, or the only child if the Group would add nothing.
func (f *flattener) dissolve(s *SCS, a affine, own bool, depth int) Node {
	var m mgl64.Mat4
	s.matrix.under(&m, new(a.mat4()))
	g := NewGroup()
	g.copySettings(&s.node)
	f.children(g, s, affineOf(&m), own, depth)
	if len(g.children) != 1 || g.name != "" || g.data != nil || g.control != nil {
		return g
	}
	only := g.Child(0)
	g.remove(0)
	return only
}

// passThrough hands a down to the children of p, which has no matrix.
func (f *flattener) passThrough(p Parent, a affine, own bool, depth int) Node {
	if a == identity {
		f.inPlace(p, depth)
		return p
	}
	to := p
	if !own {
		to = emptyCopy(p).(Parent)
	}
	if l, ok := p.(*LOD); ok {
		center := a.point(l.Center())
		scale := a.scale()
		v := to.(*LOD).editLevels()
		v.center = center
		v.placed = true
		v.ranges = scaled(v.ranges, scale)
		v.widths = scaled(v.widths, scale)
	}
	f.children(to, p, a, own, depth)
	return to
}

func scaled(values []float64, by float64) []float64 {
	return mapped(values, func(v float64) float64 { return v * by })
}

// mapped returns a new slice, with f applied to each of values.
func mapped[E any](values []E, f func(E) E) []E {
	values = slices.Clone(values)
	for i, v := range values {
		values[i] = f(v)
	}
	return values
}

// flattenGeode applies a to all of g's GeoSets or, if any cannot take it, to none.
func flattenGeode(g *Geode, a affine, own bool) Node {
	if a == identity {
		return g
	}
	sets := mapped(g.sets, func(set *pr.GeoSet) *pr.GeoSet { return baked(set, &a) })
	if slices.Contains(sets, nil) {
		return placedBy(a, g)
	}
	if !own {
		g = emptyCopy(g).(*Geode)
	}
	g.replace(sets)
	return g
}

// farthestBake is the most that a GeoSet's distance from the origin may be, in
// its own radii. It leaves float32 at least 11 bits for the shape.
const farthestBake = 1 << 12

// canBake reports whether applying a to the vertices of set would leave it looking the same.
func canBake(set *pr.GeoSet, a *affine) bool {
	g := set.Geometry()
	fixedVertices := g.Live == (pr.LiveArrays{}) && g.Primitive == nil && len(g.Coords) > 0

	// These may depend on the GeoSet's own coordinates.
	appearance := set.State().Appearance()
	usesCoordinates := appearance.Shader != nil || appearance.Interpolators != nil || appearance.LightPoint != nil

	bound := a.sphere(set.Bound(pr.Stamp{}).Sphere())
	tooFar := bound.Center.Len() > farthestBake*bound.Radius
	return fixedVertices && !usesCoordinates && !tooFar
}

// baked returns set with a applied to its vertices, or nil if that would change
// how it looks.
func baked(set *pr.GeoSet, a *affine) *pr.GeoSet {
	if !canBake(set, a) {
		return nil
	}
	g := set.Geometry()
	mirror := a.mat4().Mat3().Det() < 0
	point := func(p mgl32.Vec3) mgl32.Vec3 { return precision.Narrow(a.point(precision.Widen(p))) }
	g.Coords = mapped(g.Coords, point)
	g.MorphTo = mapped(g.MorphTo, point)

	// Normals keep their lengths relative to each other, and so interpolate as before.
	inv := identity
	if !a.invert(&inv) {
		return nil
	}
	normals := inv.mat4().Mat3().Transpose().Mul(1 / inv.scale())
	g.Normals = mapped(g.Normals, func(n mgl32.Vec3) mgl32.Vec3 { return precision.Narrow(normals.Mul3x1(precision.Widen(n))) })
	g.Tangents = mapped(g.Tangents, func(t mgl32.Vec4) mgl32.Vec4 {
		if mirror {
			t[3] = -t[3] // the handedness
		}
		return precision.Narrow(a.vector(precision.Widen(t.Vec3())).Mul(1 / a.scale())).Vec4(t[3])
	})
	if mirror && g.Prim.Corners() == 3 {
		turnOver(&g, set.Elements())
	}
	flat, err := pr.NewGeoSet(g, set.State())
	if err != nil {
		return nil
	}
	return flat
}

// turnOver reverses the winding of g's primitives, and keeps their numbers and
// the diagonals that they are divided along.
func turnOver(g *pr.Geometry, e *pr.Elements) {
	order := slices.Clone(g.Indices)
	if order == nil {
		for i := range g.Coords {
			order = append(order, uint32(i))
		}
	}
	lengths := g.Lengths // of each triangle, quad, strip, fan or polygon
	switch {
	case g.Prim == pr.Triangles:
		lengths = slices.Repeat([]int{3}, e.Len())
	case g.Prim == pr.Quads:
		lengths = slices.Repeat([]int{4}, e.Len()/2)
	case lengths == nil:
		lengths = []int{len(order)}
	}
	g.Indices = make([]uint32, 0, len(order))
	strips := make([]int, len(lengths))
	for i, n := range lengths {
		run := order[:n]
		order = order[n:]
		if n == 0 {
			continue
		}
		if g.Prim == pr.TriangleStrips { // an empty first triangle turns all the rest
			g.Indices = append(g.Indices, run[0])
			strips[i] = n + 1
			g.Lengths = strips
		} else {
			slices.Reverse(run[1:]) // the diagonals start at the first vertex, which stays
		}
		g.Indices = append(g.Indices, run...)
	}
}
