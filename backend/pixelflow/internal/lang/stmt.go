package lang

import (
	"maps"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A frame is one inlined call.
type frame struct {
	fn       *Function
	returned *variable // the lanes that have
	result   *variable
	exit     *exit // the innermost, or nil
}

// An exit is a statement that break leaves.
type exit struct {
	// continued holds the lanes that wait for the next time round; nil if the
	// statement does not repeat.
	continued *variable
	isCase    bool
}

// mask returns the lanes that are live.
func (l *Lowering) mask() vir.M { return l.live.parts[0].m }

// setLive makes m the live lanes. Varying says whether m may differ from lane to lane.
func (l *Lowering) setLive(m vir.M, varying bool) {
	l.live.value = boolean(m, l.live.varying || varying)
}

// noLanes returns a new set of lanes, which is empty.
func (l *Lowering) noLanes() *variable { return &variable{value: boolean(l.M(false), false)} }

// dead reports whether code here can be left out. It is still checked.
func (l *Lowering) dead() bool { return l.noneLive() && l.mode != checking }

// noneLive reports whether it is known that no lane is live.
func (l *Lowering) noneLive() bool {
	set, known := l.mask().Const()
	return known && !set
}

// leaveFor moves the live lanes to those in v, if there is one.
func (l *Lowering) leaveFor(v *variable) {
	if v != nil {
		v.value = boolean(v.parts[0].m.Or(l.mask()), v.varying || l.live.varying)
	}
	l.setLive(l.M(false), false)
}

// resume makes the lanes of entry live again, but for those that have returned.
func (l *Lowering) resume(entry value, s *summary) {
	l.live.value = entry
	if s.returns {
		l.setLive(l.mask().AndNot(l.frame.returned.parts[0].m), l.frame.returned.varying)
	}
}

// block lowers statements in a scope of their own.
func (l *Lowering) block(body ...*syntax.Stmt) {
	defer l.enter()()
	for _, s := range body {
		if !l.dead() {
			l.stmt(s)
		}
	}
}

func (l *Lowering) stmt(s *syntax.Stmt) {
	l.count(s.Pos, 1)
	switch s.Op {
	case syntax.Block:
		l.block(s.Body...)
	case syntax.Declare:
		for _, d := range s.Decls {
			l.declare(d)
			l.count(d.Pos, len(l.scope.variables[d.Name].parts)/partsPerStep)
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
	if exit == nil || s.Op == syntax.Continue && exit.continued == nil {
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
	switch wants := f.fn.Result.Base != syntax.Void; {
	case f.fn.Kind == syntax.Interpolator:
		l.interpolatorReturn(s)
		return
	case wants && s.Expr == nil:
		s.Failf("%s must return a value", f.fn.Name)
	case !wants && s.Expr != nil:
		s.Failf("%s returns no value", f.fn.Name)
	case wants:
		x := l.expr(s.Expr)
		if f.result.base == syntax.Generic { // the prelude returns only once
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
	if s.draws {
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
	return s.hosted || l.live.varying
}

// branch lowers an if statement. Afterwards the same lanes are live as before it, unless some
// have jumped out of either side. Then they are those that reached the end of one.
func (l *Lowering) branch(s *syntax.Stmt) {
	c := l.condition(s.Expr)
	before := l.live.value
	after := boolean(l.M(false), false)
	jumped := false
	for k, side := range [2]vir.M{c.parts[0].m, c.parts[0].m.Not()} {
		l.live.value = before
		l.setLive(l.mask().And(side), c.varying)
		entered := l.mask()
		if k < len(s.Body) && !l.dead() {
			jumped = l.skippable(s.Body[k]) || jumped
		} else {
			jumped = jumped || l.mask() != entered
		}
		after = boolean(after.parts[0].m.Or(l.mask()), after.varying || l.live.varying)
	}
	l.live.value = before
	if jumped {
		l.live.value = after
	}
}

// worthSkipping is the weight from which a branch that no lane takes is jumped over.
const worthSkipping = 60

// skippable lowers one side of a branch, and reports whether any lane left it by a jump.
func (l *Lowering) skippable(s *syntax.Stmt) (jumped bool) {
	sum := l.summaryOf(s)
	entered := l.live.value
	body := func() {
		l.live.value = entered
		l.block(s)
		jumped = l.mask() != entered.parts[0].m
	}
	if _, known := l.mask().Const(); known || l.mode != writing || sum.weight < worthSkipping || !l.varies(sum) {
		body()
		return jumped
	}
	c := l.carry(l.changedBy(sum))
	l.If(l.mask().Any(), func() {
		body()
		c.save()
	})
	c.load()
	if !jumped {
		l.live.value = entered
	}
	return jumped
}

// forget gives variables stand-ins, where their values are not worked out.
func (l *Lowering) forget(variables []*variable) {
	for _, v := range variables {
		varying := v.varying || l.mode != checking || v.declared != nil && !v.declared.Uniform
		v.value = l.standIn(v.value)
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
