package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

func (l *Lowering) expr(e *syntax.Expr) value {
	v := l.evaluate(e)
	l.count(e.Pos, 1+len(v.parts)/4)
	return v
}

// count charges steps to the function, and fails if it has grown too large.
func (l *Lowering) count(at syntax.Pos, steps int) {
	if l.steps += steps; l.steps > l.maxSteps || l.Len()-l.startLength > maxLength {
		at.Failf("the program is too large, once its calls are inlined")
	}
}

func (l *Lowering) evaluate(e *syntax.Expr) value {
	switch e.Op {
	case syntax.IntLit:
		return l.integer(int(e.Number))
	case syntax.FloatLit:
		return l.floats(syntax.Float, nil, Flat(l.F(float32(e.Number))), false)
	case syntax.Name:
		return l.variable(e).value
	case syntax.Index, syntax.Swizzle:
		p := l.place(e)
		l.count(e.Pos, len(p.parts)/16+len(p.choices))
		return l.load(p)
	case syntax.Unary:
		return l.unary(e)
	case syntax.Binary:
		if e.Text == "&&" || e.Text == "||" {
			return l.logical(e)
		}
		return l.binary(e.Pos, e.Text, l.expr(e.Args[0]), l.expr(e.Args[1]))
	case syntax.Conditional:
		return l.conditional(e)
	case syntax.List:
		return l.list(e)
	case syntax.Call:
		return l.call(e)
	}
	x, p := l.expr(e.Args[1]), l.place(e.Args[0])
	l.count(e.Pos, len(p.parts)/16+len(p.choices))
	old := l.load(p)
	if e.Text != "" {
		x = l.binary(e.Pos, e.Text, old, x)
	}
	if x = l.store(e.Pos, p, x); e.Op == syntax.PostAssign {
		return old
	}
	return x
}

func (l *Lowering) condition(e *syntax.Expr) value {
	return l.convert(e.Pos, l.expr(e), syntax.Bool, nil)
}

func (l *Lowering) unary(e *syntax.Expr) value {
	if e.Text == "!" {
		c := l.condition(e.Args[0])
		return boolean(c.parts[0].m.Not(), c.varying)
	}
	x := l.expr(e.Args[0])
	x, _ = l.unify(e.Pos, x, x, syntax.Int)
	switch {
	case e.Text == "+":
		return x
	case e.Text == "~":
		return l.binary(e.Pos, "^", x, l.integer(-1))
	case x.base == syntax.Int:
		return l.binary(e.Pos, "-", l.integer(0), x)
	}
	return each(x.base, x, x, func(p, _ part) part { return part{Dual: p.neg()} })
}

// under evaluates something with only those lanes live in which c is want.
func (l *Lowering) under(c value, want bool, evaluate func() value) value {
	before, m := l.live.value, c.parts[0].m
	if !want {
		m = m.Not()
	}
	l.setLive(l.mask().And(m), c.varying)
	v := evaluate()
	l.live.value = before
	return v
}

func (l *Lowering) logical(e *syntax.Expr) value {
	a := l.condition(e.Args[0])
	b := l.under(a, e.Text == "&&", func() value { return l.condition(e.Args[1]) })
	if e.Text == "&&" {
		return boolean(a.parts[0].m.And(b.parts[0].m), a.varying || b.varying)
	}
	return boolean(a.parts[0].m.Or(b.parts[0].m), a.varying || b.varying)
}

func (l *Lowering) conditional(e *syntax.Expr) value {
	c := l.condition(e.Args[0])
	yes := l.under(c, true, func() value { return l.expr(e.Args[1]) })
	no := l.under(c, false, func() value { return l.expr(e.Args[2]) })
	yes, no = l.unify(e.Pos, yes, no, syntax.Bool)
	yes.varying = yes.varying || c.varying
	return each(yes.base, yes, no, func(a, b part) part { return choosePart(yes.base, c.parts[0].m, a, b) })
}

func (l *Lowering) list(e *syntax.Expr) value {
	if len(e.Args) == 0 {
		e.Failf("a list cannot be empty")
	}
	var items []value
	var widest value
	for i, arg := range e.Args {
		if items = append(items, l.expr(arg)); i == 0 {
			widest = items[0]
		}
		widest, _ = l.unify(arg.Pos, widest, items[i], syntax.Bool)
	}
	out := value{base: widest.base, dims: slices.Concat([]int{len(items)}, widest.dims)}
	if product(out.dims) > maxArray {
		e.Failf("an array may have up to %d elements", maxArray)
	}
	for _, item := range items {
		out.parts, out.varying = append(out.parts, l.convert(e.Pos, item, widest.base, widest.dims).parts...), out.varying || item.varying
	}
	return out
}

var (
	comparisons = map[string]struct {
		ints   func(a, b vir.I) vir.M
		floats func(a, b vir.F) vir.M
	}{
		"<": {vir.I.Lt, vir.F.Lt}, "<=": {vir.I.Le, vir.F.Le}, ">": {vir.I.Gt, vir.F.Gt}, ">=": {vir.I.Ge, vir.F.Ge},
		"==": {vir.I.Eq, vir.F.Eq}, "!=": {vir.I.Ne, vir.F.Ne},
	}
	intOperators = map[string]func(a, b vir.I) vir.I{
		"+": vir.I.Add, "-": vir.I.Sub, "*": vir.I.Mul, "&": vir.I.And, "|": vir.I.Or, "^": vir.I.Xor, "/": quotient,
		"%":  func(a, b vir.I) vir.I { return a.Sub(quotient(a, b).Mul(b)) },
		"<<": func(a, b vir.I) vir.I { return shift(a, b, vir.I.Shl, vir.I.ShlV) },
		">>": func(a, b vir.I) vir.I { return shift(a, b, vir.I.Shr, vir.I.ShrV) },
	}
	floatOperators = map[string]func(a, b Dual) Dual{
		"+": Dual.Add, "-": Dual.Sub, "*": Dual.Mul, "/": Dual.Div,
		"%": func(a, b Dual) Dual { return a.Sub(b.Mul(Dual{V: a.V.Div(b.V).Floor()})) },
	}
)

// quotient goes by way of floats, as vector units do not divide integers.
func quotient(a, b vir.I) vir.I {
	zero := a.Builder().I(0)
	return b.Eq(zero).SelectI(zero, a.Float().Div(b.Float()).Trunc())
}

func shift(a, by vir.I, fixed func(vir.I, int) vir.I, varying func(a, by vir.I) vir.I) vir.I {
	by = by.And(a.Builder().I(31))
	if n, ok := by.Const(); ok {
		return fixed(a, int(n))
	}
	return varying(a, by)
}

func (l *Lowering) binary(at syntax.Pos, op string, a, b value) value {
	a, b = l.unify(at, a, b, syntax.Int)
	compare, isComparison := comparisons[op]
	switch {
	case isComparison && !a.single():
		at.Failf("%s cannot be compared, only single numbers", a)
	case isComparison && a.base == syntax.Int:
		return boolean(compare.ints(a.parts[0].i, b.parts[0].i), a.varying || b.varying)
	case isComparison:
		return boolean(compare.floats(a.parts[0].V, b.parts[0].V), a.varying || b.varying)
	case a.base == syntax.Int:
		return each(a.base, a, b, func(p, q part) part { return part{i: intOperators[op](p.i, q.i)} })
	case floatOperators[op] == nil:
		at.Failf("%s works only on ints", op)
	}
	return each(a.base, a, b, func(p, q part) part { return part{Dual: floatOperators[op](p.Dual, q.Dual)} })
}
