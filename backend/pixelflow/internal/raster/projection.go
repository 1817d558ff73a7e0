package raster

import (
	"image"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// guardBand is how far from the middle of the picture, in pixels, a vertex may
// lie without being clipped. It keeps edge functions within 32 bits.
const guardBand = 16000

// A Matrix maps points to clip coordinates (X, Y, Z, W), a row for each. X/W and
// Y/W are pixels from the picture's top left corner, and Z/W is the depth.
type Matrix [4]mgl32.Vec4

// An Affine is the top three rows of an affine transform.
type Affine [3]mgl32.Vec4

// Relative returns m, or the identity if m is nil, followed by the shift that
// puts eye at the origin. Only then is it narrowed, so that precision depends on
// distance from the eye rather than from the origin.
func Relative(m *mgl64.Mat4, eye *mgl64.Vec3) (a Affine) {
	for i := range a {
		if m == nil {
			a[i][i], a[i][3] = 1, float32(-eye[i])
		} else {
			a[i] = mgl32.Vec4{float32(m[i]), float32(m[4+i]), float32(m[8+i]), float32(m[12+i] - eye[i])}
		}
	}
	return a
}

// Mirrors reports whether a turns right-handed axes into left-handed ones.
func (a *Affine) Mirrors() bool { return a.det() < 0 }

func (a *Affine) det() float64 {
	f := func(i, j int) float64 { return float64(a[i][j]) }
	return f(0, 0)*(f(1, 1)*f(2, 2)-f(1, 2)*f(2, 1)) - f(0, 1)*(f(1, 0)*f(2, 2)-f(1, 2)*f(2, 0)) +
		f(0, 2)*(f(1, 0)*f(2, 1)-f(1, 1)*f(2, 0))
}

// Apply returns a applied to p, which is a point if w is 1 and a direction if 0.
func (a *Affine) Apply(p mgl32.Vec3, w float32) mgl32.Vec3 {
	v := p.Vec4(w)
	return mgl32.Vec3{a[0].Dot(v), a[1].Dot(v), a[2].Dot(v)}
}

// Solve is the inverse of Apply. The result is not finite if a flattens space.
func (a *Affine) Solve(p mgl32.Vec3, w float32) (q mgl32.Vec3) {
	inv := 1 / a.det()
	for i := range a {
		column := a[(i+1)%3].Vec3().Cross(a[(i+2)%3].Vec3())
		q = q.Add(column.Mul(float32(float64(p[i]-w*a[i][3]) * inv)))
	}
	return q
}

// Apply returns the clip coordinates of p.
func (m *Matrix) Apply(p mgl32.Vec3) mgl32.Vec4 {
	v := p.Vec4(1)
	return mgl32.Vec4{m[0].Dot(v), m[1].Dot(v), m[2].Dot(v), m[3].Dot(v)}
}

// Product sets m to a followed by p.
func (m *Matrix) Product(p *Matrix, a *Affine) {
	for i := range m {
		x, y, z := p[i][0], p[i][1], p[i][2]
		m[i][0] = x*a[0][0] + y*a[1][0] + z*a[2][0]
		m[i][1] = x*a[0][1] + y*a[1][1] + z*a[2][1]
		m[i][2] = x*a[0][2] + y*a[1][2] + z*a[2][2]
		m[i][3] = x*a[0][3] + y*a[1][3] + z*a[2][3] + p[i][3]
	}
}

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
	// NearDistance and FarDistance are their distances, and OrthoMask is Ortho, for kernels.
	NearDistance, FarDistance float32
	OrthoMask                 int32
	// The ray through the point (x, y) of the picture starts at v[0]*x + v[1]*y + v[2]
	// where v is Origins, and likewise advances by Directions for each unit of distance.
	Origins, Directions [3]mgl32.Vec3

	camera pr.Camera
	eye    mgl32.Vec3 // relative to the origin given to Set
	// planes are the near plane, the four sides of the guard band, then the
	// user's. A point is inside where their product with its clip coordinates is
	// not negative.
	planes  [fixedPlanes + pr.MaxClipPlanes]mgl32.Vec4
	nplanes int32
}

const fixedPlanes = 5

// Set makes p the projection of c, for points that are given relative to origin.
func (p *Projection) Set(c pr.Camera, origin mgl64.Vec3, size image.Point, clip []pr.Plane) {
	f := c.Frustum
	axis := func(i int) mgl64.Vec4 { return c.Axes.Col(i).Vec4(c.Axes.Col(i).Dot(origin.Sub(c.Eye))) }
	one := mgl64.Vec4{0, 0, 0, 1}
	z, w := one, axis(1)
	near, far := 1/f.Near, 1/f.Far
	if f.Ortho {
		z, w = one.Mul(f.Far).Sub(axis(1)), one
		near, far = f.Far-f.Near, 0
	}
	x := axis(0).Sub(w.Mul(f.Left)).Mul(float64(size.X) / (f.Right - f.Left))
	y := w.Mul(f.Top).Sub(axis(2)).Mul(float64(size.Y) / (f.Top - f.Bottom))

	*p = Projection{
		Size: size, Matrix: Matrix{narrow(x), narrow(y), narrow(z), narrow(w)}, Ortho: f.Ortho,
		Forward: narrow(axis(1)).Vec3(), Near: float32(near), Far: float32(far),
		camera: c, eye: narrow(c.Eye.Sub(origin).Vec4(1)).Vec3(), nplanes: int32(fixedPlanes + len(clip)),
	}
	p.setRays()
	midX, midY := float32(size.X/2), float32(size.Y/2)
	copy(p.planes[:], []mgl32.Vec4{
		{0, 0, -1, p.Near},
		{1, 0, 0, guardBand - midX}, {-1, 0, 0, guardBand + midX},
		{0, 1, 0, guardBand - midY}, {0, -1, 0, guardBand + midY},
	})
	for i, c := range clip {
		p.planes[fixedPlanes+i] = narrow(solve(x, y, z, w, c.N.Vec4(c.Dist(origin))))
	}
}

func (p *Projection) setRays() {
	axes, f := p.camera.Axes, p.camera.Frustum
	scaled := func(axis int, k float64) mgl32.Vec3 { return narrow(axes.Col(axis).Mul(k).Vec4(0)).Vec3() }
	spread := [3]mgl32.Vec3{
		scaled(0, (f.Right-f.Left)/float64(p.Size.X)), scaled(2, (f.Bottom-f.Top)/float64(p.Size.Y)), scaled(0, f.Left).Add(scaled(2, f.Top)),
	}
	if p.NearDistance, p.FarDistance = float32(f.Near), float32(f.Far); f.Ortho {
		p.Origins, p.OrthoMask = spread, -1
	} else {
		p.Directions = spread
	}
	p.Origins[2], p.Directions[2] = p.Origins[2].Add(p.eye), p.Directions[2].Add(p.Forward)
}

// Ray returns the ray through a point of the picture.
func (p *Projection) Ray(x, y float32) (origin, direction mgl32.Vec3) {
	at := func(v *[3]mgl32.Vec3) mgl32.Vec3 { return v[0].Mul(x).Add(v[1].Mul(y)).Add(v[2]) }
	return at(&p.Origins), at(&p.Directions)
}

// solve returns the weights with which x, y, z and w add up to sum.
func solve(x, y, z, w, sum mgl64.Vec4) mgl64.Vec4 {
	det := func(a, b, c, d mgl64.Vec4) float64 { return mgl64.Mat4FromCols(a, b, c, d).Det() }
	return mgl64.Vec4{det(sum, y, z, w), det(x, sum, z, w), det(x, y, sum, w), det(x, y, z, sum)}.Mul(1 / det(x, y, z, w))
}

func narrow(v mgl64.Vec4) mgl32.Vec4 {
	return mgl32.Vec4{float32(v[0]), float32(v[1]), float32(v[2]), float32(v[3])}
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
	return float32(float64(p.Size.Y)/(p.camera.Frustum.Top-p.camera.Frustum.Bottom)) / w
}

// EyeFor returns the eye in the coordinates that a transforms from: a point if w
// is 1, and the direction toward it if w is 0.
func (p *Projection) EyeFor(a *Affine) (eye mgl32.Vec3, w float32) {
	if p.Ortho {
		return a.Solve(p.Forward.Mul(-1), 0), 0
	}
	return a.Solve(p.eye, 1), 1
}
