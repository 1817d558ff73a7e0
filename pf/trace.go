package pf

import (
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/pr"
)

type goal uint8

const (
	findNearest  goal = iota
	findDistance      // of the nearest, so ties do not matter
	findAll
	findAny
)

// ended is the limit of a search that is over.
const ended = -1

// A tracer is the ISECT traversal. It carries a segment down into each
// coordinate system, and visits nearer children first.
type tracer struct {
	Traversal
	snapshot *Snapshot
	query    Query
	goal     goal
	tie      float64 // hits closer than this share of their distance coincide
	route    []int   // the only kid that query.Bound meets, level by level

	segment   pr.Segment
	number    int
	length    float64
	limit     float64 // the share of the segment that is still of interest
	candidate         // where the search has got to
	branches  []branch
	entries   bvh.Entries
	depth     int      // of calls to visit
	probes    []*probe // one for each depth
	setHits   int      // the hits before those of the GeoSet being tested

	found  bool
	best   candidate
	hits   []Hit
	judged Hit
}

// A probe is the segment in some coordinate system.
type probe struct {
	pr.Segment
	ray bvh.Ray
}

func (p *probe) aim() {
	p.ray.Aim((*[3]float64)(&p.From), (*[3]float64)(&p.To))
}

// enter sets p's segment to outer's, in the coordinates that a transforms from.
// It reports false if a flattens them.
func (p *probe) enter(outer *probe, a *affine) bool {
	var inv affine
	ok := a.invert(&inv)
	inv.move(&p.From, &outer.From)
	inv.move(&p.To, &outer.To)
	return ok
}

func (s *Snapshot) tracer(q *Query, g goal) *tracer {
	t, _ := s.live().tracers.Get().(*tracer)
	if t == nil {
		t = new(tracer)
	}
	t.snapshot, t.query, t.goal, t.tie = s, *q, g, 1e-10
	t.query.Mask, t.Frame, t.Seconds = maskOrAll(q.Mask), s.frame, s.seconds
	if s.root.layers > 0 {
		t.tie = 1e-6 // decals are only as coplanar as float32 allows
	}
	if t.route = t.route[:0]; q.Bound.Radius > 0 && q.Precision != HitSpheres {
		t.findRoute(s.root, boxAround(q.Bound))
	}
	return t
}

func (t *tracer) done() {
	t.hits, t.query = nil, Query{}
	t.snapshot.scene.tracers.Put(t)
}

// findRoute goes down from r for as long as box meets a single kid.
func (t *tracer) findRoute(r *record, box pr.Box) {
	for r.form == groupForm || r.form == transformForm {
		if r.form == transformForm {
			var inv affine
			if !r.matrix.invert(&inv) {
				return
			}
			box = inv.box(&box)
		}
		only := -1
		for i, k := range r.kids {
			if !overlap(&box, &k.box) {
				continue
			}
			if only >= 0 {
				return
			}
			only = i
		}
		if only < 0 {
			return
		}
		t.route, r = append(t.route, only), r.kids[only]
	}
}

// trace searches the scene with one segment, and reports whether it met anything.
func (t *tracer) trace(seg *pr.Segment, number int) bool {
	t.segment, t.number, t.limit, t.found = *seg, number, 1, false
	t.path, t.branches, t.depth = t.path[:0], t.branches[:0], 0
	x, y, z := seg.To[0]-seg.From[0], seg.To[1]-seg.From[1], seg.To[2]-seg.From[2]
	if t.length = math.Sqrt(x*x + y*y + z*z); t.length > 0 && finite(t.length) {
		p := t.spareProbe()
		p.Segment = *seg
		p.aim()
		if root := t.snapshot.root; root.control == nil || t.meets(root, p) {
			t.visit(step{rec: root}, p)
		}
	}
	return t.found
}

// visitIfMet visits a record whose bound has not been tested yet.
func (t *tracer) visitIfMet(s step, p *probe) {
	if t.meets(s.rec, p) {
		t.visit(s, p)
	}
}

func (t *tracer) meets(r *record, p *probe) bool {
	if t.query.Precision == HitSpheres {
		_, ok := enterSphere(&p.Segment, r.sphere, t.limit)
		return ok
	}
	return p.ray.MeetsBox((*[3]float64)(&r.box.Min), (*[3]float64)(&r.box.Max), t.limit)
}

func (t *tracer) visit(s step, p *probe) {
	t.path, t.depth = append(t.path, s), t.depth+1
	switch r := s.rec; {
	case stackFull(t.depth):
		t.visitDeep(r, p)
	case r.control != nil:
		t.visitControlled(r, p)
	default:
		t.visitContents(r, p)
	}
	t.path, t.depth = t.path[:len(t.path)-1], t.depth-1
}

func (t *tracer) visitDeep(r *record, p *probe) { onNewStack(func() { t.visitControlled(r, p) }) }

// visitControlled deals with any mask and callbacks that r has.
func (t *tracer) visitControlled(r *record, p *probe) {
	if r.hidden(Isect, t.query.Mask) {
		return
	}
	if r.control == nil || !r.control.callbacks[Isect].set() {
		t.visitContents(r, p)
		return
	}
	var m mgl64.Mat4
	matrixOf(&m, t.path[:len(t.path)-1])
	calls := r.control.callbacks[Isect]
	result := t.call(calls.Pre, r.self, &m)
	if result == Continue {
		if t.visitContents(r, p); t.limit >= 0 {
			result = t.call(calls.Post, r.self, &m)
		}
	}
	if result == Terminate {
		t.limit = ended
	}
}

func (t *tracer) visitContents(r *record, p *probe) {
	if index := r.index.Load(); index != nil && t.usesIndexes() {
		t.visitIndex(index, p)
		return
	}
	kinds[r.kind].trace(t, r, p)
}

// spareProbe returns a probe that lasts until the search leaves the record that it is at.
func (t *tracer) spareProbe() *probe {
	for len(t.probes) <= t.depth {
		t.probes = append(t.probes, new(probe))
	}
	return t.probes[t.depth]
}

func (t *tracer) visitTransform(r *record, p *probe) {
	inner := t.spareProbe()
	if !inner.enter(p, &r.matrix) {
		return
	}
	if r.only != nil && t.query.Precision == HitPrimitives {
		t.path = append(t.path, step{rec: r.kids[0]})
		t.testSet(r.only, 0, &inner.Segment)
		t.path = t.path[:len(t.path)-1]
		return
	}
	inner.aim()
	t.visitKids(r, inner)
}

func (t *tracer) visitFinestLevel(r *record, p *probe) {
	if k := r.level(0); k != nil {
		t.visitIfMet(step{rec: k}, p)
	}
}

// kid returns the step from r down to its kid i.
func (r *record) kid(i int) step {
	if r.kind == pageKind && len(r.detail.keys) > 0 {
		return step{r.kids[i], r.detail.keys[i]}
	}
	return step{r.kids[i], uint64(i)}
}

func (t *tracer) visitKids(r *record, p *probe) {
	switch level := len(t.path) - 1; {
	case level < len(t.route):
		t.visit(r.kid(t.route[level]), p)
	case len(r.kids) == 1 && r.kids[0].control == nil && t.query.Precision != HitSpheres:
		t.visit(r.kid(0), p)
	case len(r.kids) == 1 || t.query.Precision == HitSpheres:
		for i := range r.kids {
			t.visitIfMet(r.kid(i), p)
		}
	default:
		t.search(r, p)
	}
}

// A branch is a record whose box the segment enters, waiting to be visited.
type branch struct {
	step
	enter float32
	level int32 // the length of the path above it
}

// search visits the kids of r that p meets, nearest first. It goes down through
// plain groups in a loop, which is much faster than calls.
func (t *tracer) search(r *record, p *probe) {
	waiting, level := len(t.branches), len(t.path)
	for b, ok := t.nearestKid(r, p); ; {
		for !ok && len(t.branches) > waiting {
			b, t.branches = t.branches[len(t.branches)-1], t.branches[:len(t.branches)-1]
			ok, t.path = float64(b.enter) <= t.limit, t.path[:b.level]
		}
		if !ok {
			break
		}
		if k := b.rec; k.control == nil && k.form == groupForm && len(k.kids) > 1 && k.index.Load() == nil {
			t.path = append(t.path, b.step)
			b, ok = t.nearestKid(k, p)
		} else {
			t.visit(b.step, p)
			ok = false
		}
	}
	t.path = t.path[:level]
}

// nearestKid returns the first kid of r that p meets, if any. It stacks the others that it
// meets, with the nearest on top.
func (t *tracer) nearestKid(r *record, p *probe) (first branch, ok bool) {
	from := len(t.branches)
	for start := 0; start < len(r.kids); start += bvh.MaxBoxes {
		for met := p.ray.Meets(r.boxes[start/4:], t.limit, &t.entries); met != 0; met &= met - 1 {
			k := bits.TrailingZeros32(met) % bvh.MaxBoxes
			b := branch{r.kid(start + k), t.entries[k], int32(len(t.path))}
			if !ok {
				first, ok = b, true
				continue
			}
			if b.enter < first.enter {
				first, b = b, first
			}
			stack, at := append(t.branches, b), len(t.branches)
			for ; at > from && stack[at-1].enter < b.enter; at-- {
				stack[at], stack[at-1] = stack[at-1], b
			}
			t.branches = stack
		}
	}
	return first, ok
}

func (t *tracer) visitLeaf(r *record, p *probe) {
	switch sets := r.detail.sets; {
	case len(sets) == 0:
	case t.query.Precision == HitSpheres:
		if e, ok := enterSphere(&p.Segment, r.sphere, t.limit); ok {
			t.offerEntry(e, -1)
		}
	case len(sets) == 1:
		t.visitSet(r, 0, p)
	default:
		var enter bvh.Entries
		for i := 0; i < len(r.boxes); i += bvh.MaxBoxes / 4 {
			for met := p.ray.Meets(r.boxes[i:], t.limit, &enter); met != 0; met &= met - 1 {
				if k := bits.TrailingZeros32(met); float64(enter[k]) <= t.limit {
					t.visitSet(r, 4*i+k, p)
				}
			}
		}
	}
}

func (t *tracer) visitSet(r *record, i int, p *probe) {
	var inner probe
	if f := r.detail.billboard; f != nil {
		var m mgl64.Mat4
		matrixOf(&m, t.path)
		turn := f.place(i, t.query.Camera, &m)
		inner.enter(p, &turn)
		p = &inner
	}
	set := r.detail.sets[i]
	if t.query.Precision == HitPrimitives {
		t.testSet(set, i, &p.Segment)
		return
	}
	box := r.box // which saves measuring live coordinates again
	if r.only == nil {
		box = set.Bound(t.snapshot.stamp)
	}
	if e, ok := enterBox(&p.Segment, &box, t.limit); ok {
		t.offerEntry(e, i)
	}
}

func (t *tracer) offerEntry(e entry, set int) {
	t.set, t.setHits, t.normal = set, len(t.hits), e.normal
	t.offer(pr.Hit{Along: e.along})
}

func (t *tracer) testSet(set *pr.GeoSet, i int, seg *pr.Segment) {
	t.set, t.setHits = i, len(t.hits)
	set.Intersect(*seg, t.snapshot.stamp, t.limit, t.offer)
}

// An entry is where a segment is first inside a box or a sphere.
type entry struct {
	along  float64
	normal mgl64.Vec3
}

// enterBox returns where seg is first inside b, if that is within limit.
func enterBox(seg *pr.Segment, b *pr.Box, limit float64) (entry, bool) {
	var e entry
	for k := range 3 {
		d := seg.To[k] - seg.From[k]
		if d == 0 {
			if seg.From[k] < b.Min[k] || seg.From[k] > b.Max[k] {
				return e, false
			}
			continue
		}
		near, far := (b.Min[k]-seg.From[k])/d, (b.Max[k]-seg.From[k])/d
		if d < 0 {
			near, far = far, near
		}
		if near > e.along {
			e.along, e.normal = near, mgl64.Vec3{}
			e.normal[k] = -math.Copysign(1, d)
		}
		limit = min(limit, far)
	}
	return e, e.along <= limit
}

// enterSphere returns where seg is first inside s, if that is within limit.
func enterSphere(seg *pr.Segment, s pr.Sphere, limit float64) (entry, bool) {
	d, from := seg.To.Sub(seg.From), seg.From.Sub(s.Center)
	closest := -from.Dot(d) / d.LenSqr()
	half := math.Sqrt((s.Radius*s.Radius - from.Add(d.Mul(closest)).LenSqr()) / d.LenSqr())
	var e entry
	if closest > half {
		e.along = closest - half
		e.normal = from.Add(d.Mul(e.along))
	}
	return e, !s.Empty() && closest+half >= 0 && e.along <= limit
}
