package pixelflow

import (
	"image/color"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

var white = mgl32.Vec3{1, 1, 1}

// specBRDF is appendix B of the glTF specification for one colour, times n·l.
func specBRDF(base, metallic, roughness float64, n, v, l mgl64.Vec3) float64 {
	h, a2 := l.Add(v).Normalize(), math.Pow(roughness, 4)
	d := a2 / (math.Pi * math.Pow(n.Dot(h)*n.Dot(h)*(a2-1)+1, 2))
	nl, nv := max(n.Dot(l), 0), n.Dot(v)
	specular := d / (2 * (nv*math.Sqrt(a2+(1-a2)*nl*nl) + nl*math.Sqrt(a2+(1-a2)*nv*nv)))
	fresnel := func(f0 float64) float64 { return f0 + (1-f0)*math.Pow(1-math.Abs(v.Dot(h)), 5) }
	dielectric := (1-fresnel(0.04))*base/math.Pi + fresnel(0.04)*specular
	return (dielectric*(1-metallic) + fresnel(base)*specular*metallic) * nl
}

func TestLightsFollowTheSpecification(t *testing.T) {
	floor := pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-99, -99, 0}, {99, -99, 0}, {99, 99, 0}, {-99, 99, 0}}}
	lamp, down, sun := mgl64.Vec3{1, 2, 3}, mgl64.Vec3{0, 0, -1}, mgl64.Vec3{0.1, 0.7, 0.5}.Normalize()
	for _, tier := range tiers() {
		s := deepStage(t, 90, 70, mgl64.Vec3{0, -4, 5}, mgl64.Vec3{})
		s.View.Ambient = mgl32.Vec3{0.1, 0.1, 0.1}
		s.View.Lights = []pr.Light{
			{Color: mgl32.Vec3{1, 0, 0}, Intensity: 1, Direction: sun.Mul(-3)},
			{Kind: pr.PointLight, Color: mgl32.Vec3{0, 1, 0}, Intensity: 20, Position: lamp, Range: 6},
			{Kind: pr.SpotLight, Color: mgl32.Vec3{0, 0, 1}, Intensity: 20, Position: lamp, Direction: down, InnerCone: 20, OuterCone: 50},
		}
		s.add(floor, pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{0.6, 0.6, 0.6, 1}, Metallic: 0.3, Roughness: 0.4}})
		f, c := s.draw(Config{SIMD: tier}), s.View.Camera
		for i := 0; i < 90*70 && !t.Failed(); i += 11 {
			ray := c.Point((float64(i%90)+0.5)/90, (float64(i/90)+0.5)/70, 1).Sub(c.Eye).Normalize()
			toLamp := lamp.Sub(c.Eye.Sub(ray.Mul(c.Eye[2] / ray[2])))
			reflected := func(l mgl64.Vec3) float64 {
				return specBRDF(0.6, 0.3, 0.4, mgl64.Vec3{0, 0, 1}, ray.Mul(-1), l.Normalize())
			}
			local := reflected(toLamp) * 20 / toLamp.LenSqr()
			inner, outer := math.Cos(mgl64.DegToRad(20)), math.Cos(mgl64.DegToRad(50))
			cone := mgl64.Clamp((toLamp.Normalize()[2]-outer)/(inner-outer), 0, 1)
			expect(t, f, i%90, i/90, 0.06+reflected(sun), 0.06+local*max(0, 1-math.Pow(toLamp.Len()/6, 4)), 0.06+local*cone*cone)
		}
	}
}

func TestEverySRGBByteSurvivesATexture(t *testing.T) {
	for _, tier := range tiers() {
		for _, filter := range []pr.Filter{pr.Linear, pr.Nearest} {
			texel := func(x, y int) color.NRGBA { return color.NRGBA{uint8(16*y + x), uint8(255 - 16*x - y), 7, 255} }
			s, look := flatStage(t, 16, 16), unlit(1, 1, 1, 1)
			look.Material.ColorMap.Texture = makeTexture(t, 16, 16, pr.Sampler{Mag: filter, Min: filter}, texel)
			s.add(rectangle(0, 0, 16, 16, 1), look)
			f := s.draw(Config{SIMD: tier})
			for i := range 256 {
				if got, want := f.NRGBAAt(i%16, i/16), texel(i%16, i/16); got != want {
					t.Fatalf("%s, filter %d: got %v, want %v", tier, filter, got, want)
				}
			}
		}
	}
}

func TestWrapAndFilterModes(t *testing.T) {
	// The texture is a black texel and a white one, and u runs from -1 to 2.
	for _, c := range []struct {
		sampler pr.Sampler
		want    [12]float64
	}{
		{pr.Sampler{Mag: pr.Nearest}, [12]float64{0, 0, 4, 4, 0, 0, 4, 4, 0, 0, 4, 4}},
		{pr.Sampler{}, [12]float64{1, 1, 3, 3, 1, 1, 3, 3, 1, 1, 3, 3}},
		{pr.Sampler{WrapU: pr.Clamp}, [12]float64{0, 0, 0, 0, 0, 1, 3, 4, 4, 4, 4, 4}},
		{pr.Sampler{WrapU: pr.Mirror}, [12]float64{4, 3, 1, 0, 0, 1, 3, 4, 4, 3, 1, 0}},
	} {
		s, look := flatStage(t, 12, 4), unlit(1, 1, 1, 1)
		look.Material.ColorMap = pr.Map{
			Texture:   makeTexture(t, 2, 1, c.sampler, func(x, _ int) color.NRGBA { return color.NRGBA{uint8(255 * x), 0, 0, 255} }),
			Transform: mgl32.Translate2D(-1, 0).Mul3(mgl32.Scale2D(3, 1)),
		}
		s.add(rectangle(0, 0, 12, 4, 1), look)
		f := s.draw(Config{})
		for x, quarters := range c.want {
			expect(t, f, x, 2, quarters/4, 0, 0)
		}
	}
}

func TestMipmapsAverageInLinearLight(t *testing.T) {
	for _, side := range []int{64, 70} {
		s, look := flatStage(t, 3, 3), unlit(1, 1, 1, 1)
		look.Material.ColorMap.Texture = makeTexture(t, side, side-20, pr.Sampler{}, func(x, y int) color.NRGBA {
			return color.NRGBA{uint8(255 * ((x + y) % 2)), 255, 0, 255}
		})
		s.add(rectangle(0, 0, 3, 3, 1), look)
		expect(t, s.draw(Config{}), 1, 1, 0.5, 1, 0)
	}
}

func TestAnisotropyKeepsDetailAcrossASlant(t *testing.T) {
	s, look := flatStage(t, 64, 8), unlit(1, 1, 1, 1)
	look.Material.ColorMap.Texture = makeTexture(t, 64, 64, pr.Sampler{}, func(x, y int) color.NRGBA {
		return color.NRGBA{uint8(255 * (x % 2)), uint8(255 * (y % 2)), 0, 255}
	})
	s.add(rectangle(0, 0, 64, 8, 1), look)
	expect(t, s.draw(Config{}), 11, 4, 0.5, 0.5, 0)
	expect(t, s.draw(Config{Anisotropy: 8}), 11, 4, 1, 0.5, 0)
}

func TestInterpolationIsPerspectiveCorrect(t *testing.T) {
	// Red is distance / 10 on a floor one unit below a level eye.
	s := deepStage(t, 64, 64, mgl64.Vec3{0, 0, 1}, mgl64.Vec3{0, 1, 1})
	s.add(pr.Geometry{
		Coords: []mgl32.Vec3{{0, -10, 0}, {40, 10, 0}, {-40, 10, 0}},
		Colors: []mgl32.Vec4{{-1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}},
	}, unlit(1, 1, 1, 1))
	f := s.draw(Config{})
	for y := 38; y < 64; y++ {
		expect(t, f, 20, y, 0.1/((float64(y)+0.5-32)/32*math.Tan(math.Pi/6)), 0, 0)
	}
}

func TestColoursBindToPrimitives(t *testing.T) {
	s, g := flatStage(t, 8, 4), rectangle(0, 0, 4, 4, 1)
	g.Coords, g.UV[0] = append(g.Coords, rectangle(4, 0, 8, 4, 1).Coords...), nil
	g.Colors, g.ColorBinding = []mgl32.Vec4{{1, 0, 0, 1}, {0, 0, 1, 1}}, pr.PerPrimitive
	s.add(g, unlit(1, 1, 1, 1))
	f := s.draw(Config{})
	expect(t, f, 3, 0, 1, 0, 0)
	expect(t, f, 4, 3, 0, 0, 1)
}

func TestNormalAndBumpMapsTiltTheNormal(t *testing.T) {
	// Both maps lean right and up in their image: toward +X and +Z.
	normals := makeTexture(t, 1, 1, pr.Sampler{}, func(int, int) color.NRGBA { return color.NRGBA{170, 213, 213, 255} })
	heights := makeTexture(t, 16, 16, pr.Sampler{}, func(x, y int) color.NRGBA { return color.NRGBA{uint8(80 - 5*x + 10*y), 0, 0, 255} })
	mirror := mgl64.Translate3D(16, 0, 0).Mul4(mgl64.Scale3D(-1, 1, 1))
	for name, m := range map[string]pr.Material{
		"normal map": {NormalMap: pr.Map{Texture: normals}},
		"bump map":   {BumpMap: pr.Map{Texture: heights, Strength: 100 * 255 / 160.0}},
	} {
		for i := range 4 {
			s, g, want := flatStage(t, 16, 16), rectangle(0, 0, 16, 16, 1), mgl32.Vec3{1, -2, 2}.Mul(1.0/3)
			if i&1 != 0 {
				g.Tangents = []mgl32.Vec4{{1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}}
			}
			it := pr.Item{GeoSet: s.geoSet(g, pr.Appearance{Material: &m})}
			if i&2 != 0 {
				it.Matrix, want[0] = &mirror, -want[0]
			}
			s.Add(it)
			s.outputs = pr.OutputNormals
			if got := s.draw(Config{}).Normals[8*16+8]; got.Sub(want).Len() > 0.01 {
				t.Errorf("%s, case %d: the normal is %v, want %v", name, i, got, want)
			}
		}
	}
}

func TestEmissionOcclusionAndNormalsShading(t *testing.T) {
	grey := makeTexture(t, 1, 1, pr.Sampler{}, func(int, int) color.NRGBA { return color.NRGBA{102, 102, 102, 255} })
	s := flatStage(t, 2, 1)
	s.View.Ambient = white
	s.add(rectangle(0, 0, 1, 1, 1), pr.Appearance{Material: &pr.Material{
		Color: mgl32.Vec4{1, 0, 0, 1}, Emissive: mgl32.Vec3{0, 2, 0},
		OcclusionMap: pr.Map{Texture: grey, Strength: 0.5}, EmissiveMap: pr.Map{Texture: grey},
	}})
	s.add(rectangle(1, 0, 2, 1, 1), pr.Appearance{Shading: pr.ShadeNormals})
	f := s.draw(Config{})
	expect(t, f, 0, 0, 0.7, 2*srgb.Decode(0.4), 0)
	expect(t, f, 1, 0, srgb.Decode(0.5), 0, srgb.Decode(0.5))
}

func TestFog(t *testing.T) {
	slab := pr.FogLayer{Bottom: 20, Top: 50, Transition: 10, Density: 0.02}
	for left, fog := range map[float64]pr.Fog{
		0.25:            {Mode: pr.LinearFog, Start: 40, End: 120},
		math.Exp(-2):    {Mode: pr.ExpFog, Density: 0.02},
		math.Exp(-0.25): {Mode: pr.Exp2Fog, Density: 0.005},
		math.Exp(-0.8):  {Cloud: slab}, // 30 units of it, and half of each transition
	} {
		s := deepStage(t, 1, 1, mgl64.Vec3{0, 0, 100}, mgl64.Vec3{})
		s.View.Fog = fog
		s.add(pr.Geometry{Coords: []mgl32.Vec3{{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}}}, unlit(1, 1, 1, 1))
		expect(t, s.draw(Config{}), 0, 0, left, left, left)
	}
}

func TestSky(t *testing.T) {
	sky := &pr.Sky{Top: mgl32.Vec3{0, 0, 1}, Bottom: mgl32.Vec3{0, 1, 0}, Horizon: mgl32.Vec3{1, 0, 0}, HorizonAngle: 10, GroundFar: white}
	for degrees, want := range map[float64]mgl64.Vec3{5: {0.5, 0.5, 0}, 70: {0, 0.25, 0.75}, -30: {2.0 / 3, 2.0 / 3, 2.0 / 3}} {
		s := deepStage(t, 1, 1, mgl64.Vec3{}, mgl64.Vec3{0, 1, math.Tan(mgl64.DegToRad(degrees))})
		s.View.Sky = sky
		expect(t, s.draw(Config{}), 0, 0, want[0], want[1], want[2])
	}
}

func TestExposureAndToneMap(t *testing.T) {
	s := flatStage(t, 2, 1)
	s.View.Exposure, s.View.ToneMap = 2, pr.NeutralToneMap
	s.add(rectangle(0, 0, 1, 1, 1), unlit(0.15, 0.1, 0.05, 1))
	s.add(rectangle(1, 0, 2, 1, 1), unlit(0.5, 0, 0, 1))
	f := s.draw(Config{})
	expect(t, f, 0, 0, 0.56, 0.36, 0.16)
	peak := 1 - 0.24*0.24/(2+0.24-0.76)
	bleached := peak * (1 - 1/(0.15*(2-peak)+1))
	expect(t, f, 1, 0, peak, bleached, bleached)
}

func TestShadingDoesNotGrowWithDepthComplexity(t *testing.T) {
	for _, sheets := range []int{1, 50} {
		s := flatStage(t, 100, 100)
		for i := range sheets {
			g := rectangle(0, 0, 100, 100, float32(100-i))
			g.Coords[0][1] = 1 // so that none can be rejected as a whole
			s.add(g, pr.Appearance{})
		}
		if s.draw(Config{}); s.stats.Shaded != 100*100 {
			t.Errorf("%d sheets were shaded %d times, want once for each of 10000 pixels", sheets, s.stats.Shaded)
		}
	}
}

func TestSamplesShareShadingUnlessAsked(t *testing.T) {
	// The stripes are half a pixel wide, and a pixel's centre is just inside a red one.
	s, look := flatStage(t, 4, 4), unlit(1, 1, 1, 1)
	look.Material.ColorMap.Texture = makeTexture(t, 8, 1, pr.Sampler{Mag: pr.Nearest, Min: pr.Nearest, NoMipmaps: true},
		func(x, _ int) color.NRGBA { return color.NRGBA{uint8(255 * (x % 2)), 0, 0, 255} })
	s.add(rectangle(-0.05, 0, 3.95, 4, 1), look)
	expect(t, s.draw(Config{Samples: 4}), 2, 0, 1, 0, 0)
	expect(t, s.draw(Config{Samples: 4, ShadeSamples: true}), 2, 0, 0.5, 0, 0)
}

func TestLightPointIsRoundAndShinesThroughFog(t *testing.T) {
	s, look := flatStage(t, 21, 21), unlit(1, 1, 1, 1)
	look.LightPoint = &pr.LightPointState{Size: 15, MaxPixels: 99, FogScale: 0.25}
	s.View.Fog = pr.Fog{Mode: pr.LinearFog, End: 10}
	s.add(pr.Geometry{Prim: pr.Points, Coords: []mgl32.Vec3{{10.5, 10, -10.5}}}, look)
	f := s.draw(Config{})
	expect(t, f, 10, 4, 0.75, 0.75, 0.75)
	expect(t, f, 4, 4, 0, 0, 0)
}
