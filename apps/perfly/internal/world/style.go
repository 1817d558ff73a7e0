package world

import (
	"slices"

	"github.com/reprise3d/reprise/pr"
)

// A Style is a way of drawing every surface.
type Style int

// Styles lists the styles. The first, which is zero, leaves surfaces as they are.
var Styles = []Style{0, 1, 2, 3, 4, 5}

type styleModes struct {
	name    string
	shading pr.Shading
	draw    pr.DrawStyle
}

var styles = []styleModes{
	{"lit", 0, 0},
	{"flat", pr.ShadeFlat, 0},
	{"unlit", pr.ShadeUnlit, 0},
	{"normals", pr.ShadeNormals, 0},
	{"wire", 0, pr.Wireframe},
	{"points", 0, pr.Dotted},
}

// String returns the style's name on the command line.
func (s Style) String() string { return styles[s].name }

// SetStyle changes the part of l.Override that makes a style.
func (l *Look) SetStyle(s Style) {
	l.Override.Shading = styles[s].shading
	l.Override.Style = styles[s].draw
}

// Style returns the style that was set last.
func (l *Look) Style() Style {
	return Style(max(0, slices.IndexFunc(styles, func(s styleModes) bool {
		return s.shading == l.Override.Shading && s.draw == l.Override.Style
	})))
}
