package resource

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// A Geometry is a GeoSet's vertices and elements, as they are in one view.
type Geometry struct {
	// Mesh must not be read until the view's preparations are done.
	Mesh *mesh.Mesh
	// Procedural, if set, is all that the geometry has. Other geometries are made from it.
	Procedural *Procedural
	// Direct is set for primitives that find their own depths.
	Direct *Direct

	key    shade.ArraysKey
	Arrays shade.Arrays
}

// A geometryCache is what a GeoSet's cache holds.
type geometryCache struct {
	begin sync.Once
	cut   once
	mesh  mesh.Mesh

	// One of these is set if the GeoSet's geometry differs from view to view.
	live       *liveGeometry
	procedural *proceduralCache
	// Otherwise all views share this.
	fixed Geometry
}

// Geometry returns the geometry of a GeoSet.
func (v *View) Geometry(set *pr.GeoSet) *Geometry {
	c := pr.Cached[geometryCache](set.Cache())
	c.begin.Do(func() { c.init(set) })
	changes := c.live != nil || c.procedural != nil
	if !changes && c.cut.done.Load() {
		return &c.fixed
	}

	v.mu.Lock()
	defer v.mu.Unlock()
	if !changes {
		v.want(c)
		return &c.fixed
	}
	g := v.geometries[c]
	if g != nil {
		return g
	}
	if c.procedural != nil {
		g = c.procedural.in(v, set)
	} else {
		g = c.liveIn(v, set)
	}
	v.geometries[c] = g
	return g
}

func (c *geometryCache) init(set *pr.GeoSet) {
	source := set.Geometry()
	switch {
	case source.Primitive != nil:
		c.procedural = newProceduralCache(set)
	case source.Live != pr.LiveArrays{}:
		c.live = &liveGeometry{coords: source.Live.Coords}
	default:
		c.fixed.Mesh = &c.mesh
		c.fixed.setArrays(source, set.Elements())
	}
}

func (g *Geometry) setArrays(source pr.Geometry, elements *pr.Elements) {
	g.Arrays = shade.Arrays{Geometry: source, Elements: elements}
	g.key = g.Arrays.Key(g.key)
}

func (c *geometryCache) prepare(parallel Parallel) error { return c.cutMesh(&c.fixed.Arrays, parallel) }

// cutMesh makes the clusters, from whichever version of the arrays needs them first.
func (c *geometryCache) cutMesh(a *shade.Arrays, parallel Parallel) error {
	return c.cut.do(func() error {
		movable := len(a.MorphTo) > 0 || c.live != nil && c.live.coords != nil
		c.mesh = *mesh.Cut(a.Coords, a.Elements, mesh.Options{Movable: movable, Parallel: parallel})
		return nil
	})
}

// A liveGeometry is the state of a GeoSet that has Fluxes among its arrays.
type liveGeometry struct {
	coords *pr.Flux[mgl32.Vec3] // nil if only other arrays change
	arrays versions[liveArrays]
	meshes versions[movedMesh] // by the version of coords
}

// liveArrays are a live GeoSet in one view.
type liveArrays struct {
	Geometry
	cache *geometryCache
	moved *movedMesh // nil if its coordinates do not change
}

// A movedMesh is a GeoSet's clusters with one version of its coordinates.
type movedMesh struct {
	once
	mesh mesh.Mesh
}

func (c *geometryCache) liveIn(v *View, set *pr.GeoSet) *Geometry {
	a := c.live.arrays.borrow(v)
	a.cache = c
	a.setArrays(set.GeometryAt(v.stamp), set.Elements())
	a.Mesh = &c.mesh
	ready := &c.cut
	if coords := c.live.coords; coords != nil {
		a.moved = c.live.meshes.share(v, coords.Version(v.stamp), func(m *movedMesh) { m.done.Store(false) })
		a.Mesh = &a.moved.mesh
		ready = &a.moved.once
	}
	if !ready.done.Load() {
		v.schedule(a)
	}
	return &a.Geometry
}

func (a *liveArrays) prepare(parallel Parallel) error {
	if err := a.cache.cutMesh(&a.Arrays, parallel); err != nil || a.moved == nil {
		return err
	}
	return a.moved.do(func() error {
		a.moved.mesh.Move(&a.cache.mesh, a.Arrays.Coords)
		return nil
	})
}

// A morph is a geometry with its vertices part of the way to their second positions.
type morph struct {
	Geometry
	cache  *geometryCache
	from   *Geometry
	share  float32
	coords []mgl32.Vec3
	moved  mesh.Mesh
}

// Morph returns g, the geometry of the item's GeoSet, as the item's Morph moves it.
func (v *View) Morph(item *pr.Item, g *Geometry) *Geometry {
	if !(item.Morph > 0) || len(g.Arrays.MorphTo) == 0 {
		return g
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	m := v.morphs.next()
	m.Geometry = *g
	m.Mesh = &m.moved
	m.cache = pr.Cached[geometryCache](item.GeoSet.Cache())
	m.from = g
	m.share = min(item.Morph, 1)
	v.schedule(m)
	return &m.Geometry
}

func (m *morph) prepare(parallel Parallel) error {
	from := &m.from.Arrays
	if err := m.cache.cutMesh(from, parallel); err != nil {
		return err
	}
	m.coords = slices.Grow(m.coords[:0], len(from.Coords))[:len(from.Coords)]
	for i, p := range from.Coords {
		m.coords[i] = p.Mul(1 - m.share).Add(from.MorphTo[i].Mul(m.share))
	}
	m.Arrays.Coords = m.coords
	m.moved.Move(&m.cache.mesh, m.coords)
	return nil
}

// forget drops m's pointers to its GeoSet, and keeps its own memory.
func (m *morph) forget() {
	m.Geometry = Geometry{}
	m.cache = nil
	m.from = nil
}
