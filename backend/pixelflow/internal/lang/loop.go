package lang

import (
	"maps"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A for loop is unrolled while its condition is known, up to these limits.
const (
	unrollTrips  = MaxPoints
	unrollLength = 6000 // instructions
	unrollSteps  = 4 * unrollLength
)

// tripSteps is the fuel that even an empty trip round a loop costs.
const tripSteps = 16

// A hoistedLoop is a uniform loop that was written ahead of the pixel loop.
type hoistedLoop struct {
	loop    *syntax.Stmt
	inputs  []component // all that it reads or may change, as it was beforehand
	results []value     // of the variables that it may change
}

// loop lowers a for or while statement. It unrolls as many trips as it can, which makes the
// counter a constant in each, and writes any that are left as a loop of the IR.
func (l *Lowering) loop(s *syntax.Stmt) {
	defer l.pushScope()()
	sum := l.summaryOf(s)
	entry := l.live.value
	outer := l.frame.exit
	if s.Init != nil {
		l.stmt(s.Init)
	}
	l.frame.exit = &breakTarget{continued: l.noLanes()}
	l.unroll(s)
	if !l.noneLive() {
		l.repeat(s, sum)
	}
	l.frame.exit = outer
	l.resume(entry, sum)
}

// unroll lowers a for loop's trips one after another, while its condition is constant and the
// code stays small.
func (l *Lowering) unroll(s *syntax.Stmt) {
	known := l.test(s)
	if !known || len(s.Post) == 0 || hasLargeBound(s.Expr) {
		return
	}
	startLength, startSteps := l.Len(), l.steps
	small := func() bool {
		return l.Len()-startLength < unrollLength && l.steps-startSteps < unrollSteps && l.steps < maxSteps/4
	}
	for trips := 0; known && trips < unrollTrips && small() && !l.noneLive(); trips++ {
		known = l.trip(s)
	}
}

// test applies a loop's condition to the live lanes, and reports whether it is constant.
func (l *Lowering) test(s *syntax.Stmt) bool {
	if s.Expr == nil {
		return false
	}
	c := l.condition(s.Expr)
	l.setLive(l.mask().And(c.lanes()), c.varying)
	_, known := c.lanes().Const()
	return known
}

// hasLargeBound reports whether a condition, such as i < 1000, suggests too many trips to unroll.
func hasLargeBound(e *syntax.Expr) bool {
	return e.Op == syntax.Binary && e.Args[1].Op == syntax.IntLit && e.Args[1].Number > unrollTrips
}

// trip lowers one time round a loop: its body, its step and its condition. It reports whether
// the condition is constant.
func (l *Lowering) trip(s *syntax.Stmt) bool {
	continued := l.frame.exit.continued
	l.block(s.Body...)
	l.setLive(l.mask().Or(continued.lanes()), continued.varying)
	continued.value = boolean(l.M(false), false)
	// A lane that has left never sees the loop's own variables again, so they step
	// in every lane, and a constant counter stays constant.
	for _, v := range l.scope.variables {
		v.declaredIn = l.mask()
	}
	for _, e := range s.Post {
		l.expr(e)
	}
	return l.test(s)
}

// repeat lowers the trips that were not unrolled. It reuses the loop's results if they were hoisted.
func (l *Lowering) repeat(s *syntax.Stmt, sum *summary) {
	changed := l.changedBy(sum)
	varies := l.varies(sum)
	inputs := l.loopInputs(sum, changed)
	l.charge(s.Pos, len(inputs)/componentsPerStep)

	// The builder finds common expressions but not common loops, so that is done here.
	for _, h := range l.hoistedLoops {
		if h.loop == s && slices.Equal(h.inputs, inputs) {
			setValues(changed, h.results)
			return
		}
	}
	cannotHoist := l.mode == hoistingLights || (l.mode == hoisting && varies)
	if cannotHoist {
		l.forget(changed)
		return
	}

	if varies {
		l.markVarying(changed)
	}
	outermost := l.fuel == nil
	l.writeLoop(s, changed)
	if outermost && l.mode == hoisting {
		l.hoistedLoops = append(l.hoistedLoops, hoistedLoop{s, inputs, valuesOf(changed)})
	}
}

// loopInputs returns every number that a loop's results may depend on.
func (l *Lowering) loopInputs(sum *summary, changed []*variable) (inputs []component) {
	for _, name := range slices.Sorted(maps.Keys(sum.names)) {
		if v := l.scope.find(name); v != nil {
			inputs = append(inputs, v.components...)
		}
	}
	for _, v := range changed {
		inputs = append(inputs, v.components...)
	}
	return inputs
}

// markVarying marks the variables that a varying loop changes. That is a cautious guess, so
// checking spares the variables for which a wrong guess could reject a good program. Those
// that are declared uniform are still checked at each assignment, by store.
func (l *Lowering) markVarying(changed []*variable) {
	for _, v := range changed {
		declaredUniform := v.declared != nil && v.declared.Uniform
		internal := v.declared == nil && v.name == "" // a mask, or the fuel
		isCounter := l.scope.variables[v.name] == v
		spared := l.mode == checking && (declaredUniform || internal || isCounter)
		if !spared {
			v.varying = true
		}
	}
}

// writeLoop writes a loop of the IR. So that no program can hang, each lane enters the outermost
// loop with some fuel, pays for every trip of it and of the loops inside, and leaves when none is left.
func (l *Lowering) writeLoop(s *syntax.Stmt, changed []*variable) {
	l.loops++
	if l.loops > maxLoops {
		s.Failf("the program has more than %d loops, once its calls are inlined", maxLoops)
	}
	if l.fuel == nil {
		l.fuel = &variable{value: l.integer(pixelFuel)}
		if l.entry.kinds() == subdividers {
			l.fuel.value = l.integer(primitiveFuel)
		}
		changed = append(slices.Clip(changed), l.fuel)
		defer func() { l.fuel = nil }()
	}
	c := l.carry(changed)
	l.While(func() vir.S {
		c.load()
		return l.mask().Any()
	}, func() {
		stepsBefore := l.steps
		entered := l.mask()
		l.trip(s)
		l.spendFuel(entered, tripSteps+l.steps-stepsBefore)
		c.save()
	})
	c.load()
}

// spendFuel takes steps from the fuel of some lanes, and stops those that have run out.
func (l *Lowering) spendFuel(lanes vir.M, steps int) {
	spent := lanes.SelectI(l.I(int32(steps)), l.I(0))
	left := l.fuel.components[0].i.Sub(spent)
	l.fuel.components = []component{{i: left}}
	l.setLive(l.mask().And(left.Gt(l.I(0))), false)
}
