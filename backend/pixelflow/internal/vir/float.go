package vir

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// F is a vector of float32.
type F struct{ value }

// F returns k in every lane.
func (b *Builder) F(k float32) F { return b.I(int32(math.Float32bits(k))).AsFloat() }

// Const returns the value of every lane, if it is known while building.
func (x F) Const() (float32, bool) {
	k, ok := x.constant()
	return math.Float32frombits(uint32(k)), ok
}

// Add returns x + y.
func (x F) Add(y F) F { return F{x.op(ir.AddF, y.value)} }

// Sub returns x - y.
func (x F) Sub(y F) F { return F{x.op(ir.SubF, y.value)} }

// Mul returns x * y.
func (x F) Mul(y F) F { return F{x.op(ir.MulF, y.value)} }

// Div returns x / y.
func (x F) Div(y F) F { return F{x.op(ir.DivF, y.value)} }

// Min returns x where x < y and otherwise y, so y where either is NaN.
func (x F) Min(y F) F { return F{x.op(ir.MinF, y.value)} }

// Max returns x where x > y and otherwise y, so y where either is NaN.
func (x F) Max(y F) F { return F{x.op(ir.MaxF, y.value)} }

// Clamp returns x limited to the range from lo to hi. NaN becomes lo.
func (x F) Clamp(lo, hi F) F { return x.Max(lo).Min(hi) }

// Lerp returns x + (y-x)*t.
func (x F) Lerp(y, t F) F { return y.Sub(x).MulAdd(t, x) }

// Neg returns -x.
func (x F) Neg() F { return x.Bits().Xor(x.b.I(signBit)).AsFloat() }

// Abs returns x without its sign.
func (x F) Abs() F { return x.Bits().And(x.b.I(^signBit)).AsFloat() }

// Sqrt returns the square root of x.
func (x F) Sqrt() F { return F{x.op(ir.Sqrt)} }

// Floor returns the greatest whole number not above x.
func (x F) Floor() F { return F{x.op(ir.Floor)} }

// Round returns the nearest whole number, the even one at a tie.
func (x F) Round() F { return F{x.op(ir.Round)} }

// Rcp returns 1/x. It divides: recent processors do that as fast as they
// refine an estimate.
func (x F) Rcp() F { return x.b.F(1).Div(x) }

// RcpFast returns 1/x to at least 11 bits.
func (x F) RcpFast() F {
	if x.b.options.Exact {
		return x.Rcp()
	}
	return F{x.op(ir.RcpEst)}
}

// Rsqrt returns 1/√x to about 22 bits.
func (x F) Rsqrt() F {
	b := x.b
	if b.options.Exact || b.tier == None || b.tier == NEON {
		return x.Sqrt().Rcp()
	}
	// One step of Newton's method. At 0 and +Inf the estimate is right but
	// the product is NaN, which Min discards.
	e := x.RsqrtFast()
	return x.Mul(e).Mul(e).Min(b.F(2)).MulAdd(b.F(-0.5), b.F(1.5)).Mul(e)
}

// RsqrtFast returns 1/√x to at least 11 bits.
func (x F) RsqrtFast() F {
	if x.b.options.Exact {
		return x.Sqrt().Rcp()
	}
	return F{x.op(ir.RsqrtEst)}
}

// MulAdd returns x*y + z, perhaps rounded only once.
func (x F) MulAdd(y, z F) F { return x.fused(ir.MulAdd, y, z) }

// MulSub returns x*y - z, perhaps rounded only once.
func (x F) MulSub(y, z F) F { return x.fused(ir.MulSub, y, z) }

// NegMulAdd returns z - x*y, perhaps rounded only once.
func (x F) NegMulAdd(y, z F) F { return x.fused(ir.NegMulAdd, y, z) }

func (x F) fused(op ir.Op, y, z F) F {
	if x.b.options.Exact && z.b != nil {
		return F{unfused(op, x.value, y.value, z.value)}
	}
	return F{x.op(op, y.value, z.value)}
}

// Lt returns x < y.
func (x F) Lt(y F) M { return M{x.op(ir.LtF, y.value)} }

// Le returns x <= y.
func (x F) Le(y F) M { return M{x.op(ir.LeF, y.value)} }

// Gt returns x > y.
func (x F) Gt(y F) M { return M{y.op(ir.LtF, x.value)} }

// Ge returns x >= y.
func (x F) Ge(y F) M { return M{y.op(ir.LeF, x.value)} }

// Eq returns x == y.
func (x F) Eq(y F) M { return M{x.op(ir.EqF, y.value)} }

// Ne returns x != y.
func (x F) Ne(y F) M { return M{x.op(ir.NeF, y.value)} }

// Trunc returns x rounded towards zero; MinInt32 if that is NaN or out of range.
func (x F) Trunc() I { return I{x.op(ir.Trunc)} }

// RoundInt returns x rounded as by Round; MinInt32 if that is NaN or out of range.
func (x F) RoundInt() I { return I{x.op(ir.RoundInt)} }

// Bits returns the bits of x.
func (x F) Bits() I { return I(x) }
