package lang

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A mode is what a function is being lowered for.
type mode uint8

const (
	// generating writes the code that runs.
	generating mode = iota
	// hoisting writes the function ahead of the pixel loop, with placeholders for varying values.
	// What depends on those is dead code. The rest is reused, as common expressions, inside the loop.
	hoisting
	// hoistingLights does the same for the body of an illuminance loop, ahead of the loops over lights.
	hoistingLights
	// checking lowers even dead code, to find every error, and keeps nothing.
	checking
)

// A Lowering writes one function into one kernel.
type Lowering struct {
	*vir.Builder
	entry       *Function // the function being written; all that it calls is inlined
	shape       Shape
	derivatives bool // whether floats carry their derivatives
	mode        mode
	host        *Host

	summaries    map[*syntax.Stmt]*summary // a cache for summaryOf
	hoistedLoops []hoistedLoop

	globals *scope    // the program's constants, inside a scope of the built-in ones
	scope   *scope    // the innermost block
	frame   *frame    // the innermost inlined call
	live    *variable // the mask of the lanes that are running
	fuel    *variable // the steps that each lane may still spend in loops; nil outside loops
	// shared holds the variables that the entry has in common with the host, and with the
	// direct primitives that it calls.
	shared []*variable
	// caseData says which numbers of an interpolation_data the current case of an
	// interpolation statement may assign. It is nil outside that statement.
	caseData      []bool
	inIlluminance bool

	// These count toward the limits.
	steps, maxSteps int
	startLength     int // of the builder's program, before this function
	loops           int
	depth           int // of inlined calls
}

// New returns a Lowering of f into b.
func New(b *vir.Builder, f *Function, shape Shape) *Lowering {
	// Derivatives are carried only if f reads them, or passes its results to a surface that may.
	readsDerivatives := !f.hasData() && (f.Uses("texture") || f.Uses("dx") || f.Uses("dy"))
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
	_, _ = l.Run(h) // the caller's own Run meets any error again
	l.mode = generating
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
	l.caseData = nil
	l.frame = &frame{fn: l.entry, returned: l.noLanes(), result: &variable{}}

	l.scope = newScope(nil)
	l.defineReadOnly("true", boolean(l.M(true), false))
	l.defineReadOnly("false", boolean(l.M(false), false))
	l.defineReadOnly("PI", l.float(math.Pi))

	l.pushScope()
	l.globals = l.scope
	for _, d := range l.entry.Program.Consts {
		l.declare(d)
	}
	l.pushScope()
}

// checkPlain checks a plain function by calling it with placeholders. A function with an array
// of open size is left out: only a caller can give the size, so it is checked where it is called.
func (l *Lowering) checkPlain() {
	var args []value
	for _, d := range l.entry.Params {
		if hasOpenSize(d) {
			return
		}
		arg := l.placeholder(value{base: d.Base, dims: l.dims(d, nil)})
		arg.varying = false
		args = append(args, arg)
	}
	l.inline(l.entry.Pos, l.entry, args, nil)
}
