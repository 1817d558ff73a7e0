package raster

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// An edgeTable holds the setup of each triangle in the large queue.
type edgeTable struct {
	x0, y0, x1, y1   [queueCap]int32
	a, b             [3][queueCap]int32
	dzdx, dzdy, zmax [queueCap]float32
	samples          [MaxSamples]struct {
		c [3][queueCap]int32
		z [queueCap]float32
	}
}

// eachField pairs each part of u with its column of the edge table.
func (g *gen) eachField(u *setup, ints func(*vir.I, *[queueCap]int32), floats func(*vir.F, *[queueCap]float32)) {
	t := &g.s.edges
	ints(&u.x0, &t.x0)
	ints(&u.y0, &t.y0)
	ints(&u.x1, &t.x1)
	ints(&u.y1, &t.y1)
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
	g.For(g.S(0), g.at(&g.s.large.n).LoadS(), g.Lanes(), func(i vir.S) {
		u := g.setUp(g.dequeue(&g.s.large, i))
		g.eachField(&u,
			func(v *vir.I, column *[queueCap]int32) { g.word(column, i).StoreI(*v) },
			func(v *vir.F, column *[queueCap]float32) { g.word(column, i).StoreF(*v) })
	})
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
	y0, y1 := g.word(&t.y0, i).LoadS(), g.word(&t.y1, i).LoadS()

	g.columns(g.word(&t.x0, i).LoadS(), g.word(&t.x1, i).LoadS(), func(x, left vir.S) {
		column := g.Iota().Add(left.Splat())
		col, fresh := column.Sub(u.x0), column.Ge(x.Splat())
		colF := col.Float()
		var moved [3]vir.VarI
		for k := range moved {
			moved[k] = g.VarI(u.a[k].Mul(col))
		}
		row := g.VarF(g.F(0))
		g.rows(left, y0, y1, func(offset vir.S) {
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
	g.For(g.S(0), g.at(&g.s.large.n).LoadS(), 1, func(i vir.S) {
		g.walk(i, buffer, func(sp span) { g.write(sp, buffer) })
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
	i, n := g.VarS(g.at(&s.nextEntry).LoadS()), g.at(&s.large.n).LoadS()
	count, slots := g.VarS(g.S(0)), g.VarS(g.S(0))
	g.While(func() vir.S { return i.Get().Lt(n).And(count.Get().Lt(g.S(Area))) }, func() {
		before, slot := count.Get(), slots.Get()
		g.walk(i.Get(), buffer, func(sp span) { g.list(sp, slot, count) })
		vmath.Word(at(&list.IDs), slot).StoreS(g.word(&s.large.id, i.Get()).LoadS())
		slots.Set(slot.Add(count.Get().Gt(before)))
		i.Set(i.Get().Add(g.S(1)))
	})
	g.at(&s.nextEntry).StoreS(i.Get())
	at(&list.N).StoreS(count.Get())
	at(&list.Slots).StoreS(slots.Get())
}
