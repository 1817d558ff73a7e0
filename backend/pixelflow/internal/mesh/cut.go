package mesh

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/simplify"
	"github.com/reprise3d/reprise/internal/spatial"
	"github.com/reprise3d/reprise/pr"
)

// Options say how a mesh is cut.
type Options struct {
	// Movable lets [Mesh.Move] copy the mesh with other coordinates.
	Movable bool
	// Simplify, if it is set, asks for a [Hierarchy], and gives the arrays whose seams
	// must stay. It is ignored for a mesh that is movable, small or not of triangles.
	Simplify *simplify.Vertices
	// Parallel shares out the tasks. If it is nil, the calling goroutine does them. The
	// mesh is the same either way.
	Parallel spatial.Parallel
}

// pieceElements is about the most elements in a piece. A piece's working memory then fits
// in a core's own cache, and cutting it takes a millisecond or two.
const pieceElements = 1 << 14

// Cut returns the mesh of the given elements. It may refer to coords, which must not change.
func Cut(coords []mgl32.Vec3, e *pr.Elements, o Options) *Mesh {
	c := &cut{coords: coords, elements: e, Options: o}
	m := &Mesh{Corners: e.Corners}
	m.Cloud = e.Corners == 1 && e.Len() >= CloudPoints
	switch {
	case m.Cloud:
		m.Clusters = c.cloud()
		m.points = e
	case e.Len() <= pieceElements:
		m.Clusters = c.whole()
	default:
		m.Clusters = c.inPieces((*clusterBuilder).clusters)
	}
	if o.Simplify != nil && !o.Movable && e.Corners == 3 && e.Len() >= fewestToSimplify {
		c.addHierarchy(m)
	}
	m.seal()
	return m
}

// A cut is the making of one mesh.
type cut struct {
	coords   []mgl32.Vec3
	elements *pr.Elements
	Options
}

// each runs n independent tasks.
func (c *cut) each(n int, task func(i int)) {
	if c.Parallel != nil && n > 1 {
		c.Parallel(n, task)
		return
	}
	for i := range n {
		task(i)
	}
}

// whole cuts all the elements as one piece.
func (c *cut) whole() []Cluster {
	b := c.newBuilder()
	defer b.release()
	for element := range c.elements.Len() {
		b.keys = append(b.keys, spatial.Key(element))
	}
	return b.clusters()
}

// inPieces divides the elements into pieces of space, and has a builder cut each.
func (c *cut) inPieces(cutPiece func(*clusterBuilder) []Cluster) []Cluster {
	all := shape{c.coords, c.elements}
	division := spatial.Divide(c.elements.Len(), pieceElements, all.centroid, c.each)
	pieces := make([][]Cluster, division.Len())
	c.each(len(pieces), func(i int) {
		b := c.newBuilder()
		defer b.release()
		for _, element := range division.Take(i) {
			b.keys = append(b.keys, spatial.Key(element))
		}
		pieces[i] = cutPiece(b)
	})
	return slices.Concat(pieces...)
}

// A shape is the part of a GeoSet that is cut.
type shape struct {
	coords   []mgl32.Vec3
	elements *pr.Elements
}

// centroid returns three times the middle of an element, which orders them just as well.
// For a line it is nearer one end.
func (s *shape) centroid(element uint32) (x, y, z float32) {
	corners := s.elements.Corners
	v := s.elements.Indices[int(element)*corners:][:corners]
	p, q, r := &s.coords[v[0]], &s.coords[v[corners/2]], &s.coords[v[corners-1]]
	return p[0] + q[0] + r[0], p[1] + q[1] + r[1], p[2] + q[2] + r[2]
}

// idleBuilders holds working memory between tasks.
var idleBuilders = sync.Pool{New: func() any { return new(clusterBuilder) }}

// newBuilder returns a builder for c's elements, with no keys.
func (c *cut) newBuilder() *clusterBuilder {
	b := idleBuilders.Get().(*clusterBuilder)
	b.reset(c.coords, c.elements, c.Movable)
	b.keys = b.keys[:0]
	return b
}

func (b *clusterBuilder) release() {
	b.shape = shape{} // so that an idle builder keeps no GeoSet alive
	idleBuilders.Put(b)
}

// clusters cuts the elements in b.keys into clusters, with memory of their own.
func (b *clusterBuilder) clusters() []Cluster {
	if len(b.keys) > MaxVertices/3 { // fewer are sure to fit in one cluster
		b.sorter.Sort(b.keys, b.centroid)
	}
	b.split(b.keys)
	clusters := b.finish(make([]Cluster, 0, len(b.drafts)), make([]uint32, b.size()))
	// A lone cluster is usually a whole object, which faces every way.
	if b.elements.Corners == 3 && len(clusters) > 1 {
		for i := range clusters {
			clusters[i].fitCone()
		}
	}
	return clusters
}
