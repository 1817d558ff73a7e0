package pf

// The values of a [Switch] that are not the number of a child.
const (
	SwitchAll = -1
	SwitchOff = -2
)

// A Switch draws one of its children, all of them or none.
type Switch struct{ selector }

// NewSwitch returns a Switch that draws all its children.
func NewSwitch(children ...Node) *Switch {
	s := new(Switch)
	s.value = SwitchAll
	s.init(s, children)
	return s
}

// Selected returns the value last given to Select.
func (s *Switch) Selected() int { return s.value }

// Select chooses a child by number, or [SwitchAll] or [SwitchOff]. While there
// is no such child, nothing is drawn.
func (s *Switch) Select(child int) { s.choose(child) }

func (*Switch) kind() kind { return switchKind }

func (s *Switch) emptyCopy() *Switch {
	c := NewSwitch()
	c.value = s.value
	return c
}

// selector is what Switch and Sequence have in common. Children that are not
// chosen are left out of its record, so they cost the traversals nothing.
type selector struct {
	group
	value int
}

func (s *selector) choose(value int) {
	if value != s.value {
		s.value = value
		s.touch()
	}
}

func (s *selector) chosen(child int) bool { return s.value == SwitchAll || s.value == child }

func (s *selector) fill(r *record, depth int) {
	switch {
	case s.value == SwitchAll:
		s.fillAll(r, depth)
	case s.value >= 0 && s.value < len(s.children):
		r.addKid(s.children[s.value].settle(depth))
		if s.wide != nil && s.wide.root != nil {
			s.wide.dissolve() // pages that are never settled would stop news of changes
		}
	}
}
