package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// call lowers a call of one of the program's functions, a type, or a built-in function.
func (l *Lowering) call(e *syntax.Expr) value {
	f := l.frame.fn.Program.find(e.Text)
	args := make([]value, len(e.Args))
	outputs := make([]lvalue, len(e.Args))
	for i, arg := range e.Args {
		if f != nil && i < len(f.Params) && f.Params[i].Output {
			outputs[i] = l.lvalue(arg)
			args[i] = l.load(outputs[i])
		} else {
			args[i] = l.expr(arg)
		}
	}

	base, size, isType := syntax.Constructor(e.Text)
	_, isHosted := hostFunctions[e.Text]
	switch {
	case f != nil:
		return l.callFunction(e.Pos, f, args, outputs)
	case e.Text == TriangleName:
		l.queueCall(e.Pos, nil, args)
		return value{}
	case isType:
		return l.construct(e.Pos, base, size, args)
	case isHosted:
		return l.hostCall(e, args)
	}
	return l.intrinsic(e, args)
}

// callFunction lowers a call of a function that is written in pfman.
func (l *Lowering) callFunction(at syntax.Pos, f *Function, args []value, outputs []lvalue) value {
	bothDirect := f.Direct && l.frame.fn.Direct
	if f.Kind == syntax.Plain || bothDirect {
		return l.inline(at, f, args, outputs)
	}
	if f.Kind != syntax.Primitive {
		at.Failf("a %s cannot be called", f.Kind)
	}
	l.queueCall(at, f, args)
	return value{}
}

// construct lowers a call of a type: a conversion such as int(x), a vector of one repeated number
// such as vec3(0), or a vector of several values such as vec4(c, 1). Size is 0 for a scalar type.
func (l *Lowering) construct(at syntax.Pos, base syntax.Base, size int, args []value) value {
	if len(args) == 1 && size == 0 {
		return l.convert(at, args[0], base, args[0].dims)
	}
	if len(args) == 1 && args[0].scalar() {
		return l.convert(at, args[0], base, []int{size})
	}
	out := value{base: base, dims: []int{size}}
	for _, arg := range args {
		out.components = append(out.components, l.convert(at, arg, base, arg.dims).components...)
		out.varying = out.varying || arg.varying
	}
	if len(out.components) != size || size == 0 {
		at.Failf("this takes %d numbers, not %d", max(size, 1), len(out.components))
	}
	return out
}

// hostCall lowers a call of one of hostFunctions.
func (l *Lowering) hostCall(e *syntax.Expr, args []value) value {
	h := hostFunctions[e.Text]
	if h.in&l.entry.kinds() == 0 {
		e.Failf("%s cannot be used here in a %s", e.Text, l.entry.Kind)
	}
	wantArgs := len(h.args)
	texture := 0
	if h.texture {
		wantArgs++
		if len(args) == 0 || args[0].base != syntax.Texture {
			e.Failf("the first argument of %s must be a texture", e.Text)
		}
		texture = args[0].texture
		args = args[1:]
	}
	if len(args) != len(h.args) {
		e.Failf("%s takes %d arguments", e.Text, wantArgs)
	}
	if e.Text == materialLightName {
		return l.materialLight(e)
	}

	var flat []Dual
	varying := h.varying
	for i, arg := range args {
		flat = append(flat, l.convert(e.Pos, arg, syntax.Float, vectorDims(h.args[i])).duals()...)
		varying = varying || arg.varying
	}
	var result []Dual
	if l.host.Call != nil && (l.mode == generating || h.pure) {
		result = l.host.Call(e.Text, texture, flat)
	}
	if result == nil && l.mode != checking {
		varying = true // nothing may be hoisted that depends on a placeholder
	}
	return l.floats(syntax.Float, vectorDims(h.result), result, varying)
}

// vectorDims returns the dimensions of a vector of n floats. A single float has none.
func vectorDims(n int) []int {
	if n == 1 {
		return nil
	}
	return []int{n}
}
