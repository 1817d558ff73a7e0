package raster

// What becomes of fragments once their opacities are known.

import (
	"math"
	"math/bits"
	"unsafe"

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
		r.layers = make([]layerSum, len(r.kernels.pattern)*planeBytes>>wordShift)
	}
	for sample := range r.kernels.pattern {
		clear(r.layers[sample*planeBytes>>wordShift:][:Area])
	}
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
		r.hits.accumulate(r.buffer, r.layers)
	}
}

// A layerSum is some blended fragments at one sample. The zero layerSum is none.
type layerSum struct {
	opacity  float32
	distance uint32 // the complement of the furthest depth's bits
}

// accumulate adds hits, which have their opacities in place of IDs, to the sums. A sample's sum is
// where its depth would be if the buffer were an array of them.
func (h *hitList) accumulate(buffer *Plane, sums []layerSum) {
	offsets := h.offset[:h.n]
	zs, alphas := h.z[:len(offsets)], h.id[:len(offsets)]
	for i, offset := range offsets {
		sum, alpha := &sums[offset>>wordShift], math.Float32frombits(alphas[i])
		sum.opacity += (1 - sum.opacity) * alpha
		sum.distance = max(sum.distance, ^zs[i])
		if sum.opacity < 1-LeastTransmittance {
			continue
		}
		hidesFrom := ^sum.distance
		if alpha >= 1 {
			hidesFrom = zs[i]
		}
		*sum = layerSum{} // nearer layers may yet hide more
		z := (*uint32)(unsafe.Add(unsafe.Pointer(buffer), offset))
		if hidesFrom > *z {
			*z = hidesFrom
			*(*uint32)(unsafe.Add(unsafe.Pointer(z), idOffset)) = 0
		}
	}
}

// cover writes the kernel for Cover or, with occlude, for Occlude. It lists samples as hits, since
// several may fall on one. It starts at nextFragment, and stops early if the hit list fills.
func (g *gen) cover(occlude bool) {
	s := g.s
	list, at := g.fragmentList()
	alphas := g.at(&s.alphas).LoadP()
	n := at(&list.N).LoadS()
	lastSlot := at(&list.Slots).SplatI().Sub(g.I(1))
	next := g.VarS(g.at(&s.nextFragment).LoadS())
	hitCount := g.VarS(g.S(0))
	more := func() vir.S { return next.Get().Lt(n).And(hitCount.Get().Lt(g.S(hitLimit))) }
	g.While(more, func() {
		i := next.Get()
		live := g.below(i, n)
		entry := vmath.Word(at(&list.Entries), i).LoadI()
		pixel := entry.And(g.I(Area - 1))
		alpha := live.Select(vmath.Word(alphas, i).LoadF(), g.F(0))
		id, rank := alpha.Min(g.F(1)).Bits(), g.I(0)
		if !occlude {
			id = at(&list.IDs).WindowF(live.SelectI(entry.Shr(SlotShift), lastSlot)).Bits()
			rank = g.firstRank(pixel)
		}
		for sample := range g.pattern {
			covers := alpha.Gt(g.F(0))
			if !occlude {
				threshold := rank.Float().Add(g.F(float32(sample*256/len(g.pattern)) + 0.5))
				covers = alpha.Mul(g.F(256)).Gt(threshold)
			}
			z := vmath.Word(at(&list.Z[sample]), i).LoadF()
			offset := pixel.Shl(wordShift).Add(g.I(int32(sample * planeBytes)))
			g.addHits(hitCount, offset, z, id, covers.And(z.Gt(g.F(0))))
		}
		advance(next, g.S(g.Lanes()))
	})
	g.at(&s.nextFragment).StoreS(next.Get())
	g.at(&s.hits.n).StoreS(hitCount.Get())
}
