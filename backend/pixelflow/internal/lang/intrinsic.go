package lang

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A curve is a function of one float. Its slope, given the argument x and the result
// y, is nil where it is zero.
type curve struct {
	at    func(x vir.F) vir.F
	slope func(x, y vir.F) vir.F
}

func constant(like vir.F, k float32) vir.F { return like.Builder().F(k) }

// arcSlope returns the slope of asin, 1 / sqrt(1 - x²), kept finite.
func arcSlope(x vir.F) vir.F { return x.NegMulAdd(x, constant(x, 1)).Max(constant(x, 1e-12)).Rsqrt() }

var curves = map[string]curve{
	"floor":       {at: vir.F.Floor},
	"round":       {at: vir.F.Round},
	"sqrt":        {vir.F.Sqrt, func(x, y vir.F) vir.F { return y.Add(y).Max(constant(x, 1e-12)).Rcp() }},
	"inversesqrt": {vir.F.Rsqrt, func(x, y vir.F) vir.F { return y.Mul(y).Mul(y).Mul(constant(x, -0.5)) }},
	"exp":         {vir.F.Exp, func(_, y vir.F) vir.F { return y }},
	"exp2":        {vir.F.Exp2, func(x, y vir.F) vir.F { return y.Mul(constant(x, math.Ln2)) }},
	"log":         {vir.F.Log, func(x, _ vir.F) vir.F { return x.Rcp() }},
	"log2":        {vir.F.Log2, func(x, _ vir.F) vir.F { return x.Mul(constant(x, math.Ln2)).Rcp() }},
	"sin":         {vir.F.Sin, func(x, _ vir.F) vir.F { return x.Cos() }},
	"cos":         {vir.F.Cos, func(x, _ vir.F) vir.F { return x.Sin().Neg() }},
	"tan":         {vir.F.Tan, func(x, y vir.F) vir.F { return y.MulAdd(y, constant(x, 1)) }},
	"asin":        {vir.F.Asin, func(x, _ vir.F) vir.F { return arcSlope(x) }},
	"acos":        {vir.F.Acos, func(x, _ vir.F) vir.F { return arcSlope(x).Neg() }},
}

// pairs are the functions of two numbers. Those with no form for ints make floats.
var pairs = map[string]struct {
	ints   func(a, b vir.I) vir.I
	floats func(a, b Dual) Dual
}{
	"min":  {vir.I.Min, func(a, b Dual) Dual { return picked(a.V.Min(b.V), a.V.Lt(b.V), a, b) }},
	"max":  {vir.I.Max, func(a, b Dual) Dual { return picked(a.V.Max(b.V), a.V.Gt(b.V), a, b) }},
	"step": {nil, func(edge, x Dual) Dual { return Dual{V: x.V.Ge(edge.V).Select(constant(x.V, 1), constant(x.V, 0))} }},
	"pow": {nil, func(a, b Dual) Dual {
		y := a.V.Pow(b.V)
		base := a.V.Max(constant(a.V, 1e-20))
		return joined(y, a.chain(y, func() vir.F { return y.Mul(b.V).Div(base) }), b.chain(y, func() vir.F { return y.Mul(base.Log()) }))
	}},
	"atan2": {nil, func(y, x Dual) Dual {
		per := x.V.MulAdd(x.V, y.V.Mul(y.V)).Max(constant(x.V, 1e-30)).Rcp()
		return joined(y.V.Atan2(x.V), y.by(x.V.Mul(per)), x.by(y.V.Mul(per).Neg()))
	}},
}

// picked returns v, with a's derivatives in the lanes of m and b's in the others.
func picked(v vir.F, m vir.M, a, b Dual) Dual {
	d := Choose(m, a, b)
	d.V = v
	return d
}

// intrinsic lowers a built-in function that pfman itself cannot express.
func (l *Lowering) intrinsic(e *syntax.Expr, args []value) value {
	if v, ok := l.dataField(e, args); ok {
		return v
	}
	c, isCurve := curves[e.Text]
	pair, isPair := pairs[e.Text]
	want, known := map[string]int{"dx": 1, "dy": 1, "size_of": 1, "dot": 2, "mad": 3}[e.Text]
	switch {
	case isCurve:
		want = 1
	case isPair:
		want = 2
	case !known:
		e.Failf("there is no function %s", e.Text)
	}
	if len(args) != want {
		e.Failf("%s takes %d arguments, not %d", e.Text, want, len(args))
	}
	if e.Text == "size_of" {
		return l.integer(product(args[0].dims[:min(len(args[0].dims), 1)]))
	}
	least := syntax.Float
	if pair.ints != nil {
		least = syntax.Int
	}
	a, b := l.unify(e.Pos, args[0], args[min(1, want-1)], least)

	switch e.Text {
	case "dot":
		sum := a.parts[0].Mul(b.parts[0].Dual)
		for i := 1; i < len(a.parts); i++ {
			sum = a.parts[i].MulAdd(b.parts[i].Dual, sum)
		}
		return l.floats(syntax.Float, nil, []Dual{sum}, a.varying || b.varying)
	case "mad":
		return l.mad(e.Pos, a, b, args[2])
	}
	return each(a.base, a, b, func(p, q part) (out part) {
		switch {
		case a.base == syntax.Int:
			out.i = pair.ints(p.i, q.i)
		case isPair:
			out.Dual = pair.floats(p.Dual, q.Dual)
		case isCurve && c.slope == nil:
			out.V = c.at(p.V)
		case isCurve:
			y := c.at(p.V)
			out.Dual = p.chain(y, func() vir.F { return c.slope(p.V, y) })
		case e.Text == "dx":
			out.V = p.Full().DX
		default:
			out.V = p.Full().DY
		}
		return out
	})
}

func (l *Lowering) mad(at syntax.Pos, a, b, c value) value {
	a, c = l.unify(at, a, c, syntax.Float)
	_, b = l.unify(at, a, b, syntax.Float)
	out := each(a.base, a, b, func(p, _ part) part { return p })
	for i := range out.parts {
		out.parts[i].Dual = a.parts[i].MulAdd(b.parts[i].Dual, c.parts[i].Dual)
	}
	out.varying = out.varying || c.varying
	return out
}
