package raster

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// MaxWidth is the greatest width of a line or point, in pixels. It keeps their
// corners within what edge functions can hold.
const MaxWidth = 512

// Lines draws a cluster's lines, or the edges of its triangles, width pixels wide.
func (r *Rasterizer) Lines(d *Draw, c *mesh.Cluster, width float32) {
	r.take(d, c)
	r.run(r.k.place())
	r.halfWidth = width * (1 << subpixelBits) / 2
	edges := 1
	if d.Mesh.Corners == 3 {
		edges = 3
	}
	for from := range edges {
		to := (from + 1) % d.Mesh.Corners
		r.mark(r.k.lines(), d, from, to)
		for _, i := range r.toClip[:r.ntoClip] {
			corners, number := c.Element(i)
			r.clipLine(r.clipCoords[corners[from]], r.clipCoords[corners[to]], float64(width), d.FirstID+number)
		}
	}
}

// Points draws the corners of a cluster's elements as squares. Size gives the
// side in pixels of one at clip coordinate w.
func (r *Rasterizer) Points(d *Draw, c *mesh.Cluster, size func(w float32) float32) {
	r.take(d, c)
	r.run(r.k.place())
	for i := range c.Vertices {
		r.halfSides[i] = int32(size(r.clipCoords[i][3])*(1<<subpixelBits)/2 + 0.5)
	}
	for corner := range d.Mesh.Corners {
		r.mark(r.k.points(), d, corner, corner)
	}
}

// mark runs the kernel for lines or points on two corners of each element in hand, and
// leaves room in the queues.
func (r *Rasterizer) mark(k *vir.Kernel, d *Draw, from, to int) {
	r.ends, r.sided = [2]int32{8 * int32(from), 8 * int32(to)}, 0
	if d.Mesh.Corners == 3 && d.Faces != BothFaces {
		r.sided = 1
	}
	for r.nextElement, r.ntoClip = 0, 0; r.nextElement < r.nelems; {
		r.run(k)
		r.flushFull()
	}
}

// marks writes a kernel that calls draw for each vector of elements, but for triangles that
// face the wrong way, with the places of the two corners in ends. It starts at nextElement,
// and stops early if a queue fills.
func (g *gen) marks(draw func(i vir.S, from, to, id vir.I, live vir.M)) {
	s := g.s
	elements, n := g.at(&s.elements).LoadP(), g.at(&s.nelems).LoadS()
	next := g.VarS(g.at(&s.nextElement).LoadS())
	g.While(func() vir.S {
		return next.Get().Lt(n).And(g.at(&s.tiny.n).LoadS().Max(g.at(&s.large.n).LoadS()).Lt(g.S(queueLimit)))
	}, func() {
		i := next.Get()
		live := g.VarM(g.below(i, n))
		places := live.Get().SelectI(vmath.Word(elements, i).LoadI(), g.I(0))
		g.If(g.at(&s.sided).LoadS(), func() { live.Set(live.Get().And(g.keeps(g.windsClockwise(places)))) })
		end := func(k int) vir.I { return places.ShrV(g.fixedI(&s.ends[k])).And(g.I(0xff)) }
		g.If(live.Get().Any(), func() {
			draw(i, end(0), end(1), vmath.Word(elements, i.Add(n)).LoadI().Add(g.fixedI(&s.firstID)), live.Get())
		})
		next.Set(i.Add(g.S(g.Lanes())))
	})
	g.at(&s.nextElement).StoreS(next.Get())
}

// windsClockwise works on either side of the eye, since it does not divide by W.
func (g *gen) windsClockwise(places vir.I) vir.M {
	var v [3]vmath.Vec3
	for k := range v {
		c := g.at(&g.s.clipCoords).Gather(places.Shr(8*k).And(g.I(0xff)).Shl(4), 4)
		v[k] = vmath.Vec3{c[0].AsFloat(), c[1].AsFloat(), c[3].AsFloat()}
	}
	return v[0].Dot(v[1].Sub(v[0]).Cross(v[2].Sub(v[0]))).Gt(g.F(0))
}

// A spot is a vector of snapped vertices.
type spot struct {
	x, y vir.I
	z    vir.F
}

func (g *gen) spotAt(place vir.I) (_ spot, flags vir.I) {
	v := g.at(&g.s.vertices).Gather(place.Shl(4), 4)
	return spot{v[0], v[1], v[2].AsFloat()}, v[3]
}

func (p spot) moved(dx, dy vir.I) spot { return spot{p.x.Add(dx), p.y.Add(dy), p.z} }

func (p spot) orElse(m vir.M, q spot) spot {
	return spot{m.SelectI(p.x, q.x), m.SelectI(p.y, q.y), m.Select(p.z, q.z)}
}

func (g *gen) quad(a, b, c, d spot, id vir.I, live vir.M) {
	for _, v := range [2][3]spot{{a, b, c}, {a, c, d}} {
		t := triangle{id: id}
		for k, p := range v {
			t.x[k], t.y[k], t.z[k] = p.x, p.y, p.z
		}
		g.sortOut(t, live, false)
	}
}

// points writes the kernel that queues squares. One whose centre is clipped is not drawn.
func (g *gen) points() {
	g.marks(func(_ vir.S, place, _, id vir.I, live vir.M) {
		p, flags := g.spotAt(place)
		half := g.at(&g.s.halfSides).Gather(place.Shl(2), 1)[0]
		back := half.Neg()
		g.quad(p.moved(back, back), p.moved(half, back), p.moved(half, half), p.moved(back, half), id, live.And(flags.Lt(g.I(flagClip))))
	})
}

// lines writes the kernel that queues lines, and lists in toClip those that cross a clipping
// plane. With one sample, a line has its width in each column or row, as in OpenGL. With
// more, it is a true rectangle.
func (g *gen) lines() {
	s, zero := g.s, g.I(0)
	g.marks(func(i vir.S, from, to, id vir.I, live vir.M) {
		p, flagsP := g.spotAt(from)
		q, flagsQ := g.spotAt(to)
		live = live.And(flagsP.And(flagsQ).And(g.I(flagNear)).Eq(zero))
		crosses, toClip := live.And(flagsP.Or(flagsQ).Ge(g.I(flagClip))), g.at(&s.ntoClip).LoadS()
		g.word(&s.toClip, toClip).CompressI(g.Iota().Add(i.Splat()), crosses)
		g.at(&s.ntoClip).StoreS(toClip.Add(crosses.Count()))

		// The two triangles that share an edge must draw the same line.
		inOrder := p.x.Lt(q.x).Or(p.x.Eq(q.x).And(p.y.Lt(q.y)))
		p, q = p.orElse(inOrder, q), q.orElse(inOrder, p)
		dx, dy, half := q.x.Sub(p.x).Float(), q.y.Sub(p.y).Float(), g.fixedF(&s.halfWidth)
		level := dx.Ge(dy.Abs())
		x, y := level.SelectI(zero, half.RoundInt()), level.SelectI(half.RoundInt(), zero)
		if len(g.pattern) > 1 {
			scale := half.Div(dx.MulAdd(dx, dy.Mul(dy)).Sqrt().Max(g.F(1)))
			x, y = dy.Neg().Mul(scale).RoundInt(), dx.Mul(scale).RoundInt()
		}
		g.quad(p.moved(x.Neg(), y.Neg()), p.moved(x, y), q.moved(x, y), q.moved(x.Neg(), y.Neg()), id, live.AndNot(crosses))
	})
}
