package pr

import (
	"cmp"

	"github.com/go-gl/mathgl/mgl32"
)

// An Accent makes one instance stand out, or recede, while it keeps its materials and
// shaders. Its colours are linear. The zero Accent changes nothing.
type Accent struct {
	// Tint filters the light that leaves the surface, as coloured glass would. Its
	// fourth part is its strength, from 0 to 1.
	Tint mgl32.Vec4
	// Glow is light that is added to that, as a highlight. It lights nothing else.
	Glow mgl32.Vec3
	// Fade runs from 0, for the surface as it is, to 1, where it is gone. Between them
	// it is blended, and so is left out of the sensor outputs.
	Fade float32
	// Outline is the colour and opacity of a line around what is seen of the surface,
	// and OutlineWidth its width in pixels, up to [MaxOutlineWidth]: 2. Like the sensor
	// outputs, it passes over blended surfaces.
	Outline      mgl32.Vec4
	OutlineWidth float32
}

// MaxOutlineWidth is the greatest width of an [Accent]'s outline, in pixels.
const MaxOutlineWidth = 8

// Filter returns what a's Tint multiplies light by.
func (a Accent) Filter() mgl32.Vec3 {
	strength := a.Tint[3]
	return a.Tint.Vec3().Mul(strength).Add(mgl32.Vec3{1 - strength, 1 - strength, 1 - strength})
}

// Within returns the accent of a part that has a, in a whole that has outer. Their
// tints and fades multiply, their glows add, and the part's outline wins.
func (a Accent) Within(outer Accent) Accent {
	inner, whole := a.Filter(), outer.Filter()
	a.Tint = mgl32.Vec4{inner[0] * whole[0], inner[1] * whole[1], inner[2] * whole[2], 1}
	a.Glow = a.Glow.Add(outer.Glow)
	a.Fade = 1 - (1-a.Fade)*(1-outer.Fade)
	if a.Outline[3] == 0 {
		a.Outline, a.OutlineWidth = outer.Outline, outer.OutlineWidth
	}
	return a
}

// Clamped returns a with every number in its range, and with its outline's width
// filled in. One that is not finite becomes zero.
func (a Accent) Clamped() Accent {
	const brightest = 1e9
	for i := range 3 {
		a.Tint[i] = clampFinite(a.Tint[i], brightest)
		a.Glow[i] = clampFinite(a.Glow[i], brightest)
		a.Outline[i] = clampFinite(a.Outline[i], 1)
	}
	a.Tint[3] = clampFinite(a.Tint[3], 1)
	a.Fade = clampFinite(a.Fade, 1)
	a.Outline[3] = clampFinite(a.Outline[3], 1)
	a.OutlineWidth = cmp.Or(clampFinite(a.OutlineWidth, MaxOutlineWidth), 2)
	return a
}

func clampFinite(x, most float32) float32 {
	if x*0 != 0 {
		return 0
	}
	return min(max(x, 0), most)
}

// Extras are the settings that few items have.
type Extras struct {
	// Accent tints, fades or outlines the item.
	Accent Accent
	// CastsFor, if positive, makes the item cast a shadow from View.Lights[CastsFor-1]
	// alone. If it is negative, the item casts none.
	CastsFor int32
	// Clearance keeps whatever is within that distance of the item, toward a light, from
	// shadowing it. A billboard is drawn by one item and casts its shadow by another,
	// which faces the light and so crosses the first.
	Clearance float32
}
