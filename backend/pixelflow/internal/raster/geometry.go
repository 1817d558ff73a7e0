package raster

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// geometry writes the kernel that transforms a cluster and queues the triangles
// that may cover a sample. With clip, it lists in toClip those that cross a
// clipping plane instead.
func (g *gen) geometry(clip bool) {
	g.transform(clip)

	s := g.s
	elements, n := g.at(&s.elements).LoadP(), g.at(&s.nelems).LoadS()
	toClip := g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		live := g.below(i, n)
		places := live.SelectI(vmath.Word(elements, i).LoadI(), g.I(0))
		var t triangle
		var flags [3]vir.I
		for k, offset := range [3]vir.I{places.Shl(4), places.Shr(4), places.Shr(12)} {
			v := g.at(&s.vertices).Gather(offset.And(g.I(0xff0)), 4)
			t.x[k], t.y[k], t.z[k], flags[k] = v[0], v[1], v[2].AsFloat(), v[3]
		}
		t.id = vmath.Word(elements, i.Add(n)).LoadI().Add(g.fixedI(&s.firstID))

		if clip {
			live = live.And(flags[0].And(flags[1]).And(flags[2]).And(g.I(flagClip - 1)).Eq(g.I(0)))
			crosses := live.And(flags[0].Or(flags[1]).Or(flags[2]).Ge(g.I(flagClip)))
			g.word(&s.toClip, toClip.Get()).CompressI(g.Iota().Add(i.Splat()), crosses)
			toClip.Set(toClip.Get().Add(crosses.Count()))
			live = live.AndNot(crosses)
		}
		g.sortOut(t, live, true)
	})
	g.at(&s.ntoClip).StoreS(toClip.Get())
}

// transform fills vertices and, with clip, clipCoords.
func (g *gen) transform(clip bool) {
	s := g.s
	m, at := vmath.Struct[Matrix](g.at(&s.matrix).LoadP().Const())
	xs, n := g.at(&s.coords).LoadP(), g.at(&s.nvertices).LoadS()
	originX, originY := g.fixedI(&s.origin.x), g.fixedI(&s.origin.y)
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		x, y, z := vmath.Word(xs, i).LoadF(), vmath.Word(xs, i.Add(n)).LoadF(), vmath.Word(xs, i.Add(n).Add(n)).LoadF()
		var c [4]vir.F
		for row := range c {
			k := func(column int) vir.F { return at(&m[row][column]).SplatF() }
			c[row] = x.MulAdd(k(0), y.MulAdd(k(1), z.MulAdd(k(2), k(3))))
		}
		flags := g.I(0)
		if clip {
			flags = g.outcode(c)
			g.at(&s.clipCoords).Add(i.Shl(4)).StoreInterleaved(c[0].Bits(), c[1].Bits(), c[2].Bits(), c[3].Bits())
		}
		// Snapping comes before the shift to the region, so that every region
		// sees the same triangle.
		perW := g.F(1).Div(c[3])
		scale := perW.Mul(g.F(1 << subpixelBits))
		g.at(&s.vertices).Add(i.Shl(4)).StoreInterleaved(
			c[0].Mul(scale).RoundInt().Sub(originX.Shl(subpixelBits)),
			c[1].Mul(scale).RoundInt().Sub(originY.Shl(subpixelBits)),
			c[2].Mul(perW).Bits(), flags)
	})
}

// outcode returns the flags of vertices with clip coordinates c.
func (g *gen) outcode(c [4]vir.F) vir.I {
	s := g.s
	flag := func(m vir.M, bits int32) vir.I { return m.SelectI(g.I(bits), g.I(0)) }
	beyond := func(v vir.F, origin vir.I, low, high int32) vir.I {
		start := origin.Float()
		return flag(v.Lt(start.Sub(g.F(1)).Mul(c[3])), low).Or(flag(v.Gt(start.Add(g.F(Size+1)).Mul(c[3])), high))
	}
	proj, at := vmath.Struct[Projection](g.at(&s.proj).LoadP())
	outside := func(plane vir.P) vir.M {
		return vmath.Splat(plane).Dot(vmath.Vec3{c[0], c[1], c[2]}).Add(plane.Off(12).SplatF().Mul(c[3])).Ge(g.F(0)).Not()
	}
	flags := g.VarI(beyond(c[0], g.fixedI(&s.origin.x), flagLeft, flagRight).
		Or(beyond(c[1], g.fixedI(&s.origin.y), flagAbove, flagBelow)).
		Or(flag(outside(at(&proj.planes)), flagNear|flagClip)))
	g.For(g.S(1), at(&proj.nplanes).LoadS(), 1, func(i vir.S) {
		flags.Set(flags.Get().Or(flag(outside(at(&proj.planes).Add(i.Shl(4))), flagClip)))
	})
	return flags.Get()
}

// A triangle is a vector of snapped triangles.
type triangle struct {
	x, y [3]vir.I
	z    [3]vir.F
	id   vir.I
}

// keeps returns the triangles whose faces are drawn.
func (g *gen) keeps(clockwise vir.M) vir.M {
	return clockwise.SelectI(g.fixedI(&g.s.keepCW), g.fixedI(&g.s.keepACW)).Ne(g.I(0))
}

// sortOut drops the triangles that lie between samples, or are sided and face away. It
// turns the rest clockwise, and queues them by size.
func (g *gen) sortOut(t triangle, live vir.M, sided bool) {
	s, area := g.s, g.area(t)
	clockwise := area.Gt(g.F(0))
	if live = live.And(area.Ne(g.F(0))); sided {
		live = live.And(g.keeps(clockwise))
	}
	x0, y0, x1, y1 := g.pixelBox(t)
	live = live.And(x0.Le(x1)).And(y0.Le(y1))
	tiny := live.And(x1.Sub(x0).Add(g.I(1)).Mul(y1.Sub(y0).Add(g.I(1))).Le(g.fixedI(&s.tinyArea)))

	t.x[1], t.x[2] = clockwise.SelectI(t.x[1], t.x[2]), clockwise.SelectI(t.x[2], t.x[1])
	t.y[1], t.y[2] = clockwise.SelectI(t.y[1], t.y[2]), clockwise.SelectI(t.y[2], t.y[1])
	t.z[1], t.z[2] = clockwise.Select(t.z[1], t.z[2]), clockwise.Select(t.z[2], t.z[1])
	g.enqueue(&s.tiny, t, tiny)
	g.enqueue(&s.large, t, live.AndNot(tiny))
}

func (g *gen) enqueue(q *queue, t triangle, m vir.M) {
	g.If(m.Any(), func() {
		n := g.at(&q.n).LoadS()
		for k := range 3 {
			g.word(&q.x[k], n).CompressI(t.x[k], m)
			g.word(&q.y[k], n).CompressI(t.y[k], m)
			g.word(&q.z[k], n).CompressF(t.z[k], m)
		}
		g.word(&q.id, n).CompressI(t.id, m)
		g.at(&q.n).StoreS(n.Add(m.Count()))
	})
}

func (g *gen) dequeue(q *queue, i vir.S) (t triangle) {
	for k := range 3 {
		t.x[k], t.y[k], t.z[k] = g.word(&q.x[k], i).LoadI(), g.word(&q.y[k], i).LoadI(), g.word(&q.z[k], i).LoadF()
	}
	t.id = g.word(&q.id, i).LoadI()
	return t
}

// area returns twice t's area in square subpixels, positive if it is clockwise.
func (g *gen) area(t triangle) vir.F {
	area, _ := g.dot(t.x[1].Sub(t.x[0]), t.y[2].Sub(t.y[0]), t.y[0].Sub(t.y[1]), t.x[2].Sub(t.x[0]))
	return area
}

// dot returns a*x + b*y, which may need 48 bits, correctly rounded, and its low
// 32 bits. Integers that wrap give those exactly, and floats the rest.
func (g *gen) dot(a, x, b, y vir.I) (sum vir.F, low vir.I) {
	low = a.Mul(x).Add(b.Mul(y))
	rough := a.Float().MulAdd(x.Float(), b.Float().Mul(y.Float()))
	high := rough.Sub(low.Float()).Mul(g.F(1.0 / (1 << 32))).Round()
	return high.MulAdd(g.F(1<<32), low.Float()), low
}

// pixelBox returns the region's pixels that have a sample within t's box.
func (g *gen) pixelBox(t triangle) (x0, y0, x1, y1 vir.I) {
	first, last := sampleSpan(g.pattern)
	span := func(v [3]vir.I, limit vir.I) (lo, hi vir.I) {
		return v[0].Min(v[1]).Min(v[2]).Add(g.I(1<<subpixelBits - 1 - last)).Sar(subpixelBits).Max(g.I(0)),
			v[0].Max(v[1]).Max(v[2]).Sub(g.I(first)).Sar(subpixelBits).Min(limit)
	}
	x0, x1 = span(t.x, g.fixedI(&g.s.last.x))
	y0, y1 = span(t.y, g.fixedI(&g.s.last.y))
	return x0, y0, x1, y1
}
