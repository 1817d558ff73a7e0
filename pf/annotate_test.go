package pf_test

import (
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestAccentsNestAndKeepToTheirInstanceAndFrame(t *testing.T) {
	door := leaf()
	cars := []*pf.SCS{at(0, 9, 0, door, leaf()), at(3, 9, 0, door)}
	c := channel(pf.NewPartition(pf.NewGroup(cars[0], cars[1])))
	door.SetAccent(pr.Accent{Tint: mgl32.Vec4{1, 0.5, 0, 1}, Fade: 0.5})
	cars[0].SetAccent(pr.Accent{Tint: mgl32.Vec4{0, 0, 0, 0.5}, Fade: 0.5, Glow: mgl32.Vec3{1, 0, 0}})

	var earlier pf.Pass
	check(earlier.Capture(c))
	defer earlier.Release()
	cars[0].SetAccent(pr.Accent{Fade: 1})
	door.SetAccent(pr.Accent{})
	if items := shoot(t, c).items; len(items) != 1 || items[0].Extras != nil {
		t.Errorf("with one car faded away and no other accent, the items are %+v", items)
	}

	finish(&earlier)
	for i, want := range []struct {
		filter     mgl32.Vec3
		fade, glow float32
	}{{mgl32.Vec3{0.5, 0.25, 0}, 0.75, 1}, {mgl32.Vec3{0.5, 0.5, 0.5}, 0.5, 1}, {mgl32.Vec3{1, 0.5, 0}, 0.5, 0}} {
		if a := earlier.DispList().Items()[i].Extras.Accent; a.Filter() != want.filter || a.Fade != want.fade || a.Glow[0] != want.glow {
			t.Errorf("item %d has %+v, want %+v", i, a, want)
		}
	}

	clone := pf.Clone(cars[0])
	clone.SetAccent(pr.Accent{})
	if cars[0].Accent().Fade != 1 {
		t.Error("a clone shares its original's accent")
	}
}

func TestSketchIsExactFarFromTheOrigin(t *testing.T) {
	far := vec{6.4e6, 0.125, 0.25}
	s := pf.NewSketch(0)
	c := channel(s)
	c.Camera.Eye = far.Sub(vec{0, 5, 0})
	c.Override = paint(1, 0, 0)
	s.Box(pr.Box{Min: far, Max: far.Add(vec{0.01, 0.02, 0.03})}, mgl32.Vec4{0, 1, 0, 1})
	it := shoot(t, c).items[0]
	length := 0.0
	for coords, i := it.GeoSet.GeometryAt(pr.Stamp{}).Coords, 0; i < 24; i += 2 {
		length += apply(matrixOf(it), wide(coords[i])).Sub(apply(matrixOf(it), wide(coords[i+1]))).Len()
	}
	if !near(length, 4*0.06) || it.State != it.GeoSet.State() {
		t.Errorf("the edges are %g long in all, or have lost their state", length)
	}
	if _, ok := c.Pick(32, 32, pf.Query{Precision: pf.HitSpheres}); ok {
		t.Error("a sketch was picked")
	}
	s.Clear()
	if n := len(shoot(t, c).items); n != 0 {
		t.Errorf("once it is cleared, there are %d items", n)
	}
}

func TestStreamIsMetOnlyWhereItHasVertices(t *testing.T) {
	s := must(pf.NewStream(pr.Quads, nil))
	c := channel(at(0, 5, 0, s))
	for _, n := range []int{4, 0, 4} {
		check(s.Set(pf.Vertices{Coords: wallCorners[:n]}))
		if hit, ok := c.Pick(32, 32, pf.Query{}); ok != (n > 0) || ok && !near(hit.Point[1], 5) {
			t.Errorf("with %d vertices, the hit is %v at %v", n, ok, hit.Point)
		}
	}
	if copied := pf.Copy(s).(*pf.Stream); copied.Len() != 4 || copied.Bound() != s.Bound() {
		t.Errorf("the copy has %d vertices", copied.Len())
	}
	for want, v := range map[string]pf.Vertices{
		"do not divide": {Coords: wallCorners[:3]},
		"1 colours":     {Coords: wallCorners, Colors: []mgl32.Vec4{{}}},
	} {
		if err := s.Set(v); err == nil || !strings.Contains(err.Error(), want) || s.Len() != 4 {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestStreamGivesBackRoomThatItNoLongerNeeds(t *testing.T) {
	s := must(pf.NewStream(pr.Points, nil))
	check(s.Set(pf.Vertices{Coords: make([]mgl32.Vec3, 50_000)}))
	for range 300 {
		check(s.Set(pf.Vertices{Coords: wallCorners}))
	}
	if n := len(s.GeoSets()); n != 1 {
		t.Errorf("it keeps %d GeoSets", n)
	}
}
