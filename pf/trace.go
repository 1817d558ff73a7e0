package pf

import (
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/pr"
)

// A goal is what a search is for.
type goal uint8

const (
	findNearest  goal = iota
	findDistance      // of the nearest, so ties do not matter
	findAll
	findAny
)

// ended is the limit of a search that is over.
const ended = -1

// Two hits coincide if their distances differ by less than this fraction.
const (
	surfaceTie = 1e-10
	decalTie   = 1e-6 // decals are only as coplanar as float32 allows
)

// boxesPerGroup is the number of boxes in a bvh.Box4.
const boxesPerGroup = 4

// A tracer is the ISECT traversal. It carries a segment down into each
// coordinate system, and visits nearer children first.
type tracer struct {
	Traversal
	snapshot *Snapshot
	query    Query
	goal     goal
	tie      float64 // surfaceTie or decalTie
	route    []int   // the only kid that query.Bound meets, level by level

	// These describe the segment that is being traced.
	segment   pr.Segment
	number    int // its index among the query's segments
	length    float64
	limit     float64     // the fraction of it, from the start, that is still of interest
	candidate             // where the search has got to
	branches  []branch    // a stack of those still to visit
	entries   bvh.Entries // working memory for nearestKid
	depth     int         // of calls to visit
	probes    []*probe    // one for each depth
	setHits   int         // the index in hits of the first one on the GeoSet being tested

	// These are the results.
	found  bool
	best   candidate
	hits   []Hit
	judged Hit // the one that the Discriminator is shown
}

// A probe is the segment in some coordinate system.
type probe struct {
	pr.Segment
	ray bvh.Ray
}

// aim prepares p for tests against boxes. Call it after setting the segment.
func (p *probe) aim() {
	p.ray.Aim((*[3]float64)(&p.From), (*[3]float64)(&p.To))
}

// enter sets p's segment to outer's, moved into the local coordinates of the transform a.
// It reports false if a is singular.
func (p *probe) enter(outer *probe, a *affine) bool {
	var inv affine
	ok := a.invert(&inv)
	inv.move(&p.From, &outer.From)
	inv.move(&p.To, &outer.To)
	return ok
}

// tracer returns a tracer from the scene's pool, ready for a query. Call done to give it back.
func (s *Snapshot) tracer(q *Query, g goal) *tracer {
	t, _ := s.live().tracers.Get().(*tracer)
	if t == nil {
		t = new(tracer)
	}
	t.snapshot = s
	t.Frame = s.frame
	t.Seconds = s.seconds
	t.query = *q
	t.query.Mask = maskOrAll(q.Mask)
	t.goal = g

	t.tie = surfaceTie
	if s.root.layers > 0 {
		t.tie = decalTie
	}
	t.route = t.route[:0]
	if q.Bound.Radius > 0 && q.Precision != HitSpheres {
		t.findRoute(s.root, boxAround(q.Bound))
	}
	return t
}

func (t *tracer) done() {
	// The pool must not keep the caller's memory alive.
	t.hits = nil
	t.query = Query{}
	t.snapshot.scene.tracers.Put(t)
}

// findRoute fills t.route, by going down from r for as long as box meets exactly one kid.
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
		t.route = append(t.route, only)
		r = r.kids[only]
	}
}

// trace searches the scene with one segment, and reports whether it met anything.
func (t *tracer) trace(seg *pr.Segment, number int) bool {
	t.segment = *seg
	t.number = number
	t.limit = 1
	t.found = false
	t.path = t.path[:0]
	t.branches = t.branches[:0]
	t.depth = 0

	x, y, z := seg.To[0]-seg.From[0], seg.To[1]-seg.From[1], seg.To[2]-seg.From[2]
	t.length = math.Sqrt(x*x + y*y + z*z)
	if t.length == 0 || !finite(t.length) {
		return false
	}
	p := t.spareProbe()
	p.Segment = *seg
	p.aim()

	// The root's own bound matters only if it has callbacks, since its kids' bounds are tested anyway.
	root := t.snapshot.root
	if root.control == nil || t.meets(root, p) {
		t.visit(step{rec: root}, p)
	}
	return t.found
}

// visitIfMet visits a record whose bound has not been tested yet.
func (t *tracer) visitIfMet(s step, p *probe) {
	if t.meets(s.rec, p) {
		t.visit(s, p)
	}
}

// meets reports whether p meets r's bound within the limit.
func (t *tracer) meets(r *record, p *probe) bool {
	if t.query.Precision == HitSpheres {
		_, ok := enterSphere(&p.Segment, r.sphere, t.limit)
		return ok
	}
	return p.ray.MeetsBox((*[3]float64)(&r.box.Min), (*[3]float64)(&r.box.Max), t.limit)
}

// visit searches a record and all below it. The caller has tested its bound.
func (t *tracer) visit(s step, p *probe) {
	t.path = append(t.path, s)
	t.depth++
	switch r := s.rec; {
	case stackFull(t.depth):
		t.visitDeep(r, p)
	case r.control != nil:
		t.visitControlled(r, p)
	default:
		t.visitContents(r, p)
	}
	t.depth--
	t.path = t.path[:len(t.path)-1]
}

// visitDeep goes on with a fresh stack, so that no depth of graph can overflow one.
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
		t.visitContents(r, p)
		if t.limit >= 0 { // the search has not ended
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
	// A transform over one GeoSet is common, and needs no more tests of boxes.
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

// visitKids visits the kids of r that p may meet, by the cheapest means that applies.
func (t *tracer) visitKids(r *record, p *probe) {
	level := len(t.path) - 1
	switch {
	case level < len(t.route):
		t.visit(r.kid(t.route[level]), p)
	case len(r.kids) == 1 && r.kids[0].control == nil && t.query.Precision != HitSpheres:
		t.visit(r.kid(0), p) // r's box stands for its only kid's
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
	enter float32 // how far along the segment it enters the box, from 0 to 1
	level int32   // the length of the path above it
}

// search visits the kids of r that p meets, nearest first. It goes down through
// plain groups in a loop, which is much faster than calls.
func (t *tracer) search(r *record, p *probe) {
	bottom := len(t.branches) // those below belong to the callers
	level := len(t.path)
	b, ok := t.nearestKid(r, p)
	for {
		// At a dead end, go back to the latest branch that a hit has not since put out of reach.
		for !ok && len(t.branches) > bottom {
			top := len(t.branches) - 1
			b = t.branches[top]
			t.branches = t.branches[:top]
			t.path = t.path[:b.level]
			ok = float64(b.enter) <= t.limit
		}
		if !ok {
			break
		}
		k := b.rec
		plainGroup := k.control == nil && k.form == groupForm && len(k.kids) > 1 && k.index.Load() == nil
		if plainGroup {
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
		met := p.ray.Meets(r.boxes[start/boxesPerGroup:], t.limit, &t.entries) // a bit for each box
		for ; met != 0; met &= met - 1 {
			k := bits.TrailingZeros32(met) % bvh.MaxBoxes // the % spares a bounds check
			b := branch{r.kid(start + k), t.entries[k], int32(len(t.path))}
			if !ok {
				first = b
				ok = true
				continue
			}
			if b.enter < first.enter {
				first, b = b, first
			}
			// Stack the further of the two, by insertion.
			at := len(t.branches)
			stack := append(t.branches, b)
			for ; at > from && stack[at-1].enter < b.enter; at-- {
				stack[at], stack[at-1] = stack[at-1], b
			}
			t.branches = stack
		}
	}
	return first, ok
}

// visitLeaf tests the GeoSets of a leaf.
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
		t.visitSets(r, p)
	}
}

// visitSets tests those GeoSets of a leaf whose boxes p meets.
func (t *tracer) visitSets(r *record, p *probe) {
	var enter bvh.Entries
	for group := 0; group < len(r.boxes); group += bvh.MaxBoxes / boxesPerGroup {
		met := p.ray.Meets(r.boxes[group:], t.limit, &enter)
		for ; met != 0; met &= met - 1 {
			k := bits.TrailingZeros32(met)
			if float64(enter[k]) <= t.limit { // a hit may have lowered the limit
				t.visitSet(r, group*boxesPerGroup+k, p)
			}
		}
	}
}

// visitSet tests GeoSet i of a leaf, turned to the camera if the leaf is a billboard.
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

// offerEntry offers a hit on the box of a leaf's GeoSet or, if set is -1, on the leaf's sphere.
func (t *tracer) offerEntry(e entry, set int) {
	t.set = set
	t.setHits = len(t.hits)
	t.normal = e.normal
	t.offer(pr.Hit{Along: e.along})
}

// testSet offers each hit on the primitives of set, which is GeoSet i of its leaf.
func (t *tracer) testSet(set *pr.GeoSet, i int, seg *pr.Segment) {
	t.set = i
	t.setHits = len(t.hits)
	set.Intersect(*seg, t.snapshot.stamp, t.limit, t.offer)
}
