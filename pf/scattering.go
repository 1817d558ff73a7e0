package pf

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/air"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// This file is the part of an EarthSky that Scattering turns on.

func (e *EarthSky) groundReflectance() mgl32.Vec3 { return cmp.Or(e.Day, clearDay).GroundNear }

func (e *EarthSky) air() air.Air {
	return air.New(e.radius, e.height, e.sunHeight(), e.Visibility, air.Color(precision.Widen(e.groundReflectance())))
}

func colorOf(c air.Color) mgl32.Vec3 { return precision.Narrow([3]float64(c)) }

// scatteredSun returns the colour and intensity of what the air leaves of the sun.
func (e *EarthSky) scatteredSun() (color mgl32.Vec3, intensity float32) {
	const faintest = 1e-3 // that is worth a light, and its shadows
	a := e.air()
	color = colorOf(a.Sun())
	intensity = max(color[0], color[1], color[2])
	if !(intensity > faintest) {
		return duskTint, 0
	}
	return color.Mul(1 / intensity), intensity
}

func (e *EarthSky) scatteredSky() pr.Sky {
	a := e.air()
	horizon := a.Horizon()
	return pr.Sky{
		Top:          colorOf(a.Mean(1)),
		Bottom:       colorOf(a.Mean(math.Sin(math.Asin(horizon) + clearDay.HorizonAngle*math.Pi/180))),
		Horizon:      colorOf(a.Mean(horizon)),
		HorizonAngle: clearDay.HorizonAngle,
		GroundFar:    colorOf(a.Mean(max(horizon-0.01, -1))),
		GroundNear:   colorOf(a.Mean(-1)),
		Air:          pr.Air{ToSun: e.toSun(), Visibility: e.Visibility, Ground: e.groundReflectance()},
	}
}

// scatteredAmbient returns the light of the sky, with that which grey surroundings reflect of
// the sky and the sun. Without the second, shadows would be as blue as the sky itself.
func (e *EarthSky) scatteredAmbient() mgl32.Vec3 {
	const skyShare, reflected = 0.8, 0.1
	a := e.air()
	sky := colorOf(a.Skylight())
	sun := colorOf(a.Sun()).Mul(float32(max(e.sunHeight(), 0) / math.Pi))
	return sky.Mul(skyShare).Add(sky.Add(sun).Mul(reflected))
}
