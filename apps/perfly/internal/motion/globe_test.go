package motion

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// onGlobe returns a rig over a bare ball, a quarter of the way round from the origin.
func onGlobe(m Model, height float64) (*Rig, pr.Globe) {
	globe := pr.Globe{Center: mgl64.Vec3{0, 0, -6e6}, Radius: 6e6}
	r := &Rig{Model: m, FOV: 45, Globe: func(mgl64.Vec3) pr.Globe { return globe }}
	r.Hit = func(pr.Segment) (point, normal mgl64.Vec3, ok bool) { return }
	r.Fit(pr.Box{Max: mgl64.Vec3{1e7, 1e7, 1e7}})
	eye := globe.Center.Add(mgl64.Vec3{globe.Radius + height, 0, 0})
	r.Pose = r.LookAt(eye, eye.Add(mgl64.Vec3{0, 1000, 0}))
	return r, globe
}

func TestMotionsFollowAGlobe(t *testing.T) {
	for model, height := range map[Model]float64{Fly: 10e3, Drive: 1.7} {
		r, globe := onGlobe(model, height)
		start := r.Eye
		for range 200 {
			r.Step(Input{Move: mgl64.Vec3{0, 1, 0}}, 0.5)
		}
		up, travelled := globe.Up(r.Eye), r.Eye.Sub(start).Len()
		if math.Abs(globe.Height(r.Eye)/height-1) > 0.01 || r.Axes().Col(2).Sub(up).Len() > 1e-6 || travelled < 40*height {
			t.Errorf("%v: after %g m the height is %g and up is %v; want %g and %v", model, travelled, globe.Height(r.Eye), r.Axes().Col(2), height, up)
		}
	}
}

func TestATrackballCirclesTheLocalVertical(t *testing.T) {
	r, globe := onGlobe(Trackball, 500)
	at := r.At()
	r.Step(Input{Turn: mgl64.Vec2{0.3, 0}}, 0.01)
	if r.At().Sub(at).Len() > 1e-3 || math.Abs(globe.Height(r.Eye)-500) > 1 || math.Abs(r.Axes().Col(0).Dot(globe.Up(at))) > 1e-9 {
		t.Errorf("the eye is %g m high, and circles %v instead of %v", globe.Height(r.Eye), r.At(), at)
	}
}
