package pr

import (
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/precision"
)

// A GeoSet is a set of primitives of one type with one [GeoState]. It does not
// change once made, except through the Fluxes in its geometry and state.
type GeoSet struct {
	shape *shape
	state *GeoState
}

// A shape is what GeoSets that differ only in state have in common.
type shape struct {
	cache    Cache
	bound    Box
	elements Elements
	geometry Geometry
	fluxes   []AnyFlux
}

// NewGeoSet returns a GeoSet with a copy of g, or an error if g's arrays
// disagree. A nil state leaves every mode and attribute to the global state.
func NewGeoSet(g Geometry, state *GeoState) (*GeoSet, error) {
	if err := g.validate(); err != nil {
		return nil, fmt.Errorf("bad geometry: %w", err)
	}
	// The set and its shape are side by side, since whatever reads one soon reads the other.
	both := new(struct {
		set   GeoSet
		shape shape
	})
	s := &both.shape
	both.set = GeoSet{shape: s, state: state}
	s.geometry = g.clone()
	s.fluxes = g.Live.fluxes()
	now := s.geometry.at(Stamp{})
	s.elements = now.elements()
	if s.bound = s.boundOf(now.Coords); g.Primitive != nil {
		var err error
		if s.bound, err = s.proceduralBound(Stamp{}); err != nil {
			return nil, fmt.Errorf("bad geometry: %w", err)
		}
	}
	return &both.set, nil
}

// WithState returns a GeoSet that shares g's geometry and has another state.
func (g *GeoSet) WithState(state *GeoState) *GeoSet { return &GeoSet{g.shape, state} }

// State returns g's GeoState, which may be nil.
func (g *GeoSet) State() *GeoState { return g.state }

// Geometry returns the description that g was made from. The arrays are g's
// own and must not be changed; to alter one, replace it and make a new GeoSet.
func (g *GeoSet) Geometry() Geometry { return g.shape.geometry }

// GeometryAt is like Geometry, but gives each live array's values at s in place
// of its Flux.
func (g *GeoSet) GeometryAt(s Stamp) Geometry { return g.shape.geometry.at(s) }

// Elements returns g's primitives as separate triangles, lines or points.
func (g *GeoSet) Elements() *Elements { return &g.shape.elements }

// Bound returns the box around the vertices that g uses at s, wherever they may
// morph to. For live coordinates it visits them all, and leaves out any that
// are not finite.
func (g *GeoSet) Bound(s Stamp) Box {
	live := g.shape.geometry.Live.Coords
	switch {
	case live == nil:
		return g.shape.bound
	case g.shape.geometry.Primitive == nil:
		return g.shape.boundOf(live.At(s))
	}
	box, _ := g.shape.proceduralBound(s) // the renderer reports any error
	return box
}

// Fluxes returns every Flux that g's geometry and state refer to.
func (g *GeoSet) Fluxes() []AnyFlux { return slices.Concat(g.shape.fluxes, g.state.Fluxes()) }

// Cache returns the cache for data derived from g's geometry.
func (g *GeoSet) Cache() *Cache { return &g.shape.cache }

func (s *shape) boundOf(coords []mgl32.Vec3) Box {
	box := boundIndexed(coords, s.elements.Indices)
	if to := s.geometry.MorphTo; len(to) > 0 {
		box = box.Union(boundIndexed(to, s.elements.Indices))
	}
	return box
}

func boundIndexed(coords []mgl32.Vec3, indices []uint32) Box {
	first := slices.IndexFunc(indices, func(i uint32) bool { return finite(coords[i]) })
	if first < 0 {
		return EmptyBox()
	}
	lo, hi := coords[indices[first]], coords[indices[first]]
	for _, i := range indices[first:] {
		p := &coords[i]
		// Few vertices extend the box, so this test predicts well.
		if (p[0] < lo[0] || p[1] < lo[1] || p[2] < lo[2] || p[0] > hi[0] || p[1] > hi[1] || p[2] > hi[2]) && finite(*p) {
			for k, v := range p {
				lo[k], hi[k] = min(lo[k], v), max(hi[k], v)
			}
		}
	}
	return Box{precision.Widen(lo), precision.Widen(hi)}
}
