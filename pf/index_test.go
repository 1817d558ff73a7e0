package pf_test

import (
	"reflect"
	"testing"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// An answer is all that the queries which use an index say of a segment.
type answer struct {
	hit        pf.Hit
	distance   float64
	met, clear bool
}

func answers(s *pf.Snapshot, segments []pr.Segment) (all []answer) {
	oddPrims := func(h *pf.Hit) pf.Result { return []pf.Result{pf.Prune, pf.Continue}[h.Prim%2] }
	for _, seg := range segments {
		bound := pr.Sphere{Center: seg.From, Radius: seg.To.Sub(seg.From).Len()}
		for _, q := range []pf.Query{{}, {Mask: 1}, {CullBack: true, Bound: bound}, {Discriminator: oddPrims}} {
			var a answer
			a.met = s.Nearest(seg, q, &a.hit)
			a.distance, _ = s.Distance(seg, q)
			a.clear = s.LineOfSight(seg.From, seg.To, q)
			all = append(all, a)
		}
	}
	return all
}

func TestAnIndexChangesNoAnswer(t *testing.T) {
	hits := 0
	for seed := range uint64(40) {
		w := newWorld(seed)
		scene := w.scene()
		for _, n := range w.nodes {
			n.SetMask(pf.Isect, n.Mask(pf.Cull))
		}
		all := instances(scene)
		segments := make([]pr.Segment, 30)
		for i := range segments {
			segments[i] = w.segment(all)
		}
		s := scene.Snapshot()
		want := answers(s, segments)
		if seed%2 == 0 {
			s.Index()
		} else {
			s.Index(pick(w, w.nodes), pick(w, w.nodes), pick(w, w.nodes))
		}
		for i, got := range answers(s, segments) {
			if !reflect.DeepEqual(got, want[i]) {
				t.Fatalf("seed %d, query %d: got %+v, want %+v", seed, i, got, want[i])
			}
			if got.met {
				hits++
			}
		}
		s.Release()

		// Records are reused, and must not bring an old index with them.
		for range 10 {
			w.change()
			scene.Snapshot().Release()
		}
		s = scene.Snapshot()
		for _, seg := range segments {
			every := distances(s, seg, pf.Query{All: true}) // which uses no index
			if got, ok := s.Distance(seg, pf.Query{}); ok != (len(every) > 0) || ok && got != every[0] {
				t.Fatalf("seed %d: after changes the distance is %v, want the first of %v", seed, got, every)
			}
		}
		s.Release()
	}
	if hits < 1000 {
		t.Errorf("only %d hits were compared", hits)
	}
}

func TestAnIndexOfEndlessInstancesIsBounded(t *testing.T) {
	var n pf.Node = pf.NewGeode(wall(nil))
	for level := range 40 { // a million million walls in a row
		n = pf.NewGroup(n, at(float64(int64(4)<<level), 0, 0, n))
	}
	s := snapshot(t, n)
	s.Index()
	var hit pf.Hit
	for _, x := range []float64{0, 4 * 1234567} {
		seg := pr.Segment{From: vec{x, -3, 0.25}, To: vec{x, 3, 0.25}}
		if !s.Nearest(seg, pf.Query{}, &hit) || !near(hit.Distance, 3) {
			t.Errorf("the wall at %v is met at %v", x, hit.Distance)
		}
	}
	seg := pr.Segment{From: vec{8, -3, 0.25}, To: vec{8, 3, 0.25}}
	if n := testing.AllocsPerRun(10, func() { s.Nearest(seg, pf.Query{}, &hit) }); n > 0 && !raceEnabled {
		t.Errorf("a segment allocates %v times", n)
	}
}
