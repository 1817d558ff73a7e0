package raster

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Shape writes the code of a primitive that finds its own depths. It is given the
// addresses of the [Projection] and of its own arguments, and writes whatever holds for
// the whole primitive. Its result writes the depth at a point of the picture, or 0.
type Shape func(projection, args vir.P) (depth func(x, y vir.F) vir.F)

// A Direct is the kernels that draw a Shape.
type Direct struct{ toBuffer, toFragments *vir.Kernel }

// Direct returns the kernels for a shape. If that is nil, they draw the depths that
// [Rasterizer.Depths] has been given.
func (k *Kernels) Direct(shape Shape) (d Direct, err error) {
	compile := func(toFragments bool) (*vir.Kernel, error) {
		g := k.newGen()
		g.direct(shape, toFragments)
		return g.Compile()
	}
	d.toBuffer, err = compile(false)
	if err != nil {
		return d, err
	}
	d.toFragments, err = compile(true)
	return d, err
}

// Depths calls depth for the place in the picture of each sample in rect, and keeps the
// results for the next call of Direct.
func (r *Rasterizer) Depths(rect Rect, depth func(x, y float64) float32) {
	samples := len(r.kernels.pattern)
	if r.givenDepths == nil {
		r.givenDepths = &make(Buffer, samples)[0]
	}
	planes := unsafe.Slice(r.givenDepths, samples)
	for sample := range planes {
		left := float64(r.origin.x) + float64(r.sampleX[sample])
		top := float64(r.origin.y) + float64(r.sampleY[sample])
		for y := int(rect.Y0); y <= int(rect.Y1); y++ {
			for x := int(rect.X0); x <= int(rect.X1); x++ {
				planes[sample].Z[y*Size+x] = depth(left+float64(x), top+float64(y))
			}
		}
	}
}

// Direct draws one primitive, which lies within rect, with the given surface ID.
func (r *Rasterizer) Direct(d Direct, args unsafe.Pointer, id uint32, rect Rect) {
	r.setRect(rect)
	r.firstID = id
	r.args = args
	defer func() { r.args = nil }()
	if r.sink == nil {
		r.run(d.toBuffer)
		return
	}
	r.run(d.toFragments)
	if r.fragments.N > 0 {
		r.fragments.IDs[0] = id
		r.fragments.Slots = 1
		r.sink.Fragments(r.fragments)
	}
}

// direct writes the kernel that draws a shape over every span of rect.
func (g *gen) direct(shape Shape, toFragments bool) {
	s, rect := g.s, &g.s.rect
	buffer := g.at(&s.buffer).LoadP()
	var depth func(x, y vir.F) vir.F
	if shape != nil {
		depth = shape(g.at(&s.projection).LoadP(), g.at(&s.args).LoadP())
	}
	fragmentCount := g.VarS(g.S(0))
	y0, y1 := g.at(&rect.y0).LoadS(), g.at(&rect.y1).LoadS()
	g.strips(g.at(&rect.x0).LoadS(), g.at(&rect.x1).LoadS(), func(x, left vir.S) {
		column := g.lanesFrom(left)
		inside := column.Ge(x.Splat()).And(column.Le(g.fixedI(&rect.x1)))
		g.rows(left, y0, y1, func(offset vir.S) {
			g.findDepths(depth, column, offset)
			sp := span{offset: offset, id: g.fixedI(&s.firstID), fresh: inside}
			for sample := range g.pattern {
				z := g.at(&s.depths[sample]).LoadF()
				covered := inside.And(z.Gt(g.F(0)))
				sp.z[sample] = z
				sp.seen[sample] = covered.And(g.nearer(z, sp.id, buffer.Add(offset).Off(sample*planeBytes)))
			}
			if toFragments {
				g.addFragments(sp, g.S(0), fragmentCount)
			} else {
				g.write(sp, buffer)
			}
		})
	})
	if toFragments {
		list, at := g.fragmentList()
		at(&list.N).StoreS(fragmentCount.Get())
	}
}

// findDepths fills depths for the span at offset, from a shape's function or, if that is
// nil, from givenDepths. The samples are a loop in the kernel, since a shape's code may be long.
func (g *gen) findDepths(depth func(x, y vir.F) vir.F, column vir.I, offset vir.S) {
	s := g.s
	pixelX := column.Add(g.fixedI(&s.origin.x)).Float()
	pixelY := offset.Shr(rowShift).Splat().Add(g.fixedI(&s.origin.y)).Float()
	g.For(g.S(0), g.S(len(g.pattern)), 1, func(sample vir.S) {
		x := pixelX.Add(g.word(&s.sampleX, sample).SplatF())
		y := pixelY.Add(g.word(&s.sampleY, sample).SplatF())
		var z vir.F
		if depth != nil {
			z = depth(x, y)
		} else {
			z = g.at(&s.givenDepths).LoadP().Add(sample.Mul(g.S(planeBytes)).Add(offset)).LoadF()
		}
		g.word(&s.depths, sample.Mul(g.S(vir.MaxLanes))).StoreF(g.clipDepth(x, y, z))
	})
}

// clipDepth returns z, or 0 where the user's planes cut the sample away. The sample's clip
// coordinates are (x, y, z, 1) times a positive W, which does not change any sign.
func (g *gen) clipDepth(x, y, z vir.F) vir.F {
	projection, at := g.projection()
	kept := g.VarF(z)
	g.For(g.S(fixedPlanes), at(&projection.planeCount).LoadS(), 1, func(i vir.S) {
		plane := at(&projection.planes).Add(i.Shl(vec4Shift))
		distance := vmath.Splat(plane).Dot(vmath.Vec3{x, y, z}).Add(plane.Off(12).SplatF())
		kept.Set(distance.Ge(g.F(0)).Select(kept.Get(), g.F(0)))
	})
	return kept.Get()
}
