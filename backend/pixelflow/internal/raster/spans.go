package raster

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// An edgeTable holds the setup of each triangle in the large queue.
type edgeTable struct {
	x0, y0, x1       [queueCap]int32
	a, b             [3][queueCap]int32
	dzdx, dzdy, zmax [queueCap]float32
	samples          [MaxSamples]struct {
		c [3][queueCap]int32
		z [queueCap]float32
	}
	// strips holds the rows, counted from y0, that it may cover in each strip of its box.
	strips [maxStrips]struct{ first, last [queueCap]int32 }
	// present lists the n triangles that have any such row.
	present [queueCap]int32
	n       int32
	_       [15]int32
}

// maxStrips is the number of the narrowest vectors that span a region.
const maxStrips = Size / 4

// eachField pairs each part of u with its column of the edge table.
func (g *gen) eachField(u *setup, ints func(*vir.I, *[queueCap]int32), floats func(*vir.F, *[queueCap]float32)) {
	t := &g.s.edges
	ints(&u.x0, &t.x0)
	ints(&u.y0, &t.y0)
	ints(&u.x1, &t.x1)
	floats(&u.dzdx, &t.dzdx)
	floats(&u.dzdy, &t.dzdy)
	floats(&u.zmax, &t.zmax)
	for k := range 3 {
		ints(&u.a[k], &t.a[k])
		ints(&u.b[k], &t.b[k])
	}
	for s := range g.pattern {
		floats(&u.z[s], &t.samples[s].z)
		for k := range 3 {
			ints(&u.c[s][k], &t.samples[s].c[k])
		}
	}
}

// edges writes the kernel that fills the edge table.
func (g *gen) edges() {
	t, n, present := &g.s.edges, g.at(&g.s.large.n).LoadS(), g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		u := g.setUp(g.dequeue(&g.s.large, i))
		g.eachField(&u,
			func(v *vir.I, column *[queueCap]int32) { g.word(column, i).StoreI(*v) },
			func(v *vir.F, column *[queueCap]float32) { g.word(column, i).StoreF(*v) })
		covers := g.M(false)
		for k := range Size / g.Lanes() {
			first, last, some := g.stripRows(&u, k)
			g.word(&t.strips[k].first, i).StoreI(first)
			g.word(&t.strips[k].last, i).StoreI(last)
			covers = covers.Or(some)
		}
		covers = covers.And(g.below(i, n))
		g.word(&t.present, present.Get()).CompressI(g.Iota().Add(i.Splat()), covers)
		present.Set(present.Get().Add(covers.Count()))
	})
	g.at(&t.n).StoreS(present.Get())
}

// stripRows bounds the rows that each triangle covers in one strip of its box, so that a
// long, thin one costs in proportion to its length and not to its box. Each edge is taken
// at the side of the strip, and the sample, where it lets most through.
func (g *gen) stripRows(u *setup, strip int) (first, last vir.I, some vir.M) {
	const margin = 1.0 / 64 // of a row, which is far more than rounding can shift an edge
	left, width := g.I(int32(strip*g.Lanes())), u.x1.Sub(u.x0)
	right := left.Add(g.I(int32(g.Lanes() - 1))).Min(width)
	top, bottom := g.F(0), u.y1.Sub(u.y0).Float()
	for k := range 3 {
		c := u.c[0][k]
		for s := range g.pattern {
			c = c.Max(u.c[s][k])
		}
		best := u.a[k].Mul(u.a[k].Gt(g.I(0)).SelectI(right, left)).Add(c)
		// A level edge counts as one so gently sloped that it passes all rows or none.
		slope := u.b[k].Eq(g.I(0)).Select(g.F(1.0/(2*Size)), u.b[k].Float())
		row, above := best.Float().Mul(g.F(-1).Div(slope)), slope.Gt(g.F(0))
		top, bottom = above.Select(top.Max(row), top), above.Select(bottom, bottom.Min(row))
	}
	first = top.Min(g.F(Size)).Add(g.F(1 - margin)).Trunc()
	last = bottom.Max(g.F(-1)).Add(g.F(1 + margin)).Trunc().Sub(g.I(1))
	return first, last, left.Le(width).And(first.Le(last))
}

// A span is one vector of pixels in a row of a triangle's box.
type span struct {
	offset vir.S // in bytes, of the first pixel
	id     vir.I
	fresh  vir.M // the pixels that no other span of the triangle has
	// z is the depth of each sample, and seen says where it is covered and passes
	// the depth test.
	z    [MaxSamples]vir.F
	seen [MaxSamples]vir.M
}

// walk calls body for each span of triangle i in the edge table.
func (g *gen) walk(i vir.S, buffer vir.P, body func(span)) {
	var u setup
	g.eachField(&u,
		func(v *vir.I, column *[queueCap]int32) { *v = g.word(column, i).Const().SplatI() },
		func(v *vir.F, column *[queueCap]float32) { *v = g.word(column, i).Const().SplatF() })
	t, id := &g.s.edges, g.word(&g.s.large.id, i).SplatI()
	y0, strip := g.word(&t.y0, i).LoadS(), g.VarS(g.S(0))

	g.columns(g.word(&t.x0, i).LoadS(), g.word(&t.x1, i).LoadS(), func(x, left vir.S) {
		first, last := g.word(&t.strips[0].first, i).Add(strip.Get()), g.word(&t.strips[0].last, i).Add(strip.Get())
		strip.Set(strip.Get().Add(g.S(int(unsafe.Sizeof(t.strips[0])))))
		column := g.Iota().Add(left.Splat())
		col, fresh := column.Sub(u.x0), column.Ge(x.Splat())
		colF := col.Float()
		var moved [3]vir.VarI
		for k := range moved {
			moved[k] = g.VarI(u.a[k].Mul(col).Add(u.b[k].Mul(first.SplatI())))
		}
		row := g.VarF(first.SplatI().Float())
		g.rows(left, y0.Add(first.LoadS()), y0.Add(last.LoadS()), func(offset vir.S) {
			sp := span{offset: offset, id: id, fresh: fresh}
			for s := range g.pattern {
				edge := func(k int) vir.I { return moved[k].Get().Add(u.c[s][k]) }
				covered := edge(0).Or(edge(1)).Or(edge(2)).Ge(g.I(0))
				sp.z[s] = u.dzdx.MulAdd(colF, u.dzdy.MulAdd(row.Get(), u.z[s])).Min(u.zmax)
				sp.seen[s] = covered.And(g.nearer(sp.z[s], id, buffer.Add(offset).Off(s*planeBytes)))
			}
			body(sp)
			for k := range moved {
				moved[k].Set(moved[k].Get().Add(u.b[k]))
			}
			row.Set(row.Get().Add(g.F(1)))
		})
	})
}

// spans writes the kernel that draws the edge table's triangles into the buffer.
func (g *gen) spans() {
	buffer := g.at(&g.s.buffer).LoadP()
	g.For(g.S(0), g.at(&g.s.edges.n).LoadS(), 1, func(i vir.S) {
		g.walk(g.word(&g.s.edges.present, i).LoadS(), buffer, func(sp span) { g.write(sp, buffer) })
	})
}

// write puts the samples of a span that are seen in the buffer.
func (g *gen) write(sp span, buffer vir.P) {
	for s := range g.pattern {
		p := buffer.Add(sp.offset).Off(s * planeBytes)
		p.StoreMaskedF(sp.z[s], sp.seen[s])
		p.Off(idOffset).StoreMaskedI(sp.id, sp.seen[s])
	}
}

func (g *gen) fragmentList() (*Fragments, func(any) vir.P) {
	return vmath.Struct[Fragments](g.at(&g.s.fragments).Const().LoadP())
}

// list appends the pixels of a span that are seen to the fragments, which count counts.
func (g *gen) list(sp span, slot vir.S, count vir.VarS) {
	list, at := g.fragmentList()
	keep := sp.seen[0]
	for p := 1; p < len(g.pattern); p++ {
		keep = keep.Or(sp.seen[p])
	}
	keep = keep.And(sp.fresh)
	vmath.Word(at(&list.Entries), count.Get()).CompressI(g.Iota().Add(slot.Shl(SlotShift).Add(sp.offset.Shr(2)).Splat()), keep)
	for p := range g.pattern {
		vmath.Word(at(&list.Z[p]), count.Get()).CompressF(sp.seen[p].Select(sp.z[p], g.F(0)), keep)
	}
	count.Set(count.Get().Add(keep.Count()))
}

// fragments writes the kernel that lists the fragments of the edge table's
// triangles. It starts at nextEntry, and stops while the list still has room for
// any one triangle.
func (g *gen) fragments() {
	s, buffer := g.s, g.at(&g.s.buffer).LoadP()
	list, at := g.fragmentList()
	i, n := g.VarS(g.at(&s.nextEntry).LoadS()), g.at(&s.edges.n).LoadS()
	count, slots := g.VarS(g.S(0)), g.VarS(g.S(0))
	g.While(func() vir.S { return i.Get().Lt(n).And(count.Get().Lt(g.S(Area))) }, func() {
		before, slot, triangle := count.Get(), slots.Get(), g.word(&s.edges.present, i.Get()).LoadS()
		g.walk(triangle, buffer, func(sp span) { g.list(sp, slot, count) })
		vmath.Word(at(&list.IDs), slot).StoreS(g.word(&s.large.id, triangle).LoadS())
		slots.Set(slot.Add(count.Get().Gt(before)))
		i.Set(i.Get().Add(g.S(1)))
	})
	g.at(&s.nextEntry).StoreS(i.Get())
	at(&list.N).StoreS(count.Get())
	at(&list.Slots).StoreS(slots.Get())
}
