package simplify

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
)

// terrain returns a square of side 1 with 2n² triangles.
func terrain(n int, height func(x, y float32) float32) (v Vertices, indices []uint32) {
	side := uint32(n + 1)
	for i := range side * side {
		x, y := float32(i%side)/float32(n), float32(i/side)/float32(n)
		v.Coords = append(v.Coords, mgl32.Vec3{x, y, height(x, y)})
		if x < 1 && y < 1 {
			indices = append(indices, i, i+1, i+side+1, i, i+side+1, i+side)
		}
	}
	return v, indices
}

func hills(x, y float32) float32 {
	return float32(0.1 * math.Sin(7*float64(x)) * math.Cos(5*float64(y)))
}

// openEdges returns the edges that more triangles run along in one direction than in the other.
func openEdges(v Vertices, indices []uint32) map[[2]mgl32.Vec3]int {
	edges := map[[2]mgl32.Vec3]int{}
	for t := range slices.Chunk(indices, 3) {
		for k := range 3 {
			a, b := v.Coords[t[k]], v.Coords[t[(k+1)%3]]
			edges[[2]mgl32.Vec3{a, b}]++
			edges[[2]mgl32.Vec3{b, a}]--
		}
	}
	for e, n := range edges {
		if n <= 0 {
			delete(edges, e)
		}
	}
	return edges
}

func TestAQuadricIsTheSumOfSquaredDistances(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	random := func() vector { return vector{rng.Float32() - 0.5, rng.Float32() - 0.5, rng.Float32() - 0.5} }
	var sum quadric
	at, probe, want := random(), random(), float32(0)
	for range 10 {
		// Each plane goes through a point of its own, which then absorbs those before.
		p, n, weight := random(), random(), rng.Float32()
		n = n.times(1 / n.length())
		var q quadric
		q.addPlane(n, weight)
		q.absorb(&sum, p.sub(at))
		sum, at = q, p
		want += weight * n.dot(probe.sub(p)) * n.dot(probe.sub(p))
	}
	if got := sum.at(probe.sub(at)); abs(got-want) > 1e-5 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestARoofKeepsOnlyItsCorners(t *testing.T) {
	for _, scale := range []float32{1, 0x1p-60, 0x1p60} {
		v, indices := terrain(32, func(x, _ float32) float32 { return 0.5 - abs(x-0.5) })
		for i := range v.Coords {
			v.Coords[i] = v.Coords[i].Mul(scale)
		}
		var s Simplifier
		s.Reset(v, indices, ShortenBorders)
		s.Reduce(4)
		if s.Triangles() != 4 || s.Deviation() > 1e-3*float64(scale) {
			t.Fatalf("at scale %v, %d triangles are left, which stray by %v", scale, s.Triangles(), s.Deviation())
		}
		for _, i := range s.AppendIndices(nil) {
			p := v.Coords[i].Mul(1 / scale)
			if p[0] != 0 && p[0] != 0.5 && p[0] != 1 || p[1] != 0 && p[1] != 1 {
				t.Errorf("%v is not a corner of the roof", p)
			}
		}
	}
}

func TestDeviationEstimatesHowFarTheSurfaceMoves(t *testing.T) {
	v, indices := terrain(100, hills)
	var s Simplifier
	s.Reset(v, indices, FixBorders)
	for _, target := range []int{6000, 2000, 800} {
		s.Reduce(target)
		left := s.AppendIndices(nil)
		furthest, area := 0.0, float32(0)
		for tri := range slices.Chunk(left, 3) {
			a, b, c := v.Coords[tri[0]], v.Coords[tri[1]], v.Coords[tri[2]]
			middle := a.Add(b).Add(c).Mul(1.0 / 3)
			furthest = max(furthest, float64(abs(middle[2]-hills(middle[0], middle[1]))))
			area += abs(b.Sub(a).Cross(c.Sub(a))[2]) / 2
		}
		if len(left) != 3*s.Triangles() || s.Triangles() > target || s.Triangles() < target-1 || abs(area-1) > 1e-3 {
			t.Errorf("%d triangles are left of %d wanted, and cover an area of %v", s.Triangles(), target, area)
		}
		if s.Deviation() < furthest/3 || s.Deviation() > 3*furthest || furthest > 12/float64(target) {
			t.Errorf("%d triangles stray by %.5f, and the estimate is %.5f", target, furthest, s.Deviation())
		}
		if got := len(openEdges(v, left)); got != 400 {
			t.Errorf("the border has %d edges, want 400", got)
		}
	}
}

func TestAPatchOfATwoSidedSheetKeepsItsRim(t *testing.T) {
	v, indices := terrain(20, hills)
	for tri := range slices.Chunk(slices.Clone(indices), 3) {
		indices = append(indices, tri[0], tri[2], tri[1])
	}
	var s Simplifier
	s.Reset(v, indices, FixPatch)
	s.Reduce(0)
	for i, p := range v.Coords {
		if onRim := p[0] == 0 || p[0] == 1 || p[1] == 0 || p[1] == 1; onRim && s.Destination(uint32(i)) != p {
			t.Fatalf("%v has moved", p)
		}
	}
	s.Reset(v, indices, ShortenBorders)
	if s.Reduce(400); s.Triangles() > 400 {
		t.Errorf("as a whole mesh it keeps %d triangles", s.Triangles())
	}
}

// cone returns n triangles round an apex, and n more round the middle of its base.
func cone(n int) (v Vertices, indices []uint32) {
	v.Coords = []mgl32.Vec3{{0, 0, 1}, {0, 0, 0}}
	for i := range uint32(n) {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		v.Coords = append(v.Coords, mgl32.Vec3{float32(cos), float32(sin), 0})
		next := 2 + (i+1)%uint32(n)
		indices = append(indices, 0, 2+i, next, 1, next, 2+i)
	}
	return v, indices
}

// Anything quadratic would take minutes over these fans.
func TestAConeOfLargeFansShrinksAlongItsRim(t *testing.T) {
	v, indices := cone(100_000)
	var s Simplifier
	s.Reset(v, indices, FixBorders)
	s.Reduce(400)
	left := s.AppendIndices(nil)
	if s.Triangles() != 400 || len(openEdges(v, left)) != 0 || !slices.Contains(left, 0) || s.Deviation() > 0.01 {
		t.Errorf("%d triangles are left, which stray by %v", s.Triangles(), s.Deviation())
	}
}

func TestAnyTrianglesAreSafe(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var s Simplifier
	for trial := range 2000 {
		var v Vertices
		for range 1 + rng.IntN(20) {
			scale := []float32{1, 1, 1e38, 1e-44}[trial%4]
			v.Coords = append(v.Coords, mgl32.Vec3{float32(rng.IntN(4)), float32(rng.IntN(4)), float32(rng.IntN(4) - 2)}.Mul(scale))
			v.Normals = append(v.Normals, mgl32.Vec3{rng.Float32(), rng.Float32(), 0})
			v.UV[0] = append(v.UV[0], mgl32.Vec2{[]float32{0, 0, 0, 1, float32(math.NaN())}[rng.IntN(5)], 0})
		}
		indices := make([]uint32, 3*rng.IntN(30))
		for i := range indices {
			indices[i] = uint32(rng.IntN(len(v.Coords)))
		}
		s.Reset(v, indices, Borders(trial%3))
		s.Reduce(0)
		left := s.AppendIndices(nil)
		if len(left) != 3*s.Triangles() || math.IsNaN(s.Deviation()) {
			t.Fatalf("trial %d: %d indices for %d triangles, which stray by %v", trial, len(left), s.Triangles(), s.Deviation())
		}
		for tri := range slices.Chunk(left, 3) {
			if a, b, c := v.Coords[tri[0]], v.Coords[tri[1]], v.Coords[tri[2]]; a == b || b == c || c == a {
				t.Fatalf("trial %d: %v has two corners at one point", trial, tri)
			}
		}
	}
}

func BenchmarkMillion(b *testing.B) {
	v, indices := terrain(708, hills)
	var s Simplifier
	for b.Loop() {
		s.Reset(v, indices, FixBorders)
		s.Reduce(len(indices) / 300)
	}
}

func BenchmarkFans(b *testing.B) {
	v, indices := cone(500_000)
	var s Simplifier
	for b.Loop() {
		s.Reset(v, indices, FixBorders)
		s.Reduce(len(indices) / 300)
	}
}
