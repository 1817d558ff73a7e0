package lang

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// cast converts each component of a numeric value to another numeric base.
func (l *Lowering) cast(v value, base syntax.Base) value {
	// Data is made of floats.
	from := min(v.base, syntax.Float)
	to := min(base, syntax.Float)
	v.base = base
	if from == to {
		return v
	}
	v.components = slices.Clone(v.components)
	for k, p := range v.components {
		switch {
		case from == syntax.Bool: // sets the field for either base
			p.i = p.m.SelectI(l.I(1), l.I(0))
			p.V = p.m.Select(l.F(1), l.F(0))
		case from == syntax.Int && to == syntax.Bool:
			p = component{m: p.i.Ne(l.I(0))}
		case from == syntax.Int && to == syntax.Float:
			p = component{Dual: Dual{V: p.i.Float()}}
		case to == syntax.Bool:
			p = component{m: p.V.Ne(l.F(0))}
		case from == syntax.Float && to == syntax.Int:
			p = component{i: p.V.Trunc()}
		}
		v.components[k] = p
	}
	return v
}

// convert returns v as a value of a type, or fails. A scalar fills an array.
func (l *Lowering) convert(at syntax.Pos, v value, base syntax.Base, dims []int) value {
	sameDims := slices.Equal(v.dims, dims)
	if base == syntax.Generic || (v.base == base && sameDims) {
		return v
	}
	bothNumeric := v.numeric() && isNumeric(base)
	eitherData := v.base == syntax.Data || base == syntax.Data
	switch {
	case bothNumeric && v.scalar():
		v = l.cast(v, base)
		v.dims = dims
		v.components = slices.Repeat(v.components, l.size(base, dims))
		return v
	case bothNumeric && sameDims && !eitherData:
		return l.cast(v, base)
	}
	panic(at.Errorf("this is %s, but %s is needed", v, typeName(base, dims)))
}

// unify converts two operands to one type, whose base is at least the one given.
func (l *Lowering) unify(at syntax.Pos, a, b value, least syntax.Base) (value, value) {
	sameShape := slices.Equal(a.dims, b.dims) && (a.base == syntax.Data) == (b.base == syntax.Data)
	fit := a.scalar() || b.scalar() || sameShape
	if !a.numeric() || !b.numeric() || !fit {
		at.Failf("%s and %s do not go together", a, b)
	}
	base := max(a.base, b.base, least)
	dims := a.dims
	if a.scalar() {
		dims = b.dims
	}
	return l.convert(at, a, base, dims), l.convert(at, b, base, dims)
}

// quantise rounds v to the type t and clamps it to t's range, if t is a fixed-point type.
// Such a number is a whole count of steps of 2^-Fraction, and the count fits in Bits bits.
// The derivatives stay those of the exact value.
func (l *Lowering) quantise(v value, t *syntax.Type) value {
	if t == nil || t.Bits == 0 {
		return v
	}
	counts := math.Ldexp(1, t.Bits)
	lowest := -counts / 2
	if t.Unsigned {
		lowest = 0
	}
	highest := lowest + counts - 1
	stepsPerUnit := math.Ldexp(1, t.Fraction)
	return v.mapped(func(p component) component {
		steps := p.V.Mul(l.F(float32(stepsPerUnit))).Round()
		steps = steps.Max(l.F(float32(lowest))).Min(l.F(float32(highest)))
		p.V = steps.Mul(l.F(float32(1 / stepsPerUnit)))
		return p
	})
}
