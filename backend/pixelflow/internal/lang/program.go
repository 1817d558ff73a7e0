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
		p.byName[fn.Name] = f
		all = append(all, f)
		if fn.Kind != syntax.Plain {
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
	data := slices.Repeat([]string{"perspective"}, DataFixed)
	for _, points := range []int{3, 4, 16, 1, 2, 8} {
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

func perPoint(d *syntax.Decl) bool {
	return slices.Contains(d.Dims, nil) || d.Base == syntax.Data && len(d.Dims) > 0
}
