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
	unrollLength = 6000
)

// A hoisted is a uniform loop that was written ahead of the pixel loop.
type hoisted struct {
	loop    *syntax.Stmt
	inputs  []part
	results []value
}

func (l *Lowering) loop(s *syntax.Stmt) {
	defer l.enter()()
	sum, entry, outer := l.summaryOf(s), l.live.value, l.frame.exit
	if s.Init != nil {
		l.stmt(s.Init)
	}
	l.frame.exit = &exit{continued: l.noLanes()}
	known := l.test(s)
	for trips, start, steps := 0, l.Len(), l.steps; known && len(s.Post) > 0 && l.isShort(s.Expr) &&
		trips < unrollTrips && l.Len()-start < unrollLength && l.steps-steps < unrollLength*4 && l.steps < maxSteps/4; trips++ {
		if set, ok := l.mask().Const(); ok && !set {
			break
		}
		known = l.trip(s)
	}
	if set, ok := l.mask().Const(); !ok || set {
		l.repeat(s, sum)
	}
	l.frame.exit = outer
	l.resume(entry, sum)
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
	changed, varies := l.changedBy(sum), l.varies(sum)
	var inputs []part
	for _, name := range slices.Sorted(maps.Keys(sum.names)) {
		if v := l.scope.find(name); v != nil {
			inputs = append(inputs, v.parts...)
		}
	}
	for _, v := range changed {
		inputs = append(inputs, v.parts...)
	}
	l.count(s.Pos, len(inputs)/4)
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
		uniform := v.declared != nil && v.declared.Uniform || v.declared == nil && v.name == "" || l.scope.variables[v.name] == v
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
	if l.loops++; l.loops > maxLoops {
		s.Failf("the program has more than %d loops, once its calls are inlined", maxLoops)
	}
	if l.fuel == nil {
		if l.fuel = (&variable{value: l.integer(pixelFuel)}); l.entry.kinds() == subdividers {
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
		fuel := l.fuel.parts[0].i.Sub(entered.SelectI(l.I(int32(16+l.steps-steps)), l.I(0)))
		l.fuel.parts = []part{{i: fuel}}
		l.setLive(l.mask().And(fuel.Gt(l.I(0))), false)
		c.save()
	})
	c.load()
}
