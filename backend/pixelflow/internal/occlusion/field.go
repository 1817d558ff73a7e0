package occlusion

import (
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A Field is a volume and a view's light, in the form that kernels read.
type Field struct {
	Lighting
	records *record
	// A point p, relative to the eye, is at p·perSpacing + eye in the grid.
	perSpacing float32
	eye        mgl32.Vec3
	last       mgl32.Vec3 // the grid's last point
	strides    [3]int32   // in bytes
	// sealedWeight is how much darkness a sealed probe adds. Seen from outside, it is inside a
	// solid and adds none. Seen from among its like, it is in a dark room.
	sealedWeight float32
}

// set makes f the field of a volume in a view.
func (f *Field) set(v *Volume, view *pr.View) {
	f.Lighting.set(view)
	f.records = &v.records[0]
	f.perSpacing = float32(1 / v.spacing)
	f.eye = precision.Narrow(view.Camera.Eye.Sub(v.origin).Mul(1 / v.spacing))
	f.sealedWeight = min(16*v.sealedShare(f.eye), 4)
	stride := int(unsafe.Sizeof(record{}))
	for axis, size := range v.size {
		f.last[axis] = float32(size - 1)
		f.strides[axis] = int32(stride)
		stride *= size
	}
}

// Light is the light from all around that reaches a surface.
type Light struct {
	// Near is the share that nearby surfaces let by, of all the rest.
	Near vir.F
	// Open is the share of an even sky that the scenery lets by, and Environment the share of
	// the view's environment.
	Open, Environment vir.F
	// Bounced is the brightness of a white surface under the light that the scenery passes on.
	Bounced vmath.Vec3
}

// Probes are read this many spacings from a surface, so that none behind it or behind a wall
// nearby has a part: along its normal, sideways as far as that is bent away from what is near,
// and toward the eye, which is on the right side of everything.
const (
	liftNormal   = 0.8
	liftSideways = 1.3
	liftToEye    = 0.5
)

// fadeSpacings is the distance beyond the volume over which its effect fades out.
const fadeSpacings = 4

// FarLight writes code that returns the light at a surface, by the [Field] at p alone. The
// position is relative to the eye, and open is the normal, bent away from anything near.
func FarLight(p vir.P, position, normal, open, toEye vmath.Vec3) Light {
	b := p.Builder()
	f, at := vmath.Struct[Field](p.Const())
	zero, one := b.F(0), b.F(1)

	point := position.ScaleAdd(at(&f.perSpacing).SplatF(), vmath.Splat(at(&f.eye)))
	sideways := normal.ScaleAdd(open.Dot(normal).Neg(), open)
	point = normal.ScaleAdd(b.F(liftNormal), point)
	point = sideways.ScaleAdd(b.F(liftSideways), point)
	point = toEye.ScaleAdd(b.F(liftToEye), point)
	var within vmath.Vec3
	outside := zero
	for axis := range point {
		within[axis] = point[axis].Max(zero).Min(at(&f.last[axis]).SplatF().Sub(b.F(1e-3)))
		outside = outside.Max(point[axis].Sub(within[axis]).Abs())
	}
	g := interpolate(p, within)
	strength := vmath.Saturate(outside.NegMulAdd(b.F(1.0/fadeSpacings), one))

	// To first order in spherical harmonics, light L(ω) makes a white surface with normal n as
	// bright as mean(L) + 2 n·mean(Lω). That is exact for a surface on an endless plain.
	brightness := func(mean vir.F, way vmath.Vec3) vir.F { return way.Dot(open).MulAdd(b.F(2), mean).Max(zero) }
	out := Light{Near: one}
	out.Open = one.Lerp(brightness(g.open, g.openWay).Min(one), strength)

	// What is left of the sky lies along openWay, where the environment may be brighter.
	slope := vmath.Splat(at(&f.slope))
	seen := g.openWay.Unit().Lerp(open, out.Open)
	out.Environment = out.Open.Mul(slope.Dot(seen).Add(one)).Mul(slope.Dot(open).Add(one).Rcp()).Min(one)

	light := vmath.All(zero)
	for sector := range sectors {
		light = vmath.Splat(at(&f.sectors[sector])).ScaleAdd(g.bounced[sector], light)
	}
	color, sum := colorOf(g.bounced)
	perSum := sum.Rcp()
	facing := brightness(sum, g.bouncedWay).Mul(perSum)
	out.Bounced = light.Mul(color.Scale(perSum)).Scale(facing.Mul(strength))
	return out
}

// A laneGathered is a gathered in each lane.
type laneGathered struct {
	open       vir.F
	openWay    vmath.Vec3
	bounced    []vir.F
	bouncedWay vmath.Vec3
}

// interpolate returns the value at a point of the grid. A cell is cut into six tetrahedra
// round its diagonal, so that four probes are read and not eight. The path to the far corner
// goes first along the axis in which the point has come furthest, and last along that in which
// it has come least.
func interpolate(p vir.P, point vmath.Vec3) laneGathered {
	b := p.Builder()
	f, at := vmath.Struct[Field](p.Const())
	var fraction vmath.Vec3
	var strides [3]vir.I
	first, diagonal := b.I(0), b.I(0)
	for axis := range point {
		fraction[axis] = point[axis].Sub(point[axis].Floor())
		strides[axis] = at(&f.strides[axis]).SplatI()
		first = first.Add(point[axis].Trunc().Mul(strides[axis]))
		diagonal = diagonal.Add(strides[axis])
	}
	x, y, z := fraction[0], fraction[1], fraction[2]
	most, least := x.Max(y).Max(z), x.Min(y).Min(z)
	middle := x.Add(y).Add(z).Sub(most).Sub(least)
	firstStep := x.Eq(most).SelectI(strides[0], y.Eq(most).SelectI(strides[1], strides[2]))
	lastStep := z.Eq(least).SelectI(strides[2], y.Eq(least).SelectI(strides[1], strides[0]))

	offsets := [4]vir.I{first, first.Add(firstStep), first.Add(diagonal).Sub(lastStep), first.Add(diagonal)}
	weights := [4]vir.F{b.F(1).Sub(most), most.Sub(middle), middle.Sub(least), least}
	var v [channels]vir.F
	for c := range v {
		v[c] = b.F(0)
	}
	for corner, offset := range offsets {
		for k, word := range at(&f.records).LoadP().Const().Gather(offset, len(record{})) {
			low, high := unpackHalves(word)
			if 2*k+1 == channels-1 { // the weight
				high = high.Lt(b.F(0)).Select(at(&f.sealedWeight).SplatF().Sub(high), high)
			}
			v[2*k] = low.MulAdd(weights[corner], v[2*k])
			v[2*k+1] = high.MulAdd(weights[corner], v[2*k+1])
		}
	}

	perWeight := v[channels-1].Max(b.F(leastWeight)).Rcp()
	for c := range v {
		v[c] = v[c].Mul(perWeight)
	}
	return laneGathered{open: v[0], openWay: vmath.Vec3(v[1:]), bounced: v[4:12], bouncedWay: vmath.Vec3(v[12:])}
}

// unpackHalves undoes packHalves.
func unpackHalves(word vir.I) (low, high vir.F) {
	return word.Shl(16).AsFloat(), word.And(word.Builder().I(-1 << 16)).AsFloat()
}

// packLanes does what packHalves does, in each lane.
func packLanes(low, high vir.F) vir.I {
	b := low.Builder()
	round := b.I(1 << 15)
	return low.Bits().Add(round).Shr(16).Or(high.Bits().Add(round).And(b.I(-1 << 16)))
}
