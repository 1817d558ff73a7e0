package lang

import (
	"maps"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A frame is one inlined call.
type frame struct {
	fn               *Function
	returned, result *variable
	exit             *exit // the innermost, or nil
}

// An exit is a statement that break leaves.
type exit struct {
	// continued holds the lanes that wait for the next time round; nil if the
	// statement does not repeat.
	continued *variable
	isCase    bool
}

func (l *Lowering) mask() vir.M { return l.live.parts[0].m }

func (l *Lowering) setLive(m vir.M, varying bool) {
	l.live.value = boolean(m, l.live.varying || varying)
}

func (l *Lowering) noLanes() *variable { return &variable{value: boolean(l.M(false), false)} }

// dead reports whether code here can be left out. It is still checked.
func (l *Lowering) dead() bool {
	set, ok := l.mask().Const()
	return ok && !set && l.mode != checking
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
	if l.live.value = entry; s.returns {
		l.setLive(l.mask().AndNot(l.frame.returned.parts[0].m), l.frame.returned.varying)
	}
}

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
	switch exit := l.frame.exit; s.Op {
	case syntax.Block:
		l.block(s.Body...)
	case syntax.Declare:
		for _, d := range s.Decls {
			l.declare(d)
			l.count(d.Pos, len(l.scope.variables[d.Name].parts)/4)
		}
	case syntax.Evaluate:
		l.expr(s.Expr)
	case syntax.If:
		l.branch(s)
	case syntax.Loop:
		l.loop(s)
	case syntax.Break, syntax.Continue:
		if exit == nil || s.Op == syntax.Continue && exit.continued == nil {
			s.Failf("there is no loop to leave")
		}
		if s.Op == syntax.Continue {
			l.leaveFor(exit.continued)
		}
		l.leaveFor(nil)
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

func (l *Lowering) branch(s *syntax.Stmt) {
	c, before := l.condition(s.Expr), l.live.value
	after, jumped := boolean(l.M(false), false), false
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
	if l.live.value = before; jumped {
		l.live.value = after
	}
}

// worthSkipping is the weight from which a branch that no lane takes is jumped over.
const worthSkipping = 60

// skippable lowers one side of a branch, and reports whether any lane left it by a jump.
func (l *Lowering) skippable(s *syntax.Stmt) (jumped bool) {
	sum, entered := l.summaryOf(s), l.live.value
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
	if c.load(); !jumped {
		l.live.value = entered
	}
	return jumped
}

func (l *Lowering) illuminance(s *syntax.Stmt) {
	if l.entry.kinds()&surfaces == 0 || l.lighting {
		s.Failf("illuminance is for surfaces, and cannot be nested")
	}
	sum, entry, outer := l.summaryOf(s), l.live.value, l.frame.exit
	l.lighting, l.frame.exit = true, nil
	defer func() { l.lighting, l.frame.exit = false, outer }()
	body := func(light []Dual) {
		defer l.enter()()
		all := l.floats(syntax.Float, []int{7}, light, true)
		for name, parts := range map[string][]part{"px_rc_l": all.parts[:3], "px_rc_cl": all.parts[3:6], "px_rc_lit": all.parts[6:]} {
			v := value{base: syntax.Float, dims: builtIns[name].dims, parts: parts, varying: true}
			l.scope.variables[name] = &variable{value: v, name: name, readOnly: true}
		}
		l.resume(entry, sum)
		l.block(s.Body...)
	}

	changed := l.changedBy(sum)
	if l.mode != writing || l.host.EachLight == nil {
		body(nil)
		l.forget(changed)
	} else {
		// A rehearsal writes what does not depend on the light ahead of the loops.
		l.rehearse(changed, func() { body(nil) })
		c := l.carry(changed)
		l.host.EachLight(func(light []Dual) {
			c.load()
			body(light)
			c.save()
		})
		c.load()
	}
	l.resume(entry, sum)
}

// rehearse lowers something for the sake of the instructions that it shares with the
// real thing, and puts the variables back.
func (l *Lowering) rehearse(changed []*variable, lower func()) {
	before := valuesOf(changed)
	l.mode = rehearsing
	lower()
	l.mode = writing
	for i, v := range changed {
		v.value = before[i]
	}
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
