package shadow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Receiver is a point of a surface that shadows may fall on.
type Receiver struct {
	Position vmath.Vec3 // relative to the eye
	// Normal is the surface's smooth normal, and Face that of its triangle.
	Normal, Face vmath.Vec3
	// Distance is how far it lies along the line of sight.
	Distance vir.F
}

// Directional writes code that returns the share of a directional light that
// reaches r, by the [Set] at p. The light shines along the unit vector beam.
func Directional(p vir.P, r Receiver, beam vmath.Vec3) vir.F {
	l := newLookup(p, r)
	l.index = l.I(0)
	for i := range l.set.splits {
		l.index = r.Distance.Gt(l.at(&l.set.splits[i]).SplatF()).SelectI(l.I(int32(i+1)), l.index)
	}
	strength := vmath.Saturate(r.Distance.MulAdd(l.at(&l.set.fade[0]).SplatF(), l.at(&l.set.fade[1]).SplatF()))
	return l.F(1).Lerp(l.filter(beam, false), strength)
}

// Local is like Directional for a point or spot light. The vector from the light
// to r is beam.
func Local(p vir.P, r Receiver, beam vmath.Vec3) vir.F {
	l := newLookup(p, r)
	size := beam.Map(vir.F.Abs)
	face := func(axis int) vir.I { return beam[axis].Bits().Shr(31).Add(l.I(int32(2 * axis))) }
	l.index = size[0].Ge(size[1].Max(size[2])).SelectI(face(0), size[1].Ge(size[2]).SelectI(face(1), face(2))).
		And(l.at(&l.set.isCube).SplatI())
	return l.filter(beam, true)
}

type lookup struct {
	*vir.Builder
	Receiver
	set   *Set
	at    func(field any) vir.P
	index vir.I // each lane's map
}

func newLookup(p vir.P, r Receiver) *lookup {
	l := &lookup{Builder: r.Distance.Builder(), Receiver: r}
	l.set, l.at = vmath.Struct[Set](p.Const())
	return l
}

func (l *lookup) entry(table *[16]float32) vir.F { return l.at(table).LookupF(l.index) }

func (l *lookup) vector(tables [][16]float32) vmath.Vec3 {
	return vmath.Vec3{l.entry(&tables[0]), l.entry(&tables[1]), l.entry(&tables[2])}
}

// project returns one clip coordinate of p.
func (l *lookup) project(row int, p vmath.Vec3) vir.F {
	m := &l.set.matrix[row]
	return l.vector(m[:]).Dot(p).Add(l.entry(&m[3]))
}

// filter returns the lit share of a square three texels wide.
//
// Each texel is compared with the depth that the receiver's own plane has there,
// so a surface cannot shadow itself however it slants, and needs no bias that
// would part a shadow from its caster. What little it is lifted covers curvature.
func (l *lookup) filter(beam vmath.Vec3, perspective bool) vir.F {
	s, one := l.set, l.F(1)
	texel := l.entry(&s.texel)
	lift, slack := texel, texel.Mul(l.F(0.05))
	if perspective {
		lift = lift.Mul(l.project(3, l.Position))
	}
	p := l.Normal.ScaleAdd(lift.Mul(l.F(0.75)), l.Position)
	x, y, z := l.project(0, p), l.project(1, p), one
	steepest := texel.Mul(l.F(12))
	if perspective {
		z = one.Div(l.project(3, p))
		x, y, steepest, slack = x.Mul(z), y.Mul(z), steepest.Mul(z), slack.Mul(z)
	} else {
		z = l.project(2, p)
	}
	perFacing := one.Div(l.Face.Dot(beam))
	slope := func(step *[3][16]float32) vir.F {
		return l.Face.Dot(l.vector(step[:])).Mul(perFacing).Max(steepest.Neg()).Min(steepest)
	}
	dzdx, dzdy := slope(&s.across), slope(&s.down)

	// The square overlaps four texels each way, from (left, top).
	corner := func(v vir.F) (first, fraction vir.F) {
		v = v.Sub(l.F(1.5)).Max(l.F(0)).Min(l.at(&s.lastCorner).SplatF())
		return v.Floor(), v.Sub(v.Floor())
	}
	left, fx := corner(x)
	top, fy := corner(y)
	z = dzdx.Abs().Add(dzdy.Abs()).MulAdd(l.F(1.0/16), z.Add(slack))
	z = fx.Add(one).NegMulAdd(dzdx, fy.Add(one).NegMulAdd(dzdy, z))

	pitch := l.at(&s.pitch).SplatI()
	offset := top.Trunc().Mul(pitch).Add(left.Trunc().Shl(2)).Add(l.at(&s.start).LookupI(l.index))
	depths, sum := l.at(&s.depths).LoadP().Const(), l.F(0)
	for _, wy := range [4]vir.F{one.Sub(fy), one, one, fy} {
		casters, row := depths.Gather(offset, 4), l.F(0)
		for i, wx := range [4]vir.F{one.Sub(fx), one, one, fx} {
			row = row.Add(casters[i].AsFloat().Gt(dzdx.MulAdd(l.F(float32(i)), z)).Select(l.F(0), wx))
		}
		sum, offset, z = row.MulAdd(wy, sum), offset.Add(pitch), z.Add(dzdy)
	}
	return sum.Mul(l.F(1.0 / 9))
}
