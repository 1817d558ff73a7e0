package pf_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func snapshot(t testing.TB, children ...pf.Node) *pf.Snapshot {
	s := pf.NewScene(children...).Snapshot()
	t.Cleanup(s.Release)
	return s
}

var ahead = pr.Segment{To: vec{0, 100, 0}}

func distances(s *pf.Snapshot, seg pr.Segment, q pf.Query) (all []float64) {
	for _, h := range s.Intersect([]pr.Segment{seg}, q, nil) {
		all = append(all, h.Distance)
	}
	return all
}

func TestHitDescribesThePlace(t *testing.T) {
	// The wall is turned 45° and then stretched along Y: its plane is y = 10 + 2x.
	geode := leaf()
	turn := pf.NewSCS(mgl64.Scale3D(1, 2, 1).Mul4(pf.HPR(45, 0, 0).Mat4()), geode)
	place := at(0, 10, 0, turn)
	scene := pf.NewScene(place)
	s := scene.Snapshot()
	defer s.Release()
	var h pf.Hit
	x := math.Sqrt2 / 4
	if !s.Nearest(pr.Segment{From: vec{x, 1, 0.5}, To: vec{x, 50, 0.5}}, pf.Query{}, &h) {
		t.Fatal("missed")
	}
	if !near(h.Distance, 9+2*x) || !nearVec(h.Point, vec{x, 10 + 2*x, 0.5}) || !nearVec(h.Normal, vec{2, -1, 0}.Normalize()) || h.Back {
		t.Errorf("distance %v, point %v, normal %v, back %v", h.Distance, h.Point, h.Normal, h.Back)
	}
	if !h.UV.ApproxEqualThreshold(mgl32.Vec2{0.75, 0.25}, 1e-5) || h.Prim != 0 || h.GeoSet != geode.GeoSets()[0] {
		t.Errorf("UV %v, primitive %d", h.UV, h.Prim)
	}
	if !slices.Equal(h.Path, pf.Path{scene, place, turn, geode}) || scene.Object(h.ID) != pf.Node(geode) {
		t.Errorf("path %v, ID %d", h.Path, h.ID)
	}
}

func TestQueries(t *testing.T) {
	masked := at(0, 5, 0, leaf())
	masked.SetMask(pf.Isect, 2)
	turned := pf.NewSCS(mgl64.Translate3D(0, 10, 0).Mul4(pf.HPR(180, 0, 0).Mat4()), leaf())
	mirrored := pf.NewSCS(mgl64.Translate3D(0, 20, 0).Mul4(mgl64.Scale3D(-1, 1, 1)), leaf())
	slanted := pf.NewGeode(must(pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{-1, 28, -2}, {1, 28, -2}, {0, 32, 2}}}, nil)))
	s := snapshot(t, slanted, mirrored, masked, turned)
	beyond := func(d float64) func(*pf.Hit) pf.Result {
		return func(h *pf.Hit) pf.Result {
			if h.Distance < d {
				return pf.Prune
			}
			return pf.Continue
		}
	}
	for name, c := range map[string]struct {
		q    pf.Query
		want []float64
	}{
		"nearest":       {pf.Query{}, []float64{5}},
		"all":           {pf.Query{All: true}, []float64{5, 10, 20, 30}}, // once each, though on the diagonals
		"mask":          {pf.Query{Mask: 1}, []float64{10}},
		"back faces":    {pf.Query{All: true, CullBack: true}, []float64{5, 20, 30}},
		"boxes":         {pf.Query{All: true, Precision: pf.HitBoxes}, []float64{5, 10, 20, 28}},
		"spheres":       {pf.Query{All: true, Precision: pf.HitSpheres}, []float64{5 - math.Sqrt2, 10 - math.Sqrt2, 20 - math.Sqrt2, 27}},
		"discriminator": {pf.Query{Discriminator: beyond(12)}, []float64{20}},
		"terminate":     {pf.Query{All: true, Discriminator: func(*pf.Hit) pf.Result { return pf.Terminate }}, []float64{5}},
	} {
		if got := distances(s, ahead, c.q); !slices.EqualFunc(got, c.want, near) {
			t.Errorf("%s: hits at %v, want %v", name, got, c.want)
		}
	}
	for _, seg := range []pr.Segment{{}, {To: vec{0, 4.9, 0}}, {To: vec{0, math.NaN(), 0}}, {To: vec{0, math.Inf(1), 0}}} {
		if got := distances(s, seg, pf.Query{}); got != nil {
			t.Errorf("%v hits at %v", seg, got)
		}
	}
}

func TestIsectCallbacks(t *testing.T) {
	first := at(0, 5, 0, leaf())
	var result pf.Result
	var seen mgl64.Mat4
	first.SetCallbacks(pf.Isect, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result {
		seen = t.Matrix
		return result
	}})
	s := snapshot(t, at(0, 1, 0, first, at(0, 10, 0, leaf())))
	for r, want := range map[pf.Result][]float64{pf.Continue: {6}, pf.Prune: {11}, pf.Terminate: nil} {
		result = r
		if got := distances(s, ahead, pf.Query{}); !slices.EqualFunc(got, want, near) || seen != mgl64.Translate3D(0, 1, 0) {
			t.Errorf("result %d: hits at %v, want %v; matrix %v", r, got, want, seen)
		}
	}
}

func TestCoincidentHitIsTheLater(t *testing.T) {
	for _, n := range []int{3, 100} {
		var walls []pf.Node
		for i := range n {
			walls = append(walls, at(0.5/float64(i+1), 0, 0, leaf()))
		}
		for _, p := range []pf.Node{pf.NewGroup(walls...), pf.NewLayer(walls...), pf.NewPartition(walls...)} {
			var h pf.Hit
			if !snapshot(t, at(0, 5, 0, p)).Nearest(ahead, pf.Query{}, &h) || h.Path[len(h.Path)-2] != walls[n-1] {
				t.Errorf("%T of %d: the last wall is not hit", p, n)
			}
		}
	}
}

func TestHelpers(t *testing.T) {
	s := snapshot(t, pf.NewGeode(cuboid(4, 4, 3, 2, nil)))
	if h, ok := s.HeightAboveTerrain(vec{1, 1, 10}, pf.Query{}); !ok || !near(h, 7) {
		t.Errorf("height above the roof is %v, %v", h, ok)
	}
	for _, p := range []vec{{3, 0, 10}, {0, 0, -1}} {
		if _, ok := s.HeightAboveTerrain(p, pf.Query{}); ok {
			t.Errorf("%v is above something", p)
		}
	}
	if s.LineOfSight(vec{-5, 0, 1}, vec{5, 0, 1}, pf.Query{}) || !s.LineOfSight(vec{0, 0, 3}, vec{5, 0, 4}, pf.Query{}) {
		t.Error("the box does not block the view through it, or blocks that from its roof")
	}

	c := channel(at(0, 4, 0, pf.NewBillboard(pf.Axial, wall(nil))))
	c.Area = pf.Area{Left: 0.5, Right: 1, Bottom: 0.5}
	c.LookAt(vec{4, 4, 0}, vec{0, 4, 0})
	if h, ok := c.Pick(50, 14, pf.Query{}); !ok || !nearVec(h.Point, vec{0, 4.5, 0.5}) || !nearVec(h.Normal, vec{1, 0, 0}) {
		t.Errorf("picked %v with normal %v, %v", h.Point, h.Normal, ok)
	}
	if _, ok := c.Pick(16, 16, pf.Query{}); ok {
		t.Error("picked outside the viewport")
	}
}

// bruteForce tests every triangle in world coordinates, by solving for the
// distance and two weights.
func bruteForce(all []instance, seg pr.Segment) (found []float64) {
	d := seg.To.Sub(seg.From)
	for _, in := range all {
		coords := in.set.Geometry().Coords
		for v := range slices.Chunk(in.set.Elements().Indices, 3) {
			a, b, c := apply(in.matrix, wide(coords[v[0]])), apply(in.matrix, wide(coords[v[1]])), apply(in.matrix, wide(coords[v[2]]))
			m := mgl64.Mat3FromCols(d, a.Sub(b), a.Sub(c))
			if x := m.Inv().Mul3x1(a.Sub(seg.From)); math.Abs(m.Det()) > 1e-9 && min(x[0], x[1], x[2]) >= 0 && x[0] <= 1 && x[1]+x[2] <= 1 {
				found = append(found, x[0]*d.Len())
			}
		}
	}
	slices.Sort(found)
	return found
}

// segment returns one that passes near some instance, at times along an axis.
func (w *world) segment(all []instance) pr.Segment {
	through, d := w.point(1), w.point(1+20*w.Float64())
	if len(all) > 0 {
		through = apply(pick(w, all).matrix, through)
	}
	for w.IntN(3) == 0 {
		d[w.IntN(2)] = 0
	}
	return pr.Segment{From: through.Sub(d), To: through.Add(d.Mul(w.Float64()))}
}

func TestHitsEqualBruteForce(t *testing.T) {
	hits := 0
	for seed := range uint64(40) {
		w := newWorld(seed)
		scene := w.scene()
		for range 10 {
			w.change()
			scene.Bound()
		}
		for _, n := range w.nodes {
			n.SetMask(pf.Isect, n.Mask(pf.Cull))
		}
		s, all := scene.Snapshot(), instances(scene)
		for range 25 {
			seg := w.segment(all)
			want := bruteForce(all, seg)
			hits += len(want)
			bound := pr.Sphere{Center: seg.From.Add(seg.To).Mul(0.5), Radius: seg.To.Sub(seg.From).Len() / 2}
			for _, q := range []pf.Query{{All: true}, {All: true, Bound: bound}, {}} {
				if !q.All {
					want = want[:min(1, len(want))]
				}
				if got := distances(s, seg, q); !slices.EqualFunc(got, want, near) {
					t.Fatalf("seed %d: %v with %+v hits at %v, want %v", seed, seg, q, got, want)
				}
			}
			for _, p := range []pf.Precision{pf.HitBoxes, pf.HitSpheres} {
				if got := distances(s, seg, pf.Query{Precision: p}); len(want) > 0 && (len(got) == 0 || got[0] > want[0]+1e-9) {
					t.Fatalf("seed %d: precision %d hits at %v, behind the surface at %v", seed, p, got, want)
				}
			}
		}
		s.Release()
	}
	if hits < 1000 {
		t.Errorf("only %d hits were compared", hits)
	}
}

func TestFlattenAndPartitionKeepHits(t *testing.T) {
	for seed := range uint64(30) {
		w := newWorld(seed)
		scene := w.scene()
		all := instances(scene)
		segs := make([]pr.Segment, 40)
		for i := range segs {
			segs[i] = w.segment(all)
		}
		q := pf.Query{All: true, CullBack: true}
		want := snapshot(t, scene).Intersect(segs, q, nil)
		pf.Flatten(scene)
		for _, root := range []pf.Node{scene, pf.NewPartition(pf.NewGroup(scene))} {
			got := snapshot(t, root).Intersect(segs, q, nil)
			if len(got) != len(want) {
				t.Fatalf("seed %d: %T has %d hits, want %d", seed, root, len(got), len(want))
			}
			for _, a := range want {
				if !slices.ContainsFunc(got, func(b pf.Hit) bool {
					return a.Segment == b.Segment && a.Prim == b.Prim && a.Point.Sub(b.Point).Len() < 1e-2 && a.Normal.Dot(b.Normal) > 0.999
				}) {
					t.Fatalf("seed %d: %T lacks the hit at %v", seed, root, a.Point)
				}
			}
		}
	}
}

func TestSnapshotsIntersectWhileAppMoves(t *testing.T) {
	coords, set := liveWall()
	mover := pf.NewDCS(pf.NewGeode(set))
	scene := pf.NewScene(mover)
	var wg sync.WaitGroup
	for frame := 1; frame < 40; frame++ {
		moveTo(coords, float32(frame))
		mover.SetTrans(0, float64(frame), 0)
		s := scene.Snapshot()
		wg.Go(func() {
			defer s.Release()
			var inner sync.WaitGroup
			for range 3 {
				inner.Go(func() {
					if got := distances(s, ahead, pf.Query{}); len(got) != 1 || !near(got[0], float64(2*frame)) {
						t.Errorf("frame %d: hits at %v", frame, got)
					}
				})
			}
			inner.Wait()
		})
	}
	wg.Wait()
}

func TestNearestAllocatesNothing(t *testing.T) {
	if raceEnabled {
		t.Skip("the race detector empties pools")
	}
	w := newWorld(2)
	scene := w.scene()
	s, all := snapshot(t, scene), instances(scene)
	var h pf.Hit
	if n := testing.AllocsPerRun(5, func() {
		w := world{Rand: w.Rand}
		for range 200 {
			s.Nearest(w.segment(all), pf.Query{}, &h)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
