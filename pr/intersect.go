package pr

import (
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
)

// A Hit is a place where a segment meets a GeoSet.
type Hit struct {
	// Along is how far along the segment it is, from 0 to 1.
	Along float64
	// Normal is the unit normal of the surface's front, from its shape alone.
	Normal mgl64.Vec3
	// UV is the first set of texture coordinates, or zero if there are none.
	UV mgl32.Vec2
	// Prim is the number of the primitive.
	Prim int
	// Back reports whether the segment came from behind the surface.
	Back bool
}

// Intersect calls found for the surfaces of g, as they are at s, that seg meets
// within limit of its length. Nearer ones tend to come first. found returns the
// limit from then on: the hit's Along to search for the nearest, or a negative
// number to stop.
//
// Both faces count, whatever their opacity; lines and points are never hit. No
// segment slips between triangles that share an edge, and one that is exactly on
// it meets both. Intersect is safe for concurrent use. The first call builds a
// hierarchy, which is refitted when live coordinates change.
func (g *GeoSet) Intersect(seg Segment, s Stamp, limit float64, found func(Hit) (limit float64)) {
	if g.shape.elements.Corners != 3 || len(g.shape.elements.Indices) == 0 {
		return
	}
	var ray shearedRay
	if !ray.aim(&seg) {
		return
	}
	meshes := Cached[meshCache](&g.shape.cache)
	m := meshes.acquire(g.shape, s)
	if g.shape.geometry.Live.Coords != nil {
		defer meshes.release(m)
	}
	m.tree.Trace(&ray.Ray, limit, func(first, end uint32) float64 {
		for i := first; i < end; i++ {
			if c, ok := ray.cross(&m.triangles[i], limit); ok {
				limit = found(g.shape.describe(c, &m.triangles[i], int(m.tree.Order[i]), s))
			}
		}
		return limit
	})
}

type triangle [3]mgl32.Vec3

// A shearedRay tests triangles in coordinates where it runs along the third
// axis, after Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection"
// (2013).
type shearedRay struct {
	bvh.Ray
	x, y, z    int
	ox, oy, oz float64
	sx, sy, sz float64
}

// aim reports whether seg is finite and has some length.
func (r *shearedRay) aim(seg *Segment) bool {
	d := &r.Dir
	r.From, d[0], d[1], d[2] = seg.From, seg.To[0]-seg.From[0], seg.To[1]-seg.From[1], seg.To[2]-seg.From[2]
	r.x, r.y, r.z = 1, 2, 0
	if math.Abs(d[1]) > math.Abs(d[0]) {
		r.x, r.y, r.z = 2, 0, 1
	}
	if math.Abs(d[2]) > math.Abs(d[r.z]) {
		r.x, r.y, r.z = 0, 1, 2
	}
	if d[r.z] < 0 {
		r.x, r.y = r.y, r.x // keeps the winding
	}
	r.sz = 1 / d[r.z]
	r.sx, r.sy = d[r.x]*r.sz, d[r.y]*r.sz
	r.ox, r.oy, r.oz = r.From[r.x], r.From[r.y], r.From[r.z]
	r.Aim()
	return (d[0]+d[1]+d[2]+r.sz)*0 == 0
}

type crossing struct {
	along   float64
	weights [3]float64 // of the corners
	back    bool
}

// cross finds where r meets t. The conversions to float64 forbid fused
// multiply-adds, so an edge gives exactly opposite values in its two triangles.
func (r *shearedRay) cross(t *triangle, limit float64) (crossing, bool) {
	az, bz, cz := float64(t[0][r.z])-r.oz, float64(t[1][r.z])-r.oz, float64(t[2][r.z])-r.oz
	ax, ay := float64(t[0][r.x])-r.ox-float64(r.sx*az), float64(t[0][r.y])-r.oy-float64(r.sy*az)
	bx, by := float64(t[1][r.x])-r.ox-float64(r.sx*bz), float64(t[1][r.y])-r.oy-float64(r.sy*bz)
	cx, cy := float64(t[2][r.x])-r.ox-float64(r.sx*cz), float64(t[2][r.y])-r.oy-float64(r.sy*cz)
	u := float64(cx*by) - float64(cy*bx)
	v := float64(ax*cy) - float64(ay*cx)
	w := float64(bx*ay) - float64(by*ax)
	if (u < 0 || v < 0 || w < 0) && (u > 0 || v > 0 || w > 0) {
		return crossing{}, false
	}
	sum := u + v + w
	along := (u*az + v*bz + w*cz) / sum * r.sz // not a number if t is seen edge on
	if !(along >= 0 && along <= limit) {
		return crossing{}, false
	}
	scale := 1 / sum
	return crossing{math.Abs(along), [3]float64{u * scale, v * scale, w * scale}, sum < 0}, true
}

// describe returns the hit at c on t, which is the given element of s.
func (s *shape) describe(c crossing, t *triangle, element int, at Stamp) Hit {
	a := widen(t[0])
	h := Hit{Along: c.along, Normal: widen(t[1]).Sub(a).Cross(widen(t[2]).Sub(a)), Prim: s.elements.Prim(element), Back: c.back}
	if l := h.Normal.Len(); l > 0 {
		h.Normal = h.Normal.Mul(1 / l)
	}
	uv := s.geometry.UV[0]
	if fix(&uv, s.geometry.Live.UV[0], at); len(uv) > 0 {
		for k, i := range s.elements.Indices[3*element:][:3] {
			h.UV = h.UV.Add(uv[i].Mul(float32(c.weights[k])))
		}
	}
	return h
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
	return triangle{coords[v[0]], coords[v[1]], coords[v[2]]}
}

// box returns the box around t, which is empty if t is not finite.
func (t *triangle) box() bvh.Box {
	if !finite(t[0].Add(t[1]).Add(t[2])) {
		return bvh.EmptyBox()
	}
	b := bvh.Box{Min: t[0], Max: t[0]}
	b.Grow(&bvh.Box{Min: t[1], Max: t[1]})
	b.Grow(&bvh.Box{Min: t[2], Max: t[2]})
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
