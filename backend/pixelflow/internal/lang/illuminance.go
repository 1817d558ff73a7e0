package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// illuminance lowers a loop over the lights. The host writes the loops themselves, one for
// each kind of light, and calls back for the body of each.
func (l *Lowering) illuminance(s *syntax.Stmt) {
	if l.entry.kinds()&surfaces == 0 || l.lighting {
		s.Failf("illuminance is for surfaces, and cannot be nested")
	}
	sum := l.summaryOf(s)
	entry := l.live.value
	outer := l.frame.exit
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
