package lang

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// Slopes that would be infinite are kept finite, by dividing by no less than these.
const (
	leastRoot    = 1e-12 // in sqrt, asin and acos
	leastBase    = 1e-20 // in pow
	leastRadius2 = 1e-30 // in atan2
)

// A unaryFunction is a built-in function of one float.
type unaryFunction struct {
	at func(x vir.F) vir.F
	// slope returns the derivative at x, given y = at(x). It is nil if that is always zero.
	slope func(x, y vir.F) vir.F
}

// apply applies f to each component of a.
func (f unaryFunction) apply(a value) value {
	return a.mapped(func(x component) component {
		y := f.at(x.V)
		if f.slope == nil {
			return component{Dual: Dual{V: y}}
		}
		return component{Dual: x.chain(y, func() vir.F { return f.slope(x.V, y) })}
	})
}

// A binaryFunction is a built-in function of two numbers, or an operator. Either form may be nil.
type binaryFunction struct {
	ints   func(a, b vir.I) vir.I
	floats func(a, b Dual) Dual
}

// apply applies f to the matching components of a and b, which have one type.
func (f binaryFunction) apply(a, b value) value {
	if a.base == syntax.Int {
		return pairwise(a, b, func(p, q component) component { return component{i: f.ints(p.i, q.i)} })
	}
	return pairwise(a, b, func(p, q component) component { return component{Dual: f.floats(p.Dual, q.Dual)} })
}

// constant returns k as a value of the same builder as like.
func constant(like vir.F, k float32) vir.F { return like.Builder().F(k) }

// arcSlope returns the slope of asin, 1 / sqrt(1 - x²).
func arcSlope(x vir.F) vir.F {
	return x.NegMulAdd(x, constant(x, 1)).Max(constant(x, leastRoot)).Rsqrt()
}

var unaryFunctions = map[string]unaryFunction{
	"floor":       {at: vir.F.Floor},
	"round":       {at: vir.F.Round},
	"sqrt":        {vir.F.Sqrt, func(x, y vir.F) vir.F { return y.Add(y).Max(constant(x, leastRoot)).Rcp() }},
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

// binaryFunctions with no form for ints convert their arguments to floats.
var binaryFunctions = map[string]binaryFunction{
	"min":   {vir.I.Min, func(a, b Dual) Dual { return withChosenSlopes(a.V.Min(b.V), a.V.Lt(b.V), a, b) }},
	"max":   {vir.I.Max, func(a, b Dual) Dual { return withChosenSlopes(a.V.Max(b.V), a.V.Gt(b.V), a, b) }},
	"step":  {floats: step},
	"pow":   {floats: pow},
	"atan2": {floats: atan2},
}

// step returns 1 where x has reached the edge, and 0 elsewhere.
func step(edge, x Dual) Dual {
	reached := x.V.Ge(edge.V)
	return Dual{V: reached.Select(constant(x.V, 1), constant(x.V, 0))}
}

// pow returns y = a^b, whose derivative is (y b / a) da + (y ln a) db.
func pow(a, b Dual) Dual {
	y := a.V.Pow(b.V)
	base := a.V.Max(constant(a.V, leastBase))
	fromA := a.chain(y, func() vir.F { return y.Mul(b.V).Div(base) })
	fromB := b.chain(y, func() vir.F { return y.Mul(base.Log()) })
	return withSummedSlopes(y, fromA, fromB)
}

// atan2 returns the angle of (x, y), whose derivative is (x dy - y dx) / (x² + y²).
func atan2(y, x Dual) Dual {
	radius2 := x.V.MulAdd(x.V, y.V.Mul(y.V))
	inverse := radius2.Max(constant(x.V, leastRadius2)).Rcp()
	angle := y.V.Atan2(x.V)
	fromY := y.by(x.V.Mul(inverse))
	fromX := x.by(y.V.Mul(inverse).Neg())
	return withSummedSlopes(angle, fromY, fromX)
}

// withChosenSlopes returns v, with a's derivatives in the lanes of m and b's in the others.
func withChosenSlopes(v vir.F, m vir.M, a, b Dual) Dual {
	d := Choose(m, a, b)
	d.V = v
	return d
}

// intrinsic lowers a built-in function that pfman itself cannot express.
func (l *Lowering) intrinsic(e *syntax.Expr, args []value) value {
	if v, ok := l.dataField(e, args); ok {
		return v
	}
	need := func(count int) {
		if len(args) != count {
			e.Failf("%s takes %d arguments, not %d", e.Text, count, len(args))
		}
	}
	oneFloat := func() value {
		need(1)
		a, _ := l.unify(e.Pos, args[0], args[0], syntax.Float)
		return a
	}

	if f, ok := unaryFunctions[e.Text]; ok {
		return f.apply(oneFloat())
	}
	if f, ok := binaryFunctions[e.Text]; ok {
		need(2)
		least := syntax.Float
		if f.ints != nil {
			least = syntax.Int
		}
		return f.apply(l.unify(e.Pos, args[0], args[1], least))
	}
	switch e.Text {
	case "dx":
		return oneFloat().mapped(func(p component) component { return component{Dual: Dual{V: p.Full().DX}} })
	case "dy":
		return oneFloat().mapped(func(p component) component { return component{Dual: Dual{V: p.Full().DY}} })
	case "size_of":
		need(1)
		if len(args[0].dims) == 0 {
			return l.integer(1)
		}
		return l.integer(args[0].dims[0])
	case "dot":
		need(2)
		return l.dot(e.Pos, args[0], args[1])
	case "mad":
		need(3)
		return l.mad(e.Pos, args[0], args[1], args[2])
	}
	panic(e.Errorf("there is no function %s", e.Text))
}

// dot lowers the sum of the products of a's and b's components.
func (l *Lowering) dot(at syntax.Pos, a, b value) value {
	a, b = l.unify(at, a, b, syntax.Float)
	sum := a.components[0].Mul(b.components[0].Dual)
	for i := 1; i < len(a.components); i++ {
		sum = a.components[i].MulAdd(b.components[i].Dual, sum)
	}
	return l.floats(syntax.Float, nil, []Dual{sum}, a.varying || b.varying)
}

// mad lowers a*b + c as fused multiply-adds.
func (l *Lowering) mad(at syntax.Pos, a, b, c value) value {
	a, b = l.unify(at, a, b, syntax.Float)
	a, c = l.unify(at, a, c, syntax.Float)
	_, b = l.unify(at, a, b, syntax.Float) // c may have made a an array

	out := value{base: a.base, dims: a.dims, varying: a.varying || b.varying || c.varying}
	out.components = slices.Clone(a.components)
	for i := range out.components {
		out.components[i].Dual = a.components[i].MulAdd(b.components[i].Dual, c.components[i].Dual)
	}
	return out
}
