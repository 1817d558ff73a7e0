package pf

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Precision says what segments are tested against.
type Precision uint8

// The precisions.
const (
	HitPrimitives Precision = iota // the surfaces themselves
	HitBoxes                       // the box around each GeoSet
	HitSpheres                     // the sphere around each leaf
)

// A Query says what counts as a hit. The zero Query finds the nearest surface,
// on either face and whatever its opacity.
type Query struct {
	// Mask chooses nodes by their Isect masks: all bits if zero.
	Mask      uint32
	Precision Precision
	// CullBack passes over surfaces that a segment meets from behind.
	CullBack bool
	// All makes [Snapshot.Intersect] return every hit, not just the nearest.
	All bool
	// Bound, if it has a radius, must hold all the segments. The levels of the
	// graph where it meets only one child are then tested once for them all.
	Bound pr.Sphere
	// Camera, if set, is what billboards face.
	Camera *pr.Camera
	// Discriminator, if set, judges each hit, in no set order: Continue accepts
	// it, Prune rejects it, and Terminate accepts it and ends that segment's
	// search. The Hit is valid only during the call.
	Discriminator func(*Hit) Result
}

// A Hit is a place where a segment meets the scene. It is all in world
// coordinates. Of surfaces that coincide, the nearest is the one that is drawn:
// the later in the graph.
type Hit struct {
	// Segment is the segment's number in its set.
	Segment int
	// Distance is measured from the start of the segment.
	Distance float64
	Point    mgl64.Vec3
	// Normal is the unit normal of the surface's front, from its shape alone,
	// and Back reports whether the segment came from behind. A segment that
	// starts inside a box or sphere hits it there, with no normal.
	Normal mgl64.Vec3
	Back   bool
	// UV is the first set of texture coordinates.
	UV mgl32.Vec2
	// Prim is the number of the primitive, or -1 for a box or sphere.
	Prim int
	// GeoSet is nil for a sphere.
	GeoSet *pr.GeoSet
	// Matrix is the transform from the GeoSet's coordinates to the world.
	Matrix mgl64.Mat4
	// Path leads from the scene to the leaf. Any goroutine may compare the nodes,
	// but only APP may use them.
	Path Path
	// ID is the value that the surface has in [pr.Frame.IDs].
	ID uint32
}

// Nearest reports whether seg meets the scene, and if so describes the nearest
// place in hit. It reuses hit.Path, and so allocates nothing.
func (s *Snapshot) Nearest(seg pr.Segment, q Query, hit *Hit) bool {
	t := s.tracer(&q, findNearest)
	found := t.trace(&seg, 0)
	if found {
		t.describe(hit, &t.best)
	}
	t.done()
	return found
}

// Distance is like Nearest, but saves the time of describing the place.
func (s *Snapshot) Distance(seg pr.Segment, q Query) (distance float64, ok bool) {
	t := s.tracer(&q, findDistance)
	ok = t.trace(&seg, 0)
	if ok {
		distance = t.best.Along * t.length
	}
	t.done()
	return distance, ok
}

// Intersect appends to hits what each segment meets, in order of segment and then
// of distance. It reuses the paths in hits' spare capacity.
func (s *Snapshot) Intersect(segs []pr.Segment, q Query, hits []Hit) []Hit {
	t := s.tracer(&q, findNearest)
	if q.All {
		t.goal = findAll
	}
	t.hits = hits
	for i := range segs {
		from := len(t.hits)
		if t.trace(&segs[i], i) && !q.All {
			t.describe(t.newHit(), &t.best)
		}
		slices.SortStableFunc(t.hits[from:], func(a, b Hit) int { return cmp.Compare(a.Distance, b.Distance) })
	}
	hits = t.hits
	t.done()
	return hits
}

// LineOfSight reports whether nothing lies between two points. A surface that
// either point is on does not count.
func (s *Snapshot) LineOfSight(from, to mgl64.Vec3, q Query) bool {
	const trimmed = 1e-6 // the fraction of the segment that is left off each end
	margin := to.Sub(from).Mul(trimmed)
	t := s.tracer(&q, findAny)
	blocked := t.trace(&pr.Segment{From: from.Add(margin), To: to.Sub(margin)}, 0)
	t.done()
	return !blocked
}

// HeightAboveTerrain returns the distance from p straight down to the first
// surface, and reports whether there is one.
func (s *Snapshot) HeightAboveTerrain(p mgl64.Vec3, q Query) (float64, bool) {
	s.live()
	drop := p[2] - s.root.box.Min[2]
	if !(drop >= 0) {
		return 0, false
	}
	wellBelow := p.Sub(mgl64.Vec3{0, 0, 2*drop + 1})
	return s.Distance(pr.Segment{From: p, To: wellBelow}, q)
}

// Pick returns what c shows at a point of the frame, in pixels from its top left
// corner: the centre of the first pixel is (0.5, 0.5). The Distance is measured
// from the near plane. Pick belongs to APP.
func (c *Channel) Pick(x, y float64, q Query) (hit Hit, ok bool) {
	r := c.Resolved()
	if r.validate() != nil {
		return hit, false
	}
	v := r.viewport()
	x, y = (x-float64(v.Min.X))/float64(v.Dx()), (y-float64(v.Min.Y))/float64(v.Dy())
	if !(x >= 0 && x <= 1 && y >= 0 && y <= 1) {
		return hit, false
	}
	snap := r.Scene.Snapshot()
	defer snap.Release()
	cam := r.camera()
	if math.IsInf(cam.Frustum.Far, 1) {
		cam.Frustum.Far = 0
	}
	q.Camera = cmp.Or(q.Camera, &cam)
	if r.Lens != nil {
		sight, seen := r.Lens.sightLine(x, y, cam, snap.root.box)
		ok = seen && snap.Nearest(sight, q, &hit)
		return hit, ok
	}
	fitDepth(&cam, snap.root.box)
	ok = snap.Nearest(pr.Segment{From: cam.Point(x, y, cam.Frustum.Near), To: cam.Point(x, y, cam.Frustum.Far)}, q, &hit)
	return hit, ok
}
