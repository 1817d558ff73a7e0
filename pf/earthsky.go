package pf

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// An EarthSky is the outdoors at some time of day. It gives a [Channel] its sky
// and a sun, and adds the sky's light to the ambient. It also colours whichever
// of the channel's fog, ground fog and cloud layer have no colour of their own.
// The zero EarthSky is a clear noon, with north along +Y.
type EarthSky struct {
	// Hour is the time of day: the sun rises in the east at 6 and sets at 18.
	// Zero means noon, so midnight is 24.
	Hour float64
	// NoonHeight is the sun's angle above the southern horizon at noon: 60°.
	NoonHeight float64
	// ToSun, if set, is the direction of the sun in the world, in place of Hour and
	// NoonHeight. On a channel's Globe, the daylight follows its height at the eye.
	ToSun mgl64.Vec3
	// Day holds the colours in full daylight: a blue sky over green land.
	Day pr.Sky
	// Shadows makes the sun cast shadows, as far from the eye as ShadowRange if that is set.
	Shadows     bool
	ShadowRange float64

	// Scattering works out the sky, the sunlight and the ambient light from how the air scatters
	// light, and puts haze before what is far away; see [pr.Air]. Of Day, it uses only
	// GroundNear, as the ground's reflectance. World units must be metres.
	Scattering bool
	// Visibility is the distance at which that haze hides 95% of a surface: 80 km.
	Visibility float64

	// These are of the eye, in the copy that a view is lit by. A zero up means +Z.
	up             mgl64.Vec3
	height, radius float64
}

var clearDay = pr.Sky{
	Top: mgl32.Vec3{0.07, 0.2, 0.62}, Bottom: mgl32.Vec3{0.28, 0.48, 0.85}, Horizon: mgl32.Vec3{0.66, 0.76, 0.88}, HorizonAngle: 12,
	GroundFar: mgl32.Vec3{0.26, 0.32, 0.25}, GroundNear: mgl32.Vec3{0.09, 0.14, 0.05},
}

// What daylight is multiplied by at night, and when the sun is low.
var (
	nightTint = mgl32.Vec3{0.014, 0.019, 0.038}
	duskTint  = mgl32.Vec3{1, 0.42, 0.16}
	white     = mgl32.Vec3{1, 1, 1}
)

// toSun returns the unit vector toward the sun.
func (e *EarthSky) toSun() mgl64.Vec3 {
	if e.ToSun != (mgl64.Vec3{}) {
		return e.ToSun.Normalize()
	}
	sinHour, cosHour := math.Sincos((cmp.Or(e.Hour, 12) - 12) * math.Pi / 12)
	sinNoon, cosNoon := math.Sincos(mgl64.DegToRad(cmp.Or(e.NoonHeight, 60)))
	return mgl64.Vec3{-sinHour, -cosHour * cosNoon, cosHour * sinNoon}
}

// sunHeight returns the sine of the sun's angle above level.
func (e *EarthSky) sunHeight() float64 { return e.toSun().Dot(cmp.Or(e.up, mgl64.Vec3{0, 0, 1})) }

// Sun returns the sun as a light, which reddens and fades as it sets.
func (e *EarthSky) Sun() pr.Light {
	sun := pr.Light{Direction: e.toSun().Mul(-1), Shadows: e.Shadows, Range: e.ShadowRange}
	if e.Scattering {
		sun.Color, sun.Intensity = e.scatteredSun()
		return sun
	}
	height := e.sunHeight()
	sun.Color = mix(duskTint, white, ramp(height, 0, 0.4))
	sun.Intensity = 0.85 * math.Pi * ramp(height, -0.02, 0.15)
	return sun
}

// daylight returns what the colours of the day are multiplied by.
func (e *EarthSky) daylight() mgl32.Vec3 {
	level := ramp(e.sunHeight(), -0.25, 0.25)
	return mix(nightTint, white, level*level)
}

// Sky returns the colours of the sky and the ground at e's hour. With Scattering it has
// Air, and its colours are the means of that, for whatever should match the sky.
func (e *EarthSky) Sky() pr.Sky {
	if e.Scattering {
		return e.scatteredSky()
	}
	s := cmp.Or(e.Day, clearDay)
	light := e.daylight()
	height := e.sunHeight()
	glow := ramp(height, -0.25, 0) * (1 - ramp(height, 0, 0.3))
	s.Top = tint(s.Top, light)
	s.GroundFar = tint(s.GroundFar, light)
	s.GroundNear = tint(s.GroundNear, light)
	s.Bottom = mix(tint(s.Bottom, light), duskTint.Mul(0.5), 0.25*glow)
	s.Horizon = mix(tint(s.Horizon, light), duskTint, 0.8*glow)
	return s
}

// apply adds e to v, with room to keep the sky in.
func (e *EarthSky) apply(v *pr.View, room *pr.Sky) {
	local := *e
	local.up = v.Globe.Up(v.Camera.Eye)
	local.height = v.Globe.Height(v.Camera.Eye)
	local.radius = v.Globe.Radius
	e = &local
	*room = e.Sky()
	v.Sky = room
	light := e.daylight()
	if e.Scattering {
		v.Ambient = v.Ambient.Add(e.scatteredAmbient())
	} else {
		thinAir(room, v.Globe, v.Camera.Eye)
		v.Ambient = v.Ambient.Add(tint(mgl32.Vec3{0.2, 0.23, 0.3}, light))
	}
	if sun := e.Sun(); sun.Intensity > 0 {
		v.Lights = append(v.Lights, sun)
	}
	f := &v.Fog
	f.Color = cmp.Or(f.Color, room.Horizon)
	f.Ground.Color = cmp.Or(f.Ground.Color, room.Horizon)
	f.Cloud.Color = cmp.Or(f.Cloud.Color, light.Mul(0.8))
}

// thinAir changes a sky as it is seen from the ground to that seen from an eye above a
// globe. As the air above thins, the blue gives way to black, and the glow at the
// horizon narrows to the edge of the atmosphere.
func thinAir(s *pr.Sky, globe pr.Globe, eye mgl64.Vec3) {
	const (
		fadeHeight = 15e3 // over which the sky darkens by a factor of e
		glowHeight = 60e3 // of the air that is seen to glow from outside
	)
	height := globe.Height(eye)
	if globe.Radius == 0 || height <= 0 {
		return
	}
	left := float32(math.Exp(-height / fadeHeight))
	s.Horizon = mix(s.Bottom, s.Horizon, 0.4+0.6*left)
	s.Top = s.Top.Mul(left * left)
	s.Bottom = s.Bottom.Mul(left)
	toHorizon := math.Sqrt(height * (height + 2*globe.Radius))
	s.HorizonAngle = min(s.HorizonAngle, mgl64.RadToDeg(glowHeight/toHorizon))
}

// ramp rises smoothly from 0 to 1 as x goes from lo to hi.
func ramp(x, lo, hi float64) float32 {
	t := mgl64.Clamp((x-lo)/(hi-lo), 0, 1)
	return float32(t * t * (3 - 2*t))
}

func mix(a, b mgl32.Vec3, t float32) mgl32.Vec3 { return a.Mul(1 - t).Add(b.Mul(t)) }

func tint(a, b mgl32.Vec3) mgl32.Vec3 { return mgl32.Vec3{a[0] * b[0], a[1] * b[1], a[2] * b[2]} }
