// Package lang checks pfman programs and lowers their functions to the vector IR.
//
// Lowering runs a function symbolically. Every call is inlined, every value is a
// list of IR values, and control flow becomes a mask of live lanes. The IR's builder
// folds constants, shares common expressions and drops dead code. Types are checked
// on the way, so checking a program is lowering it for a host that does nothing.
//
// There are no neighbouring pixels to take differences between, so each float
// carries its own derivatives across and down the picture, by the chain rule.
package lang

import (
	_ "embed"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// Limits on a function.
const (
	MaxTextures = 8
	// MaxPoints is the most sequence points in one primitive.
	MaxPoints = 64

	maxArray  = 1024    // numbers in one variable
	maxSteps  = 500_000 // expressions lowered, after inlining and unrolling
	maxLength = 100_000 // instructions written
	maxLoops  = 256     // that are not unrolled
	maxCalls  = 64      // nested
	maxParams = 128
	// A loop, with those in it, ends after this many steps for any one pixel or primitive.
	pixelFuel, primitiveFuel = 1 << 20, 1 << 24
)

//go:embed prelude.pfman
var preludeText string

// prelude holds the built-in functions that are written in pfman.
var prelude = sync.OnceValue(func() *Program {
	f, err := syntax.ParsePrelude(&syntax.Source{Name: "prelude", Text: preludeText})
	if err != nil {
		panic(err)
	}
	p := &Program{File: f, byName: map[string]*Function{}}
	for _, fn := range f.Funcs {
		p.byName[fn.Name] = &Function{Func: fn, Program: p}
	}
	return p
})

// A Program is a file that has been checked.
type Program struct {
	*syntax.File
	// Entries are its functions of every kind but plain ones, in order.
	Entries []*Function
	// Warnings are its mistakes that are not errors.
	Warnings []error
	// Cache holds the machine code of its primitives, which is then collected with it.
	Cache pr.Cache

	byName map[string]*Function
	outer  *Program // the prelude, unless this is it
}

// A Function is one of a Program's.
type Function struct {
	*syntax.Func
	Program *Program
	// Settable lists the parameters that do not belong to the renderer.
	Settable []*Param
	// Words is the number of floats in their values, and Textures their number that
	// are textures.
	Words, Textures int
	// Direct says that a primitive decides its own pixels, rather than subdividing.
	Direct bool

	summary *summary
	warning error // or nil
}

// A Param is a parameter that a program sets.
type Param struct {
	*syntax.Decl
	// Size is its number of floats or, with PerPoint, that for each sequence point.
	Size     int
	PerPoint bool
	// Offset is its place among the function's words, or among its textures.
	Offset  int
	Default []float32
}

// A Holder is a pr.Shader or pr.Primitive that is a pfman function. It is found
// with [FunctionOf], which keeps the method out of the public types' documentation.
type Holder struct{ function *Function }

// Hold returns a Holder of f.
func Hold(f *Function) Holder { return Holder{f} }

func (h Holder) held() *Function { return h.function }

// FunctionOf returns the function in something that embeds a Holder, or nil.
func FunctionOf(v any) *Function {
	h, ok := v.(interface{ held() *Function })
	if !ok || IsNilPointer(v) {
		return nil
	}
	return h.held()
}

// IsNilPointer reports whether a shader or primitive is one.
func IsNilPointer(v any) bool {
	value := reflect.ValueOf(v)
	return value.Kind() == reflect.Pointer && value.IsNil()
}

// Compile parses and checks a program.
func Compile(src *syntax.Source, read syntax.Reader) (*Program, error) {
	file, err := syntax.Parse(src, read)
	if err != nil {
		return nil, err
	}
	p := &Program{File: file, byName: map[string]*Function{}, outer: prelude()}
	var all []*Function
	for _, fn := range file.Funcs {
		if p.byName[fn.Name] != nil {
			return nil, fn.Errorf("%s is already defined", fn.Name)
		}
		f := &Function{Func: fn, Program: p}
		f.Direct = fn.Kind == syntax.Primitive && slices.ContainsFunc(fn.Params, func(d *syntax.Decl) bool { return d.Name == DepthName })
		if p.byName[fn.Name], all = f, append(all, f); fn.Kind != syntax.Plain {
			p.Entries = append(p.Entries, f)
		}
	}
	for _, f := range all {
		if err := syntax.Catch(func() { f.summarise(nil); f.describe() }); err != nil {
			return nil, err
		}
		f.checkReturns()
	}

	var errs []error
	budget := 4 * maxSteps // for the whole program, so that checking it is quick
	for _, f := range all {
		err := f.check(&budget)
		if err != nil && !slices.ContainsFunc(errs, func(e error) bool { return e.Error() == err.Error() }) {
			errs = append(errs, err)
		}
		if len(errs) == syntax.MaxErrors || budget <= 0 {
			break
		}
	}
	return p, errors.Join(errs...)
}

func (p *Program) find(name string) *Function {
	if f := p.byName[name]; f != nil || p.outer == nil {
		return f
	}
	return p.outer.byName[name]
}

// Uses reports whether f, or a function that it calls, mentions a name.
func (f *Function) Uses(name string) bool { return f.summary.names[name] || f.summary.calls[name] }

// check lowers f for a host that does nothing. How many points a primitive will have
// is not known, so it is enough that some number suits it.
func (f *Function) check(budget *int) (first error) {
	for _, points := range []int{3, 4, 16, 1, 2, 8} {
		l := New(vir.NewBuilder(vir.None, vir.Options{}), f, Shape{Points: points, Data: []string{"perspective", "perspective", "perspective", "perspective", "perspective"}})
		l.mode, l.maxSteps = checking, min(maxSteps, *budget)
		_, err := l.Run(&Host{})
		if *budget -= l.steps; first == nil {
			first = err
		}
		if err == nil || !slices.ContainsFunc(f.Params, perPoint) {
			return err
		}
	}
	return first
}

func perPoint(d *syntax.Decl) bool {
	return slices.Contains(d.Dims, nil) || d.Base == syntax.Data && len(d.Dims) > 0
}

// describe lists an entry's settable parameters.
func (f *Function) describe() {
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
			p.Offset, f.Textures = f.Textures, f.Textures+1
		case d.Base == syntax.Data || d.Base == syntax.Void:
			d.Failf("a %s cannot have a parameter of this type, other than interp_data", f.Kind)
		default:
			p.Size = product(l.dims(d, []int{1}))
			p.Offset, p.Default, f.Words = f.Words, l.constants(d, p.Size), f.Words+p.Size
		}
		f.Settable = append(f.Settable, p)
	}
}

// supplied reports whether a parameter of f gets its value from the renderer.
func (f *Function) supplied(d *syntax.Decl) bool {
	return isBuiltIn(d.Name) || f.Kind >= syntax.Primitive && (d.Base == syntax.Data || f.Direct && d.Inout && d.Varying) ||
		f.Kind == syntax.Primitive && d.Name == countName
}

func isBuiltIn(name string) bool { return strings.HasPrefix(name, "px_") || name == HintName }

// constants returns a parameter's default.
func (l *Lowering) constants(d *syntax.Decl, size int) []float32 {
	out := make([]float32, size)
	if d.Value == nil {
		return out
	}
	for i, s := range l.convert(d.Value.Pos, l.expr(d.Value), syntax.Float, l.dims(d, nil)).parts {
		var ok bool
		if out[i], ok = s.V.Const(); !ok {
			d.Value.Failf("a default must be a constant")
		}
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

// Suits reports why p cannot be given these numbers, or a texture, or else nil.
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

// Fill sets to from values that suit p: none for its default, or one for every number.
func (p *Param) Fill(to, values []float32) {
	if len(values) == 0 {
		values = p.Default
	}
	for i := range p.Size {
		to[i] = values[i%len(values)]
	}
}
