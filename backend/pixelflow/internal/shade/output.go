package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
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
		straight = radiance.Scale(k.F(1).Div(alpha.Max(k.F(leastAlpha))))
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

// leastAlpha keeps a division by alpha finite.
const leastAlpha = 1e-6

// encode returns a colour as a word of [memory.Pixels].
func encode(c color) vir.I {
	rgb, alpha := c.rgb(), c[3]
	b := alpha.Builder()
	if a, ok := alpha.Const(); !ok || a != 1 {
		rgb = rgb.Scale(b.F(1).Div(alpha.Max(b.F(leastAlpha)))).Map(vmath.Saturate)
	}
	word := alpha.Mul(b.F(255)).RoundInt().Shl(24)
	for i, channel := range rgb {
		word = word.Or(encodeSRGB(channel).Shl(8 * i))
	}
	return word
}

// encodeSRGB returns the byte for x, which lies from 0 to 1. The curve is a
// minimax polynomial in the square root, good to 0.09 of a step.
func encodeSRGB(x vir.F) vir.I {
	b := x.Builder()
	curve := polynomial(x.Mul(x.RsqrtFast()), 131.91657, -414.0408, 518.0556, -357.69808, 387.0773, -10.227935)
	return x.Gt(b.F(0.0031308)).Select(curve, x.Mul(b.F(12.92*255))).RoundInt()
}

// decodeSRGB returns the linear value for x, which lies from 0 to 1. Above its straight
// foot the curve is t^2.4, where t = (x + 0.055) / 1.055. That is t² times t^0.4, and a
// polynomial in the square root of t gives the second factor to 2 parts in 10,000.
func decodeSRGB(x vir.F) vir.F {
	b := x.Builder()
	t := x.Max(b.F(0)).MulAdd(b.F(1/1.055), b.F(0.055/1.055))
	rest := polynomial(t.Sqrt(), -0.08776722, 0.321751, -0.5381215, 1.25982698, 0.04425236)
	return x.Gt(b.F(0.04045)).Select(t.Mul(t).Mul(rest), x.Mul(b.F(1/12.92)))
}

// polynomial evaluates one by Horner's rule. The highest power's coefficient comes first.
func polynomial(x vir.F, coefficients ...float32) vir.F {
	b := x.Builder()
	sum := b.F(coefficients[0])
	for _, k := range coefficients[1:] {
		sum = sum.MulAdd(x, b.F(k))
	}
	return sum
}

// A resolveKey is what decides the code that averages a region's samples.
type resolveKey struct {
	displayKey
	radiance bool // whether Radiance is filled as well as Pixels
}

// resolve writes the kernel that averages Colors into Pixels, and perhaps into Radiance.
func (k kernel) resolve(key resolveKey, samples int, perSample bool) {
	const colorBytes = 16
	k.For(k.S(0), k.S(raster.Area), k.Lanes(), func(pixel vir.S) {
		colors := k.at(&k.mem.Colors).Add(pixel.Shl(4))
		id := func(sample int) vir.I { return k.sampleIDs(sample, pixel.Shl(2)) }

		// values returns what is averaged of a sample: its colour as shown, then as radiance.
		values := func(words []vir.I) []vir.F {
			radiance, cover := vmath.Floats(words), words[3].AsFloat()
			shown := k.display(key.displayKey, radiance, cover)
			if !key.radiance {
				return shown[:]
			}
			linear := colorOf(radiance, shown[3])
			return append(shown[:], linear[:]...)
		}
		first := values(colors.LoadInterleaved(4))

		// A surface's colour is at the first of the pixel's samples that shows it.
		sampleValues := func(sample int) []vir.F {
			if sample == 0 {
				return first
			}
			owner := k.I(int32(sample * raster.Area * colorBytes))
			for earlier := sample - 1; earlier >= 0 && !perSample; earlier-- {
				owner = id(earlier).Eq(id(sample)).SelectI(k.I(int32(earlier*raster.Area*colorBytes)), owner)
			}
			return values(colors.Gather(k.Iota().Shl(4).Add(owner), 4))
		}

		// Most vectors of pixels show one surface at all their samples.
		mean := make([]vir.VarF, len(first))
		for i := range mean {
			mean[i] = k.VarF(first[i])
		}
		mixed := k.M(perSample)
		for sample := 1; sample < samples; sample++ {
			mixed = mixed.Or(id(sample).Ne(id(0)))
		}
		k.If(mixed.Any(), func() {
			for i, sum := range sumInPairs(0, samples, sampleValues) {
				mean[i].Set(sum.Mul(k.F(1 / float32(samples))))
			}
		})

		colorAt := func(i int) color { return color{mean[i].Get(), mean[i+1].Get(), mean[i+2].Get(), mean[i+3].Get()} }
		vmath.Word(k.at(&k.mem.Pixels), pixel).StoreI(encode(colorAt(0)))
		if key.radiance {
			k.at(&k.mem.Radiance).Add(pixel.Shl(4)).StoreInterleaved(colorAt(4).words()...)
		}
	})
}

// sumInPairs adds the terms from first on, whose count is a power of 2. Adding in pairs
// keeps the mean of equal terms exact.
func sumInPairs(first, count int, term func(int) []vir.F) []vir.F {
	if count == 1 {
		return term(first)
	}
	a := sumInPairs(first, count/2, term)
	b := sumInPairs(first+count/2, count/2, term)
	sum := make([]vir.F, len(a))
	for i := range sum {
		sum[i] = a[i].Add(b[i])
	}
	return sum
}
