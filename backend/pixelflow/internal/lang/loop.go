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

// A hoisted is a uniform loop that was written ahead of the pixel loop.
type hoisted struct {
	loop    *syntax.Stmt
	inputs  []part
	results []value
}

// loop lowers a for or while statement. It unrolls as many trips as it can, which makes the
// counter a constant in each, and writes any that are left as a loop of the IR.
func (l *Lowering) loop(s *syntax.Stmt) {
	defer l.enter()()
	sum := l.summaryOf(s)
	entry := l.live.value
	outer := l.frame.exit
	if s.Init != nil {
		l.stmt(s.Init)
	}
	l.frame.exit = &exit{continued: l.noLanes()}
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
	if !known || len(s.Post) == 0 || !l.isShort(s.Expr) {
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
	l.setLive(l.mask().And(c.parts[0].m), c.varying)
	_, known := c.parts[0].m.Const()
	return known
}

// isShort reports whether a condition is anything but a comparison with a large number.
func (l *Lowering) isShort(e *syntax.Expr) bool {
	return e.Op != syntax.Binary || e.Args[1].Op != syntax.IntLit || e.Args[1].Number <= unrollTrips
}

// trip lowers one time round a loop, ending with test.
func (l *Lowering) trip(s *syntax.Stmt) bool {
	continued := l.frame.exit.continued
	l.block(s.Body...)
	l.setLive(l.mask().Or(continued.parts[0].m), continued.varying)
	continued.value = boolean(l.M(false), false)
	// A lane that has left never sees the loop's own variables again, so they step
	// in every lane, and a constant counter stays constant.
	for _, v := range l.scope.variables {
		v.born = l.mask()
	}
	for _, e := range s.Post {
		l.expr(e)
	}
	return l.test(s)
}

// repeat writes the rest of a loop as a loop of the IR.
func (l *Lowering) repeat(s *syntax.Stmt, sum *summary) {
	changed := l.changedBy(sum)
	varies := l.varies(sum)
	var inputs []part
	for _, name := range slices.Sorted(maps.Keys(sum.names)) {
		if v := l.scope.find(name); v != nil {
			inputs = append(inputs, v.parts...)
		}
	}
	for _, v := range changed {
		inputs = append(inputs, v.parts...)
	}
	l.count(s.Pos, len(inputs)/partsPerStep)

	// The builder finds common expressions but not common loops, so that is done here.
	for _, h := range l.hoisted {
		if h.loop == s && slices.Equal(h.inputs, inputs) {
			for i, v := range changed {
				v.value = h.results[i]
			}
			return
		}
	}
	if l.mode == rehearsing || l.mode == hoisting && varies {
		l.forget(changed)
		return
	}

	for _, v := range changed {
		// A loop that varies makes all that it changes vary. The check spares those that are
		// declared uniform, since store reports on them, and the mask and the loop's own counter.
		declaredUniform := v.declared != nil && v.declared.Uniform
		hidden := v.declared == nil && v.name == ""
		uniform := declaredUniform || hidden || l.scope.variables[v.name] == v
		v.varying = v.varying || varies && (l.mode != checking || !uniform)
	}
	outermost := l.fuel == nil
	l.run(s, changed)
	if outermost && l.mode == hoisting {
		l.hoisted = append(l.hoisted, hoisted{s, inputs, valuesOf(changed)})
	}
}

// run writes the loop itself. Each lane has a store of fuel that it shares with the
// loops inside, and leaves when that is spent.
func (l *Lowering) run(s *syntax.Stmt, changed []*variable) {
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
		steps, entered := l.steps, l.mask()
		l.trip(s)
		const tripSteps = 16 // what even an empty trip costs
		spent := l.I(int32(tripSteps + l.steps - steps))
		fuel := l.fuel.parts[0].i.Sub(entered.SelectI(spent, l.I(0)))
		l.fuel.parts = []part{{i: fuel}}
		l.setLive(l.mask().And(fuel.Gt(l.I(0))), false)
		c.save()
	})
	c.load()
}
