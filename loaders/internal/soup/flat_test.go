package soup

import (
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pr"
)

func TestOnlyTheNormalsOfFacesAreDropped(t *testing.T) {
	cube := builder.Box(1, 2, 3)
	cube.UV[0] = nil
	grass := builder.Grid(1, 1, 1, 1)
	for i := range grass.Normals {
		grass.Normals[i] = mgl32.Vec3{0, 0.1, 1}
	}
	for name, c := range map[string]struct {
		pr.Geometry
		vertices int // once they are dropped, or 0 if they are kept
	}{"cube": {cube, 8}, "sphere": {builder.Sphere(1, 8), 0}, "tilted": {grass, 0}} {
		set, err := pr.NewGeoSet(c.Geometry, nil)
		if err != nil {
			t.Fatal(err)
		}
		got := WithoutFlatNormals(set)
		g := got.Geometry()
		if c.vertices == 0 && got != set || c.vertices > 0 && (len(g.Coords) != c.vertices || g.Normals != nil || got.Elements().Len() != 12) {
			t.Errorf("the %s has %d vertices and %d normals", name, len(g.Coords), len(g.Normals))
		}
	}
}
