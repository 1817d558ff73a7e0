package motion

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

const (
	steerRate = 75  // degrees a second
	steepest  = 0.6 // the least upward part of a normal that can be driven on
	clearance = 0.4 // the gap kept from a wall, in heights of the eye
	kerb      = 0.4 // the highest step that can be driven up, likewise
)

// Speed returns the top speed of drive or fly in units a second.
func (r *Rig) Speed() float64 {
	speed := r.height * min(8, r.size/r.height/3)
	if r.Model == Fly {
		speed = min(r.size/2, max(50*r.height, r.size/20))
		if r.isRound() {
			speed = max(25*r.height, r.altitude/2)
		}
	}
	return speed * math.Exp2(r.pace)
}

// look applies the mouse to a camera that turns about its own eye.
func (r *Rig) look(in Input) {
	r.pace = mgl64.Clamp(r.pace+in.Zoom/4, -10, 10)
	if turn := in.Turn.Add(in.Pan); turn != (mgl64.Vec2{}) {
		r.turn(-turn[0]*2*r.FOV, -turn[1]*2*r.FOV)
	}
}

func (r *Rig) fly(moved mgl64.Vec3) {
	step := r.Axes().Mul3x1(mgl64.Vec3{moved[0], moved[1], 0}).Add(r.up().Mul(moved[2])).Mul(r.Speed())
	if _, hit := r.obstacle(r.Eye, step); hit {
		r.move = mgl64.Vec3{}
		return
	}
	r.Eye = r.Eye.Add(step)
}

func (r *Rig) drive(moved mgl64.Vec3, dt float64) {
	// Steering has a limit, as Input.Fast is meant for speed.
	steer := mgl64.Clamp(moved[0], -dt, dt) * steerRate
	step := Pose{Heading: r.Heading - steer/2, Up: r.Up}.Axes().Col(1).Mul(moved[1] * r.Speed())
	if steer != 0 {
		r.turn(-steer, 0)
	}
	if r.wallAhead(step) {
		r.move[1] = 0
		step = mgl64.Vec3{}
	}
	r.Eye = r.Eye.Add(step)
	r.height = mgl64.Clamp(r.height*math.Exp(moved[2]), r.size*1e-5, r.size)

	// The eye rides on a spring, which bottoms out so that a climb cannot bury it.
	above := r.aboveGround(r.Eye)
	if ride := above / r.height; math.Abs(ride-1) >= still {
		ease(&ride, 1, inertia, dt)
		r.Eye = r.Eye.Add(r.up().Mul(max(ride, 1-kerb/2)*r.height - above))
	}
}

// wallAhead reports whether something too steep or high to drive on is in the way.
func (r *Rig) wallAhead(step mgl64.Vec3) bool {
	for _, drop := range [...]float64{0, 1 - kerb} {
		if normal, hit := r.obstacle(r.Eye.Sub(r.up().Mul(drop*r.height)), step); hit && math.Abs(normal.Dot(r.up())) < steepest {
			return true
		}
	}
	return false
}

// obstacle returns the normal of what a step from a point would come too near.
func (r *Rig) obstacle(from, step mgl64.Vec3) (normal mgl64.Vec3, hit bool) {
	length := step.Len()
	if !r.Collide || length == 0 {
		return normal, false
	}
	_, normal, hit = r.Hit(pr.Segment{From: from, To: from.Add(step.Mul(1 + clearance*r.height/length))})
	return normal, hit
}

// aboveGround returns the height of p over the ground. Beside the scene, the ground is
// at the level of the scene's lowest point.
func (r *Rig) aboveGround(p mgl64.Vec3) float64 {
	if r.isRound() {
		return r.clearanceOnGlobe(p)
	}
	if point, _, ok := r.Hit(pr.Segment{From: p, To: mgl64.Vec3{p[0], p[1], r.floor - r.height}}); ok {
		return p[2] - point[2]
	}
	return p[2] - r.floor
}
