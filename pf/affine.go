package pf

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// An affine is a 4x4 matrix without its bottom row, column by column.
type affine [12]float64

var identity = affine{0: 1, 4: 1, 8: 1}

func affineOf(m *mgl64.Mat4) affine {
	return affine{m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10], m[12], m[13], m[14]}
}

func (a *affine) mat4() mgl64.Mat4 {
	return mgl64.Mat4{a[0], a[1], a[2], 0, a[3], a[4], a[5], 0, a[6], a[7], a[8], 0, a[9], a[10], a[11], 1}
}

func (a *affine) finite() bool {
	sum := 0.0
	for _, v := range a {
		sum += v
	}
	return finite(sum)
}

// under sets dst to m times a. A nil m is the identity, and dst may be m.
func (a *affine) under(dst, m *mgl64.Mat4) {
	if m == nil {
		*dst = a.mat4()
		return
	}
	x, y, z := m[0], m[4], m[8]
	dst[0], dst[4], dst[8] = x*a[0]+y*a[1]+z*a[2], x*a[3]+y*a[4]+z*a[5], x*a[6]+y*a[7]+z*a[8]
	dst[12] = x*a[9] + y*a[10] + z*a[11] + m[12]
	x, y, z = m[1], m[5], m[9]
	dst[1], dst[5], dst[9] = x*a[0]+y*a[1]+z*a[2], x*a[3]+y*a[4]+z*a[5], x*a[6]+y*a[7]+z*a[8]
	dst[13] = x*a[9] + y*a[10] + z*a[11] + m[13]
	x, y, z = m[2], m[6], m[10]
	dst[2], dst[6], dst[10] = x*a[0]+y*a[1]+z*a[2], x*a[3]+y*a[4]+z*a[5], x*a[6]+y*a[7]+z*a[8]
	dst[14] = x*a[9] + y*a[10] + z*a[11] + m[14]
	dst[3] = 0
	dst[7] = 0
	dst[11] = 0
	dst[15] = 1
}

// box returns the box around b once transformed, or the empty box if that is
// not finite, so that one bad matrix hides its own subgraph and nothing else.
func (a *affine) box(b *pr.Box) pr.Box {
	cx, cy, cz := (b.Min[0]+b.Max[0])/2, (b.Min[1]+b.Max[1])/2, (b.Min[2]+b.Max[2])/2
	hx, hy, hz := b.Max[0]-cx, b.Max[1]-cy, b.Max[2]-cz
	var out pr.Box
	for i := range 3 {
		mid := a[i]*cx + a[3+i]*cy + a[6+i]*cz + a[9+i]
		reach := math.Abs(a[i])*hx + math.Abs(a[3+i])*hy + math.Abs(a[6+i])*hz
		if !finite(mid + reach) {
			return pr.EmptyBox()
		}
		out.Min[i] = mid - reach
		out.Max[i] = mid + reach
	}
	return out
}

func (a *affine) sphere(s pr.Sphere) pr.Sphere {
	s = s.Transform(a.mat4())
	if !finite(s.Center[0] + s.Center[1] + s.Center[2] + s.Radius) {
		return pr.EmptySphere()
	}
	return s
}

// invert sets inv to a's inverse, and reports whether it has one.
func (a *affine) invert(inv *affine) bool {
	x, y, z := a[4]*a[8]-a[5]*a[7], a[5]*a[6]-a[3]*a[8], a[3]*a[7]-a[4]*a[6]
	s := 1 / (a[0]*x + a[1]*y + a[2]*z)
	inv[0], inv[3], inv[6] = x*s, y*s, z*s
	inv[1], inv[4], inv[7] = (a[7]*a[2]-a[8]*a[1])*s, (a[8]*a[0]-a[6]*a[2])*s, (a[6]*a[1]-a[7]*a[0])*s
	inv[2], inv[5], inv[8] = (a[1]*a[5]-a[2]*a[4])*s, (a[2]*a[3]-a[0]*a[5])*s, (a[0]*a[4]-a[1]*a[3])*s
	inv[9] = -(inv[0]*a[9] + inv[3]*a[10] + inv[6]*a[11])
	inv[10] = -(inv[1]*a[9] + inv[4]*a[10] + inv[7]*a[11])
	inv[11] = -(inv[2]*a[9] + inv[5]*a[10] + inv[8]*a[11])
	return finite(s)
}

func (a *affine) vector(v mgl64.Vec3) mgl64.Vec3 {
	return mgl64.Vec3{a[0]*v[0] + a[3]*v[1] + a[6]*v[2], a[1]*v[0] + a[4]*v[1] + a[7]*v[2], a[2]*v[0] + a[5]*v[1] + a[8]*v[2]}
}

func (a *affine) point(p mgl64.Vec3) mgl64.Vec3 {
	a.move(&p, &p)
	return p
}

// move sets dst to the point p, transformed.
func (a *affine) move(dst, p *mgl64.Vec3) {
	x, y, z := p[0], p[1], p[2]
	dst[0], dst[1], dst[2] = a[0]*x+a[3]*y+a[6]*z+a[9], a[1]*x+a[4]*y+a[7]*z+a[10], a[2]*x+a[5]*y+a[8]*z+a[11]
}

// normal returns the unit normal of a surface that had the normal n before a.
func (a *affine) normal(n mgl64.Vec3) mgl64.Vec3 {
	var inv affine
	a.invert(&inv)
	x, y, z := inv[0]*n[0]+inv[1]*n[1]+inv[2]*n[2], inv[3]*n[0]+inv[4]*n[1]+inv[5]*n[2], inv[6]*n[0]+inv[7]*n[1]+inv[8]*n[2]
	if s := 1 / math.Sqrt(x*x+y*y+z*z); finite(s) {
		return mgl64.Vec3{x * s, y * s, z * s}
	}
	return mgl64.Vec3{}
}

// scale returns the length of a's longest axis.
func (a *affine) scale() float64 {
	return math.Sqrt(max(mgl64.Vec3(a[0:]).LenSqr(), mgl64.Vec3(a[3:]).LenSqr(), mgl64.Vec3(a[6:]).LenSqr()))
}

// orIdentity returns *m, or the identity for nil.
func orIdentity(m *mgl64.Mat4) mgl64.Mat4 {
	if m == nil {
		return mgl64.Ident4()
	}
	return *m
}

// HPR returns the rotation by a roll about Y, then a pitch about X, then a
// heading about Z, each anticlockwise and in degrees.
func HPR(heading, pitch, roll float64) mgl64.Mat3 {
	sh, ch := math.Sincos(mgl64.DegToRad(heading))
	sp, cp := math.Sincos(mgl64.DegToRad(pitch))
	sr, cr := math.Sincos(mgl64.DegToRad(roll))
	return mgl64.Mat3{
		ch*cr - sh*sp*sr, sh*cr + ch*sp*sr, -cp * sr,
		-sh * cp, ch * cp, sp,
		ch*sr + sh*sp*cr, sh*sr - ch*sp*cr, cp * cr,
	}
}
