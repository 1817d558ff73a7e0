package pf_test

import (
	"image"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestSceneryIsWhatCannotMoveAndLastsWhileThatHolds(t *testing.T) {
	set, err := pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{}, {1, 0, 0}, {0, 0, 1}}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	leaf := pf.NewGeode(set)
	house := pf.NewSCS(mgl64.Translate3D(0, -100, 0), pf.NewSCS(mgl64.Translate3D(5, 0, 0), leaf)) // out of view
	car := pf.NewDCS(leaf)
	scene := pf.NewScene(house, car, pf.NewSwitch(leaf))
	c := pf.NewChannel(scene)
	c.Size = image.Pt(80, 80)
	c.LookAt(mgl64.Vec3{0, -5, 0}, mgl64.Vec3{})
	view := func() pr.View {
		var p pf.Pass
		if err := p.Capture(c); err != nil {
			t.Fatal(err)
		}
		defer p.Release()
		return p.DispList().View
	}
	if view().Scenery != nil {
		t.Error("a channel with no occlusion has scenery")
	}

	c.Occlusion = true
	first := view().Scenery
	if items := first.Items(); len(items) != 1 || *items[0].Matrix != mgl64.Translate3D(5, -100, 0) {
		t.Fatalf("the scenery is %v", items)
	}
	car.SetTrans(1, 2, 3)
	_ = scene.AddChild(pf.NewDCS(leaf))
	if view().Scenery != first {
		t.Error("what moves has changed the scenery")
	}
	_ = scene.AddChild(leaf)
	if n := len(view().Scenery.Items()); n != 2 {
		t.Errorf("with another still leaf, the scenery has %d items", n)
	}
	house.SetMask(pf.Cull, 0)
	if n := len(view().Scenery.Items()); n != 1 {
		t.Errorf("with the house hidden, the scenery has %d items", n)
	}

	whole := view().Margin
	c.Viewport = image.Rect(0, 0, 40, 80)
	if half := view().Margin; whole != 0 || half != 20 {
		t.Errorf("the margins are %d for a whole frame and %d for half", whole, half)
	}
}

// CULL waits mostly for records. One more word would put each in the allocator's next size
// class, where it straddles six cache lines and not five.
func TestARecordFillsFiveCacheLines(t *testing.T) {
	if pf.RecordSize > 5*64 {
		t.Errorf("a record has %d bytes", pf.RecordSize)
	}
}
