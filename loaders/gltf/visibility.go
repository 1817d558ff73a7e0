package gltf

import (
	"github.com/reprise3d/reprise/pf"
)

const visibilityExtension = "KHR_node_visibility"

// A visibility is the extension of a node that may be hidden.
type visibility struct {
	Visible *bool `json:"visible"`
}

// visibilityMark is the user data of a Switch that stands for that extension. By it the
// writer knows to keep the children that the Switch hides.
type visibilityMark struct{}

// newVisibility returns the Switch for the contents of a node that has the extension.
func newVisibility(v *visibility, contents []pf.Node) *pf.Switch {
	s := pf.NewSwitch(contents...)
	s.SetUserData(visibilityMark{})
	setVisible(s, or(v.Visible, true))
	return s
}

func setVisible(s *pf.Switch, visible bool) {
	if visible {
		s.Select(pf.SwitchAll)
	} else {
		s.Select(pf.SwitchOff)
	}
}

// visibility writes the extension for s, and the children that it hides.
func (e *encoder) visibility(s *pf.Switch, h holder) {
	visible := s.Selected() != pf.SwitchOff
	e.extend(&e.Nodes[h.node].Extensions, visibilityExtension, visibility{&visible})
	if visible {
		return // the walk that found s goes on into them
	}
	for _, child := range s.Children() {
		e.subtree(child, h)
	}
}
