package demo

import (
	"cmp"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Weather is what [World.Dress] can change.
type Weather struct {
	// Hour is the time of day, as for [pf.EarthSky]. Zero means [World.Hour].
	Hour float64
	// Visibility is the distance at which haze hides 95% of a surface: 32 km.
	Visibility float64
}

// air is all that follows the time of day.
type air struct {
	sky    pf.EarthSky
	params []pr.Param // of the atmosphere function
	// The lake mirrors the sky, and the windows and lamps are lit by night.
	horizon, zenith *pr.Flux[float32]
	glass           *pr.Flux[pr.Material]
	lamps           []*pf.Switch
}

func newAir() air {
	puffs := picture(256, 256, pr.Sampler{}, func(u, v float64) (rgb, float64) {
		sum := 0.0
		for n := 8; n <= 128; n *= 2 {
			sum += noise(float64(n)*u+float64(n)/3, float64(n)*v, n) * 4.13 / float64(n)
		}
		return rgb{1, 1, 1}.Mul(float32(sum)), 1
	})
	return air{
		horizon: pr.NewFlux([]float32{0.6, 0.7, 0.8}), zenith: pr.NewFlux([]float32{0.15, 0.3, 0.6}),
		glass: pr.NewFlux([]pr.Material{{Color: mgl32.Vec4{0.02, 0.035, 0.06, 1}, Roughness: 0.25}}),
		params: []pr.Param{
			param("cloud", 0, 0, 0), param("sunlight", 0, 0, 0), param("sun", 0, 0, 0),
			param("density", 0), param("stars", 0), {Name: "puffs", Texture: puffs},
		},
	}
}

func (a *air) lake() pf.Node {
	var k kit
	k.patch(pr.NewGeoState(pr.Appearance{Shader: must(assets.Shader("water")), CastShadows: pr.Off, Params: []pr.Param{
		{Name: "horizon", Live: a.horizon}, {Name: "zenith", Live: a.zenith}, param("wavelength", 9), param("steepness", 0.03), param("deep", 0.012, 0.07, 0.1),
	}}), 300, -58, 600, 460)
	return pf.NewSCS(place(0, 0, waterLevel), k.geode())
}

// byNight returns a node that shows its children only after dusk.
func (a *air) byNight(children ...pf.Node) pf.Node {
	s := pf.NewSwitch(children...)
	a.lamps = append(a.lamps, s)
	return s
}

// Dress gives c the world's sky, haze and light in place of its own, and sets the lamps and
// the lake to match. Call it for each frame.
func (w *World) Dress(c *pf.Channel, weather Weather) {
	a := &w.air
	a.sky = pf.EarthSky{Hour: cmp.Or(weather.Hour, w.Hour(), 24), NoonHeight: 52, Shadows: true, ShadowRange: 700}
	a.sky.Scattering, a.sky.Visibility = true, cmp.Or(weather.Visibility, 32000)
	sky, sun := a.sky.Sky(), a.sky.Sun()
	night := ramp(-sun.Direction[2], 0.14, -0.06)

	// Light from overhead stands for the sky by day and the moon by night.
	fill := pr.Light{Color: blend(rgb{0.55, 0.7, 1}, rgb{0.4, 0.55, 1}, night), Intensity: float32(0.6 - 0.38*night), Direction: mgl64.Vec3{-0.3, 0.4, -1}}
	c.EarthSky, c.Lights = &a.sky, append(c.Lights[:0], fill)

	sunlight := sun.Color.Mul(sun.Intensity / 2.7)
	for i, v := range [...]rgb{
		blend(sky.Horizon, sunlight, 0.3*(1-night)).Mul(1.1), sunlight, precision.Narrow(sun.Direction.Mul(-1)),
		{float32(3 / a.sky.Visibility)}, {float32(ramp(-sun.Direction[2], -0.1, -0.25))},
	} {
		copy(a.params[i].Value, v[:])
	}
	c.Atmosphere = pr.Effect{Shader: must(shaders().Shader("air")), Params: a.params}

	horizon := blend(sky.Horizon, sky.Bottom, 0.45)
	a.horizon.Update(func(v []float32) { copy(v, horizon[:]) })
	a.zenith.Update(func(v []float32) { copy(v, sky.Top[:]) })
	a.glass.Update(func(m []pr.Material) { m[0].Emissive = rgb{1, 0.6, 0.22}.Mul(float32(night)) })
	for _, s := range a.lamps {
		if s.Select(pf.SwitchOff); night > 0.3 {
			s.Select(pf.SwitchAll)
		}
	}
}
