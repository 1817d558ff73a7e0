package motion

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// hitYard intersects ground that rises as z = y/10, and a wall at y = 50.
func hitYard(s pr.Segment) (point, normal mgl64.Vec3, ok bool) {
	nearest := 1.0
	for _, p := range []pr.Plane{{N: mgl64.Vec3{0, -0.1, 1}.Normalize()}, {N: mgl64.Vec3{0, -1, 0}, D: -50}} {
		a, b := p.Dist(s.From), p.Dist(s.To)
		if t := a / (a - b); a*b < 0 && t < nearest {
			nearest, point, normal, ok = t, s.From.Add(s.To.Sub(s.From).Mul(t)), p.N, true
		}
	}
	return point, normal, ok
}

func rigInYard(m Model) *Rig {
	r := &Rig{Pose: LookAt(mgl64.Vec3{0, 0, 1.7}, mgl64.Vec3{0, 10, 1.7}), Model: m, FOV: 90, Hit: hitYard, Collide: true}
	r.Fit(pr.Box{Min: mgl64.Vec3{-100, -100, -10}, Max: mgl64.Vec3{100, 100, 10}})
	return r
}

func hold(r *Rig, in Input, seconds, rate float64) {
	for range int(seconds * rate) {
		r.Step(in, 1/rate)
	}
}

func near(a, b mgl64.Vec3, slack float64) bool { return a.Sub(b).Len() <= slack }

func TestFrameRateDoesNotMatter(t *testing.T) {
	for _, m := range []Model{Trackball, Drive, Fly} {
		slow, quick := rigInYard(m), rigInYard(m)
		for _, in := range []Input{{Move: mgl64.Vec3{0.5, 1, 0}}, {}} {
			hold(slow, in, 0.5, 4)
			hold(quick, in, 0.5, 500)
		}
		if !near(slow.Eye, quick.Eye, 0.02) || near(slow.Eye, rigInYard(m).Eye, 1) {
			t.Errorf("%v: reached %v at 4 Hz and %v at 500 Hz", m, slow.Eye, quick.Eye)
		}
	}
}

func TestEveryModelComesToRest(t *testing.T) {
	for _, m := range []Model{Trackball, Drive, Fly} {
		r := rigInYard(m)
		hold(r, Input{Move: mgl64.Vec3{1, 1, 1}, Turn: mgl64.Vec2{0.01, 0}, Held: true, Zoom: 0.1}, 0.5, 60)
		if !r.Step(Input{}, 0.01) {
			t.Errorf("%v stops dead", m)
		}
		if hold(r, Input{}, 3, 60); r.Step(Input{}, 0.01) {
			t.Errorf("%v still moves after 3 s", m)
		}
	}
}

func TestDriveClimbsAndStopsAtTheWall(t *testing.T) {
	r := rigInYard(Drive)
	hold(r, Input{Move: mgl64.Vec3{0, 1, 0}, Fast: true}, 10, 30)
	y := 50 - clearance*1.7
	if want := (mgl64.Vec3{0, y, y/10 + 1.7}); !near(r.Eye, want, 0.05) {
		t.Errorf("stopped at %v, want %v", r.Eye, want)
	}
}

func TestFlyCollidesOnlyIfAsked(t *testing.T) {
	for _, collide := range []bool{true, false} {
		r := rigInYard(Fly)
		r.Eye[2], r.Collide = 20, collide
		if hold(r, Input{Move: mgl64.Vec3{0, 1, 0}}, 3, 30); (r.Eye[1] < 50) != collide {
			t.Errorf("with Collide %v, reached %v", collide, r.Eye)
		}
	}
}

func TestTrackballDrags(t *testing.T) {
	r := rigInYard(Trackball)
	r.Step(Input{Turn: mgl64.Vec2{90.0 / dragDegrees, 0}, Held: true}, 0.01)
	if want := (mgl64.Vec3{-10, 10, 1.7}); !near(r.Eye, want, 1e-9) {
		t.Errorf("a quarter turn put the eye at %v, want %v", r.Eye, want)
	}
	// At 90 degrees and a distance of 10, the picture is 20 high.
	r.Step(Input{Pan: mgl64.Vec2{0, 0.5}, Held: true}, 0.01)
	if want := (mgl64.Vec3{0, 10, 11.7}); !near(r.At(), want, 1e-9) {
		t.Errorf("panned to %v, want %v", r.At(), want)
	}
	r.Stop()
	r.Step(Input{Zoom: 2}, 0.01)
	if hold(r, Input{}, 1, 60); math.Abs(r.Distance-10*notch*notch) > 1e-9 {
		t.Errorf("two notches left a distance of %v", r.Distance)
	}
}

func TestGlideArrives(t *testing.T) {
	r, goal := rigInYard(Trackball), LookAt(mgl64.Vec3{5, 5, 5}, mgl64.Vec3{1, 2, 3})
	r.GlideTo(goal)
	if hold(r, Input{}, 2, 60); r.Pose != goal || !near(goal.At(), mgl64.Vec3{1, 2, 3}, 1e-9) {
		t.Errorf("reached %+v, want %+v", r.Pose, goal)
	}
}
