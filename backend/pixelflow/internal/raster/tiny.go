package raster

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// The tiny-triangle kernel stops once it has found hitLimit samples. One more
// vector of triangles can find hitBurst.
const (
	hitLimit = 1024
	hitBurst = vir.MaxLanes * (tinyArea*MaxSamples + 1)
)

// A hitList holds n covered samples that have yet to meet the depth test.
type hitList struct {
	offset [hitLimit + hitBurst]uint32 // in the buffer
	z      [hitLimit + hitBurst]uint32 // as bits
	id     [hitLimit + hitBurst]uint32
	n      int32
}

// apply runs the depth test on each hit in turn, since several may fall on one sample.
// Taking the greater [Key] does so without a branch.
func (h *hitList) apply(buffer *Plane) {
	offsets := h.offset[:h.n]
	zs, ids := h.z[:len(offsets)], h.id[:len(offsets)]
	for i, offset := range offsets {
		z := (*uint32)(unsafe.Add(unsafe.Pointer(buffer), offset))
		id := (*uint32)(unsafe.Add(unsafe.Pointer(z), idOffset))
		key := max(int64(*z)<<32|int64(*id), int64(zs[i])<<32|int64(ids[i]))
		*z = uint32(key >> 32)
		*id = uint32(key)
	}
}

// addHits appends the chosen samples to the hit list, whose length is count.
func (g *gen) addHits(count vir.VarS, offset vir.I, z vir.F, id vir.I, chosen vir.M) {
	hits := &g.s.hits
	g.word(&hits.offset, count.Get()).CompressI(offset, chosen)
	g.word(&hits.z, count.Get()).CompressF(z, chosen)
	g.word(&hits.id, count.Get()).CompressI(id, chosen)
	advance(count, chosen.Count())
}

// tiny writes the kernel for triangles of a few pixels, which would leave most of a span
// empty. It starts at nextQueued, and stops early if the hit list fills.
func (g *gen) tiny() {
	s := g.s
	next := g.VarS(g.at(&s.nextQueued).LoadS())
	n := g.at(&s.tiny.n).LoadS()
	hitCount := g.VarS(g.S(0))
	more := func() vir.S { return next.Get().Lt(n).And(hitCount.Get().Lt(g.S(hitLimit))) }
	g.While(more, func() {
		u := g.setUp(g.dequeue(&s.tiny, next.Get()), true)
		g.walkBoxes(&u, g.below(next.Get(), n), hitCount)
		advance(next, g.S(g.Lanes()))
	})
	g.at(&s.nextQueued).StoreS(next.Get())
	g.at(&s.hits.n).StoreS(hitCount.Get())
}

// walkBoxes lists the samples that a vector of triangles cover. Each lane walks the box
// of its own triangle, a pixel at a time, until the largest box is done.
func (g *gen) walkBoxes(u *setup, live vir.M, hitCount vir.VarS) {
	zero, one := g.I(0), g.I(1)
	lastColumn := u.x1.Sub(u.x0)
	lastRow := live.SelectI(u.y1.Sub(u.y0), g.I(-1))
	firstPixel := u.y0.Shl(SizeBits).Add(u.x0)

	var change [3]vir.VarI // in each edge function, since the first pixel
	var toNextRow [3]vir.I // its step from the end of a row to the start of the next
	for k := range 3 {
		change[k] = g.VarI(zero)
		toNextRow[k] = u.b[k].Sub(u.a[k].Mul(lastColumn))
	}
	columns, rows := g.VarI(zero), g.VarI(zero)
	g.While(func() vir.S { return rows.Get().Le(lastRow).Any() }, func() {
		column, row := columns.Get(), rows.Get()
		offset := row.Shl(SizeBits).Add(column).Add(firstPixel).Shl(wordShift)
		for sample := range g.pattern {
			// The sign bit is set if the lane has finished, or any edge function is negative.
			signs := lastRow.Sub(row)
			for k := range 3 {
				signs = signs.Or(change[k].Get().Add(u.c[sample][k]))
			}
			z := u.depthBelow(u.depthAtTop(sample, column.Float()), row.Float())
			g.addHits(hitCount, offset.Add(g.I(int32(sample*planeBytes))), z, u.id, signs.Ge(zero))
		}
		rowEnds := column.Ge(lastColumn)
		for k := range 3 {
			change[k].Set(change[k].Get().Add(rowEnds.SelectI(toNextRow[k], u.a[k])))
		}
		columns.Set(rowEnds.SelectI(zero, column.Add(one)))
		rows.Set(rowEnds.SelectI(row.Add(one), row))
	})
}
