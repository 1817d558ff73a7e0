package lang

import (
	"fmt"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A component is one number of a value. Which field holds it depends on the value's base.
type component struct {
	Dual       // for Float and Data
	i    vir.I // for Int
	m    vir.M // for Bool
}

// A value is the result of an expression. Values share their slices of components, so
// clone the slice before changing it.
type value struct {
	base       syntax.Base
	dims       []int
	components []component // row by row; a Data element has several
	varying    bool        // whether it may differ from pixel to pixel
	texture    int         // for a Texture, the Offset of its parameter
}

func product(dims []int) int {
	n := 1
	for _, d := range dims {
		n *= d
	}
	return n
}

var baseNames = [...]string{
	syntax.Void:    "void",
	syntax.Bool:    "bool",
	syntax.Int:     "int",
	syntax.Float:   "float",
	syntax.Data:    "interpolation_data",
	syntax.Texture: "texture",
	syntax.Generic: "any",
}

// typeName returns a type as error messages give it, such as float[3].
func typeName(base syntax.Base, dims []int) string {
	name := baseNames[base]
	for _, d := range dims {
		name += fmt.Sprintf("[%d]", d)
	}
	return name
}

func (v value) String() string { return typeName(v.base, v.dims) }

func isNumeric(base syntax.Base) bool { return base >= syntax.Bool && base <= syntax.Data }

func (v value) numeric() bool { return isNumeric(v.base) }

// lanes returns the lanes in which v, a single bool, is true.
func (v value) lanes() vir.M { return v.components[0].m }

// scalar reports whether v is neither an array nor interpolation_data.
func (v value) scalar() bool { return len(v.dims) == 0 && v.base != syntax.Data }

func (v value) duals() []Dual {
	out := make([]Dual, len(v.components))
	for i, p := range v.components {
		out[i] = p.Dual
	}
	return out
}

func boolean(m vir.M, varying bool) value {
	return value{base: syntax.Bool, components: []component{{m: m}}, varying: varying}
}

func (l *Lowering) integer(n int) value {
	return value{base: syntax.Int, components: []component{{i: l.I(int32(n))}}}
}

func (l *Lowering) float(x float32) value { return l.floats(syntax.Float, nil, Flat(l.F(x)), false) }

// size returns the number of components in a value of a type.
func (l *Lowering) size(base syntax.Base, dims []int) int {
	if base == syntax.Data {
		return product(dims) * len(l.shape.Data)
	}
	return product(dims)
}

// floats returns a value made of duals or, if that is nil, of placeholders. A placeholder is
// the lane's number, which the builder cannot fold as it would a constant.
func (l *Lowering) floats(base syntax.Base, dims []int, duals []Dual, varying bool) value {
	v := value{base: base, dims: dims, components: make([]component, l.size(base, dims)), varying: varying}
	for i := range v.components {
		switch {
		case duals == nil:
			v.components[i].V = l.Iota().Float()
		case l.derivatives:
			v.components[i].Dual = duals[i]
		default:
			v.components[i].V = duals[i].V
		}
	}
	return v
}

// placeholder returns a value of v's type that no result should depend on.
func (l *Lowering) placeholder(v value) value {
	if !v.numeric() {
		return v
	}
	floats := l.floats(max(v.base, syntax.Float), v.dims, nil, true)
	return l.cast(floats, v.base)
}

// chooseComponent returns a in the lanes of m, and b in the others.
func chooseComponent(base syntax.Base, m vir.M, a, b component) component {
	switch {
	case a == b:
		return a
	case base == syntax.Bool:
		return component{m: m.And(a.m).Or(b.m.AndNot(m))}
	case base == syntax.Int:
		return component{i: m.SelectI(a.i, b.i)}
	}
	return component{Dual: Choose(m, a.Dual, b.Dual)}
}

// mapped returns a value of v's type, with f applied to each component.
func (v value) mapped(f func(component) component) value {
	return pairwise(v, v, func(p, _ component) component { return f(p) })
}

// pairwise applies f to the matching components of a and b. They have one type, which the result has too.
func pairwise(a, b value, f func(a, b component) component) value {
	out := value{base: a.base, dims: a.dims, varying: a.varying || b.varying}
	out.components = make([]component, len(a.components))
	for i := range out.components {
		out.components[i] = f(a.components[i], b.components[i])
	}
	return out
}
