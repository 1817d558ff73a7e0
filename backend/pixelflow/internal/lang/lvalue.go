package lang

import (
	"slices"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// An lvalue is what an expression such as a[i].xy refers to: some components of a variable.
// If an index is not constant, lanes may refer to different ones, so there is a choice for each
// element that the index may pick.
type lvalue struct {
	*variable
	dims    []int
	choices []choice
	varying bool // whether the choice may differ from pixel to pixel
}

// cost returns the steps that reaching p counts for: one for each choice, and a quarter of the
// usual for the variable's components, which are only copied.
func (p lvalue) cost() int { return len(p.choices) + len(p.components)/(4*componentsPerStep) }

// A choice is what an lvalue refers to in some lanes.
type choice struct {
	when    vir.M
	indices []int // into the variable's components
}

// whole returns the lvalue of all of v.
func (l *Lowering) whole(v *variable) lvalue {
	indices := make([]int, len(v.components))
	for i := range indices {
		indices[i] = i
	}
	return lvalue{variable: v, dims: v.dims, choices: []choice{{l.M(true), indices}}}
}

// variable returns the variable that a name refers to, or fails with the reason why there is none.
func (l *Lowering) variable(e *syntax.Expr) *variable {
	v := l.scope.find(e.Text)
	b, isBuiltIn := builtIns[e.Text]
	switch {
	case v != nil:
	case isBuiltIn && l.frame.fn.Kind == syntax.Plain:
		e.Failf("a plain function cannot see %s; pass it in", e.Text)
	case isBuiltIn && !b.availableIn(l.frame.fn):
		e.Failf("%s is not available here in a %s", e.Text, l.frame.fn.Kind)
	default:
		e.Failf("%s is not declared", e.Text)
	}
	return v
}

// lvalue returns what e refers to. An expression that names no variable, such as a + b,
// gets a read-only temporary, so that it can still be indexed.
func (l *Lowering) lvalue(e *syntax.Expr) lvalue {
	switch e.Op {
	case syntax.Name:
		return l.whole(l.variable(e))
	case syntax.Index:
		return l.index(e, l.lvalue(e.Args[0]))
	case syntax.Swizzle:
		return l.swizzle(e, l.lvalue(e.Args[0]))
	}
	return l.whole(&variable{value: l.expr(e), name: "this", readOnly: true})
}

// index picks an element of p. A literal index that is out of range is an error; any other is clamped.
func (l *Lowering) index(e *syntax.Expr, p lvalue) lvalue {
	if len(p.dims) == 0 {
		e.Failf("%s is not an array", typeName(p.base, nil))
	}
	index := e.Args[1]
	i := l.convert(index.Pos, l.expr(index), syntax.Int, nil)
	n := p.dims[0]
	if index.Op == syntax.IntLit && uint(index.Number) >= uint(n) {
		index.Failf("the index is out of range for %s", typeName(p.base, p.dims))
	}
	at := i.components[0].i.Max(l.I(0)).Min(l.I(int32(n - 1)))
	first, last := 0, n-1
	if k, ok := at.Const(); ok {
		first = int(k)
		last = int(k)
	}
	out := lvalue{variable: p.variable, dims: p.dims[1:], varying: p.varying || i.varying}
	for _, c := range p.choices {
		size := len(c.indices) / n
		for k := first; k <= last; k++ {
			picked := c.when.And(at.Eq(l.I(int32(k))))
			out.choices = append(out.choices, choice{picked, c.indices[k*size:][:size]})
		}
	}
	return out
}

// maxSwizzle is the most letters in a swizzle, and the number in each of the sets xyzw and rgba.
const maxSwizzle = 4

// swizzle picks components of a vector by letter, as in v.zyx or c.rgb.
func (l *Lowering) swizzle(e *syntax.Expr, p lvalue) lvalue {
	if len(p.dims) != 1 || p.base == syntax.Data || len(e.Text) > maxSwizzle {
		e.Failf("%s has no part %s", typeName(p.base, p.dims), e.Text)
	}
	out := lvalue{variable: p.variable, varying: p.varying}
	if len(e.Text) > 1 {
		out.dims = []int{len(e.Text)}
	}
	for _, c := range p.choices {
		var indices []int
		for _, letter := range e.Text {
			k := strings.IndexRune("xyzwrgba", letter) % maxSwizzle
			if k < 0 || k >= p.dims[0] {
				e.Failf("%s has no part %c", typeName(p.base, p.dims), letter)
			}
			indices = append(indices, c.indices[k])
		}
		out.choices = append(out.choices, choice{c.when, indices})
	}
	return out
}

// load returns what p holds. In each lane that is the components of the choice that applies there.
func (l *Lowering) load(p lvalue) value {
	v := value{base: p.base, dims: p.dims, texture: p.texture, varying: p.varying || p.value.varying}
	for n, c := range p.choices {
		for k, i := range c.indices {
			if n == 0 {
				v.components = append(v.components, p.components[i])
			} else {
				v.components[k] = chooseComponent(p.base, c.when, p.components[i], v.components[k])
			}
		}
	}
	return v
}

// store assigns x to p in the live lanes, and returns it as it was stored.
func (l *Lowering) store(at syntax.Pos, p lvalue, x value) value {
	v := p.variable
	if v.readOnly || !v.numeric() {
		at.Failf("%s cannot be assigned to", v.name)
	}
	x = l.quantise(l.convert(at, x, v.base, p.dims), v.declared)
	mask := l.mask()
	varying := x.varying || p.varying
	if mask == v.declaredIn {
		mask = l.M(true)
	} else {
		varying = varying || l.live.varying
	}
	if l.mode == checking && varying && v.declared != nil && v.declared.Uniform {
		at.Failf("%s is uniform, but this value, or whether it is assigned, varies", v.name)
	}
	v.components = slices.Clone(v.components)
	v.varying = v.varying || varying
	for _, c := range p.choices {
		for k, i := range c.indices {
			if v.base != syntax.Data || l.caseAssigns(i) {
				v.components[i] = chooseComponent(v.base, mask.And(c.when), x.components[k], v.components[i])
			}
		}
	}
	return x
}
