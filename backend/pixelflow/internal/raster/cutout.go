package raster

// What becomes of fragments once their opacities are known.

import (
	"math"
	"math/bits"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Alphas holds the opacity of each of a list of Fragments.
type Alphas = [MaxFragments]float32

// Rank returns the place, from 0 to 255, of a sample of a region's pixel in the order in which
// screen doors and fades cover samples. The pixels' ranks are a Bayer matrix, and a pixel's
// samples are spread evenly from there.
func Rank(pixel, sample, samples int) uint8 {
	x, y := pixel%Size, pixel/Size
	// A Bayer matrix interleaves the bits of x^y with those of y, in reverse order.
	reverseAndSpread := func(v int) int { return v&1<<6 | v&2<<3 | v&4 | v&8>>3 }
	bayer := reverseAndSpread(x^y)<<1 | reverseAndSpread(y)
	return uint8(bayer/samples + sample*256/samples)
}

// firstRank returns the [Rank] of each pixel's first sample.
func (g *gen) firstRank(pixel vir.I) vir.I {
	reverseAndSpread := func(v vir.I) vir.I {
		bit := func(mask int32) vir.I { return v.And(g.I(mask)) }
		return bit(1).Shl(6).Or(bit(2).Shl(3)).Or(bit(4)).Or(bit(8).Shr(3))
	}
	y := pixel.Shr(SizeBits)
	bayer := reverseAndSpread(pixel.Xor(y)).Shl(1).Or(reverseAndSpread(y))
	return bayer.Shr(bits.TrailingZeros(uint(len(g.pattern))))
}

// Cover writes to the buffer the samples that the fragments in hand cover. An opacity between 0
// and 1 covers that share of them, by their [Rank]. It is for a [FragmentSink] to call.
func (r *Rasterizer) Cover(alphas *Alphas) {
	r.alphas = alphas
	r.nextFragment = 0
	for r.nextFragment < r.fragments.N {
		r.run(r.kernels.cover())
		r.hits.apply(r.buffer)
	}
}

// LeastTransmittance is the share of light below which layers count as opaque. What is behind
// them, if it is no brighter than white, changes no pixel by as much as one step in 255.
const LeastTransmittance = 0x1p-12

// BeginOcclusion readies r for Occlude, in the region in hand.
func (r *Rasterizer) BeginOcclusion() {
	if r.layers == nil {
		r.layers = new([Area]layerSum)
	}
	clear(r.layers[:])
}

// Occlude lets the blended fragments in hand hide what is behind them. Where one is opaque, or
// those so far pass less than LeastTransmittance, it writes their furthest depth to the buffer
// with an ID of 0. They themselves are not hidden by that. It is for a [FragmentSink] to call.
//
// The result depends on the order of drawing, which must therefore be the same in every run.
func (r *Rasterizer) Occlude(alphas *Alphas) {
	r.alphas = alphas
	r.nextFragment = 0
	for r.nextFragment < r.fragments.N {
		r.run(r.kernels.occlude())
		r.hits.apply(r.buffer)
	}
	r.nextFragment = 0
	for r.nextFragment < r.fragments.N {
		r.run(r.kernels.veils())
		r.hits.accumulate(r.planes(), r.layers)
	}
}

// A layerSum is some blended fragments that cover all of a pixel. The zero layerSum is none.
type layerSum struct {
	opacity  float32
	distance uint32 // the complement of the furthest depth's bits
}

// accumulate adds hits to the sums. They have pixels in place of offsets, and opacities in place of IDs.
func (h *hitList) accumulate(buffer Buffer, sums *[Area]layerSum) {
	pixels := h.offset[:h.n]
	zs, alphas := h.z[:len(pixels)], h.id[:len(pixels)]
	for i, pixel := range pixels {
		sum := &sums[pixel%Area]
		sum.opacity += (1 - sum.opacity) * math.Float32frombits(alphas[i])
		sum.distance = max(sum.distance, ^zs[i])
		if sum.opacity < 1-LeastTransmittance {
			continue
		}
		for sample := range buffer {
			buffer[sample].Offer(int(pixel), math.Float32frombits(^sum.distance), 0)
		}
		*sum = layerSum{} // nearer layers may yet hide more
	}
}

// eachFragment writes a loop that calls body for each vector of the fragments in hand, with their
// opacities, for it to list hits. It starts at nextFragment, and stops early if the hit list fills.
func (g *gen) eachFragment(body func(i vir.S, entry vir.I, alpha vir.F, hitCount vir.VarS)) {
	s := g.s
	list, at := g.fragmentList()
	alphas := g.at(&s.alphas).LoadP()
	n := at(&list.N).LoadS()
	lastEntry := vmath.Word(at(&list.Entries), n.Sub(g.S(1))).SplatI()
	next := g.VarS(g.at(&s.nextFragment).LoadS())
	hitCount := g.VarS(g.S(0))
	more := func() vir.S { return next.Get().Lt(n).And(hitCount.Get().Lt(g.S(hitLimit))) }
	g.While(more, func() {
		i := next.Get()
		live := g.below(i, n)
		entry := live.SelectI(vmath.Word(at(&list.Entries), i).LoadI(), lastEntry)
		body(i, entry, live.Select(vmath.Word(alphas, i).LoadF(), g.F(0)), hitCount)
		advance(next, g.S(g.Lanes()))
	})
	g.at(&s.nextFragment).StoreS(next.Get())
	g.at(&s.hits.n).StoreS(hitCount.Get())
}

// fragmentDepths returns those of a vector of fragments at one sample.
func (g *gen) fragmentDepths(i vir.S, sample int) vir.F {
	list, at := g.fragmentList()
	return vmath.Word(at(&list.Z[sample]), i).LoadF()
}

// offerSamples lists those samples of a vector of fragments that are seen and that covers picks.
// They go through the hit list since several may fall on one.
func (g *gen) offerSamples(i vir.S, entry, id vir.I, hitCount vir.VarS, covers func(sample int) vir.M) {
	for sample := range g.pattern {
		z := g.fragmentDepths(i, sample)
		offset := entry.And(g.I(Area - 1)).Shl(wordShift).Add(g.I(int32(sample * planeBytes)))
		g.addHits(hitCount, offset, z, id, covers(sample).And(z.Gt(g.F(0))))
	}
}

// cover writes the kernel for Cover.
func (g *gen) cover() {
	list, at := g.fragmentList()
	g.eachFragment(func(i vir.S, entry vir.I, alpha vir.F, hitCount vir.VarS) {
		id := at(&list.IDs).WindowF(entry.Shr(SlotShift)).Bits()
		rank := g.firstRank(entry.And(g.I(Area - 1))).Float()
		g.offerSamples(i, entry, id, hitCount, func(sample int) vir.M {
			threshold := rank.Add(g.F(float32(sample*256/len(g.pattern)) + 0.5))
			return alpha.Mul(g.F(256)).Gt(threshold)
		})
	})
}

// occlude writes the kernel that lists the samples of opaque fragments, for Occlude.
func (g *gen) occlude() {
	g.eachFragment(func(i vir.S, entry vir.I, alpha vir.F, hitCount vir.VarS) {
		opaque := alpha.Ge(g.F(1 - LeastTransmittance))
		g.If(opaque.Any(), func() {
			g.offerSamples(i, entry, g.I(0), hitCount, func(int) vir.M { return opaque })
		})
	})
}

// veils writes the kernel that lists the other fragments for [hitList.accumulate]. It leaves out
// those that cover only part of a pixel, so that one sum does for all its samples.
func (g *gen) veils() {
	g.eachFragment(func(i vir.S, entry vir.I, alpha vir.F, hitCount vir.VarS) {
		furthest := g.fragmentDepths(i, 0)
		for sample := 1; sample < len(g.pattern); sample++ {
			furthest = furthest.Min(g.fragmentDepths(i, sample))
		}
		partial := alpha.Gt(g.F(0)).And(alpha.Lt(g.F(1 - LeastTransmittance)))
		g.addHits(hitCount, entry.And(g.I(Area-1)), furthest, alpha.Bits(), partial.And(furthest.Gt(g.F(0))))
	})
}
