package pixelflow

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

func plain(r, g, b, a float32) pr.Appearance {
	look := pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{r, g, b, a}}}
	if a < 1 {
		look.Alpha = pr.AlphaBlend
	}
	return look
}

func (s *stage) addAccented(g pr.Geometry, look pr.Appearance, a pr.Accent) {
	s.Add(pr.Item{GeoSet: s.geoSet(g, look), ID: uint32(len(s.Items()) + 1), Extras: &pr.Extras{Accent: a}})
}

// expectLinear checks an opaque pixel against linear light, to within a step.
func expectLinear(t *testing.T, f *pr.Frame, x, y int, want mgl64.Vec3) {
	t.Helper()
	got := f.NRGBAAt(x, y)
	for k, v := range []uint8{got.R, got.G, got.B} {
		if math.Abs(float64(v)-255*srgb.Encode(want[k])) > 1.01 || got.A != 255 {
			t.Errorf("pixel (%d, %d) is %v, want %v in linear light", x, y, got, want)
			return
		}
	}
}

func TestAccentsChangeOneInstance(t *testing.T) {
	program, err := pfman.Compile(pfman.Source{Name: "wall", Text: `
		primitive wall(vec3 vertex, inout varying float px_shader_z) {
			pfman_primitive_bounds_hint = {vertex, vertex + vec3(10, 1, 10)};
			vec3 p = px_object_origin - vertex;
			if (p.x > 0 && p.x < 10 && p.z > 0 && p.z < 10) px_shader_z = px_depth(5);
		}`})
	if err != nil {
		t.Fatal(err)
	}
	wall, _ := program.Primitive("wall")
	cases := []struct {
		accent pr.Accent
		want   mgl64.Vec3
	}{
		{pr.Accent{}, mgl64.Vec3{0.5, 0.5, 0.5}},
		{pr.Accent{Tint: mgl32.Vec4{1, 0, 0.5, 1}}, mgl64.Vec3{0.5, 0, 0.25}},
		{pr.Accent{Tint: mgl32.Vec4{0, 0, 0, 0.5}, Glow: mgl32.Vec3{0, 0.5, 0}}, mgl64.Vec3{0.25, 0.75, 0.25}},
		{pr.Accent{Fade: 0.75}, mgl64.Vec3{0.125, 0.125, 0.875}},
		{pr.Accent{Glow: mgl32.Vec3{float32(math.NaN()), 0, 0}}, mgl64.Vec3{0.5, 0.5, 0.5}},
	}
	for _, g := range []pr.Geometry{rectangle(0, 0, 10, 10, 5), {Prim: pr.Procedural, Primitive: wall, Coords: []mgl32.Vec3{{0, 4.5, -10}}}} {
		s := flatStage(t, 60, 10)
		s.View.Background = mgl32.Vec4{0, 0, 1, 1}
		set := s.geoSet(g, plain(0.5, 0.5, 0.5, 1))
		for i, c := range cases {
			s.Add(pr.Item{GeoSet: set, Matrix: new(mgl64.Translate3D(10*float64(i), 0, 0)), Extras: &pr.Extras{Accent: c.accent}})
		}
		s.Add(pr.Item{GeoSet: set, Matrix: new(mgl64.Translate3D(50, 0, 0))})
		for _, tier := range tiers() {
			f := s.draw(Config{SIMD: tier})
			for i, c := range cases {
				expectLinear(t, f, 10*i+5, 5, c.want)
			}
			expectLinear(t, f, 55, 5, cases[0].want)
		}
	}
}

func TestOutlineSurroundsWhatIsSeen(t *testing.T) {
	s := flatStage(t, 130, 100)
	s.outputs = pr.OutputIDs
	// Its right edge is two pixels short of the next region, and a wall hides its bottom.
	s.addAccented(rectangle(20, 20, 62, 90, 5), plain(0, 0, 1, 1), pr.Accent{Outline: mgl32.Vec4{1, 0, 0, 1}, OutlineWidth: 3})
	s.add(rectangle(0, 70, 130, 100, 2), plain(0, 1, 0, 1))
	red, green, blue := mgl64.Vec3{1, 0, 0}, mgl64.Vec3{0, 1, 0}, mgl64.Vec3{0, 0, 1}
	var first *pr.Frame
	for _, c := range []Config{{Threads: 1}, {Threads: 3, Renderers: 2}, {Samples: 4}} {
		f := s.draw(c)
		for at, want := range map[image.Point]mgl64.Vec3{
			{16, 40}: {}, {17, 40}: red, {19, 40}: red, {20, 40}: blue, {61, 40}: blue, {62, 40}: red, {64, 40}: red, {65, 40}: {},
			{40, 69}: blue, {40, 72}: red, {40, 73}: green, {40, 91}: green, {17, 17}: {},
		} {
			expectLinear(t, f, at.X, at.Y, want)
		}
		if first == nil {
			first = f
		}
		if f.IDs[40*130+19] != 0 || !slices.Equal(f.Pix, first.Pix) {
			t.Errorf("%+v: the line has an ID, or the picture differs", c)
		}
	}
}

func TestOverlayKeepsWhatIsBehind(t *testing.T) {
	for _, overlay := range []pr.Overlay{pr.OverlayColor, pr.OverlayAll} {
		world := flatStage(t, 140, 20)
		world.outputs = pr.OutputDepth | pr.OutputIDs
		world.Add(pr.Item{GeoSet: world.geoSet(rectangle(0, 0, 140, 20, 3), plain(0, 0, 1, 1)), ID: 7})
		r := mustNew(t, Config{Samples: 4})
		f := world.drawWith(r)

		hud := flatStage(t, 140, 20)
		hud.View.Overlay = overlay
		hud.View.Sky = &pr.Sky{Horizon: mgl32.Vec3{1, 1, 1}}
		hud.add(rectangle(0, 0, 10.5, 20, 9), plain(1, 0, 0, 1))
		hud.add(rectangle(20, 0, 30, 20, 9), plain(0, 1, 0, 0.25))
		if _, err := hud.Draw(r, f); err != nil {
			t.Fatal(err)
		}
		for x, want := range map[int]mgl64.Vec3{5: {1, 0, 0}, 10: {0.5, 0, 0.5}, 15: {0, 0, 1}, 25: {0, 0.25, 0.75}, 135: {0, 0, 1}} {
			expectLinear(t, f, x, 5, want)
			wantID, wantDepth := uint32(7), float32(3)
			if overlay == pr.OverlayAll && x <= 10 {
				wantID, wantDepth = 1, 9
			}
			if f.IDs[x] != wantID || math.Abs(float64(f.Depth[x]-wantDepth)) > 1e-3 {
				t.Errorf("overlay %d: pixel %d has ID %d and depth %g", overlay, x, f.IDs[x], f.Depth[x])
			}
		}
	}
}

func TestLightThatIsNotFiniteSparesTheOthers(t *testing.T) {
	s := flatStage(t, 8, 8)
	s.add(rectangle(0, 0, 8, 8, 5), pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}})
	good := pr.Light{Color: mgl32.Vec3{1, 1, 1}, Intensity: math.Pi / 2, Direction: mgl64.Vec3{0, 1, 0}}
	nan := math.NaN()
	s.View.Lights = []pr.Light{
		{Color: good.Color, Intensity: float32(nan), Direction: good.Direction, Shadows: true}, good,
		{Kind: pr.PointLight, Color: good.Color, Intensity: 1, Position: mgl64.Vec3{nan, 0, 0}},
	}
	expectLinear(t, s.draw(Config{}), 4, 4, mgl64.Vec3{0.5, 0.5, 0.5})
}

func TestFogReachesTheSkysGround(t *testing.T) {
	// The middle pixel looks 30° down from 10 above the ground, which is thus 20 away.
	s := deepStage(t, 9, 9, mgl64.Vec3{0, 0, 13}, mgl64.Vec3{0, math.Sqrt(3), 12})
	green := mgl32.Vec3{0, 1, 0}
	s.View.Sky = &pr.Sky{GroundFar: green, GroundNear: green, GroundHeight: 3}
	s.View.Fog = pr.Fog{Mode: pr.LinearFog, End: 80, Color: mgl32.Vec3{1, 0, 0}}
	expectLinear(t, s.draw(Config{}), 4, 4, mgl64.Vec3{0.25, 0.75, 0})

	s.View.Camera = pr.LookAt(mgl64.Vec3{0, 0, 13}, mgl64.Vec3{0, 1, 13}, s.View.Camera.Frustum)
	if sky := s.draw(Config{}).NRGBAAt(4, 3); sky != (color.NRGBA{A: 255}) {
		t.Errorf("the sky above is fogged to %v", sky)
	}
}

func TestOutlineCrossesIntoAViewWithAMargin(t *testing.T) {
	s := flatStage(t, 20, 20)
	s.View.Margin = 4
	s.addAccented(rectangle(21, 5, 40, 15, 5), plain(0, 0, 1, 1), pr.Accent{Outline: mgl32.Vec4{1, 0, 0, 1}, OutlineWidth: 3})
	f := s.draw(Config{})
	expectLinear(t, f, 17, 10, mgl64.Vec3{})
	expectLinear(t, f, 18, 10, mgl64.Vec3{1, 0, 0})
}
