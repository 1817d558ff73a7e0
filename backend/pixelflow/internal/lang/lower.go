package lang

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A mode is what a function is being lowered for.
type mode uint8

const (
	// writing gives the code that runs.
	writing mode = iota
	// hoisting writes it ahead of the pixel loop, with stand-ins for all that varies.
	// What depends on those is dead code; the rest is found again inside the loop.
	hoisting
	// rehearsing is the same for the body of an illuminance loop.
	rehearsing
	// checking lowers even dead code, to find every error, and keeps nothing.
	checking
)

// A Lowering writes one function into one kernel.
type Lowering struct {
	*vir.Builder
	entry       *Function
	shape       Shape
	derivatives bool
	mode        mode
	host        *Host

	summaries map[*syntax.Stmt]*summary
	hoisted   []hoisted

	globals, scope *scope
	frame          *frame
	live           *variable // the mask of lanes
	fuel           *variable // nil outside loops
	// shared holds the variables that a primitive has in common with those it calls.
	shared   []*variable
	only     []bool // in a case of interpolation, the numbers that it applies to
	lighting bool   // inside illuminance

	// These count toward the limits.
	steps, maxSteps int
	startLength     int // of the builder's program, before this function
	loops           int
	depth           int // of inlined calls
}

// New returns a Lowering of f into b.
func New(b *vir.Builder, f *Function, shape Shape) *Lowering {
	// Derivatives are carried only if f reads them, or passes its results to a surface that may.
	readsDerivatives := f.Kind < syntax.Primitive && (f.Uses("texture") || f.Uses("dx") || f.Uses("dy"))
	feedsSurface := f.Direct || f.Kind == syntax.Interpolator
	return &Lowering{
		Builder:     b,
		entry:       f,
		shape:       shape,
		derivatives: readsDerivatives || feedsSurface,
		summaries:   map[*syntax.Stmt]*summary{},
		maxSteps:    maxSteps,
	}
}

// Hoist writes the function's uniform work. Call it ahead of the loop that Run is
// called in. The host is asked only for what is uniform, and may return nil for a
// parameter that is not.
func (l *Lowering) Hoist(h *Host) {
	l.mode = hoisting
	_, _ = l.Run(h) // any error comes again
	l.mode = writing
}

// Run writes the function, and returns the last value of each built-in variable that
// it mentions and may assign. After an error, the builder is of no more use.
func (l *Lowering) Run(h *Host) (outputs map[string][]Dual, err error) {
	err = syntax.Catch(func() {
		l.begin(h)
		if l.entry.Kind == syntax.Plain {
			l.checkPlain()
			return
		}
		l.supply()
		l.block(l.entry.Body)
		outputs = l.outputs()
	})
	return outputs, err
}

// begin starts afresh, with the program's constants declared.
func (l *Lowering) begin(h *Host) {
	l.host = h
	l.steps = 0
	l.loops = 0
	l.depth = 0
	l.startLength = l.Len()
	l.live = &variable{value: boolean(l.M(true), false)}
	l.shared = nil
	l.fuel = nil
	l.only = nil
	l.frame = &frame{fn: l.entry, returned: l.noLanes(), result: &variable{}}
	l.scope = &scope{variables: map[string]*variable{}}
	for name, v := range map[string]value{"true": boolean(l.M(true), false), "false": boolean(l.M(false), false)} {
		l.scope.variables[name] = &variable{value: v, name: name, readOnly: true}
	}
	l.scope.variables["PI"] = &variable{value: l.floats(syntax.Float, nil, Flat(l.F(math.Pi)), false), name: "PI", readOnly: true}
	l.enter()
	l.globals = l.scope
	for _, d := range l.entry.Program.Consts {
		l.declare(d)
	}
	l.enter()
}

// checkPlain calls a plain function with stand-ins, unless only a caller can say how
// large its arrays are.
func (l *Lowering) checkPlain() {
	var args []value
	for _, d := range l.entry.Params {
		if slices.Contains(d.Dims, nil) {
			return
		}
		arg := l.standIn(value{base: d.Base, dims: l.dims(d, nil)})
		arg.varying = false
		args = append(args, arg)
	}
	l.inline(l.entry.Pos, l.entry, args, nil)
}
