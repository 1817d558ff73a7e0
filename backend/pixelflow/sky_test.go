package pixelflow

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/internal/air"
	"github.com/reprise3d/reprise/pr"
)

// radianceAlong returns the light that s shows in one direction from an eye.
func (s *stage) radianceAlong(c Config, eye, way mgl64.Vec3) mgl32.Vec4 {
	s.outputs = pr.OutputRadiance
	s.View.Camera = pr.LookAt(eye, eye.Add(way), pr.Perspective(1, 1, 1, 1e8))
	return s.draw(c).Radiance[len(s.draw(c).Radiance)/2]
}

// sideways is a globe on which up, at the origin, is +X.
var sideways = pr.Globe{Center: mgl64.Vec3{-air.EarthRadius, 0, 0}, Radius: air.EarthRadius}

func TestAirColoursTheSkyAsItsModelSays(t *testing.T) {
	s := flatStage(t, 3, 3)
	s.View.Globe = sideways
	for _, c := range []struct{ height, sun, direction float64 }{{10, 0.7, 0.4}, {10, 0.03, 0.05}, {2000, 0.5, -0.3}, {4e5, 0.5, -0.6}} {
		s.View.Sky = &pr.Sky{Air: pr.Air{ToSun: mgl64.Vec3{c.sun, math.Sqrt(1 - c.sun*c.sun), 0}, Ground: mgl32.Vec3{0.25, 0.25, 0}}}
		a := air.New(air.EarthRadius, c.height, c.sun, 0, air.Color{0.25, 0.25, 0})
		ring := a.Ring(c.direction, c.direction < a.Horizon())
		// Ray 4 of a ring is 60° round from the sun.
		level := math.Sqrt(1 - c.direction*c.direction)
		way, want := mgl64.Vec3{c.direction, level / 2, level * math.Sqrt(3) / 2}, a.Radiance(&ring, c.direction, 4)
		for _, tier := range tiers() {
			got := s.radianceAlong(Config{SIMD: tier}, mgl64.Vec3{c.height, 0, 0}, way)
			for k := range want {
				if math.Abs(float64(got[k])/want[k]-1) > 0.05 {
					t.Errorf("%+v, %s: the sky is %v, want %v", c, tier, got, want)
					break
				}
			}
		}
	}
}

func TestAirDimsASurfaceByItsDistance(t *testing.T) {
	// What a surface gains by being white rather than black is what the air lets through.
	passed := func(g pr.Globe, eye, way mgl64.Vec3, distance float64, fog pr.Toggle) float64 {
		var green [2]float32
		for i := range green {
			s := flatStage(t, 3, 3)
			s.View.Globe = g
			s.View.Sky = &pr.Sky{Air: pr.Air{ToSun: mgl64.Vec3{1, 0, 1}, Visibility: 20e3}}
			look := plain(0, float32(i), 0, 1)
			look.Fog = fog
			m := mgl64.Translate3D(eye.Add(way.Mul(distance)).Elem()).Mul4(pr.LookAt(mgl64.Vec3{}, way, pr.Frustum{}).Axes.Mat4())
			s.Add(pr.Item{GeoSet: s.geoSet(rectangle(-1e4, -1e4, 1e4, 1e4, 0), look), Matrix: &m})
			green[i] = s.radianceAlong(Config{}, eye, way)[1]
		}
		return float64(green[1] - green[0])
	}
	a, north := air.New(0, 0, 1, 20e3, air.Color{}), mgl64.Vec3{0, 1, 0}
	for name, c := range map[string][2]float64{
		"level":       {passed(pr.Globe{}, mgl64.Vec3{}, north, 2e3, pr.On), math.Pow(0.05, 0.1)},
		"without fog": {passed(pr.Globe{}, mgl64.Vec3{}, north, 2e3, pr.Off), 1},
		"from orbit": {
			passed(sideways, mgl64.Vec3{4e5, 0, 0}, mgl64.Vec3{-1, 0, 0}, 4e5, pr.On),
			math.Exp(-air.Molecules[1]*air.MoleculeHeight - a.Haze*a.HazeHeight),
		},
	} {
		if math.Abs(c[0]-c[1]) > 0.01 {
			t.Errorf("%s: %g of the light passes, want %g", name, c[0], c[1])
		}
	}
}

func TestRampsAndFogLayersFollowTheGlobe(t *testing.T) {
	s := flatStage(t, 3, 3)
	red, green, blue := mgl32.Vec3{1, 0, 0}, mgl32.Vec3{0, 1, 0}, mgl32.Vec3{0, 0, 1}
	s.View.Globe = sideways
	s.View.Sky = &pr.Sky{Top: blue, Bottom: red, Horizon: red, HorizonAngle: 45, GroundFar: green, GroundNear: green}
	expect := func(height, degrees float64, want mgl32.Vec3) {
		t.Helper()
		sin, cos := math.Sincos(mgl64.DegToRad(degrees))
		if got := s.radianceAlong(Config{}, mgl64.Vec3{height, 0, 0}, mgl64.Vec3{sin, cos, 0}).Vec3(); got.Sub(want).Len() > 0.01 {
			t.Errorf("from %g m at %g°, got %v, want %v", height, degrees, got, want)
		}
	}
	// From one radius up, the horizon is 60° below level.
	expect(air.EarthRadius, 90, blue)
	expect(air.EarthRadius, -59, red)
	expect(air.EarthRadius, -61, green)

	s.View.Fog.Cloud = pr.FogLayer{Bottom: 1000, Top: 1100, Density: math.Ln2 / 100, Color: red}
	expect(10, 90, mgl32.Vec3{0.5, 0, 0.5})
	expect(2000, 90, blue)
}
