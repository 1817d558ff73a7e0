package shadow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Receiver is a point of a surface that shadows may fall on.
type Receiver struct {
	Sample   Sample
	Position vmath.Vec3 // relative to the eye
	// Normal is the surface's smooth normal, and Face that of its triangle.
	Normal, Face vmath.Vec3
	// BehindGlass says that glass may colour the light. Otherwise it is passed over.
	BehindGlass bool
}

// Each texel is compared with the depth that the receiver's own plane has there, so a surface
// cannot shadow itself however it slants, and needs no bias that would part a shadow from its
// caster. These are in texels.
const (
	// lift moves the receiver along its normal, to cover its curvature.
	lift = 0.75
	// slack covers the rounding of depths.
	slack = 0.05
	// steepest limits the plane's slope, which is infinite where the light grazes it.
	steepest = 12
)

// Directional writes code that returns the share of each colour of a directional light that reaches r, by the
// [Light] at p.
func Directional(p vir.P, r Receiver) vmath.Vec3 {
	l := newLightRef(r.Position[0].Builder(), p)
	page := l.directionalPage(r.Sample)
	lit := l.filterPage(page.address, r.BehindGlass, func() plane {
		at := l.inFrame(r.Normal.ScaleAdd(page.texel.Mul(l.F(lift)), r.Position)).ScaleAdd(page.perTexel, page.offset)
		// On a plane with normal n, n·(dx, dy, dz) is 0.
		n := l.inFrame(r.Face)
		perFacing := page.texel.Neg().Mul(n[2].RcpFast())
		return plane{x: at[0], y: at[1], z: at[2].Mul(page.texel), dzdx: n[0].Mul(perFacing), dzdy: n[1].Mul(perFacing), unit: page.texel}
	})
	return vmath.All(l.F(1)).Lerp(lit, page.strength)
}

// Local is like Directional for a point or spot light.
func Local(p vir.P, r Receiver) vmath.Vec3 {
	l := newLightRef(r.Position[0].Builder(), p)
	page := l.cubePage(r.Sample)
	return l.filterPage(page.address, r.BehindGlass, func() plane {
		v := page.onFace(l.fromLight(r.Normal.ScaleAdd(page.texel.Mul(l.F(lift)), r.Position)))
		z := l.F(1).Div(v[2])
		// Depth is 1/w. The plane n·(u, v, w) = d has
		//
		//	1/w = (n₀·u/w + n₁·v/w + n₂) / d,
		//
		// which is linear across the face.
		n := page.onFace(l.inFrame(r.Face))
		perTexel := n.Dot(v).Mul(page.scale).RcpFast()
		return plane{
			x: v[0].Mul(z).MulAdd(page.scale, page.offset[0]), y: v[1].Mul(z).MulAdd(page.scale, page.offset[1]), z: z,
			dzdx: n[0].Mul(perTexel), dzdy: n[1].Mul(perTexel), unit: z.Mul(page.scale.RcpFast()),
		}
	})
}

// A plane is a receiver within its page.
type plane struct {
	x, y, z    vir.F
	dzdx, dzdy vir.F
	unit       vir.F // the change in depth over a texel's length along the light
}

// filterPage returns the lit share of a receiver, which is worked out only if any lane's page has casters.
func (l lightRef) filterPage(a address, behindGlass bool, receiver func() plane) vmath.Vec3 {
	page, glass := l.findPage(a)
	hasCasters := page.Ne(l.I(0))
	lit := l.VarF(l.F(1))
	l.If(hasCasters.Any(), func() { lit.Set(hasCasters.Select(l.filter(page, receiver()), l.F(1))) })
	if !behindGlass {
		return vmath.All(lit.Get())
	}
	passed := vmath.NewVar3(vmath.All(l.F(1)))
	l.If(glass.Ne(l.I(0)).Any(), func() { passed.Set(l.passedByGlass(glass, receiver())) })
	return passed.Get().Scale(lit.Get())
}

// taps is how many texels, each way, a square three texels wide overlaps.
const taps = 4

// footprint returns the first texel of that square round a receiver, as an offset in bytes and as
// a column and row. It also returns how much of each column and row the square covers.
func (l lightRef) footprint(r plane) (offset vir.I, corner [2]vir.F, across, down [taps]vir.F) {
	weights := func(middle vir.F) (first vir.F, covered [taps]vir.F) {
		edge := middle.Sub(l.F(1.5)).Max(l.F(0)).Min(l.F(pageSide - taps))
		fraction := edge.Sub(edge.Floor())
		return edge.Floor(), [taps]vir.F{l.F(1).Sub(fraction), l.F(1), l.F(1), fraction}
	}
	corner[0], across = weights(r.x)
	corner[1], down = weights(r.y)
	return corner[1].MulAdd(l.F(pageSide), corner[0]).Trunc().Shl(2), corner, across, down
}

// filter returns the lit share of that square. This is percentage-closer filtering.
func (l lightRef) filter(page vir.I, r plane) vir.F {
	offset, corner, across, down := l.footprint(r)
	left, top := corner[0], corner[1]

	limit := r.unit.Mul(l.F(steepest))
	dzdx := r.dzdx.Max(limit.Neg()).Min(limit)
	dzdy := r.dzdy.Max(limit.Neg()).Min(limit)
	// The casters' vertices were snapped, so a slope adds to the error in their depths.
	const snapping = 1.0 / 16
	z := dzdx.Abs().Add(dzdy.Abs()).MulAdd(l.F(snapping), r.unit.MulAdd(l.F(slack), r.z))
	// Move to the centre of the first texel.
	z = left.Add(l.F(0.5)).Sub(r.x).MulAdd(dzdx, z)
	z = top.Add(l.F(0.5)).Sub(r.y).MulAdd(dzdy, z)

	t, at := l.pageTable()
	depths := at(&t.depths).LoadP().Const()
	first := offset.Add(page)
	sum := l.F(0)
	for row, rowWeight := range down {
		rowSum := l.F(0)
		for i, caster := range depths.Off(4*pageSide*row).Gather(first, taps) {
			shadowed := caster.AsFloat().Gt(dzdx.MulAdd(l.F(float32(i)), z))
			rowSum = rowSum.Add(shadowed.Select(across[i], l.F(0)))
		}
		sum = rowSum.MulAdd(rowWeight, sum)
		z = z.Add(dzdy)
	}
	return sum.NegMulAdd(l.F(1.0/9), l.F(1)).Max(l.F(0))
}
