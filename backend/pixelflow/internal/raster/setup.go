package raster

// Triangle set-up, after Pineda, "A Parallel Algorithm for Polygon Rasterization" (1988).
//
// The edge from vertex P to vertex Q has the edge function
//
//	E(x, y) = a (x - Px) + b (y - Py),  where a = Py - Qy and b = Qx - Px.
//
// It is zero on the edge. With y running down the picture and the triangle clockwise, it
// is positive on the inside, so (a, b) points inward. A sample is covered where all three
// functions are positive, and the top-left rule decides where one is zero.

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// A setup is a vector of triangles as linear functions of the pixel.
type setup struct {
	// The pixels from (x0, y0) to (x1, y1) inclusive hold all the samples that it covers.
	x0, y0, x1, y1 vir.I
	// Sample s of the pixel (x0+i, y0+j) is covered where a*i + b*j + c[s] is not
	// negative for all three edges.
	a, b [3]vir.I
	c    [MaxSamples][3]vir.I
	// Its depth is dzdy*j + (dzdx*i + z[s]), but no more than zmax.
	dzdx, dzdy, zmax vir.F
	z                [MaxSamples]vir.F
	id               vir.I
}

// depthAtTop returns the depth of the plane at a sample of the pixel (x0+i, y0).
func (u *setup) depthAtTop(sample int, i vir.F) vir.F { return u.dzdx.MulAdd(i, u.z[sample]) }

// depthBelow returns that of the same sample j rows further down. The limit of zmax keeps
// rounding from bringing a sample nearer than the bound that occlusion tests use.
func (u *setup) depthBelow(atTop, j vir.F) vir.F { return u.dzdy.MulAdd(j, atTop).Min(u.zmax) }

// shortSide bounds the width and height, in subpixels, of a triangle whose edge functions fit a
// word as they are: each is two products of under 2²⁹.
const shortSide = Size * subpixels

// setUp sets up a vector of triangles. If they are all short it needs less arithmetic, and gives the same bits.
func (g *gen) setUp(t triangle, short bool) (u setup) {
	u.id = t.id
	u.x0, u.y0, u.x1, u.y1 = g.pixelBox(t)
	var atCorner [3]vir.F
	for k := range atCorner {
		atCorner[k] = g.setUpEdge(&u, t, k, short)
	}
	area := g.area(t)
	if short {
		area = shortArea(t).Float()
	}

	// An edge's function, over twice the area, is the barycentric weight of the vertex
	// opposite. Edge 2 is opposite vertex 1, and edge 0 is opposite vertex 2, so
	//
	//	z = z0 + (z1 - z0) E2/area + (z2 - z0) E0/area.
	//
	// Starting from the exact values of E keeps long, thin triangles accurate.
	perArea := g.F(subpixels).Div(area)
	dz1 := t.z[1].Sub(t.z[0]).Mul(perArea)
	dz2 := t.z[2].Sub(t.z[0]).Mul(perArea)
	u.dzdx = dz1.MulAdd(u.a[2].Float(), dz2.Mul(u.a[0].Float()))
	u.dzdy = dz1.MulAdd(u.b[2].Float(), dz2.Mul(u.b[0].Float()))
	z := dz1.MulAdd(atCorner[2], dz2.MulAdd(atCorner[0], t.z[0]))
	u.zmax = t.z[0].Max(t.z[1]).Max(t.z[2])

	lift := g.VarF(g.F(0))
	g.If(g.at(&g.s.layer).LoadS(), func() { lift.Set(g.decalLift(&u, z).Mul(g.fixedF(&g.s.layer))) })
	z = z.Add(lift.Get())
	u.zmax = u.zmax.Add(lift.Get())
	for sample, p := range g.pattern {
		x, y := g.F(float32(p.X)/sampleGrid), g.F(float32(p.Y)/sampleGrid)
		u.z[sample] = u.dzdx.MulAdd(x, u.dzdy.MulAdd(y, z))
	}
	return u
}

// A decal lies in its base's plane but has other vertices, so their depths at a sample
// differ by errors of three kinds. Each layer is lifted by more than their sum. This is
// OpenGL's polygon offset, with constants that suit this rasteriser.
const (
	// Snapping moves a vertex by up to 1/512 pixel along x and y and keeps its depth. That
	// shifts each of the two planes by up to slope/512, where slope is |dzdx| + |dzdy|.
	// The lift is 16 times their sum, since a thin triangle's slope is itself uncertain.
	liftPerSlope = 1.0 / 16
	// Each vertex is rounded to 2⁻²⁴ of its coordinates, when it is stored and again when
	// it is transformed. 2⁻¹⁴ of the depth covers coordinates that are some hundreds of
	// times the distance from the eye, such as those of a large ground seen from close by.
	liftPerDepth = 0x1p-14
	// Depth is interpolated from all three vertices, so it carries a few roundings of the
	// greatest depth, even at the far end of a triangle where depth is much less. 2⁻²⁰ is
	// sixteen roundings.
	liftPerGreatestDepth = 0x1p-20
)

// decalLift returns how far one layer is lifted toward the eye. Z is the depth at the
// corner of the triangle's box, which may be far outside the triangle.
func (g *gen) decalLift(u *setup, z vir.F) vir.F {
	slope := u.dzdx.Abs().Add(u.dzdy.Abs())
	depth := z.Abs().Min(u.zmax)
	forRounding := depth.MulAdd(g.F(liftPerDepth), u.zmax.Mul(g.F(liftPerGreatestDepth)))
	return slope.MulAdd(g.F(liftPerSlope), forRounding)
}

// Why edge functions fit in 32 bits.
//
// In square subpixels, E needs 48 bits. But a step of one pixel changes it by 256a or 256b.
// So it can be divided by 256, rounding down, without changing its sign at any pixel, and
// a step is then just a or b.
//
// Both ends of an edge are within the guard band, so |a| and |b| are each at most its
// width. A wide line adds at most its own width to their sum. No sample of a region is
// more than Size pixels, along either axis, from where the function is first found. So
// within a region the function changes by at most Size (|a| + |b|).
//
// A value beyond that limit has the same sign all over the region, and is replaced by the
// limit. No value is then more than twice the limit, which must fit in an int32. That is
// what bounds the guard band.
const (
	maxEdgeSteps = (2*2*guardBand + MaxWidth) * subpixels // |a| + |b|
	edgeLimit    = Size * maxEdgeSteps                    // 2³⁰ - 2²⁴

	_ int32 = 2 * edgeLimit // does not compile if the guard band is too wide
)

// setUpEdge sets a, b and c for the edge from vertex k to the next. It returns the
// function's value, over 256, at the top left corner of pixel (x0, y0).
func (g *gen) setUpEdge(u *setup, t triangle, k int, short bool) vir.F {
	next := (k + 1) % 3
	a := t.y[k].Sub(t.y[next])
	b := t.x[next].Sub(t.x[k])
	u.a[k], u.b[k] = a, b

	// setSamples takes E at that corner as 256 coarse + fine.
	setSamples := func(coarse, fine vir.I) {
		// E is a whole number, so E > 0 is the same as E - 1 ≥ 0.
		biased := fine.Add(g.topOrLeft(a, b).SelectI(g.I(0), g.I(-1)))
		// The division by 256 takes two steps. Between them the unit is that of the sample grid.
		inSixteenths := biased.Sar(subpixelBits - sampleGridBits)
		for sample, p := range g.pattern {
			atSample := inSixteenths.Add(g.times(a, p.X)).Add(g.times(b, p.Y))
			u.c[sample][k] = coarse.Add(atSample.Sar(sampleGridBits))
		}
	}
	if short {
		e := a.Mul(u.x0.Shl(subpixelBits).Sub(t.x[k])).Add(b.Mul(u.y0.Shl(subpixelBits).Sub(t.y[k])))
		setSamples(g.I(0), e)
		return e.Float().Mul(g.F(1.0 / subpixels))
	}

	// The way from the vertex to that corner is some whole pixels, and a remainder of at
	// most half of one. So E = 256 wholePart + remainderPart, of which the second fits in
	// 32 bits.
	split := func(corner, v vir.I) (pixels, remainder vir.I) {
		nearest := v.Add(g.I(subpixels / 2)).Sar(subpixelBits)
		return corner.Sub(nearest), nearest.Shl(subpixelBits).Sub(v)
	}
	pixelsX, remainderX := split(u.x0, t.x[k])
	pixelsY, remainderY := split(u.y0, t.y[k])
	wholePart, lowBits := g.wideDot(a, pixelsX, b, pixelsY)
	remainderPart := a.Mul(remainderX).Add(b.Mul(remainderY))
	fits := wholePart.Abs().Lt(g.F(edgeLimit))
	limited := fits.SelectI(lowBits, wholePart.Clamp(g.F(-edgeLimit), g.F(edgeLimit)).Trunc())
	setSamples(limited, remainderPart)
	return remainderPart.Float().MulAdd(g.F(1.0/subpixels), wholePart)
}

// topOrLeft is the top-left rule: it returns the edges that cover a sample exactly on them.
//
// Two triangles that share an edge run along it in opposite directions, so one has (a, b)
// and the other (-a, -b). Exactly one must cover the sample. The rule chooses the one whose
// inside is to the right (a left edge, a > 0) or, if the edge is level, below (a top edge,
// a = 0 and b > 0). It is as if every sample were moved a hair to the right, and far less
// than that down, so it holds at vertices too.
//
// One comparison tests both: 2a + (1 if b > 0) is positive in just those cases.
func (g *gen) topOrLeft(a, b vir.I) vir.M {
	minusOneIfBPositive := b.Neg().Sar(31)
	return a.Shl(1).Sub(minusOneIfBPositive).Gt(g.I(0))
}

// times returns v times n. The one sample at a pixel's centre needs only a shift.
func (g *gen) times(v vir.I, n int) vir.I {
	if n == sampleGrid/2 {
		return v.Shl(sampleGridBits - 1)
	}
	return v.Mul(g.I(int32(n)))
}
