package lang

import (
	"maps"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// A summary is what a function or statement may do, as far as its text shows.
type summary struct {
	names    map[string]bool // the variables that it mentions
	assigned map[string]bool // the variables that it may assign
	calls    map[string]bool // the functions that it calls, directly or not
	// needsHost says that it cannot be worked out ahead of the pixel loop.
	needsHost bool
	// changesShared says that it may change the variables in Lowering.shared without naming them.
	changesShared bool
	returns       bool
	weight        int // roughly, its number of operations
}

// hostCallWeight is the weight of a call that the host carries out, such as a texture look-up.
const hostCallWeight = 50

func newSummary() *summary {
	return &summary{names: map[string]bool{}, assigned: map[string]bool{}, calls: map[string]bool{}}
}

// A summariser walks a function's syntax tree, and adds what it finds to a summary.
type summariser struct {
	*summary
	program *Program
	callers []*Function // the chain of calls, ending with the function being walked
}

// summarise fills in f's summary, and those of the functions that it inlines.
func (f *Function) summarise(callers []*Function) {
	if f.summary != nil {
		return
	}
	if len(callers) > maxCalls {
		f.Failf("calls are nested more than %d deep", maxCalls)
	}
	s := summariser{newSummary(), f.Program, append(callers, f)}
	for _, d := range f.Params {
		s.decl(d)
	}
	s.stmt(f.Body)
	f.summary = s.summary
}

func (s summariser) decl(d *syntax.Decl) {
	s.expr(d.Value)
	for _, size := range d.Dims {
		s.expr(size)
	}
}

func (s summariser) stmt(st *syntax.Stmt) {
	if st == nil {
		return
	}
	switch st.Op {
	case syntax.Return:
		s.returns = true
	case syntax.Illuminance:
		s.needsHost = true
	case syntax.Interpolation, syntax.InterpolatorReturn:
		s.needsHost = true
		s.changesShared = true
		s.returns = true
	}
	s.stmt(st.Init)
	s.expr(st.Expr)
	for _, e := range st.Post {
		s.expr(e)
	}
	for _, d := range st.Decls {
		s.decl(d)
	}
	for _, inner := range st.Body {
		s.stmt(inner)
	}
}

func (s summariser) expr(e *syntax.Expr) {
	if e == nil {
		return
	}
	s.weight++
	switch e.Op {
	case syntax.Name:
		s.names[e.Text] = true
	case syntax.Assign, syntax.PostAssign:
		s.assign(e.Args[0])
	case syntax.Call:
		s.call(e)
	}
	for _, arg := range e.Args {
		s.expr(arg)
	}
}

func (s summariser) assign(target *syntax.Expr) {
	for target.Op == syntax.Index || target.Op == syntax.Swizzle {
		target = target.Args[0]
	}
	s.assigned[target.Text] = true
}

// call adds what a call may do, which takes in the callee's own summary.
func (s summariser) call(e *syntax.Expr) {
	s.calls[e.Text] = true
	f := s.program.find(e.Text)
	caller := s.callers[len(s.callers)-1]
	if f == nil {
		_, isHosted := hostFunctions[e.Text]
		if isHosted || e.Text == TriangleName {
			s.needsHost = true
			s.weight += hostCallWeight
		}
		return
	}
	if f.Kind == syntax.Primitive {
		s.needsHost = true
		s.changesShared = true
		if !caller.Direct {
			return // it is queued, not inlined
		}
	}
	if slices.Contains(s.callers, f) {
		e.Failf("%s calls itself; only a primitive that subdivides may", f.Name)
	}
	f.summarise(s.callers)
	maps.Copy(s.calls, f.summary.calls)
	for name := range f.summary.names {
		if f.Kind == syntax.Primitive && isBuiltIn(name) {
			s.names[name] = true
		}
	}
	s.needsHost = s.needsHost || f.summary.needsHost
	s.weight = min(s.weight+f.summary.weight, maxSteps) // nested calls could overflow it
	for i, d := range f.Params[:min(len(f.Params), len(e.Args))] {
		if d.Output {
			s.assign(e.Args[i])
		}
	}
}

// summaryOf returns the summary of a statement in the function being lowered.
func (l *Lowering) summaryOf(st *syntax.Stmt) *summary {
	if l.summaries[st] == nil {
		s := summariser{newSummary(), l.frame.fn.Program, []*Function{l.frame.fn}}
		s.stmt(st)
		l.summaries[st] = s.summary
	}
	return l.summaries[st]
}
