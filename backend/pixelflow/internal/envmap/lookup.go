package envmap

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Reflection writes code that returns the light that the [Map] at p sends from around
// direction d to a surface of the given roughness, from 0 to 1. Whatever d and roughness
// hold, it reads only within the map.
func Reflection(p vir.P, d vmath.Vec3, roughness vir.F) vmath.Vec3 {
	l := newLookup(p, d)
	level := vmath.Saturate(roughness).Mul(l.F(roughest))
	if k, constant := level.Const(); constant && k == float32(int32(k)) {
		return l.decode(l.bilinear(l.I(int32(k))))
	}
	finer := level.Trunc()
	roots := l.bilinear(finer).Lerp(l.bilinear(finer.Add(l.I(1))), level.Sub(finer.Float()))
	return l.decode(roots)
}

// Diffuse writes code that returns the brightness of a white matte surface with normal n,
// under the [Map] at p.
func Diffuse(p vir.P, n vmath.Vec3) vmath.Vec3 { return Reflection(p, n, n[0].Builder().F(1)) }

// A lookup is a direction in a map, as a kernel is being written.
type lookup struct {
	*vir.Builder
	m  *Map
	at func(field any) vir.P
	// uv is the place on the square, from 0 to 1 in fixed point.
	uv [2]vir.F
}

// newLookup is the vector twin of place.
func newLookup(p vir.P, d vmath.Vec3) lookup {
	const one = 1 << fractionBits
	l := lookup{Builder: d[0].Builder()}
	l.m, l.at = vmath.Struct[Map](p.Const())
	scale := l.F(one / 2).Div(d[0].Abs().Add(d[1].Abs()).Add(d[2].Abs()))
	fold := d[2].Neg().Max(l.F(0))
	for i := range l.uv {
		folded := d[i].Add(d[i].Lt(l.F(0)).Select(fold.Neg(), fold))
		l.uv[i] = folded.MulAdd(scale, l.F(one/2)).Clamp(l.F(0), l.F(one))
	}
	return l
}

// bilinear returns the texels of a level, filtered.
func (l lookup) bilinear(level vir.I) (roots vmath.Vec3) {
	side := l.at(&l.m.side).LookupF(level)
	pitch := l.at(&l.m.pitch).LookupI(level)
	start := l.at(&l.m.start).LookupI(level)
	if k, constant := level.Const(); constant {
		side, pitch, start = l.at(&l.m.side[k]).SplatF(), l.at(&l.m.pitch[k]).SplatI(), l.at(&l.m.start[k]).SplatI()
	}
	// Texel centres lie at halves, and the border shifts them by one.
	half := l.F(1 << (fractionBits - 1))
	x := l.uv[0].MulAdd(side, half).Trunc()
	y := l.uv[1].MulAdd(side, half).Trunc()
	column := x.Shr(fractionBits).Mul(l.I(pairBytes))
	offset := y.Shr(fractionBits).Mul(pitch).Add(start).Add(column)
	words := l.at(&l.m.first).LoadP().Const().Gather(offset, 8)

	// Both rows are blended across at once, in the halves of a word.
	across := x.And(l.I(maxTexel))
	across = across.Or(across.Shl(16))
	down := y.And(l.I(maxTexel)).Float().Mul(l.F(1.0 / (1 << fractionBits)))
	for i := range roots {
		left, right := words[i], words[len(roots)+i]
		rows := right.Sub16(left).MulQ15(across).Add16(left)
		roots[i] = rows.And(l.I(0xffff)).Float().Lerp(rows.Shr(16).Float(), down)
	}
	return roots
}

// decode is the inverse of encode.
func (l lookup) decode(roots vmath.Vec3) vmath.Vec3 {
	const perTexel = 1.0 / maxTexel
	scale := l.at(&l.m.peak).SplatF().Mul(l.F(perTexel * perTexel * perTexel * perTexel))
	squares := roots.Mul(roots)
	return squares.Mul(squares).Scale(scale)
}
