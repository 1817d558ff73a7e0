package pf_test

import (
	"math"
	"testing"

	"golang.org/x/image/font/gofont/goregular"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var regular = must(pf.ParseFont(goregular.TTF))

func textBox(s string, style pf.TextStyle) pr.Box {
	return must(pf.NewText(regular, s, style)).GeoSets()[0].Bound(pr.Stamp{})
}

func TestTextLayout(t *testing.T) {
	left := textBox("HH", pf.TextStyle{Size: 10})
	if left.Min[2] != 0 || math.Abs(left.Max[2]-7.2) > 0.1 || left.Min[0] < 0 || left.Min[0] > 1 {
		t.Errorf("capitals fill %v", left)
	}
	center, right := textBox("HH", pf.TextStyle{Size: 10, Justify: pf.JustifyCenter}), textBox("HH", pf.TextStyle{Size: 10, Justify: pf.JustifyRight})
	if math.Abs(center.Center()[0]) > 0.02 || math.Abs(right.Max[0]+left.Min[0]) > 0.02 {
		t.Errorf("centred they fill %v, and to the right %v", center, right)
	}
	if two := textBox("H\r\nHH", pf.TextStyle{Size: 10, Outline: true}); two.Max != left.Max || two.Min[2] > -10 || two.Min[2] < -13 {
		t.Errorf("two lines fill %v", two)
	}
	if !textBox(" ", pf.TextStyle{}).Empty() {
		t.Error("a space has a shape")
	}
}

// A segment through closed letters enters and leaves them in turn.
func TestExtrudedTextIsSolid(t *testing.T) {
	text := must(pf.NewText(regular, "first", pf.TextStyle{Depth: 0.3}))
	check(text.SetString("O8gé%"))
	w, s, hits := newWorld(1), snapshot(t, text), 0
	for range 500 {
		p, d := vec{3 * w.Float64(), 0.15, 0.7 * w.Float64()}, w.point(1).Normalize().Mul(10)
		all := s.Intersect([]pr.Segment{{From: p.Sub(d), To: p.Add(d)}}, pf.Query{All: true}, nil)
		for i, h := range all {
			if hits++; h.Back != (i%2 == 1) || len(all)%2 == 1 {
				t.Fatalf("hit %d of %d, at %v, is from the wrong side", i, len(all), h.Point)
			}
		}
	}
	if !s.LineOfSight(vec{0.39, -1, 0.36}, vec{0.39, 1, 0.36}, pf.Query{}) || hits < 500 {
		t.Errorf("the O has no hole, or %d hits are too few", hits)
	}
}

func TestBadFonts(t *testing.T) {
	for _, n := range []int{0, 11, 300, len(goregular.TTF) / 2} {
		if _, err := pf.ParseFont(goregular.TTF[:n]); err == nil {
			t.Errorf("a font cut at %d bytes is accepted", n)
		}
	}
	if _, err := pf.NewText(nil, "x", pf.TextStyle{}); err == nil {
		t.Error("a nil font is accepted")
	}
}
