package lang

import (
	"fmt"
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A part is one number of a value, in the field that suits the value's base.
type part struct {
	Dual
	i vir.I
	m vir.M
}

// A value is the result of an expression. Its parts are never changed.
type value struct {
	base    syntax.Base
	dims    []int
	parts   []part // row by row; a Data element has several
	varying bool
	texture int // the offset of the parameter that a Texture is
}

func product(dims []int) int {
	n := 1
	for _, d := range dims {
		n *= d
	}
	return n
}

func typeName(base syntax.Base, dims []int) string {
	name := [...]string{"void", "bool", "int", "float", "interpolation_data", "texture", "any"}[base]
	for _, d := range dims {
		name += fmt.Sprintf("[%d]", d)
	}
	return name
}

func (v value) String() string { return typeName(v.base, v.dims) }

func (v value) numeric() bool { return v.base >= syntax.Bool && v.base <= syntax.Data }

func (v value) single() bool { return len(v.dims) == 0 && v.base != syntax.Data }

func (v value) duals() []Dual {
	out := make([]Dual, len(v.parts))
	for i, p := range v.parts {
		out[i] = p.Dual
	}
	return out
}

func boolean(m vir.M, varying bool) value {
	return value{base: syntax.Bool, parts: []part{{m: m}}, varying: varying}
}

func (l *Lowering) integer(n int) value {
	return value{base: syntax.Int, parts: []part{{i: l.I(int32(n))}}}
}

// size returns the number of parts in a value of a type.
func (l *Lowering) size(base syntax.Base, dims []int) int {
	if base == syntax.Data {
		return product(dims) * len(l.shape.Data)
	}
	return product(dims)
}

// floats returns a value made of what the host gave, or of stand-ins if that is nil.
func (l *Lowering) floats(base syntax.Base, dims []int, duals []Dual, varying bool) value {
	v := value{base: base, dims: dims, parts: make([]part, l.size(base, dims)), varying: varying}
	for i := range v.parts {
		switch {
		case duals == nil:
			v.parts[i].V = l.Iota().Float()
		case l.derivatives:
			v.parts[i].Dual = duals[i]
		default:
			v.parts[i].V = duals[i].V
		}
	}
	return v
}

// standIn returns a value like v that nothing should depend on.
func (l *Lowering) standIn(v value) value {
	if !v.numeric() {
		return v
	}
	return l.rebase(l.floats(max(v.base, syntax.Float), v.dims, nil, true), v.base)
}

// rebase converts the parts of a numeric value to another numeric base.
func (l *Lowering) rebase(v value, base syntax.Base) value {
	from := min(v.base, syntax.Float)
	to := min(base, syntax.Float)
	v.base = base
	if from == to {
		return v
	}
	v.parts = slices.Clone(v.parts)
	for k, p := range v.parts {
		if from == syntax.Bool {
			p.i = p.m.SelectI(l.I(1), l.I(0))
			p.V = p.m.Select(l.F(1), l.F(0))
		}
		switch {
		case to == syntax.Bool && from == syntax.Int:
			p = part{m: p.i.Ne(l.I(0))}
		case to == syntax.Bool:
			p = part{m: p.V.Ne(l.F(0))}
		case to == syntax.Int && from == syntax.Float:
			p = part{i: p.V.Trunc()}
		case to == syntax.Float && from == syntax.Int:
			p = part{Dual: Dual{V: p.i.Float()}}
		}
		v.parts[k] = p
	}
	return v
}

// convert returns v as a value of a type. A single number fills an array.
func (l *Lowering) convert(at syntax.Pos, v value, base syntax.Base, dims []int) value {
	switch {
	case base == syntax.Generic || v.base == base && slices.Equal(v.dims, dims):
		return v
	case !v.numeric() || base < syntax.Bool || base > syntax.Data:
	case v.single():
		v = l.rebase(v, base)
		v.dims = dims
		v.parts = slices.Repeat(v.parts, l.size(base, dims))
		return v
	case v.base != syntax.Data && base != syntax.Data && slices.Equal(v.dims, dims):
		return l.rebase(v, base)
	}
	panic(at.Errorf("this is %s, but %s is needed", v, typeName(base, dims)))
}

// unify converts two operands to one type, whose base is at least the one given.
func (l *Lowering) unify(at syntax.Pos, a, b value, least syntax.Base) (value, value) {
	sameShape := slices.Equal(a.dims, b.dims) && (a.base == syntax.Data) == (b.base == syntax.Data)
	fit := a.single() || b.single() || sameShape
	if !a.numeric() || !b.numeric() || !fit {
		at.Failf("%s and %s do not go together", a, b)
	}
	base := max(a.base, b.base, least)
	dims := a.dims
	if a.single() {
		dims = b.dims
	}
	return l.convert(at, a, base, dims), l.convert(at, b, base, dims)
}

func choosePart(base syntax.Base, m vir.M, a, b part) part {
	switch {
	case a == b:
		return a
	case base == syntax.Bool:
		return part{m: m.And(a.m).Or(b.m.AndNot(m))}
	case base == syntax.Int:
		return part{i: m.SelectI(a.i, b.i)}
	}
	return part{Dual: Choose(m, a.Dual, b.Dual)}
}

// each returns the value of a base whose parts are f of those of a and b.
func each(base syntax.Base, a, b value, f func(a, b part) part) value {
	out := value{base: base, dims: a.dims, parts: make([]part, len(a.parts)), varying: a.varying || b.varying}
	for i := range out.parts {
		out.parts[i] = f(a.parts[i], b.parts[i])
	}
	return out
}

// quantise rounds v to a fixed-point type, and keeps it within that type's range.
func (l *Lowering) quantise(v value, t *syntax.Type) value {
	if t == nil || t.Bits == 0 {
		return v
	}
	lo := -math.Ldexp(1, t.Bits-1)
	hi := math.Ldexp(1, t.Bits-1) - 1
	if t.Unsigned {
		hi -= lo
		lo = 0
	}
	scale := math.Ldexp(1, t.Fraction)
	return each(v.base, v, v, func(p, _ part) part {
		steps := p.V.Mul(l.F(float32(scale))).Round()
		steps = steps.Max(l.F(float32(lo))).Min(l.F(float32(hi)))
		p.V = steps.Mul(l.F(float32(1 / scale)))
		return p
	})
}

// dims returns a declaration's sizes. Open holds those of the value that it is given.
func (l *Lowering) dims(d *syntax.Decl, open []int) (dims []int) {
	for k, e := range d.Dims {
		switch {
		case e != nil:
			size := l.expr(e)
			n, ok := int32(0), false
			if size.base == syntax.Int && size.single() {
				n, ok = size.parts[0].i.Const()
			}
			if !ok || n < 1 {
				e.Failf("the size of an array must be a positive, constant int")
			}
			dims = append(dims, int(n))
		case k == 0 && len(open) > 0:
			dims = append(dims, open[0])
		default:
			d.Failf("the size of %s cannot be worked out", d.Name)
		}
		if product(dims) > maxArray || len(dims) > 4 {
			d.Failf("an array may have up to 4 dimensions and %d elements", maxArray)
		}
	}
	return dims
}
