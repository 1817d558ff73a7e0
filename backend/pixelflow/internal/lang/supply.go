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
	if l.host.Input != nil && (uniform || l.mode == writing) {
		duals = l.host.Input(name)
	}
	return l.floats(base, dims, duals, !uniform)
}

// supply declares the entry's parameters, and the built-in variables that it uses.
func (l *Lowering) supply() {
	f := l.entry
	names := maps.Clone(f.summary.names)
	for _, d := range f.Params {
		names[d.Name] = true
	}
	if f.LightsMaterial() {
		addMaterialInputs(names)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if b := builtIns[name]; (b.read|b.write)&f.kinds() != 0 {
			v := &variable{value: l.input(name, syntax.Float, b.dims, b.uniform || name == HintName), name: name, readOnly: b.write&f.kinds() == 0, born: l.mask()}
			l.scope.variables[name] = v
			l.shared = append(l.shared, v)
		}
	}
	if f.Kind >= syntax.Primitive {
		l.shared = append(l.shared, &variable{value: l.firstData(), name: ResultName, born: l.mask()})
	}
	l.keep(f)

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

// allData returns interp_data at every point.
func (l *Lowering) allData() value {
	return l.input(DataName, syntax.Data, []int{l.shape.Points}, l.entry.Kind == syntax.Primitive)
}

// firstData returns what is interpolated if the function does not say.
func (l *Lowering) firstData() value {
	if l.entry.Kind == syntax.Interpolator {
		return l.input(ResultName, syntax.Data, nil, false)
	}
	v := l.allData()
	v.dims = nil
	v.parts = v.parts[:len(l.shape.Data)]
	return v
}

func (l *Lowering) data(d *syntax.Decl) value {
	if len(d.Dims) == 0 {
		return l.firstData()
	}
	return l.convert(d.Pos, l.allData(), syntax.Data, l.dims(d, []int{l.shape.Points}))
}

// keep declares the inout varying parameters of f and the primitives that it calls,
// which hold their values from one call to the next.
func (l *Lowering) keep(f *Function) {
	callees := []*Function{f}
	for _, name := range slices.Sorted(maps.Keys(f.summary.calls)) {
		if callee := f.Program.byName[name]; callee != nil && callee.Direct && f.Direct {
			callees = append(callees, callee)
		}
	}
	for _, callee := range callees {
		for _, d := range callee.Params {
			if d.Inout && d.Varying && !isBuiltIn(d.Name) && l.sharedNamed(d.Name) == nil && f.Direct {
				leave := l.enter()
				own := *d
				own.Output = false
				l.declare(&own)
				l.shared = append(l.shared, l.scope.variables[d.Name])
				leave()
			}
		}
	}
}

func (l *Lowering) sharedNamed(name string) *variable {
	if i := slices.IndexFunc(l.shared, func(v *variable) bool { return v.name == name }); i >= 0 {
		return l.shared[i]
	}
	return nil
}

// bindSupplied gives a parameter that the renderer supplies its variable.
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
	return l.rebase(l.transform(p.Pos, v, p.Space), p.Base)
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
	// A surface's parameters are transformed by each pixel's own object.
	varying := v.varying || l.entry.kinds()&(surfaces|interpolators) != 0 && l.mode != checking
	if l.host.Transform == nil || varying && l.mode != writing {
		v.varying = varying
		return v
	}
	var out []Dual
	for one := range slices.Chunk(v.duals(), size) {
		out = append(out, l.host.Transform(space, one)...)
	}
	return l.floats(syntax.Float, v.dims, out, varying)
}

func (l *Lowering) outputs() map[string][]Dual {
	out := map[string][]Dual{}
	for _, v := range l.shared {
		if !v.readOnly && (isBuiltIn(v.name) || v.name == ResultName) {
			x := v.value
			if v.declared != nil {
				x = l.transform(l.entry.Pos, x, v.declared.Space)
			}
			out[v.name] = x.duals()
		}
	}
	return out
}
