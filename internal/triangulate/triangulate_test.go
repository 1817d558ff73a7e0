package triangulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
)

// star returns a simple polygon, most often concave, in a random plane.
func star(r *rand.Rand, n int) []mgl64.Vec3 {
	turn := mgl64.HomogRotate3D(r.Float64()*7, mgl64.Vec3{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}.Normalize())
	corners := make([]mgl64.Vec3, n)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.9*r.Float64()) / float64(n))
		corners[i] = mgl64.TransformCoordinate(mgl64.Vec3{cos, sin, 0}.Mul(0.1+r.Float64()), turn)
	}
	return corners
}

func TestPolygonKeepsAreaAndFacing(t *testing.T) {
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 0))
		corners := star(r, 4+r.IntN(1+int(seed)/3))
		want, cut := Normal(corners), Polygon(nil, corners)
		if len(cut) != 3*(len(corners)-2) {
			t.Fatalf("seed %d: %d corners gave %d triangles", seed, len(corners), len(cut)/3)
		}
		area := 0.0
		for v := range slices.Chunk(cut, 3) {
			n := Normal([]mgl64.Vec3{corners[v[0]], corners[v[1]], corners[v[2]]})
			if area += n.Len(); n.Dot(want) < 0 {
				t.Fatalf("seed %d: triangle %v faces backward", seed, v)
			}
		}
		if math.Abs(area-want.Len()) > 1e-9 {
			t.Fatalf("seed %d: twice the area is %g, want %g", seed, area, want.Len())
		}
	}
}

func TestRepeatedReflexCorner(t *testing.T) {
	corners := []mgl64.Vec3{{2, 0}, {2, 1}, {1, 1}, {1, 1}, {1, 2}, {0, 2}, {0, 0}}
	area := 0.0
	for v := range slices.Chunk(Polygon(nil, corners), 3) {
		area += Normal([]mgl64.Vec3{corners[v[0]], corners[v[1]], corners[v[2]]}).Len() / 2
	}
	if area != 3 {
		t.Errorf("area is %g, want 3", area)
	}
}

func TestScribbleBecomesFan(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	corners := make([]mgl64.Vec3, 20000)
	for i := range corners {
		corners[i] = mgl64.Vec3{r.Float64(), r.Float64()}
	}
	if !slices.Equal(Polygon(nil, corners), fan(nil, len(corners), 0)) {
		t.Error("not a fan")
	}
}

func TestFill(t *testing.T) {
	square := func(x, r float64) []mgl64.Vec2 { return []mgl64.Vec2{{x - r, -r}, {x + r, -r}, {x + r, r}, {x - r, r}} }
	backward := square(0, 4)
	slices.Reverse(backward)
	for name, c := range map[string]struct {
		rings [][]mgl64.Vec2
		area  float64
	}{
		"hole first":       {[][]mgl64.Vec2{square(0, 1), square(0, 2)}, 12},
		"island in a hole": {[][]mgl64.Vec2{backward, square(0, 3), square(0, 1)}, 64 - 36 + 4},
		"two holes":        {[][]mgl64.Vec2{backward, square(-2, 1), square(2, 1)}, 56},
		"overlapping":      {[][]mgl64.Vec2{square(0, 2), square(2, 1)}, 20},
		"scraps":           {[][]mgl64.Vec2{nil, square(0, 1), {{0, 0}}, {{0, 0}, {0.5, 0}}}, 4},
		"not finite":       {[][]mgl64.Vec2{square(math.NaN(), 1)}, 0},
	} {
		points, area := slices.Concat(c.rings...), 0.0
		for v := range slices.Chunk(Fill(c.rings), 3) {
			a := side(points[v[0]], points[v[1]], points[v[2]]) / 2
			if area += a; a < 0 {
				t.Errorf("%s: triangle %v is clockwise", name, v)
			}
		}
		if area != c.area {
			t.Errorf("%s: area is %g, want %g", name, area, c.area)
		}
	}
}
