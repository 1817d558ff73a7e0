package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// illuminance lowers a loop over the lights. The host writes the loops themselves, one for
// each kind of light, and calls back for the body of each.
func (l *Lowering) illuminance(s *syntax.Stmt) {
	if l.entry.kinds()&surfaces == 0 || l.inIlluminance {
		s.Failf("illuminance is for surfaces, and cannot be nested")
	}
	sum := l.summaryOf(s)
	entry := l.live.value
	outer := l.frame.exit
	l.inIlluminance = true
	l.frame.exit = nil // break and continue cannot leave the host's loops
	defer func() {
		l.inIlluminance = false
		l.frame.exit = outer
	}()
	body := func(light []Dual) {
		defer l.pushScope()()
		l.defineLight(light)
		l.resume(entry, sum)
		l.block(s.Body...)
	}

	changed := l.changedBy(sum)
	if l.mode != generating || l.host.EachLight == nil {
		body(nil)
		l.forget(changed)
	} else {
		// Write what does not depend on the light once, ahead of the loops.
		before := valuesOf(changed)
		l.mode = hoistingLights
		body(nil)
		l.mode = generating
		setValues(changed, before)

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

// defineLight declares the variables of an illuminance loop, from the numbers that
// [Host.EachLight] gives. If light is nil, they are placeholders.
func (l *Lowering) defineLight(light []Dual) {
	for _, name := range []string{"px_rc_l", "px_rc_cl", "px_rc_lit"} {
		v := l.floats(syntax.Float, builtIns[name].dims, light, true)
		l.defineReadOnly(name, v)
		if light != nil {
			light = light[len(v.components):]
		}
	}
}
