package mesh

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/simplify"
	"github.com/reprise3d/reprise/pr"
)

// Options say how a mesh is cut.
type Options struct {
	// Movable lets [Mesh.Move] copy the mesh with other coordinates.
	Movable bool
	// Simplify, if it is set, asks for a [Hierarchy], and gives the arrays whose seams
	// must stay. It is ignored for a mesh that is movable, small or not of triangles.
	Simplify *simplify.Vertices
	// Parallel calls task for each number below n, on any goroutines, and returns when
	// all are done. If it is nil, the calling goroutine does them. The mesh is the same
	// either way.
	Parallel func(n int, task func(i int))
}

// Cut returns the mesh of the given elements.
func Cut(coords []mgl32.Vec3, e *pr.Elements, o Options) *Mesh {
	c := cut{coords: coords, elements: e, Options: o}
	var m *Mesh
	if countPieces(e.Len()) == 1 {
		m = c.whole()
	} else {
		m = c.inPieces()
	}
	if o.Simplify != nil && !o.Movable && e.Corners == 3 && e.Len() >= fewestToSimplify {
		c.addHierarchy(m)
	}
	return m
}

// A cut is the making of one mesh.
type cut struct {
	coords   []mgl32.Vec3
	elements *pr.Elements
	Options
}

// each runs n independent tasks.
func (o *Options) each(n int, task func(i int)) {
	if o.Parallel != nil && n > 1 {
		o.Parallel(n, task)
		return
	}
	for i := range n {
		task(i)
	}
}

// whole cuts a mesh that is a single piece.
func (c *cut) whole() *Mesh {
	b := c.newBuilder()
	defer idleBuilders.Put(b)
	b.draftAll()
	if len(b.drafts) > 1 {
		return &Mesh{Corners: c.elements.Corners, Clusters: b.finishWithCones()}
	}
	// A scene may have 100,000 meshes of one cluster. Keeping it beside its mesh saves
	// each of them a cache miss in every frame. Such a cluster is usually a whole
	// object, which faces every way, so it gets no cone.
	small := new(struct {
		Mesh
		only [1]Cluster
	})
	small.Corners = c.elements.Corners
	small.Clusters = b.finish(small.only[:0], make([]uint32, b.size()))
	return &small.Mesh
}

// allClusters cuts all the elements as one piece.
func (c *cut) allClusters() []Cluster {
	b := c.newBuilder()
	defer idleBuilders.Put(b)
	b.draftAll()
	return b.finishWithCones()
}

// inPieces divides a large mesh into pieces of space, and cuts each by itself.
func (c *cut) inPieces() *Mesh {
	d := newDivision(c.coords, c.elements)
	c.each(d.batches, d.classify)
	d.allot()
	c.each(d.batches, d.scatter)

	pieces := make([][]Cluster, d.pieces)
	c.each(d.pieces, func(i int) {
		b := c.newBuilder()
		defer idleBuilders.Put(b)
		for _, element := range d.piece(i) {
			b.keys = append(b.keys, makeKey(0, element))
		}
		b.draftKeys()
		pieces[i] = b.finishWithCones()
	})
	return &Mesh{Corners: c.elements.Corners, Clusters: slices.Concat(pieces...)}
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

// draftAll drafts clusters of all the elements.
func (b *clusterBuilder) draftAll() {
	for element := range uint32(b.elements.Len()) {
		b.keys = append(b.keys, makeKey(0, element))
	}
	b.draftKeys()
}

// draftKeys drafts clusters of the elements in b.keys.
func (b *clusterBuilder) draftKeys() {
	b.sortKeys(b.keys, maxRefinements)
	b.split(b.keys)
}

// finishWithCones returns the drafts as clusters in memory of their own. Those of
// triangles have normal cones.
func (b *clusterBuilder) finishWithCones() []Cluster {
	cones := b.elements.Corners == 3
	clusters := b.finish(make([]Cluster, 0, len(b.drafts)), make([]uint32, b.size()))
	if cones {
		for i := range clusters {
			clusters[i].fitCone()
		}
	}
	return clusters
}
