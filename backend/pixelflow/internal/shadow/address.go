package shadow

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Sample is the point that chooses a surface's page: the one at the centre of its pixel, at
// the depth that was rasterised there.
type Sample struct {
	Point vmath.Vec3 // relative to the eye
	seen  vir.M      // false for the background
}

// SampleAt writes code that returns the sample of depth z at the pixel of each entry. The view's
// [raster.Projection] is at projection, and the region's corner is the two floats at corner.
func SampleAt(projection, corner vir.P, entry vir.I, z vir.F) Sample {
	b := z.Builder()
	p, at := vmath.Struct[raster.Projection](projection.Const())
	centre := func(pixel vir.I, corner vir.P) vir.F {
		return pixel.And(b.I(raster.Size - 1)).Float().Add(corner.Const().SplatF()).Add(b.F(0.5))
	}
	x, y := centre(entry, corner), centre(entry.Shr(raster.SizeBits), corner.Off(4))
	along := func(v *[3]mgl32.Vec3) vmath.Vec3 {
		return vmath.Splat(at(&v[0])).ScaleAdd(x, vmath.Splat(at(&v[1])).ScaleAdd(y, vmath.Splat(at(&v[2]))))
	}
	ortho := at(&p.OrthoMask).SplatI().Ne(b.I(0))
	distance := ortho.Select(at(&p.FarDistance).SplatF().Sub(z), b.F(1).Div(z))
	return Sample{Point: along(&p.Directions).ScaleAdd(distance, along(&p.Origins)), seen: z.Gt(at(&p.Far).SplatF())}
}

// A lightRef writes code that reads a [Light].
type lightRef struct {
	*vir.Builder
	light *Light
	at    func(field any) vir.P
}

func newLightRef(b *vir.Builder, p vir.P) lightRef {
	light, at := vmath.Struct[Light](p.Const())
	return lightRef{b, light, at}
}

// inFrame returns a vector's coordinates on the light's axes.
func (l lightRef) inFrame(v vmath.Vec3) (out vmath.Vec3) {
	for k := range out {
		out[k] = vmath.Splat(l.at(&l.light.frame[k])).Dot(v)
	}
	return out
}

// texelLimitSquared returns the square of the largest texel that suits a sample.
func (l lightRef) texelLimitSquared(s Sample) vir.F {
	limit := &l.light.texelLimit
	return s.Point.Dot(s.Point).MulAdd(l.at(&limit[0]).SplatF(), l.at(&limit[1]).SplatF())
}

const floatBias, floatMantissaBits = 127, 23

// log2OfRoot returns the base-2 logarithm of the square root of x, rounded down. That is half of
// x's exponent.
func (l lightRef) log2OfRoot(x vir.F) vir.I {
	return x.Bits().Shr(floatMantissaBits).Sub(l.I(floatBias)).Sar(1)
}

// exp2 returns 2 to the power of a whole number.
func (l lightRef) exp2(n vir.I) vir.F { return n.Add(l.I(floatBias)).Shl(floatMantissaBits).AsFloat() }

// An address is a vector of keys, as two words. Lanes that are not wanted have no shadow.
type address struct {
	lower, upper vir.I
	wanted       vir.M
}

func (l lightRef) newAddress(column, row vir.F, upper vir.I, wanted vir.M) address {
	lower := column.Trunc().And(l.I(0xffff)).Or(row.Trunc().Shl(16))
	upper = upper.Or(l.at(&l.light.upperKey).SplatI())
	return address{wanted.SelectI(lower, l.I(0)), wanted.SelectI(upper, l.I(0)), wanted}
}

// A directionalPage is where a sample lies in a directional light's maps.
type directionalPage struct {
	address
	texel, perTexel vir.F
	// A point p is at inFrame(p)·perTexel + offset in the page, in texels.
	offset vmath.Vec3
	// strength falls from 1 to 0 where shadows fade out.
	strength vir.F
}

func (l lightRef) directionalPage(s Sample) (p directionalPage) {
	first := l.at(&l.light.firstLevel).SplatI()
	level := l.log2OfRoot(l.texelLimitSquared(s)).Sub(first).Max(l.I(0)).Min(l.I(maxLevels - 1))
	p.texel = l.exp2(level.Add(first))
	p.perTexel = l.exp2(level.Add(first).Neg())

	fade := l.at(&l.light.fade)
	p.strength = vmath.Saturate(vmath.Splat(fade).Dot(s.Point).Add(fade.Off(12).SplatF()))
	wanted := s.seen.And(p.strength.Gt(l.F(0)))

	var cell vmath.Vec3
	margins := [3]float32{pageBorder, pageBorder, zoneMargin}
	for k, along := range l.inFrame(s.Point) {
		// A look-up table has 16 entries.
		offsets := &l.light.eyeOffset[k]
		eye := level.Lt(l.I(16)).Select(l.at(&offsets[0]).LookupF(level), l.at(&offsets[16]).LookupF(level))
		cell[k] = along.MulAdd(p.perTexel, eye).Mul(l.F(float32(1 / cellSides[k]))).Floor()
		p.offset[k] = cell[k].NegMulAdd(l.F(float32(cellSides[k])), eye.Add(l.F(margins[k])))
		wanted = wanted.And(cell[k].Abs().Le(l.F(maxCell)))
	}
	p.address = l.newAddress(cell[0], cell[1], level.Or(cell[2].Trunc().Shl(zoneShift)), wanted)
	return p
}

// A cubePage is where a sample lies in a point or spot light's maps.
type cubePage struct {
	address
	// The sample's face is across the first axis, or else the second, or else the third. side has
	// the sign bit set if it is on the negative side.
	onFirst, onSecond vir.M
	side              vir.I
	// A point (u, v, w) from onFace is at (u/w, v/w)·scale + offset in the page, in texels.
	scale  vir.F
	offset [2]vir.F
	texel  vir.F // the side of one at the sample
}

// onFace takes a vector on the light's axes, and returns it across the face, down it and out through it.
func (p *cubePage) onFace(v vmath.Vec3) (out vmath.Vec3) {
	for k := range out {
		out[k] = p.onFirst.Select(v[(k+1)%3], p.onSecond.Select(v[(k+2)%3], v[k]))
	}
	out[2] = out[2].Bits().Xor(p.side).AsFloat()
	return out
}

// fromLight returns a point relative to the light, on its axes.
func (l lightRef) fromLight(point vmath.Vec3) vmath.Vec3 {
	return l.inFrame(point.Sub(vmath.Splat(l.at(&l.light.position))))
}

func (l lightRef) cubePage(s Sample) (p cubePage) {
	v := l.fromLight(s.Point)
	lengthSquared := v.Dot(v)
	inRange := lengthSquared.Le(l.at(&l.light.rangeSquared).SplatF())
	inCone := v[2].Mul(v[2].Abs()).Gt(lengthSquared.Mul(l.at(&l.light.coneLimit).SplatF()))

	size := v.Map(vir.F.Abs)
	p.onFirst = size[0].Ge(size[1].Max(size[2]))
	p.onSecond = size[1].Ge(size[2])
	p.side = p.onFirst.Select(v[0], p.onSecond.Select(v[1], v[2])).Bits().And(l.I(math.MinInt32))
	face := p.onFirst.SelectI(l.I(0), p.onSecond.SelectI(l.I(2), l.I(4))).Or(p.side.Shr(31))
	v = p.onFace(v)

	// At level n a texel's side is w / (pageStep·2ⁿ), which must not pass the limit.
	coarsest := v[2].Mul(l.F(1.0 / pageStep))
	level := l.log2OfRoot(coarsest.Mul(coarsest).Div(l.texelLimitSquared(s))).Add(l.I(1))
	level = level.Max(l.I(0)).Min(l.I(maxCubeLevel))
	p.scale = l.exp2(level).Mul(l.F(pageStep))
	p.texel = coarsest.Mul(l.exp2(level.Neg()))

	pagesPerUnit := l.exp2(level).Div(v[2])
	var cell [2]vir.F
	for k := range cell {
		cell[k] = v[k].Mul(pagesPerUnit).Floor()
		p.offset[k] = cell[k].NegMulAdd(l.F(pageStep), l.F(pageBorder))
	}
	p.address = l.newAddress(cell[0], cell[1], level.Or(face.Shl(faceShift)), s.seen.And(inRange).And(inCone))
	return p
}
