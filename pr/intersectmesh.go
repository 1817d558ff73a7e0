package pr

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/bvh"
)

type triangle struct {
	corners [3]mgl32.Vec3
	element uint32
}

// A mesh is one version of a shape's triangles, in a hierarchy.
type mesh struct {
	tree      bvh.Tree
	triangles []triangle // in the tree's order

	version uint64  // of the live coordinates
	users   int     // intersections that are reading it
	cost    float64 // of the tree when it was built
}

// A meshCache holds a shape's mesh or, for live coordinates, a mesh for each
// version that is being read.
type meshCache struct {
	once  sync.Once
	fixed mesh

	mu   sync.Mutex
	live []*mesh // the last used comes last
}

// keptMeshes is how many versions of live coordinates are kept even if idle, so
// that queries on APP and on a stage behind it do not undo each other's work.
const keptMeshes = 2

func (c *meshCache) acquire(s *shape, at Stamp) *mesh {
	coords := s.geometry.Live.Coords
	if coords == nil {
		c.once.Do(func() { c.fixed.build(s.geometry.Coords, s.elements.Indices) })
		return &c.fixed
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	version := coords.Version(at)
	i := slices.IndexFunc(c.live, func(m *mesh) bool { return m.version == version })
	if i < 0 {
		if i = slices.IndexFunc(c.live, func(m *mesh) bool { return m.users == 0 }); i < 0 || len(c.live) < keptMeshes {
			i, c.live = len(c.live), append(c.live, new(mesh))
		}
		c.live[i].version = version
		c.live[i].update(coords.At(at), s.elements.Indices)
	}
	m := c.live[i]
	c.live = append(slices.Delete(c.live, i, i+1), m)
	m.users++
	return m
}

func (c *meshCache) release(m *mesh) {
	c.mu.Lock()
	defer c.mu.Unlock()
	m.users--
}

func triangleOf(coords []mgl32.Vec3, indices []uint32, element uint32) triangle {
	v := indices[3*element:][:3]
	return triangle{[3]mgl32.Vec3{coords[v[0]], coords[v[1]], coords[v[2]]}, element}
}

// box returns the box around t, which is empty if t is not finite.
func (t *triangle) box() bvh.Box {
	b := bvh.EmptyBox()
	for _, p := range &t.corners {
		if !finite(p) {
			return bvh.EmptyBox()
		}
		b.Grow(&bvh.Box{Min: p, Max: p})
	}
	return b
}

func (m *mesh) build(coords []mgl32.Vec3, indices []uint32) {
	m.tree.Build(len(indices)/3, func(element uint32) bvh.Box {
		t := triangleOf(coords, indices, element)
		return t.box()
	})
	m.gather(coords, indices)
}

func (m *mesh) gather(coords []mgl32.Vec3, indices []uint32) {
	m.triangles = slices.Grow(m.triangles[:0], len(m.tree.Order))
	for _, element := range m.tree.Order {
		m.triangles = append(m.triangles, triangleOf(coords, indices, element))
	}
}

// update refits m to new coordinates, or builds it afresh if they have moved so
// far that the old hierarchy is slow.
func (m *mesh) update(coords []mgl32.Vec3, indices []uint32) {
	boxAt := func(i uint32) bvh.Box { return m.triangles[i].box() }
	if m.triangles != nil {
		if m.gather(coords, indices); m.tree.Refit(boxAt) <= 4*m.cost {
			return
		}
	}
	m.build(coords, indices)
	m.cost = m.tree.Refit(boxAt)
}
