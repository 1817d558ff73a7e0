package pr

import (
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/bvh"
)

// A mesh is one version of a shape's triangles, in a hierarchy.
type mesh struct {
	tree  bvh.Tree
	built bool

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
		i = slices.IndexFunc(c.live, func(m *mesh) bool { return m.users == 0 })
		if i < 0 || len(c.live) < keptMeshes {
			i = len(c.live)
			c.live = append(c.live, new(mesh))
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

func cornersOf(coords []mgl32.Vec3, indices []uint32, triangle int) [3][3]float32 {
	v := indices[3*triangle:][:3]
	return [3][3]float32{coords[v[0]], coords[v[1]], coords[v[2]]}
}

func (m *mesh) build(coords []mgl32.Vec3, indices []uint32) {
	m.tree.Build(len(indices)/3, func(i int) bvh.Item {
		return bvh.Item{Corners: cornersOf(coords, indices, i), Tag: bvh.Tag{Element: uint32(i)}}
	})
	m.built = true
}

// mostSlowdown is how many times its first cost a hierarchy may come to by being refitted.
const mostSlowdown = 4

// update refits m to new coordinates, or builds it afresh if they have moved so
// far that the old hierarchy is slow.
func (m *mesh) update(coords []mgl32.Vec3, indices []uint32) {
	moved := func(tag bvh.Tag) [3][3]float32 { return cornersOf(coords, indices, int(tag.Element)) }
	if m.built && m.tree.Refit(moved) <= mostSlowdown*m.cost {
		return
	}
	m.build(coords, indices)
	m.cost = m.tree.Refit(moved)
}
