package pf_test

import (
	"image"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestRowOfInstances(t *testing.T) {
	set, _ := pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{0, 0, 0}, {.1, 0, 0}, {0, 0, .1}}}, nil)
	scene := pf.NewScene(pf.NewLightSource(pr.Light{}))
	c := pf.NewChannel(scene)
	c.Size, c.FOV = image.Pt(100, 100), 90
	var p pf.Pass
	for i := range 300 {
		_ = scene.AddChild(pf.NewSCS(mgl64.Translate3D(float64(i), 10.5, 0), pf.NewGeode(set)))
		scene.App(0, 0)
		if err := p.Capture(c); err != nil {
			t.Fatal(err)
		}
		if s := p.Cull(false); s.Items != min(i+1, 11) || s.Lights != 1 {
			t.Fatalf("%d instances: %+v", i+1, s)
		}
	}
}
