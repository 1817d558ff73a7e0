package pixelflow

import (
	"image/color"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

func compiled(t testing.TB, text string) *pfman.Program {
	t.Helper()
	p, err := pfman.Compile(pfman.Source{Name: "test.pfman", Text: text})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func shader(t testing.TB, text string) pr.Shader {
	t.Helper()
	return compiled(t, text).Shaders()[0]
}

func primitive(t testing.TB, text string, coords ...mgl32.Vec3) pr.Geometry {
	t.Helper()
	p, err := compiled(t, text).Primitive("p")
	if err != nil {
		t.Fatal(err)
	}
	return pr.Geometry{Prim: pr.Procedural, Primitive: p, Coords: coords}
}

func TestStripes(t *testing.T) {
	count := pr.NewFlux([]float32{4})
	stripes := shader(t, `
surface stripes(output varying float px_rc_co[3],
                varying float px_shader_texcoord[2],
                uniform float count = 4) {
    px_rc_co[0] = 0; px_rc_co[1] = 0; px_rc_co[2] = 0;
    if (px_shader_texcoord[0] * count % 1 < 0.5) px_rc_co[0] = 1; else px_rc_co[2] = 1;
}`)
	s := flatStage(t, 96, 8)
	s.add(rectangle(0, 0, 96, 4, 1), pr.Appearance{Shader: stripes})
	s.add(rectangle(0, 4, 96, 8, 1), pr.Appearance{Shader: stripes, Params: []pr.Param{{Name: "count", Live: count}}})
	for _, tier := range tiers() {
		r := mustNew(t, Config{SIMD: tier})
		for _, n := range []int{4, 2, 6} {
			count.Update(func(v []float32) { v[0] = float32(n) })
			f := s.drawWith(r)
			for x := range 96 {
				expect(t, f, x, 1, float64(1-x/12%2), 0, float64(x/12%2))
				expect(t, f, x, 6, float64(1-x*n/48%2), 0, float64(x*n/48%2))
			}
		}
	}
}

func TestTheStandardMaterialInPfman(t *testing.T) {
	s := clutter(t, 1)
	want := s.draw(Config{Samples: 4})
	own := shader(t, `surface s() { px_rc_co = standard(px_material_color, px_material_metallic, px_material_roughness, px_material_normal, px_rc_eye, px_ambient); }`)
	for i, it := range s.Items() {
		if a := it.State.Appearance(); a.Material.Model != pr.Unlit {
			a.Shader = own
			s.Items()[i].State = pr.NewGeoState(a)
		}
	}
	if n := differing(want, s.draw(Config{Samples: 4}), 1); n > 0 {
		t.Errorf("%d pixels differ from the built-in material's", n)
	}
}

func TestShaderInputs(t *testing.T) {
	green := makeTexture(t, 2, 2, pr.Sampler{}, func(int, int) color.NRGBA { return color.NRGBA{0, 128, 0, 255} })
	for body, want := range map[string][3]float64{
		"heat / 8":                             {0.3125, 0.3125, 0.3125}, // a quarter of the way from 2 to 4
		"px_object_position / 16":              {2.5 / 16, 0.25, 0},
		"px_world_position / 16":               {2.5 / 16, 0.5, 0},
		"(spot - px_position) / 16":            {0.5 / 16, 0.125, 4.5 / 16},
		"vec3(px_time, px_pixel / px_size)":    {0.5, 0.25, 0.45},
		"vec3(dx(heat), dy(px_pixel.y), 0)":    {0.2, 1, 0},
		"texture(raw, 0).rgb":                  {0, 128.0 / 255, 0},
		"texture(picture, 0).rgb":              {0, 0.2158, 0},
		"texture(unset, 0).rgb * -px_rc_eye.y": {1, 1, 1},
	} {
		s, g, m := flatStage(t, 10, 10), rectangle(0, 0, 10, 10, 4), mgl64.Scale3D(1, 2, 1)
		g.Attribs, s.View.Time = []pr.Attrib{{Name: "heat", Size: 1, Values: []float32{2, 2, 4, 4}}}, 0.5
		s.Add(pr.Item{Matrix: &m, GeoSet: s.geoSet(g, pr.Appearance{
			Shader: shader(t, "surface s(varying float heat, Point spot = {3, 5, 0}, texture picture, data_texture raw, texture unset) { px_rc_co = "+body+"; }"),
			Params: []pr.Param{{Name: "picture", Texture: green}, {Name: "raw", Texture: green}},
		})})
		t.Run(body, func(t *testing.T) { expect(t, s.draw(Config{}), 2, 4, want[0], want[1], want[2]) })
	}
}

func TestAShaderCutsOutAndBlends(t *testing.T) {
	s, half := flatStage(t, 8, 2), shader(t, `surface s() { px_rc_co = 1; px_rc_alpha = px_shader_texcoord.x < 0.5 ? 0.25 : 0.75; }`)
	s.add(rectangle(0, 0, 8, 1, 1), pr.Appearance{Shader: half, Alpha: pr.AlphaMask})
	s.add(rectangle(0, 1, 8, 2, 1), pr.Appearance{Shader: half, Alpha: pr.AlphaBlend})
	f := s.draw(Config{})
	for i, want := range []float64{0, 1, 0.25, 0.75} {
		expect(t, f, 1+i%2*5, i/2, want, want, want)
	}
}

func TestLightAtmosphereAndImageFunctions(t *testing.T) {
	s := flatStage(t, 100, 2)
	s.add(rectangle(0, 0, 100, 1, 5), pr.Appearance{Shader: shader(t, `surface s() { illuminance() px_rc_co += px_rc_cl * dot(px_rc_l, px_material_normal); }`)})
	s.View.Lights = []pr.Light{
		{Color: mgl32.Vec3{1, 0, 0}, Intensity: 0.8, Direction: mgl64.Vec3{0, 1, 0}, Position: mgl64.Vec3{30, 0, 0},
			Shader: shader(t, `light l() { if (px_light_position.x < 0) px_rc_cl /= 2; }`)},
		{Color: mgl32.Vec3{0, 1, 0}, Intensity: 1, Direction: mgl64.Vec3{math.Sqrt(3), 1, 0}},
	}
	f := s.draw(Config{})
	expect(t, f, 29, 0, 0.4, 0.5, 0)
	expect(t, f, 30, 0, 0.8, 0.5, 0)

	s.View.Atmosphere.Shader = shader(t, `atmosphere a() { px_rc_co.b = px_background > 0 ? 1 : px_position.y / 20; }`)
	s.View.Image.Shader = shader(t, `image i() { px_rc_co = frame(vec2(1 - px_shader_texcoord.x, px_shader_texcoord.y)).rgb; }`)
	f = s.draw(Config{})
	expect(t, f, 70, 0, 0.4, 0.5, 0.25)
	expect(t, f, 69, 0, 0.8, 0.5, 0.25)
	expect(t, f, 69, 1, 0, 0, 1)
}

func TestBadShadersFailTheFrameOnly(t *testing.T) {
	plain := shader(t, `surface s(vec3 k) { px_rc_co = k; }`)
	for want, change := range map[string]func(*pr.Geometry, *pr.Appearance){
		`s has no parameter "j"; it has ["k"]`: func(_ *pr.Geometry, a *pr.Appearance) { a.Params = []pr.Param{{Name: "j"}} },
		"k takes 3 numbers, not 2":             func(_ *pr.Geometry, a *pr.Appearance) { a.Params = []pr.Param{{Name: "k", Value: []float32{1, 2}}} },
		"where a surface function is needed":   func(_ *pr.Geometry, a *pr.Appearance) { a.Shader = shader(t, `light l() {}`) },
		"subdivides more than 32 times": func(g *pr.Geometry, _ *pr.Appearance) {
			*g = primitive(t, `primitive p(vec3 vertex) { p(vertex); }`, mgl32.Vec3{1, 1, -1})
		},
		"subdivides into more than": func(g *pr.Geometry, _ *pr.Appearance) {
			*g = primitive(t, `primitive p(vec3 vertex, float heavy[1000] = 0) { for (int i = 0; i < 900; i++) p(vertex); }`, mgl32.Vec3{1, 1, -1})
		},
	} {
		if testing.Short() && strings.Contains(want, "into") {
			continue
		}
		s, r, g, a := flatStage(t, 4, 4), mustNew(t, Config{}), rectangle(0, 0, 4, 4, 1), pr.Appearance{Shader: plain}
		change(&g, &a)
		s.add(g, a)
		if _, err := s.Draw(r, pr.NewFrame(4, 4, 0)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		s.Reset()
		s.add(rectangle(0, 0, 4, 4, 1), unlit(1, 0, 0, 1))
		expect(t, s.drawWith(r), 1, 1, 1, 0, 0)
	}
}

// Three generations of a gasket leave 27 of 64 parts.
func TestAPrimitiveThatCallsItself(t *testing.T) {
	g := primitive(t, `primitive p(vec3 vertex[], float depth = 3) {
		if (depth == 0) { triangle(vertex); return; }
		for (int i = 0; i < 3; i++) p({(vertex[i] + vertex[0]) / 2, (vertex[i] + vertex[1]) / 2, (vertex[i] + vertex[2]) / 2}, depth - 1);
	}`, mgl32.Vec3{0, 1, 0}, mgl32.Vec3{0, 1, -128}, mgl32.Vec3{128, 1, -128})
	g.Lengths = []int{3}
	for _, tier := range tiers() {
		s := flatStage(t, 128, 128)
		s.add(g, unlit(1, 1, 1, 1))
		// A part has the 120 pixels below its diagonal, which is a right edge.
		if lit := differing(s.draw(Config{SIMD: tier}), flatStage(t, 128, 128).draw(Config{}), 0); lit != 27*120 || s.stats.Triangles != 27 {
			t.Errorf("%s: %d triangles light %d pixels", tier, s.stats.Triangles, lit)
		}
	}
}

// Calls share an inout varying value. Here it counts the bars over a pixel, and only an odd number shows.
func TestValuesAreKeptBetweenCalls(t *testing.T) {
	s := flatStage(t, 12, 1)
	s.add(primitive(t, `
		primitive bar(float from, float to, inout varying float bars, inout varying float px_shader_z) {
			bars += linear_expr(1, 0, -from) > 0 && linear_expr(-1, 0, to) > 0;
			px_shader_z = bars % 2 * px_depth(5);
		}
		primitive p(inout varying float px_shader_z) {
			pfman_primitive_bounds_hint = {{0, 4, -1}, {12, 6, 0}};
			bar(2, 8);
			bar(6, 10);
		}`, mgl32.Vec3{}), unlit(1, 1, 1, 1))
	f := s.draw(Config{})
	for x, v := range []float64{0, 0, 1, 1, 1, 1, 0, 0, 1, 1, 0, 0} {
		expect(t, f, x, 0, v, v, v)
	}
}

// A ramp is a Go primitive: the unit square of x and -z, at y = 2 + x.
type ramp struct{}

func (ramp) Bounds(_ *pr.Prims, boxes []pr.Box) error {
	boxes[0] = pr.Box{Min: mgl64.Vec3{0, 2, -1}, Max: mgl64.Vec3{1, 3, 0}}
	return nil
}

func (ramp) Intersect(_ *pr.Prims, _ int, seg pr.Segment) (float64, pr.Surface, bool) {
	way, n := seg.To.Sub(seg.From), mgl64.Vec3{1, -1, 0}
	along := (-2 - n.Dot(seg.From)) / n.Dot(way)
	p := seg.From.Add(way.Mul(along))
	return along, pr.Surface{Normal: n}, p[0] >= 0 && p[0] <= 1 && p[2] >= -1 && p[2] <= 0
}

func TestAPrimitiveInGoThatOnlyIntersects(t *testing.T) {
	s, m := flatStage(t, 8, 8), mgl64.Scale3D(4.5, 4.5, 4)
	s.outputs = pr.OutputDepth | pr.OutputNormals
	s.Add(pr.Item{Matrix: &m, GeoSet: s.geoSet(pr.Geometry{Prim: pr.Procedural, Primitive: ramp{}, Coords: make([]mgl32.Vec3, 1)}, unlit(1, 1, 1, 1))})
	if f := s.draw(Config{}); math.Abs(float64(f.Depth[2])-11.5) > 1e-3 || f.Normals[2].Sub(mgl32.Vec3{1, -1, 0}.Normalize()).Len() > 1e-4 {
		t.Errorf("the depth is %v and the normal %v", f.Depth[2], f.Normals[2])
	}
	f := s.draw(Config{Samples: 4})
	for x, v := range []float64{1, 1, 1, 1, 0.5, 0} {
		expect(t, f, x, 1, v, v, v)
	}
}
