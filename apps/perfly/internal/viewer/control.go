package viewer

import (
	"slices"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
)

// A control is one thing that the user can change, from the panel or by a key.
// The panel and the help are both drawn from the controls.
type control struct {
	label string
	// keys is one key that steps on, and back with Shift, or two that step back
	// and on. Letters are in capitals.
	keys []string
	step func(by int)
	// value is nil for an action.
	value func() string
	// on is set for a switch.
	on func() bool
	// share and slide are set for a slider, and run from 0 to 1.
	share func() float64
	slide func(share float64)
	// lacks, if set, returns what the scene lacks for the control to work, or "".
	lacks func() string
}

// A section is controls under a heading.
type section struct {
	title    string
	tab      tab
	controls []*control
}

func action(label, keys string, do func()) *control {
	c := &control{label: label, step: func(int) { do() }}
	if keys != "" {
		c.keys = strings.Fields(keys)
	}
	return c
}

func toggle(label, key string, on func() bool, set func(bool)) *control {
	c := action(label, key, func() { set(!on()) })
	c.on = on
	c.value = func() string {
		if on() {
			return "on"
		}
		return "off"
	}
	return c
}

// either returns a switch between two values of *p.
func either[T comparable](label, key string, p *T, off, on T) *control {
	return toggle(label, key, func() bool { return *p != off }, func(set bool) {
		*p = off
		if set {
			*p = on
		}
	})
}

// cycle returns a control that steps round the values that words gives at the time.
func cycle[T comparable](label, key string, words func() []cli.Word[T], get func() T, set func(T)) *control {
	index := func() int { return slices.IndexFunc(words(), func(w cli.Word[T]) bool { return w.Value == get() }) }
	c := action(label, key, nil)
	c.value = func() string {
		if i := index(); i >= 0 {
			return words()[i].Name
		}
		return cli.Words(get())[0].Name
	}
	c.step = func(by int) {
		all := words()
		set(all[(index()+by+len(all))%len(all)].Value)
	}
	return c
}

// choice returns a control that steps *p round words.
func choice[T comparable](label, key string, p *T, words []cli.Word[T]) *control {
	return cycle(label, key, func() []cli.Word[T] { return words }, func() T { return *p }, func(to T) { *p = to })
}

// slider returns a control whose keys cross its range in the given number of steps.
func slider(label, keys string, steps float64, value func() string, share func() float64, slide func(float64)) *control {
	c := action(label, keys, nil)
	c.value, c.share, c.slide = value, share, slide
	c.step = func(by int) { slide(min(max(share()+float64(by)/steps, 0), 1)) }
	return c
}

// unless makes c do nothing but say why, while lacking is true.
func (c *control) unless(lacking func() bool, why string) *control {
	c.lacks = func() string {
		if lacking() {
			return why
		}
		return ""
	}
	return c
}

func (c *control) missing() string {
	if c.lacks == nil {
		return ""
	}
	return c.lacks()
}

// cap returns the keys as the panel shows them.
func (c *control) cap() string { return strings.Replace(strings.Join(c.keys, " "), "Enter", "Ent", 1) }

// direction returns the way that a key steps c, or 0 if it is not c's.
func (c *control) direction(key string, shift bool) int {
	i := slices.Index(c.keys, strings.ToUpper(key[:1])+key[1:])
	switch {
	case i < 0:
		return 0
	case len(c.keys) == 2:
		return 2*i - 1
	case shift:
		return -1
	}
	return 1
}

// press acts on a key, and says what changed, as the panel may not show it.
func (v *viewer) press(key string, shift bool) {
	for _, s := range v.sections {
		for _, c := range s.controls {
			by := c.direction(key, shift)
			if by == 0 {
				continue
			}
			if why := c.missing(); why != "" {
				v.say("%s", why)
				return
			}
			said := v.toast
			v.operate(c, by)
			if c.value != nil && v.toast == said {
				v.say("%s: %s", c.label, c.value())
			}
		}
	}
}

func (v *viewer) operate(c *control, by int) {
	c.step(by)
	v.stale = true
}
