package builder

import (
	"errors"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

func TestACloudSortsItsPointsAndKeepsTheirAttributes(t *testing.T) {
	const n = 100_000
	c := Cloud{
		Len:      n,
		Position: func(i int) mgl64.Vec3 { return mgl64.Vec3{float64(i*7919%n) / 16, 0, 0} }, // a shuffled line
		Attributes: func(_ int, v *Vertex) {
			if place := int(16 * v.Position[0]); place%2 == 0 {
				v.Normal = mgl32.Vec3{0, 0, 1}
			} else if place%3 == 0 {
				v.Color = mgl32.Vec4{1, 0, 0, 1}
			}
		},
	}
	node, dropped, err := c.Node()
	if err != nil || dropped != 0 {
		t.Fatal(dropped, err)
	}
	total := 0
	for _, set := range node.(*pf.Geode).GeoSets() {
		g := set.Geometry()
		total += len(g.Coords)
		for i, p := range g.Coords {
			place := int(16 * p[0])
			if lit := g.Normals != nil; lit != (place%2 == 0) || !lit && (g.Colors[i][1] == 0) != (place%3 == 0) {
				t.Fatalf("point %d has the wrong normal or colour", place)
			}
			if i > 0 && mgl32.Abs(p[0]-g.Coords[i-1][0]) > 4 {
				t.Fatalf("%v follows %v", p, g.Coords[i-1])
			}
		}
	}
	if total != n {
		t.Errorf("there are %d points", total)
	}

	stop := errors.New("stop")
	c.Progress = func(float64) error { return stop }
	if _, _, err := c.Node(); !errors.Is(err, stop) {
		t.Errorf("the error is %v", err)
	}
}
