package pf_test

import (
	"image"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var overheadPinhole = pf.Pinhole{Fx: 40, Fy: 40, Cx: 31.5, Cy: 31.5, Width: 64, Height: 64}

// overhead returns a channel that looks down from a height of 4. A unit at z = 0 is 10 pixels,
// so the point (x, y, z) is at the pixel (32, 32) + (x, -y) · 40 / (4 - z).
func overhead(nodes ...pf.Node) *pf.Channel {
	c := pf.NewChannel(pf.NewScene(nodes...))
	c.Size = image.Pt(64, 64)
	c.SetPinhole(overheadPinhole)
	c.LookAt(mgl64.Vec3{0, 0, 4}, mgl64.Vec3{})
	return c
}

func sense(c *pf.Channel, outputs pr.Outputs) *pr.Frame {
	f := pr.NewFrame(c.Size.X, c.Size.Y, outputs)
	var p pf.Pass
	defer p.Release()
	check(p.Capture(c))
	p.Cull(false)
	must(p.Draw(newRenderer(), f))
	return f
}

// flowTo returns the IDs and flow of c as pose(false) leaves it, to how pose(true) does.
func flowTo(c *pf.Channel, pose func(then bool)) *pr.Frame {
	c.FlowTo = new(pf.Moment)
	defer c.FlowTo.Release()
	pose(true)
	c.Scene.App(0, 0)
	check(c.FlowTo.Capture(c))
	pose(false)
	c.Scene.App(1, 0)
	return sense(c, pr.OutputFlow|pr.OutputIDs)
}

// expectFlow checks an overhead view of things at z = 0, given where each point of them goes.
func expectFlow(t *testing.T, f *pr.Frame, goes func(x, y float64) mgl64.Vec3) {
	t.Helper()
	seen := 0
	for i, got := range f.Flow {
		var want mgl32.Vec2
		if f.IDs[i] != 0 {
			seen++
			right, down := float64(i%64)+0.5-32, float64(i/64)+0.5-32
			p := goes(right/10, -down/10)
			want = mgl32.Vec2{float32(p[0]*40/(4-p[2]) - right), float32(-p[1]*40/(4-p[2]) - down)}
		}
		if !(got.Sub(want).Len() < 1e-3) {
			t.Fatalf("pixel (%d, %d) flows by %v, want %v", i%64, i/64, got, want)
		}
	}
	if seen < 100 {
		t.Errorf("only %d pixels show anything", seen)
	}
}

func either(then bool, now, later float64) float64 {
	if then {
		return later
	}
	return now
}

func TestFlowOfARigidBody(t *testing.T) {
	plate := identified(t, builder.Grid(2, 2, 1, 1), 1)
	carrier := pf.NewDCS(plate)
	f := flowTo(overhead(carrier), func(then bool) {
		plate.SetRot(either(then, 0, 90), 0, 0)
		carrier.SetTrans(either(then, 0, 0.5), 0, either(then, 0, 2))
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{0.5 - y, x, 2} })
}

func TestFlowOfTheCamera(t *testing.T) {
	c := overhead(identified(t, builder.Grid(4, 4, 1, 1), 1))
	f := flowTo(c, func(then bool) { c.Camera.Eye = mgl64.Vec3{0, either(then, 0, 1), either(then, 4, 5)} })
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{x, y - 1, -1} })

	behind := flowTo(c, func(then bool) { c.Camera.Eye = mgl64.Vec3{0, 0, either(then, 4, -1)} })
	expectFlow(t, behind, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{x, y, 0} })
}

func TestFlowOfInstances(t *testing.T) {
	shared := identified(t, builder.Grid(1, 2, 1, 1), 1)
	left, right := pf.NewDCS(shared), pf.NewDCS(shared)
	f := flowTo(overhead(left, right), func(then bool) {
		left.SetTrans(-1, 0, 0)
		right.SetTrans(either(then, 1, 2), 0, 0)
		shared.SetTrans(0, either(then, 0, 0.3), 0)
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{x + either(x > 0, 0, 1), y + 0.3, 0} })
}

func TestFlowOfAThingThatIsPickedUp(t *testing.T) {
	thing := pf.NewGeode(must(pr.NewGeoSet(builder.Grid(2, 2, 1, 1), nil)))
	table, hand := pf.NewDCS(), pf.NewDCS()
	hand.SetTrans(1, 0, 1)
	f := flowTo(overhead(table, hand), func(then bool) {
		if then {
			check(hand.AddChild(thing))
		} else {
			hand.RemoveChild(thing)
			check(table.AddChild(thing))
		}
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{x + 1, y, 1} })
}

func TestFlowOfASkin(t *testing.T) {
	// The right edge follows a bone, and the left edge and the middle stay. So the sheet creases.
	g := builder.Grid(4, 2, 2, 3)
	var influences []rig.Influence
	for _, p := range g.Coords {
		influences = append(influences, rig.Influence{Bone: uint32(either(p[0] > 0, 0, 1)), Weight: 1})
	}
	joints := []rig.Joint{{Node: pf.NewDCS(), Parent: -1}, {Node: pf.NewDCS(), Parent: -1}}
	bones := []rig.Bone{{Joint: 0, InverseBind: mgl64.Ident4()}, {Joint: 1, InverseBind: mgl64.Ident4()}}
	body := rig.New(joints, nil, []*rig.Skin{must(rig.NewSkin(&g, bones, influences))})
	check(body.AddChild(identified(t, g, 1)))
	walker := pf.NewDCS(body)
	f := flowTo(overhead(walker), func(then bool) {
		joints[1].Node.SetTrans(0, either(then, 0, 0.5), either(then, 0, 1))
		walker.SetRot(either(then, 0, 180), 0, 0)
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 {
		share := math.Max(x/2, 0)
		return mgl64.Vec3{-x, -(y + 0.5*share), share}
	})
}

func TestFlowOfAMorph(t *testing.T) {
	g := builder.Grid(2, 2, 20, 20)
	var stretched []mgl32.Vec3
	for _, p := range g.Coords {
		stretched = append(stretched, mgl32.Vec3{3 * p[0], p[1] + p[0], 0})
	}
	morph := pf.NewMorph()
	g.Live.Coords = must(pf.MorphArray(morph, pf.MorphSource[mgl32.Vec3]{Values: g.Coords}, pf.MorphSource[mgl32.Vec3]{Values: stretched}))
	g.Coords = nil
	check(morph.AddChild(identified(t, g, 1)))
	f := flowTo(overhead(morph), func(then bool) {
		half := float32(either(then, 0, 0.5))
		morph.SetWeights(1-half, half)
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{2 * x, y + x/2, 0} })
}

func TestFlowOfAMorphThatIsTurned(t *testing.T) {
	g := builder.Grid(2, 2, 1, 1)
	var stretched []mgl32.Vec3
	for _, p := range g.Coords {
		stretched = append(stretched, mgl32.Vec3{2 * p[0], p[1], 0})
	}
	morph := pf.NewMorph()
	g.Live.Coords = must(pf.MorphArray(morph, pf.MorphSource[mgl32.Vec3]{Values: g.Coords}, pf.MorphSource[mgl32.Vec3]{Values: stretched}))
	g.Coords = nil
	plate := identified(t, g, 1)
	plate.SetRot(90, 0, 0) // so its X is the world's Y
	check(morph.AddChild(plate))

	c := overhead(morph)
	for _, lens := range []*pf.Lens{nil, must(pf.NewLens(overheadPinhole))} {
		c.Lens = lens
		f := flowTo(c, func(then bool) {
			weight := float32(either(then, 0, 1))
			morph.SetWeights(1-weight, weight)
		})
		expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{x, 2 * y, 0} })
	}
}

func TestFlowOfLinesThatMorph(t *testing.T) {
	// Both lines run through the centres of pixels, and are stretched to twice their length.
	ends := pf.MorphSource[mgl32.Vec3]{Values: []mgl32.Vec3{{-3, 0.05, 0}, {3, 0.05, 0}, {-3, 1.05, 0}, {3, 1.05, 0}}}
	stretched := pf.MorphSource[mgl32.Vec3]{Values: []mgl32.Vec3{{-6, 0.05, 0}, {6, 0.05, 0}, {-6, 1.05, 0}, {6, 1.05, 0}}}
	morph := pf.NewMorph()
	g := pr.Geometry{Prim: pr.Lines}
	g.Live.Coords = must(pf.MorphArray(morph, ends, stretched))
	check(morph.AddChild(identified(t, g, 1)))
	f := flowTo(overhead(morph), func(then bool) {
		weight := float32(either(then, 0, 1))
		morph.SetWeights(1-weight, weight)
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{2 * x, y, 0} })
}

func TestAThingThatIsNewFlowsWithItsParent(t *testing.T) {
	thing := identified(t, builder.Grid(2, 2, 1, 1), 1)
	thing.SetTrans(1, 0, 0)
	carrier := pf.NewDCS()
	f := flowTo(overhead(carrier), func(then bool) {
		carrier.SetTrans(0, either(then, 0, 0.5), 0)
		if !then {
			check(carrier.AddChild(thing))
		}
	})
	expectFlow(t, f, func(x, y float64) mgl64.Vec3 { return mgl64.Vec3{x, y + 0.5, 0} })
}

func TestFlowInAnOrthographicViewport(t *testing.T) {
	plate := identified(t, builder.Grid(9, 9, 1, 1), 1)
	c := overhead(plate)
	c.Camera.Frustum, c.OrthoHeight, c.Viewport = pr.Frustum{}, 2, image.Rect(10, 20, 40, 40)
	f := flowTo(c, func(then bool) { plate.SetTrans(either(then, 0, 0.1), either(then, 0, 0.2), either(then, 0, 1)) })
	for i, got := range f.Flow {
		var want mgl32.Vec2
		if image.Pt(i%64, i/64).In(c.Viewport) {
			want = mgl32.Vec2{1, -2}
		}
		if !(got.Sub(want).Len() < 1e-4) {
			t.Fatalf("pixel (%d, %d) flows by %v, want %v", i%64, i/64, got, want)
		}
	}
}

func TestClassesAreInheritedApartFromIDs(t *testing.T) {
	plain, own := identified(t, builder.Grid(1, 1, 1, 1), 1), identified(t, builder.Grid(1, 1, 1, 1), 2)
	leaf := pf.NewGeode(must(pr.NewGeoSet(builder.Grid(1, 1, 1, 1), nil)))
	plain.SetTrans(-2, 0, 0)
	own.SetTrans(2, 0, 0)
	own.SetClass(20)
	group := pf.NewGroup(plain, leaf, own)
	group.SetClass(10)
	objects := sense(overhead(group), pr.OutputIDs|pr.OutputClasses).AppendObjects(nil)
	for _, o := range objects {
		if want := uint32(either(o.Box.Min.X == 47, 10, 20)); o.Class != want || o.Pixels != 100 {
			t.Errorf("got %+v, want class %d", o, want)
		}
	}
	if len(objects) != 3 {
		t.Errorf("got %v", objects)
	}
}
