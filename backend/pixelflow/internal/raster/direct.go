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

// A Direct is the kernels that draw a Shape: into the buffer, and as fragments.
type Direct [2]*vir.Kernel

// Direct returns the kernels for a shape. If that is nil, they draw the depths that
// [Rasterizer.Depths] has been given.
func (k *Kernels) Direct(shape Shape) (d Direct, err error) {
	for i := range d {
		g := newGen(k.tier, k.pattern)
		if g.direct(shape, i == 1); err == nil {
			d[i], err = g.Compile()
		}
	}
	return d, err
}

// Depths calls depth for the place in the picture of each sample in rect, and keeps the
// results for the next call of Direct.
func (r *Rasterizer) Depths(rect Rect, depth func(x, y float64) float32) {
	if r.given == nil {
		r.given = &make(Buffer, len(r.k.pattern))[0]
	}
	planes := unsafe.Slice(r.given, len(r.k.pattern))
	for s, at := range r.k.pattern {
		for y := int(rect.Y0); y <= int(rect.Y1); y++ {
			for x := int(rect.X0); x <= int(rect.X1); x++ {
				planes[s].Z[y*Size+x] = depth(float64(int(r.origin.x)+x)+float64(at.X)/16, float64(int(r.origin.y)+y)+float64(at.Y)/16)
			}
		}
	}
}

// Direct draws one primitive, which lies within rect, with the given surface ID.
func (r *Rasterizer) Direct(d Direct, args unsafe.Pointer, id uint32, rect Rect) {
	r.x0, r.y0, r.x1, r.y1 = int32(rect.X0), int32(rect.Y0), int32(rect.X1), int32(rect.Y1)
	if r.args, r.firstID = args, id; r.sink == nil {
		r.run(d[0])
	} else if r.run(d[1]); r.fragments.N > 0 {
		r.fragments.IDs[0], r.fragments.Slots = id, 1
		r.sink.Fragments(r.fragments)
	}
	r.args = nil
}

func (g *gen) direct(shape Shape, fragments bool) {
	s, buffer := g.s, g.at(&g.s.buffer).LoadP()
	projection := g.at(&s.proj).LoadP()
	var depth func(x, y vir.F) vir.F
	if shape != nil {
		depth = shape(projection, g.at(&s.args).LoadP())
	}
	count := g.VarS(g.S(0))
	y0, y1 := g.at(&s.y0).LoadS(), g.at(&s.y1).LoadS()
	g.columns(g.at(&s.x0).LoadS(), g.at(&s.x1).LoadS(), func(x, left vir.S) {
		column := g.Iota().Add(left.Splat())
		inside := column.Ge(x.Splat()).And(column.Le(g.fixedI(&s.x1)))
		g.rows(left, y0, y1, func(offset vir.S) {
			x, y := column.Add(g.fixedI(&s.origin.x)).Float(), offset.Shr(SizeBits+2).Splat().Add(g.fixedI(&s.origin.y)).Float()
			// The samples are a loop, since a primitive's code may be long.
			g.For(g.S(0), g.S(len(g.pattern)), 1, func(i vir.S) {
				x, y := x.Add(g.word(&s.sampleX, i).SplatF()), y.Add(g.word(&s.sampleY, i).SplatF())
				var z vir.F
				if depth != nil {
					z = depth(x, y)
				} else {
					z = g.at(&s.given).LoadP().Add(i.Mul(g.S(planeBytes)).Add(offset)).LoadF()
				}
				g.word(&s.depths, i.Mul(g.S(vir.MaxLanes))).StoreF(g.clipped(projection, x, y, z))
			})
			sp := span{offset: offset, id: g.fixedI(&s.firstID), fresh: inside}
			for i := range g.pattern {
				sp.z[i] = g.at(&s.depths[i]).LoadF()
				sp.seen[i] = inside.And(sp.z[i].Gt(g.F(0))).And(g.nearer(sp.z[i], sp.id, buffer.Add(offset).Off(i*planeBytes)))
			}
			if fragments {
				g.list(sp, g.S(0), count)
			} else {
				g.write(sp, buffer)
			}
		})
	})
	if list, at := g.fragmentList(); fragments {
		at(&list.N).StoreS(count.Get())
	}
}

// clipped returns z, or 0 where the user's planes cut the sample away.
func (g *gen) clipped(projection vir.P, x, y, z vir.F) vir.F {
	proj, at := vmath.Struct[Projection](projection)
	kept := g.VarF(z)
	g.For(g.S(fixedPlanes), at(&proj.nplanes).LoadS(), 1, func(i vir.S) {
		plane := at(&proj.planes).Add(i.Shl(4))
		kept.Set(vmath.Splat(plane).Dot(vmath.Vec3{x, y, z}).Add(plane.Off(12).SplatF()).Ge(g.F(0)).Select(kept.Get(), g.F(0)))
	})
	return kept.Get()
}
