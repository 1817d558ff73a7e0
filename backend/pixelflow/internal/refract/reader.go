package refract

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Reader writes code that reads a [Backdrop]. Whatever it is given, NaN included, it reads
// only within the picture. Points are relative to the eye.
type Reader struct {
	*vir.Builder
	backdrop     *Backdrop
	inBackdrop   func(field any) vir.P
	projection   *raster.Projection
	inProjection func(field any) vir.P
}

// NewReader returns a reader of the Backdrop at one address, which was drawn with the
// raster.Projection at the other.
func NewReader(backdrop, projection vir.P) *Reader {
	r := &Reader{Builder: backdrop.Builder()}
	r.backdrop, r.inBackdrop = vmath.Struct[Backdrop](backdrop.Const())
	r.projection, r.inProjection = vmath.Struct[raster.Projection](projection.Const())
	return r
}

// A spot is a place in the picture, in pixels from its corner.
type spot struct{ x, y vir.F }

// along returns the part of a vector that lies along the line of sight.
func (r *Reader) along(v vmath.Vec3) vir.F {
	return v.Dot(vmath.Splat(r.inProjection(&r.projection.Forward)))
}

// clip returns one of a point's clip coordinates.
func (r *Reader) clip(row int, p vmath.Vec3) vir.F {
	m := &r.projection.Matrix[row]
	return vmath.Splat(r.inProjection(m)).Dot(p).Add(r.inProjection(&m[3]).SplatF())
}

// perW returns the reciprocal of a point's W, which is kept in front of the eye.
func (r *Reader) perW(p vmath.Vec3) vir.F { return r.clip(3, p).Max(r.F(1e-20)).Rcp() }

func (r *Reader) project(p vmath.Vec3) spot {
	return spot{r.clip(0, p).Mul(r.perW(p)), r.clip(1, p).Mul(r.perW(p))}
}

// pixelsPerUnit returns the height on screen of one unit at a point.
func (r *Reader) pixelsPerUnit(p vmath.Vec3) vir.F {
	// Without its part along the line of sight, Y's row has that length when W is 1.
	row := vmath.Splat(r.inProjection(&r.projection.Matrix[1]))
	along := r.along(row)
	return along.NegMulAdd(along, row.Dot(row)).Max(r.F(0)).Sqrt().Mul(r.perW(p))
}

// plane returns the address of the first element of one of the backdrop's slices.
func (r *Reader) plane(slice any) vir.P { return r.inBackdrop(slice).LoadP().Const() }

// pixel returns the number of the pixel that is nearest to a spot.
func (r *Reader) pixel(at spot) vir.I {
	b := r.backdrop
	x := at.x.Clamp(r.F(0), r.inBackdrop(&b.width).SplatF().Sub(r.F(1))).Trunc()
	y := at.y.Clamp(r.F(0), r.inBackdrop(&b.height).SplatF().Sub(r.F(1))).Trunc()
	return y.Mul(r.inBackdrop(&b.pitch).SplatI()).Add(x)
}

// distance returns that of the opaque surface at a spot.
func (r *Reader) distance(at spot) vir.F {
	return r.plane(&r.backdrop.distances).Gather(r.pixel(at).Shl(2), 1)[0].AsFloat()
}

// exitDistance returns that of the [Exit] at a spot.
func (r *Reader) exitDistance(at spot) vir.F {
	const distanceOffset = 12
	return r.plane(&r.backdrop.exits).Off(distanceOffset).Gather(r.pixel(at).Shl(4), 1)[0].AsFloat()
}

// A texel is four floats.
type texel [4]vir.F

func (t texel) lerp(other texel, share vir.F) texel {
	for i := range t {
		t[i] = t[i].Lerp(other[i], share)
	}
	return t
}

// bilinear interpolates a level of a plane of texels.
func (r *Reader) bilinear(plane vir.P, at spot, level vir.I) texel {
	b := r.backdrop
	scale := r.I(127).Sub(level).Shl(23).AsFloat() // 2 to the power of -level
	// A pair starts no later than the last texel but one, so that both are in the picture.
	// Snapping to 1/256 texel lets a centre that rounding has moved read one texel alone.
	locate := func(v, size vir.F) (first vir.I, fraction vir.F) {
		v = v.MulSub(scale, r.F(0.5)).Clamp(r.F(0), size.Sub(r.F(1)))
		v = v.Mul(r.F(256)).Round().Mul(r.F(1.0 / 256))
		whole := v.Floor().Min(size.Sub(r.F(2))).Max(r.F(0))
		return whole.Trunc(), v.Sub(whole)
	}
	height := r.inBackdrop(&b.height).LookupF(level)
	x, across := locate(at.x, r.inBackdrop(&b.width).LookupF(level))
	y, down := locate(at.y, height)

	row := func(y vir.I) texel {
		number := y.Mul(r.inBackdrop(&b.pitch).LookupI(level)).Add(r.inBackdrop(&b.start).LookupI(level)).Add(x)
		words := plane.Gather(number.Shl(4), 8)
		var left, right texel
		for i := range left {
			left[i] = words[i].AsFloat()
			right[i] = words[len(left)+i].AsFloat()
		}
		return left.lerp(right, across)
	}
	below := y.Add(r.I(1)).Min(height.Trunc().Sub(r.I(1)))
	return row(y).lerp(row(below), down)
}

// exitNormal returns the normal of the exits around a spot. It is short where some are
// missing, and zero where all are.
func (r *Reader) exitNormal(at spot) vmath.Vec3 {
	t := r.bilinear(r.plane(&r.backdrop.exits), at, r.I(0))
	return vmath.Vec3(t[:3])
}

// color returns the backdrop at a spot, unblurred.
func (r *Reader) color(at spot) texel { return r.bilinear(r.plane(&r.backdrop.colors), at, r.I(0)) }

// blurred returns the mean of the backdrop within about a radius of a spot.
//
// One look into a mipmap would show its squares. So four are taken, on a tilted square, each
// from the level whose texels are as wide as the radius.
func (r *Reader) blurred(at spot, radius vir.F) texel {
	const probes = 4
	var sum [4]vir.VarF
	sharp := r.color(at)
	for i := range sum {
		sum[i] = r.VarF(sharp[i])
	}
	radius = radius.Clamp(r.F(0), r.F(4*raster.Size))
	isBlurred := radius.Gt(r.F(0.1))
	r.If(isBlurred.Any(), func() {
		level := radius.Max(r.F(1)).Log2().Clamp(r.F(0), r.F(levels-1))
		finer := level.Trunc()
		dx, dy := r.VarF(radius.Mul(r.F(0.7))), r.VarF(radius.Mul(r.F(0.3)))
		for i := range sum {
			sum[i].Set(isBlurred.Select(r.F(0), sharp[i]))
		}
		r.For(r.S(0), r.S(probes), 1, func(vir.S) {
			x, y := dx.Get(), dy.Get()
			probe := spot{at.x.Add(x), at.y.Add(y)}
			colors := r.plane(&r.backdrop.colors)
			t := r.bilinear(colors, probe, finer).lerp(r.bilinear(colors, probe, finer.Add(r.I(1))), level.Sub(finer.Float()))
			for i := range sum {
				sum[i].Set(t[i].MulAdd(isBlurred.Select(r.F(1.0/probes), r.F(0)), sum[i].Get()))
			}
			dx.Set(y.Neg()) // a quarter turn
			dy.Set(x)
		})
	})
	return texel{sum[0].Get(), sum[1].Get(), sum[2].Get(), sum[3].Get()}
}

// outside returns 0 for a spot in the picture, rising to 1 a little way beyond its edge.
func (r *Reader) outside(at spot) vir.F {
	const fade = 0.15 // of the picture's height
	width := r.inBackdrop(&r.backdrop.width).SplatF()
	height := r.inBackdrop(&r.backdrop.height).SplatF()
	beyond := at.x.Neg().Max(at.x.Sub(width)).Max(at.y.Neg()).Max(at.y.Sub(height))
	return vmath.Saturate(beyond.Div(height.Mul(r.F(fade))))
}
