package pf

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A step is one record on the way down to a hit.
type step struct {
	rec   *record
	order uint64 // its place among its siblings
}

// A candidate is a hit as it is found, in its leaf's coordinates.
type candidate struct {
	pr.Hit
	path   []step
	set    int        // of the leaf's GeoSets, or -1 for its sphere
	normal mgl64.Vec3 // of a box or sphere
}

func (c *candidate) geoSet() *pr.GeoSet {
	if c.set < 0 {
		return nil
	}
	return c.path[len(c.path)-1].rec.detail.sets[c.set]
}

// offer judges a hit on the GeoSet that is being tested, and returns the new limit of the search.
func (t *tracer) offer(h pr.Hit) float64 {
	c := &t.candidate
	c.Hit = h
	switch {
	// The first three cases reject the hit.
	case h.Back && t.query.CullBack:
	case t.goal == findNearest && t.found && !t.beatsBest():
	case t.goal == findAll && t.repeats():
	case t.query.Discriminator == nil:
		t.accept()
	default:
		t.describe(&t.judged, c)
		result := t.query.Discriminator(&t.judged)
		if result != Prune {
			t.accept()
		}
		if result == Terminate {
			t.limit = ended
		}
	}
	return t.limit
}

// accept records the candidate, and shortens the search as far as the goal allows.
func (t *tracer) accept() {
	t.found = true
	best := &t.best
	switch t.goal {
	case findNearest:
		best.Hit = t.Hit
		best.set = t.set
		best.normal = t.normal
		best.path = append(best.path[:0], t.path...)
		// Keep looking a little further, for a surface that coincides and is drawn over this one.
		if limit := t.Along * (1 + t.tie); limit < t.limit {
			t.limit = limit
		}
	case findDistance:
		best.Along = t.Along
		t.limit = t.Along
	case findAll:
		t.describe(t.newHit(), &t.candidate)
	case findAny:
		t.limit = ended
	}
}

// beatsBest reports whether the candidate, which is within the limit, is nearer
// than the best hit or is drawn over it.
func (t *tracer) beatsBest() bool {
	if t.Along*(1+t.tie) < t.best.Along {
		return true
	}
	// They coincide, so the later in the graph wins. Find where their paths part.
	a, b := t.path, t.best.path
	for len(a) > 0 && len(b) > 0 {
		a, b = pastPages(a), pastPages(b)
		if a[0].order != b[0].order {
			return a[0].order > b[0].order
		}
		a, b = a[1:], b[1:]
	}
	if t.set != t.best.set {
		return t.set > t.best.set
	}
	return t.surface(&t.candidate).Prim > t.surface(&t.best).Prim
}

// pastPages skips the pages of a wide group at the start of path, since their order means nothing.
func pastPages(path []step) []step {
	for path[0].rec.kind == pageKind {
		path = path[1:]
	}
	return path
}

// sameEdge is the fraction of a segment's length within which two hits on a GeoSet count as one.
const sameEdge = 1e-12

// repeats reports whether the candidate is on an edge that has been hit from its
// other side.
func (t *tracer) repeats() bool {
	for i := t.setHits; i < len(t.hits); i++ {
		h := &t.hits[i]
		if h.Back == t.Back && math.Abs(h.Distance-t.Along*t.length) <= sameEdge*t.length {
			return true
		}
	}
	return false
}

// newHit extends t.hits by one, without clearing it, so that its Path's memory is reused.
func (t *tracer) newHit() *Hit {
	t.hits = slices.Grow(t.hits, 1)[:len(t.hits)+1]
	return &t.hits[len(t.hits)-1]
}

func (t *tracer) surface(c *candidate) pr.Surface {
	if t.query.Precision != HitPrimitives {
		return pr.Surface{Normal: c.normal, Prim: -1}
	}
	return c.geoSet().SurfaceAt(c.Hit, t.snapshot.stamp)
}

// describe fills h from c.
func (t *tracer) describe(h *Hit, c *candidate) {
	s := t.surface(c)
	h.Segment = t.number
	h.Distance = c.Along * t.length
	h.Back = c.Back
	h.GeoSet = c.geoSet()
	h.UV = s.UV
	h.Prim = s.Prim
	for k, from := range &t.segment.From {
		h.Point[k] = from + c.Along*(t.segment.To[k]-from)
	}

	h.Path = h.Path[:0]
	var object objectID
	for _, s := range c.path {
		if s.rec.kind != pageKind {
			h.Path = append(h.Path, s.rec.self)
			object = object.at(s.rec)
		}
	}
	h.ID = object.id

	matrixOf(&h.Matrix, c.path)
	leaf := c.path[len(c.path)-1].rec
	if leaf.kind == billboardKind && c.set >= 0 {
		turn := leaf.detail.billboard.place(c.set, t.query.Camera, &h.Matrix)
		turn.under(&h.Matrix, &h.Matrix)
	}
	a := affineOf(&h.Matrix)
	h.Normal = a.normal(s.Normal)
}

// matrixOf sets m to the product of the transforms along path.
func matrixOf(m *mgl64.Mat4, path []step) {
	identity.under(m, nil)
	for _, s := range path {
		if s.rec.form == transformForm {
			s.rec.matrix.under(m, m)
		}
	}
}
