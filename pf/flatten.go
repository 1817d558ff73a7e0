package pf

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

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

// children gives to the children of from, flattened under a.
func (f *flattener) children(to, from Parent, a affine, own bool, depth int) {
	if stackFull(depth) {
		onNewStack(func() { f.children(to, from, a, own, 0) })
		return
	}
	g := from.asGroup()
	flat := NewGroup() // a parent meanwhile, so that what is still needed counts as shared
	for i, c := range g.children {
		flat.insert(i, f.flatten(c.self, a, own && !c.isShared(), depth+1))
	}
	if own {
		g.removeAll()
	}
	for i, c := range flat.children {
		to.asGroup().insert(i, c.self)
	}
	flat.removeAll()
}

// flatten returns a node that draws what n draws under a. If own is set, nothing
// else leads to n, so it may be changed or taken apart.
func (f *flattener) flatten(n Node, a affine, own bool, depth int) Node {
	row := rowOf(n)
	settings := n.base().settings()
	if row == nil || !settings.bound.Empty() || slices.ContainsFunc(settings.callbacks[:], Callbacks.set) {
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

func placedBy(a affine, n Node) Node {
	if a == identity {
		return n
	}
	return NewSCS(a.mat4(), n)
}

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

func mapped[E any](values []E, f func(E) E) []E {
	values = slices.Clone(values)
	for i, v := range values {
		values[i] = f(v)
	}
	return values
}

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

// baked returns set with a applied to its vertices, or nil if that would change
// how it looks.
func baked(set *pr.GeoSet, a *affine) *pr.GeoSet {
	g := set.Geometry()
	look := set.State().Appearance()
	s := a.sphere(set.Bound(pr.Stamp{}).Sphere())
	if g.Live != (pr.LiveArrays{}) || g.Primitive != nil || look.Shader != nil || look.Interpolators != nil || look.LightPoint != nil || len(g.Coords) == 0 || s.Center.Len() > farthestBake*s.Radius {
		return nil
	}
	mirror := a.mat4().Mat3().Det() < 0
	point := func(p mgl32.Vec3) mgl32.Vec3 { return narrow(a.point(widen(p))) }
	g.Coords = mapped(g.Coords, point)
	g.MorphTo = mapped(g.MorphTo, point)

	// Normals keep their lengths relative to each other, and so interpolate as before.
	inv := identity
	if !a.invert(&inv) {
		return nil
	}
	normals := inv.mat4().Mat3().Transpose().Mul(1 / inv.scale())
	g.Normals = mapped(g.Normals, func(n mgl32.Vec3) mgl32.Vec3 { return narrow(normals.Mul3x1(widen(n))) })
	g.Tangents = mapped(g.Tangents, func(t mgl32.Vec4) mgl32.Vec4 {
		if mirror {
			t[3] = -t[3]
		}
		return narrow(a.vector(widen(t.Vec3())).Mul(1 / a.scale())).Vec4(t[3])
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
	lengths := g.Lengths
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
			slices.Reverse(run[1:])
		}
		g.Indices = append(g.Indices, run...)
	}
}

func widen(v mgl32.Vec3) mgl64.Vec3  { return mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])} }
func narrow(v mgl64.Vec3) mgl32.Vec3 { return mgl32.Vec3{float32(v[0]), float32(v[1]), float32(v[2])} }
