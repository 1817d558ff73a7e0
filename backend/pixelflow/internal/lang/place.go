package lang

import (
	"slices"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A place is some of a variable's parts. If it was reached by an index that is not
// constant, it has a choice for each element that the index may pick.
type place struct {
	*variable
	dims    []int
	choices []choice
	varying bool // whether the choice does
}

// cost returns the steps that reaching p counts for. Copying its variable is cheap.
func (p place) cost() int { return len(p.parts)/(4*partsPerStep) + len(p.choices) }

// A choice is the parts that a place stands for in some lanes.
type choice struct {
	when  vir.M
	parts []int
}

// whole returns the place of all of v.
func (l *Lowering) whole(v *variable) place {
	parts := make([]int, len(v.parts))
	for i := range parts {
		parts[i] = i
	}
	return place{variable: v, dims: v.dims, choices: []choice{{l.M(true), parts}}}
}

func (l *Lowering) variable(e *syntax.Expr) *variable {
	v := l.scope.find(e.Text)
	b, isBuiltIn := builtIns[e.Text]
	switch {
	case v != nil:
	case isBuiltIn && l.frame.fn.Kind == syntax.Plain:
		e.Failf("a plain function cannot see %s; pass it in", e.Text)
	case isBuiltIn && (b.read|b.write)&l.frame.fn.kinds() == 0:
		e.Failf("%s is not available here in a %s", e.Text, l.frame.fn.Kind)
	default:
		e.Failf("%s is not declared", e.Text)
	}
	return v
}

// place returns what e refers to. If that is no variable, it is a read-only one.
func (l *Lowering) place(e *syntax.Expr) place {
	switch e.Op {
	case syntax.Name:
		return l.whole(l.variable(e))
	case syntax.Index:
		return l.index(e, l.place(e.Args[0]))
	case syntax.Swizzle:
		return l.swizzle(e, l.place(e.Args[0]))
	}
	return l.whole(&variable{value: l.expr(e), name: "this", readOnly: true})
}

// index picks an element. One that is out of range becomes the nearest that is not.
func (l *Lowering) index(e *syntax.Expr, p place) place {
	if len(p.dims) == 0 {
		e.Failf("%s is not an array", typeName(p.base, nil))
	}
	i := l.convert(e.Args[1].Pos, l.expr(e.Args[1]), syntax.Int, nil)
	n := p.dims[0]
	if e.Args[1].Op == syntax.IntLit && uint(e.Args[1].Number) >= uint(n) {
		e.Args[1].Failf("the index is out of range for %s", typeName(p.base, p.dims))
	}
	at := i.parts[0].i.Max(l.I(0)).Min(l.I(int32(n - 1)))
	first, last := 0, n-1
	if k, ok := at.Const(); ok {
		first = int(k)
		last = int(k)
	}
	out := place{variable: p.variable, dims: p.dims[1:], varying: p.varying || i.varying}
	for _, c := range p.choices {
		size := len(c.parts) / n
		for k := first; k <= last; k++ {
			picked := c.when.And(at.Eq(l.I(int32(k))))
			out.choices = append(out.choices, choice{picked, c.parts[k*size:][:size]})
		}
	}
	return out
}

// swizzle picks parts of a vector by letter, as in v.zyx or c.rgb.
func (l *Lowering) swizzle(e *syntax.Expr, p place) place {
	if len(p.dims) != 1 || p.base == syntax.Data || len(e.Text) > 4 {
		e.Failf("%s has no part %s", typeName(p.base, p.dims), e.Text)
	}
	out := place{variable: p.variable, varying: p.varying}
	if len(e.Text) > 1 {
		out.dims = []int{len(e.Text)}
	}
	for _, c := range p.choices {
		var parts []int
		for _, letter := range e.Text {
			k := strings.IndexRune("xyzwrgba", letter) % 4
			if k < 0 || k >= p.dims[0] {
				e.Failf("%s has no part %c", typeName(p.base, p.dims), letter)
			}
			parts = append(parts, c.parts[k])
		}
		out.choices = append(out.choices, choice{c.when, parts})
	}
	return out
}

// load returns what p holds. In each lane that is the parts of the choice that applies there.
func (l *Lowering) load(p place) value {
	v := value{base: p.base, dims: p.dims, texture: p.texture, varying: p.varying || p.value.varying}
	for n, c := range p.choices {
		for k, i := range c.parts {
			if n == 0 {
				v.parts = append(v.parts, p.parts[i])
			} else {
				v.parts[k] = choosePart(p.base, c.when, p.parts[i], v.parts[k])
			}
		}
	}
	return v
}

// store assigns x to p in the live lanes, and returns it as it was stored.
func (l *Lowering) store(at syntax.Pos, p place, x value) value {
	v := p.variable
	if v.readOnly || !v.numeric() {
		at.Failf("%s cannot be assigned to", v.name)
	}
	x = l.quantise(l.convert(at, x, v.base, p.dims), v.declared)
	mask := l.mask()
	varying := x.varying || p.varying
	if mask == v.born {
		mask = l.M(true)
	} else {
		varying = varying || l.live.varying
	}
	if l.mode == checking && varying && v.declared != nil && v.declared.Uniform {
		at.Failf("%s is uniform, but this value, or whether it is assigned, varies", v.name)
	}
	v.parts = slices.Clone(v.parts)
	v.varying = v.varying || varying
	for _, c := range p.choices {
		for k, i := range c.parts {
			if v.base != syntax.Data || l.only == nil || l.only[i%len(l.only)] {
				v.parts[i] = choosePart(v.base, mask.And(c.when), x.parts[k], v.parts[i])
			}
		}
	}
	return x
}
