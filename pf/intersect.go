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
	margin := to.Sub(from).Mul(1e-6)
	t := s.tracer(&q, findAny)
	blocked := t.trace(&pr.Segment{From: from.Add(margin), To: to.Sub(margin)}, 0)
	t.done()
	return !blocked
}

// HeightAboveTerrain returns the distance from p straight down to the first
// surface, and reports whether there is one.
func (s *Snapshot) HeightAboveTerrain(p mgl64.Vec3, q Query) (float64, bool) {
	drop := p[2] - s.root.box.Min[2]
	if !(drop >= 0) {
		return 0, false
	}
	drop = 2*drop + 1
	t := s.tracer(&q, findNearest)
	height, found := 0.0, t.trace(&pr.Segment{From: p, To: p.Sub(mgl64.Vec3{0, 0, drop})}, 0)
	if found {
		height = t.best.Along * drop
	}
	t.done()
	return height, found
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
	fitDepth(&cam, snap.root.box)
	q.Camera = cmp.Or(q.Camera, &cam)
	ok = snap.Nearest(pr.Segment{From: cam.Point(x, y, cam.Frustum.Near), To: cam.Point(x, y, cam.Frustum.Far)}, q, &hit)
	return hit, ok
}

// A step is one record on the way down to a hit.
type step struct {
	rec   *record
	order uint64 // its place among its siblings
}

// A candidate is a hit as it is found, in its leaf's coordinates.
type candidate struct {
	pr.Hit
	set  int // of the leaf's GeoSets, or -1
	path []step
}

// offer judges a hit on the current GeoSet, and returns the limit from then on.
func (t *tracer) offer(h pr.Hit) float64 {
	c := candidate{h, t.set, t.path}
	switch {
	case h.Back && t.query.CullBack:
	case t.goal == findNearest && t.found && !t.beats(&c):
	case t.goal == findAll && t.repeats(&h):
	default:
		result := Continue
		if t.query.Discriminator != nil {
			t.describe(&t.judged, &c)
			result = t.query.Discriminator(&t.judged)
		}
		if result != Prune {
			t.accept(&c)
		}
		if result == Terminate {
			t.limit = ended
		}
	}
	return t.limit
}

func (t *tracer) accept(c *candidate) {
	t.found = true
	switch t.goal {
	case findNearest:
		t.best.Hit, t.best.set, t.best.path = c.Hit, c.set, append(t.best.path[:0], c.path...)
		t.limit = min(t.limit, c.Along*(1+t.tie))
	case findAll:
		t.describe(t.newHit(), c)
	case findAny:
		t.limit = ended
	}
}

// beats reports whether c, which is within the limit, is to replace the best hit.
func (t *tracer) beats(c *candidate) bool {
	if c.Along*(1+t.tie) < t.best.Along {
		return true
	}
	for a, b := c.path, t.best.path; len(a) > 0 && len(b) > 0; a, b = a[1:], b[1:] {
		if a, b = pastPages(a), pastPages(b); a[0].order != b[0].order {
			return a[0].order > b[0].order
		}
	}
	return cmp.Or(cmp.Compare(c.set, t.best.set), cmp.Compare(c.Prim, t.best.Prim)) > 0
}

func pastPages(path []step) []step {
	for path[0].rec.kind == pageKind {
		path = path[1:]
	}
	return path
}

// repeats reports whether h is on an edge that has been hit from its other side.
func (t *tracer) repeats(h *pr.Hit) bool {
	return slices.ContainsFunc(t.hits[t.setHits:], func(o Hit) bool {
		return o.Back == h.Back && math.Abs(o.Distance-h.Along*t.length()) <= 1e-12*t.length()
	})
}

func (t *tracer) length() float64 { return t.segment.To.Sub(t.segment.From).Len() }

func (t *tracer) newHit() *Hit {
	t.hits = slices.Grow(t.hits, 1)[:len(t.hits)+1]
	return &t.hits[len(t.hits)-1]
}

// describe fills h from c.
func (t *tracer) describe(h *Hit, c *candidate) {
	span := t.segment.To.Sub(t.segment.From)
	h.Segment, h.Distance, h.Point = t.number, c.Along*span.Len(), t.segment.From.Add(span.Mul(c.Along))
	h.Back, h.UV, h.Prim, h.GeoSet, h.Path = c.Back, c.UV, c.Prim, nil, h.Path[:0]
	var object objectID
	for _, s := range c.path {
		if s.rec.kind != pageKind {
			h.Path, object = append(h.Path, s.rec.self), object.at(s.rec)
		}
	}
	h.ID = object.id
	matrixOf(&h.Matrix, c.path)
	if leaf := c.path[len(c.path)-1].rec; leaf.only != nil && c.set >= 0 {
		h.GeoSet = leaf.only
	} else if c.set >= 0 {
		h.GeoSet = leaf.detail.sets[c.set]
		if f := leaf.detail.billboard; f != nil {
			outer := h.Matrix
			turn := f.place(c.set, t.query.Camera, &outer)
			turn.under(&h.Matrix, &outer)
		}
	}
	a := affineOf(&h.Matrix)
	h.Normal = a.normal(c.Normal)
}

// matrixOf sets m to the product of the transforms along path.
func matrixOf(m *mgl64.Mat4, path []step) {
	var outer *mgl64.Mat4
	var room mgl64.Mat4
	for _, s := range path {
		if s.rec.kind == transformKind {
			s.rec.matrix.under(m, outer)
			room, outer = *m, &room
		}
	}
	if outer == nil {
		*m = mgl64.Ident4()
	}
}
