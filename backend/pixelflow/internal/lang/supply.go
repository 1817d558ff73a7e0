package lang

import (
	"maps"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// This file connects an entry function to its host: the values that go in, and those that come out.

// input asks the host for a built-in value.
func (l *Lowering) input(name string, base syntax.Base, dims []int, uniform bool) value {
	var duals []Dual
	if l.host.Input != nil && (uniform || l.mode == generating) {
		duals = l.host.Input(name)
	}
	return l.floats(base, dims, duals, !uniform)
}

// supply declares the entry's parameters, and the built-in variables that it uses.
func (l *Lowering) supply() {
	f := l.entry
	l.supplyBuiltIns()
	if f.hasData() {
		l.shared = append(l.shared, &variable{value: l.firstData(), name: ResultName, declaredIn: l.mask()})
	}
	if f.Direct {
		l.supplyPersistent()
	}

	settable := f.Settable
	for _, d := range f.Params {
		switch {
		case !f.supplied(d):
			l.define(d, l.parameter(settable[0]))
			settable = settable[1:]
		case d.Base == syntax.Data:
			l.define(d, l.data(d))
		default:
			l.bindSupplied(d, l.shape.Points)
		}
	}
}

// supplyBuiltIns declares the built-in variables that the entry mentions and may use.
func (l *Lowering) supplyBuiltIns() {
	f := l.entry
	names := maps.Clone(f.summary.names)
	for _, d := range f.Params {
		names[d.Name] = true
	}
	if f.LightsMaterial() {
		addMaterialInputs(names)
	}
	// The order is fixed, so that a program always gives the same code.
	for _, name := range slices.Sorted(maps.Keys(names)) {
		b := builtIns[name]
		if !b.availableIn(f) {
			continue
		}
		v := &variable{
			value:      l.input(name, syntax.Float, b.dims, b.uniform || name == HintName),
			name:       name,
			readOnly:   !b.writableIn(f),
			declaredIn: l.mask(),
		}
		l.scope.variables[name] = v
		l.shared = append(l.shared, v)
	}
}

// allData returns interp_data at every point.
func (l *Lowering) allData() value {
	return l.input(DataName, syntax.Data, []int{l.shape.Points}, l.entry.Kind == syntax.Primitive)
}

// firstData returns the interpolated data that a function gives unless it says otherwise: for an
// interpolator the usual result, and for a primitive the data of its first point.
func (l *Lowering) firstData() value {
	if l.entry.Kind == syntax.Interpolator {
		return l.input(ResultName, syntax.Data, nil, false)
	}
	v := l.allData()
	v.dims = nil
	v.components = v.components[:len(l.shape.Data)]
	return v
}

// data returns the value of an interpolation_data parameter.
func (l *Lowering) data(d *syntax.Decl) value {
	if len(d.Dims) == 0 {
		return l.firstData()
	}
	return l.convert(d.Pos, l.allData(), syntax.Data, l.dims(d, []int{l.shape.Points}))
}

// supplyPersistent declares the inout varying parameters of a direct primitive, and of those
// that it calls. They are shared by name, and keep their values from one call to the next.
func (l *Lowering) supplyPersistent() {
	f := l.entry
	primitives := []*Function{f}
	for _, name := range slices.Sorted(maps.Keys(f.summary.calls)) {
		if callee := f.Program.byName[name]; callee != nil && callee.Direct {
			primitives = append(primitives, callee)
		}
	}
	for _, primitive := range primitives {
		for _, d := range primitive.Params {
			persistent := d.Inout && d.Varying && !isBuiltIn(d.Name)
			if persistent && l.sharedNamed(d.Name) == nil {
				l.shared = append(l.shared, l.newPersistent(*d))
			}
		}
	}
}

// newPersistent returns a variable for an inout parameter, which is in no scope yet.
func (l *Lowering) newPersistent(d syntax.Decl) *variable {
	defer l.pushScope()()
	d.Output = false // declare takes only local variables
	l.declare(&d)
	return l.scope.variables[d.Name]
}

// sharedNamed returns the shared variable with a name, or nil.
func (l *Lowering) sharedNamed(name string) *variable {
	if i := slices.IndexFunc(l.shared, func(v *variable) bool { return v.name == name }); i >= 0 {
		return l.shared[i]
	}
	return nil
}

// bindSupplied makes a parameter that the renderer supplies refer to its shared variable,
// after checking that the two agree.
func (l *Lowering) bindSupplied(d *syntax.Decl, points int) {
	if d.Name == countName {
		l.define(d, l.convert(d.Pos, l.integer(points), d.Base, nil))
		return
	}
	v := l.sharedNamed(d.Name)
	known := builtIns[d.Name]
	switch {
	case v == nil && l.frame.fn != l.entry:
		return // an inlined primitive declares it, but nothing uses it
	case v == nil && l.entry.Kind == syntax.Surface && known.write|known.read == lights:
		return // illuminance declares it
	case v == nil:
		d.Failf("a %s has no built-in variable %s", l.entry.Kind, d.Name)
	case d.Base != v.base || !slices.Equal(l.dims(d, v.dims), v.dims):
		d.Failf("%s must be %s", d.Name, v.value)
	case d.Output && v.readOnly:
		d.Failf("%s cannot be an output of a %s", d.Name, l.entry.Kind)
	}
	if isBuiltIn(d.Name) && d.Space != syntax.AsGiven {
		v.declared = &syntax.Type{Space: d.Space}
	}
	l.scope.variables[d.Name] = v
}

// parameter asks the host for the value of a settable parameter.
func (l *Lowering) parameter(p *Param) value {
	if p.Base == syntax.Texture {
		return value{base: syntax.Texture, texture: p.Offset}
	}
	var duals []Dual
	varying := p.Varying
	if l.host.Param != nil {
		duals, varying = l.host.Param(p)
	}
	v := l.floats(syntax.Float, l.dims(p.Decl, []int{l.shape.Points}), duals, varying)
	return l.cast(l.transform(p.Pos, v, p.Space), p.Base)
}

// transform takes the points, vectors, normals or planes in v to shading space.
func (l *Lowering) transform(at syntax.Pos, v value, space syntax.Space) value {
	size := 3
	if space == syntax.AsPlane {
		size = 4
	}
	switch {
	case space == syntax.AsGiven:
		return v
	case len(v.dims) == 0 || v.dims[len(v.dims)-1] != size:
		at.Failf("%s cannot be transformed in that way; it takes %d numbers", v, size)
	}
	// The pixels that a surface shades together may belong to different objects, each with its own
	// transform. The program cannot tell, so for checking a uniform parameter stays uniform.
	perObject := l.entry.kinds()&(surfaces|interpolators) != 0
	varying := v.varying || (perObject && l.mode != checking)
	if l.host.Transform == nil || (varying && l.mode != generating) {
		v.varying = varying
		return v
	}
	var out []Dual
	for element := range slices.Chunk(v.duals(), size) {
		out = append(out, l.host.Transform(space, element)...)
	}
	return l.floats(syntax.Float, v.dims, out, varying)
}

// outputs returns the values of the built-in variables that the entry may assign.
func (l *Lowering) outputs() map[string][]Dual {
	out := map[string][]Dual{}
	for _, v := range l.shared {
		forHost := isBuiltIn(v.name) || v.name == ResultName
		if v.readOnly || !forHost {
			continue
		}
		x := v.value
		if v.declared != nil {
			x = l.transform(l.entry.Pos, x, v.declared.Space)
		}
		out[v.name] = x.duals()
	}
	return out
}
