package pf

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// SetView puts the eye at a point, facing as [HPR] says.
func (c *Channel) SetView(eye mgl64.Vec3, heading, pitch, roll float64) {
	c.Camera.Eye = eye
	c.Camera.Axes = HPR(heading, pitch, roll)
}

// LookAt puts the eye at one point, facing another, with +Z upward.
func (c *Channel) LookAt(eye, at mgl64.Vec3) { c.Camera = pr.LookAt(eye, at, c.Camera.Frustum) }

// Frame moves the eye, without turning it, to where s just fits the picture. It
// also sets OrthoHeight, if that is in use.
func (c *Channel) Frame(s pr.Sphere) {
	if s.Empty() {
		return
	}
	radius := cmp.Or(s.Radius, 1)
	r := c.Resolved()
	f := r.frustum()
	half := min(f.Right-f.Left, f.Top-f.Bottom) / 2
	distance := radius * math.Hypot(1, half) / half
	if f.Ortho {
		c.OrthoHeight *= radius / half
		distance = 2 * radius
	}
	c.Camera.Eye = s.Center.Sub(c.axes().Col(1).Mul(distance))
}

// A Pinhole is a camera's intrinsics, as OpenCV gives them. A point (x, y, z) in
// the camera's coordinates appears at (Fx·x/z + Cx, Fy·y/z + Cy), where (0, 0)
// is the centre of the top left pixel. So a centred camera has
// Cx = (Width-1)/2.
type Pinhole struct {
	Fx, Fy, Cx, Cy float64
	Width, Height  int
}

// SetPinhole sets the sides of the frustum, so that p's picture fills the viewport.
func (c *Channel) SetPinhole(p Pinhole) {
	f := &c.Camera.Frustum
	f.Left = -(p.Cx + 0.5) / p.Fx
	f.Right = (float64(p.Width) - p.Cx - 0.5) / p.Fx
	f.Top = (p.Cy + 0.5) / p.Fy
	f.Bottom = -(float64(p.Height) - p.Cy - 0.5) / p.Fy
	f.Ortho = false
}

// SetOpenCVPose places the camera by its extrinsics: a world point p is at
// r·p + t in camera coordinates, where x is right, y down and z forward.
func (c *Channel) SetOpenCVPose(r mgl64.Mat3, t mgl64.Vec3) {
	c.Camera.Eye = r.Transpose().Mul3x1(t).Mul(-1)
	c.Camera.Axes = mgl64.Mat3FromCols(r.Row(0), r.Row(2), r.Row(1).Mul(-1))
}

// FinalCamera returns the camera that a frame would have if it were captured
// now: with shared attributes and offsets applied, and nothing left at zero.
func (c *Channel) FinalCamera() pr.Camera {
	r := c.Resolved()
	cam, box := r.camera(), pr.EmptyBox()
	if r.Scene != nil {
		box = r.Scene.current().box
	}
	fitDepth(&cam, box)
	return cam
}

// Project returns where a point of the world appears in the frame, in pixels from its
// top left corner as for [Channel.Pick], and its depth along the line of sight. It
// reports whether that is in the viewport and in front of the eye; whether something
// hides it is for [Snapshot.LineOfSight] to say.
func (c *Channel) Project(p mgl64.Vec3) (x, y, depth float64, inView bool) {
	r := c.Resolved()
	cam, viewport := r.camera(), r.viewport()
	u, v, depth := project(&cam, p)
	inView = depth > 0
	if r.Lens != nil {
		u, v, inView = r.Lens.place(opticalAxes(&cam).Transpose().Mul3x1(p.Sub(cam.Eye)))
	}
	x = float64(viewport.Min.X) + u*float64(viewport.Dx())
	y = float64(viewport.Min.Y) + v*float64(viewport.Dy())
	return x, y, depth, inView && u >= 0 && u <= 1 && v >= 0 && v <= 1
}

// Unproject is the inverse of Project. With a value of [pr.Frame.Depth], it returns the
// point of the surface that is seen at (x, y).
func (c *Channel) Unproject(x, y, depth float64) mgl64.Vec3 {
	r := c.Resolved()
	viewport := r.viewport()
	u := (x - float64(viewport.Min.X)) / float64(viewport.Dx())
	v := (y - float64(viewport.Min.Y)) / float64(viewport.Dy())
	cam := r.camera()
	if r.Lens != nil {
		ray, _ := r.Lens.rayAt(u, v) // where there is none, the point is not finite
		return cam.Eye.Add(opticalAxes(&cam).Mul3x1(ray.Mul(depth / ray[2])))
	}
	return cam.Point(u, v, depth)
}

// project is the inverse of [pr.Camera.Point].
func project(cam *pr.Camera, p mgl64.Vec3) (u, v, depth float64) {
	local := cam.Axes.Transpose().Mul3x1(p.Sub(cam.Eye))
	right, depth, up := local.Elem()
	f := &cam.Frustum
	if !f.Ortho {
		right /= depth
		up /= depth
	}
	return (right - f.Left) / (f.Right - f.Left), (f.Top - up) / (f.Top - f.Bottom), depth
}

func (c *Channel) axes() mgl64.Mat3 {
	if c.Camera.Axes == (mgl64.Mat3{}) {
		return mgl64.Ident3()
	}
	return c.Camera.Axes
}

func (c *Channel) frustum() pr.Frustum {
	f := c.Camera.Frustum
	if f.Left != 0 || f.Right != 0 || f.Bottom != 0 || f.Top != 0 {
		return f
	}
	if c.PixelUnits {
		size := c.viewport().Size()
		return pr.Frustum{Right: float64(size.X), Top: float64(size.Y), Near: f.Near, Far: f.Far, Ortho: true}
	}
	aspect := 1.0
	if v := c.viewport(); !v.Empty() {
		aspect = float64(v.Dx()) / float64(v.Dy())
	}
	if c.OrthoHeight != 0 {
		return pr.Orthographic(c.OrthoHeight, aspect, f.Near, f.Far)
	}
	return pr.Perspective(cmp.Or(c.FOV, 45), aspect, f.Near, f.Far)
}

// camera returns a resolved channel's camera, before near and far are fitted.
func (c *Channel) camera() pr.Camera {
	axes := c.axes()
	cam := pr.Camera{
		Eye:     c.Camera.Eye.Add(axes.Mul3x1(c.Offset)),
		Axes:    axes.Mul3(HPR(c.OffsetHPR.Elem())),
		Frustum: c.frustum(),
	}
	if c.Mirror {
		cam.Axes.SetCol(0, cam.Axes.Col(0).Mul(-1))
		cam.Frustum.Left, cam.Frustum.Right = -cam.Frustum.Right, -cam.Frustum.Left
	}
	return cam
}

// fitDepth sets the near and far distances that are zero, so as to cut nothing
// from box that is in front of the eye.
func fitDepth(cam *pr.Camera, box pr.Box) {
	near, far := 0.0, 1.0
	if !box.Empty() {
		forward := cam.Axes.Col(1)
		half := box.Size().Mul(0.5)
		mid := forward.Dot(box.Center().Sub(cam.Eye))
		reach := math.Abs(forward[0])*half[0] + math.Abs(forward[1])*half[1] + math.Abs(forward[2])*half[2]
		reach += (half.Len() + math.Abs(mid)) / 64 // room for rounding and decals
		if mid+reach > 0 {
			near = max(0, mid-reach)
			far = mid + reach
		}
	}
	f := &cam.Frustum
	if f.Far == 0 {
		f.Far = far
		if far <= f.Near {
			f.Far = 2 * f.Near
		}
	}
	if f.Near != 0 {
		return
	}
	if near >= f.Far {
		near = 0
	}
	f.Near = near
	if !f.Ortho {
		// Depth is a reversed float, so a very small near distance costs nothing.
		f.Near = max(near, min(min(far, f.Far)*1e-5, 0.01))
	}
}
