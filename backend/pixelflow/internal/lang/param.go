package lang

import (
	"fmt"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A Param is a parameter that the application sets.
type Param struct {
	*syntax.Decl
	// Size is its number of floats: in all or, with PerPoint, for each sequence point.
	Size int
	// PerPoint says that its first size is open, so that it has a value for each sequence point.
	PerPoint bool
	// Offset is its place among the function's words, or among its textures.
	Offset  int
	Default []float32
}

// listSettable checks an entry's parameters, and fills in Settable, Words and Textures.
func (f *Function) listSettable() {
	if len(f.Params) > maxParams {
		f.Failf("%s has more than %d parameters", f.Name, maxParams)
	}
	if f.Kind == syntax.Plain {
		return
	}
	l := New(vir.NewBuilder(vir.None, vir.Options{}), f, Shape{})
	l.begin(&Host{})
	for _, d := range f.Params {
		if f.supplied(d) {
			continue
		}
		p := &Param{Decl: d, PerPoint: len(d.Dims) > 0 && d.Dims[0] == nil}
		switch {
		case d.Output:
			d.Failf("%s cannot be an output of a %s", d.Name, f.Kind)
		case p.PerPoint && (f.Kind != syntax.Primitive || d.Value != nil):
			d.Failf("only a primitive's parameter can have a value for each point, and then it has no default")
		case d.Base == syntax.Texture && (f.Textures == MaxTextures || len(d.Dims) > 0):
			d.Failf("a function may have up to %d textures, and no arrays of them", MaxTextures)
		case d.Base == syntax.Texture:
			p.Offset = f.Textures
			f.Textures++
		case d.Base == syntax.Data || d.Base == syntax.Void:
			d.Failf("a %s cannot have a parameter of this type, other than interp_data", f.Kind)
		default:
			p.Size = product(l.dims(d, []int{1}))
			p.Offset = f.Words
			p.Default = l.defaultOf(d, p.Size)
			f.Words += p.Size
		}
		f.Settable = append(f.Settable, p)
	}
}

// supplied reports whether a parameter of f gets its value from the renderer.
func (f *Function) supplied(d *syntax.Decl) bool {
	interpolated := f.hasData() && d.Base == syntax.Data
	keptBetweenCalls := f.Direct && d.Inout && d.Varying
	isCount := f.Kind == syntax.Primitive && d.Name == countName
	return isBuiltIn(d.Name) || interpolated || keptBetweenCalls || isCount
}

// isBuiltIn reports whether a name is reserved for the renderer.
func isBuiltIn(name string) bool { return strings.HasPrefix(name, "px_") || name == HintName }

// defaultOf returns a parameter's default: size floats, which are zero if it has none.
func (l *Lowering) defaultOf(d *syntax.Decl, size int) []float32 {
	out := make([]float32, size)
	if d.Value == nil {
		return out
	}
	x := l.convert(d.Value.Pos, l.expr(d.Value), syntax.Float, l.dims(d, nil))
	for i, p := range x.components {
		k, known := p.V.Const()
		if !known {
			d.Value.Failf("a default must be a constant")
		}
		out[i] = k
	}
	return out
}

// Unknown returns the error for setting a parameter that f does not have.
func (f *Function) Unknown(name string) error {
	var names []string
	for _, p := range f.Settable {
		names = append(names, p.Name)
	}
	return fmt.Errorf("%s has no parameter %q; it has %q", f.Name, name, names)
}

// Suits returns an error if p cannot be set to values or, if texture is true, to a texture.
func (f *Function) Suits(p *Param, values []float32, texture bool) error {
	switch {
	case p.Base == syntax.Texture && len(values) > 0:
		return fmt.Errorf("%s: %s takes a texture, not numbers", f.Name, p.Name)
	case p.Base != syntax.Texture && texture:
		return fmt.Errorf("%s: %s takes numbers, not a texture", f.Name, p.Name)
	case len(values) > 1 && len(values) != p.Size:
		return fmt.Errorf("%s: %s takes %d numbers, not %d", f.Name, p.Name, p.Size, len(values))
	}
	return nil
}

// Fill writes p's Size numbers to the start of to. Values must suit p. If there are none,
// it writes the default, and if there is one, it repeats that.
func (p *Param) Fill(to, values []float32) {
	if len(values) == 0 {
		values = p.Default
	}
	for i := range p.Size {
		to[i] = values[i%len(values)]
	}
}
