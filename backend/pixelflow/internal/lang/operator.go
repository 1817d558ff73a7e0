package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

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

// shift uses the cheaper instruction if the count is constant. As in hardware, that is taken modulo 32.
func shift(a, by vir.I, fixed func(vir.I, int) vir.I, varying func(a, by vir.I) vir.I) vir.I {
	by = by.And(a.Builder().I(31))
	if n, ok := by.Const(); ok {
		return fixed(a, int(n))
	}
	return varying(a, by)
}

// binary lowers an operator other than && and ||.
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
