// Package ui draws panels, text and simple controls into images, and knows no
// window system.
//
// A program describes its whole interface afresh in each frame, as layers that
// hold boxes and text. Only a layer whose description has changed is painted
// again. Positions are in points, which a [Screen] scales to pixels, so that text
// is as sharp as the display allows.
package ui

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// Mouse is the state of the mouse in one frame.
type Mouse struct {
	At image.Point
	// Down is true while the main button is held, and Pressed in its first frame.
	Down, Pressed bool
	// Wheel counts notches, away from the user.
	Wheel float64
}

// A Screen is a stack of layers. The zero Screen is empty.
type Screen struct {
	mouse   Mouse
	pressed image.Point // where the button last went down
	fonts   fonts

	named         map[string]*Layer
	stack, before []*Layer
}

// Begin starts a frame on a display with scale pixels to the point.
func (s *Screen) Begin(m Mouse, scale float64) {
	s.mouse = m
	if m.Pressed {
		s.pressed = m.At
	}
	if s.named == nil || scale != s.fonts.scale {
		s.named = map[string]*Layer{}
		s.fonts = fonts{scale: scale}
	}
	s.stack, s.before = s.before[:0], s.stack
}

// Layer puts an empty layer on top of the stack. Its name ties it to its picture
// from earlier frames.
func (s *Screen) Layer(name string, r image.Rectangle) *Layer {
	l := s.named[name]
	if l == nil {
		l = &Layer{screen: s, Image: new(image.RGBA)}
		s.named[name] = l
	}
	l.Rect, l.clip = r, r
	l.marks, l.painted = l.painted[:0], l.marks
	s.stack = append(s.stack, l)
	return l
}

// End paints what has changed since the last frame, and reports whether anything has.
func (s *Screen) End() bool {
	changed := !slices.Equal(s.stack, s.before)
	for _, l := range s.stack {
		if l.Image.Rect != s.Pixels(l.Rect) || !slices.Equal(l.marks, l.painted) {
			l.paint()
			changed = true
		}
	}
	return changed
}

// Layers returns the stack of the last frame, from the bottom up.
func (s *Screen) Layers() []*Layer { return s.stack }

// Covers reports whether p is on a layer.
func (s *Screen) Covers(p image.Point) bool {
	return slices.ContainsFunc(s.stack, func(l *Layer) bool { return p.In(l.Rect) })
}

// Pixels returns the pixels that r covers.
func (s *Screen) Pixels(r image.Rectangle) image.Rectangle {
	px := func(v int) int { return int(math.Round(float64(v) * s.fonts.scale)) }
	return image.Rect(px(r.Min.X), px(r.Min.Y), px(r.Max.X), px(r.Max.Y))
}

// A Layer is a rectangle of the screen with its own picture.
type Layer struct {
	Rect image.Rectangle
	// Image is the picture, whose bounds are its pixels on the screen. Version
	// goes up each time that it is painted.
	Image   *image.RGBA
	Version int

	screen         *Screen
	clip           image.Rectangle
	marks, painted []mark
}

// A mark is a box, or a line of text that starts at the left of rect.
type mark struct {
	rect, clip image.Rectangle
	color      color.NRGBA
	radius     int
	text       string
	font       Font
}

// Clip confines what is drawn next, and the mouse, to r.
func (l *Layer) Clip(r image.Rectangle) { l.clip = r.Intersect(l.Rect) }

// Box fills r, with its corners rounded to radius.
func (l *Layer) Box(r image.Rectangle, radius int, c color.NRGBA) {
	if r.Overlaps(l.clip) {
		l.marks = append(l.marks, mark{rect: r, clip: l.clip, color: c, radius: radius})
	}
}

// An Align is the place of text across its rectangle.
type Align int

// The alignments.
const (
	Left Align = iota
	Center
	Right
)

// Text draws one line at the middle of r's height, shortened if it is too wide.
func (l *Layer) Text(r image.Rectangle, a Align, f Font, c color.NRGBA, text string) {
	if text == "" || !r.Overlaps(l.clip) {
		return
	}
	text = l.screen.shorten(f, text, r.Dx())
	r.Min.X += (r.Dx() - l.screen.Width(f, text)) * int(a) / 2
	l.marks = append(l.marks, mark{rect: r, clip: l.clip, color: c, text: text, font: f})
}

// Hover reports whether the mouse is over r.
func (l *Layer) Hover(r image.Rectangle) bool { return l.screen.mouse.At.In(r.Intersect(l.clip)) }

// Clicked reports whether the button went down over r in this frame.
func (l *Layer) Clicked(r image.Rectangle) bool { return l.screen.mouse.Pressed && l.Hover(r) }
