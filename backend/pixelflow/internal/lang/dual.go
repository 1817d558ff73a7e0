package lang

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// A Dual is a dual number, for forward-mode automatic differentiation: a float V with its
// derivatives across (DX) and down (DY) the picture, per pixel. A flat Dual is one whose
// derivatives are known to be zero. They are then left unset, and cost no instructions.
type Dual struct{ V, DX, DY vir.F }

// Flat returns values that have no derivatives.
func Flat(values ...vir.F) []Dual {
	out := make([]Dual, len(values))
	for i, v := range values {
		out[i].V = v
	}
	return out
}

// Values returns the values without their derivatives.
func Values(duals []Dual) []vir.F {
	out := make([]vir.F, len(duals))
	for i, d := range duals {
		out[i] = d.V
	}
	return out
}

func (a Dual) flat() bool { return a.DX == vir.F{} }

// Full returns a with its derivatives set: to zeros, if it is flat.
func (a Dual) Full() Dual {
	if a.flat() {
		a.DX = a.V.Builder().F(0)
		a.DY = a.V.Builder().F(0)
	}
	return a
}

// chain applies the chain rule. Given v = f(a), and a function that writes f'(a), it returns v
// with the derivatives f'(a) da. If a is flat, slope is not called.
func (a Dual) chain(v vir.F, slope func() vir.F) Dual {
	if a.flat() {
		return Dual{V: v}
	}
	k := slope()
	return Dual{v, a.DX.Mul(k), a.DY.Mul(k)}
}

// withSummedSlopes returns v with the derivatives da + db. The values of a and b are ignored.
func withSummedSlopes(v vir.F, a, b Dual) Dual {
	switch {
	case a.flat():
		return Dual{v, b.DX, b.DY}
	case b.flat():
		return Dual{v, a.DX, a.DY}
	}
	return Dual{v, a.DX.Add(b.DX), a.DY.Add(b.DY)}
}

// by returns the derivatives k da, as a term for withSummedSlopes. The result's value means nothing.
func (a Dual) by(k vir.F) Dual { return a.chain(k, func() vir.F { return k }) }

// Add returns a + b.
func (a Dual) Add(b Dual) Dual { return withSummedSlopes(a.V.Add(b.V), a, b) }

// Sub returns a - b.
func (a Dual) Sub(b Dual) Dual { return withSummedSlopes(a.V.Sub(b.V), a, b.neg()) }

// Mul returns a * b, whose derivative is b da + a db.
func (a Dual) Mul(b Dual) Dual { return withSummedSlopes(a.V.Mul(b.V), a.by(b.V), b.by(a.V)) }

// MulAdd returns a*b + c.
func (a Dual) MulAdd(b, c Dual) Dual { return withSummedSlopes(a.V.MulAdd(b.V, c.V), a.Mul(b), c) }

// Div returns q = a / b, whose derivative is da/b - (q/b) db.
func (a Dual) Div(b Dual) Dual {
	q := a.V.Div(b.V)
	fromA := a.chain(q, b.V.Rcp)
	fromB := b.chain(q, func() vir.F { return q.Mul(b.V.Rcp()).Neg() })
	return withSummedSlopes(q, fromA, fromB)
}

func (a Dual) neg() Dual {
	if a.flat() {
		return Dual{V: a.V.Neg()}
	}
	return Dual{a.V.Neg(), a.DX.Neg(), a.DY.Neg()}
}

// Choose returns a in the lanes of m, and b in the others.
func Choose(m vir.M, a, b Dual) Dual {
	if a.flat() && b.flat() {
		return Dual{V: m.Select(a.V, b.V)}
	}
	a = a.Full()
	b = b.Full()
	return Dual{m.Select(a.V, b.V), m.Select(a.DX, b.DX), m.Select(a.DY, b.DY)}
}
