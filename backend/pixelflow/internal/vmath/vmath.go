// Package vmath holds what kernels written in the vector IR have in common:
// three-part vectors, and access to the fields of Go structs.
package vmath

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A Vec3 is a vector or colour in each lane.
type Vec3 [3]vir.F

// All returns the vector whose parts are all x.
func All(x vir.F) Vec3 { return Vec3{x, x, x} }

// Splat loads the three floats at p into every lane.
func Splat(p vir.P) Vec3 { return Vec3{p.SplatF(), p.Off(4).SplatF(), p.Off(8).SplatF()} }

// Floats returns the vector whose parts have the bits of the first three words.
func Floats(words []vir.I) Vec3 {
	return Vec3{words[0].AsFloat(), words[1].AsFloat(), words[2].AsFloat()}
}

// Map applies f to each part.
func (a Vec3) Map(f func(vir.F) vir.F) Vec3 { return Vec3{f(a[0]), f(a[1]), f(a[2])} }

// Add returns a + b.
func (a Vec3) Add(b Vec3) Vec3 { return Vec3{a[0].Add(b[0]), a[1].Add(b[1]), a[2].Add(b[2])} }

// Sub returns a - b.
func (a Vec3) Sub(b Vec3) Vec3 { return Vec3{a[0].Sub(b[0]), a[1].Sub(b[1]), a[2].Sub(b[2])} }

// Mul multiplies part by part.
func (a Vec3) Mul(b Vec3) Vec3 { return Vec3{a[0].Mul(b[0]), a[1].Mul(b[1]), a[2].Mul(b[2])} }

// Scale returns a * k.
func (a Vec3) Scale(k vir.F) Vec3 { return a.Mul(All(k)) }

// MulAdd returns a*b + c, part by part.
func (a Vec3) MulAdd(b, c Vec3) Vec3 {
	return Vec3{a[0].MulAdd(b[0], c[0]), a[1].MulAdd(b[1], c[1]), a[2].MulAdd(b[2], c[2])}
}

// ScaleAdd returns a*k + c.
func (a Vec3) ScaleAdd(k vir.F, c Vec3) Vec3 { return a.MulAdd(All(k), c) }

// Lerp returns a where t is 0 and b where it is 1.
func (a Vec3) Lerp(b Vec3, t vir.F) Vec3 { return b.Sub(a).ScaleAdd(t, a) }

// Dot returns the dot product.
func (a Vec3) Dot(b Vec3) vir.F { return a[0].MulAdd(b[0], a[1].MulAdd(b[1], a[2].Mul(b[2]))) }

// Cross returns the cross product.
func (a Vec3) Cross(b Vec3) Vec3 {
	return Vec3{
		a[1].MulSub(b[2], a[2].Mul(b[1])),
		a[2].MulSub(b[0], a[0].Mul(b[2])),
		a[0].MulSub(b[1], a[1].Mul(b[0])),
	}
}

// Unit returns a at unit length, or zero if a is zero.
func (a Vec3) Unit() Vec3 { return a.Scale(a.InvLen()) }

// InvLen returns 1/|a|, which is large but finite if a is zero.
func (a Vec3) InvLen() vir.F { return a.Dot(a).Max(a[0].Builder().F(1e-36)).Rsqrt() }

// Select returns a in the lanes of m, and b in the others.
func Select(m vir.M, a, b Vec3) Vec3 {
	return Vec3{m.Select(a[0], b[0]), m.Select(a[1], b[1]), m.Select(a[2], b[2])}
}

// Saturate limits x to the range from 0 to 1. NaN becomes 0.
func Saturate(x vir.F) vir.F { return x.Max(x.Builder().F(0)).Min(x.Builder().F(1)) }

// A Var3 is a Vec3 that can change inside loops and branches.
type Var3 [3]vir.VarF

// NewVar3 returns a variable that starts as v.
func NewVar3(v Vec3) Var3 {
	b := v[0].Builder()
	return Var3{b.VarF(v[0]), b.VarF(v[1]), b.VarF(v[2])}
}

// Get returns the variable's value.
func (v Var3) Get() Vec3 { return Vec3{v[0].Get(), v[1].Get(), v[2].Get()} }

// Set changes the variable's value.
func (v Var3) Set(x Vec3) {
	for i := range v {
		v[i].Set(x[i])
	}
}
