package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// expose applies the view's exposure and tone map.
func (s *Surface) expose(c vmath.Vec3) vmath.Vec3 {
	if s.key.Scene.exposed {
		c = c.Scale(s.inView(&s.view.gain).SplatF())
	}
	if s.key.Scene.toneMap == pr.NeutralToneMap {
		return neutral(s.Builder, c)
	}
	return c
}

// neutral is the Khronos PBR Neutral tone map. It takes away the 4% that every
// dielectric reflects, keeps colours up to a knee, and beyond that compresses
// them and bleaches them toward white.
func neutral(b *vir.Builder, c vmath.Vec3) vmath.Vec3 {
	const f90, knee, bleach = 0.04, 0.8 - 0.04, 0.15
	one := b.F(1)
	least := c[0].Min(c[1]).Min(c[2]).Min(b.F(2 * f90))
	c = c.Sub(vmath.All(least.Mul(least).NegMulAdd(b.F(1/(4*f90)), least)))
	peak := c[0].Max(c[1]).Max(c[2]).Max(b.F(knee))
	newPeak := peak.Add(b.F(1-2*knee)).Rcp().NegMulAdd(b.F((1-knee)*(1-knee)), one)
	kept := peak.Sub(newPeak).MulAdd(b.F(bleach), one).Rcp()
	return vmath.All(newPeak).Lerp(c.Scale(newPeak.Mul(peak.Rcp())), kept)
}

// encode returns a premultiplied linear colour as a word of [memory.Pixels].
func encode(c vmath.Vec3, alpha vir.F) vir.I {
	b := alpha.Builder()
	if a, ok := alpha.Const(); !ok || a != 1 {
		c = c.Scale(b.F(1).Div(alpha.Max(b.F(1e-6)))).Map(vmath.Saturate)
	}
	return encodeSRGB(c[0]).Or(encodeSRGB(c[1]).Shl(8)).Or(encodeSRGB(c[2]).Shl(16)).Or(alpha.Mul(b.F(255)).RoundInt().Shl(24))
}

// encodeSRGB returns the byte for x, which lies from 0 to 1. The curve is a
// minimax polynomial in the square root, good to 0.09 of a step.
func encodeSRGB(x vir.F) vir.I {
	b := x.Builder()
	root, curve := x.Mul(x.RsqrtFast()), b.F(131.91657)
	for _, k := range [...]float32{-414.0408, 518.0556, -357.69808, 387.0773, -10.227935} {
		curve = curve.MulAdd(root, b.F(k))
	}
	return x.Gt(b.F(0.0031308)).Select(curve, x.Mul(b.F(12.92*255))).RoundInt()
}

func decodeSRGB(x vir.F) vir.F {
	b := x.Builder()
	return x.Gt(b.F(0.04045)).Select(x.Max(b.F(0)).MulAdd(b.F(1/1.055), b.F(0.055/1.055)).Pow(b.F(2.4)), x.Mul(b.F(1/12.92)))
}

// resolve writes the kernel that averages Colors into Pixels.
func (k kernel) resolve(samples int, perSample bool) {
	k.For(k.S(0), k.S(raster.Area), k.Lanes(), func(i vir.S) {
		colors := k.at(&k.mem.Colors).Add(i.Shl(4))
		first := colors.LoadInterleaved(4)
		var mean [4]vir.VarF
		for c := range mean {
			mean[c] = k.VarF(first[c].AsFloat())
		}
		id := func(s int) vir.I { return k.sampleIDs(s, i.Shl(2)) }
		mixed := k.M(perSample)
		for s := 1; s < samples; s++ {
			mixed = mixed.Or(id(s).Ne(id(0)))
		}
		k.If(mixed.Any(), func() {
			// Adding in pairs keeps the mean of equal samples exact.
			var sum func(from, n int) [4]vir.F
			sum = func(from, n int) (out [4]vir.F) {
				if n > 1 {
					a, b := sum(from, n/2), sum(from+n/2, n/2)
					return [4]vir.F{a[0].Add(b[0]), a[1].Add(b[1]), a[2].Add(b[2]), a[3].Add(b[3])}
				}
				words := first
				if from > 0 {
					owner := k.I(int32(from * raster.Area * 16))
					for s := from - 1; s >= 0 && !perSample; s-- {
						owner = id(s).Eq(id(from)).SelectI(k.I(int32(s*raster.Area*16)), owner)
					}
					words = colors.Gather(k.Iota().Shl(4).Add(owner), 4)
				}
				return [4]vir.F{words[0].AsFloat(), words[1].AsFloat(), words[2].AsFloat(), words[3].AsFloat()}
			}
			for c, v := range sum(0, samples) {
				mean[c].Set(v.Mul(k.F(1 / float32(samples))))
			}
		})
		color := vmath.Vec3{mean[0].Get(), mean[1].Get(), mean[2].Get()}
		vmath.Word(k.at(&k.mem.Pixels), i).StoreI(encode(color, vmath.Saturate(mean[3].Get())))
	})
}
