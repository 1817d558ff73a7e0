package mesh

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/simplify"
	"github.com/reprise3d/reprise/pr"
)

func withHierarchy(coords []mgl32.Vec3, e *pr.Elements) *Mesh {
	return Cut(coords, e, Options{Simplify: &simplify.Vertices{Coords: coords}, Parallel: concurrently})
}

// chosen returns the triangles that a view draws, and their element numbers.
func chosen(m *Mesh, w mgl32.Vec4, scale float32) (triangles [][3]mgl32.Vec3, numbers []uint32) {
	s, n := m.Select(w, scale), int32(len(m.Clusters))
	for i := s.Next(0, n); i < n; i = s.Next(i+1, n) {
		c := &m.Clusters[i]
		for j := range c.Elements {
			v, number := c.Element(j)
			triangles = append(triangles, [3]mgl32.Vec3{c.Vertex(v[0]), c.Vertex(v[1]), c.Vertex(v[2])})
			numbers = append(numbers, number)
		}
	}
	return triangles, numbers
}

// offTorus returns about how far p is from the surface that torus samples.
func offTorus(p mgl32.Vec3) float64 {
	x, y, z := float64(p[0]), float64(p[1]), float64(p[2])
	outward := math.Hypot(x, y) - 3
	return math.Abs(math.Hypot(outward, z) - 1 - 0.05*math.Sin(9*math.Atan2(y, x))*math.Sin(5*math.Atan2(z, outward)))
}

func TestEverySelectionIsClosedAndCloseToTheSurface(t *testing.T) {
	coords, e := unwelded(torus(160))
	m := withHierarchy(coords, e)
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 16 {
		// The eye is just outside the mesh, so that its near and far sides differ by many levels.
		forward := mgl32.Vec3{rng.Float32() - 0.5, rng.Float32() - 0.5, rng.Float32() - 0.5}.Normalize()
		w, scale := forward.Vec4(4.5), float32(math.Pow(1.5, float64(trial)))
		triangles, numbers := chosen(m, w, scale)
		edges := map[[2]mgl32.Vec3]int{}
		volume := float32(0)
		for i, v := range triangles {
			for k := range 3 {
				edges[[2]mgl32.Vec3{v[k], v[(k+1)%3]}]++
			}
			volume += v[0].Dot(v[1].Cross(v[2])) / 6
			simplified := int(numbers[i]) - e.Len()
			if simplified < 0 {
				continue
			}
			for k, index := range m.Hierarchy.Indices[3*simplified:][:3] {
				if coords[index] != v[k] {
					t.Fatalf("triangle %d is shaded with other corners than it is drawn with", numbers[i])
				}
			}
			middle := v[0].Add(v[1]).Add(v[2]).Mul(1.0 / 3)
			if pixels := offTorus(middle) * float64(scale/w.Dot(middle.Vec4(1))); pixels > 2 {
				t.Fatalf("at scale %v, a triangle strays by %.1f times the tolerance", scale, pixels)
			}
		}
		for edge, n := range edges {
			if edges[[2]mgl32.Vec3{edge[1], edge[0]}] != n {
				t.Fatalf("at scale %v, there is a crack at %v", scale, edge)
			}
		}
		// A surface drawn twice over would be closed too.
		if want := float32(2 * math.Pi * math.Pi * 3); volume > 1.05*want || trial > 6 && volume < 0.9*want {
			t.Errorf("at scale %v, %d triangles hold a volume of %v, want %v", scale, len(triangles), volume, want)
		}
	}
}

func TestTrianglesFollowPixels(t *testing.T) {
	count := func(m *Mesh, scale float32) int {
		triangles, _ := chosen(m, mgl32.Vec4{0, 0, 0, 1}, scale)
		return len(triangles)
	}
	coarse, fine := withHierarchy(torus(80)), withHierarchy(torus(250))
	if got := count(fine, 1e6); got != 2*250*250 {
		t.Errorf("from close by there are %d triangles, not all", got)
	}
	if got := count(fine, 0.01); got > 2*coarsest {
		t.Errorf("from far away there are still %d triangles", got)
	}
	// The torus is 100 pixels across.
	if few, many := count(coarse, 12), count(fine, 12); many > 2*few || many > 8000 {
		t.Errorf("ten times the triangles are drawn with %d in place of %d", many, few)
	}
}

func TestTheHierarchyIsTheSameForAnyWorkers(t *testing.T) {
	coords, e := torus(100)
	alone := Cut(coords, e, Options{Simplify: &simplify.Vertices{Coords: coords}})
	if !sameClusters(alone, withHierarchy(coords, e)) {
		t.Error("many workers and one make different clusters")
	}
	for i, origin := range alone.Hierarchy.Origins[:e.Len()/3] { // all of the first level
		now, before := coords[alone.Hierarchy.Indices[3*i]], coords[e.Indices[3*origin]]
		if now.Sub(before).Len() > 1 {
			t.Fatalf("simplified triangle %d is at %v, and its origin at %v", i, now, before)
		}
	}
}

func TestFoliageGetsNoHierarchy(t *testing.T) {
	coords, e := unwelded(scattered(rand.New(rand.NewPCG(3, 4)), 5000, 3))
	for i := range coords {
		coords[i][0] += float32(i) // so that no two triangles touch
	}
	m := withHierarchy(coords, e)
	if m.Hierarchy != nil {
		t.Error("it has one")
	}
	checkHolds(t, m, coords, e)
}

func BenchmarkHierarchy(b *testing.B) {
	coords, e := torus(708) // a million triangles
	for b.Loop() {
		Cut(coords, e, Options{Simplify: &simplify.Vertices{Coords: coords}})
	}
}
