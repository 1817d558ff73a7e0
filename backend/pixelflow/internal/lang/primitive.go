package lang

import (
	"slices"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// emit queues a call from a primitive that subdivides. A nil callee is the built-in
// triangle.
func (l *Lowering) emit(at syntax.Pos, callee *Function, args []value) {
	if l.entry.kinds()&subdividers == 0 {
		at.Failf("only a primitive without %s can call this; one with it can call only its like", DepthName)
	}
	c := Call{Callee: callee, Points: 1}
	data := l.firstData()
	add := func(v value) { c.Record = append(c.Record, Values(v.duals())...) }
	if callee == nil {
		if len(args) < 1 || len(args) > 2 {
			at.Failf("%s takes three points and, optionally, their interpolation_data", TriangleName)
		}
		add(l.convert(at, args[0], syntax.Float, []int{3, 3}))
		c.Points = 3
		if len(args) == 2 {
			data = args[1]
		}
	} else {
		for _, v := range l.arguments(at, &c, args, &data) {
			add(v)
		}
	}
	if data.base == syntax.Data && len(data.dims) == 0 {
		data.dims = []int{c.Points}
		data.parts = slices.Repeat(data.parts, c.Points)
	}
	add(l.convert(at, data, syntax.Data, []int{c.Points}))
	if l.host.Emit != nil && l.mode == writing {
		l.host.Emit(c, l.mask())
	}
}

// arguments returns the values of a callee's settable parameters, and fills in the
// rest of the call. The arguments stand for those and its interp_data, in order.
func (l *Lowering) arguments(at syntax.Pos, c *Call, args []value, data *value) (values []value) {
	f, settable := c.Callee, c.Callee.Settable
	for _, d := range f.Params {
		if f.supplied(d) && d.Base != syntax.Data {
			continue
		}
		var x value
		switch {
		case len(args) > 0:
			x, args = args[0], args[1:]
		case d.Base == syntax.Data:
			continue
		case d.Value == nil:
			at.Failf("%s needs a value for %s", f.Name, d.Name)
		}
		if len(d.Dims) > 0 && len(x.dims) > 0 && (d.Dims[0] == nil || d.Base == syntax.Data) {
			if c.Points > 1 && c.Points != x.dims[0] || x.dims[0] > MaxPoints {
				at.Failf("the arguments of %s must have the same number of points, up to %d", f.Name, MaxPoints)
			}
			c.Points = x.dims[0]
		}
		if d.Base == syntax.Data {
			*data = x
			continue
		}
		p := settable[0]
		settable = settable[1:]
		switch {
		case d.Base == syntax.Texture:
			c.Textures[p.Offset] = int8(l.convert(at, x, syntax.Texture, nil).texture)
		case x.base == syntax.Void && d.Value != nil:
			v := value{base: syntax.Float}
			for _, k := range p.Default {
				v.parts = append(v.parts, part{Dual: Dual{V: l.F(k)}})
			}
			values = append(values, v)
		default:
			values = append(values, l.convert(at, x, syntax.Float, l.dims(d, x.dims)))
		}
	}
	if len(args) > 0 {
		at.Failf("%s takes %d arguments fewer", f.Name, len(args))
	}
	return values
}

// interpolatorName returns the name that a case's label stands for.
func interpolatorName(label string) string {
	return strings.TrimSuffix(strings.TrimPrefix(label, "PX"), "_linear")
}

// interpolation runs each case for the numbers of interpolation_data that it names.
func (l *Lowering) interpolation(s *syntax.Stmt) {
	if l.frame.fn.Kind != syntax.Primitive || l.only != nil {
		s.Failf("interpolation is for primitives, and cannot be nested")
	}
	names := func(c *syntax.Stmt, name string) bool {
		return slices.ContainsFunc(c.Labels, func(label string) bool { return interpolatorName(label) == name })
	}
	entry, outer := l.live.value, l.frame.exit
	for _, c := range s.Body {
		l.only = make([]bool, len(l.shape.Data))
		for i, name := range l.shape.Data {
			hasCase := slices.ContainsFunc(s.Body, func(c *syntax.Stmt) bool { return names(c, name) })
			isDefault := names(c, "")
			l.only[i] = names(c, name) || isDefault && !hasCase
		}
		l.frame.exit = &exit{isCase: true}
		if l.mode == checking || slices.Contains(l.only, true) {
			l.block(c.Body...)
			l.resume(entry, l.summaryOf(s))
		}
	}
	l.only, l.frame.exit = nil, outer
}

// interpolatorReturn sets the interpolated result, and leaves the interpolator or the case.
func (l *Lowering) interpolatorReturn(s *syntax.Stmt) {
	kind := l.frame.fn.Kind
	result := l.sharedNamed(ResultName)
	if kind < syntax.Primitive {
		s.Failf("interpolator_return is for primitives and interpolators")
	}
	if s.Expr != nil {
		x := l.expr(s.Expr)
		if kind == syntax.Interpolator && x.base == syntax.Float && len(x.dims) == 1 {
			// A vector gives as many of the numbers as it has.
			parts := slices.Clone(result.parts)
			copy(parts, x.parts)
			x.base = syntax.Data
			x.dims = nil
			x.parts = parts
		}
		l.store(s.Expr.Pos, l.whole(result), x)
	}
	if kind == syntax.Interpolator {
		l.leaveFor(l.frame.returned)
	} else if l.frame.exit != nil && l.frame.exit.isCase {
		l.leaveFor(nil)
	}
}

// dataFields are the parts of a primitive's interpolation_data that it may read, as
// px_NAME(data), and replace, as px_with_NAME(data, value).
var dataFields = map[string][2]int{"normal": {DataNormal, 3}, "texcoord": {DataUV, 2}}

// dataField lowers a call of one of those, and reports whether e is one.
func (l *Lowering) dataField(e *syntax.Expr, args []value) (v value, ok bool) {
	name, replace := strings.CutPrefix(strings.TrimPrefix(e.Text, "px_"), "with_")
	field, ok := dataFields[name]
	if !ok || !isBuiltIn(e.Text) {
		return v, false
	}
	if l.entry.kinds()&(subdividers|directs) == 0 || len(args) == 0 || replace != (len(args) == 2) || len(args) > 2 {
		e.Failf("%s is for primitives, and takes interpolation_data and, to replace it, a vector", e.Text)
	}
	data := l.convert(e.Pos, args[0], syntax.Data, nil)
	dims := []int{field[1]}
	if !replace {
		return value{base: syntax.Float, dims: dims, parts: data.parts[field[0]:][:field[1]], varying: data.varying}, true
	}
	data.parts = slices.Clone(data.parts)
	data.varying = data.varying || args[1].varying
	copy(data.parts[field[0]:], l.convert(e.Pos, args[1], syntax.Float, dims).parts)
	return data, true
}
