package raster

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// MaxWidth is the greatest width of a line or point, in pixels. It keeps their
// corners within what edge functions can hold: see edgeLimit.
const MaxWidth = 512

// Lines draws a cluster's lines, or the edges of its triangles, width pixels wide.
func (r *Rasterizer) Lines(d *Draw, c *mesh.Cluster, width float32) {
	r.setCluster(d, c)
	r.run(r.kernels.vertices())
	r.halfWidth = width * subpixels / 2
	edges := 1
	if d.Mesh.Corners == 3 {
		edges = 3
	}
	for from := range edges {
		to := (from + 1) % d.Mesh.Corners
		r.queueQuads(r.kernels.lines(), d, from, to)
		for _, i := range r.toClip[:r.clipCount] {
			corners, number := c.Element(i)
			r.clipLine(r.clipCoords[corners[from]], r.clipCoords[corners[to]], float64(width), d.FirstID+number)
		}
	}
}

// queueQuads runs the kernel for lines or points on two corners of each element in hand,
// and leaves room in the queues.
func (r *Rasterizer) queueQuads(k *vir.Kernel, d *Draw, from, to int) {
	r.cornerShifts = [2]int32{8 * int32(from), 8 * int32(to)}
	r.sided = 0
	if d.Mesh.Corners == 3 && d.Faces != BothFaces {
		r.sided = 1
	}
	r.clipCount = 0
	r.nextElement = 0
	for r.nextElement < r.elementCount {
		r.run(k)
		r.flushIfDue()
	}
}

// An elementVector is a vector of a cluster's elements, to be drawn as lines or points.
type elementVector struct {
	first    vir.S // the place in the cluster of the one in lane 0
	from, to vir.I // the vertices at the two corners that are drawn
	id       vir.I
	live     vir.M
}

// eachElement writes a kernel that calls draw for each vector of elements, but for
// triangles that face the wrong way. It starts at nextElement, and stops early if a queue fills.
func (g *gen) eachElement(draw func(elementVector)) {
	s := g.s
	elements := g.at(&s.elements).LoadP()
	n := g.at(&s.elementCount).LoadS()
	next := g.VarS(g.at(&s.nextElement).LoadS())
	more := func() vir.S {
		longestQueue := g.at(&s.tiny.n).LoadS().Max(g.at(&s.large.n).LoadS())
		return next.Get().Lt(n).And(longestQueue.Lt(g.S(queueLimit)))
	}
	g.While(more, func() {
		i := next.Get()
		corners, inRange := g.loadCorners(elements, i, n)
		live := g.VarM(inRange)
		g.If(g.at(&s.sided).LoadS(), func() {
			live.Set(live.Get().And(g.facesDrawn(g.windsClockwise(corners))))
		})
		end := func(k int) vir.I { return corners.ShrV(g.fixedI(&s.cornerShifts[k])).And(g.I(0xff)) }
		g.If(live.Get().Any(), func() {
			draw(elementVector{first: i, from: end(0), to: end(1), id: g.surfaceIDs(elements, i, n), live: live.Get()})
		})
		advance(next, g.S(g.Lanes()))
	})
	g.at(&s.nextElement).StoreS(next.Get())
}

// windsClockwise takes the sign of the determinant of the corners' X, Y and W. That works
// on either side of the eye, since it does not divide by W.
func (g *gen) windsClockwise(corners vir.I) vir.M {
	var v [3]vmath.Vec3
	for k := range v {
		c := g.at(&g.s.clipCoords).Gather(g.cornerOffset(corners, k), 4)
		v[k] = vmath.Vec3{c[0].AsFloat(), c[1].AsFloat(), c[3].AsFloat()}
	}
	return v[0].Dot(v[1].Sub(v[0]).Cross(v[2].Sub(v[0]))).Gt(g.F(0))
}

// vertex returns the transformed vertices with the given numbers.
func (g *gen) vertex(number vir.I) (_ snapped, flags vir.I) {
	v := g.at(&g.s.vertices).Gather(number.Shl(vec4Shift), 4)
	return snapped{x: v[0], y: v[1], z: v[2].AsFloat()}, v[3]
}

func (p snapped) moved(dx, dy vir.I) snapped { return snapped{x: p.x.Add(dx), y: p.y.Add(dy), z: p.z} }

// choose returns p in the lanes of m, and q in the others.
func choose(m vir.M, p, q snapped) snapped {
	return snapped{x: m.SelectI(p.x, q.x), y: m.SelectI(p.y, q.y), z: m.Select(p.z, q.z)}
}

// quad queues the two triangles of a quadrilateral.
func (g *gen) quad(a, b, c, d snapped, id vir.I, live vir.M) {
	for _, corners := range [2][3]snapped{{a, b, c}, {a, c, d}} {
		t := triangle{id: id}
		for k, p := range corners {
			t.x[k], t.y[k], t.z[k] = p.x, p.y, p.z
		}
		g.cullAndQueue(t, live, false)
	}
}

// lines writes the kernel that queues lines, and lists in toClip those that cross a
// clipping plane.
func (g *gen) lines() {
	s := g.s
	g.eachElement(func(e elementVector) {
		p, flagsP := g.vertex(e.from)
		q, flagsQ := g.vertex(e.to)
		// A wide line may be seen although both its ends are beyond a side of the region.
		live := e.live.And(flagsP.And(flagsQ).And(g.I(flagNear)).Eq(g.I(0)))
		crosses := live.And(flagsP.Or(flagsQ).Ge(g.I(flagClip)))
		clipCount := g.at(&s.clipCount).LoadS()
		g.word(&s.toClip, clipCount).CompressI(g.lanesFrom(e.first), crosses)
		g.at(&s.clipCount).StoreS(clipCount.Add(crosses.Count()))

		// The two triangles that share an edge must draw the same line, so it always runs rightward.
		inOrder := p.x.Lt(q.x).Or(p.x.Eq(q.x).And(p.y.Lt(q.y)))
		p, q = choose(inOrder, p, q), choose(inOrder, q, p)
		x, y := g.toLineSide(q.x.Sub(p.x).Float(), q.y.Sub(p.y).Float())
		g.quad(p.moved(x.Neg(), y.Neg()), p.moved(x, y), q.moved(x, y), q.moved(x.Neg(), y.Neg()), e.id, live.AndNot(crosses))
	})
}

// toLineSide returns the step from the middle of a line to its side, given the line's own
// run, of which dx is not negative. With one sample, a line has its width in each column
// or row, as in OpenGL. With more, it is a true rectangle.
func (g *gen) toLineSide(dx, dy vir.F) (x, y vir.I) {
	half := g.fixedF(&g.s.halfWidth)
	if len(g.pattern) == 1 {
		mostlyLevel := dx.Ge(dy.Abs())
		return mostlyLevel.SelectI(g.I(0), half.RoundInt()), mostlyLevel.SelectI(half.RoundInt(), g.I(0))
	}
	length := dx.MulAdd(dx, dy.Mul(dy)).Sqrt()
	scale := half.Div(length.Max(g.F(1)))
	return dy.Neg().Mul(scale).RoundInt(), dx.Mul(scale).RoundInt()
}
