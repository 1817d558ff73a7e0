package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// A frame is one inlined call.
type frame struct {
	fn       *Function
	returned *variable // the lanes that have returned
	result   *variable
	exit     *breakTarget // the innermost, or nil
}

// inline lowers a call of f by lowering its body here. Outputs is indexed like args, and says
// where each output parameter is copied to afterwards. It may be nil.
func (l *Lowering) inline(at syntax.Pos, f *Function, args []value, outputs []lvalue) value {
	if len(args) > len(f.Params) {
		at.Failf("%s takes %d arguments, not %d", f.Name, len(f.Params), len(args))
	}
	callerFrame := l.frame
	callerScope := l.scope
	callerLive := l.live.value

	l.frame = &frame{fn: f, returned: l.noLanes()}
	l.scope = newScope(l.globals)
	if f.Program.isPrelude() {
		l.scope.outer = l.globals.outer // the program's constants must not hide the built-in ones
		defer blame(at)
	}
	l.depth++
	if l.depth > maxCalls {
		at.Failf("calls are nested more than %d deep", maxCalls)
	}

	l.bind(at, f, args)
	l.frame.result = l.newResult(f)
	l.block(f.Body)
	live, known := l.mask().Const()
	neverReturns := known && live
	if l.mode == checking && l.frame.result.numeric() && neverReturns {
		f.Failf("%s ends without returning a value", f.Name)
	}
	params := l.scope.variables
	result := l.frame.result.value

	l.frame = callerFrame
	l.scope = callerScope
	l.live.value = callerLive
	l.depth--

	for i, target := range outputs {
		param := params[f.Params[i].Name]
		// A shared variable is the same in both functions, and needs no copy.
		if target.variable != nil && param != nil && param != target.variable {
			l.store(at, target, param.value)
		}
	}
	return result
}

// newResult returns the variable that f's return statements assign to. It starts at zero.
func (l *Lowering) newResult(f *Function) *variable {
	result := &variable{
		value:      value{base: f.Result.Base},
		name:       "the result",
		declared:   &f.Result,
		declaredIn: l.mask(),
	}
	if result.numeric() {
		zero := l.integer(0)
		dims := l.dims(&syntax.Decl{Pos: f.Pos, Name: result.name, Type: f.Result}, nil)
		result.value = l.convert(f.Pos, zero, result.base, dims)
	}
	return result
}

// blame, when deferred, reports an error in the prelude at the user's call that led to it.
func blame(call syntax.Pos) {
	cause := recover()
	if err, ok := cause.(*syntax.Error); ok && err.File == prelude().Sources[0].Name {
		cause = call.Errorf("%s", err.Message)
	}
	if cause != nil {
		panic(cause)
	}
}

// bind declares the parameters of an inlined call.
func (l *Lowering) bind(at syntax.Pos, f *Function, args []value) {
	if f.Direct {
		l.shareBuiltIns(at)
	}
	points := 0 // the size of the latest open array, for vertex_count
	for i, d := range f.Params {
		if f.Direct && d.Name == HintName {
			continue
		}
		given := i < len(args)
		suppliable := f.Direct && f.supplied(d) && d.Base != syntax.Data
		if suppliable && (!given || isBuiltIn(d.Name)) {
			l.bindSupplied(d, points)
			continue
		}

		var x value
		switch {
		case given:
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
		if hasOpenSize(d) {
			points = dims[0]
		}
		l.define(d, l.convert(at, x, d.Base, dims))
	}
}

// shareBuiltIns lets an inlined direct primitive see its caller's built-in variables. It gets a
// bounds hint of its own, which is discarded: a hint matters only when a primitive is drawn by itself.
func (l *Lowering) shareBuiltIns(at syntax.Pos) {
	for _, v := range l.shared {
		if isBuiltIn(v.name) {
			l.scope.variables[v.name] = v
		}
	}
	hint := l.convert(at, l.integer(0), syntax.Float, builtIns[HintName].dims)
	l.scope.variables[HintName] = &variable{value: hint, name: HintName}
}
