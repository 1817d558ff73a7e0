package pf

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Lens is a calibrated camera that distorts, by one of OpenCV's models. Set
// [Channel.Lens] to see through it. It never changes, so channels may share one, and then
// also share the table that it keeps for resampling.
//
// Its coordinates are those of a [Pinhole]: x right, y down and z forward.
type Lens struct {
	pinhole Pinhole
	fisheye bool

	// Both models take a direction to a point q of an ideal picture, and move that to
	//
	//	q · numerator(r²) / denominator(r²) + tangential terms,  where r = |q|.
	//
	// q is (x/z, y/z), or for a fisheye has the angle from the axis as its length. The
	// polynomials start with 1, and these are their other coefficients.
	numerator, denominator [4]float64
	p1, p2                 float64
	// reach is the r beyond which the model turns back on itself, and means nothing.
	reach float64

	mu   sync.Mutex
	maps []*lensMap // for the latest sizes of picture
}

// NewLens returns a lens with OpenCV's radial-tangential model, which ROS calls plumb_bob
// or rational_polynomial. The coefficients are k1, k2, p1, p2, k3, k4, k5 and k6, of which
// any that are left out are zero.
func NewLens(p Pinhole, coefficients ...float64) (*Lens, error) {
	var k [8]float64
	if err := takeCoefficients(k[:], coefficients, p); err != nil {
		return nil, err
	}
	l := &Lens{pinhole: p, p1: k[2], p2: k[3]}
	l.numerator = [4]float64{k[0], k[1], k[4]}
	l.denominator = [4]float64{k[5], k[6], k[7]}
	l.findReach()
	return l, nil
}

// NewFisheyeLens returns a lens with OpenCV's fisheye model, which ROS calls equidistant.
// The coefficients are k1, k2, k3 and k4, of which any that are left out are zero. It may
// see more than half of all directions.
func NewFisheyeLens(p Pinhole, coefficients ...float64) (*Lens, error) {
	l := &Lens{pinhole: p, fisheye: true}
	if err := takeCoefficients(l.numerator[:], coefficients, p); err != nil {
		return nil, err
	}
	l.findReach()
	return l, nil
}

// takeCoefficients checks a calibration, and copies its coefficients to dst.
func takeCoefficients(dst, coefficients []float64, p Pinhole) error {
	n := copy(dst, coefficients)
	switch {
	case !(p.Fx > 0 && p.Fy > 0 && finite(p.Fx+p.Fy+p.Cx+p.Cy)):
		return fmt.Errorf("a lens needs positive focal lengths and a finite centre, not %+v", p)
	case min(p.Width, p.Height) < 1 || max(p.Width, p.Height) > pr.MaxImageSize:
		return fmt.Errorf("a lens's picture is %dx%d; each side must be from 1 to %d", p.Width, p.Height, pr.MaxImageSize)
	case slices.ContainsFunc(coefficients, func(k float64) bool { return !finite(k) }):
		return fmt.Errorf("a lens's coefficients %v are not finite", coefficients)
	case slices.ContainsFunc(coefficients[n:], func(k float64) bool { return k != 0 }):
		return fmt.Errorf("this model of lens has %d coefficients, not %d", len(dst), len(coefficients))
	}
	return nil
}

// findReach goes out from the axis, by small angles, until the radius stops growing.
func (l *Lens) findReach() {
	const steps = 4096
	distorted := 0.0
	for i := 1; i < steps; i++ {
		r := math.Pi * float64(i) / steps
		if !l.fisheye {
			r = math.Tan(r / 2)
		}
		next := r * l.radial(r*r)
		if !(next > distorted) {
			return
		}
		distorted = next
		l.reach = r
	}
}

func (l *Lens) radial(r2 float64) float64 {
	polynomial := func(k *[4]float64) float64 { return 1 + r2*(k[0]+r2*(k[1]+r2*(k[2]+r2*k[3]))) }
	return polynomial(&l.numerator) / polynomial(&l.denominator)
}

func (l *Lens) distort(q mgl64.Vec2) mgl64.Vec2 {
	x, y := q.Elem()
	r2 := x*x + y*y
	radial := l.radial(r2)
	return mgl64.Vec2{
		x*radial + 2*l.p1*x*y + l.p2*(r2+2*x*x),
		y*radial + 2*l.p2*x*y + l.p1*(r2+2*y*y),
	}
}

// undistort inverts distort by Newton's method, with each step shortened until it gains
// something and stays within the lens's reach.
func (l *Lens) undistort(goal mgl64.Vec2) (q mgl64.Vec2, ok bool) {
	const (
		mostSteps    = 40
		mostHalvings = 12
		tolerance    = 1e-10
		h            = 1e-7 // for derivatives by differences
	)
	var at mgl64.Vec2 // distort(q)
	for range mostSteps {
		miss := goal.Sub(at)
		if miss.LenSqr() < tolerance*tolerance {
			return q, true
		}
		alongX := l.distort(q.Add(mgl64.Vec2{h, 0})).Sub(at).Mul(1 / h)
		alongY := l.distort(q.Add(mgl64.Vec2{0, h})).Sub(at).Mul(1 / h)
		step := mgl64.Mat2FromCols(alongX, alongY).Inv().Mul2x1(miss)
		for halvings := 0; ; halvings++ {
			if halvings == mostHalvings {
				return q, false
			}
			next := q.Add(step)
			at = l.distort(next)
			if next.LenSqr() <= l.reach*l.reach && goal.Sub(at).LenSqr() < miss.LenSqr() {
				q = next
				break
			}
			step = step.Mul(0.5)
		}
	}
	return q, false
}

// Project returns the pixel at which a point in the camera's coordinates appears, as
// OpenCV's projectPoints does. That may be outside the picture. It fails for a direction
// that the model does not cover.
func (l *Lens) Project(p mgl64.Vec3) (pixel mgl64.Vec2, ok bool) {
	q := p.Vec2()
	switch aside := math.Sqrt(q.LenSqr()); {
	case l.fisheye && aside > 0:
		q = q.Mul(math.Atan2(aside, p[2]) / aside)
	case p[2] > 0:
		q = q.Mul(1 / p[2])
	default:
		return pixel, false
	}
	d, c := l.distort(q), &l.pinhole
	return mgl64.Vec2{c.Fx*d[0] + c.Cx, c.Fy*d[1] + c.Cy}, q.LenSqr() <= l.reach*l.reach
}

// Ray returns the unit direction that is seen at a pixel. It fails where there is none, as
// in the corners of some fisheyes.
func (l *Lens) Ray(pixel mgl64.Vec2) (direction mgl64.Vec3, ok bool) {
	c := &l.pinhole
	q, ok := l.undistort(mgl64.Vec2{(pixel[0] - c.Cx) / c.Fx, (pixel[1] - c.Cy) / c.Fy})
	if !ok {
		return direction, false
	}
	if angle := math.Sqrt(q.LenSqr()); l.fisheye && angle > 0 {
		sin, cos := math.Sincos(angle)
		return q.Mul(sin / angle).Vec3(cos), true
	}
	return q.Vec3(1).Normalize(), true
}

// place is like Project, for a picture that runs from (0, 0) at its top left corner to (1, 1).
func (l *Lens) place(p mgl64.Vec3) (u, v float64, ok bool) {
	pixel, ok := l.Project(p)
	return (pixel[0] + 0.5) / float64(l.pinhole.Width), (pixel[1] + 0.5) / float64(l.pinhole.Height), ok
}

// rayAt is the inverse of place.
func (l *Lens) rayAt(u, v float64) (mgl64.Vec3, bool) {
	return l.Ray(mgl64.Vec2{u*float64(l.pinhole.Width) - 0.5, v*float64(l.pinhole.Height) - 0.5})
}

// sightLine returns the segment through a place in the picture, for a lens that is placed as
// cam is, in a scene with that box.
func (l *Lens) sightLine(u, v float64, cam pr.Camera, box pr.Box) (pr.Segment, bool) {
	ray, ok := l.rayAt(u, v)
	direction := opticalAxes(&cam).Mul3x1(ray)
	fitDepthAllRound(&cam, box)
	return pr.Segment{From: cam.Eye.Add(direction.Mul(cam.Frustum.Near)), To: cam.Eye.Add(direction.Mul(cam.Frustum.Far))}, ok
}

// fitDepthAllRound is like fitDepth, but cuts nothing from box in any direction.
func fitDepthAllRound(cam *pr.Camera, box pr.Box) {
	if !box.Empty() {
		radius := box.Center().Sub(cam.Eye).Len() + box.Size().Len()/2
		reach := mgl64.Vec3{radius, radius, radius}
		box = pr.Box{Min: cam.Eye.Sub(reach), Max: cam.Eye.Add(reach)}
	}
	fitDepth(cam, box)
}

// opticalAxes returns the directions in the world of a camera's x, y and z, as OpenCV has
// them: right, down and forward.
func opticalAxes(cam *pr.Camera) mgl64.Mat3 {
	return mgl64.Mat3FromCols(cam.Axes.Col(0), cam.Axes.Col(2).Mul(-1), cam.Axes.Col(1))
}
