package lang

import (
	"slices"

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
	// declaredIn holds the lanes that were live at its declaration. No others can read it, so
	// an assignment in those same lanes needs no mask.
	declaredIn vir.M
}

// A scope is the variables of one block.
type scope struct {
	variables map[string]*variable
	outer     *scope
}

func newScope(outer *scope) *scope { return &scope{variables: map[string]*variable{}, outer: outer} }

// find returns the innermost variable with a name, or nil.
func (s *scope) find(name string) *variable {
	for ; s != nil; s = s.outer {
		if v := s.variables[name]; v != nil {
			return v
		}
	}
	return nil
}

// pushScope starts a scope, which lasts until the result is called.
func (l *Lowering) pushScope() (leave func()) {
	outer := l.scope
	l.scope = newScope(outer)
	return func() { l.scope = outer }
}

// defineReadOnly declares a built-in value that programs cannot assign to.
func (l *Lowering) defineReadOnly(name string, x value) {
	l.scope.variables[name] = &variable{value: x, name: name, readOnly: true}
}

// define declares d with the first value x, which must have d's type already.
func (l *Lowering) define(d *syntax.Decl, x value) {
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
	l.scope.variables[d.Name] = &variable{
		value:      l.quantise(x, &d.Type),
		name:       d.Name,
		declared:   &d.Type,
		readOnly:   d.Const,
		declaredIn: l.mask(),
	}
}

// declare lowers the declaration of a local variable or a constant.
func (l *Lowering) declare(d *syntax.Decl) {
	if d.Output || d.Base == syntax.Void || d.Base == syntax.Texture || (d.Const && d.Value == nil) {
		d.Failf("a variable cannot be an output, void or a texture, and a constant needs a value")
	}
	x := l.integer(0)
	if d.Value != nil {
		x = l.expr(d.Value)
	}
	l.define(d, l.convert(d.Pos, x, d.Base, l.dims(d, x.dims)))
}

// hasOpenSize reports whether d is an array with a size left out, such as vertex[].
func hasOpenSize(d *syntax.Decl) bool { return slices.Contains(d.Dims, nil) }

// dims returns the sizes of a declaration. If the first is open, it is taken from given,
// the sizes of the value that the variable starts with.
func (l *Lowering) dims(d *syntax.Decl, given []int) (dims []int) {
	for k, e := range d.Dims {
		switch {
		case e != nil:
			dims = append(dims, l.arraySize(e))
		case k == 0 && len(given) > 0:
			dims = append(dims, given[0])
		default:
			d.Failf("the size of %s cannot be worked out", d.Name)
		}
		if product(dims) > maxArray || len(dims) > maxDims {
			d.Failf("an array may have up to %d dimensions and %d elements", maxDims, maxArray)
		}
	}
	return dims
}

func (l *Lowering) arraySize(e *syntax.Expr) int {
	size := l.expr(e)
	if size.base == syntax.Int && size.scalar() {
		n, known := size.components[0].i.Const()
		if known && n >= 1 {
			return int(n)
		}
	}
	panic(e.Errorf("the size of an array must be a positive, constant int"))
}
