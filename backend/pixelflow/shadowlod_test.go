package pixelflow

import (
	"bytes"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

func TestShadowLODChangesOnlyTheEdgesOfShadows(t *testing.T) {
	s := deepStage(t, 128, 128, mgl64.Vec3{0, -5, 2}, mgl64.Vec3{})
	look := pr.Appearance{Cull: pr.CullNone}
	s.add(roundedBox(50), look)
	s.add(pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-4, -4, -1.5}, {4, -4, -1.5}, {4, 4, -1.5}, {-4, 4, -1.5}}}, look)
	s.View.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 3, Direction: mgl64.Vec3{0.5, 0, -1}, Shadows: true}}
	s.outputs = pr.OutputDepth | pr.OutputSurfaces
	exact, simple := s.draw(Config{}), s.draw(Config{ShadowLOD: 1})
	if !slices.Equal(exact.Depth, simple.Depth) || !slices.Equal(exact.Surfaces, simple.Surfaces) {
		t.Error("the labels have changed")
	}
	if bytes.Equal(exact.Pix, simple.Pix) {
		t.Error("the shadow is that of the exact mesh")
	}
	const noticeable, mostPixels = 64, 128 * 128 / 100
	changed := 0
	for i := 0; i < len(exact.Pix); i += 4 {
		if max(exact.Pix[i], simple.Pix[i])-min(exact.Pix[i], simple.Pix[i]) > noticeable {
			changed++
		}
	}
	if changed > mostPixels {
		t.Errorf("%d pixels have changed", changed)
	}
}
