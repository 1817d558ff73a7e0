package shade_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// everyLayer returns a material in which every input that a light can show is in use. No
// two channels of a map are alike.
func everyLayer() pr.Material {
	m := pr.Material{
		Color: mgl32.Vec4{0.8, 0.5, 0.3, 1}, Metallic: 0.3, Roughness: 0.6, Emissive: mgl32.Vec3{0.03, 0.01, 0.02},
		Specular: mgl32.Vec3{0.5, 0.2, 0.1}, Matte: 0.4, Clearcoat: 0.9, ClearcoatRoughness: 0.5,
		Sheen: mgl32.Vec3{0.3, 0.9, 0.6}, SheenRoughness: 0.9,
		Iridescence: 0.7, IridescenceIOR: 1.8, IridescenceThickness: 500, IridescenceMinThickness: 150,
		Anisotropy: 0.8, AnisotropyRotation: 35, DiffuseTransmission: 0.7, DiffuseTransmissionColor: mgl32.Vec3{0.6, 0.9, 0.4},
		Thickness: 0.5, AttenuationColor: mgl32.Vec3{0.9, 0.5, 0.7}, AttenuationDistance: 0.4,

		ColorMap: texel(230, 200, 170, 255), MetallicRoughnessMap: texel(90, 200, 150, 255), EmissiveMap: texel(200, 120, 160, 255),
		SpecularMap: texel(200, 230, 150, 180), MatteMap: texel(40, 200, 220, 110), NormalMap: texel(140, 110, 240, 255),
		ClearcoatMap: texel(200, 50, 100, 255), ClearcoatRoughnessMap: texel(60, 190, 120, 255), ClearcoatNormalMap: texel(115, 150, 245, 255),
		SheenMap: texel(240, 200, 160, 90), SheenRoughnessMap: texel(70, 110, 240, 170),
		IridescenceMap: texel(190, 60, 110, 255), IridescenceThicknessMap: texel(30, 140, 220, 255), AnisotropyMap: texel(220, 170, 200, 255),
		DiffuseTransmissionMap: texel(30, 70, 220, 160), DiffuseTransmissionColorMap: texel(170, 220, 130, 60), ThicknessMap: texel(220, 110, 40, 255),
	}
	m.NormalMap.Strength = 1.4
	m.ClearcoatNormalMap.Strength = 0.6
	return m
}

// angles are pairs of directions to the eye and to the light: near the mirror angle, far
// from it, at a slant, and from behind.
var angles = [][2]vec{
	{{0.3, -0.4, 0.85}, {-0.35, 0.55, 0.8}},
	{{0.5, 0.2, 0.7}, {0.6, -0.5, 0.5}},
	{{-0.8, 0.4, 0.35}, {0.75, -0.3, 0.45}},
	{{0.2, 0.4, 0.8}, {0.3, -0.3, -0.7}},
}

const tolerance = 0.006

func wanted(m *pr.Material, angle [2]vec) vec {
	spec, v := modelOf(m), angle[0].Normalize()
	return spec.reflected(v, angle[1].Normalize()).Add(spec.emitted(v))
}

// checkLit compares a material under one light with the specification, at each angle.
func checkLit(t *testing.T, simd string, a pr.Appearance, like *pr.Material) {
	t.Helper()
	s := newStage(t, angles[0][0])
	s.config.SIMD = simd
	s.add(sheet(0), a)
	for _, angle := range angles {
		s.lookFrom(angle[0])
		s.View.Lights = []pr.Light{sun(angle[1])}
		if got, want := s.radiance(), wanted(like, angle); !near(got, want, tolerance) {
			t.Errorf("from %v, lit from %v, it is %.5f, want %.5f", angle[0], angle[1], got, want)
		}
	}
}

func TestEveryLayerOnEveryTier(t *testing.T) {
	m := everyLayer()
	for _, tier := range []vir.Tier{vir.None, vir.NEON, vir.AVX2, vir.AVX512} {
		if tier.Supported() {
			t.Run(tier.String(), func(t *testing.T) { checkLit(t, tier.String(), pr.Appearance{Material: &m}, &m) })
		}
	}
}

// testedElsewhere names the fields of pr.Material that everyLayer leaves zero.
var testedElsewhere = []string{
	"Name", "Model", "Shininess", "IOR", "Transmission", "TransmissionMap", "Dispersion", "AlphaMap", "BumpMap", "OcclusionMap",
}

// This is what makes the test above one of each input: if the renderer ignored any of
// them, its result would be out by well over the tolerance.
func TestEveryInputShowsInTheResult(t *testing.T) {
	whole := everyLayer()
	for field := range reflect.TypeFor[pr.Material]().Fields() {
		if slices.Contains(testedElsewhere, field.Name) {
			continue
		}
		without := whole
		reflect.ValueOf(&without).Elem().FieldByIndex(field.Index).SetZero()
		differs := func(angle [2]vec) bool { return !near(wanted(&without, angle), wanted(&whole, angle), 2.5*tolerance) }
		if !slices.ContainsFunc(angles, differs) {
			t.Errorf("no test would notice if %s were ignored", field.Name)
		}
	}
}

// A material with few inputs has code of its own, with constants for the rest.
func TestEachLayerAlone(t *testing.T) {
	all := everyLayer()
	for name, m := range map[string]pr.Material{
		"dielectric":           {},
		"half metal":           {Metallic: 0.5},
		"index of refraction":  {IOR: 2.4},
		"specular colour":      {Specular: mgl32.Vec3{1.5, 0.1, 0.3}},
		"specular colour map":  {SpecularMap: all.SpecularMap},
		"specular strength":    {Matte: 0.8},
		"strength map":         {MatteMap: all.MatteMap},
		"specular-glossiness":  {Model: pr.SpecularGlossiness, Specular: all.Specular, SpecularMap: all.SpecularMap, Metallic: 1},
		"no specular at all":   {Model: pr.SpecularGlossiness},
		"coat over emission":   {Clearcoat: 1, ClearcoatRoughness: 0.3, Emissive: mgl32.Vec3{1, 2, 3}, NormalMap: all.NormalMap},
		"sheen":                {Sheen: all.Sheen, SheenRoughness: 0.5},
		"film on a dielectric": {Iridescence: 1},
		"film on a metal":      {Iridescence: 1, Metallic: 1, IridescenceThickness: 280},
		"anisotropy":           {Anisotropy: 0.7, Metallic: 1},
		"translucency":         {DiffuseTransmission: 0.4},
		"glass":                {Transmission: 0.8, TransmissionMap: all.ClearcoatMap, DiffuseTransmission: 0.5},
	} {
		m.Color = all.Color
		m.Roughness = 0.35
		t.Run(name, func(t *testing.T) { checkLit(t, "", pr.Appearance{Material: &m}, &m) })
	}
}

func TestLiveValuesTurnLayersOn(t *testing.T) {
	m := everyLayer()
	first := m
	first.Sheen = mgl32.Vec3{}
	first.Clearcoat = 0
	checkLit(t, "", pr.Appearance{Material: &first, LiveMaterial: pr.NewFlux([]pr.Material{m})}, &m)
}

func TestPhong(t *testing.T) {
	m := pr.Material{Model: pr.Phong, Color: mgl32.Vec4{0.2, 0.4, 0.6, 1}, Specular: mgl32.Vec3{0.9, 0.5, 0.1}, Shininess: 90}
	m.SpecularMap = texel(200, 150, 250, 255)
	v, l := angles[0][0].Normalize(), angles[0][1].Normalize()
	s := newStage(t, v)
	s.View.Lights = []pr.Light{sun(l)}
	s.add(sheet(0), pr.Appearance{Material: &m})
	highlight := tinted(m.Specular, m.SpecularMap).Mul(math.Pow(v.Add(l).Normalize()[2], 90))
	if got, want := s.radiance(), widen(m.Color.Vec3()).Add(highlight).Mul(l[2]/math.Pi); !near(got, want, tolerance) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOcclusionAndAlphaMaps(t *testing.T) {
	m := pr.Material{Color: mgl32.Vec4{1, 1, 1, 0.8}, OcclusionMap: texel(102, 0, 0, 255)}
	m.OcclusionMap.Strength = 0.5
	for opacity, alphaMap := range map[float64]pr.Map{0.2: texel(153, 0, 0, 51), 0.6: texel(153, 0, 0, 255)} {
		m.AlphaMap = alphaMap
		s := newStage(t, angles[0][0])
		s.View.Ambient = mgl32.Vec3{1, 2, 3}
		s.add(sheet(0), pr.Appearance{Material: &m, Alpha: pr.AlphaBlend})
		if got, want := s.radiance(), (vec{1, 2, 3}).Mul(0.7*0.8*opacity); !near(got, want, tolerance) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestLinesAndPointsShowEmission(t *testing.T) {
	m := pr.Material{Color: mgl32.Vec4{0.1, 0.2, 0.3, 1}, Emissive: mgl32.Vec3{2, 0, 1}}
	for _, g := range []pr.Geometry{
		{Prim: pr.Lines, Coords: []mgl32.Vec3{{-1, 0, 0}, {1, 0, 0}}},
		{Prim: pr.Points, Coords: []mgl32.Vec3{{}}},
	} {
		s := newStage(t, angles[0][0])
		s.add(g, pr.Appearance{Material: &m, LineWidth: 3, PointSize: 3})
		if got, want := s.radiance(), (vec{2.1, 0.2, 1.3}); !near(got, want, tolerance) {
			t.Errorf("primitive %d is %v, want %v", g.Prim, got, want)
		}
	}
}

func TestAnisotropyWithoutTangentsIsRound(t *testing.T) {
	m := pr.Material{Color: mgl32.Vec4{1, 1, 1, 1}, Metallic: 1, Roughness: 0.4}
	want := wanted(&m, angles[0])
	m.Anisotropy = 1
	g := sheet(0)
	g.UV[0] = nil
	s := newStage(t, angles[0][0])
	s.View.Lights = []pr.Light{sun(angles[0][1])}
	s.add(g, pr.Appearance{Material: &m})
	if got := s.radiance(); !near(got, want, tolerance) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALeafIsLitFromBehindDespiteItsOwnShadow(t *testing.T) {
	m := pr.Material{Color: mgl32.Vec4{1, 1, 1, 1}, Roughness: 1, DiffuseTransmission: 1}
	angle := angles[3]
	s := newStage(t, angle[0])
	s.config.ShadowSize = 256
	s.View.Lights = []pr.Light{sun(angle[1])}
	s.View.Lights[0].Shadows = true
	s.add(sheet(0), pr.Appearance{Material: &m, Cull: pr.CullNone})
	if got, want := s.radiance(), wanted(&m, angle); !near(got, want, 0.02) {
		t.Errorf("got %v, want %v", got, want)
	}
	s.add(sheet(-3), pr.Appearance{Cull: pr.CullNone})
	if got := s.radiance(); !near(got, vec{}, 0) {
		t.Errorf("in another's shadow it is %v", got)
	}
}

func TestPfmanLightsTheWholeMaterial(t *testing.T) {
	m := everyLayer()
	checkLit(t, "", pr.Appearance{Material: &m, Shader: surface(`surface s() { px_rc_co = material_light(); }`)}, &m)
}

func TestPfmanSetsInputs(t *testing.T) {
	like := pr.Material{
		Color: mgl32.Vec4{0.5, 0.5, 0.5, 1}, Roughness: 0.4, Clearcoat: 0.5, ClearcoatRoughness: 0.3, Sheen: mgl32.Vec3{0.2, 0.4, 0.6},
		SheenRoughness: 0.6, Iridescence: 0.5, IridescenceThickness: 300, Anisotropy: 0.6, AnisotropyRotation: 90, DiffuseTransmission: 0.3,
	}
	checkLit(t, "", pr.Appearance{Shader: surface(`surface s() {
		px_material_color /= 2;
		px_material_roughness = 0.4;
		px_material_clearcoat = 0.5;
		px_material_clearcoat_roughness = 0.3;
		px_material_sheen = vec3(0.2, 0.4, 0.6);
		px_material_sheen_roughness = 0.6;
		px_material_iridescence = 0.5;
		px_material_iridescence_thickness = 300;
		px_material_anisotropy = 0.6;
		px_material_anisotropy_direction = vec3(0, 2, 0);
		px_material_diffuse_transmission = 0.3;
		if (px_distance > 1) px_rc_co = material_light();
	}`)}, &like)
}

// Under a smooth sky, the few looks into the filtered panorama must come close to the
// integral of the BRDF. The materials are such that little light bounces twice.
func TestEnvironmentIsTheIntegralOfTheBRDF(t *testing.T) {
	sky := func(d vec) vec { return vec{1 + 0.8*d[0], 1 + 0.8*d[1], 1 + 0.8*d[2]} }
	environment := pr.Environment{Panorama: panorama(sky)}
	dark, grey := mgl32.Vec4{0.05, 0.05, 0.05, 1}, mgl32.Vec4{0.4, 0.3, 0.2, 1}
	for name, m := range map[string]pr.Material{
		"paint":        {Color: grey, Roughness: 0.5},
		"metal":        {Color: grey, Roughness: 0.4, Metallic: 1},
		"rough metal":  {Color: dark, Roughness: 0.8, Metallic: 1},
		"half metal":   {Color: grey, Roughness: 0.4, Metallic: 0.5},
		"coat":         {Color: dark, Matte: 1, Roughness: 1, Clearcoat: 1, ClearcoatRoughness: 0.35},
		"sheen":        {Color: dark, Matte: 1, Roughness: 1, Sheen: mgl32.Vec3{1, 1, 1}, SheenRoughness: 0.6},
		"film":         {Color: dark, Roughness: 0.35, Iridescence: 1, IridescenceIOR: 2},
		"brushed":      {Color: dark, Roughness: 0.35, Metallic: 1, Anisotropy: 0.6, AnisotropyRotation: 30},
		"translucency": {Color: grey, Roughness: 0.5, DiffuseTransmission: 0.6},
	} {
		for _, angle := range angles[:2] {
			t.Run(fmt.Sprint(name, angle[0]), func(t *testing.T) {
				v, spec := angle[0].Normalize(), modelOf(&m)
				s := newStage(t, v)
				s.View.Environment = environment
				s.add(sheet(0), pr.Appearance{Material: &m})
				reflected := spec.reflected
				if m.Sheen != (mgl32.Vec3{}) { // without the costly albedo at each light
					passed := 1 - sheenAlbedo(0.36, v[2])
					reflected = func(v, l vec) vec {
						return spec.base(v, l).Mul(passed).Add(spec.sheen.Mul(charlie(0.36, spec.normal, v, l)))
					}
				}
				want := overSphere(40, func(l vec) vec { return times(reflected(v, l), sky(l)) })
				if got := s.radiance(); !near(got, want, 0.1) {
					t.Errorf("got %.4f, want %.4f", got, want)
				}
			})
		}
	}
}

func TestWhiteLosesNoLight(t *testing.T) {
	furnace := pr.Environment{Panorama: panorama(func(vec) vec { return vec{1, 1, 1} })}
	for name, m := range map[string]pr.Material{
		"rough metal":  {Metallic: 1, Roughness: 1},
		"half metal":   {Metallic: 0.5, Roughness: 0.6},
		"brushed":      {Metallic: 1, Roughness: 0.3, Anisotropy: 0.9},
		"layers":       {Roughness: 0.5, Clearcoat: 1, ClearcoatRoughness: 0.4, Sheen: mgl32.Vec3{1, 1, 1}, SheenRoughness: 0.3},
		"translucency": {Roughness: 0.5, DiffuseTransmission: 0.5},
	} {
		m.Color = mgl32.Vec4{1, 1, 1, 1}
		s := newStage(t, angles[2][0])
		s.View.Environment = furnace
		s.add(sheet(0), pr.Appearance{Material: &m})
		if got := s.radiance(); !near(got, vec{1, 1, 1}, 0.003) {
			t.Errorf("%s is %v", name, got)
		}
	}
}
