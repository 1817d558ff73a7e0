package ui

import (
	"image"
	"image/color"
)

// The palette.
var (
	Ground  = color.NRGBA{24, 27, 33, 255}
	Card    = color.NRGBA{20, 23, 28, 235}
	Raised  = color.NRGBA{255, 255, 255, 20}
	Groove  = color.NRGBA{255, 255, 255, 44}
	Bright  = color.NRGBA{240, 243, 247, 255}
	Plain   = color.NRGBA{190, 197, 208, 255}
	Dim     = color.NRGBA{134, 143, 158, 255}
	Accent  = color.NRGBA{92, 170, 255, 255}
	Warning = color.NRGBA{255, 196, 92, 255}
	Alarm   = color.NRGBA{255, 118, 110, 255}
)

// CutLeft takes n points off the left of *r, and returns them.
func CutLeft(r *image.Rectangle, n int) image.Rectangle {
	part := *r
	r.Min.X = min(r.Min.X+n, r.Max.X)
	part.Max.X = r.Min.X
	return part
}

// CutRight takes n points off the right of *r, and returns them.
func CutRight(r *image.Rectangle, n int) image.Rectangle {
	part := *r
	r.Max.X = max(r.Max.X-n, r.Min.X)
	part.Min.X = r.Max.X
	return part
}

// CutTop takes n points off the top of *r, and returns them. A list may so run on
// past the bottom of r.
func CutTop(r *image.Rectangle, n int) image.Rectangle {
	part := *r
	r.Min.Y += n
	part.Max.Y = r.Min.Y
	return part
}

// CutBottom takes n points off the bottom of *r, and returns them.
func CutBottom(r *image.Rectangle, n int) image.Rectangle {
	part := *r
	r.Max.Y -= n
	part.Min.Y = r.Max.Y
	return part
}

// Centered returns a rectangle of the given size in the middle of r.
func Centered(r image.Rectangle, width, height int) image.Rectangle {
	return image.Rect(0, 0, width, height).Add(r.Min).Add(r.Size().Sub(image.Pt(width, height)).Div(2))
}

// Button draws a label that lights up under the mouse, or for good if it is
// chosen, and reports whether it was clicked.
func (l *Layer) Button(r image.Rectangle, label string, chosen bool) bool {
	ink := Dim
	if chosen || l.Hover(r) {
		ink = Bright
	}
	if chosen {
		l.Box(r, 5, Groove)
	} else if l.Hover(r) {
		l.Box(r, 5, Raised)
	}
	l.Text(r, Center, Strong, ink, label)
	return l.Clicked(r)
}

// Key draws the cap of a key at the left of r, and returns its width.
func (l *Layer) Key(r image.Rectangle, name string) int {
	width := max(18, l.screen.Width(Small, name)+8)
	face := Centered(CutLeft(&r, width), width, 16)
	l.Box(face, 4, Raised)
	l.Text(face, Center, Small, Plain, name)
	return width
}

// Switch shows a state of on or off at the right of r.
func (l *Layer) Switch(r image.Rectangle, on bool) {
	track := Centered(CutRight(&r, 26), 26, 14)
	if knob := track.Inset(2); on {
		l.Box(track, 7, Accent)
		l.Box(CutRight(&knob, 10), 5, Bright)
	} else {
		l.Box(track, 7, Groove)
		l.Box(CutLeft(&knob, 10), 5, Plain)
	}
}

// Bar draws a track along the middle of r, filled to a share from 0 to 1, and
// returns the filled part.
func (l *Layer) Bar(r image.Rectangle, share float64) image.Rectangle {
	track := Centered(r, r.Dx(), 4)
	l.Box(track, 2, Groove)
	filled := CutLeft(&track, int(min(max(share, 0), 1)*float64(r.Dx())))
	l.Box(filled, 2, Accent)
	return filled
}

// Slider draws a Bar with a knob. While that is dragged, it returns the new share.
func (l *Layer) Slider(r image.Rectangle, share float64) (float64, bool) {
	s := l.screen
	track := Centered(r, max(r.Dx()-10, 1), r.Dy())
	dragged := (s.mouse.Down || s.mouse.Pressed) && s.pressed.In(r.Intersect(l.clip))
	if dragged {
		share = min(max(float64(s.mouse.At.X-track.Min.X)/float64(track.Dx()), 0), 1)
	}
	filled := l.Bar(track, share)
	l.Box(Centered(CutRight(&filled, 0), 10, 10), 5, Bright)
	return share, dragged
}

// Scroll shows content of the given height through r. It moves *offset with the
// wheel, clips to r, and returns where the content lies.
func (l *Layer) Scroll(r image.Rectangle, height int, offset *int) image.Rectangle {
	l.Clip(r)
	if l.Hover(r) {
		*offset -= int(l.screen.mouse.Wheel * 48)
	}
	*offset = max(min(*offset, height-r.Dy()), 0)
	if height > r.Dy() && r.Dy() > 0 {
		length := max(24, r.Dy()*r.Dy()/height)
		top := r.Min.Y + *offset*(r.Dy()-length)/(height-r.Dy())
		l.Box(image.Rect(r.Max.X-6, top, r.Max.X-2, top+length), 2, Groove)
	}
	return image.Rect(r.Min.X, 0, r.Max.X, height).Add(image.Pt(0, r.Min.Y-*offset))
}
