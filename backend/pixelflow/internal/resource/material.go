package resource

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// A Material is a GeoState, as it is in one view.
type Material struct {
	Route Route
	// Version is a random number that changes whenever the material may have.
	Version uint64
	groups  shortList[Group]
	shade.Material
}

// A Route is the way that a surface's samples take to the picture.
type Route uint8

// The routes, in the order in which they are drawn.
const (
	Solid   Route = iota // straight into the depth buffer
	Masked               // into it if their opacity, or a fade, lets them
	Blended              // over the shaded region
)

// A materialCache is a GeoState's materials for one value of Settings.Anisotropy.
type materialCache struct {
	anisotropy int
	// ready says that fixed can be used as it is, by any view.
	ready atomic.Bool

	// A material that changes is bound again for each view, which borrows a copy.
	changes bool
	copies  versions[Material]

	// Any other is bound once, with this error, and needs these textures.
	fixed    Material
	err      error
	textures []*fixedTexture
	maps     []*fixedTexture
}

// defaultState stands for a nil GeoState.
var defaultState = pr.NewGeoState(pr.Appearance{})

// Material returns the material of a state, which may be nil.
func (v *View) Material(state *pr.GeoState) (*Material, error) {
	if state == nil {
		state = defaultState
	}
	c := pr.Cached[shortList[materialCache]](state.Cache()).find(
		func(c *materialCache) bool { return c.anisotropy == v.settings.Anisotropy },
		func() *materialCache { return newMaterialCache(state, v.settings.Anisotropy) },
		math.MaxInt)
	if c.ready.Load() {
		return &c.fixed, nil
	}

	v.mu.Lock()
	defer v.mu.Unlock()
	if c.changes {
		return c.copyFor(v, state)
	}
	ready := c.err == nil
	for _, t := range c.maps {
		if v.preload(t) {
			ready = false
		}
	}
	for _, t := range c.textures {
		if !t.Built() {
			v.want(t)
			ready = false
		}
	}
	c.ready.Store(ready)
	return &c.fixed, c.err
}

func newMaterialCache(state *pr.GeoState, anisotropy int) *materialCache {
	c := &materialCache{anisotropy: anisotropy, changes: len(state.Fluxes()) > 0}
	if c.changes {
		return c
	}
	binder := fixedBinder{anisotropy: anisotropy}
	c.fixed.Set(state.Appearance())
	c.err = c.fixed.bind(&binder)
	c.textures = binder.textures
	c.maps = binder.maps
	c.changes = binder.sawTarget
	return c
}

// copyFor returns the view's own copy of a material that changes. It needs the view's lock.
func (c *materialCache) copyFor(v *View, state *pr.GeoState) (*Material, error) {
	if m := v.materials[c]; m != nil {
		return m, nil
	}
	m := c.copies.borrow(v)
	v.materials[c] = m
	if m.Look.Material == nil { // it is new
		m.Set(state.Appearance())
	}
	before := m.Key
	err := m.bind((*viewBinder)(v))
	if m.Key != before {
		m.groups.entries.Store(nil) // their programs no longer suit it
	}
	return m, err
}

// bind finds m's textures, parameters and values.
func (m *Material) bind(r shade.Resources) error {
	m.Version = rand.Uint64()
	m.BindMaps(r)
	err := m.BindShaders(r)
	if live := m.Look.LiveMaterial; live != nil && live.Len() > 0 {
		m.SetValues(&live.At(r.Stamp())[0])
	}
	switch {
	case m.Blended():
		m.Route = Blended
	case m.Look.Alpha != pr.AlphaOpaque:
		m.Route = Masked
	default:
		m.Route = Solid
	}
	return err
}

// Group returns the group of the items that have m and arrays like g's, with or without extras.
func (m *Material) Group(g *Geometry, extras bool) *Group {
	// Only direct primitives with textures of their own can make many.
	const maxGroups = 64
	textures := g.Direct.textures()
	return m.groups.find(
		func(known *Group) bool {
			return known.arrays == g.key && known.textures == textures && known.Extras == extras
		},
		func() *Group {
			return &Group{Material: m, Extras: extras, Hash: rand.Uint32(), arrays: g.key, textures: textures}
		},
		maxGroups)
}

// Faces returns the windings that are drawn, under a transform that mirrors or does not.
func (m *Material) Faces(mirrored bool) raster.Faces {
	switch {
	case m.Look.Cull == pr.CullNone, m.Solid():
		return raster.BothFaces
	case (m.Look.Cull == pr.CullBack) == mirrored:
		return raster.Clockwise
	}
	return raster.Anticlockwise
}

// Corners returns 3, 2 or 1 as g's elements are drawn as triangles, lines or points, or 0
// for direct primitives.
func (m *Material) Corners(g *Geometry) int {
	switch m.Look.Style {
	case pr.Wireframe:
		return min(g.Mesh.Corners, 2)
	case pr.Dotted:
		return min(g.Mesh.Corners, 1)
	}
	return g.Mesh.Corners
}

// LineWidth returns the width of lines in pixels.
func (m *Material) LineWidth() float32 { return limitWidth(m.Look.LineWidth) }

// PointSize returns the side in pixels of the square that holds a point, where a world unit
// covers that many pixels.
func (m *Material) PointSize(pixelsPerUnit float32) float32 {
	if m.Look.LightPoint != nil {
		diameter, _ := m.Look.LightPoint.Diameter(pixelsPerUnit)
		return limitWidth(max(diameter, 1) + 1) // half a pixel all round, for its soft edge
	}
	projected := min(m.Look.PointDiameter*pixelsPerUnit, pr.MaxPointGrowth)
	if projected > m.Look.PointSize {
		return projected
	}
	return limitWidth(m.Look.PointSize)
}

func limitWidth(pixels float32) float32 {
	if !(pixels > 0) {
		return 0
	}
	return min(pixels, raster.MaxWidth)
}

// A shortList is a few values that are read far more often than they are added to.
type shortList[T any] struct {
	entries atomic.Pointer[[]*T] // replaced, never changed
	mu      sync.Mutex           // held while adding
}

// find returns the value that matches, adding a new one if none does. Beyond the limit, the
// oldest is forgotten.
func (l *shortList[T]) find(matches func(*T) bool, create func() *T, limit int) *T {
	if found := l.search(matches); found != nil {
		return found
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if found := l.search(matches); found != nil {
		return found
	}
	entries := []*T{create()}
	if old := l.entries.Load(); old != nil {
		entries = slices.Concat(entries, (*old)[:min(len(*old), limit-1)])
	}
	l.entries.Store(&entries)
	return entries[0]
}

func (l *shortList[T]) search(matches func(*T) bool) *T {
	if entries := l.entries.Load(); entries != nil {
		for _, entry := range *entries {
			if matches(entry) {
				return entry
			}
		}
	}
	return nil
}
