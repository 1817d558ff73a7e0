package pr_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

func nearestHit(g *pr.GeoSet, seg pr.Segment, s pr.Stamp) (best pr.Hit, ok bool) {
	g.Intersect(seg, s, 1, func(h pr.Hit) float64 {
		best, ok = h, true
		return h.Along
	})
	return best, ok
}

// hills returns n by n quads over the unit square, with uneven vertices.
func hills(n int, rng *rand.Rand) pr.Geometry {
	g := pr.Geometry{Prim: pr.Quads}
	for i := range (n + 1) * (n + 1) {
		x, y := i%(n+1), i/(n+1)
		g.Coords = append(g.Coords, mgl32.Vec3{float32(x) + 0.3*rng.Float32(), float32(y) + 0.3*rng.Float32(), 0.1 * rng.Float32()}.Mul(1/float32(n)))
		if x < n && y < n {
			g.Indices = append(g.Indices, uint32(i), uint32(i+1), uint32(i+n+2), uint32(i+n+1))
		}
	}
	return g
}

func TestIntersectIsWatertight(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(1, 2))
	g := hills(n, rng)
	set, err := pr.NewGeoSet(g, nil)
	if err != nil {
		t.Fatal(err)
	}
	vertex := func(i int) mgl64.Vec3 {
		p := g.Coords[i]
		return mgl64.Vec3{float64(p[0]), float64(p[1]), float64(p[2])}
	}
	for trial := range 50_000 {
		// Aim at an inner vertex, or at an edge from it.
		i := (1+rng.IntN(n-2))*(n+1) + 1 + rng.IntN(n-2)
		p := vertex(i)
		p = p.Add(vertex(i + []int{0, 1, n + 1, n + 2}[trial%4]).Sub(p).Mul(rng.Float64()))
		d := mgl64.Vec3{rng.Float64() - 0.5, rng.Float64() - 0.5, 1}.Mul(math.Pow(10, 6*rng.Float64()-2))
		if trial%3 == 0 {
			d[0], d[1] = 0, 0
		}
		h, ok := nearestHit(set, pr.Segment{From: p.Add(d), To: p.Sub(d)}, pr.Stamp{})
		if !ok || math.Abs(h.Along-0.5) > 1e-9 || h.Back || set.SurfaceAt(h, pr.Stamp{}).Normal[2] < 0.9 {
			t.Fatalf("trial %d: through %v along %v: %+v, %v", trial, p, d, h, ok)
		}
	}
}

func TestIntersectFollowsLiveCoordinates(t *testing.T) {
	g := hills(20, rand.New(rand.NewPCG(1, 2)))
	rest := g.Coords
	live := pr.NewFlux(make([]mgl32.Vec3, len(rest))) // all at one point, at first
	g.Coords, g.Live.Coords = nil, live
	set, err := pr.NewGeoSet(g, nil)
	if err != nil {
		t.Fatal(err)
	}
	down := pr.Segment{From: mgl64.Vec3{0.53, 0.28, 10}, To: mgl64.Vec3{0.53, 0.28, 0}}
	if _, ok := nearestHit(set, down, pr.Stamp{}); ok {
		t.Error("a point is hit")
	}
	var timeline pr.Timeline
	timeline.Track(live)
	var stamps []pr.Stamp
	for height := range 5 {
		live.Update(func(v []mgl32.Vec3) {
			for i, p := range rest {
				v[i] = mgl32.Vec3{p[0], p[1], float32(height)}
			}
			v[0][0] = float32(math.NaN())
		})
		stamps = append(stamps, timeline.Publish())
	}
	for _, height := range []int{4, 0, 2, 2, 1, 3, 0} {
		if h, ok := nearestHit(set, down, stamps[height]); !ok || math.Abs(h.Along-(1-float64(height)/10)) > 1e-12 || set.SurfaceAt(h, stamps[height]).Prim != 5*20+10 {
			t.Errorf("at height %d: %+v, %v", height, h, ok)
		}
	}
}

func TestIntersectManyTrianglesInOnePlace(t *testing.T) {
	g := pr.Geometry{}
	for i := range 3000 {
		s := float32(1)
		if i < 120 {
			s = float32(math.Pow(2, float64(i))) // sizes that defeat an even split
		}
		g.Coords = append(g.Coords, mgl32.Vec3{}, mgl32.Vec3{s, 0, 0}, mgl32.Vec3{0, s, 0})
	}
	set, err := pr.NewGeoSet(g, nil)
	if err != nil {
		t.Fatal(err)
	}
	for limit, want := range map[float64]int{1: 3000, -1: 1} {
		hits := 0
		set.Intersect(pr.Segment{From: mgl64.Vec3{0.2, 0.2, -1}, To: mgl64.Vec3{0.2, 0.2, 1}}, pr.Stamp{}, 1, func(pr.Hit) float64 {
			hits++
			return limit
		})
		if hits != want {
			t.Errorf("returning %v gives %d hits, want %d", limit, hits, want)
		}
	}
}
