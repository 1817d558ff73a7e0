package pf_test

import (
	"image"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestBadChannels(t *testing.T) {
	for want, spoil := range map[string]func(*pf.Channel){
		"no scene":      func(c *pf.Channel) { c.Scene = nil },
		"size is 0x0":   func(c *pf.Channel) { c.Size = image.Point{} },
		"viewport":      func(c *pf.Channel) { c.Viewport = image.Rect(0, 0, 65, 10) },
		"field of view": func(c *pf.Channel) { c.FOV = 180 },
		"not finite":    func(c *pf.Channel) { c.Camera.Eye[0] = math.NaN() },
		"near":          func(c *pf.Channel) { c.Camera.Frustum.Near, c.Camera.Frustum.Far = 5, 4 },
		"master":        func(c *pf.Channel) { c.Master = c },
		"stress":        func(c *pf.Channel) { c.Stress = -1 },
	} {
		c := channel(leaf())
		spoil(c)
		var p pf.Pass
		if err := p.Capture(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
		if _, err := p.Draw(new(recorder), nil); err == nil {
			t.Errorf("%s: Draw succeeds with nothing captured", want)
		}
	}
}

func TestSharedAttributesAndOffsets(t *testing.T) {
	master := channel()
	master.SetView(vec{1, 2, 3}, 90, 0, 0)
	master.Exposure, master.Fog.Density, master.EyeLights = 1, 1, []pr.Light{{Direction: vec{0, 1, 0}}}
	side := &pf.Channel{Master: master, Own: pf.OwnColor, Size: image.Pt(128, 64), Area: pf.Area{Left: 0.5, Right: 1, Bottom: 1}}
	side.OffsetHPR, side.Exposure = vec{-90, 0, 0}, 2
	a, b := shoot(t, master).view, shoot(t, side).view
	if b.Exposure != 2 || b.Fog.Density != 1 || b.Viewport != image.Rect(64, 0, 128, 64) || !nearVec(b.Lights[0].Direction, vec{-1, 0, 0}) {
		t.Errorf("the side view is %+v", b)
	}
	if p, q := a.Camera.Point(1, 0.3, 5), b.Camera.Point(0, 0.3, 5); !nearVec(p, q) {
		t.Errorf("the screens meet at %v and %v", p, q)
	}
	if side.Offset = (vec{0.5, 0, 0}); !nearVec(side.FinalCamera().Eye, vec{1, 2.5, 3}) {
		t.Errorf("the right eye is at %v", side.FinalCamera().Eye)
	}
}

func TestPinholeAndOpenCVPose(t *testing.T) {
	c := channel()
	c.Size = image.Pt(640, 480)
	k, r, shift := pf.Pinhole{Fx: 500, Fy: 450, Cx: 300.25, Cy: 250, Width: 640, Height: 480}, pf.HPR(20, 30, 40), vec{1, 2, 9}
	c.SetPinhole(k)
	c.SetOpenCVPose(r, shift)
	world := vec{0.5, -1, 2}
	p := r.Mul3x1(world).Add(shift)
	u, v := k.Fx*p[0]/p[2]+k.Cx, k.Fy*p[1]/p[2]+k.Cy
	// OpenCV's (0, 0) is the centre of the first pixel.
	if got := shoot(t, c).view.Camera.Point((u+0.5)/640, (v+0.5)/480, p[2]); !nearVec(got, world) {
		t.Errorf("pixel (%v, %v) shows %v, want %v", u, v, got, world)
	}
}

func TestFrameFitsTheBound(t *testing.T) {
	s := pr.Sphere{Center: vec{5, 6, 7}, Radius: 2}
	for _, height := range []float64{0, 1} {
		c := channel(at(5, 6, 7, leaf()))
		c.Size, c.OrthoHeight = image.Pt(50, 100), height
		c.SetView(vec{}, 30, -20, 0)
		c.Frame(s)
		cam := c.FinalCamera()
		if p := cam.Planes(); !near(p[0].Dist(s.Center), 2) || !near(p[1].Dist(s.Center), 2) || p[2].Dist(s.Center) < 2 {
			t.Errorf("height %v: the sphere does not touch the sides of %+v", height, cam)
		}
		for _, corner := range wallCorners {
			if p := cam.Planes(); min(p[4].Dist(wide(corner).Add(s.Center)), p[5].Dist(wide(corner).Add(s.Center))) <= 0 {
				t.Errorf("height %v: near and far cut the wall", height)
			}
		}
	}
}

func TestObjectIDs(t *testing.T) {
	shared, single, labelled := leaf(), leaf(), pf.NewGroup(leaf(), leaf())
	labelled.SetID(1000)
	left, right := at(-1, 0, 0, shared), at(1, 0, 0, pf.NewGroup(shared))
	c := channel(at(0, 9, 0, left, right, at(0, 1, 0, single), labelled))
	want := []pf.Node{left, right.Child(0), single, labelled, labelled}
	before := shoot(t, c).items
	check(c.Scene.InsertChild(0, at(0, 5, 0, leaf())))
	after := shoot(t, c).items
	for i, n := range want {
		if id := before[i].ID; c.Scene.Object(id) != n || after[i+1].ID != id || after[0].ID == id {
			t.Errorf("item %d has ID %d, then %d", i, id, after[i+1].ID)
		}
	}

	other := channel(at(0, 9, 0, leaf()))
	shoot(t, other)
	check(c.Scene.AddChild(other.Scene))
	c.Scene.Renumber()
	ids := map[uint32]bool{}
	for _, it := range shoot(t, c).items {
		ids[it.ID] = true
	}
	if len(ids) != 6 {
		t.Errorf("after renumbering the IDs are %v", ids)
	}
}

func TestScenesThatShareAModelNumberApart(t *testing.T) {
	model := at(0, 9, 0, leaf())
	a, b := channel(model), channel(at(0, 9, 0, leaf()), model)
	a.Scene.App(0, 0)
	b.Scene.App(0, 0)
	shoot(t, a)
	if items := shoot(t, b).items; items[0].ID == items[1].ID {
		t.Errorf("both walls have ID %d", items[0].ID)
	}
}

func TestEarthSky(t *testing.T) {
	c := channel()
	c.Fog.Ground.Color = mgl32.Vec3{1, 0, 0}
	view := func(hour float64) pr.View {
		c.EarthSky = &pf.EarthSky{Hour: hour}
		return shoot(t, c).view
	}
	noon, dawn, night := view(12), view(6.2), view(24)
	if !nearVec(noon.Lights[0].Direction, vec{0, 0.5, -math.Sqrt(0.75)}) || dawn.Lights[0].Direction[0] > -0.99 || len(night.Lights) != 0 {
		t.Errorf("the sun shines along %v at noon and %v at dawn", noon.Lights[0].Direction, dawn.Lights[0].Direction)
	}
	if h := dawn.Sky.Horizon; h[0] < 2*h[2] || night.Sky.Top.Len() > noon.Sky.Top.Len()/20 {
		t.Errorf("the horizon is %v at dawn, and the sky %v at night", h, night.Sky.Top)
	}
	if dawn.Fog.Color != dawn.Sky.Horizon || dawn.Fog.Ground.Color != c.Fog.Ground.Color {
		t.Errorf("fog is %+v", dawn.Fog)
	}
}

func TestMonitorShowsAnotherChannel(t *testing.T) {
	picture := must(pr.NewTargetTexture(16, 16, pr.Sampler{}))
	camera := channel(at(0, 1, 0, pf.NewGeode(wall(paint(0, 1, 0)))))
	camera.Target = picture
	screen := pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{1, 1, 1, 1}, ColorMap: pr.Map{Texture: picture}}
	room := channel(at(0, 2, 0, pf.NewGeode(wall(pr.NewGeoState(pr.Appearance{Material: &screen})))))
	r := newRenderer()
	if covered(render(r, camera)) != 0 {
		t.Error("a channel with a target draws into the frame")
	}
	if p := render(r, room).NRGBAAt(32, 32); p.R != 0 || p.G != 255 {
		t.Errorf("the monitor shows %v", p)
	}
}

func TestScatteringLightsTheGroundByTheHour(t *testing.T) {
	c := channel()
	c.Fog.Mode = pr.ExpFog
	at := func(hour float64) pr.View {
		c.EarthSky = &pf.EarthSky{Hour: hour, Scattering: true, Visibility: 30e3}
		return shoot(t, c).view
	}
	noon, dusk, night := at(12), at(17.9), at(24)
	if sun := noon.Lights[0]; sun.Intensity < 2.4 || sun.Intensity > math.Pi || sun.Color[2] < 0.7 || noon.Sky.Air.Visibility != 30e3 {
		t.Errorf("at noon the sun is %+v, in %+v", sun, noon.Sky.Air)
	}
	if sun := dusk.Lights[0]; sun.Color[2] > 0.3 || !nearVec(dusk.Sky.Air.ToSun, sun.Direction.Mul(-1)) || len(night.Lights) != 0 {
		t.Errorf("at dusk the sun is %+v, and at night there are %d lights", sun, len(night.Lights))
	}
	if !(noon.Ambient[1] > dusk.Ambient[1] && dusk.Ambient[1] > 5*night.Ambient[1] && night.Ambient[1] > 0) || noon.Fog.Color != noon.Sky.Horizon {
		t.Errorf("the ambient light is %v, %v and %v", noon.Ambient, dusk.Ambient, night.Ambient)
	}
}
