package motion

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// On a round world, in metres:
const (
	// largestScene is the most that speeds and heights are scaled to. The fly model's
	// speed follows the height instead.
	largestScene = 30e3
	// farthestOrbit is how far a trackball may back away, however small the scene.
	farthestOrbit = 1e8
	// greatestRelief is how far above or below the surface the ground may be.
	greatestRelief = 12e3
)

// up returns the direction that p's heading turns about.
func (p Pose) up() mgl64.Vec3 {
	if p.Up == (mgl64.Vec3{}) {
		return mgl64.Vec3{0, 0, 1}
	}
	return p.Up
}

// tilt returns the least rotation that takes +Z to p's up.
func (p Pose) tilt() mgl64.Mat3 {
	x, y, z := p.up().Elem()
	if z < -1+1e-9 {
		return mgl64.Rotate3DX(math.Pi)
	}
	// Rodrigues's formula, about the axis (-y, x, 0).
	k := 1 / (1 + z)
	return mgl64.Mat3{1 - k*x*x, -k * x * y, -x, -k * x * y, 1 - k*y*y, -y, x, y, z}
}

// globe returns the shape of the world around a point.
func (r *Rig) globe(p mgl64.Vec3) pr.Globe {
	if r.Globe == nil {
		return pr.Globe{}
	}
	return r.Globe(p)
}

func (r *Rig) isRound() bool { return r.globe(mgl64.Vec3{}).Radius > 0 }

// LookAt is like the function [LookAt], and is level on the rig's world.
func (r *Rig) LookAt(eye, at mgl64.Vec3) Pose {
	if !r.isRound() {
		return LookAt(eye, at)
	}
	pivot := eye
	if r.Model == Trackball {
		pivot = at
	}
	up := r.upAt(pivot)
	p := LookAt(mgl64.Vec3{}, Pose{Up: up}.tilt().Transpose().Mul3x1(at.Sub(eye)))
	p.Eye, p.Up = eye, up
	return p
}

// upAt returns the direction up at a point. Deep inside a globe, where a trackball turns the
// whole of it, that stays as it is.
func (r *Rig) upAt(p mgl64.Vec3) mgl64.Vec3 {
	globe := r.globe(p)
	if globe.Height(p) < -globe.Radius/2 {
		return r.up()
	}
	return globe.Up(p)
}

// level keeps the heading and pitch true to the ground as the camera moves over a globe:
// at the point that a trackball circles, and otherwise at the eye.
func (r *Rig) level() {
	switch at := r.At(); {
	case !r.isRound():
	case r.Model == Trackball || r.gliding:
		r.Up = r.upAt(at)
		r.Pose = r.around(at)
	default:
		r.Up = r.upAt(r.Eye)
	}
}

// clearanceOnGlobe returns the height of p over the ground or, if there is none, the globe.
// Ground that is above p counts if there is none below: finer tiles may have raised it.
func (r *Rig) clearanceOnGlobe(p mgl64.Vec3) float64 {
	globe := r.globe(p)
	up, height := globe.Up(p), globe.Height(p)
	for _, end := range [...]float64{min(-greatestRelief-height, 0), max(greatestRelief-height, 0)} {
		if point, _, ok := r.Hit(pr.Segment{From: p, To: p.Add(up.Mul(end))}); ok {
			return p.Sub(point).Dot(up)
		}
	}
	return height
}
