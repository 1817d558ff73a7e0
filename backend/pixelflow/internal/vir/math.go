package vir

import "math"

// polynomial returns the sum of c[i] * x^i.
func (x F) polynomial(c ...float32) F {
	b := x.Builder()
	sum := b.F(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		sum = sum.MulAdd(x, b.F(c[i]))
	}
	return sum
}

// Exp2 returns 2 to the power x, which is limited to the range of normal floats.
func (x F) Exp2() F {
	const l = math.Ln2
	b := x.Builder()
	x = x.Clamp(b.F(-126), b.F(127))
	power := x.RoundInt().Add(b.I(127)).Shl(23).AsFloat()
	return x.Sub(x.Round()).polynomial(1, l, l*l/2, l*l*l/6, l*l*l*l/24, l*l*l*l*l/120, l*l*l*l*l*l/720).Mul(power)
}

// Log2 returns the binary logarithm of x, which must be positive.
func (x F) Log2() F {
	const k = 2 / math.Ln2
	b := x.Builder()
	exponent := x.Bits().Sub(b.F(math.Sqrt2 / 2).Bits()).Sar(23)
	m := x.Bits().Sub(exponent.Shl(23)).AsFloat()
	t := m.Sub(b.F(1)).Div(m.Add(b.F(1)))
	return t.Mul(t).polynomial(k, k/3, k/5, k/7).MulAdd(t, exponent.Float())
}

// Pow returns x to the power y, for a positive x.
func (x F) Pow(y F) F { return x.Log2().Mul(y).Exp2() }

// Asin returns the arcsine of x, in radians.
func (x F) Asin() F {
	b := x.Builder()
	far := x.Abs().Gt(b.F(0.5))
	s := far.Select(x.Abs().NegMulAdd(b.F(0.5), b.F(0.5)).Sqrt(), x.Abs())
	a := s.Mul(s).polynomial(1, 1.0/6, 3.0/40, 15.0/336, 105.0/3456, 945.0/42240, 10395.0/599040).Mul(s)
	a = far.Select(a.NegMulAdd(b.F(2), b.F(math.Pi/2)), a)
	return x.Lt(b.F(0)).Select(a.Neg(), a)
}
