package raster

import (
	"math"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// An edgeTable holds the setup of each triangle in the large queue. It is filled with a
// triangle in each lane, and read one triangle at a time.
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
	_       [15]int32 // fills the cache line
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
	for sample := range g.pattern {
		floats(&u.z[sample], &t.samples[sample].z)
		for k := range 3 {
			ints(&u.c[sample][k], &t.samples[sample].c[k])
		}
	}
}

// edges writes the kernel that fills the edge table.
func (g *gen) edges() {
	t := &g.s.edges
	n := g.at(&g.s.large.n).LoadS()
	present := g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		u := g.setUp(g.dequeue(&g.s.large, i), false)
		g.eachField(&u,
			func(v *vir.I, column *[queueCap]int32) { g.word(column, i).StoreI(*v) },
			func(v *vir.F, column *[queueCap]float32) { g.word(column, i).StoreF(*v) })
		hasRows := g.M(false)
		for strip := range Size / g.Lanes() {
			first, last, some := g.stripRows(&u, strip)
			g.word(&t.strips[strip].first, i).StoreI(first)
			g.word(&t.strips[strip].last, i).StoreI(last)
			hasRows = hasRows.Or(some)
		}
		hasRows = hasRows.And(g.below(i, n))
		g.word(&t.present, present.Get()).CompressI(g.lanesFrom(i), hasRows)
		advance(present, hasRows.Count())
	})
	g.at(&t.n).StoreS(present.Get())
}

// stripRows bounds the rows that each triangle covers in one strip of its box, so that a
// long, thin one costs in proportion to its length and not to its box.
//
// Each edge is taken at the side of the strip, and the sample, where its function is
// greatest. There it is greatest + b*row, which is zero at row -greatest/b. If b is
// positive that bounds the rows from above, and otherwise from below.
func (g *gen) stripRows(u *setup, strip int) (first, last vir.I, some vir.M) {
	lastColumn := u.x1.Sub(u.x0)
	left := g.I(int32(strip * g.Lanes()))
	right := left.Add(g.I(int32(g.Lanes() - 1))).Min(lastColumn)
	top, bottom := g.F(0), u.y1.Sub(u.y0).Float()
	for k := range 3 {
		c := u.c[0][k]
		for sample := range g.pattern {
			c = c.Max(u.c[sample][k])
		}
		column := u.a[k].Gt(g.I(0)).SelectI(right, left)
		greatest := u.a[k].Mul(column).Add(c)
		// An upright edge counts as one so nearly upright that it passes all rows or none.
		b := u.b[k].Eq(g.I(0)).Select(g.F(1.0/(2*Size)), u.b[k].Float())
		row := greatest.Float().Mul(g.F(-1).Div(b))
		boundsTop := b.Gt(g.F(0))
		top = boundsTop.Select(top.Max(row), top)
		bottom = boundsTop.Select(bottom, bottom.Min(row))
	}
	// Round top up and bottom down. Truncation rounds down only what is not negative.
	const margin = 1.0 / 64 // of a row, which is far more than rounding can shift an edge
	first = top.Min(g.F(Size)).Add(g.F(1 - margin)).Trunc()
	last = bottom.Max(g.F(-1)).Add(g.F(1 + margin)).Trunc().Sub(g.I(1))
	return first, last, left.Le(lastColumn).And(first.Le(last))
}

// A span is one vector of pixels in a row of a triangle's box.
type span struct {
	offset vir.S // in the buffer, of the first pixel
	id     vir.I
	fresh  vir.M // the pixels that no other span of the triangle has
	// z is the depth of each sample, and seen says where it is covered and passes
	// the depth test.
	z    [MaxSamples]vir.F
	seen [MaxSamples]vir.M
}

// walk calls body for each span of triangle i in the edge table, a strip at a time. With
// skipHidden, it passes over a span in which no sample can be seen. That pays where the body is
// long and most spans are hidden, as in foliage.
func (g *gen) walk(i vir.S, buffer vir.P, skipHidden bool, body func(span)) {
	var u setup
	g.eachField(&u,
		func(v *vir.I, column *[queueCap]int32) { *v = g.word(column, i).Const().SplatI() },
		func(v *vir.F, column *[queueCap]float32) { *v = g.word(column, i).Const().SplatF() })
	t := &g.s.edges
	id := g.word(&g.s.large.id, i).SplatI()
	y0 := g.word(&t.y0, i).LoadS()
	stripOffset := g.VarS(g.S(0)) // in bytes, from the first of t.strips

	g.strips(g.word(&t.x0, i).LoadS(), g.word(&t.x1, i).LoadS(), func(x, left vir.S) {
		firstRow := g.word(&t.strips[0].first, i).Add(stripOffset.Get())
		lastRow := g.word(&t.strips[0].last, i).Add(stripOffset.Get())
		advance(stripOffset, g.S(int(unsafe.Sizeof(t.strips[0]))))

		fresh := g.lanesFrom(left).Ge(x.Splat())
		column := g.lanesFrom(left).Sub(u.x0)
		var topDepths [MaxSamples]vir.F
		for sample := range g.pattern {
			topDepths[sample] = u.depthAtTop(sample, column.Float())
		}
		row := g.VarF(firstRow.SplatI().Float())
		var change [3]vir.VarI // in each edge function, since the corner of the box
		for k := range change {
			change[k] = g.VarI(u.a[k].Mul(column).Add(u.b[k].Mul(firstRow.SplatI())))
		}
		g.rows(left, y0.Add(firstRow.LoadS()), y0.Add(lastRow.LoadS()), func(offset vir.S) {
			sp := span{offset: offset, id: id, fresh: fresh}
			samples := func(sample int) vir.P { return buffer.Add(offset).Off(sample * planeBytes) }
			// These have their sign bits set where a sample is outside any edge, and where
			// all samples are outside or hidden.
			var outside [MaxSamples]vir.I
			unseen := g.I(-1)
			for sample := range g.pattern {
				edge := func(k int) vir.I { return change[k].Get().Add(u.c[sample][k]) }
				outside[sample] = edge(0).Or(edge(1)).Or(edge(2))
				sp.z[sample] = u.depthBelow(topDepths[sample], row.Get())
				behind := sp.z[sample].Bits().Sub(samples(sample).LoadI())
				unseen = unseen.And(behind.Or(outside[sample]))
			}
			worthwhile := g.S(1)
			if skipHidden {
				worthwhile = unseen.Ge(g.I(0)).Any()
			}
			g.If(worthwhile, func() {
				for sample := range g.pattern {
					negativeOutside := outside[sample].And(g.I(math.MinInt32)).Or(sp.z[sample].Bits())
					sp.seen[sample] = g.nearer(negativeOutside.AsFloat(), id, samples(sample))
				}
				body(sp)
			})
			for k := range change {
				change[k].Set(change[k].Get().Add(u.b[k]))
			}
			row.Set(row.Get().Add(g.F(1)))
		})
	})
}

// spans writes the kernel that draws the edge table's triangles into the buffer.
func (g *gen) spans() {
	t := &g.s.edges
	buffer := g.at(&g.s.buffer).LoadP()
	g.For(g.S(0), g.at(&t.n).LoadS(), 1, func(i vir.S) {
		g.walk(g.word(&t.present, i).LoadS(), buffer, false, func(sp span) { g.write(sp, buffer) })
	})
}

// write puts the samples of a span that are seen in the buffer.
func (g *gen) write(sp span, buffer vir.P) {
	for sample := range g.pattern {
		p := buffer.Add(sp.offset).Off(sample * planeBytes)
		p.StoreMaskedF(sp.z[sample], sp.seen[sample])
		p.Off(idOffset).StoreMaskedI(sp.id, sp.seen[sample])
	}
}
