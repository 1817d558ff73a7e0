package raster

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
)

// A Matrix maps points to clip coordinates (X, Y, Z, W), a row for each. X/W and
// Y/W are pixels from the picture's top left corner, and Z/W is the depth.
type Matrix [4]mgl32.Vec4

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

// An Affine is the top three rows of an affine transform.
type Affine [3]mgl32.Vec4

// Relative returns m, or the identity if m is nil, followed by the shift that
// puts eye at the origin. Only then is it narrowed, so that precision depends on
// distance from the eye rather than from the origin.
func Relative(m *mgl64.Mat4, eye *mgl64.Vec3) (a Affine) {
	for i := range a {
		if m == nil {
			a[i][i] = 1
			a[i][3] = float32(-eye[i])
		} else {
			a[i] = mgl32.Vec4{float32(m[i]), float32(m[4+i]), float32(m[8+i]), float32(m[12+i] - eye[i])}
		}
	}
	return a
}

// Mirrors reports whether a turns right-handed axes into left-handed ones.
func (a *Affine) Mirrors() bool { return a.determinant() < 0 }

// determinant works in float64, where the cube of a tiny or huge scale is still in range.
func (a *Affine) determinant() float64 {
	at := func(row, column int) float64 { return float64(a[row][column]) }
	return at(0, 0)*(at(1, 1)*at(2, 2)-at(1, 2)*at(2, 1)) -
		at(0, 1)*(at(1, 0)*at(2, 2)-at(1, 2)*at(2, 0)) +
		at(0, 2)*(at(1, 0)*at(2, 1)-at(1, 1)*at(2, 0))
}

// Stretch returns a bound on how much a lengthens any vector. It is exact unless a shears.
func (a *Affine) Stretch() float32 {
	// Its square is the largest eigenvalue of AᵀA, whose entries are the products of columns.
	// Gershgorin's theorem bounds that by the sums of the rows.
	product := func(i, j int) float64 {
		return math.Abs(float64(a[0][i])*float64(a[0][j]) + float64(a[1][i])*float64(a[1][j]) + float64(a[2][i])*float64(a[2][j]))
	}
	xy, yz, zx := product(0, 1), product(1, 2), product(2, 0)
	return float32(math.Sqrt(max(product(0, 0)+xy+zx, product(1, 1)+xy+yz, product(2, 2)+yz+zx)))
}

// Apply returns a applied to p, which is a point if w is 1 and a direction if 0.
func (a *Affine) Apply(p mgl32.Vec3, w float32) mgl32.Vec3 {
	v := p.Vec4(w)
	return mgl32.Vec3{a[0].Dot(v), a[1].Dot(v), a[2].Dot(v)}
}

// Solve is the inverse of Apply. The result is not finite if a flattens space.
func (a *Affine) Solve(p mgl32.Vec3, w float32) (q mgl32.Vec3) {
	// Column i of the inverse is the cross product of the other two rows, over the determinant.
	perDeterminant := 1 / a.determinant()
	for i := range a {
		u, v := &a[(i+1)%3], &a[(i+2)%3]
		share := float32(float64(p[i]-w*a[i][3]) * perDeterminant)
		q[0] += (u[1]*v[2] - u[2]*v[1]) * share
		q[1] += (u[2]*v[0] - u[0]*v[2]) * share
		q[2] += (u[0]*v[1] - u[1]*v[0]) * share
	}
	return q
}

func narrow(v mgl64.Vec4) mgl32.Vec4 {
	return mgl32.Vec4{float32(v[0]), float32(v[1]), float32(v[2]), float32(v[3])}
}

func widen(v mgl32.Vec4) mgl64.Vec4 {
	return mgl64.Vec4{float64(v[0]), float64(v[1]), float64(v[2]), float64(v[3])}
}
