package raster

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// Clear empties the buffer. Samples outside the picture become infinitely near,
// so that nothing is drawn there.
func (r *Rasterizer) Clear() { r.run(r.kernels.clear) }

func (g *gen) clear() {
	buffer := g.at(&g.s.buffer).LoadP()
	projection, at := g.projection()
	far := at(&projection.Far).SplatF()
	infinity := g.F(float32(math.Inf(1)))
	g.For(g.S(0), g.S(Size), 1, func(y vir.S) {
		rowDepth := y.Splat().Le(g.fixedI(&g.s.last.y)).Select(far, infinity)
		row := buffer.Add(y.Shl(rowShift))
		for x := 0; x < Size; x += g.Lanes() {
			inPicture := g.Iota().Add(g.I(int32(x))).Le(g.fixedI(&g.s.last.x))
			depth := inPicture.Select(rowDepth, infinity)
			for sample := range g.pattern {
				p := row.Off(sample*planeBytes + x<<wordShift)
				p.StoreF(depth)
				p.Off(idOffset).StoreI(g.I(0))
			}
		}
	})
}

// Composite merges another buffer of the same region into r's, by depth.
func (r *Rasterizer) Composite(other Buffer) {
	r.other = &other[0]
	r.run(r.kernels.composite())
}

func (g *gen) composite() {
	buffer := g.at(&g.s.buffer).LoadP()
	other := g.at(&g.s.other).LoadP()
	for sample := range g.pattern {
		g.For(g.S(0), g.S(Area<<wordShift), g.Lanes()<<wordShift, func(offset vir.S) {
			from := other.Add(offset).Off(sample * planeBytes)
			to := buffer.Add(offset).Off(sample * planeBytes)
			z, id := from.LoadF(), from.Off(idOffset).LoadI()
			wins := g.nearer(z, id, to)
			to.StoreMaskedF(z, wins)
			to.Off(idOffset).StoreMaskedI(id, wins)
		})
	}
}

// Hidden is the occlusion test. It reports whether everything in rect is nearer than z,
// as far as has been drawn.
func (r *Rasterizer) Hidden(rect Rect, z float32) bool {
	// Most tests fail, and one sample is then nearly always enough to tell.
	middle := (int(rect.Y0)+int(rect.Y1))/2*Size + (int(rect.X0)+int(rect.X1))/2
	if z >= r.buffer.Z[middle%Area] {
		return false
	}
	r.setRect(rect)
	r.nearest = z
	r.run(r.kernels.hidden)
	return r.visible == 0
}

// hidden reads the depth buffer itself. A region's is small enough that this costs less
// than keeping a coarser one (a Hi-Z buffer) up to date.
func (g *gen) hidden() {
	s, rect := g.s, &g.s.rect
	buffer := g.at(&s.buffer).LoadP()
	y0, y1 := g.at(&rect.y0).LoadS(), g.at(&rect.y1).LoadS()
	visible := g.VarS(g.S(0))
	g.strips(g.at(&rect.x0).LoadS(), g.at(&rect.x1).LoadS(), func(_, left vir.S) {
		x := g.lanesFrom(left)
		inside := x.Ge(g.fixedI(&rect.x0)).And(x.Le(g.fixedI(&rect.x1)))
		nearest := inside.Select(g.fixedF(&s.nearest), g.F(-1)) // which is behind everything
		g.rows(left, y0, y1, func(offset vir.S) {
			furthest := buffer.Add(offset).LoadF()
			for sample := 1; sample < len(g.pattern); sample++ {
				furthest = furthest.Min(buffer.Add(offset).Off(sample * planeBytes).LoadF())
			}
			g.If(nearest.Ge(furthest).Any(), func() {
				visible.Set(g.S(1))
				g.Break()
			})
		})
		g.If(visible.Get(), g.Break)
	})
	g.at(&s.visible).StoreS(visible.Get())
}

// nearer is the depth test against the samples at p. A depth whose sign bit is set fails it.
//
// Positive floats order as their bits do. So "nearer, or as near with a greater ID" is one comparison
// of whole numbers, against the depth that is there less 1 if the ID is greater. That is
// quicker than three comparisons, whose masks wait for each other.
func (g *gen) nearer(z vir.F, id vir.I, p vir.P) vir.M {
	minusOneIfGreater := p.Off(idOffset).LoadI().Sub(id).Sar(31) // IDs are less than 2³¹
	return z.Bits().Gt(p.LoadI().Add(minusOneIfGreater))
}

// strips calls body for each upright strip, one vector wide, that it takes to cover the
// columns from x0 to x1. A strip is meant to start at x. It really starts at left, which
// is less where it would otherwise leave the region.
func (g *gen) strips(x0, x1 vir.S, body func(x, left vir.S)) {
	g.For(x0, x1.Add(g.S(1)), g.Lanes(), func(x vir.S) {
		body(x, x.Min(g.S(Size-g.Lanes())))
	})
}

// rows calls body with the offset in bytes of column left, in each row from y0 to y1.
func (g *gen) rows(left, y0, y1 vir.S, body func(offset vir.S)) {
	first := y0.Shl(SizeBits).Add(left).Shl(wordShift)
	end := y1.Add(g.S(1)).Shl(rowShift)
	g.For(first, end, rowBytes, body)
}
