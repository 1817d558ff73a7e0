package pf

import "github.com/reprise3d/reprise/pr"

func (n *node) Accent() pr.Accent {
	if n.accent == nil {
		return pr.Accent{}
	}
	return *n.accent
}

func (n *node) SetAccent(a pr.Accent) {
	if a == n.Accent() {
		return
	}
	if n.accent == nil {
		n.accent = new(pr.Accent)
		n.edit().accented = true // a record with a control takes no short cuts
	}
	*n.accent = a // records take copies, so that changing it in each frame makes no garbage
	n.touch()
}

// setAccent gives r its own copy of a.
func (r *record) setAccent(a *pr.Accent) { r.rarities().extras = pr.Extras{Accent: a.Clamped()} }

// enterAccent applies the accent of r to all below it, and reports whether that
// leaves anything to be seen.
func (c *culler) enterAccent(r *record) bool {
	own := &r.detail.rare.extras
	switch {
	case own.Accent == noAccent:
		return true
	case c.extras == nil:
		c.extras = own
	default:
		c.extras = c.accented(own.Accent)
	}
	return c.extras.Accent.Fade < 1
}

var noAccent = pr.Accent{}.Clamped()

// dropHighlight leaves only the tint and the fade of what the traversal has inherited, until it
// leaves the record that it is at. A highlighted car's dust and name tag should not glow with it.
func (c *culler) dropHighlight() {
	if e := c.extras; e != nil {
		c.extras = c.list.NewExtras()
		c.extras.Accent = pr.Accent{Tint: e.Accent.Tint, Fade: e.Accent.Fade}
	}
}

// accented returns new extras for an item that has a, besides what it inherits.
func (c *culler) accented(a pr.Accent) *pr.Extras {
	e := c.list.NewExtras()
	e.Accent = a
	if c.extras != nil {
		e.Accent = a.Within(c.extras.Accent)
	}
	return e
}
