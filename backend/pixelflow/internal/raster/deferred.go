package raster

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// maxDeferred bounds the fragments that a region puts off, at 64 for each pixel.
const maxDeferred = 64 * Area

// deferredList holds blended fragments that wait to be shaded until it is known which of them
// are hidden. Its slices have room after their ends for a vector to overrun.
type deferredList struct {
	pixels, ids []uint32
	z           [MaxSamples][]float32
	n           int32
	overflowed  bool
}

// Defer keeps those fragments in hand that are not wholly clear, for [Rasterizer.SendDeferred].
// It is for a [FragmentSink] to call.
func (r *Rasterizer) Defer(alphas *Alphas) {
	d := &r.deferred
	room := int(d.n + r.fragments.N + vir.MaxLanes)
	if room > maxDeferred {
		d.overflowed = true
		return
	}
	if room > len(d.pixels) {
		d.pixels = grown(d.pixels, room)
		d.ids = grown(d.ids, room)
		for sample := range r.kernels.pattern {
			d.z[sample] = grown(d.z[sample], room)
		}
	}
	r.alphas = alphas
	r.run(r.kernels.postpone())
}

// grown returns s with twice n elements, so that it seldom has to grow again.
func grown[T any](s []T, n int) []T { return slices.Grow(s, 2*n-len(s))[:2*n] }

// SendDeferred sends the sink the deferred fragments that the buffer does not now hide, and
// forgets them all. If there were too many to keep, it sends none and reports false: their
// clusters must then be drawn again.
func (r *Rasterizer) SendDeferred() bool {
	d := &r.deferred
	complete := !d.overflowed
	if complete && d.n > 0 {
		r.run(r.kernels.sift())
		for first := 0; first < int(d.n); {
			first += r.takeDeferred(first)
			r.sink.Fragments(r.fragments)
		}
	}
	d.n = 0
	d.overflowed = false
	return complete
}

// takeDeferred fills the list of fragments with deferred ones from first on, and returns how many.
func (r *Rasterizer) takeDeferred(first int) int {
	d, f := &r.deferred, r.fragments
	ids := d.ids[first:min(first+Area, int(d.n))]
	pixels := d.pixels[first:][:len(ids)]
	n, slot := 0, 0
	f.IDs[0] = ids[0]
	for ; n < len(ids) && slot < queueLimit; n++ {
		if ids[n] != f.IDs[slot] {
			slot++
		}
		f.IDs[slot] = ids[n]
		f.Entries[n] = Entry(slot<<SlotShift) | Entry(pixels[n])
	}
	for sample := range r.kernels.pattern {
		copy(f.Z[sample][:n], d.z[sample][first:])
	}
	f.N = int32(n)
	f.Slots = int32(slot + 1)
	return n
}

// column returns the address of element i of one of the deferred list's slices.
func (g *gen) column(slice any, i vir.S) vir.P { return vmath.Word(g.at(slice).Const().LoadP(), i) }

// postpone writes the kernel for Defer.
func (g *gen) postpone() {
	d := &g.s.deferred
	list, at := g.fragmentList()
	alphas := g.at(&g.s.alphas).LoadP()
	n := at(&list.N).LoadS()
	lastSlot := at(&list.Slots).SplatI().Sub(g.I(1))
	count := g.VarS(g.at(&d.n).LoadS())
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		live := g.below(i, n)
		keep := live.And(vmath.Word(alphas, i).LoadF().Gt(g.F(0)))
		entry := vmath.Word(at(&list.Entries), i).LoadI()
		id := at(&list.IDs).WindowF(live.SelectI(entry.Shr(SlotShift), lastSlot))
		g.column(&d.pixels, count.Get()).CompressI(entry.And(g.I(Area-1)), keep)
		g.column(&d.ids, count.Get()).CompressF(id, keep)
		for sample := range g.pattern {
			g.column(&d.z[sample], count.Get()).CompressF(g.fragmentDepths(i, sample), keep)
		}
		advance(count, keep.Count())
	})
	g.at(&d.n).StoreS(count.Get())
}

// sift writes the kernel that takes the hidden samples out of the deferred fragments, and
// drops those that have none left.
func (g *gen) sift() {
	d := &g.s.deferred
	buffer := g.at(&g.s.buffer).LoadP()
	n := g.at(&d.n).LoadS()
	count := g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		live := g.below(i, n)
		pixel := live.SelectI(g.column(&d.pixels, i).LoadI(), g.I(0))
		id := g.column(&d.ids, i).LoadI()
		var z [MaxSamples]vir.F
		keep := g.M(false)
		for sample := range g.pattern {
			there := buffer.Off(sample*planeBytes).Gather(pixel.Shl(wordShift), 1)[0].AsFloat()
			own := g.column(&d.z[sample], i).LoadF()
			z[sample] = own.Ge(there).Select(own, g.F(0))
			keep = keep.Or(z[sample].Gt(g.F(0)))
		}
		keep = keep.And(live)
		g.column(&d.pixels, count.Get()).CompressI(pixel, keep)
		g.column(&d.ids, count.Get()).CompressI(id, keep)
		for sample := range g.pattern {
			g.column(&d.z[sample], count.Get()).CompressF(z[sample], keep)
		}
		advance(count, keep.Count())
	})
	g.at(&d.n).StoreS(count.Get())
}
