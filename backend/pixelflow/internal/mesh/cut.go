package mesh

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// Options say how a mesh is cut.
type Options struct {
	// Movable lets [Mesh.Move] copy the mesh with other coordinates.
	Movable bool
}

// A Cut is the making of one mesh, in tasks that any number of workers may share. The
// mesh is the same whoever does them.
type Cut struct {
	coords   []mgl32.Vec3
	elements *pr.Elements
	options  Options
	workers  int

	steps steps
	mesh  *Mesh
}

// NewCut returns the cut of the given elements. No work is done until Run is called.
func NewCut(coords []mgl32.Vec3, e *pr.Elements, o Options) *Cut {
	c := &Cut{coords: coords, elements: e, options: o, workers: countPieces(e.Len())}
	if c.workers == 1 {
		c.steps.begin(step{tasks: 1, do: c.cutWhole})
	} else {
		c.steps.begin(c.inPieces())
	}
	return c
}

// Workers returns how many workers could be kept busy by calling Run.
func (c *Cut) Workers() int { return c.workers }

// Run does tasks until none is left, and returns the finished mesh. Any number of
// goroutines may call it, at any time; one is enough.
func (c *Cut) Run() *Mesh {
	c.steps.run()
	return c.mesh
}

// cutWhole cuts a mesh that is a single piece.
func (c *Cut) cutWhole(int) {
	b := c.newBuilder()
	defer idleBuilders.Put(b)
	for element := range uint32(c.elements.Len()) {
		b.keys = append(b.keys, makeKey(0, element))
	}
	b.draftKeys()
	if len(b.drafts) > 1 {
		c.complete(&Mesh{Clusters: b.finishWithCones()})
		return
	}
	// A scene may have 100,000 meshes of one cluster. Keeping it beside its mesh saves
	// each of them a cache miss in every frame. Such a cluster is usually a whole
	// object, which faces every way, so it gets no cone.
	small := new(struct {
		Mesh
		only [1]Cluster
	})
	small.Clusters = b.finish(small.only[:0], make([]uint32, b.size()))
	c.complete(&small.Mesh)
}

// inPieces returns the first step in cutting a large mesh.
func (c *Cut) inPieces() step {
	var d *division
	var pieces [][]Cluster

	cutPiece := func(i int) {
		b := c.newBuilder()
		defer idleBuilders.Put(b)
		for _, element := range d.piece(i) {
			b.keys = append(b.keys, makeKey(0, element))
		}
		b.draftKeys()
		pieces[i] = b.finishWithCones()
	}
	join := func() step {
		c.complete(&Mesh{Clusters: slices.Concat(pieces...)})
		return step{}
	}
	cutPieces := func() step {
		pieces = make([][]Cluster, d.pieces)
		return step{tasks: d.pieces, do: cutPiece, then: join}
	}
	scatter := func() step {
		d.allot()
		return step{tasks: d.batches, do: d.scatter, then: cutPieces}
	}
	classify := func() step {
		return step{tasks: d.batches, do: d.classify, then: scatter}
	}
	return step{tasks: 1, do: func(int) { d = newDivision(c.coords, c.elements) }, then: classify}
}

// complete makes m the result, and lets go of the GeoSet's arrays.
func (c *Cut) complete(m *Mesh) {
	m.Corners = c.elements.Corners
	c.mesh = m
	c.coords, c.elements = nil, nil
}

// idleBuilders holds working memory between tasks.
var idleBuilders = sync.Pool{New: func() any { return new(clusterBuilder) }}

// newBuilder returns a builder for c's elements, with no keys.
func (c *Cut) newBuilder() *clusterBuilder {
	b := idleBuilders.Get().(*clusterBuilder)
	b.reset(c.coords, c.elements, c.options.Movable)
	b.keys = b.keys[:0]
	return b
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
