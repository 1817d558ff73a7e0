package pr

import (
	"errors"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// A Frustum is the shape of a viewing volume.
type Frustum struct {
	// Left, Right, Bottom and Top are the sides of the picture, measured from
	// the line of sight at a distance of one unit.
	Left, Right, Bottom, Top float64
	// Near and Far are distances along the line of sight. A perspective
	// frustum needs a positive Near, and may have an infinite Far.
	Near, Far float64
	// Ortho makes the sides parallel.
	Ortho bool
}

// Perspective returns a symmetric frustum with a vertical field of view of fov
// degrees, for a picture that is aspect times as wide as it is high.
func Perspective(fov, aspect, near, far float64) Frustum {
	t := math.Tan(mgl64.DegToRad(fov) / 2)
	return Frustum{-t * aspect, t * aspect, -t, t, near, far, false}
}

// Orthographic returns a symmetric box of the given height in world units.
func Orthographic(height, aspect, near, far float64) Frustum {
	t := height / 2
	return Frustum{-t * aspect, t * aspect, -t, t, near, far, true}
}

// A Camera is a frustum placed in the world.
type Camera struct {
	Eye mgl64.Vec3
	// Axes is a rotation whose columns point right, forward and up. The
	// identity looks along +Y. With a reflection, such as the first column negated,
	// the picture is a mirror image.
	Axes    mgl64.Mat3
	Frustum Frustum
}

// LookAt returns a camera at eye that faces at, with +Z upward in its picture.
// Looking straight down, +Y is upward instead.
func LookAt(eye, at mgl64.Vec3, f Frustum) Camera {
	forward := at.Sub(eye)
	if forward.Len() == 0 {
		return Camera{eye, mgl64.Ident3(), f}
	}
	forward = forward.Normalize()
	right := mgl64.Vec3{1, 0, 0}
	if level := math.Hypot(forward[0], forward[1]); level > 1e-12 {
		right = mgl64.Vec3{forward[1] / level, -forward[0] / level, 0}
	}
	return Camera{eye, mgl64.Mat3FromCols(right, forward, right.Cross(forward)), f}
}

// Validate reports why nothing can be seen through c, or nil.
func (c Camera) Validate() error {
	f := c.Frustum
	sum := c.Eye[0] + c.Eye[1] + c.Eye[2] + f.Left + f.Right + f.Bottom + f.Top + f.Near
	switch {
	case math.IsNaN(sum) || math.IsInf(sum, 0):
		return fmt.Errorf("camera is not finite: eye %v, frustum %+v", c.Eye, f)
	case !(math.Abs(math.Abs(c.Axes.Det())-1) < 1e-3):
		return errors.New("camera axes are not a rotation or a reflection")
	case f.Left >= f.Right || f.Bottom >= f.Top:
		return fmt.Errorf("camera frustum has no area: left %g, right %g, bottom %g, top %g", f.Left, f.Right, f.Bottom, f.Top)
	case !f.Ortho && f.Near <= 0:
		return fmt.Errorf("near distance %g is not positive", f.Near)
	case !(f.Near < f.Far):
		return fmt.Errorf("near distance %g is not less than far distance %g", f.Near, f.Far)
	case f.Ortho && math.IsInf(f.Far, 0):
		return errors.New("an orthographic camera needs a finite far distance")
	}
	return nil
}

// Mirrored reports whether c's picture is a mirror image, in which front faces wind clockwise.
func (c Camera) Mirrored() bool { return c.Axes.Det() < 0 }

// Planes returns the left, right, bottom, top, near and far sides of c's
// viewing volume in world coordinates, facing inward.
func (c Camera) Planes() [6]Plane {
	plane := func(x, y, z, d float64) Plane {
		n := c.Axes.Mul3x1(mgl64.Vec3{x, y, z}.Normalize())
		return Plane{n, n.Dot(c.Eye) + d}
	}
	f := c.Frustum
	near, far := plane(0, 1, 0, f.Near), plane(0, -1, 0, -f.Far)
	if f.Ortho {
		return [6]Plane{plane(1, 0, 0, f.Left), plane(-1, 0, 0, -f.Right), plane(0, 0, 1, f.Bottom), plane(0, 0, -1, -f.Top), near, far}
	}
	return [6]Plane{plane(1, -f.Left, 0, 0), plane(-1, f.Right, 0, 0), plane(0, -f.Bottom, 1, 0), plane(0, f.Top, -1, 0), near, far}
}

// Point returns the world point that appears at (x, y) in the picture, depth
// units along the line of sight. The picture runs from (0, 0) at its top left
// corner to (1, 1).
func (c Camera) Point(x, y, depth float64) mgl64.Vec3 {
	f, spread := c.Frustum, depth
	if f.Ortho {
		spread = 1
	}
	local := mgl64.Vec3{(f.Left + x*(f.Right-f.Left)) * spread, depth, (f.Top + y*(f.Bottom-f.Top)) * spread}
	return c.Eye.Add(c.Axes.Mul3x1(local))
}
