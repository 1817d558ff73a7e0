package shade

import (
	"math/bits"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Most pixels show one surface at all their samples, and need only the first. But in a
// detailed picture nearly every vector of pixels has a few that are mixed. So those are put
// on a list, and averaged afterwards in vectors of their own.

// A resolveKey is what decides the code that averages a region's samples.
type resolveKey struct {
	displayKey
	radiance bool // whether Radiance is filled as well as Pixels
}

// A resolver writes that code.
type resolver struct {
	kernel
	key       resolveKey
	samples   int
	perSample bool
}

// colorBits is the logarithm of the size in bytes of an element of Colors.
const colorBits = 4

// resolve writes the kernel that averages Colors into Pixels, and perhaps into Radiance.
func (k kernel) resolve(key resolveKey, samples int, perSample bool) {
	r := resolver{k, key, samples, perSample}
	// Sort has finished with these.
	mixedPixels, mixedOwners := k.at(&k.mem.runStarts), k.at(&k.mem.runIDs)
	listed := k.VarS(k.S(0))

	k.For(k.S(0), k.S(raster.Area), k.Lanes(), func(start vir.S) {
		pixel := k.Iota().Add(start.Splat())
		first := r.values(k.at(&k.mem.Colors).Add(start.Shl(colorBits)).LoadInterleaved(4))
		owners := r.owners(start)
		mixed := owners.Ne(k.I(0))
		// The list costs more for each pixel, so it is not for vectors that are mostly mixed.
		k.IfElse(mixed.Count().Gt(k.S(k.Lanes()/2)), func() {
			r.storeVector(start, r.mean(pixel, owners, first))
		}, func() {
			r.storeVector(start, first)
			if samples > 1 {
				vmath.Word(mixedPixels, listed.Get()).CompressI(pixel, mixed)
				vmath.Word(mixedOwners, listed.Get()).CompressI(owners, mixed)
				listed.Set(listed.Get().Add(mixed.Count()))
			}
		})
	})
	if samples == 1 || perSample {
		return
	}

	n := listed.Get()
	k.For(k.S(0), n, k.Lanes(), func(i vir.S) {
		// Lanes past the end repeat the first, which is harmless.
		load := func(list vir.P) vir.I { return k.below(i, n).SelectI(vmath.Word(list, i).LoadI(), list.SplatI()) }
		pixel := load(mixedPixels)
		first := r.values(k.at(&k.mem.Colors).Gather(pixel.Shl(colorBits), 4))
		r.scatter(pixel, r.mean(pixel, load(mixedOwners), first))
	})
}

// values returns what is averaged of a sample: its colour as shown, then perhaps as radiance.
func (r resolver) values(words []vir.I) []vir.F {
	radiance, cover := vmath.Floats(words), words[3].AsFloat()
	shown := r.display(r.key.displayKey, radiance, cover)
	if !r.key.radiance {
		return shown[:]
	}
	linear := colorOf(radiance, shown[3])
	return append(shown[:], linear[:]...)
}

// ownerBits is the width of a sample's number.
var ownerBits = bits.Len(raster.MaxSamples - 1)

// owners returns, for a vector of pixels, which sample holds the colour of each of the
// others: the first that shows the same surface. That of sample s is at bit s × ownerBits.
// It is zero for a pixel that shows one surface.
func (r resolver) owners(start vir.S) vir.I {
	id := func(sample int) vir.I { return r.sampleIDs(sample, start.Shl(2)) }
	all := r.I(0)
	for sample := 1; sample < r.samples; sample++ {
		shift := sample * ownerBits
		owner := r.I(int32(sample << shift))
		for earlier := sample - 1; earlier >= 0 && !r.perSample; earlier-- {
			owner = id(earlier).Eq(id(sample)).SelectI(r.I(int32(earlier<<shift)), owner)
		}
		all = all.Or(owner)
	}
	return all
}

// mean returns the mean of some pixels' samples, given the values of the first.
func (r resolver) mean(pixel, owners vir.I, first []vir.F) []vir.F {
	sum := sumInPairs(0, r.samples, func(sample int) []vir.F {
		if sample == 0 {
			return first
		}
		owner := owners.Shr(sample * ownerBits).And(r.I(raster.MaxSamples - 1))
		element := owner.Shl(2 * raster.SizeBits).Add(pixel)
		return r.values(r.at(&r.mem.Colors).Gather(element.Shl(colorBits), 4))
	})
	mean := make([]vir.F, len(sum))
	for i := range mean {
		mean[i] = sum[i].Mul(r.F(1 / float32(r.samples)))
	}
	return mean
}

// storeVector stores the values of the pixels from start on.
func (r resolver) storeVector(start vir.S, values []vir.F) {
	vmath.Word(r.at(&r.mem.Pixels), start).StoreI(encode(color(values)))
	if r.key.radiance {
		r.at(&r.mem.Radiance).Add(start.Shl(colorBits)).StoreInterleaved(color(values[4:]).words()...)
	}
}

// scatter stores the values of any pixels.
func (r resolver) scatter(pixel vir.I, values []vir.F) {
	r.at(&r.mem.Pixels).Scatter(pixel.Shl(2), encode(color(values)))
	if r.key.radiance {
		r.at(&r.mem.Radiance).Scatter(pixel.Shl(colorBits), color(values[4:]).words()...)
	}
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
