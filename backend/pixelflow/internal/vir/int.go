package vir

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// I is a vector of int32. Its arithmetic wraps round.
type I struct{ value }

// I returns k in every lane.
func (b *Builder) I(k int32) I { return I{b.constant(ir.Vector, int64(k))} }

// Iota returns the number of each lane.
func (b *Builder) Iota() I { return I{b.share(ir.NewInst(ir.Iota, 0))} }

// Const returns the value of every lane, if it is known while building.
func (x I) Const() (int32, bool) {
	k, ok := x.constant()
	return int32(k), ok
}

// Add returns x + y.
func (x I) Add(y I) I { return I{x.op(ir.AddI, y.value)} }

// Sub returns x - y.
func (x I) Sub(y I) I { return I{x.op(ir.SubI, y.value)} }

// Mul returns x * y.
func (x I) Mul(y I) I { return I{x.op(ir.MulI, y.value)} }

// And returns x & y.
func (x I) And(y I) I { return I{x.op(ir.And, y.value)} }

// Or returns x | y.
func (x I) Or(y I) I { return I{x.op(ir.Or, y.value)} }

// Xor returns x ^ y.
func (x I) Xor(y I) I { return I{x.op(ir.Xor, y.value)} }

// AndNot returns x &^ y.
func (x I) AndNot(y I) I { return I{x.op(ir.AndNot, y.value)} }

// Min returns the lesser of x and y.
func (x I) Min(y I) I { return I{x.op(ir.MinI, y.value)} }

// Max returns the greater of x and y.
func (x I) Max(y I) I { return I{x.op(ir.MaxI, y.value)} }

// MinU returns the lesser of x and y, taken as unsigned.
func (x I) MinU(y I) I { return I{x.op(ir.MinU, y.value)} }

// Abs returns the magnitude of x.
func (x I) Abs() I { return I{x.op(ir.AbsI)} }

// Neg returns -x.
func (x I) Neg() I { return x.b.I(0).Sub(x) }

// Shl returns x << n.
func (x I) Shl(n int) I { return I{x.shift(ir.Shl, n, 32)} }

// Shr returns x >> n, shifting in zeros.
func (x I) Shr(n int) I { return I{x.shift(ir.Shr, n, 32)} }

// Sar returns x >> n, shifting in the sign.
func (x I) Sar(n int) I { return I{x.shift(ir.Sar, n, 32)} }

// ShlV returns x << y, which is 0 unless y is in [0, 32).
func (x I) ShlV(y I) I { return I{x.op(ir.ShlV, y.value)} }

// ShrV returns x >> y, shifting in zeros, which is 0 unless y is in [0, 32).
func (x I) ShrV(y I) I { return I{x.op(ir.ShrV, y.value)} }

// Lt returns x < y.
func (x I) Lt(y I) M { return M{x.op(ir.LtI, y.value)} }

// Le returns x <= y.
func (x I) Le(y I) M {
	if x.b.tier != AVX2 {
		return M{x.op(ir.LeI, y.value)}
	}
	// AVX2 has only < and ==.
	if k, ok := y.Const(); ok && k < math.MaxInt32 {
		return x.Lt(x.b.I(k + 1))
	}
	if k, ok := x.Const(); ok && k > math.MinInt32 {
		return x.b.I(k - 1).Lt(y)
	}
	return x.Gt(y).Not()
}

// Gt returns x > y.
func (x I) Gt(y I) M { return M{y.op(ir.LtI, x.value)} }

// Ge returns x >= y.
func (x I) Ge(y I) M { return y.Le(x) }

// Eq returns x == y.
func (x I) Eq(y I) M { return M{x.op(ir.EqI, y.value)} }

// Ne returns x != y.
func (x I) Ne(y I) M {
	if x.b.tier == AVX2 || x.b.tier == NEON {
		return x.Eq(y).Not()
	}
	return M{x.op(ir.NeI, y.value)}
}

// Float returns the nearest float to x.
func (x I) Float() F { return F{x.op(ir.Float)} }

// AsFloat returns the float whose bits are x.
func (x I) AsFloat() F { return F(x) }

// Add16 returns x + y in each 16-bit half.
func (x I) Add16(y I) I { return I{x.op(ir.Add16, y.value)} }

// Sub16 returns x - y in each 16-bit half.
func (x I) Sub16(y I) I { return I{x.op(ir.Sub16, y.value)} }

// MulQ15 returns (x*y + 0x4000) >> 15 in each signed 16-bit half. The one
// product that overflows, of -32768 and itself, differs between tiers.
func (x I) MulQ15(y I) I { return I{x.op(ir.MulQ15, y.value)} }

// Shl16 returns x << n in each 16-bit half.
func (x I) Shl16(n int) I { return I{x.shift(ir.Shl16, n, 16)} }

// Shr16 returns x >> n in each 16-bit half, shifting in zeros.
func (x I) Shr16(n int) I { return I{x.shift(ir.Shr16, n, 16)} }

// First returns lane 0.
func (x I) First() S { return S{x.op(ir.First)} }
