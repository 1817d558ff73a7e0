package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A variable holds the IR values that stand for it at this point of the lowering. To assign
// to it is to replace them.
type variable struct {
	value
	name     string
	declared *syntax.Type // or nil
	readOnly bool
	// born is the lanes that were live at its declaration. No others can read it, so
	// an assignment in those same lanes needs no mask.
	born vir.M
}

// A scope is the variables of one block.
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

// declare lowers the declaration of a local variable or a constant.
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
