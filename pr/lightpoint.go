package pr

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl32"
)

// Lobes says in which directions a light point shines.
type Lobes uint8

// The kinds of lobe. A lobe is centred on the point's normal.
const (
	AllRound Lobes = iota
	OneWay
	TwoWay
)

// A LightPointState draws points as lights that are seen but illuminate
// nothing, such as those along a runway. They are round, unlit and blended.
// Fields left at zero have the defaults given here.
type LightPointState struct {
	// Size is the lamp's diameter in world units: 0.25.
	Size float32
	// MinPixels and MaxPixels limit its diameter on screen: 0.25 and 4.
	MinPixels, MaxPixels float32
	// Below FadePixels (0.25) the opacity falls, to
	// max(FadeClamp, 1 - FadeScale*(FadePixels - diameter)^FadeExponent).
	// The scale and exponent default to 1.
	FadePixels, FadeScale, FadeExponent, FadeClamp float32
	// FogScale multiplies the distance that fog sees. Below its default of 1,
	// the light shines through fog.
	FogScale float32

	Lobes Lobes
	// LobeWidth and LobeHeight are a lobe's full angles, 90 by default, and
	// LobeRoll turns it about the normal.
	LobeWidth, LobeHeight, LobeRoll float32
	// Falloff is the exponent of the fall in brightness toward a lobe's edge: 1.
	Falloff float32
	// Ambient is the brightness outside the lobes.
	Ambient float32
	// BackColor, if not zero, is the colour of a TwoWay light from behind.
	BackColor mgl32.Vec3
}

// Diameter returns a light's diameter on screen, and the factor on its opacity,
// where one world unit at its distance covers that many pixels.
func (l *LightPointState) Diameter(pixelsPerUnit float32) (pixels, opacity float32) {
	pixels, opacity = cmp.Or(l.Size, 0.25)*pixelsPerUnit, 1
	if short := cmp.Or(l.FadePixels, 0.25) - pixels; short > 0 {
		opacity = max(l.FadeClamp, 1-cmp.Or(l.FadeScale, 1)*pow(short, cmp.Or(l.FadeExponent, 1)))
	}
	return min(max(pixels, cmp.Or(l.MinPixels, 0.25)), cmp.Or(l.MaxPixels, 4)), opacity
}

// Shine returns the colour that a light with the given colour and normal shows
// in the direction toEye, with the lobes' dimming in its opacity.
func (l *LightPointState) Shine(color mgl32.Vec4, normal, toEye mgl32.Vec3) mgl32.Vec4 {
	if l.Lobes == AllRound || normal.Len() == 0 {
		return color
	}
	normal = normal.Normalize()
	along := normal.Dot(toEye)
	if along < 0 && l.Lobes == TwoWay {
		along = -along
		if l.BackColor != (mgl32.Vec3{}) {
			color = l.BackColor.Vec4(color[3])
		}
	}
	side := normal.Cross(mgl32.Vec3{0, 0, 1})
	if side.Len() < 1e-6 {
		side = mgl32.Vec3{1, 0, 0}
	}
	side = side.Normalize()
	x, z := float64(side.Dot(toEye)), float64(side.Cross(normal).Dot(toEye))

	// The eye's angle from the normal, as a share of the lobe's that way.
	off := math.Atan2(math.Hypot(x, z), float64(along)) * 180 / math.Pi
	sin, cos := math.Sincos(math.Atan2(z, x) - float64(mgl32.DegToRad(l.LobeRoll)))
	share := off * 2 * math.Hypot(cos/float64(cmp.Or(l.LobeWidth, 90)), sin/float64(cmp.Or(l.LobeHeight, 90)))
	bright := pow(float32(max(0, 1-share)), cmp.Or(l.Falloff, 1))
	color[3] *= l.Ambient + (1-l.Ambient)*bright
	return color
}

func pow(x, y float32) float32 { return float32(math.Pow(float64(x), float64(y))) }
