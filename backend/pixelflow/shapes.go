package pixelflow

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// A shape is a GeoSet's geometry, as it is in the view in hand.
type shape struct {
	view   uint64 // the last that it was brought up to date for
	key    shade.ArraysKey
	mesh   *mesh.Mesh // valid once the chores are done
	arrays shade.Arrays

	// A procedural GeoSet has only procedural, and other shapes are made from it. Those
	// of direct primitives have direct, and any textures that they are shaded with.
	procedural *procedural
	direct     *directShape
	textures   *texture.Bound

	live    pr.LiveArrays
	cut     *cutMesh
	moved   mesh.Mesh // for vertices that are not where they were when it was cut
	version uint64    // of the live coordinates in moved
}

// A cutMesh is a GeoSet's clusters, which all renderers share.
type cutMesh struct {
	once sync.Once
	mesh *mesh.Mesh
}

func (c *cutMesh) get(a *shade.Arrays, movable bool) *mesh.Mesh {
	c.once.Do(func() { c.mesh = mesh.New(a.Coords, a.Elements, movable || len(a.MorphTo) > 0) })
	return c.mesh
}

// shape returns g's shape, and whether this is its first use in the view.
func (s *store) shape(g *pr.GeoSet) (_ *shape, fresh bool) {
	sh := own[shape](g.Cache(), s.owner)
	if sh.view == s.views {
		return sh, false
	}
	first := sh.view == 0
	sh.view = s.views
	if first {
		sh.live, sh.cut = g.Geometry().Live, pr.Cached[cutMesh](g.Cache())
		if p := g.Geometry().Primitive; p != nil {
			sh.procedural = &procedural{set: g, function: lang.FunctionOf(p), fluxes: g.WithState(nil).Fluxes()}
		}
	}
	if sh.procedural != nil {
		return sh, true
	}
	if first || sh.live != (pr.LiveArrays{}) {
		sh.arrays = shade.Arrays{Geometry: g.GeometryAt(s.stamp), Elements: g.Elements()}
		sh.key = sh.arrays.Key(sh.key)
	}
	version := uint64(0)
	if sh.live.Coords != nil {
		version = sh.live.Coords.Version(s.stamp)
	}
	if sh.mesh == nil || version != sh.version {
		sh.version, s.chores = version, append(s.chores, sh)
	}
	return sh, true
}

func (sh *shape) Prepare() {
	m := sh.cut.get(&sh.arrays, sh.live.Coords != nil)
	if sh.live.Coords != nil {
		sh.moved.Move(m, sh.arrays.Coords)
		m = &sh.moved
	}
	sh.mesh = m
}

// A morph is a shape with its vertices part of the way to their second positions,
// for one item.
type morph struct {
	shape
	from   *shape
	share  float32
	coords []mgl32.Vec3
}

func (s *store) morph(from *shape, share float32) *shape {
	if s.nmorphs == len(s.morphs) {
		s.morphs = append(s.morphs, new(morph))
	}
	m := s.morphs[s.nmorphs]
	m.from, m.share, m.key, m.arrays = from, min(share, 1), from.key, from.arrays
	s.nmorphs, s.chores = s.nmorphs+1, append(s.chores, m)
	return &m.shape
}

func (m *morph) Prepare() {
	a := &m.from.arrays
	m.coords = slices.Grow(m.coords[:0], len(a.Coords))[:len(a.Coords)]
	for i, p := range a.Coords {
		m.coords[i] = p.Mul(1 - m.share).Add(a.MorphTo[i].Mul(m.share))
	}
	m.moved.Move(m.from.cut.get(a, true), m.coords)
	m.mesh, m.arrays.Coords, m.from = &m.moved, m.coords, nil
}
