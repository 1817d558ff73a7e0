package lang

import (
	"maps"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A breakTarget is a statement that break leaves: a loop, or a case of an interpolation statement.
type breakTarget struct {
	continued *variable // the lanes that wait for the loop's next trip; nil for a case
	isCase    bool
}

// block lowers statements in a scope of their own.
func (l *Lowering) block(body ...*syntax.Stmt) {
	defer l.pushScope()()
	for _, s := range body {
		if !l.dead() {
			l.stmt(s)
		}
	}
}

func (l *Lowering) stmt(s *syntax.Stmt) {
	l.charge(s.Pos, 1)
	switch s.Op {
	case syntax.Block:
		l.block(s.Body...)
	case syntax.Declare:
		for _, d := range s.Decls {
			l.declare(d)
			l.charge(d.Pos, len(l.scope.variables[d.Name].components)/componentsPerStep)
		}
	case syntax.Evaluate:
		l.expr(s.Expr)
	case syntax.If:
		l.branch(s)
	case syntax.Loop:
		l.loop(s)
	case syntax.Break, syntax.Continue:
		l.jump(s)
	case syntax.Return:
		l.returnFrom(s)
	case syntax.InterpolatorReturn:
		l.interpolatorReturn(s)
	case syntax.Illuminance:
		l.illuminance(s)
	case syntax.Interpolation:
		l.interpolation(s)
	}
}

// jump lowers break or continue.
func (l *Lowering) jump(s *syntax.Stmt) {
	exit := l.frame.exit
	if exit == nil || (s.Op == syntax.Continue && exit.continued == nil) {
		s.Failf("there is no loop to leave")
	}
	if s.Op == syntax.Continue {
		l.leaveFor(exit.continued)
	} else {
		l.leaveFor(nil) // they resume, with the rest, at the loop's end
	}
}

func (l *Lowering) returnFrom(s *syntax.Stmt) {
	f := l.frame
	hasResult := f.fn.Result.Base != syntax.Void
	switch {
	case f.fn.Kind == syntax.Interpolator:
		l.interpolatorReturn(s)
		return
	case hasResult && s.Expr == nil:
		s.Failf("%s must return a value", f.fn.Name)
	case !hasResult && s.Expr != nil:
		s.Failf("%s returns no value", f.fn.Name)
	case hasResult:
		x := l.expr(s.Expr)
		if f.result.base == syntax.Generic {
			// The result takes the value's type. A generic function has only one return.
			f.result.value = x
		}
		l.store(s.Expr.Pos, l.whole(f.result), x)
	}
	l.leaveFor(f.returned)
}

// changedBy returns the variables that a statement may assign.
func (l *Lowering) changedBy(s *summary) []*variable {
	all := []*variable{l.live}
	if s.returns {
		all = append(all, l.frame.returned, l.frame.result)
	}
	if exit := l.frame.exit; exit != nil && exit.continued != nil {
		all = append(all, exit.continued)
	}
	if l.fuel != nil {
		all = append(all, l.fuel)
	}
	if s.changesShared {
		all = append(all, l.shared...)
	}
	for _, name := range slices.Sorted(maps.Keys(s.assigned)) {
		if v := l.scope.find(name); v != nil && !v.readOnly && !slices.Contains(all, v) {
			all = append(all, v)
		}
	}
	return all
}

// varies reports whether a statement may do different things in different lanes.
func (l *Lowering) varies(s *summary) bool {
	for name := range s.names {
		if v := l.scope.find(name); v != nil && v.varying {
			return true
		}
	}
	return s.needsHost || l.live.varying
}

// branch lowers an if statement. Afterwards the same lanes are live as before it, unless some
// have jumped out of either side. In that case the live lanes are those that reached the end of a side.
func (l *Lowering) branch(s *syntax.Stmt) {
	c := l.condition(s.Expr)
	before := l.live.value
	after := boolean(l.M(false), false)
	jumped := false
	for k, side := range [2]vir.M{c.lanes(), c.lanes().Not()} {
		l.live.value = before
		l.setLive(l.mask().And(side), c.varying)
		entered := l.mask()
		if k < len(s.Body) && !l.dead() {
			l.skippable(s.Body[k])
		}
		jumped = jumped || l.mask() != entered
		after = boolean(after.lanes().Or(l.mask()), after.varying || l.live.varying)
	}
	l.live.value = before
	if jumped {
		l.live.value = after
	}
}

// worthSkipping is the weight of a branch's side from which it pays to test whether any lane takes it.
const worthSkipping = 60

// skippable lowers one side of a branch. If that is costly, the code jumps over it when no
// lane is live. The mask is the same IR value afterwards, unless a lane may have left by a jump.
func (l *Lowering) skippable(s *syntax.Stmt) {
	sum := l.summaryOf(s)
	entered := l.live.value
	_, known := l.mask().Const()
	// A uniform side is not skipped, so that it still matches the code that was hoisted.
	skip := l.mode == generating && !known && sum.weight >= worthSkipping && l.varies(sum)
	if !skip {
		l.block(s)
		return
	}

	jumped := false
	c := l.carry(l.changedBy(sum))
	l.If(l.mask().Any(), func() {
		l.live.value = entered
		l.block(s)
		jumped = l.mask() != entered.lanes()
		c.save()
	})
	c.load()
	if !jumped {
		l.live.value = entered
	}
}

// forget gives placeholders to the variables that a statement may change, when the statement
// is not written. They then count as varying, but checking spares uniform and undeclared ones.
func (l *Lowering) forget(variables []*variable) {
	for _, v := range variables {
		spared := l.mode == checking && (v.declared == nil || v.declared.Uniform)
		varying := v.varying || !spared
		v.value = l.placeholder(v.value)
		v.varying = varying
	}
}

func valuesOf(variables []*variable) []value {
	values := make([]value, len(variables))
	for i, v := range variables {
		values[i] = v.value
	}
	return values
}

func setValues(variables []*variable, values []value) {
	for i, v := range variables {
		v.value = values[i]
	}
}
