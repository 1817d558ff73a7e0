package earth

import (
	"math"
	"time"

	"github.com/go-gl/mathgl/mgl64"
)

// ToSun returns the unit vector toward the sun at some moment, in the world. It is
// what [pf.EarthSky.ToSun] takes, and is the same everywhere on the Earth.
func (f *Frame) ToSun(t time.Time) mgl64.Vec3 { return f.inverse.Mul3x1(toSun(t)) }

// Sun returns the sun's compass bearing and its angle above level, in degrees, as seen
// from p at some moment. They are right to about 0.01° from 1950 to 2050. The air's
// refraction is left out.
func (p Place) Sun(t time.Time) (azimuth, elevation float64) {
	local := p.Axes().Transpose().Mul3x1(toSun(t))
	return compass(local), mgl64.RadToDeg(math.Asin(mgl64.Clamp(local[2], -1, 1)))
}

// toSun returns the sun's direction in Earth-centred coordinates, by the usual
// low-precision almanac formulas.
func toSun(t time.Time) mgl64.Vec3 {
	const j2000 = 946728000 // noon on 1 January 2000, in Unix seconds
	days := (float64(t.Unix()-j2000) + float64(t.Nanosecond())/1e9) / 86400

	// The sun's longitude along the ecliptic is that of a circular orbit, corrected
	// by the first two terms of the equation of the centre.
	anomaly := mgl64.DegToRad(357.528 + 0.9856003*days)
	longitude := 280.460 + 0.9856474*days + 1.915*math.Sin(anomaly) + 0.020*math.Sin(2*anomaly)
	sin, cos := math.Sincos(mgl64.DegToRad(longitude))

	// Tilting the ecliptic gives equatorial coordinates, in which the Earth has
	// turned by Greenwich's sidereal time.
	obliquity := mgl64.DegToRad(23.439 - 4e-7*days)
	sidereal := mgl64.DegToRad(280.46061837 + 360.98564736629*days)
	return mgl64.Rotate3DZ(-sidereal).Mul3(mgl64.Rotate3DX(obliquity)).Mul3x1(mgl64.Vec3{cos, sin, 0})
}
