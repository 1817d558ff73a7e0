package pf_test

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestAnLODWithAVolumeMeasuresToItsNearestPoint(t *testing.T) {
	fine, coarse := wall(nil), wall(nil)
	inner := pf.NewLOD(leaf(), pf.NewGeode(fine))
	outer := pf.NewLOD(inner, pf.NewGeode(coarse))
	for lod, limit := range map[*pf.LOD]float64{inner: 10, outer: 100} {
		// Turned by 90°, it reaches 1,000 units along Y.
		lod.SetVolume(pr.Volume{Axes: pf.HPR(90, 0, 0), Half: vec{1000, 1, 1}})
		lod.SetBlend(pf.BlendMorph, limit/2)
		check(lod.SetRanges(0, limit, math.Inf(1)))
	}
	c := channel(pf.NewSCS(mgl64.Scale3D(2, 2, 2), outer))
	c.Size.X, c.Size.Y, c.FOV = 1024, 1024, 45
	for _, step := range []struct {
		distance float64
		set      *pr.GeoSet
		morph    float32
	}{{30, fine, 0}, {75, fine, 0.5}, {101, coarse, 0}} {
		c.LookAt(vec{0, -2 * (1000 + step.distance), 0}, vec{})
		items := shoot(t, c).items
		if len(items) != 1 || items[0].GeoSet != step.set || math.Abs(float64(items[0].Morph-step.morph)) > 1e-4 {
			t.Errorf("at %g the items are %+v, want one with a morph of %g", step.distance, items, step.morph)
		}
	}
}

func TestTheSunSetsWhereTheEyeIsOnAGlobe(t *testing.T) {
	c := channel(leaf())
	c.EarthSky = &pf.EarthSky{ToSun: vec{0, 0, 1}}
	c.Globe = pr.Globe{Center: vec{0, 0, -1000}, Radius: 1000}
	for eye, lights := range map[vec]int{{0, 0, 1}: 1, {0, 0, -2001}: 0} {
		c.Camera.Eye = eye
		var pass pf.Pass
		check(pass.Capture(c))
		if got := len(pass.DispList().View.Lights); got != lights {
			t.Errorf("at %v there are %d lights, want %d", eye, got, lights)
		}
		pass.Release()
	}
}
