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
