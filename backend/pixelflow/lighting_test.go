package pixelflow

import (
	"image/color"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// level returns a square at height z that faces up.
func level(half, z float32) pr.Geometry {
	return pr.Geometry{
		Prim: pr.Quads, Coords: []mgl32.Vec3{{-half, -half, z}, {half, -half, z}, {half, half, z}, {-half, half, z}},
		UV: [2][]mgl32.Vec2{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}},
	}
}

func matte() pr.Appearance {
	return pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}}
}

// floorPoint returns the point at height 0 that the centre of pixel i sees.
func (s *stage) floorPoint(i int) mgl64.Vec3 {
	x, y := (float64(i%s.size.X)+0.5)/float64(s.size.X), (float64(i/s.size.X)+0.5)/float64(s.size.Y)
	from, to := s.View.Camera.Point(x, y, 1), s.View.Camera.Point(x, y, 2)
	return from.Add(to.Sub(from).Mul(from[2] / (from[2] - to[2])))
}

// A square of half-side 1 at height 2, out of view and with its left half cut
// away, shadows the floor. Away from the outline, which is worked out from the
// light's rays, the floor is either fully lit or fully dark.
func TestShadowOutline(t *testing.T) {
	for name, light := range map[string]pr.Light{
		"sun":       {Direction: mgl64.Vec3{0.5, 0.2, -1}, Intensity: 3},
		"low sun":   {Direction: mgl64.Vec3{1, 0, -0.9}, Intensity: 3},
		"spot":      {Kind: pr.SpotLight, Position: mgl64.Vec3{0, 1, 6}, Direction: mgl64.Vec3{0, -0.1, -1}, InnerCone: 40, OuterCone: 45, Intensity: 90},
		"wide spot": {Kind: pr.SpotLight, Position: mgl64.Vec3{0, 1, 6}, Direction: mgl64.Vec3{0, 0, -1}, OuterCone: 85, Intensity: 90},
		"point":     {Kind: pr.PointLight, Position: mgl64.Vec3{-1, 0.5, 3.5}, Range: 50, Intensity: 60},
	} {
		s, leaf := deepStage(t, 120, 90, mgl64.Vec3{1, -4, 4}, mgl64.Vec3{1, 0, 0}), matte()
		s.View.Camera.Frustum.Far, light.Color = 30, white
		s.View.Lights = []pr.Light{light}
		s.add(level(50, 0), matte())
		leaf.Alpha = pr.AlphaMask
		leaf.Material.ColorMap.Texture = makeTexture(t, 64, 1, pr.Sampler{WrapU: pr.Clamp}, func(x, _ int) color.NRGBA { return color.NRGBA{A: uint8(x / 32 * 255)} })
		s.Add(pr.Item{GeoSet: s.geoSet(level(1, 2), leaf), ShadowOnly: true})
		r := mustNew(t, Config{Samples: 4})
		open := s.drawWith(r)
		s.View.Lights[0].Shadows = true
		f, dark := s.drawWith(r), 0
		for i := range 120 * 90 {
			p, toLight := s.floorPoint(i), light.Direction.Mul(-1)
			if light.Kind != pr.DirectionalLight {
				toLight = light.Position.Sub(p)
			}
			p = p.Add(toLight.Mul(2 / toLight[2]))
			outside, want := max(math.Abs(p[0]-0.5)-0.5, math.Abs(p[1])-1), open.Pix[4*i]
			if outside < 0 {
				want, dark = 0, dark+1
			}
			const blur = 0.15 // under two pixels
			if got := f.Pix[4*i]; math.Abs(outside) > blur && (int(got) < int(want)-1 || int(got) > int(want)+1) {
				t.Fatalf("%s: pixel (%d, %d), %.2f from the outline, is %d, want %d", name, i%120, i/120, outside, got, want)
			}
		}
		if dark < 100 {
			t.Errorf("%s: only %d pixels are in shadow", name, dark)
		}
	}
}

func TestNoAcneOnCurvesOrAtGrazingAngles(t *testing.T) {
	for _, g := range []pr.Geometry{ball(48), level(300, 0)} {
		for _, light := range []pr.Light{
			{Direction: mgl64.Vec3{1, 0.3, -0.1}, Intensity: 3},
			{Direction: mgl64.Vec3{-1, 2, -2}, Intensity: 3},
			{Kind: pr.PointLight, Position: mgl64.Vec3{2, -2, 1}, Intensity: 20},
		} {
			s := deepStage(t, 100, 100, mgl64.Vec3{0, -2.5, 1}, mgl64.Vec3{})
			s.View.Camera.Frustum.Far, light.Color = 100, white
			s.View.Lights = []pr.Light{light}
			s.add(g, matte())
			open := s.draw(Config{})
			s.View.Lights[0].Shadows = true
			for i, got := range s.draw(Config{}).Pix {
				// Only where light grazes a facet may it differ.
				if want := open.Pix[i]; want > 80 && int(got) < int(want)-2 {
					t.Fatalf("%+v: pixel %d shadows itself, %d for %d", light, i/4, got, want)
				}
			}
		}
	}
}

func TestShadowTouchesItsCaster(t *testing.T) {
	s := deepStage(t, 100, 100, mgl64.Vec3{0, -2, 2}, mgl64.Vec3{})
	s.View.Camera.Frustum.Far = 20
	s.View.Lights = []pr.Light{{Color: white, Intensity: 3, Direction: mgl64.Vec3{0, -1, -1}, Shadows: true}}
	s.add(level(9, 0), matte())
	s.add(pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-1, 0, 0}, {1, 0, 0}, {1, 0, 1}, {-1, 0, 1}}}, matte())
	expect(t, s.draw(Config{}), 50, 51, 0, 0, 0) // a filter's width in front of the wall
}

func panoramaOf(t *testing.T, light func(d mgl32.Vec3) mgl32.Vec3) *pr.Panorama {
	pix := make([]mgl32.Vec3, 128*64)
	for i := range pix {
		pix[i] = light(mgl32.SphericalToCartesian(1, (float32(i/128)+0.5)*math.Pi/64, (1.5-(float32(i%128)+0.5)/64)*math.Pi))
	}
	p, err := pr.NewPanorama(128, 64, pix)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestWhiteFurnace(t *testing.T) {
	furnace := pr.Environment{Panorama: panoramaOf(t, func(mgl32.Vec3) mgl32.Vec3 { return white }), Intensity: 0.5, Visible: true}
	for _, metallic := range []float32{0, 1} {
		for _, roughness := range []float32{0, 0.3, 0.7, 1} {
			s := deepStage(t, 32, 32, mgl64.Vec3{0, -2.5, 0}, mgl64.Vec3{})
			s.View.Environment = furnace
			s.add(ball(24), pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{1, 1, 1, 1}, Metallic: metallic, Roughness: roughness}})
			f := s.draw(Config{})
			for i := 0; i < 32*32 && !t.Failed(); i++ {
				expect(t, f, i%32, i/32, 0.5, 0.5, 0.5)
			}
		}
	}
}

// Under light that is linear in the direction d, (1 + d) / 2, a mirror shows that
// for the reflected ray, and a matte surface (1 + 2n/3) / 2.
func TestEnvironmentIsSeenReflectedAndGathered(t *testing.T) {
	env := pr.Environment{Panorama: panoramaOf(t, func(d mgl32.Vec3) mgl32.Vec3 { return d.Add(white).Mul(0.5) }), Visible: true}
	s := deepStage(t, 1, 1, mgl64.Vec3{-0.48, -0.64, 0.6}, mgl64.Vec3{})
	s.View.Environment = env
	expect(t, s.draw(Config{}), 0, 0, 0.74, 0.82, 0.2)
	s.View.Environment.Heading = 90
	expect(t, s.draw(Config{}), 0, 0, 0.82, 0.26, 0.2)

	s.View.Environment = env
	s.add(level(1, 0), matte())
	expect(t, s.draw(Config{}), 0, 0, 0.5, 0.5, 5.0/6)
	s.Reset()
	s.add(level(1, 0), pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{1, 1, 1, 1}, Metallic: 1}})
	expect(t, s.draw(Config{}), 0, 0, 0.74, 0.82, 0.8)
}

func TestRegionsDropOnlyLightsThatMissThem(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 1)), deepStage(t, 256, 192, mgl64.Vec3{0, -9, 9}, mgl64.Vec3{})
	for i := range 100 {
		l := pr.Light{Kind: pr.PointLight, Color: mgl32.Vec3{1, 0, 0}, Intensity: 0.2, Range: 2, Position: mgl64.Vec3{6 * rng.NormFloat64(), 6 * rng.NormFloat64(), 0.7}}
		if i%2 == 0 {
			l.Kind, l.Range, l.Direction, l.OuterCone = pr.SpotLight, 0, mgl64.Vec3{rng.NormFloat64(), rng.NormFloat64(), -2}, 35
		}
		s.View.Lights = append(s.View.Lights, l)
	}
	s.add(level(99, 0), matte())
	f := s.draw(Config{})
	for i := 0; i < 256*192 && !t.Failed(); i += 7 {
		sum, p := 0.0, s.floorPoint(i)
		for _, l := range s.View.Lights {
			d := p.Sub(l.Position)
			share := max(0, 1-math.Pow(d.Len()/2, 4))
			if outer := math.Cos(mgl64.DegToRad(35)); l.Kind == pr.SpotLight {
				share = math.Pow(max(0, d.Normalize().Dot(l.Direction.Normalize())-outer)/(1-outer), 2)
			}
			sum += share * 0.2 / math.Pi * 0.7 / math.Pow(d.Len(), 3)
		}
		expect(t, f, i%256, i/256, sum, 0, 0)
	}
}
