package builder

import (
	"math"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// checkSolid checks that g is closed, has that volume, and has normals that fit.
func checkSolid(t *testing.T, name string, g pr.Geometry, want float64) {
	t.Helper()
	volume, edges := 0.0, map[[2]mgl32.Vec3]int{}
	for v := range slices.Chunk(g.Indices, 3) {
		a, b, c := precision.Widen(g.Coords[v[0]]), precision.Widen(g.Coords[v[1]]), precision.Widen(g.Coords[v[2]])
		volume += a.Cross(b).Dot(c) / 6
		for k, i := range v {
			p, q := g.Coords[i], g.Coords[v[(k+1)%3]]
			edges[[2]mgl32.Vec3{p, q}]++
			edges[[2]mgl32.Vec3{q, p}]--
			if d := precision.Widen(g.Normals[i]).Dot(unit(b.Sub(a).Cross(c.Sub(a)))); !(d > 0.95 && d < 1.00001) {
				t.Fatalf("%s: normal %v at %v does not fit its face", name, g.Normals[i], p)
			}
		}
	}
	for edge, n := range edges {
		if n != 0 {
			t.Fatalf("%s: edge %v is open", name, edge)
		}
	}
	if math.Abs(volume/want-1) > 0.01 {
		t.Errorf("%s: volume is %g, want %g", name, volume, want)
	}
}

func TestShapes(t *testing.T) {
	checkSolid(t, "box", Box(1, 2, 3), 6)
	checkSolid(t, "sphere", Sphere(2, 63), 4*math.Pi/3*8)
	checkSolid(t, "cylinder", Cylinder(2, 3, 64), 12*math.Pi)
	checkSolid(t, "cone", Cone(2, 3, 64), 4*math.Pi)
	checkSolid(t, "torus", Torus(3, 1, 64, 48), 6*math.Pi*math.Pi)
	checkSolid(t, "washer", Lathe([]mgl64.Vec2{{1, 0}, {2, 0}, {2, 1}, {2, 1}, {1, 1}, {1, 0}}, 64, 45), 3*math.Pi)
	ell := []mgl64.Vec2{{0, 0}, {0, 6}, {3, 6}, {3, 3}, {6, 3}, {6, 0}}
	checkSolid(t, "pierced L", Extrude([][]mgl64.Vec2{{{1, 1}, {2, 1}, {2, 2.5}, {1, 2.5}}, ell}, 2, 45), 2*(27-1.5))
}

func TestShapesOfNothing(t *testing.T) {
	for i, g := range []pr.Geometry{Lathe(nil, 0, 0), Extrude([][]mgl64.Vec2{nil, {{}, {}, {}}}, 1, 0), Sphere(0, -1), Box(0, 0, 0)} {
		if set, err := pr.NewGeoSet(g, nil); err != nil || set.Elements().Len() != 0 {
			t.Errorf("shape %d is not empty: %v", i, err)
		}
	}
}
