package lang

import (
	"slices"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// interpolatorName returns the name that a case's label stands for. Labels may be spelled as
// on PixelFlow, with PX before the name or _linear after it.
func interpolatorName(label string) string {
	return strings.TrimSuffix(strings.TrimPrefix(label, "PX"), "_linear")
}

// hasLabel reports whether a case is for the interpolator with a name. The default's name is "".
func hasLabel(c *syntax.Stmt, name string) bool {
	return slices.ContainsFunc(c.Labels, func(label string) bool { return interpolatorName(label) == name })
}

// interpolation lowers an interpolation statement. Every case runs, but each may assign only
// those numbers of an interpolation_data whose interpolator it names.
func (l *Lowering) interpolation(s *syntax.Stmt) {
	if l.frame.fn.Kind != syntax.Primitive || l.caseData != nil {
		s.Failf("interpolation is for primitives, and cannot be nested")
	}
	entry := l.live.value
	outer := l.frame.exit
	for _, c := range s.Body {
		isDefault := hasLabel(c, "")
		l.caseData = make([]bool, len(l.shape.Data))
		for i, name := range l.shape.Data {
			hasCase := slices.ContainsFunc(s.Body, func(other *syntax.Stmt) bool { return hasLabel(other, name) })
			l.caseData[i] = hasLabel(c, name) || (isDefault && !hasCase)
		}
		l.frame.exit = &breakTarget{isCase: true}
		if l.mode == checking || slices.Contains(l.caseData, true) {
			l.block(c.Body...)
			l.resume(entry, l.summaryOf(s))
		}
	}
	l.caseData = nil
	l.frame.exit = outer
}

// caseAssigns reports whether component i of an interpolation_data, or of an array of them,
// may be assigned here.
func (l *Lowering) caseAssigns(i int) bool {
	return l.caseData == nil || l.caseData[i%len(l.caseData)]
}

// interpolatorReturn sets the interpolated result, and leaves the interpolator or the case.
func (l *Lowering) interpolatorReturn(s *syntax.Stmt) {
	kind := l.frame.fn.Kind
	result := l.sharedNamed(ResultName)
	if !l.frame.fn.hasData() {
		s.Failf("interpolator_return is for primitives and interpolators")
	}
	if s.Expr != nil {
		x := l.expr(s.Expr)
		if kind == syntax.Interpolator && x.base == syntax.Float && len(x.dims) == 1 {
			// A vector replaces the first numbers of the result, and leaves the rest.
			components := slices.Clone(result.components)
			copy(components, x.components)
			x.base = syntax.Data
			x.dims = nil
			x.components = components
		}
		l.store(s.Expr.Pos, l.whole(result), x)
	}
	if kind == syntax.Interpolator {
		l.leaveFor(l.frame.returned)
	} else if l.frame.exit != nil && l.frame.exit.isCase {
		l.leaveFor(nil)
	}
}

// dataFields are the fields of a primitive's interpolation_data that it may read, as
// px_NAME(data), and replace, as px_with_NAME(data, value).
var dataFields = map[string]struct{ offset, size int }{
	"normal":   {DataNormal, 3},
	"texcoord": {DataUV, 2},
}

// dataField lowers a call that reads or replaces one of dataFields. It reports whether e is such a call.
func (l *Lowering) dataField(e *syntax.Expr, args []value) (v value, ok bool) {
	name, replace := strings.CutPrefix(strings.TrimPrefix(e.Text, "px_"), "with_")
	field, ok := dataFields[name]
	if !ok || !isBuiltIn(e.Text) {
		return v, false
	}
	wantArgs := 1
	if replace {
		wantArgs = 2
	}
	if l.entry.kinds()&(subdividers|directs) == 0 || len(args) != wantArgs {
		e.Failf("%s is for primitives, and takes interpolation_data and, to replace it, a vector", e.Text)
	}
	data := l.convert(e.Pos, args[0], syntax.Data, nil)
	dims := []int{field.size}
	if !replace {
		components := data.components[field.offset:][:field.size]
		return value{base: syntax.Float, dims: dims, components: components, varying: data.varying}, true
	}
	data.components = slices.Clone(data.components)
	data.varying = data.varying || args[1].varying
	copy(data.components[field.offset:], l.convert(e.Pos, args[1], syntax.Float, dims).components)
	return data, true
}
