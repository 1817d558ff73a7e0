package raster

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// A setup is a vector of triangles as linear functions of the pixel. Sample s of
// the pixel (x0+i, y0+j) is covered where a*i + b*j + c[s] is not negative for
// all three edges.
type setup struct {
	x0, y0, x1, y1 vir.I
	a, b           [3]vir.I
	c              [MaxSamples][3]vir.I
	// Its depth is dzdx*i + (dzdy*j + z[s]), but no more than zmax.
	dzdx, dzdy, zmax vir.F
	z                [MaxSamples]vir.F
	id               vir.I
}

func (g *gen) setUp(t triangle) (u setup) {
	u.id = t.id
	u.x0, u.y0, u.x1, u.y1 = g.pixelBox(t)
	var atCorner [3]vir.F
	for k := range atCorner {
		atCorner[k] = g.setUpEdge(&u, t, k)
	}

	// Edge k's function is proportional to the weight of the vertex opposite.
	// Starting from its exact value keeps long, thin triangles accurate.
	perArea := g.F(1 << subpixelBits).Div(g.area(t))
	dz1, dz2 := t.z[1].Sub(t.z[0]).Mul(perArea), t.z[2].Sub(t.z[0]).Mul(perArea)
	u.dzdx = dz1.MulAdd(u.a[2].Float(), dz2.Mul(u.a[0].Float()))
	u.dzdy = dz1.MulAdd(u.b[2].Float(), dz2.Mul(u.b[0].Float()))
	z := dz1.MulAdd(atCorner[2], dz2.MulAdd(atCorner[0], t.z[0]))
	u.zmax = t.z[0].Max(t.z[1]).Max(t.z[2])

	// A layer is lifted by more than snapping can tilt a plane, plus more than
	// rounding can shift it.
	slope := u.dzdx.Abs().Add(u.dzdy.Abs())
	lift := slope.MulAdd(g.F(1.0/16), z.Abs().Min(u.zmax).MulAdd(g.F(1.0/(1<<14)), u.zmax.Mul(g.F(1.0/(1<<20))))).Mul(g.fixedF(&g.s.layer))
	z, u.zmax = z.Add(lift), u.zmax.Add(lift)
	for s, p := range g.pattern {
		u.z[s] = u.dzdx.MulAdd(g.F(float32(p.X)/16), u.dzdy.MulAdd(g.F(float32(p.Y)/16), z))
	}
	return u
}

// setUpEdge finds the function of the edge from vertex k to the next, and
// returns its value at the corner of pixel (x0, y0).
//
// In square subpixels it needs 48 bits. But a step of one pixel changes it by a
// multiple of 256, so it can be divided by 256, rounding down, without changing
// its sign at any sample. If it is still too large for 32 bits then the edge is
// far from the region, and any large value of the same sign will do.
func (g *gen) setUpEdge(u *setup, t triangle, k int) vir.F {
	a, b := t.y[k].Sub(t.y[(k+1)%3]), t.x[(k+1)%3].Sub(t.x[k])
	u.a[k], u.b[k] = a, b

	// From the vertex to the corner of pixel (x0, y0), in whole pixels and a
	// remainder of at most half of one.
	split := func(corner, v vir.I) (whole, rest vir.I) {
		nearest := v.Add(g.I(1 << (subpixelBits - 1))).Sar(subpixelBits)
		return corner.Sub(nearest), nearest.Shl(subpixelBits).Sub(v)
	}
	wholeX, restX := split(u.x0, t.x[k])
	wholeY, restY := split(u.y0, t.y[k])
	value, low := g.dot(a, wholeX, b, wholeY)
	const limit = 1<<30 - 1<<24
	whole := value.Abs().Lt(g.F(limit)).SelectI(low, value.Clamp(g.F(-limit), g.F(limit)).Trunc())

	// A sample exactly on the edge is covered only if that is a left or top edge.
	topLeft := a.Shl(1).Sub(b.Neg().Sar(31)).Gt(g.I(0))
	rest := a.Mul(restX).Add(b.Mul(restY))
	biased := rest.Add(topLeft.SelectI(g.I(0), g.I(-1))).Sar(subpixelBits - 4)
	for s, p := range g.pattern {
		u.c[s][k] = whole.Add(biased.Add(g.times(a, p.X)).Add(g.times(b, p.Y)).Sar(4))
	}
	return rest.Float().MulAdd(g.F(1.0/(1<<subpixelBits)), value)
}

func (g *gen) times(v vir.I, n int) vir.I {
	if n == 8 {
		return v.Shl(3)
	}
	return v.Mul(g.I(int32(n)))
}

// tiny writes the kernel for triangles of a few pixels. Each lane walks the box
// of a triangle of its own and lists the samples it covers in hits. The kernel
// starts at nextEntry, and stops early if the list fills.
func (g *gen) tiny() {
	s, zero, one := g.s, g.I(0), g.I(1)
	i, n := g.VarS(g.at(&s.nextEntry).LoadS()), g.at(&s.tiny.n).LoadS()
	hits := g.VarS(g.S(0))
	g.While(func() vir.S { return i.Get().Lt(n).And(hits.Get().Lt(g.S(hitLimit))) }, func() {
		u := g.setUp(g.dequeue(&s.tiny, i.Get()))
		lastCol := u.x1.Sub(u.x0)
		lastRow := g.below(i.Get(), n).SelectI(u.y1.Sub(u.y0), g.I(-1))
		corner := u.y0.Shl(SizeBits).Add(u.x0)
		var carriage [3]vir.I // the step from the end of a row to the start of the next
		var moved [3]vir.VarI
		for k := range 3 {
			carriage[k], moved[k] = u.b[k].Sub(u.a[k].Mul(lastCol)), g.VarI(zero)
		}
		cols, rows := g.VarI(zero), g.VarI(zero)
		g.While(func() vir.S { return rows.Get().Le(lastRow).Any() }, func() {
			col, row := cols.Get(), rows.Get()
			at := row.Shl(SizeBits).Add(col).Add(corner).Shl(2)
			for p := range g.pattern {
				signs := lastRow.Sub(row)
				for k := range 3 {
					signs = signs.Or(moved[k].Get().Add(u.c[p][k]))
				}
				covered, h := signs.Ge(zero), hits.Get()
				z := u.dzdx.MulAdd(col.Float(), u.dzdy.MulAdd(row.Float(), u.z[p])).Min(u.zmax)
				g.word(&s.hits.at, h).CompressI(at.Add(g.I(int32(p*planeBytes))), covered)
				g.word(&s.hits.z, h).CompressF(z, covered)
				g.word(&s.hits.id, h).CompressI(u.id, covered)
				hits.Set(h.Add(covered.Count()))
			}
			wraps := col.Ge(lastCol)
			for k := range 3 {
				moved[k].Set(moved[k].Get().Add(wraps.SelectI(carriage[k], u.a[k])))
			}
			cols.Set(wraps.SelectI(zero, col.Add(one)))
			rows.Set(wraps.SelectI(row.Add(one), row))
		})
		i.Set(i.Get().Add(g.S(g.Lanes())))
	})
	g.at(&s.nextEntry).StoreS(i.Get())
	g.at(&s.hits.n).StoreS(hits.Get())
}
