package raster

import (
	"image"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// guardBand is how far from the middle of the picture, in pixels, a vertex may lie
// without being clipped. It is as large as 32-bit edge functions allow: see edgeLimit.
const guardBand = 16000

// A Projection is a camera and the size of its picture.
type Projection struct {
	Size image.Point
	// Matrix applies to points relative to the eye, on the world's axes.
	Matrix Matrix
	Ortho  bool
	// Forward is the line of sight.
	Forward mgl32.Vec3
	// Near and Far are the depths of the near and far planes. Depth is the
	// reciprocal of distance or, if Ortho is set, the distance short of Far.
	Near, Far float32
	// NearDistance and FarDistance are the distances of those planes.
	NearDistance, FarDistance float32
	// OrthoMask is Ortho as kernels read it: all ones or zero.
	OrthoMask int32
	// The ray through the point (x, y) of the picture starts at v[0]*x + v[1]*y + v[2]
	// where v is Origins, and likewise advances by Directions for each unit of distance.
	Origins, Directions [3]mgl32.Vec3

	camera pr.Camera
	eye    mgl32.Vec3 // relative to the origin given to Set
	// planes are the near plane, the four sides of the guard band, then the user's. A point
	// is inside where their product with its clip coordinates is not negative. The far
	// plane needs no clipping, as the buffer is cleared to its depth.
	planes     [fixedPlanes + pr.MaxClipPlanes]mgl32.Vec4
	planeCount int32
}

// fixedPlanes is the number of clipping planes that come before the user's.
const fixedPlanes = 5

// Set makes p the projection of c, for points that are given relative to origin.
func (p *Projection) Set(c pr.Camera, origin mgl64.Vec3, size image.Point, clip []pr.Plane) {
	// Each of these rows gives a point's coordinate along one of the camera's axes.
	along := func(i int) mgl64.Vec4 {
		axis := c.Axes.Col(i)
		return axis.Vec4(axis.Dot(origin.Sub(c.Eye)))
	}
	right, forward, up := along(0), along(1), along(2)
	one := mgl64.Vec4{0, 0, 0, 1}

	f := c.Frustum
	z, w := one, forward
	near, far := 1/f.Near, 1/f.Far
	if f.Ortho {
		z, w = one.Mul(f.Far).Sub(forward), one
		near, far = f.Far-f.Near, 0
	}
	// right/w runs from Left to Right across the picture, and up/w from Top to Bottom.
	x := right.Sub(w.Mul(f.Left)).Mul(float64(size.X) / (f.Right - f.Left))
	y := w.Mul(f.Top).Sub(up).Mul(float64(size.Y) / (f.Top - f.Bottom))

	*p = Projection{
		Size:         size,
		Matrix:       Matrix{narrow(x), narrow(y), narrow(z), narrow(w)},
		Ortho:        f.Ortho,
		Forward:      narrow(forward).Vec3(),
		Near:         float32(near),
		Far:          float32(far),
		NearDistance: float32(f.Near),
		FarDistance:  float32(f.Far),
		camera:       c,
		eye:          narrow(c.Eye.Sub(origin).Vec4(1)).Vec3(),
		planeCount:   int32(fixedPlanes + len(clip)),
	}
	if f.Ortho {
		p.OrthoMask = -1
	}
	p.setRays()

	midX, midY := float32(size.X/2), float32(size.Y/2)
	copy(p.planes[:], []mgl32.Vec4{
		{0, 0, -1, p.Near},           // Z/W ≤ Near
		{1, 0, 0, guardBand - midX},  // X/W ≥ midX - guardBand
		{-1, 0, 0, guardBand + midX}, // X/W ≤ midX + guardBand
		{0, 1, 0, guardBand - midY},
		{0, -1, 0, guardBand + midY},
	})
	for i, plane := range clip {
		inWorld := plane.N.Vec4(plane.Dist(origin))
		p.planes[fixedPlanes+i] = narrow(weightsOf(inWorld, x, y, z, w))
	}
}

// weightsOf returns the weights with which x, y, z and w add up to sum, by Cramer's rule.
func weightsOf(sum, x, y, z, w mgl64.Vec4) mgl64.Vec4 {
	det := func(a, b, c, d mgl64.Vec4) float64 { return mgl64.Mat4FromCols(a, b, c, d).Det() }
	weights := mgl64.Vec4{det(sum, y, z, w), det(x, sum, z, w), det(x, y, sum, w), det(x, y, z, sum)}
	return weights.Mul(1 / det(x, y, z, w))
}

// setRays sets Origins and Directions. From pixel to pixel, an orthographic camera's
// rays differ in their origins, and a perspective camera's in their directions.
func (p *Projection) setRays() {
	f := p.camera.Frustum
	right := func(k float64) mgl32.Vec3 { return narrow(p.camera.Axes.Col(0).Mul(k).Vec4(0)).Vec3() }
	up := func(k float64) mgl32.Vec3 { return narrow(p.camera.Axes.Col(2).Mul(k).Vec4(0)).Vec3() }
	spread := [3]mgl32.Vec3{
		right((f.Right - f.Left) / float64(p.Size.X)),
		up((f.Bottom - f.Top) / float64(p.Size.Y)),
		right(f.Left).Add(up(f.Top)),
	}
	if f.Ortho {
		p.Origins = spread
	} else {
		p.Directions = spread
	}
	p.Origins[2] = p.Origins[2].Add(p.eye)
	p.Directions[2] = p.Directions[2].Add(p.Forward)
}

// Ray returns the ray through a point of the picture.
func (p *Projection) Ray(x, y float32) (origin, direction mgl32.Vec3) {
	at := func(v *[3]mgl32.Vec3) mgl32.Vec3 { return v[0].Mul(x).Add(v[1].Mul(y)).Add(v[2]) }
	return at(&p.Origins), at(&p.Directions)
}

// Distance returns how far along the line of sight a sample of depth z lies.
func (p *Projection) Distance(z float32) float32 {
	if p.Ortho {
		return float32(p.camera.Frustum.Far - float64(z))
	}
	return 1 / z
}

// PixelsPerUnit returns the height on screen of one world unit at clip
// coordinate w.
func (p *Projection) PixelsPerUnit(w float32) float32 {
	f := &p.camera.Frustum
	return float32(float64(p.Size.Y)/(f.Top-f.Bottom)) / w
}

// EyeFor returns the eye in the coordinates that a transforms from: a point if w
// is 1, and the direction toward it if w is 0.
func (p *Projection) EyeFor(a *Affine) (eye mgl32.Vec3, w float32) {
	if p.Ortho {
		return a.Solve(p.Forward.Mul(-1), 0), 0
	}
	return a.Solve(p.eye, 1), 1
}

// Widen returns the frustum f of a picture of the given size, with a margin of that many
// pixels added on each side.
func Widen(f pr.Frustum, size image.Point, margin int) pr.Frustum {
	across := (f.Right - f.Left) * float64(margin) / float64(size.X)
	up := (f.Top - f.Bottom) * float64(margin) / float64(size.Y)
	f.Left -= across
	f.Right += across
	f.Bottom -= up
	f.Top += up
	return f
}
