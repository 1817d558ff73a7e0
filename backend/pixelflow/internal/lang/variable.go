package lang

import (
	"slices"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

type variable struct {
	value
	name     string
	declared *syntax.Type // or nil
	readOnly bool
	// born is the lanes that were live at its declaration. No others can read it, so
	// an assignment in those same lanes needs no mask.
	born vir.M
}

type scope struct {
	variables map[string]*variable
	outer     *scope
}

func (s *scope) find(name string) *variable {
	for ; s != nil; s = s.outer {
		if v := s.variables[name]; v != nil {
			return v
		}
	}
	return nil
}

// enter starts a scope, which lasts until the result is called.
func (l *Lowering) enter() (leave func()) {
	outer := l.scope
	l.scope = &scope{map[string]*variable{}, outer}
	return func() { l.scope = outer }
}

// define declares d, with a first value that has its type.
func (l *Lowering) define(d *syntax.Decl, x value) *variable {
	if l.scope.variables[d.Name] != nil {
		d.Failf("%s is already declared", d.Name)
	}
	if l.mode == checking && (d.Uniform || d.Const) && x.varying {
		d.Failf("%s is uniform, but its value varies", d.Name)
	}
	if d.Unit {
		if x.base != syntax.Float || len(x.dims) != 1 {
			d.Failf("only a vector can be unit")
		}
		x = l.inline(d.Pos, prelude().byName["normalize"], []value{x}, nil)
	}
	x.varying = x.varying || d.Varying
	v := &variable{value: l.quantise(x, &d.Type), name: d.Name, declared: &d.Type, readOnly: d.Const, born: l.mask()}
	l.scope.variables[d.Name] = v
	return v
}

func (l *Lowering) declare(d *syntax.Decl) {
	if d.Output || d.Base == syntax.Void || d.Base == syntax.Texture || d.Const && d.Value == nil {
		d.Failf("a variable cannot be an output, void or a texture, and a constant needs a value")
	}
	x := l.integer(0)
	if d.Value != nil {
		x = l.expr(d.Value)
	}
	l.define(d, l.convert(d.Pos, x, d.Base, l.dims(d, x.dims)))
}

// A place is some of a variable's parts. If it was reached by an index that is not
// constant, it has a choice for each element that the index may pick.
type place struct {
	*variable
	dims    []int
	choices []choice
	varying bool // whether the choice does
}

type choice struct {
	when  vir.M
	parts []int
}

func (l *Lowering) whole(v *variable) place {
	parts := make([]int, len(v.parts))
	for i := range parts {
		parts[i] = i
	}
	return place{variable: v, dims: v.dims, choices: []choice{{l.M(true), parts}}}
}

func (l *Lowering) variable(e *syntax.Expr) *variable {
	v := l.scope.find(e.Text)
	if b, ok := builtIns[e.Text]; v == nil && ok && l.frame.fn.Kind == syntax.Plain {
		e.Failf("a plain function cannot see %s; pass it in", e.Text)
	} else if v == nil && ok && (b.read|b.write)&l.frame.fn.kinds() == 0 {
		e.Failf("%s is not available here in a %s", e.Text, l.frame.fn.Kind)
	} else if v == nil {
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
	i, n := l.convert(e.Args[1].Pos, l.expr(e.Args[1]), syntax.Int, nil), p.dims[0]
	if e.Args[1].Op == syntax.IntLit && uint(e.Args[1].Number) >= uint(n) {
		e.Args[1].Failf("the index is out of range for %s", typeName(p.base, p.dims))
	}
	at := i.parts[0].i.Max(l.I(0)).Min(l.I(int32(n - 1)))
	first, last := 0, n-1
	if k, ok := at.Const(); ok {
		first, last = int(k), int(k)
	}
	out := place{variable: p.variable, dims: p.dims[1:], varying: p.varying || i.varying}
	for _, c := range p.choices {
		for k, size := first, len(c.parts)/n; k <= last; k++ {
			out.choices = append(out.choices, choice{c.when.And(at.Eq(l.I(int32(k)))), c.parts[k*size:][:size]})
		}
	}
	return out
}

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
	mask, varying := l.mask(), x.varying || p.varying
	if mask == v.born {
		mask = l.M(true)
	} else {
		varying = varying || l.live.varying
	}
	if l.mode == checking && varying && v.declared != nil && v.declared.Uniform {
		at.Failf("%s is uniform, but this value, or whether it is assigned, varies", v.name)
	}
	v.parts, v.varying = slices.Clone(v.parts), v.varying || varying
	for _, c := range p.choices {
		for k, i := range c.parts {
			if v.base != syntax.Data || l.only == nil || l.only[i%len(l.only)] {
				v.parts[i] = choosePart(v.base, mask.And(c.when), x.parts[k], v.parts[i])
			}
		}
	}
	return x
}

// A carrier takes variables into and out of a loop or branch of the IR.
type carrier struct{ loads, saves []func() }

func (c *carrier) load() {
	for _, f := range c.loads {
		f()
	}
}

func (c *carrier) save() {
	for _, f := range c.saves {
		f()
	}
}

func carryField[T vir.F | vir.I | vir.M](c *carrier, held vir.Var[T], field func() *T) {
	c.loads, c.saves = append(c.loads, func() { *field() = held.Get() }), append(c.saves, func() { held.Set(*field()) })
}

// carry puts the variables in the IR's own. Call load at the start of each body and
// after it, and save at its end.
func (l *Lowering) carry(variables []*variable) *carrier {
	c := &carrier{}
	for _, v := range variables {
		own := func() {
			v.parts = slices.Clone(v.parts)
			for i := 0; l.derivatives && v.base >= syntax.Float && i < len(v.parts); i++ {
				v.parts[i].Dual = v.parts[i].Full()
			}
		}
		own()
		c.loads, c.saves = append(c.loads, own), append(c.saves, own)
		for i, p := range v.parts {
			switch v.base {
			case syntax.Bool:
				carryField(c, l.VarM(p.m), func() *vir.M { return &v.parts[i].m })
			case syntax.Int:
				carryField(c, l.VarI(p.i), func() *vir.I { return &v.parts[i].i })
			default:
				if carryField(c, l.VarF(p.V), func() *vir.F { return &v.parts[i].V }); l.derivatives {
					carryField(c, l.VarF(p.DX), func() *vir.F { return &v.parts[i].DX })
					carryField(c, l.VarF(p.DY), func() *vir.F { return &v.parts[i].DY })
				}
			}
		}
	}
	return c
}
