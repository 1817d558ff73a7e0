package lang

import (
	_ "embed"
	"errors"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// Limits on a function.
const (
	// MaxTextures is the most texture parameters.
	MaxTextures = 8
	// MaxPoints is the most sequence points in one primitive.
	MaxPoints = 64

	maxArray  = 1024    // numbers in one variable
	maxDims   = 4       // of an array
	maxSteps  = 500_000 // expressions lowered, after inlining and unrolling
	maxLength = 100_000 // instructions written
	maxLoops  = 256     // that are not unrolled
	maxCalls  = 64      // nested
	maxParams = 128
	// A loop, with those in it, ends after this many steps for any one pixel or primitive.
	pixelFuel     = 1 << 20
	primitiveFuel = 1 << 24
)

// maxProgramSteps limits the steps of all functions together, so that checking a program is quick.
const maxProgramSteps = 4 * maxSteps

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
	// Cache holds the machine code of its primitives, so that the code is freed with the Program.
	Cache pr.Cache

	byName map[string]*Function
	outer  *Program // the prelude, unless this is it
}

// A Function is a function of a Program, with what checking has found out about it.
type Function struct {
	*syntax.Func
	Program *Program
	// Settable lists the parameters that do not belong to the renderer.
	Settable []*Param
	// Words is the number of floats in the values of all settable parameters.
	Words int
	// Textures is the number of settable parameters that are textures.
	Textures int
	// Direct says that a primitive decides its own pixels, rather than subdividing.
	Direct bool

	summary *summary
	warning error // or nil
}

// Compile parses and checks a program. The error may join several.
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
		f := &Function{Func: fn, Program: p, Direct: isDirect(fn)}
		p.byName[fn.Name] = f
		all = append(all, f)
		if fn.Kind != syntax.Plain {
			p.Entries = append(p.Entries, f)
		}
	}
	for _, f := range all {
		err := syntax.Catch(func() {
			f.summarise(nil)
			f.listSettable()
		})
		if err != nil {
			return nil, err
		}
		f.checkReturns()
	}
	return p, checkAll(all)
}

// isDirect reports whether fn is a primitive that declares its depth as a parameter.
func isDirect(fn *syntax.Func) bool {
	isDepth := func(d *syntax.Decl) bool { return d.Name == DepthName }
	return fn.Kind == syntax.Primitive && slices.ContainsFunc(fn.Params, isDepth)
}

// checkAll returns the first error of each function, joined.
func checkAll(functions []*Function) error {
	var errs []error
	reported := map[string]bool{} // every caller of a faulty function meets the same error
	budget := maxProgramSteps
	for _, f := range functions {
		err := f.check(&budget)
		if err != nil && !reported[err.Error()] {
			reported[err.Error()] = true
			errs = append(errs, err)
		}
		if len(errs) == syntax.MaxErrors || budget <= 0 {
			break
		}
	}
	return errors.Join(errs...)
}

func (p *Program) isPrelude() bool { return p.outer == nil }

// find returns the function with a name, or nil. The program's own hide the prelude's.
func (p *Program) find(name string) *Function {
	f := p.byName[name]
	if f == nil && !p.isPrelude() {
		return p.outer.find(name)
	}
	return f
}

// hasData reports whether f is of a kind that works on interpolation_data.
func (f *Function) hasData() bool { return f.Kind == syntax.Primitive || f.Kind == syntax.Interpolator }

// Uses reports whether f, or a function that it calls, mentions a name.
func (f *Function) Uses(name string) bool { return f.summary.names[name] || f.summary.calls[name] }

// likelyPoints are the numbers of sequence points that a primitive is checked with.
var likelyPoints = []int{3, 4, 16, 1, 2, 8}

// check lowers f for a host that does nothing, and takes the steps spent from budget. How many
// points a primitive will have is not known yet, so it passes if any of likelyPoints suits it.
func (f *Function) check(budget *int) (first error) {
	data := slices.Repeat([]string{"perspective"}, DataFixed)
	for _, points := range likelyPoints {
		l := New(vir.NewBuilder(vir.None, vir.Options{}), f, Shape{Points: points, Data: data})
		l.mode = checking
		l.maxSteps = min(maxSteps, *budget)
		_, err := l.Run(&Host{})
		*budget -= l.steps
		if first == nil {
			first = err
		}
		if err == nil || !slices.ContainsFunc(f.Params, perPoint) {
			return err
		}
	}
	return first
}

// perPoint reports whether a parameter's size may depend on the number of sequence points.
func perPoint(d *syntax.Decl) bool {
	isDataArray := d.Base == syntax.Data && len(d.Dims) > 0
	return hasOpenSize(d) || isDataArray
}
