package ui

import (
	"image"
	"image/color"
	"slices"
	"testing"
)

var area = image.Rect(10, 10, 120, 40)

func TestOnlyChangesArePainted(t *testing.T) {
	var s Screen
	for i, c := range []struct {
		text    string
		scale   float64
		changed bool
	}{{"a", 1, true}, {"a", 1, false}, {"a", 1, false}, {"b", 1, true}, {"b", 2, true}, {"", 2, true}, {"", 2, false}, {"b", 2, true}} {
		s.Begin(Mouse{}, c.scale)
		if c.text != "" {
			s.Layer("l", area).Text(area, Left, Body, Bright, c.text)
		}
		if got := s.End(); got != c.changed {
			t.Errorf("frame %d: changed is %v", i, got)
		}
	}
}

func TestBoxAtDoubleDensity(t *testing.T) {
	var s Screen
	s.Begin(Mouse{}, 2)
	l := s.Layer("l", area)
	l.Box(area, 8, color.NRGBA{255, 0, 0, 255})
	s.End()
	if want := image.Rect(20, 20, 240, 80); l.Image.Rect != want {
		t.Fatalf("the picture covers %v, want %v", l.Image.Rect, want)
	}
	for p, want := range map[image.Point]uint8{{20, 20}: 0, {239, 79}: 0, {100, 20}: 255, {20, 50}: 255, {28, 28}: 255} {
		if got := l.Image.RGBAAt(p.X, p.Y); got != (color.RGBA{want, 0, 0, want}) {
			t.Errorf("pixel %v is %v, want alpha %d", p, got, want)
		}
	}
}

func TestWrapAndShorten(t *testing.T) {
	var s Screen
	s.Begin(Mouse{}, 1)
	width := s.Width(Body, "00 00")
	if got, want := s.Wrap(Body, "00 00 00\n000000", width), []string{"00 00", "00", "0000", "00"}; !slices.Equal(got, want) {
		t.Errorf("wrapped to %q, want %q", got, want)
	}
	if got := s.shorten(Body, "0000000000", s.Width(Body, "000…")+1); got != "000…" {
		t.Errorf("shortened to %q", got)
	}
}

func TestSliderFollowsADragThatLeavesIt(t *testing.T) {
	var s Screen
	for _, c := range []struct {
		mouse Mouse
		want  float64
	}{
		{Mouse{At: image.Pt(65, 20)}, 0.1},
		{Mouse{At: image.Pt(65, 20), Down: true, Pressed: true}, 0.5},
		{Mouse{At: image.Pt(500, 500), Down: true}, 1},
		{Mouse{At: image.Pt(500, 500), Down: true, Pressed: true}, 0.1},
	} {
		s.Begin(c.mouse, 1)
		if got, _ := s.Layer("l", area).Slider(area, 0.1); got != c.want {
			t.Errorf("%+v: share %v, want %v", c.mouse, got, c.want)
		}
	}
}
