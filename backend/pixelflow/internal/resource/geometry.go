package resource

import (
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/internal/simplify"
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

	// Surfaces is the number of surface IDs that it needs, which is Arrays.Len. It must
	// not be read until the view's preparations are done.
	Surfaces int32
	elements int32 // of the GeoSet itself, without those of simpler levels

	key    shade.ArraysKey
	Arrays shade.Arrays
}

// Triangles returns how many g has at its finest.
func (g *Geometry) Triangles() int {
	if g.Mesh.Corners != 3 {
		return 0
	}
	return int(g.elements)
}

// A geometryCache is what a GeoSet's cache holds. A scene may have 100,000, so what every
// frame reads is side by side at its start.
type geometryCache struct {
	// ready says that fixed can be used as it is, by any view.
	ready atomic.Bool
	mesh  mesh.Mesh
	lone  [1]mesh.Cluster // the mesh's, if it has only one
	// All views share fixed, unless live or procedural is set.
	fixed      Geometry
	live       *liveGeometry
	procedural *proceduralCache

	begin    sync.Once
	cut      once
	simplify bool // whether the mesh is to have a hierarchy of simpler levels
}

// A simplifiedCache is a geometryCache of its own, for renderers that simplify meshes.
type simplifiedCache struct{ geometryCache }

func (v *View) geometryCacheOf(set *pr.GeoSet) *geometryCache {
	if v.Simplifies {
		return &pr.Cached[simplifiedCache](set.Cache()).geometryCache
	}
	return pr.Cached[geometryCache](set.Cache())
}

// Prefetch starts to bring into the cache what submitting and binning read of g and, if it
// is a small mesh that never changes, of its cluster.
func (g *Geometry) Prefetch() {
	const before = unsafe.Offsetof(geometryCache{}.fixed)
	prefetch.Around(g, before, unsafe.Offsetof(g.Arrays))
}

// Geometry returns the geometry of a GeoSet.
func (v *View) Geometry(set *pr.GeoSet) *Geometry {
	c := v.geometryCacheOf(set)
	if c.ready.Load() {
		return &c.fixed
	}
	c.begin.Do(func() { c.init(set, v.Simplifies) })

	v.mu.Lock()
	defer v.mu.Unlock()
	if c.live == nil && c.procedural == nil {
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

func (c *geometryCache) init(set *pr.GeoSet, simplify bool) {
	source := set.Geometry()
	switch {
	case source.Primitive != nil:
		c.procedural = newProceduralCache(set)
	case source.Live != pr.LiveArrays{}:
		c.live = &liveGeometry{coords: source.Live.Coords}
	default:
		c.simplify = simplify
		c.fixed.Mesh = &c.mesh
		c.fixed.setArrays(source, set.Elements())
	}
}

func (g *Geometry) setArrays(source pr.Geometry, elements *pr.Elements) {
	g.Arrays = shade.NewArrays(source, elements)
	g.key = g.Arrays.Key(g.key)
	g.elements = int32(elements.Len())
	g.Surfaces = g.elements
}

func (c *geometryCache) prepare(parallel Parallel) error {
	if err := c.cutMesh(&c.fixed.Arrays, parallel); err != nil {
		return err
	}
	c.ready.Store(true)
	return nil
}

// verticesOf returns the arrays of g that have a value for each vertex.
func verticesOf(g *pr.Geometry) *simplify.Vertices {
	v := &simplify.Vertices{Coords: g.Coords, UV: g.UV}
	if g.NormalBinding == pr.PerVertex {
		v.Normals = g.Normals
	}
	if g.ColorBinding == pr.PerVertex {
		v.Colors = g.Colors
	}
	return v
}

// cutMesh makes the clusters, from whichever version of the arrays needs them first.
func (c *geometryCache) cutMesh(a *shade.Arrays, parallel Parallel) error {
	return c.cut.do(func() error {
		options := mesh.Options{Parallel: parallel}
		options.Movable = len(a.MorphTo) > 0 || c.live != nil && c.live.coords != nil
		if c.simplify {
			options.Simplify = verticesOf(&a.Geometry)
		}
		c.mesh = *mesh.Cut(a.Coords, a.Elements, options)
		if len(c.mesh.Clusters) == 1 {
			c.mesh.Clusters = append(c.lone[:0], c.mesh.Clusters[0])
		}
		if c.mesh.Hierarchy != nil {
			a.Simplified = c.mesh.Hierarchy
			c.fixed.Surfaces = int32(a.Len())
		}
		if c.live == nil && !options.Movable {
			a.FindFacets(parallel)
			c.fixed.key = a.Key(c.fixed.key)
		}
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
	m.cache = v.geometryCacheOf(item.GeoSet)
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
