package texture

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// A Mode is all that decides the code that samples a texture.
type Mode struct {
	pr.Sampler
	Color bool // as in Layout
	// Anisotropy is the most probes taken along a footprint that is longer than
	// it is wide. Below 2, there is one.
	Anisotropy uint8
}

// Coords are texture coordinates with their change from one pixel to the next,
// across and down.
type Coords struct{ UV, DX, DY [2]vir.F }

// Sample writes code that filters the [Pyramid] at p, and returns red, green,
// blue and alpha from 0 to 1. Whatever c holds, it reads only within the image.
func Sample(p vir.P, m Mode, c Coords) (rgba [4]vir.F) {
	s := sampler{Builder: c.UV[0].Builder(), Mode: m}
	s.p, s.at = vmath.Struct[Pyramid](p.Const())
	size := SizeOf(p)
	squared := func(d [2]vir.F) vir.F {
		u, v := d[0].Mul(size[0]), d[1].Mul(size[1])
		return u.MulAdd(u, v.Mul(v))
	}
	across, down := squared(c.DX), squared(c.DY)
	if m.Anisotropy < 2 || m.NoMipmaps || m.Min == pr.Nearest {
		return s.unpack(s.mipmap(c.UV, s.lod(across.Max(down))))
	}
	return s.anisotropic(c, across, down)
}

type sampler struct {
	*vir.Builder
	Mode
	p  *Pyramid
	at func(field any) vir.P
}

// A texel is red and blue, then green and alpha, in the halves of two words.
// Filtering them there takes half the operations that floats would.
type texel [2]vir.I

// anisotropic averages probes spaced along the footprint's longer side. A lane
// takes as many as it needs itself, whatever its neighbours do.
func (s *sampler) anisotropic(c Coords, across, down vir.F) (rgba [4]vir.F) {
	long, short := across.Max(down).Max(s.F(1)), across.Min(down).Max(s.F(1))
	probes := long.Div(short).Sqrt().Add(s.F(0.5)).Max(s.F(1)).Min(s.F(float32(s.Anisotropy))).Floor()
	share := s.F(1).Div(probes)
	lod := s.lod(across.Max(down).Mul(share).Mul(share).Max(across.Min(down)))
	var sums [4]vir.VarF
	for k := range sums {
		sums[k] = s.VarF(s.F(0))
	}
	i := s.VarF(s.F(0.5))
	s.While(func() vir.S { return i.Get().Lt(probes).Any() }, func() {
		var uv [2]vir.F
		for k := range uv {
			uv[k] = across.Gt(down).Select(c.DX[k], c.DY[k]).MulAdd(i.Get().MulSub(share, s.F(0.5)), c.UV[k])
		}
		weight := i.Get().Lt(probes).Select(share, s.F(0))
		for k, v := range s.unpack(s.mipmap(uv, lod)) {
			sums[k].Set(v.MulAdd(weight, sums[k].Get()))
		}
		i.Set(i.Get().Add(s.F(1)))
	})
	for k := range rgba {
		rgba[k] = sums[k].Get()
	}
	return rgba
}

// lod returns the level at which a footprint, given by its length squared, is
// one texel long. A float's bits are nearly its logarithm; squaring it first
// halves the error.
func (s *sampler) lod(squared vir.F) vir.F {
	return squared.Mul(squared).Bits().Float().MulSub(s.F(0.25/(1<<23)), s.F(0.25*(127-0.043)))
}

func (s *sampler) mipmap(uv [2]vir.F, lod vir.F) texel {
	uv = [2]vir.F{s.wrap(uv[0], s.WrapU), s.wrap(uv[1], s.WrapV)}
	minified := lod.Gt(s.F(0.02))
	nearest := s.M(s.Mag == pr.Nearest)
	if s.Mag != s.Min {
		nearest = minified.Xor(nearest)
	}
	if s.NoMipmaps {
		return s.bilinear(uv, s.I(0), nearest)
	}
	lod = minified.Select(lod, s.F(0)).Min(s.at(&s.p.lastLevel).SplatF())
	if s.Mip == pr.Nearest {
		return s.bilinear(uv, lod.RoundInt(), nearest)
	}

	fixed := lod.Mul(s.F(1 << fractionBits)).Trunc()
	level := fixed.Shr(fractionBits)
	fine := s.bilinear(uv, level, nearest)
	rb, ga := s.VarI(fine[0]), s.VarI(fine[1])
	s.If(minified.Any(), func() {
		t := lerp(fine, s.bilinear(uv, level.Add(s.I(1)), nearest), s.weight(fixed))
		rb.Set(t[0])
		ga.Set(t[1])
	})
	return texel{rb.Get(), ga.Get()}
}

// wrap brings x into the range from 0 to 1, even if it is not a number.
func (s *sampler) wrap(x vir.F, w pr.Wrap) vir.F {
	switch w {
	case pr.Repeat:
		return x.Sub(x.Floor()).Max(s.F(0))
	case pr.Mirror:
		x = x.Mul(s.F(0.5)).Round().MulSub(s.F(2), x).Abs()
	}
	return vmath.Saturate(x)
}

func (s *sampler) bilinear(uv [2]vir.F, level vir.I, nearest vir.M) texel {
	// Texel centres lie at halves, and the border shifts them by one.
	fixed := func(x vir.F, size *[maxLevels]float32) vir.I {
		v := x.Mul(s.F(1<<fractionBits)).MulAdd(s.at(size).LookupF(level), s.F(1<<(fractionBits-1))).Trunc()
		// The nearest texel has all the weight. That is the second of its pair, so
		// that the pair stays inside the border.
		return nearest.SelectI(v.Sub(s.I(1<<(fractionBits-1))).Or(s.I(maxTexel)), v)
	}
	x, y := fixed(uv[0], &s.p.width), fixed(uv[1], &s.p.height)
	pitch, words := s.at(&s.p.pitch).LookupI(level), Layout{Color: s.Color}.words()
	offset := y.Shr(fractionBits).Mul(pitch).Add(s.at(&s.p.start).LookupI(level)).Add(x.Shr(fractionBits).Shl(1 + words))

	texels, across := s.at(&s.p.texels).LoadP().Const(), s.weight(x)
	row := func(offset vir.I) texel {
		w := texels.Gather(offset, 2*words)
		if s.Color {
			return lerp(texel{w[0], w[1]}, texel{w[2], w[3]}, across)
		}
		widen := func(w vir.I) texel { return texel{w.Shl16(8).Shr16(1), w.Shr16(8).Shl16(7)} }
		return lerp(widen(w[0]), widen(w[1]), across)
	}
	return lerp(row(offset), row(offset.Add(pitch)), s.weight(y))
}

// weight returns the fraction of a fixed-point number, in both halves of a word.
func (s *sampler) weight(fixed vir.I) vir.I {
	f := fixed.And(s.I(maxTexel))
	return f.Or(f.Shl(16))
}

func lerp(a, b texel, weight vir.I) texel {
	return texel{b[0].Sub16(a[0]).MulQ15(weight).Add16(a[0]), b[1].Sub16(a[1]).MulQ15(weight).Add16(a[1])}
}

func (s *sampler) unpack(t texel) [4]vir.F {
	scale := s.F(1.0 / (255 << 7))
	if s.Color {
		scale = s.F(1.0 / maxTexel)
	}
	low := func(w vir.I) vir.F { return w.And(s.I(0xffff)).Float().Mul(scale) }
	high := func(w vir.I) vir.F { return w.Shr(16).Float().Mul(scale) }
	return [4]vir.F{low(t[0]), low(t[1]), high(t[0]), high(t[1])}
}

// SizeOf writes code that returns the width and height of the [Pyramid] at p.
func SizeOf(p vir.P) [2]vir.F {
	pyramid, at := vmath.Struct[Pyramid](p.Const())
	return [2]vir.F{at(&pyramid.width).SplatF(), at(&pyramid.height).SplatF()}
}

// HasAlpha writes code that reports whether any of the [Pyramid] at p is less
// than opaque.
func HasAlpha(b *vir.Builder, p vir.P) vir.M {
	pyramid, at := vmath.Struct[Pyramid](p.Const())
	return at(&pyramid.minAlpha).SplatI().Lt(b.I(255))
}
