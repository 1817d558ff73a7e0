package shade_test

import (
	"bytes"
	"cmp"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// glass returns a smooth material that reflects nothing, so that all light goes through.
func glass(r, g, b float32) pr.Material {
	return pr.Material{Color: mgl32.Vec4{r, g, b, 1}, Transmission: 1, Matte: 1}
}

func unlit(r, g, b, a float32) pr.Appearance {
	look := pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{r, g, b, a}}}
	if a < 1 {
		look.Alpha = pr.AlphaBlend
	}
	return look
}

// addRuler adds a floor whose brightness is 50 + x, so that a colour tells where a ray landed.
func (s *stage) addRuler(z float32) {
	g := sheet(z)
	g.Colors = []mgl32.Vec4{{10, 10, 10, 1}, {90, 90, 90, 1}, {90, 90, 90, 1}, {10, 10, 10, 1}}
	s.add(g, unlit(1, 1, 1, 1))
}

// flipped returns a sheet that faces down.
func flipped(g pr.Geometry) pr.Geometry {
	g.Indices = []uint32{3, 2, 1, 0}
	return g
}

// wideStage sees the origin at the middle of a picture that is two regions and a bit each way.
func wideStage(t *testing.T, toEye vec) *stage {
	s := newStage(t, toEye)
	s.View.Camera.Frustum = pr.Perspective(40, 1, 0.1, 100)
	return s
}

const wide = 131

func (s *stage) middle() vec {
	s.t.Helper()
	return widen(s.frame(wide, wide).Radiance[wide*wide/2].Vec3())
}

func TestThinPanesFilterEachColour(t *testing.T) {
	red, yellow := glass(0.9, 0.2, 0.1), glass(0.8, 0.7, 0.3)
	red.Matte = 0
	for _, samples := range []int{1, 4} {
		s := newStage(t, vec{0, -1e-3, 1})
		s.config.Samples = samples
		s.add(sheet(2), pr.Appearance{Material: &yellow})
		s.add(sheet(0), unlit(4, 4, 4, 1))
		s.add(sheet(4), pr.Appearance{Material: &red})
		s.add(sheet(3), unlit(0, 1, 0, 0.25))
		behindRed := vec{0.8, 0.7, 0.3}.Mul(4 * 0.75).Add(vec{0, 0.25, 0})
		if got, want := s.radiance(), times(behindRed, vec{0.9, 0.2, 0.1}).Mul(0.96); !near(got, want, 0.002) {
			t.Errorf("with %d samples it is %v, want %v", samples, got, want)
		}
	}
}

func TestGlassPassesWhatItDoesNotReflect(t *testing.T) {
	m := glass(1, 1, 1)
	m.Matte = 0
	m.IOR = 2
	m.Transmission = 0.5
	m.TransmissionMap = texel(204, 0, 0, 255)
	v := vec{0.9, 0, 0.4}.Normalize()
	s := newStage(t, v)
	s.add(sheet(-1), unlit(1, 1, 1, 1))
	s.add(sheet(0), pr.Appearance{Material: &m})
	if got, want := s.radiance(), (vec{1, 1, 1}).Mul(0.4*(1-schlick(1.0/9, v[2]))); !near(got, want, 0.01) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// A ray comes down at 45 degrees through a slab 2 thick, to a floor 3 below the top.
func TestASlabShiftsAbsorbsAndDisperses(t *testing.T) {
	landing := func(ior float64) (brightness, inside float64) {
		angle := math.Asin(math.Sin(math.Pi/4) / ior)
		return 50 + 2*math.Tan(angle) + 1, 2 / math.Cos(angle)
	}
	for name, c := range map[string]struct {
		change       func(*pr.Material)
		scale        float64
		closed       bool
		iors, colour vec
	}{
		"an open sheet":       {change: func(*pr.Material) {}},
		"a scaled sheet":      {change: func(m *pr.Material) { m.Thickness = 4 }, scale: 0.5},
		"a thickness map":     {change: func(m *pr.Material) { m.Thickness, m.ThicknessMap = 5, texel(0, 102, 0, 255) }},
		"the mesh's own side": {change: func(m *pr.Material) { m.Thickness = 1.5 }, closed: true},
		"an index":            {change: func(m *pr.Material) { m.IOR = 2.4 }, iors: vec{2.4, 2.4, 2.4}},
		"dispersion":          {change: func(m *pr.Material) { m.Dispersion = 16 }, iors: vec{1.3, 1.5, 1.7}},
		"absorption": {
			change: func(m *pr.Material) { m.AttenuationColor, m.AttenuationDistance = mgl32.Vec3{0.9, 0.5, 0.2}, 4 },
			colour: vec{0.9, 0.5, 0.2},
		},
	} {
		m := glass(1, 1, 1)
		m.Thickness = 2
		c.change(&m)
		s := wideStage(t, vec{-1, 0, 1})
		s.addRuler(-3)
		matrix := mgl64.Ident4()
		if c.scale != 0 {
			matrix = mgl64.Scale3D(c.scale, c.scale, c.scale)
		}
		s.Add(pr.Item{GeoSet: must(pr.NewGeoSet(sheet(0), pr.NewGeoState(pr.Appearance{Material: &m}))), Matrix: &matrix})
		if c.closed {
			s.add(flipped(sheet(-2)), pr.Appearance{Material: &m})
		}
		want := each(func(i int) float64 {
			brightness, inside := landing(cmp.Or(c.iors[i], 1.5))
			if c.colour[i] > 0 {
				brightness *= math.Pow(c.colour[i], inside/4)
			}
			return brightness
		})
		if got := s.middle(); got.Sub(want).Len() > 0.1 {
			t.Errorf("%s: got %.3f, want %.3f", name, got, want)
		}
	}
}

// A prism's far side is not parallel to the near one, so it turns the ray for good.
func TestAWedgeTurnsTheRay(t *testing.T) {
	const slope = 0.2
	m := glass(1, 1, 1)
	m.Thickness = 1
	bottom := flipped(sheet(0))
	for i := range bottom.Coords {
		p := &bottom.Coords[i]
		*p = p.Mul(0.1)
		p[2] = -1 + slope*p[0]
	}
	s := wideStage(t, vec{0, -1e-4, 1})
	s.addRuler(-9)
	s.add(sheet(0), pr.Appearance{Material: &m})
	s.add(bottom, pr.Appearance{Material: &m})
	tilt := math.Atan(slope)
	want := 50 - 8*math.Tan(math.Asin(1.5*math.Sin(tilt))-tilt)
	if got := s.middle(); math.Abs(got[0]-want) > 0.05 {
		t.Errorf("got %.3f, want %.3f", got[0], want)
	}
}

func TestRoughGlassBlursMoreWithDistance(t *testing.T) {
	// The eye looks at a point half a unit on the dark side of an edge.
	leaked := func(roughness, thickness, below float32) float64 {
		m := glass(1, 1, 1)
		m.Roughness = roughness
		m.Thickness = thickness
		bright := sheet(-below)
		bright.Coords[0][0], bright.Coords[3][0] = 0.5, 0.5
		s := wideStage(t, vec{0, -1e-4, 1})
		s.add(sheet(-below-0.01), unlit(0, 0, 0, 1))
		s.add(bright, unlit(1, 1, 1, 1))
		s.add(sheet(0), pr.Appearance{Material: &m})
		return s.middle()[0]
	}
	for _, thickness := range []float32{0, 0.1} {
		smooth, touching, far := leaked(0, thickness, 8), leaked(0.45, thickness, 0.2), leaked(0.45, thickness, 8)
		if smooth > 1e-3 || touching > 0.02 || far < 0.25 || far > 0.5 {
			t.Errorf("thickness %v: the light that leaks is %.3f if smooth, %.3f if near and %.3f if far", thickness, smooth, touching, far)
		}
	}
}

func TestSolidGlassShowsLayersBehindItOnce(t *testing.T) {
	solid, pane := glass(1, 0.5, 1), glass(0.5, 1, 1)
	solid.Thickness = 0.1
	for name, look := range map[string]pr.Appearance{
		"one-sided": {Material: &solid},
		"two-sided": {Material: &solid, Cull: pr.CullNone},
		"pfman":     {Material: &solid, Shader: surface(`surface s() { px_rc_co = material_light(); }`)},
	} {
		s := wideStage(t, vec{0, -1e-4, 1})
		s.add(sheet(-3), unlit(1, 1, 1, 1))
		s.add(sheet(-2), pr.Appearance{Material: &pane})
		s.add(sheet(-1), unlit(0, 0, 0, 0.5))
		s.add(flipped(sheet(-0.1)), look)
		s.add(sheet(0), look)
		s.add(sheet(1), unlit(0, 0, 1, 0.5))
		if got, want := s.middle(), (vec{0.125, 0.125, 0.75}); !near(got, want, 0.002) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestGlassKeepsAPlainBackgroundAsItIs(t *testing.T) {
	for _, thickness := range []float32{0, 1} {
		m := glass(1, 1, 1)
		m.Thickness = thickness
		s := newStage(t, angles[0][0])
		s.View.ToneMap = pr.AgXToneMap
		s.View.Background = mgl32.Vec4{0.2, 0.4, 0.6, 0.5}
		want := s.frame(1, 1).Pix
		s.add(sheet(0), pr.Appearance{Material: &m})
		if got := s.frame(1, 1).Pix; !bytes.Equal(got, want) {
			t.Errorf("thickness %v: got %v, want %v", thickness, got, want)
		}
	}
}

func TestFogHidesColouredGlass(t *testing.T) {
	for _, thickness := range []float32{0, 1} {
		m := glass(1, 0.2, 0)
		m.Thickness = thickness
		s := newStage(t, angles[0][0])
		s.View.Fog = pr.Fog{Mode: pr.LinearFog, End: 5, Color: mgl32.Vec3{0.5, 0.6, 0.7}}
		s.add(sheet(-2), unlit(1, 1, 1, 1))
		s.add(sheet(0), pr.Appearance{Material: &m})
		if got := s.radiance(); !near(got, vec{0.5, 0.6, 0.7}, 0.002) {
			t.Errorf("thickness %v: got %v", thickness, got)
		}
	}
}

func TestGlassGivesTheSameBytesHoweverItIsDrawn(t *testing.T) {
	solid, pane := glass(0.9, 1, 0.8), glass(1, 0.5, 0.5)
	solid.Thickness, solid.Roughness, solid.Dispersion, solid.Matte = 1, 0.3, 2, 0
	small := func(g pr.Geometry) pr.Geometry {
		for i := range g.Coords {
			g.Coords[i] = mgl32.Vec3{g.Coords[i][0]/30 - 1.5, g.Coords[i][1] / 30, g.Coords[i][2] + g.Coords[i][0]/99}
		}
		return g
	}
	s := wideStage(t, vec{-0.3, -0.4, 1})
	s.View.Exposure = -6
	s.View.Environment.Panorama = panorama(func(d vec) vec { return vec{40, 40 + 30*d[0], 40} })
	s.addRuler(-3)
	s.add(small(sheet(-2)), pr.Appearance{Material: &pane})
	s.add(small(sheet(0)), pr.Appearance{Material: &solid})
	s.add(small(flipped(sheet(-1))), pr.Appearance{Material: &solid})
	s.add(small(sheet(-9)), unlit(1, 1, 1, 1))
	s.config = pixelflow.Config{Samples: 4, Threads: 1}
	want := s.frame(200, 140)

	// The second renderer has drawn another view, whose backdrop it must not show.
	r := must(pixelflow.New(pixelflow.Config{Samples: 4, Threads: 3, Renderers: 2}))
	got := pr.NewFrame(200, 140, 0)
	camera := s.View.Camera
	s.View.Camera.Eye[0] -= 3
	must(s.Draw(r, got))
	s.View.Camera = camera
	must(s.Draw(r, got))
	if !bytes.Equal(got.Pix, want.Pix) {
		t.Error("the pictures differ")
	}
}

// The sun is straight overhead, and the eye looks in from the side, under the glass.
func TestGlassCastsColouredShadows(t *testing.T) {
	red, yellow, solid := glass(0.9, 0.2, 0.1), glass(0.8, 0.7, 0.3), glass(1, 1, 0.64)
	solid.Thickness, solid.AttenuationColor, solid.AttenuationDistance = 1, mgl32.Vec3{0.5, 1, 1}, 1
	small := func(z float32) pr.Geometry {
		g := sheet(z)
		for i := range g.Coords {
			g.Coords[i][0] /= 80
			g.Coords[i][1] /= 80
		}
		return g
	}
	floor := pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}}
	for name, light := range map[string]pr.Light{
		"sun":  {Direction: vec{0, 0, -1}, Intensity: math.Pi},
		"lamp": {Kind: pr.PointLight, Position: vec{0, 0, 10}, Intensity: 100 * math.Pi},
	} {
		s := newStage(t, vec{1, 0, 0.3})
		light.Color, light.Shadows = mgl32.Vec3{1, 1, 1}, true
		s.View.Lights = []pr.Light{light}
		r, f := must(pixelflow.New(pixelflow.Config{})), pr.NewFrame(9, 9, pr.OutputRadiance)
		check := func(what string, want vec) {
			t.Helper()
			must(s.Draw(r, f))
			if got := widen(f.Radiance[40].Vec3()); got.Sub(want).Len() > 0.004 {
				t.Errorf("%s, %s: the floor is %.3f, want %.3f", name, what, got, want)
			}
		}
		s.add(sheet(0), floor)
		s.add(small(-1), pr.Appearance{Material: &red})
		check("with glass under it", vec{1, 1, 1})
		s.add(small(2), pr.Appearance{Material: &red})
		check("under one pane", vec{0.9, 0.2, 0.1})
		s.add(small(3), pr.Appearance{Material: &yellow})
		s.add(small(4), pr.Appearance{Material: &red, CastShadows: pr.Off})
		check("under two", vec{0.72, 0.14, 0.03})
		s.add(small(6), pr.Appearance{Material: &solid})
		s.add(flipped(small(5)), pr.Appearance{Material: &solid})
		check("and a block", vec{0.36, 0.14, 0.0192})
		check("from the cache", vec{0.36, 0.14, 0.0192})
		s.add(small(7), floor)
		check("and a board", vec{})
	}
}

// lenses returns a scene of glass that uses every part of the method.
func lenses(t testing.TB) *stage {
	m := glass(0.9, 1, 0.8)
	m.Thickness, m.Roughness, m.Dispersion, m.Matte = 1, 0.2, 1, 0
	s := newStage(t, vec{-0.3, -0.4, 1})
	s.View.Camera.Frustum = pr.Perspective(40, 1, 0.1, 100)
	s.View.Exposure = -6
	s.View.Environment.Panorama = panorama(func(d vec) vec { return vec{40, 40 + 30*d[0], 40} })
	s.View.Lights = []pr.Light{sun(vec{0.2, 0.1, 1})}
	s.View.Lights[0].Shadows = true
	s.addRuler(-3)
	s.add(sheet(0), pr.Appearance{Material: &m})
	s.add(flipped(sheet(-1)), pr.Appearance{Material: &m})
	return s
}

func TestGlassIsAlikeOnEveryTier(t *testing.T) {
	s := lenses(t)
	want := s.frame(24, 24).Pix
	for _, tier := range []vir.Tier{vir.None, vir.AVX2} {
		if !tier.Supported() {
			continue
		}
		s.config.SIMD = tier.String()
		for i, got := range s.frame(24, 24).Pix {
			if math.Abs(float64(got)-float64(want[i])) > 2 {
				t.Fatalf("%s: byte %d is %d, want %d", tier, i, got, want[i])
			}
		}
	}
}

func TestASteadyFrameOfGlassAllocatesNothing(t *testing.T) {
	s, r, f := lenses(t), must(pixelflow.New(pixelflow.Config{Threads: 1})), pr.NewFrame(70, 70, 0)
	draw := func() { must(s.Draw(r, f)) }
	draw()
	if n := testing.AllocsPerRun(3, draw); n > 0 {
		t.Errorf("a frame makes %v allocations", n)
	}
}

// BenchmarkMaterials fills a picture with each kind, under a sun and a sky.
func BenchmarkMaterials(b *testing.B) {
	for _, m := range []pr.Material{
		{Name: "paint"},
		{Name: "clearcoat", Clearcoat: 1},
		{Name: "sheen", Sheen: mgl32.Vec3{1, 1, 1}},
		{Name: "iridescence", Iridescence: 1},
		{Name: "anisotropy", Anisotropy: 0.7},
		{Name: "translucent", DiffuseTransmission: 0.5},
		{Name: "thin", Transmission: 1},
		{Name: "solid", Transmission: 1, Thickness: 1},
		{Name: "frosted", Transmission: 1, Thickness: 1, Roughness: 0.4},
		{Name: "dispersive", Transmission: 1, Thickness: 1, Dispersion: 1},
	} {
		b.Run(m.Name, func(b *testing.B) {
			const side = 256
			m.Color = mgl32.Vec4{1, 1, 1, 1}
			s := newStage(b, angles[0][0])
			s.View.Environment.Panorama = panorama(func(vec) vec { return vec{1, 1, 1} })
			s.View.Lights = []pr.Light{sun(angles[0][1])}
			s.addRuler(-3)
			s.add(sheet(0), pr.Appearance{Material: &m})
			r, f := must(pixelflow.New(pixelflow.Config{Threads: 1})), pr.NewFrame(side, side, 0)
			must(s.Draw(r, f))
			for b.Loop() {
				must(s.Draw(r, f))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*side*side), "ns/pixel")
		})
	}
}
