// Package motion turns a user's input into the movement of a camera, by one of
// three models: trackball, drive and fly. The same input over the same time
// gives the same movement at any frame rate.
package motion

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A Model is a way of moving.
type Model int

// The motion models.
const (
	Trackball Model = iota // circles a point
	Drive                  // follows the ground
	Fly                    // goes where it looks
)

// String returns the model's name in lower case.
func (m Model) String() string { return [...]string{"trackball", "drive", "fly"}[m] }

// Input is what the user did during one step.
type Input struct {
	// Move holds the keys for right, forward and up, each from -1 to 1.
	Move mgl64.Vec3
	Fast bool
	// Turn and Pan are drags, rightward and downward, in heights of the picture.
	Turn, Pan mgl64.Vec2
	// Held is true while the button that turns is down.
	Held bool
	// Zoom counts notches of the wheel, away from the user.
	Zoom float64
}

// A Pose is the place of a camera that does not roll.
type Pose struct {
	Eye mgl64.Vec3
	// Heading turns left from +Y, and Pitch upward, in degrees.
	Heading, Pitch float64
	// Distance is from the eye to the point that a trackball circles.
	Distance float64
	// Up is the direction that Heading turns about, on a round world. Zero means +Z.
	Up mgl64.Vec3
}

// LookAt returns the pose at eye that faces and circles at.
func LookAt(eye, at mgl64.Vec3) Pose {
	d := at.Sub(eye)
	if d.Len() == 0 {
		return Pose{Eye: eye, Distance: 1}
	}
	return Pose{
		Eye: eye, Distance: d.Len(),
		Heading: mgl64.RadToDeg(math.Atan2(-d[0], d[1])), Pitch: mgl64.RadToDeg(math.Atan2(d[2], math.Hypot(d[0], d[1]))),
	}
}

// Axes returns the rotation whose columns point right, forward and up.
func (p Pose) Axes() mgl64.Mat3 {
	return p.tilt().Mul3(mgl64.Rotate3DZ(mgl64.DegToRad(p.Heading))).Mul3(mgl64.Rotate3DX(mgl64.DegToRad(p.Pitch)))
}

// At returns the point that p circles.
func (p Pose) At() mgl64.Vec3 { return p.Eye.Add(p.Axes().Col(1).Mul(p.Distance)) }

// around returns p with its eye moved so that it circles at.
func (p Pose) around(at mgl64.Vec3) Pose {
	p.Eye = at.Sub(p.Axes().Col(1).Mul(p.Distance))
	return p
}

func (p *Pose) turn(heading, pitch float64) {
	p.Heading = math.Remainder(p.Heading+heading, 360)
	p.Pitch = mgl64.Clamp(p.Pitch+pitch, -90, 90)
}

// A Rig is a camera in motion.
type Rig struct {
	Pose
	Model Model
	// FOV is the vertical field of view in degrees, by which drags are scaled.
	FOV float64
	// Hit returns the first point of the scene on a segment, and the normal there.
	Hit func(pr.Segment) (point, normal mgl64.Vec3, ok bool)
	// Globe, if set, gives the shape of the world around a point.
	Globe func(mgl64.Vec3) pr.Globe
	// Collide makes drive and fly stop at walls.
	Collide bool

	size   float64 // the radius of the scene
	floor  float64 // the height of the ground where there is none
	height float64 // of a driver's eye
	pace   float64 // doublings of the top speed
	// altitude is the height above the ground of a flyer over a globe.
	altitude float64

	move    mgl64.Vec3 // Input.Move, smoothed
	zoom    float64    // notches still to be applied
	spin    mgl64.Vec2 // heights of the picture a second
	goal    Pose
	gliding bool
}

const (
	longestStep = 1.0 / 120 // seconds; longer steps are divided
	longestGap  = 0.5       // seconds; after a stall the camera does not leap
	inertia     = 0.12      // seconds for a speed to get most of the way to its target
	coasting    = 0.3       // the same for a trackball that was let go
	fast        = 4         // the gain of Input.Fast
	still       = 1e-3      // the share of full speed that counts as none
)

// Fit scales speeds and heights to a scene. A person's height is assumed, in
// metres, unless the scene is too small to walk in.
func (r *Rig) Fit(scene pr.Box) {
	r.size, r.floor, r.pace = 1, 0, 0
	if radius := scene.Sphere().Radius; radius > 0 {
		r.size = radius
		r.floor = scene.Min[2]
	}
	if r.isRound() {
		r.size = min(r.size, largestScene)
	}
	r.height = min(1.7, r.size/6)
}

// Stop ends all movement.
func (r *Rig) Stop() {
	r.move = mgl64.Vec3{}
	r.zoom = 0
	r.spin = mgl64.Vec2{}
	r.gliding = false
}

// GlideTo starts a smooth move to p, which any input ends.
func (r *Rig) GlideTo(p Pose) {
	r.Stop()
	r.goal = p
	r.gliding = true
}

// SetModel changes the model. A driver comes down to the ground and looks ahead.
func (r *Rig) SetModel(m Model) {
	r.Stop()
	r.Model = m
	if m == Drive {
		goal := r.Pose
		goal.Pitch = 0
		goal.Eye = r.Eye.Add(r.globe(r.Eye).Up(r.Eye).Mul(r.height - r.aboveGround(r.Eye)))
		if r.isRound() {
			goal.Up = r.upAt(goal.Eye)
		}
		r.GlideTo(goal)
	}
}

// Step applies dt seconds of input, and reports whether the camera moved.
func (r *Rig) Step(in Input, dt float64) bool {
	before := r.Pose
	dt = min(dt, longestGap)
	if in != (Input{Held: in.Held, Fast: in.Fast}) {
		r.gliding = false
	}
	if r.Model == Trackball {
		r.dragBall(in, dt)
	} else {
		r.look(in)
	}
	if in.Fast {
		in.Move = in.Move.Mul(fast)
	}
	if r.Model == Fly && r.isRound() && (in.Move != mgl64.Vec3{} || r.move != mgl64.Vec3{}) {
		r.altitude = r.aboveGround(r.Eye)
	}
	steps := math.Ceil(dt / longestStep)
	for range int(steps) {
		r.advance(in, dt/steps)
		if r.Pose != before {
			r.level()
		}
	}
	return r.Pose != before
}

func (r *Rig) advance(in Input, dt float64) {
	if r.gliding {
		r.glide(dt)
		return
	}
	var moved mgl64.Vec3
	for i := range moved {
		moved[i] = ease(&r.move[i], in.Move[i], inertia, dt)
	}
	switch r.Model {
	case Trackball:
		r.rollBall(moved, in.Held, dt)
	case Drive:
		r.drive(moved, dt)
	case Fly:
		r.fly(moved)
	}
}

// ease moves *v toward target for dt seconds, exponentially with the time
// constant lag, and returns its integral over that time.
func ease(v *float64, target, lag, dt float64) float64 {
	gap := *v - target
	if math.Abs(gap) < still {
		*v = target
		return target * dt
	}
	left := math.Exp(-dt / lag)
	*v = target + gap*left
	return target*dt + gap*lag*(1-left)
}

func (r *Rig) glide(dt float64) {
	share := 1 - math.Exp(-dt/inertia)
	at := r.At()
	shift := r.goal.At().Sub(r.At())
	heading := math.Remainder(r.goal.Heading-r.Heading, 360)
	pitch := r.goal.Pitch - r.Pitch
	distance := r.goal.Distance - r.Distance
	if (shift.Len()+math.Abs(distance))/r.goal.Distance+mgl64.DegToRad(math.Hypot(heading, pitch)) < still {
		r.Pose = r.goal
		r.gliding = false
		return
	}
	r.turn(heading*share, pitch*share)
	r.Distance += distance * share
	r.Pose = r.around(at.Add(shift.Mul(share)))
}
