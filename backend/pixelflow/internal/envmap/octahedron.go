package envmap

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A direction is scaled to lie on the octahedron |x| + |y| + |z| = 1. Seen from above, the
// upper half of that is a diamond in the square. The four faces of the lower half are
// folded out over the diamond's edges, to fill the corners.

// place returns where on the unit square a direction lies.
func place(d vec) (u, v float32) {
	scale := 0.5 / (abs(d.x) + abs(d.y) + abs(d.z))
	if d.z < 0 {
		d.x -= withSign(d.z, d.x)
		d.y -= withSign(d.z, d.y)
	}
	return 0.5 + d.x*scale, 0.5 + d.y*scale
}

// direction returns the unit direction at the centre of a texel.
func direction(x, y, side int) vec {
	u := float32(2*x+1)/float32(side) - 1
	v := float32(2*y+1)/float32(side) - 1
	z := 1 - abs(u) - abs(v)
	d := vec{u, v, z}
	if z < 0 {
		d.x += withSign(z, u)
		d.y += withSign(z, v)
	}
	return d.times(1 / d.length())
}

// directions is the vector twin of direction.
func directions(x, y, side vir.I) vmath.Vec3 {
	b := x.Builder()
	centered := func(i vir.I) vir.F { return i.Shl(1).Add(b.I(1)).Float().Div(side.Float()).Sub(b.F(1)) }
	u, v := centered(x), centered(y)
	z := b.F(1).Sub(u.Abs()).Sub(v.Abs())
	fold := z.Min(b.F(0))
	unfold := func(w vir.F) vir.F { return w.Add(w.Lt(b.F(0)).Select(fold.Neg(), fold)) }
	return vmath.Vec3{unfold(u), unfold(v), z}.Unit()
}

// wrap returns the texel that one of the border stands for. Each edge of the square is
// sewn to itself, end to end.
func wrap(x, y, side int) (int, int) {
	if x < 0 || x >= side {
		x, y = min(max(x, 0), side-1), side-1-y
	}
	if y < 0 || y >= side {
		x, y = side-1-x, min(max(y, 0), side-1)
	}
	return x, y
}

// A vec is a direction or a colour. Go keeps a struct in registers, where it would not an
// array such as mgl32.Vec3, and that makes building a map twice as fast.
type vec struct{ x, y, z float32 }

func (a vec) times(k float32) vec { return vec{a.x * k, a.y * k, a.z * k} }

// plus returns a + k b.
func (a vec) plus(b vec, k float32) vec { return vec{a.x + k*b.x, a.y + k*b.y, a.z + k*b.z} }

func (a vec) dot(b vec) float32 { return a.x*b.x + a.y*b.y + a.z*b.z }

func (a vec) length() float32 { return sqrt(a.dot(a)) }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func abs(x float32) float32 { return withSign(x, x) }

// withSign returns x, negated if sign is negative.
func withSign(x, sign float32) float32 {
	if sign < 0 {
		return -x
	}
	return x
}
