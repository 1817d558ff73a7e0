package raster

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A triangle is a vector of snapped triangles.
type triangle struct {
	x, y [3]vir.I
	z    [3]vir.F
	id   vir.I
}

// loadCorners loads a vector of elements, starting with number i of n. Lanes past the last
// element are not live, and their corners are all vertex 0.
func (g *gen) loadCorners(elements vir.P, i, n vir.S) (corners vir.I, live vir.M) {
	live = g.below(i, n)
	return live.SelectI(vmath.Word(elements, i).LoadI(), g.I(0)), live
}

// geometry writes the kernel that transforms a cluster and queues the triangles
// that may cover a sample. With clip, it lists in toClip those that cross a
// clipping plane instead.
func (g *gen) geometry(clip bool) {
	g.transform(clip)

	s := g.s
	elements := g.at(&s.elements).LoadP()
	n := g.at(&s.elementCount).LoadS()
	clipCount := g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		corners, live := g.loadCorners(elements, i, n)
		var t triangle
		var flags [3]vir.I
		for k := range 3 {
			v := g.at(&s.vertices).Gather(g.cornerOffset(corners, k), 4)
			t.x[k], t.y[k], t.z[k], flags[k] = v[0], v[1], v[2].AsFloat(), v[3]
		}
		t.id = g.surfaceIDs(elements, i, n)

		if clip {
			shared := flags[0].And(flags[1]).And(flags[2])
			live = live.And(shared.And(g.I(flagsOutside)).Eq(g.I(0)))
			crosses := live.And(flags[0].Or(flags[1]).Or(flags[2]).Ge(g.I(flagClip)))
			g.word(&s.toClip, clipCount.Get()).CompressI(g.lanesFrom(i), crosses)
			advance(clipCount, crosses.Count())
			live = live.AndNot(crosses)
		}
		g.cullAndQueue(t, live, true)
	})
	g.at(&s.clipCount).StoreS(clipCount.Get())
}

// cornerOffset takes the vertex number in byte k of corners, and returns the offset in
// bytes of that vertex in vertices or clipCoords.
func (g *gen) cornerOffset(corners vir.I, k int) vir.I {
	mask := g.I(0xff << vec4Shift)
	if k == 0 {
		return corners.Shl(vec4Shift).And(mask)
	}
	return corners.Shr(8*k - vec4Shift).And(mask)
}

// surfaceIDs returns the IDs of a vector of the n elements, starting with element i.
func (g *gen) surfaceIDs(elements vir.P, i, n vir.S) vir.I {
	numbers := vmath.Word(elements, i.Add(n)).LoadI()
	return numbers.Add(g.fixedI(&g.s.firstID))
}

// transform fills vertices and, with clip, their flags and clipCoords.
func (g *gen) transform(clip bool) {
	s := g.s
	g.eachVertex(func(i vir.S, c [4]vir.F) {
		flags := g.I(0)
		if clip {
			flags = g.outcode(c)
			g.at(&s.clipCoords).Add(i.Shl(vec4Shift)).StoreInterleaved(c[0].Bits(), c[1].Bits(), c[2].Bits(), c[3].Bits())
		}
		v := g.snap(c)
		g.at(&s.vertices).Add(i.Shl(vec4Shift)).StoreInterleaved(v.x, v.y, v.z.Bits(), flags)
	})
}

// eachVertex calls body with the clip coordinates of each vector of the cluster's vertices, of
// which the first is vertex i.
func (g *gen) eachVertex(body func(i vir.S, c [4]vir.F)) {
	s := g.s
	coords := g.at(&s.coords).LoadP()
	toClip := g.transformer()
	n := g.at(&s.vertexCount).LoadS()
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		body(i, toClip.apply(vmath.Vec3{
			vmath.Word(coords, i).LoadF(),
			vmath.Word(coords, i.Add(n)).LoadF(),
			vmath.Word(coords, i.Add(n).Add(n)).LoadF(),
		}))
	})
}

// A transformer takes points to clip coordinates. Making one before a loop keeps the matrix in registers.
type transformer [4][4]vir.F

// transformer loads the matrix of the cluster in hand.
func (g *gen) transformer() (t transformer) {
	m, at := vmath.Struct[Matrix](g.at(&g.s.matrix).LoadP().Const())
	for row := range t {
		for column := range t[row] {
			t[row][column] = at(&m[row][column]).SplatF()
		}
	}
	return t
}

func (t *transformer) apply(p vmath.Vec3) (c [4]vir.F) {
	for i, row := range t {
		c[i] = p[0].MulAdd(row[0], p[1].MulAdd(row[1], p[2].MulAdd(row[2], row[3])))
	}
	return c
}

// A snapped is a vector of vertices, in subpixels from the region's corner.
type snapped struct {
	x, y vir.I
	z    vir.F
}

// snap divides clip coordinates by W. It rounds before it shifts to the region's corner,
// so that every region sees the same triangle.
func (g *gen) snap(c [4]vir.F) snapped {
	perW := g.F(1).Div(c[3])
	scale := perW.Mul(g.F(subpixels))
	return snapped{
		x: c[0].Mul(scale).RoundInt().Sub(g.fixedI(&g.s.origin.x).Shl(subpixelBits)),
		y: c[1].Mul(scale).RoundInt().Sub(g.fixedI(&g.s.origin.y).Shl(subpixelBits)),
		z: c[2].Mul(perW),
	}
}

// outcode returns the flags of vertices with clip coordinates c.
func (g *gen) outcode(c [4]vir.F) vir.I {
	flag := func(m vir.M, bits int32) vir.I { return m.SelectI(g.I(bits), g.I(0)) }
	// A vertex counts as beyond a side only by a whole pixel, which is more than snapping moves it.
	beyondSides := func(v vir.F, origin vir.I, before, after int32) vir.I {
		start := origin.Float()
		isBefore := v.Lt(start.Sub(g.F(1)).Mul(c[3]))
		isAfter := v.Gt(start.Add(g.F(Size + 1)).Mul(c[3]))
		return flag(isBefore, before).Or(flag(isAfter, after))
	}
	outside := func(plane vir.P) vir.M {
		distance := vmath.Splat(plane).Dot(vmath.Vec3{c[0], c[1], c[2]}).Add(plane.Off(12).SplatF().Mul(c[3]))
		return distance.Ge(g.F(0)).Not() // so that a vertex that is not a number is outside
	}

	projection, at := g.projection()
	planes := at(&projection.planes)
	horizontal := beyondSides(c[0], g.fixedI(&g.s.origin.x), flagLeft, flagRight)
	vertical := beyondSides(c[1], g.fixedI(&g.s.origin.y), flagAbove, flagBelow)
	flags := g.VarI(horizontal.Or(vertical).Or(flag(outside(planes), flagNear|flagClip)))
	g.For(g.S(1), at(&projection.planeCount).LoadS(), 1, func(i vir.S) {
		flags.Set(flags.Get().Or(flag(outside(planes.Add(i.Shl(vec4Shift))), flagClip)))
	})
	return flags.Get()
}

// facesDrawn returns the triangles whose winding is not culled.
func (g *gen) facesDrawn(clockwise vir.M) vir.M {
	return clockwise.SelectI(g.fixedI(&g.s.keepClockwise), g.fixedI(&g.s.keepAnticlockwise)).Ne(g.I(0))
}

// cullAndQueue drops the triangles that have no area or lie between samples and, with
// cullFaces, those that face the wrong way. It turns the rest clockwise, and queues them
// by size.
func (g *gen) cullAndQueue(t triangle, live vir.M, cullFaces bool) {
	area := g.area(t)
	clockwise := area.Gt(g.F(0))
	live = live.And(area.Ne(g.F(0)))
	if cullFaces {
		live = live.And(g.facesDrawn(clockwise))
	}
	x0, y0, x1, y1 := g.pixelBox(t)
	g.queue(t, live.And(x0.Le(x1)).And(y0.Le(y1)), clockwise, false)
}

// queue turns the live triangles clockwise, and queues them by size. Small says that they are
// of a small cluster.
func (g *gen) queue(t triangle, live, clockwise vir.M, small bool) {
	// A vertex that is not a number has been snapped to some place, but its depth still tells.
	depths := t.z[0].Add(t.z[1]).Add(t.z[2])
	live = live.And(depths.Eq(depths))
	x0, y0, x1, y1 := g.pixelBox(t)
	width := x1.Sub(x0).Add(g.I(1))
	height := y1.Sub(y0).Add(g.I(1))
	tiny := live.And(width.Mul(height).Le(g.fixedI(&g.s.tinyArea)))
	anyTiny := g.S(1) // in a small cluster, asking would often be guessed wrong
	if !small {
		// A long triangle may have only a corner in the region.
		side := func(v [3]vir.I) vir.I { return v[0].Max(v[1]).Max(v[2]).Sub(v[0].Min(v[1]).Min(v[2])) }
		tiny = tiny.And(side(t.x).Max(side(t.y)).Lt(g.I(shortSide)))
		anyTiny = tiny.Any()
	}

	// Swapping two corners reverses the winding.
	t.x[1], t.x[2] = clockwise.SelectI(t.x[1], t.x[2]), clockwise.SelectI(t.x[2], t.x[1])
	t.y[1], t.y[2] = clockwise.SelectI(t.y[1], t.y[2]), clockwise.SelectI(t.y[2], t.y[1])
	t.z[1], t.z[2] = clockwise.Select(t.z[1], t.z[2]), clockwise.Select(t.z[2], t.z[1])
	g.If(anyTiny, func() { g.enqueue(&g.s.tiny, t, tiny) })
	large := live.AndNot(tiny)
	g.If(large.Any(), func() { g.enqueue(&g.s.large, t, large) })
}

// enqueue appends the chosen triangles to q.
func (g *gen) enqueue(q *queue, t triangle, chosen vir.M) {
	n := g.at(&q.n).LoadS()
	for k := range 3 {
		g.word(&q.x[k], n).CompressI(t.x[k], chosen)
		g.word(&q.y[k], n).CompressI(t.y[k], chosen)
		g.word(&q.z[k], n).CompressF(t.z[k], chosen)
	}
	g.word(&q.id, n).CompressI(t.id, chosen)
	g.at(&q.n).StoreS(n.Add(chosen.Count()))
}

// dequeue loads a vector of q's triangles, starting with triangle i.
func (g *gen) dequeue(q *queue, i vir.S) (t triangle) {
	for k := range 3 {
		t.x[k] = g.word(&q.x[k], i).LoadI()
		t.y[k] = g.word(&q.y[k], i).LoadI()
		t.z[k] = g.word(&q.z[k], i).LoadF()
	}
	t.id = g.word(&q.id, i).LoadI()
	return t
}

// area returns twice t's area in square subpixels, positive if it is clockwise.
func (g *gen) area(t triangle) vir.F {
	area, _ := g.wideDot(t.x[1].Sub(t.x[0]), t.y[2].Sub(t.y[0]), t.y[0].Sub(t.y[1]), t.x[2].Sub(t.x[0]))
	return area
}

// shortArea is like area, for triangles that span less than shortSide.
func shortArea(t triangle) vir.I {
	a := t.x[1].Sub(t.x[0]).Mul(t.y[2].Sub(t.y[0]))
	b := t.y[1].Sub(t.y[0]).Mul(t.x[2].Sub(t.x[0]))
	return a.Sub(b)
}

// wideDot returns a*x + b*y, for factors of up to 24 bits: as a float whose sign is
// exact, and as the low 32 bits of the 48 that it may need.
//
// Write the sum as high·2³² + low. Integers that wrap give low exactly. Floats give the
// sum to within 2²⁴, so (sum - low) / 2³² is within 1/256 of high, and rounds to it.
func (g *gen) wideDot(a, x, b, y vir.I) (sum vir.F, low vir.I) {
	low = a.Mul(x).Add(b.Mul(y))
	rough := a.Float().MulAdd(x.Float(), b.Float().Mul(y.Float()))
	high := rough.Sub(low.Float()).Mul(g.F(0x1p-32)).Round()
	return high.MulAdd(g.F(0x1p32), low.Float()), low
}

// pixelBox returns the region's pixels that have a sample within t's box.
func (g *gen) pixelBox(t triangle) (x0, y0, x1, y1 vir.I) {
	firstSample, lastSample := sampleSpan(g.pattern)
	// The first pixel is the first whose last sample is not before the least coordinate.
	// The last is the last whose first sample is not after the greatest.
	span := func(v [3]vir.I, limit vir.I) (first, last vir.I) {
		least := v[0].Min(v[1]).Min(v[2])
		greatest := v[0].Max(v[1]).Max(v[2])
		first = least.Add(g.I(subpixels - 1 - lastSample)).Sar(subpixelBits)
		last = greatest.Sub(g.I(firstSample)).Sar(subpixelBits)
		return first.Max(g.I(0)), last.Min(limit)
	}
	x0, x1 = span(t.x, g.fixedI(&g.s.last.x))
	y0, y1 = span(t.y, g.fixedI(&g.s.last.y))
	return x0, y0, x1, y1
}
