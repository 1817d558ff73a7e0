// Package air works out how the Earth's atmosphere scatters sunlight: the colour of the
// sun and of the sky, the light that the sky gives, and the haze before what is far away.
//
// The air is molecules, which scatter blue most (Rayleigh); haze, which scatters all colours
// alike and mostly forward (Mie); and a layer of ozone, which only absorbs. The first two thin
// out exponentially with height. Light that is scattered once is integrated along each ray.
// Light that is scattered more often is estimated, as a glow that is the same in all directions.
//
// Lengths are in metres. A direction is given by the sine of its angle above level.
package air

import (
	"math"
	"sync"
)

// A Color is linear red, green and blue.
type Color [3]float64

// EarthRadius is the radius that the air of a flat world is given.
const EarthRadius = 6371e3

// The standard atmosphere.
const (
	// MoleculeHeight is that over which the density of molecules falls by a factor of e.
	MoleculeHeight        = 8000
	hazeHeight            = 900
	top                   = 80e3 // above which there is no air to speak of
	ozoneBottom, ozoneTop = 10e3, 40e3
	ozoneThickness        = 20e3 // that it would have at its greatest density throughout
)

// The share of light that a metre takes away, where each is densest, at about 610, 550
// and 450 nm.
var (
	Molecules = Color{7e-6, 13.6e-6, 31e-6}
	ozone     = Color{2.1e-6, 1.9e-6, 0.1e-6}
)

const (
	defaultVisibility = 80e3
	// Anisotropy is the mean cosine of the angle by which haze turns the light in its forward lobe.
	Anisotropy = 0.76
	// hazeLobe is the share of what haze takes away that goes into that lobe. Most of the rest
	// is scattered evenly, which stands for light that haze has turned many times.
	hazeLobe, hazeEven = 0.55, 0.4
	// thickestHaze is the greatest optical depth of the haze straight up. Denser haze lies in a
	// shallower layer, as fog does, and so does not put out the sun.
	thickestHaze = 0.25
)

// What makes the result a picture, rather than a measurement.
const (
	// sunlight is the sun's irradiance above the air, where π would show a white surface as white.
	sunlight = 0.97 * math.Pi
	// skyGain brightens the sky against the ground. A picture that shows sunlit white as white
	// is exposed two stops less than a photograph, and would have a sky of navy blue. The gain
	// fades over gainHeight, since from above it would only hide the ground.
	skyGain, gainHeight = 2.5, 7000
	// saturation deepens the colours of the sky, as film and cameras do.
	saturation = 1.3
	// mostAdaptation is the most that twilight is brightened by, as the eye would.
	mostAdaptation = 60
)

// nightGlow is the light of the moon and stars, as it is added to that of the sun.
var nightGlow = Color{0.006, 0.0085, 0.016}

// An Air is the atmosphere as it is seen from one place at one time. Airs are comparable.
type Air struct {
	radius float64 // of the ground
	height float64 // of the eye
	sun    float64 // its direction at the eye
	ground Color   // the share of light that the ground reflects

	// Haze is the share of light that a metre of it takes away at the ground, and HazeHeight
	// that over which it thins by a factor of e.
	Haze, HazeHeight float64
	irradiance       float64 // of the sun above the air, as the eye has adapted
	gain             float64 // of scattered light
}

// New returns the air over a globe, or over a flat world if the radius is 0. Visibility is
// the distance along the ground at which the air hides 95% of a surface: 80 km if it is 0.
func New(radius, height, sun, visibility float64, ground Color) Air {
	const leastHeight, leastHaze = 2, 1e-6
	a := Air{radius: EarthRadius, height: leastHeight, sun: min(max(sun, -1), 1), ground: ground}
	if radius > 0 {
		a.radius = radius
	}
	if height > leastHeight {
		a.height = height
	}
	if !(visibility > 0) {
		visibility = defaultVisibility
	}
	a.Haze = max(-math.Log(0.05)/max(visibility, 1)-Molecules[1], leastHaze)
	a.HazeHeight = min(hazeHeight, thickestHaze/a.Haze)

	a.gain = 1 + (skyGain-1)*math.Exp(-a.height/gainHeight)

	// Twilight fades by a factor of e for each degree or so. The eye makes up for a part of
	// that, unless it is high enough to see the day beyond.
	const adaptationStart, adaptationRate, adaptationHeight = 0.12, 16, 30e3
	adaptation := min(math.Exp(adaptationRate*max(adaptationStart-a.sun, 0)), mostAdaptation)
	a.irradiance = sunlight * (1 + (adaptation-1)*math.Exp(-a.height/adaptationHeight))
	return a
}

// Radius returns that of the ground.
func (a *Air) Radius() float64 { return a.radius }

// SunDirection returns the direction of the sun.
func (a *Air) SunDirection() float64 { return a.sun }

// InHaze reports whether there is haze to speak of above the eye.
func (a *Air) InHaze() bool { return a.height < 10*a.HazeHeight }

// Horizon returns the direction of the horizon.
func (a *Air) Horizon() float64 { return a.grazing(a.height, 0) }

// Edge returns the highest direction in which there is any air.
func (a *Air) Edge() float64 {
	if a.height <= top {
		return 1
	}
	return a.grazing(a.height, top)
}

// grazing returns the direction from one height of the ray that just touches a lower one.
func (a *Air) grazing(from, to float64) float64 {
	return -math.Sqrt((from-to)*(2*a.radius+from+to)) / (a.radius + from)
}

// Sun returns the sun's irradiance at the eye, on a surface that faces it. From above the
// air it is that which lights the ground in view, even if the globe hides the sun.
func (a *Air) Sun() Color {
	c := a.sunlightAt(a.height, a.sun)
	inSpace := min(max(a.height/top-1, 0), 1)
	for k := range c {
		c[k] = a.irradiance * (c[k] + inSpace*(1-c[k]))
	}
	return c
}

// sunlightAt returns the share of the sun's light that reaches a height, from a direction.
func (a *Air) sunlightAt(height, sun float64) (c Color) {
	// The ground hides the sun's disc bit by bit. Its width is doubled here, to smooth the
	// edge of the Earth's shadow between the points at which that is sampled.
	const sunWidth = 0.02
	risen := min((sun-a.grazing(height, 0))/sunWidth+0.5, 1)
	if risen <= 0 {
		return c
	}
	molecules := a.column(height, sun, MoleculeHeight)
	haze := a.Haze * a.column(height, sun, a.HazeHeight)
	crossed := a.ozoneColumn(height, sun)
	for k := range c {
		c[k] = risen * math.Exp(-Molecules[k]*molecules-haze-ozone[k]*crossed)
	}
	return c
}

// column returns the amount of a gas along a ray to space, in metres at its density on the ground.
//
// If its density is exp(-h/H), a ray that rises steeply meets H exp(-h/H) / μ. A level ray rises
// only as the ground curves away, and meets H exp(-h/H) / sqrt(2H / πR). Adding the squares
// of those two slopes joins the cases, to within about 15% of Chapman's function. A falling
// ray meets twice what a level one would from its lowest point, less what lies behind it.
func (a *Air) column(height, direction, scale float64) float64 {
	level := LevelSlope2(scale, a.radius)
	rising := scale * math.Exp(-height/scale) / math.Sqrt(direction*direction+level)
	if direction >= 0 {
		return rising
	}
	return 2*scale*math.Exp(-a.lowest(height, direction)/scale)/math.Sqrt(level) - rising
}

// LevelSlope2 returns the square of the slope at which a ray over flat ground would meet as
// much of a gas as a level ray does over a globe.
func LevelSlope2(scale, radius float64) float64 { return 2 * scale / (math.Pi * radius) }

// ozoneColumn is column for the ozone. A rising ray crosses the part of the layer that is
// above it, at the slope that it has gained by the middle of that part.
func (a *Air) ozoneColumn(height, direction float64) float64 {
	rising := func(height, direction float64) float64 {
		from := min(max(height, ozoneBottom), ozoneTop)
		climb := max((from+ozoneTop)/2-height, 1)
		return ozoneThickness * (ozoneTop - from) / (ozoneTop - ozoneBottom) / math.Sqrt(direction*direction+2*climb/a.radius)
	}
	if direction >= 0 {
		return rising(height, direction)
	}
	return 2*rising(a.lowest(height, direction), 0) - rising(height, direction)
}

// lowest returns the height of a falling ray where it is level, or 0 if it meets the ground.
func (a *Air) lowest(height, direction float64) float64 {
	return max((a.radius+height)*math.Sqrt(1-direction*direction)-a.radius, 0)
}

// The table of glows runs over these directions of the sun. Below the first it is night.
const (
	glowSteps          = 64
	glowLowest, glowTo = -0.3, 1.0
)

// glowDirection returns the direction of the sun at a share of the way through the table.
// Squaring the share puts most entries in twilight.
func glowDirection(share float64) float64 { return glowLowest + (glowTo-glowLowest)*share*share }

// glows holds, by the direction of the sun, the mean radiance of the light that has been
// scattered already, as a share of the sun's irradiance. That is the mean of the sky and the
// ground when lit by single scattering, and a share more for each further order.
var glows = sync.OnceValue(func() *[glowSteps + 1]Color {
	const furtherOrders, eyeHeight, rings = 1.6, 3000, 8
	table := new([glowSteps + 1]Color)
	for i := range table {
		a := New(0, eyeHeight, glowDirection(float64(i)/glowSteps), 0, Color{0.1, 0.1, 0.1})
		a.irradiance, a.gain = 1, 1
		for j := range rings {
			for k, v := range a.mean(2*(float64(j)+0.5)/rings-1, nil) {
				table[i][k] += furtherOrders * v / rings
			}
		}
	}
	return table
})

// glowAt looks a direction of the sun up in the table of glows, which may be nil.
func glowAt(table *[glowSteps + 1]Color, sun float64) (c Color) {
	if table == nil || sun <= glowLowest {
		return c
	}
	at := math.Sqrt((sun-glowLowest)/(glowTo-glowLowest)) * glowSteps
	i := min(int(at), glowSteps-1)
	return mix(table[i], table[i+1], at-float64(i))
}
