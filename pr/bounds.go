package pr

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// A Box is an axis-aligned box. The zero Box is the point at the origin; use
// [EmptyBox] to start a union.
type Box struct{ Min, Max mgl64.Vec3 }

// EmptyBox returns the box that holds nothing.
func EmptyBox() Box {
	inf := math.Inf(1)
	return Box{mgl64.Vec3{inf, inf, inf}, mgl64.Vec3{-inf, -inf, -inf}}
}

// Empty reports whether b holds no point.
func (b Box) Empty() bool { return !(b.Min[0] <= b.Max[0]) }

// Center returns the middle of b.
func (b Box) Center() mgl64.Vec3 { return b.Min.Add(b.Max).Mul(0.5) }

// Size returns the lengths of b's sides.
func (b Box) Size() mgl64.Vec3 { return b.Max.Sub(b.Min) }

// Extend returns the smallest box that holds b and p.
func (b Box) Extend(p mgl64.Vec3) Box { return b.Union(Box{p, p}) }

// Union returns the smallest box that holds b and c.
func (b Box) Union(c Box) Box {
	for i := range 3 {
		b.Min[i], b.Max[i] = min(b.Min[i], c.Min[i]), max(b.Max[i], c.Max[i])
	}
	return b
}

// Transform returns the smallest box that holds b after the affine transform m.
func (b Box) Transform(m mgl64.Mat4) Box {
	if b.Empty() {
		return b
	}
	c, h := b.Center(), b.Size().Mul(0.5)
	for i := range 3 {
		mid := m[i]*c[0] + m[4+i]*c[1] + m[8+i]*c[2] + m[12+i]
		reach := math.Abs(m[i])*h[0] + math.Abs(m[4+i])*h[1] + math.Abs(m[8+i])*h[2]
		b.Min[i], b.Max[i] = mid-reach, mid+reach
	}
	return b
}

// Sphere returns the sphere through b's corners.
func (b Box) Sphere() Sphere {
	if b.Empty() {
		return EmptySphere()
	}
	return Sphere{b.Center(), b.Size().Len() / 2}
}

// A Sphere is a ball. One with a negative radius is empty.
type Sphere struct {
	Center mgl64.Vec3
	Radius float64
}

// EmptySphere returns the sphere that holds nothing.
func EmptySphere() Sphere { return Sphere{Radius: -1} }

// Empty reports whether s holds no point.
func (s Sphere) Empty() bool { return !(s.Radius >= 0) }

// Union returns the smallest sphere that holds s and t.
func (s Sphere) Union(t Sphere) Sphere {
	if t.Empty() {
		return s
	}
	apart := t.Center.Sub(s.Center)
	d := apart.Len()
	switch {
	case s.Empty() || d+s.Radius <= t.Radius:
		return t
	case d+t.Radius <= s.Radius:
		return s
	}
	r := (d + s.Radius + t.Radius) / 2
	return Sphere{s.Center.Add(apart.Mul((r - s.Radius) / d)), r}
}

// Transform returns a sphere that holds s after the affine transform m, which
// may shear.
func (s Sphere) Transform(m mgl64.Mat4) Sphere {
	if s.Empty() {
		return s
	}
	// The squared stretch is the largest eigenvalue of MᵀM. Gershgorin's
	// theorem bounds it by the row sums, exactly so when m does not shear.
	x, y, z := m.Col(0).Vec3(), m.Col(1).Vec3(), m.Col(2).Vec3()
	xy, yz, zx := math.Abs(x.Dot(y)), math.Abs(y.Dot(z)), math.Abs(z.Dot(x))
	stretch := math.Sqrt(max(x.Dot(x)+xy+zx, y.Dot(y)+xy+yz, z.Dot(z)+yz+zx))
	return Sphere{m.Mul4x1(s.Center.Vec4(1)).Vec3(), s.Radius * stretch}
}

// A Plane holds the points p where N·p = D. N has unit length.
type Plane struct {
	N mgl64.Vec3
	D float64
}

// Dist returns the signed distance from p to v, positive on the side that p.N
// points to.
func (p Plane) Dist(v mgl64.Vec3) float64 { return p.N[0]*v[0] + p.N[1]*v[1] + p.N[2]*v[2] - p.D }

// A Segment is the straight line between two points.
type Segment struct{ From, To mgl64.Vec3 }
