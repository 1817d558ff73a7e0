package raster

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// MaxFragments bounds the length of a list of Fragments.
const MaxFragments = 2*Area + vir.MaxLanes

// enoughFragments is the length at which a list is passed on. The triangle that takes it there
// may add a whole region's. The sooner cut-outs are in the buffer, the more of the next they hide.
const enoughFragments = Area / 4

// Fragments lists the pixels of triangles that are not hidden, but have to be
// shaded before it is known what becomes of them: cut-outs and blended surfaces.
type Fragments struct {
	// Entries holds each fragment's pixel and slot. Slots rise from 0, one for
	// each triangle, with no gaps.
	Entries [MaxFragments]Entry
	// Z holds each fragment's depth at each sample, or 0 where it is not seen.
	Z [MaxSamples][MaxFragments]float32
	// IDs holds the surface ID of each slot.
	IDs [queueCap]uint32
	// N is the number of fragments, and Slots the number of slots.
	N, Slots int32
}

// A FragmentSink decides what becomes of fragments. It may write to the buffer.
type FragmentSink interface {
	Fragments(*Fragments)
}

// Divert flushes r, then sends what it draws to sink, or to the buffer again if
// sink is nil.
func (r *Rasterizer) Divert(sink FragmentSink) {
	r.Flush()
	r.sink = sink
	r.lastFragments = Area
	if sink == nil {
		r.tinyArea = tinyArea
		return
	}
	r.tinyArea = 0 // the samples of tiny triangles would not come out triangle by triangle
	if r.fragments == nil {
		r.fragments = new(Fragments)
	}
}

// divertLarge sends the fragments of the edge table's triangles to the sink.
func (r *Rasterizer) divertLarge() {
	r.sortNearestFirst()
	r.nextQueued = 0
	r.lastFragments = 0
	for r.nextQueued < r.edges.n {
		r.run(r.kernels.fragments())
		r.lastFragments += r.fragments.N
		if r.fragments.N > 0 {
			r.sink.Fragments(r.fragments)
		}
	}
}

// sortNearestFirst orders the edge table's triangles, if they may fill several lists.
// That is unlikely if the last triangles were nearly all hidden. Layers that are being deferred
// are always sorted, since blending them is then much quicker.
func (r *Rasterizer) sortNearestFirst() {
	t := &r.edges
	present := t.present[:t.n]
	area := int32(0)
	for _, i := range present {
		area += (t.x1[i] - t.x0[i] + 1) * (t.x1[i] - t.x0[i] + 1) // as if its box were square
	}
	mayFillSeveral := area >= 4*enoughFragments && r.lastFragments >= enoughFragments/2
	if !mayFillSeveral && r.deferred.n == 0 {
		return
	}
	// A key is a triangle's number below the leading bits of its depth, which do for this.
	const numberBits = 9
	var store [queueCap]uint32
	keys := store[:len(present)]
	for k, i := range present {
		keys[k] = ^math.Float32bits(t.zmax[i])>>numberBits<<numberBits | uint32(i)
	}
	slices.Sort(keys)
	for k, key := range keys {
		present[k] = int32(key % (1 << numberBits))
	}
}

// fragmentList returns access to the list of fragments, as [vmath.Struct] does.
func (g *gen) fragmentList() (*Fragments, func(field any) vir.P) {
	return vmath.Struct[Fragments](g.at(&g.s.fragments).Const().LoadP())
}

// fragments writes the kernel that lists the fragments of the edge table's
// triangles. It starts at nextQueued, and stops once it has enough.
func (g *gen) fragments() {
	s := g.s
	buffer := g.at(&s.buffer).LoadP()
	list, at := g.fragmentList()
	next := g.VarS(g.at(&s.nextQueued).LoadS())
	n := g.at(&s.edges.n).LoadS()
	count := g.VarS(g.S(0))
	slots := g.VarS(g.S(0))
	more := func() vir.S { return next.Get().Lt(n).And(count.Get().Lt(g.S(enoughFragments))) }
	g.While(more, func() {
		triangle := g.word(&s.edges.present, next.Get()).LoadS()
		slot := slots.Get()
		before := count.Get()
		g.walk(triangle, buffer, true, func(sp span) { g.addFragments(sp, slot, count) })
		vmath.Word(at(&list.IDs), slot).StoreS(g.word(&s.large.id, triangle).LoadS())
		advance(slots, count.Get().Gt(before)) // a triangle with no fragments takes no slot
		advance(next, g.S(1))
	})
	g.at(&s.nextQueued).StoreS(next.Get())
	at(&list.N).StoreS(count.Get())
	at(&list.Slots).StoreS(slots.Get())
}

// addFragments appends the pixels of a span that are seen to the list, whose length is count.
func (g *gen) addFragments(sp span, slot vir.S, count vir.VarS) {
	list, at := g.fragmentList()
	anySeen := g.M(false)
	for sample := range g.pattern {
		anySeen = anySeen.Or(sp.seen[sample])
	}
	keep := anySeen.And(sp.fresh)
	firstEntry := slot.Shl(SlotShift).Add(sp.offset.Shr(wordShift))
	vmath.Word(at(&list.Entries), count.Get()).CompressI(g.lanesFrom(firstEntry), keep)
	for sample := range g.pattern {
		z := sp.seen[sample].Select(sp.z[sample], g.F(0))
		vmath.Word(at(&list.Z[sample]), count.Get()).CompressF(z, keep)
	}
	advance(count, keep.Count())
}
