package builder

import (
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// BreakUp returns an octree of Groups whose Geodes hold the sets' triangles,
// lines and points, at most limit in each, so that a monolithic model can be
// culled in parts. A limit below 1 means 4096. Nothing is cut: each element goes
// where its centre is. Sets with live arrays stay whole, in a Geode of their own.
func BreakUp(limit int, sets ...*pr.GeoSet) pf.Node {
	if limit < 1 {
		limit = 4096
	}
	var (
		b     breaker
		items []item
		live  []*pr.GeoSet
	)
	for _, set := range sets {
		g := set.Geometry()
		if g.Live != (pr.LiveArrays{}) || g.Primitive != nil {
			live = append(live, set)
			continue
		}
		g = separate(g, set.Elements())
		n := g.Prim.Corners()
		for first := 0; first < len(g.Indices); first += n {
			var sum mgl64.Vec3
			for _, i := range g.Indices[first:][:n] {
				sum = sum.Add(precision.Widen(g.Coords[i]))
			}
			items = append(items, item{sum.Mul(1 / float64(n)), uint32(len(b.sets)), uint32(first)})
		}
		b.sets = append(b.sets, set)
		b.shapes = append(b.shapes, g)
	}
	root := octree(items, limit, b.geode)
	if live != nil {
		return pf.NewGroup(root, pf.NewGeode(live...))
	}
	return root
}

type breaker struct {
	sets    []*pr.GeoSet
	shapes  []pr.Geometry
	renamer renamer
}

// geode makes a GeoSet for each run of items from one source.
func (b *breaker) geode(items []item) pf.Node {
	geode := pf.NewGeode()
	for len(items) > 0 {
		source := items[0].source
		g := b.shapes[source]
		var indices []uint32
		for ; len(items) > 0 && items[0].source == source; items = items[1:] {
			indices = append(indices, g.Indices[items[0].first:][:g.Prim.Corners()]...)
		}
		g = withVertices(g, b.renamer.compact(indices, len(g.Coords)))
		g.Indices = indices
		geode.AddGeoSet(rebuilt(g, b.sets[source].State()))
	}
	return geode
}

// Spatialize returns an octree of Groups over the nodes, with at most limit of
// them in each leaf Group; a limit below 1 means 8. To CULL, a wide Group is an
// octree already: this one is for programs that page, switch or call back by region.
func Spatialize(limit int, nodes ...pf.Node) pf.Node {
	if limit < 1 {
		limit = 8
	}
	items := make([]item, len(nodes))
	for i, n := range nodes {
		items[i] = item{center: n.Bound().Center, source: uint32(i)}
	}
	return octree(items, limit, func(items []item) pf.Node {
		children := make([]pf.Node, len(items))
		for i, it := range items {
			children[i] = nodes[it.source]
		}
		return pf.NewGroup(children...)
	})
}

// An item is a node, or the element of a GeoSet that starts at index first.
type item struct {
	center        mgl64.Vec3
	source, first uint32
}

// octree divides items until there are at most limit in each leaf. They keep
// their order within it.
func octree(items []item, limit int, leaf func([]item) pf.Node) pf.Node {
	if len(items) <= limit {
		return leaf(items)
	}
	var children []pf.Node
	for _, cell := range octants(items) {
		if len(cell) > 0 {
			children = append(children, octree(cell, limit, leaf))
		}
	}
	return pf.NewGroup(children...)
}

// octants splits two or more items at the middle of their box, but not along an
// axis that is much shorter than the longest, so flat things get a quadtree.
func octants(items []item) [8][]item {
	box := pr.EmptyBox()
	for _, it := range items {
		box = box.Extend(it.center)
	}
	middle, size := box.Center(), box.Size()
	var cells [8][]item
	for _, it := range items {
		cell := 0
		for k := range 3 {
			if it.center[k] > middle[k] && 2*size[k] > longest(size) {
				cell |= 1 << k
			}
		}
		cells[cell] = append(cells[cell], it)
	}
	if slices.ContainsFunc(cells[:], func(c []item) bool { return len(c) == len(items) }) {
		return [8][]item{items[:len(items)/2], items[len(items)/2:]} // they are all in one place
	}
	return cells
}
