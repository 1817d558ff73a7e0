package pf_test

import (
	"errors"
	"image"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestWorldMatrixAndBox(t *testing.T) {
	wheel := leaf()
	hub := pf.NewDCS(wheel)
	hub.SetRot(45, 0, 0)
	car := pf.NewDCS(at(2, 0, 0, hub))
	car.SetRot(45, 0, 0)
	scene := pf.NewScene(car)
	for range 40 { // which makes the scene wide
		check(scene.AddChild(leaf()))
	}
	scene.Bound()
	clone := pf.Clone(car)

	for v := range pf.Walk(scene) {
		if m := must(pf.WorldMatrix(scene, v.Node)); !nearVec(apply(m, vec{1, 2, 3}), apply(v.Matrix, vec{1, 2, 3})) {
			t.Errorf("%T is placed by %v, but the walk says %v", v.Node, m, v.Matrix)
		}
	}
	for _, n := range []pf.Node{hub, wheel} {
		box := must(pf.WorldBox(scene, n))
		if !nearVec(box.Center(), vec{math.Sqrt2, math.Sqrt2, 0}) || !nearVec(box.Size(), vec{0, 2, 2}) {
			t.Errorf("%T has the box %v", n, box)
		}
	}
	if n := testing.AllocsPerRun(10, func() { must(pf.WorldMatrix(scene, hub)) }); n != 0 {
		t.Errorf("%v allocations", n)
	}

	if _, err := pf.WorldMatrix(scene, clone); !errors.Is(err, pf.ErrNotBelow) {
		t.Errorf("for a node outside the scene, got %v", err)
	}
	check(scene.AddChild(clone))
	if _, err := pf.WorldMatrix(scene, wheel); !errors.Is(err, pf.ErrInstanced) {
		t.Errorf("for a leaf in two places, got %v", err)
	}
}

func TestCameraFollowsANodeInTheSameFrame(t *testing.T) {
	car := pf.NewDCS(leaf())
	car.SetScale(3, 3, 3)
	car.SetCallbacks(pf.App, pf.Callbacks{Post: func(v *pf.Traversal) pf.Result {
		car.SetTrans(v.Seconds, 0, 0)
		car.SetRot(90, 30, 0)
		return pf.Continue
	}})
	c := channel(car)
	c.Follow = car
	c.SetView(vec{0, -2, 0}, 0, 0, 0)
	c.Scene.App(1, 10)
	cos, sin := math.Sqrt(3)/2, 0.5
	for mode, want := range map[pf.FollowMode][2]vec{
		pf.FollowRigidly:  {{10 + 2*cos, 0, -2 * sin}, {-cos, 0, sin}},
		pf.FollowHeading:  {{12, 0, 0}, {-1, 0, 0}},
		pf.FollowPosition: {{10, -2, 0}, {0, 1, 0}},
	} {
		c.FollowMode = mode
		cockpit := &pf.Channel{Master: c, Own: pf.OwnScene, Scene: pf.NewScene(), Size: c.Size}
		for _, c := range []*pf.Channel{c, cockpit} {
			if cam := shoot(t, c).view.Camera; !nearVec(cam.Eye, want[0]) || !nearVec(cam.Axes.Col(1), want[1]) {
				t.Errorf("mode %d: the eye is at %v and looks along %v, want %v", mode, cam.Eye, cam.Axes.Col(1), want)
			}
		}
	}

	check(c.Scene.AddChild(car))
	if err := new(pf.Pass).Capture(c); !errors.Is(err, pf.ErrInstanced) || !strings.Contains(err.Error(), "cannot follow DCS") {
		t.Errorf("for a node in two places, got %v", err)
	}
}

func TestProjectAndUnproject(t *testing.T) {
	c := channel()
	c.Viewport = image.Rect(20, 10, 60, 50)
	c.SetView(vec{1, 1, 1}, 90, 0, 0)
	p := vec{-3, 3, 2} // 4 ahead, 2 to the right and 1 up
	for height, want := range map[float64]vec{0: {50, 25, 4}, 10: {48, 26, 4}} {
		c.OrthoHeight = height
		x, y, depth, inView := c.Project(p)
		if !inView || !nearVec(vec{x, y, depth}, want) || !nearVec(c.Unproject(x, y, depth), p) {
			t.Errorf("height %g: the point is at (%g, %g), %g deep, want %v", height, x, y, depth, want)
		}
		for _, unseen := range []vec{{5, 1, 1}, {0, 9, 1}} {
			if _, _, _, inView := c.Project(unseen); inView {
				t.Errorf("height %g: %v is in view", height, unseen)
			}
		}
	}
}

func TestCopyHasLeavesOfItsOwn(t *testing.T) {
	wheel := named("wheel", leaf())
	lamps := must(pf.NewLightPoint(pr.LightPointState{}, pf.Lamp{}))
	light := pf.NewLightSource(pr.Light{Kind: pr.PointLight, Color: mgl32.Vec3{1, 1, 1}})
	original := at(0, 9, 0, named("door", leaf()), at(1, 0, 0, wheel), at(2, 0, 0, wheel), pf.NewBillboard(pf.Axial, wall(nil)), lamps, light)
	copied := pf.Copy(original)
	if pf.Outline(copied) != pf.Outline(original) {
		t.Errorf("the copy is\n%sand the original\n%s", pf.Outline(copied), pf.Outline(original))
	}
	for v := range pf.Walk(copied) {
		if _, err := pf.WorldMatrix(original, v.Node); !errors.Is(err, pf.ErrNotBelow) {
			t.Errorf("the two share a %T", v.Node)
		}
	}
	door, _ := pf.Find[*pf.Geode](copied, "door")
	door.SetMask(pf.Cull, 0)
	if a, b := shoot(t, channel(original)).stats, shoot(t, channel(copied)).stats; a.Items != 5 || b.Items != 4 || b.Lights != 1 {
		t.Errorf("the original draws %+v and the copy %+v", a, b)
	}
}

func TestSettersMendAMatrixThatIsNotFinite(t *testing.T) {
	for name, set := range map[string]func(*pf.DCS){
		"SetTrans": func(d *pf.DCS) { d.SetTrans(0, 5, 0) },
		"SetRot":   func(d *pf.DCS) { d.SetRot(90, 0, 0) },
		"SetScale": func(d *pf.DCS) { d.SetScale(2, 2, 2) },
	} {
		d := pf.NewDCS(leaf())
		d.SetTrans(0, 5, 0)
		d.SetRot(90, 0, 0)
		d.SetScale(2, 2, 2)
		want := d.Matrix()
		d.SetMatrix(mgl64.Ident4().Mul(math.NaN()))
		d.SetMatrix(mgl64.Ident4().Mul(math.Inf(1)))
		if !d.Bound().Empty() {
			t.Error("a matrix that is not finite hides nothing")
		}
		set(d)
		if d.Matrix() != want || d.Bound().Empty() {
			t.Errorf("after %s the matrix is %v, want %v", name, d.Matrix(), want)
		}
	}
}

func TestLightsThatAreNotFiniteAreLeftOut(t *testing.T) {
	good := pr.Light{Color: mgl32.Vec3{1, 1, 1}, Intensity: 1, Direction: vec{0, 1, 0}}
	bright, aimless := good, good
	bright.Intensity = float32(math.NaN())
	aimless.Direction[0] = math.Inf(1)
	c := channel(pf.NewLightSource(bright), pf.NewLightSource(good))
	c.Lights, c.EyeLights = []pr.Light{aimless, good}, []pr.Light{bright}
	if lights := shoot(t, c).view.Lights; len(lights) != 2 || !lights[0].Finite() || !lights[1].Finite() {
		t.Errorf("the lights are %v", lights)
	}
}

func TestPassKnowsOfCallbacks(t *testing.T) {
	part := leaf()
	c := channel(at(0, 5, 0, part))
	var p pf.Pass
	defer p.Release()
	for _, stage := range []pf.Stage{pf.Cull, pf.Draw} {
		check(p.Capture(c))
		before := p.HasCallbacks(stage)
		part.SetCallbacks(stage, pf.Callbacks{Post: func(*pf.Traversal) pf.Result { return pf.Continue }})
		check(p.Capture(c))
		if before || !p.HasCallbacks(stage) {
			t.Errorf("stage %d: %v before a callback is set, and %v after", stage, before, p.HasCallbacks(stage))
		}
	}
}
