package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// From shading to the end of blending, a sample is unclamped radiance and a fourth number,
// its cover. Only then is it tone-mapped and clamped, and only then are a pixel's samples
// averaged, so that an edge against a very bright surface stays smooth.
//
// Two things are shown as they are given, with no tone map: the view's background colour,
// and surfaces that show their normals. Cover tells them from light. A blended layer of
// opacity a takes cover c to a + (1-a) c, as it does alpha. So after any number of layers,
// the distance of cover from 1 is the share of the sample that is still shown as given.
const (
	coverBackground = 0
	coverLight      = 1
	coverAsGiven    = 2
)

// maxRadiance keeps a sample finite, so that an opaque layer hides it completely. It is
// 20 stops above white.
const maxRadiance = 1 << 20

// limitRadiance brings a colour into range. NaN becomes 0.
func limitRadiance(c vmath.Vec3) vmath.Vec3 {
	b := c[0].Builder()
	return c.Map(func(v vir.F) vir.F { return v.Max(b.F(0)).Min(b.F(maxRadiance)) })
}

// expose applies the view's exposure.
func (s *Surface) expose(c vmath.Vec3) vmath.Vec3 {
	if s.key.Scene.exposed {
		return c.Scale(s.inView(&s.view.gain).SplatF())
	}
	return c
}

// A displayKey is what in a view decides the code that turns its samples into pixels.
type displayKey struct {
	toneMap     pr.ToneMap
	translucent bool // whether the background is less than opaque
}

// A color is premultiplied and linear: red, green, blue and alpha.
type color [4]vir.F

func colorOf(rgb vmath.Vec3, alpha vir.F) color { return color{rgb[0], rgb[1], rgb[2], alpha} }

func (c color) rgb() vmath.Vec3 { return vmath.Vec3(c[:3]) }

func (c color) words() []vir.I { return []vir.I{c[0].Bits(), c[1].Bits(), c[2].Bits(), c[3].Bits()} }

// alpha returns the opacity of a sample with the given cover.
func (k kernel) alpha(key displayKey, cover vir.F) vir.F {
	if c, ok := cover.Const(); !key.translucent || ok && c >= coverLight {
		return k.F(1)
	}
	view, inView := k.scene()
	background := vmath.Saturate(k.F(coverLight).Sub(cover))
	return background.MulAdd(inView(&view.background[3]).SplatF(), k.F(1).Sub(background))
}

// display returns a sample as it is shown: tone-mapped, and between 0 and 1.
func (k kernel) display(key displayKey, radiance vmath.Vec3, cover vir.F) color {
	alpha := k.alpha(key, cover)
	clamped := radiance.Map(vmath.Saturate)
	if key.toneMap == pr.NoToneMap {
		return colorOf(clamped, alpha)
	}

	// The tone map is for straight colour, not premultiplied.
	straight := radiance
	if _, opaque := alpha.Const(); !opaque {
		straight = radiance.Scale(k.F(1).Div(alpha.Max(k.F(vmath.LeastAlpha))))
	}
	mapped := toneMap(key.toneMap, straight).Map(vmath.Saturate).Scale(alpha)
	if c, ok := cover.Const(); ok && c == coverLight {
		return colorOf(mapped, alpha)
	}

	view, inView := k.scene()
	excess := cover.Sub(k.F(coverLight))
	backgroundShare := excess.Neg().Mul(inView(&view.backgroundAsGiven).SplatF())
	asGiven := excess.Max(backgroundShare)
	// This form of interpolation is exact at both ends.
	return colorOf(clamped.ScaleAdd(asGiven, mapped.Scale(k.F(1).Sub(asGiven))), alpha)
}

// encode returns a colour as a word of [memory.Pixels].
func encode(c color) vir.I { return vmath.EncodePixel(c.rgb(), c[3]) }
