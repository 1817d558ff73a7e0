package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// comparisons holds each comparison's form for ints and for floats.
var comparisons = map[string]struct {
	ints   func(a, b vir.I) vir.M
	floats func(a, b vir.F) vir.M
}{
	"<":  {vir.I.Lt, vir.F.Lt},
	"<=": {vir.I.Le, vir.F.Le},
	">":  {vir.I.Gt, vir.F.Gt},
	">=": {vir.I.Ge, vir.F.Ge},
	"==": {vir.I.Eq, vir.F.Eq},
	"!=": {vir.I.Ne, vir.F.Ne},
}

// operators holds each arithmetic operator's form for ints and, if it has one, for floats.
var operators = map[string]binaryFunction{
	"+":  {vir.I.Add, Dual.Add},
	"-":  {vir.I.Sub, Dual.Sub},
	"*":  {vir.I.Mul, Dual.Mul},
	"/":  {quotient, Dual.Div},
	"%":  {remainder, modulo},
	"&":  {ints: vir.I.And},
	"|":  {ints: vir.I.Or},
	"^":  {ints: vir.I.Xor},
	"<<": {ints: func(a, b vir.I) vir.I { return shift(a, b, vir.I.Shl, vir.I.ShlV) }},
	">>": {ints: func(a, b vir.I) vir.I { return shift(a, b, vir.I.Shr, vir.I.ShrV) }},
}

// quotient returns a / b, or 0 if b is 0. Vector units do not divide integers, so it divides
// floats, which is exact up to 2²⁴.
func quotient(a, b vir.I) vir.I {
	zero := a.Builder().I(0)
	return b.Eq(zero).SelectI(zero, a.Float().Div(b.Float()).Trunc())
}

// remainder is % for ints. As in C, the result has the sign of a.
func remainder(a, b vir.I) vir.I { return a.Sub(quotient(a, b).Mul(b)) }

// modulo is % for floats: a - b floor(a/b), which has the sign of b.
func modulo(a, b Dual) Dual {
	times := Dual{V: a.V.Div(b.V).Floor()}
	return a.Sub(b.Mul(times))
}

// shift shifts a by a count modulo 32. It uses the cheaper instruction if the count is constant.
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
	case isComparison && !a.scalar():
		at.Failf("%s cannot be compared, only single numbers", a)
	case isComparison && a.base == syntax.Int:
		return boolean(compare.ints(a.components[0].i, b.components[0].i), a.varying || b.varying)
	case isComparison:
		return boolean(compare.floats(a.components[0].V, b.components[0].V), a.varying || b.varying)
	case a.base != syntax.Int && operators[op].floats == nil:
		at.Failf("%s works only on ints", op)
	}
	return operators[op].apply(a, b)
}
