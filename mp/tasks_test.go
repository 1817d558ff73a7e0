package mp_test

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var red = mgl32.Vec4{1, 0, 0, 1}

func still(t *testing.T, width, height int, channels ...*pf.Channel) *pr.Frame {
	c := mp.Config{Width: width, Height: height, Outputs: pr.OutputDepth | pr.OutputIDs}
	return must(mp.Render(t.Context(), renderer(2), c, channels...))
}

// changed returns the rectangle around the pixels in which two pictures differ.
func changed(a, b *image.NRGBA) (r image.Rectangle) {
	for y := range a.Rect.Dy() {
		for x := range a.Rect.Dx() {
			if a.NRGBAAt(x, y) != b.NRGBAAt(x, y) {
				r = r.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return r
}

func TestEverydayTasksGiveTheSameBytesInEveryMode(t *testing.T) {
	var want []uint32
	for i, mode := range modes {
		s := newSwarm(12)
		sketch, hud := pf.NewSketch(2), pf.NewSketch(0)
		trail := must(pf.NewStream(pr.LineStrips, nil))
		must(0, s.AddChild(pf.NewGroup(sketch, trail)))
		must(0, s.movers[0].AddChild(must(pf.NewEmitter(pf.Dust()))))
		p := mp.NewPipe(renderer(1+i), mp.Config{Width: 140, Height: 90, Mode: mode, Time: mp.Steps(0.1)})
		p.AddChannel(s.channel())
		p.AddChannel(&pf.Channel{Master: s.channel(), Mirror: true, Area: pf.Area{Right: 0.4, Bottom: 0.4}})
		p.AddChannel(pf.NewHUD(hud))
		var path []mgl32.Vec3
		got := film(t, p, 12, func(f mp.Tick) {
			s.move(3)
			s.pick().SetAccent(pr.Accent{Tint: red, Fade: float32(f.Number%3) / 3, Outline: red})
			sketch.Clear()
			sketch.Box(must(pf.WorldBox(s.Scene, s.pick())), red)
			hud.Clear()
			hud.Label(mgl64.Vec3{5, 0, 5}, string(rune('a'+f.Number)), pf.LabelStyle{})
			path = append(path, mgl32.Vec3{float32(f.Number) - 6, 0, float32(f.Number % 2)})
			must(0, trail.Set(pf.Vertices{Coords: path}))
		}, checksum)
		if want == nil {
			want = got
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v drew %x, want %x", mode, got, want)
		}
	}
}

func TestEverydayTasksMakeNoGarbage(t *testing.T) {
	s := newSwarm(5)
	sketch, cloud := pf.NewSketch(0), must(pf.NewStream(pr.Points, nil))
	must(0, s.AddChild(pf.NewGroup(sketch, cloud, must(pf.NewEmitter(pf.Smoke())))))
	p := mp.NewPipe(renderer(1), mp.Config{Width: 64, Height: 64, Mode: mp.APPCULLDRAW, Time: mp.Steps(0.05)})
	defer p.Close()
	view := s.channel()
	view.Follow = s.movers[1]
	p.AddChannel(view)
	p.AddChannel(pf.NewHUD(pf.Copy(sketch)))
	points, n := make([]mgl32.Vec3, 3000), 0
	frame := func() {
		n++
		s.movers[0].SetAccent(pr.Accent{Fade: float32(n%10) / 10, Outline: red})
		sketch.Clear()
		sketch.Axes(mgl64.Ident4(), 1)
		sketch.Label(mgl64.Vec3{}, "origin", pf.LabelStyle{})
		must(0, cloud.Set(pf.Vertices{Coords: points[:n%10*300]}))
		must(0, p.Frame(t.Context()))
	}
	for range 40 {
		frame()
	}
	if n := testing.AllocsPerRun(40, frame); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func TestMirrorSwapsLeftAndRight(t *testing.T) {
	s := newSwarm(20)
	must(0, s.AddChild(pf.NewGeode(must(pr.NewGeoSet(builder.Torus(4, 0.5, 40, 12), nil))))) // which has a back to cull
	c := s.channel()
	c.Lights = []pr.Light{{Color: white, Intensity: 2, Direction: mgl64.Vec3{1, 0, -1}, Shadows: true}}
	c.Camera.Frustum = pr.Frustum{Left: -0.3, Right: 0.7, Bottom: -0.4, Top: 0.4}
	plain := still(t, 100, 80, c)
	c.Mirror = true
	mirrored, differ := still(t, 100, 80, c), 0
	for i := range plain.IDs {
		other := i - i%100 + 99 - i%100
		if plain.IDs[i] != mirrored.IDs[other] || math.Abs(float64(plain.Pix[4*i+1])-float64(mirrored.Pix[4*other+1])) > 8 {
			differ++
		}
	}
	if differ > 20 {
		t.Errorf("%d pixels differ from their mirror images", differ)
	}
}

func TestHUDKeepsSensorsAndStaysSharpUnderStress(t *testing.T) {
	s, sketch := newSwarm(20), pf.NewSketch(1)
	sketch.Line(mgl64.Vec3{10.5, 0, 5}, mgl64.Vec3{10.5, 0, 25}, mgl32.Vec4{1, 1, 0, 1})
	hud := pf.NewHUD(sketch)
	world, both := still(t, 100, 60, s.channel()), still(t, 100, 60, s.channel(), hud)
	line := image.Rect(10, 35, 11, 55)
	if got := changed(world.NRGBA, both.NRGBA); got != line || !slices.Equal(world.IDs, both.IDs) || !slices.Equal(world.Depth, both.Depth) {
		t.Errorf("the HUD changed the pixels %v, want %v and no sensor output", got, line)
	}
	if alone := still(t, 100, 60, hud); changed(alone.NRGBA, image.NewNRGBA(alone.Rect)) != line {
		t.Error("a HUD by itself is not over a clear frame")
	}

	stress := mp.StressFilter{Max: 100, Scale: 100, MinResolution: 0.5}
	p := mp.NewPipe(renderer(1), mp.Config{Width: 100, Height: 60, Mode: mp.APPCULLDRAW, Timing: mp.Timing{Rate: 1e6, Stress: stress}})
	p.AddChannel(s.channel())
	p.AddChannel(hud)
	f := film(t, p, 2, func(mp.Tick) {}, func(f *mp.Frame) mp.Frame { return *f })[1]
	yellow := color.NRGBA{255, 255, 0, 255}
	if f.Stats.Resolution != 0.5 || f.NRGBAAt(10, 50) != yellow || f.NRGBAAt(11, 50).R > 100 || f.NRGBAAt(9, 50).R > 100 {
		t.Errorf("at resolution %g, the line is %v beside %v", f.Stats.Resolution, f.NRGBAAt(10, 50), f.NRGBAAt(11, 50))
	}
}

func TestLabelIsTheSameAtAnyDistanceAndInAMirror(t *testing.T) {
	draw := func(distance float64, style pf.LabelStyle, set func(*pf.Channel)) *pr.Frame {
		sketch := pf.NewSketch(0)
		sketch.Label(mgl64.Vec3{0, distance, 0}, "F1", style)
		c := pf.NewChannel(pf.NewScene(sketch, pf.NewSCS(mgl64.Translate3D(0, 3, 0), painted(builder.Box(50, 1, 50), 0, 0, 1))))
		c.Ambient = white
		set(c)
		return still(t, 60, 60, c)
	}
	asItIs := func(*pf.Channel) {}
	near := draw(2, pf.LabelStyle{}, asItIs)
	wall := draw(500, pf.LabelStyle{Occluded: true}, asItIs)
	if r := changed(near.NRGBA, wall.NRGBA); !r.In(image.Rect(29, 15, 52, 32)) || r.Dx() < 14 || r.Dy() < 12 || !slices.Equal(near.IDs, wall.IDs) {
		t.Errorf("the label covers %v", r)
	}
	for name, f := range map[string]*pr.Frame{
		"far":          draw(500, pf.LabelStyle{}, asItIs),
		"occluded":     draw(2, pf.LabelStyle{Occluded: true}, asItIs),
		"mirrored":     draw(500, pf.LabelStyle{}, func(c *pf.Channel) { c.Mirror = true }),
		"orthographic": draw(500, pf.LabelStyle{}, func(c *pf.Channel) { c.OrthoHeight = 7 }),
		"rolled":       draw(500, pf.LabelStyle{}, func(c *pf.Channel) { c.SetView(mgl64.Vec3{}, 0, 0, 30) }),
	} {
		if r := changed(near.NRGBA, f.NRGBA); !r.Empty() {
			t.Errorf("%s: the pixels %v differ", name, r)
		}
	}
}

func TestStreamDrawsWhatAGeoSetWould(t *testing.T) {
	state := pr.NewGeoState(pr.Appearance{Shading: pr.ShadeUnlit})
	var v pf.Vertices
	for i := range 1200 { // a ribbon that winds outward
		sin, cos := math.Sincos(float64(i/2) / 20)
		radius := 1 + float64(i)/300 + 0.3*float64(i%2)
		v.Coords = append(v.Coords, mgl32.Vec3{float32(radius * cos), 15, float32(radius * sin)})
		v.Colors = append(v.Colors, mgl32.Vec4{1, float32(i) / 1200, 0, 1})
	}
	for _, prim := range []pr.PrimType{pr.Points, pr.Lines, pr.LineStrips, pr.Triangles, pr.TriangleStrips, pr.Quads} {
		stream := must(pf.NewStream(prim, state))
		c := pf.NewChannel(pf.NewScene(stream))
		c.Camera.Frustum.Near, c.Camera.Frustum.Far = 1, 100
		for _, n := range []int{12, 1200, 192, 0, 588} {
			must(0, stream.Set(pf.Vertices{Coords: v.Coords[:n], Colors: v.Colors[:n]}))
			fixed := *c
			fixed.Scene = pf.NewScene(pf.NewGeode(must(pr.NewGeoSet(pr.Geometry{Prim: prim, Coords: v.Coords[:n], Colors: v.Colors[:n]}, state))))
			if r := changed(still(t, 90, 90, c).NRGBA, still(t, 90, 90, &fixed).NRGBA); !r.Empty() || c.Scene.Bound() != fixed.Scene.Bound() {
				t.Errorf("type %d, %d vertices: the pixels %v differ, and the bound is %v", prim, n, r, c.Scene.Bound())
			}
		}
	}
}

// The sun is 45° up in the west, so a tree 2 wide and 4 high shades x from 0 to 4, and y
// from -1 to 1.
func TestBillboardShadowFacesTheLight(t *testing.T) {
	matte := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}})
	tree := pr.Geometry{
		Prim: pr.Quads, Coords: []mgl32.Vec3{{-1, 0, 0}, {1, 0, 0}, {1, 0, 4}, {-1, 0, 4}},
		Normals: []mgl32.Vec3{{0, -0.1, 1}}, NormalBinding: pr.Overall,
	}
	ground := pf.NewGeode(must(pr.NewGeoSet(builder.Grid(30, 30, 1, 1), matte)))
	c := pf.NewChannel(pf.NewScene(ground, pf.NewBillboard(pf.Axial, must(pr.NewGeoSet(tree, matte)))))
	c.Lights = []pr.Light{{Color: white, Intensity: 3, Direction: mgl64.Vec3{1, 0, -1}, Shadows: true}}
	for _, eye := range []mgl64.Vec3{{0, -12, 9}, {9, 9, 9}, {12, 0, 9}} {
		c.LookAt(eye, mgl64.Vec3{1, 0, 1})
		f := must(mp.Render(t.Context(), must(pixelflow.New(pixelflow.Config{})), mp.Config{Width: 160, Height: 160}, c))
		across := c.Camera.Axes.Col(0).Mul(0.7)
		for p, lit := range map[mgl64.Vec3]bool{
			{3, 0.7, 0}: false, {3, -0.7, 0}: false, {3, 1.4, 0}: true, {4.5, 0, 0}: true,
			across.Add(mgl64.Vec3{0, 0, 2}): true, across.Mul(-1).Add(mgl64.Vec3{0, 0, 2}): true, // the tree itself
		} {
			x, y, _, _ := c.Project(p)
			if got := f.NRGBAAt(int(x), int(y)).R; (got > 150) != lit {
				t.Errorf("from %v, the point %v has the brightness %d", eye, p, got)
			}
		}
	}
}

// BenchmarkChangingCloud draws about 100,000 points, which change in number in each frame.
func BenchmarkChangingCloud(b *testing.B) {
	points := make([]mgl32.Vec3, 110_000)
	for i := range points {
		sin, cos := math.Sincos(float64(i) / 300)
		points[i] = mgl32.Vec3{float32(9 * cos), float32(30 + 9*sin), float32(i)/1e4 - 5}
	}
	stream, geode := must(pf.NewStream(pr.Points, nil)), pf.NewGeode()
	for _, way := range []struct {
		name string
		node pf.Node
		set  func([]mgl32.Vec3)
	}{
		{"Stream", stream, func(v []mgl32.Vec3) { must(0, stream.Set(pf.Vertices{Coords: v})) }},
		{"NewGeoSet", geode, func(v []mgl32.Vec3) {
			geode.SetGeoSets(must(pr.NewGeoSet(pr.Geometry{Prim: pr.Points, Coords: v}, nil)))
		}},
	} {
		b.Run(way.name, func(b *testing.B) {
			p := mp.NewPipe(renderer(1), mp.Config{Width: 640, Height: 480, Mode: mp.APPCULLDRAW})
			defer p.Close()
			p.NewChannel(pf.NewScene(way.node))
			frame := func(i int) {
				way.set(points[:len(points)-i%20*1000])
				must(0, p.Frame(b.Context()))
			}
			for i := range 40 {
				frame(i)
			}
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				frame(i)
			}
		})
	}
}

// BenchmarkParticles draws each kind of particles alone, from within or close by.
func BenchmarkParticles(b *testing.B) {
	for name, particles := range map[string]pf.Particles{"smoke": pf.Smoke(), "rain": pf.Rain(), "snow": pf.Snow()} {
		b.Run(name, func(b *testing.B) {
			p := mp.NewPipe(renderer(1), mp.Config{Mode: mp.APPCULLDRAW, Time: mp.Steps(1.0 / 60)})
			defer p.Close()
			c := p.NewChannel(pf.NewScene(must(pf.NewEmitter(particles))))
			c.Ambient = white
			c.LookAt(mgl64.Vec3{0, -14, 2}, mgl64.Vec3{0, 0, 4})
			for b.Loop() {
				must(0, p.Frame(b.Context()))
			}
		})
	}
}

// BenchmarkSkies draws a plain that fills half the picture, as the sun moves.
func BenchmarkSkies(b *testing.B) {
	for _, scattering := range []bool{false, true} {
		b.Run(map[bool]string{false: "ramps", true: "scattering"}[scattering], func(b *testing.B) {
			p := mp.NewPipe(renderer(1), mp.Config{Mode: mp.APPCULLDRAW})
			defer p.Close()
			c := p.NewChannel(pf.NewScene(painted(builder.Grid(1e5, 1e5, 8, 8), 0.1, 0.2, 0.1)))
			c.Camera.Eye[2] = 100
			c.EarthSky = &pf.EarthSky{Hour: 15, Scattering: scattering}
			for b.Loop() {
				c.EarthSky.Hour += 1e-4
				must(0, p.Frame(b.Context()))
			}
		})
	}
}

func TestFadeThinsAShadowInTheSameFrame(t *testing.T) {
	matte := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}})
	roof := pf.NewSCS(mgl64.Translate3D(-10, 0, 10), pf.NewGeode(must(pr.NewGeoSet(builder.Box(8, 8, 0.1), matte))))
	p := mp.NewPipe(renderer(1), mp.Config{Width: 32, Height: 32, Time: mp.Steps(1), Outputs: pr.OutputRadiance})
	c := p.NewChannel(pf.NewScene(roof, pf.NewGeode(must(pr.NewGeoSet(builder.Grid(30, 30, 1, 1), matte)))))
	c.Lights = []pr.Light{{Color: white, Intensity: math.Pi * math.Sqrt2, Direction: mgl64.Vec3{1, 0, -1}, Shadows: true}}
	c.LookAt(mgl64.Vec3{0, 0, 5}, mgl64.Vec3{})
	fades := []float32{0, 0, 0.5, 0.25, 1, 0}
	got := film(t, p, len(fades), func(f mp.Tick) { roof.SetAccent(pr.Accent{Fade: fades[f.Number]}) }, func(f *mp.Frame) (mean float32) {
		for _, light := range f.Radiance {
			mean += light[0] / float32(len(f.Radiance))
		}
		return mean
	})
	for i, fade := range fades {
		if math.Abs(float64(got[i]-fade)) > 0.08 {
			t.Errorf("the ground has %v of the light, want %v", got, fades)
			break
		}
	}
}
