package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// checkReturns notes a warning if some path through f ends without the value that f
// promises. Such a path gives zero, which programs may rely on, so it is no error.
func (f *Function) checkReturns() {
	if f.Kind == syntax.Plain && f.Result.Base != syntax.Void && reachesEnd(f.Body) {
		f.warning = f.Errorf("%s can end without returning a value, and then gives zero", f.Name)
		f.Program.Warnings = append(f.Program.Warnings, f.warning)
	}
}

// Warning returns the first of its program's warnings that concerns f or a function that
// it calls, or nil.
func (f *Function) Warning() error {
	for _, fn := range f.Program.Funcs {
		callee := f.Program.byName[fn.Name]
		if callee.warning != nil && f.summary.calls[fn.Name] {
			return callee.warning
		}
	}
	return nil
}

// reachesEnd reports whether control can pass from s to what follows it. It assumes that
// every condition can go both ways, except a loop's condition that is always true.
func reachesEnd(s *syntax.Stmt) bool {
	switch s.Op {
	case syntax.Return, syntax.Break, syntax.Continue:
		return false
	case syntax.Block:
		return !slices.ContainsFunc(s.Body, func(inner *syntax.Stmt) bool { return !reachesEnd(inner) })
	case syntax.If:
		hasElse := len(s.Body) == 2
		return !hasElse || slices.ContainsFunc(s.Body, reachesEnd)
	case syntax.Loop:
		return !alwaysTrue(s.Expr) || slices.ContainsFunc(s.Body, breaksOut)
	}
	return true
}

// alwaysTrue reports whether a loop's condition is missing, true or a number other than 0.
func alwaysTrue(e *syntax.Expr) bool {
	return e == nil || (e.Op == syntax.Name && e.Text == "true") || (e.Op == syntax.IntLit && e.Number != 0)
}

// breaksOut reports whether s holds a break that leaves the loop which s is in.
func breaksOut(s *syntax.Stmt) bool {
	return s.Op == syntax.Break || (s.Op != syntax.Loop && slices.ContainsFunc(s.Body, breaksOut))
}
