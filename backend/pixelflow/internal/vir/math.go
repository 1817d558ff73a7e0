package vir

import "math"

// The coefficients in this file are minimax fits over the reduced ranges.

// polynomial returns the sum of c[i] * x^i, by Horner's rule.
func (x F) polynomial(c ...float32) F {
	sum := x.b.F(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		sum = sum.MulAdd(x, x.b.F(c[i]))
	}
	return sum
}

// limit is like Clamp, but keeps a NaN.
func (x F) limit(lo, hi float32) F { return x.b.F(hi).Min(x.b.F(lo).Max(x)) }

// flip returns x negated where the top bit of sign is set.
func (x F) flip(sign I) F { return x.Bits().Xor(sign.And(x.b.I(signBit))).AsFloat() }

// exp2 returns 2^(whole+fraction), for whole in [-127, 128] and fraction in [0, 1].
func exp2(whole, fraction F) F {
	// 2^whole is the float that has that exponent and no fraction.
	scale := whole.Trunc().Add(whole.b.I(exponentBias)).Shl(fractionBits).AsFloat()
	return fraction.polynomial(1, 0.693151312, 0.24016445, 0.0557999142, 0.00901702923, 0.00186713046).Mul(scale)
}

// Exp2 returns 2^x, exactly for whole x. Below the normal floats it returns 0.
func (x F) Exp2() F {
	x = x.limit(-127, 128)
	return exp2(x.Floor(), x.Sub(x.Floor()))
}

// Exp returns e^x. Below the normal floats it returns 0.
func (x F) Exp() F {
	const high = 0.693359375 // the first few bits of ln 2, whose multiples are exact
	b := x.b
	x = x.limit(-88, 89) // beyond which the result is 0 or +Inf

	// e^x = 2^whole e^rest, where rest = x - whole ln 2. Subtracting ln 2 in two pieces
	// keeps the low bits of rest (Cody and Waite's range reduction).
	whole := x.Mul(b.F(math.Log2E)).Floor()
	rest := whole.NegMulAdd(b.F(math.Ln2-high), whole.NegMulAdd(b.F(high), x))
	return exp2(whole, rest.Mul(b.F(math.Log2E)))
}

// Log2 returns the binary logarithm of x: -Inf at 0 and NaN below. A subnormal
// number counts as 0.
func (x F) Log2() F {
	b := x.b
	// x is 2^exponent times an m between √½ and √2.
	exponent := x.Bits().Sub(b.F(math.Sqrt2 / 2).Bits()).Sar(fractionBits)
	m := x.Bits().Sub(exponent.Shl(fractionBits)).AsFloat()

	// ln m = 2 atanh t, where t = (m-1)/(m+1). That is odd in t, so it is t times a polynomial in t².
	t := m.Sub(b.F(1)).Div(m.Add(b.F(1)))
	log := t.Mul(t).polynomial(2.88539043, 0.961587822, 0.595798302).MulAdd(t, exponent.Float())

	log = x.Le(b.F(math.MaxFloat32)).Select(log, x) // +Inf and NaN give themselves
	small := x.Lt(b.F(0)).Select(b.F(float32(math.NaN())), b.F(float32(math.Inf(-1))))
	return x.Lt(b.F(0x1p-126)).Select(small, log)
}

// Log returns the natural logarithm of x, with the special cases of Log2.
func (x F) Log() F { return x.Log2().Mul(x.b.F(math.Ln2)) }

// maxMultipliedPower is the greatest constant exponent for which Pow multiplies.
const maxMultipliedPower = 64

// wholePower returns x^n, by repeated squaring.
func (x F) wholePower(n int) F {
	power := x.b.F(1)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			power = power.Mul(x)
		}
		x = x.Mul(x)
	}
	return power
}

// Pow returns x^y, and 1 if y is 0. A negative x gives NaN, unless y is a whole
// constant up to 64, which is done by multiplying. The error grows with the
// logarithm of the result.
func (x F) Pow(y F) F {
	b := x.b
	k, known := y.Const()
	switch {
	case known && k == 0.5:
		return x.Sqrt()
	case known && k >= 0 && k <= maxMultipliedPower && k == float32(int(k)):
		return x.wholePower(int(k))
	}
	return y.Eq(b.F(0)).Select(b.F(1), x.Log2().Mul(y).Exp2())
}

// sinAfter returns sin(x - halfTurns*π), where that is within a quarter turn of 0.
func (x F) sinAfter(halfTurns F) F {
	const high, middle = 3.140625, 0.0009675025939941406 // pieces of π whose multiples are exact
	for _, piece := range [...]float32{high, middle, math.Pi - high - middle} {
		x = halfTurns.NegMulAdd(x.b.F(piece), x)
	}
	square := x.Mul(x)
	p := square.polynomial(-0.166666571, 0.00833301706, -0.000198065984, 2.60001749e-06)
	return p.MulAdd(square.Mul(x), x).limit(-1, 1)
}

// Sin returns the sine of x radians. It is accurate while |x| is below 10,000.
func (x F) Sin() F {
	// sin x = (-1)^n sin(x - nπ). The shift puts n's lowest bit in the place of the sign.
	n := x.Mul(x.b.F(1 / math.Pi)).Round()
	return x.sinAfter(n).flip(n.Trunc().Shl(31))
}

// Cos returns the cosine of x radians. It is accurate while |x| is below 10,000.
func (x F) Cos() F {
	// cos x = (-1)^n sin(x - (n - ½)π).
	n := x.MulAdd(x.b.F(1/math.Pi), x.b.F(1)).Floor()
	return x.sinAfter(n.Sub(x.b.F(0.5))).flip(n.Trunc().Shl(31))
}

// Tan returns the tangent of x radians.
func (x F) Tan() F { return x.Sin().Div(x.Cos()) }

// Atan2 returns the angle, from -π to π, of the point that lies x above the
// origin and across to its right, as math.Atan2(x, across) does.
func (x F) Atan2(across F) F {
	b := x.b
	// Fold the point into the first octant, where the tangent t runs from 0 to 1.
	// Equal coordinates are set apart, since 0/0 and Inf/Inf are NaN.
	steep := x.Abs().Gt(across.Abs())
	lesser := steep.Select(across.Abs(), x.Abs())
	greater := steep.Select(x.Abs(), across.Abs())
	equal := lesser.Eq(greater)
	ifEqual := lesser.Eq(b.F(0)).Select(b.F(0), b.F(1))
	t := equal.Select(ifEqual, lesser.Div(greater))

	square := t.Mul(t)
	angle := square.polynomial(
		-0.33332463, 0.19975607, -0.140503662, 0.0999542495, -0.0606093024, 0.0250350863, -0.00490974557,
	).MulAdd(square.Mul(t), t)

	// Unfold the angle. Testing the sign bit counts -0 as negative.
	angle = steep.Select(b.F(math.Pi/2).Sub(angle), angle)
	leftward := across.Bits().Lt(b.I(0))
	angle = leftward.Select(b.F(math.Pi).Sub(angle), angle)
	return angle.flip(x.Bits())
}

// otherLeg returns √(1-x²), as √((1-x)(1+x)), which keeps its precision near ±1.
func (x F) otherLeg() F { return x.b.F(1).Sub(x).Mul(x.b.F(1).Add(x)).Sqrt() }

// Asin returns the arcsine of x, in radians; NaN outside [-1, 1].
func (x F) Asin() F { return x.Atan2(x.otherLeg()) }

// Acos returns the arccosine of x, in radians; NaN outside [-1, 1].
func (x F) Acos() F { return x.otherLeg().Atan2(x) }
