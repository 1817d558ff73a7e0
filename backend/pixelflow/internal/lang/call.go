package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// call lowers a call of one of the program's functions, a type, or a built-in function.
func (l *Lowering) call(e *syntax.Expr) value {
	f := l.frame.fn.Program.find(e.Text)
	args := make([]value, len(e.Args))
	places := make([]place, len(e.Args))
	for i, arg := range e.Args {
		if f != nil && i < len(f.Params) && f.Params[i].Output {
			places[i] = l.place(arg)
			args[i] = l.load(places[i])
		} else {
			args[i] = l.expr(arg)
		}
	}

	base, size, isType := syntax.Constructor(e.Text)
	_, isHosted := hostFunctions[e.Text]
	switch {
	case f != nil && f.Kind == syntax.Plain, f != nil && f.Direct && l.frame.fn.Direct:
		return l.inline(e.Pos, f, args, places)
	case f != nil && f.Kind == syntax.Primitive, f == nil && e.Text == TriangleName:
		l.emit(e.Pos, f, args)
		return value{}
	case f != nil:
		e.Failf("a %s cannot be called", f.Kind)
	case isType:
		return l.construct(e.Pos, base, size, args)
	case isHosted:
		return l.hostCall(e, args)
	}
	return l.intrinsic(e, args)
}

// construct converts one value, or strings several together as a vector.
func (l *Lowering) construct(at syntax.Pos, base syntax.Base, size int, args []value) value {
	if len(args) == 1 && size == 0 {
		return l.convert(at, args[0], base, args[0].dims)
	}
	if len(args) == 1 && args[0].single() {
		return l.convert(at, args[0], base, []int{size})
	}
	out := value{base: base, dims: []int{size}}
	for _, arg := range args {
		out.parts = append(out.parts, l.convert(at, arg, base, arg.dims).parts...)
		out.varying = out.varying || arg.varying
	}
	if len(out.parts) != size || size == 0 {
		at.Failf("this takes %d numbers, not %d", max(size, 1), len(out.parts))
	}
	return out
}

// inline lowers a call. Places holds where the outputs go, and may be nil.
func (l *Lowering) inline(at syntax.Pos, f *Function, args []value, places []place) value {
	if len(args) > len(f.Params) {
		at.Failf("%s takes %d arguments, not %d", f.Name, len(f.Params), len(args))
	}
	caller := l.frame
	outer := l.scope
	entry := l.live.value
	l.frame = &frame{fn: f, returned: l.noLanes()}
	l.scope = &scope{map[string]*variable{}, l.globals}
	if f.Program.outer == nil {
		l.scope.outer = l.globals.outer
		defer blame(at)
	}
	l.depth++
	if l.depth > maxCalls {
		at.Failf("calls are nested more than %d deep", maxCalls)
	}

	l.bind(at, f, args)
	l.frame.result = &variable{value: value{base: f.Result.Base}, name: "the result", declared: &f.Result, born: l.mask()}
	if r := l.frame.result; r.numeric() {
		r.value = l.convert(f.Pos, l.integer(0), r.base, l.dims(&syntax.Decl{Pos: f.Pos, Name: r.name, Type: f.Result}, nil))
	}
	l.block(f.Body)
	if set, ok := l.mask().Const(); l.mode == checking && l.frame.result.numeric() && ok && set {
		f.Failf("%s ends without returning a value", f.Name)
	}

	own, result := l.scope, l.frame.result.value
	l.frame = caller
	l.scope = outer
	l.live.value = entry
	l.depth--
	for i, p := range places {
		if v := own.variables[f.Params[i].Name]; p.variable != nil && v != nil && v != p.variable {
			l.store(at, p, v.value)
		}
	}
	return result
}

// blame, deferred, moves an error in the prelude to the call that led to it.
func blame(call syntax.Pos) {
	cause := recover()
	if err, ok := cause.(*syntax.Error); ok && err.File == prelude().Sources[0].Name {
		cause = call.Errorf("%s", err.Message)
	}
	if cause != nil {
		panic(cause)
	}
}

// bind declares a callee's parameters.
func (l *Lowering) bind(at syntax.Pos, f *Function, args []value) {
	for _, v := range l.shared {
		if f.Direct && isBuiltIn(v.name) {
			l.scope.variables[v.name] = v
		}
	}
	if f.Direct { // its hint matters only when it is drawn by itself
		l.scope.variables[HintName] = &variable{value: l.convert(at, l.integer(0), syntax.Float, builtIns[HintName].dims), name: HintName}
	}
	points := 0
	for i, d := range f.Params {
		var x value
		switch {
		case f.Direct && d.Name == HintName:
			continue
		case f.Direct && f.supplied(d) && d.Base != syntax.Data && (i >= len(args) || isBuiltIn(d.Name)):
			l.bindSupplied(d, points)
			continue
		case i < len(args):
			x = args[i]
		case d.Value != nil:
			x = l.expr(d.Value)
		default:
			at.Failf("%s needs a value for %s", f.Name, d.Name)
		}
		dims := l.dims(d, x.dims)
		if d.Output && !d.Inout {
			x = l.integer(0)
		}
		if slices.Contains(d.Dims, nil) {
			points = dims[0]
		}
		l.define(d, l.convert(at, x, d.Base, dims))
	}
}

// hostCall lowers a call of one of hostFunctions.
func (l *Lowering) hostCall(e *syntax.Expr, args []value) value {
	h, texture := hostFunctions[e.Text], 0
	if h.in&l.entry.kinds() == 0 {
		e.Failf("%s cannot be used here in a %s", e.Text, l.entry.Kind)
	}
	if h.texture {
		if len(args) == 0 || args[0].base != syntax.Texture {
			e.Failf("the first argument of %s must be a texture", e.Text)
		}
		texture, args = args[0].texture, args[1:]
	}
	if len(args) != len(h.args) {
		e.Failf("%s takes %d arguments", e.Text, len(h.args)+len(e.Args)-len(args))
	}
	if e.Text == materialLightName {
		return l.materialLight(e)
	}
	var flat, result []Dual
	varying := e.Text == "linear_expr"
	for i, arg := range args {
		flat = append(flat, l.convert(e.Pos, arg, syntax.Float, vectorDims(h.args[i])).duals()...)
		varying = varying || arg.varying
	}
	if l.host.Call != nil && (l.mode == writing || h.pure) {
		result = l.host.Call(e.Text, texture, flat)
	}
	return l.floats(syntax.Float, vectorDims(h.result), result, varying || result == nil && l.mode != checking)
}

// vectorDims returns the dimensions of n floats, of which one is not an array.
func vectorDims(n int) []int {
	if n == 1 {
		return nil
	}
	return []int{n}
}
