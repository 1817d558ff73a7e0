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
func Sample(p vir.P, m Mode, c Coords) [4]vir.F { return newSampler(p, m, c).sample(c) }

// SizeOf writes code that returns the width and height of the [Pyramid] at p.
func SizeOf(p vir.P) [2]vir.F {
	pyramid, at := vmath.Struct[levels](p.Const())
	return [2]vir.F{at(&pyramid.size[0]).SplatF(), at(&pyramid.size[1]).SplatF()}
}

// HasAlpha writes code that reports whether any of the [Pyramid] at p is less
// than opaque.
func HasAlpha(b *vir.Builder, p vir.P) vir.M {
	pyramid, at := vmath.Struct[levels](p.Const())
	return at(&pyramid.hasAlpha).SplatI().Ne(b.I(0))
}

type sampler struct {
	*vir.Builder
	mode   Mode
	layout Layout
	// at gives the address of a field of levels.
	levels *levels
	at     func(field any) vir.P
	// onMiss, if set, writes the code for when a lane needs a level that is not there.
	onMiss func(level vir.I)
}

func newSampler(p vir.P, m Mode, c Coords) *sampler {
	s := &sampler{Builder: c.UV[0].Builder(), mode: m, layout: LayoutFor(m.Sampler, m.Color)}
	s.levels, s.at = vmath.Struct[levels](p.Const())
	return s
}

func (s *sampler) sample(c Coords) [4]vir.F {
	// A pixel's footprint is a parallelogram in the texture, whose sides are DX and DY.
	lengthSquared := func(side [2]vir.F) vir.F {
		u := side[0].Mul(s.at(&s.levels.size[0]).SplatF())
		v := side[1].Mul(s.at(&s.levels.size[1]).SplatF())
		return u.MulAdd(u, v.Mul(v))
	}
	across, down := lengthSquared(c.DX), lengthSquared(c.DY)
	if s.mode.Anisotropy < 2 || s.mode.NoMipmaps || s.mode.Min == pr.Nearest {
		return s.probe(c.UV, s.chooseLevels(across.Max(down)))
	}
	return s.anisotropic(c, across, down)
}

// anisotropic averages probes spaced along the footprint's longer side. A lane
// takes as many as it needs itself, whatever its neighbours do.
func (s *sampler) anisotropic(c Coords, across, down vir.F) (rgba [4]vir.F) {
	one, half := s.F(1), s.F(0.5)
	long, short := across.Max(down), across.Min(down)
	aspect := long.Max(one).Div(short.Max(one)).Sqrt()
	probes := aspect.Add(half).Max(one).Min(s.F(float32(s.mode.Anisotropy))).Floor()
	share := one.Div(probes)
	// Each probe covers its share of the long side, and all of the short one.
	choice := s.chooseLevels(long.Mul(share).Mul(share).Max(short))

	var sums [4]vir.VarF
	for k := range sums {
		sums[k] = s.VarF(s.F(0))
	}
	middle := s.VarF(half) // of the next probe, counting probes
	s.While(func() vir.S { return middle.Get().Lt(probes).Any() }, func() {
		along := middle.Get().MulSub(share, half)
		var uv [2]vir.F
		for k := range uv {
			uv[k] = across.Gt(down).Select(c.DX[k], c.DY[k]).MulAdd(along, c.UV[k])
		}
		weight := middle.Get().Lt(probes).Select(share, s.F(0))
		for k, v := range s.probe(uv, choice) {
			sums[k].Set(v.MulAdd(weight, sums[k].Get()))
		}
		middle.Set(middle.Get().Add(one))
	})
	for k := range rgba {
		rgba[k] = sums[k].Get()
	}
	return rgba
}

// levelOfDetail returns the level at which a footprint is one texel long, given the
// square of its length ρ in texels of level 0. Each level halves lengths, so that is
//
//	λ = log₂ ρ = ¼ log₂ ρ⁴.
//
// A positive float 2^e (1 + m) has the bits 2²³ (e + 127 + m), and m is nearly
// log₂(1 + m): it is low by between 0 and 0.086. So
//
//	log₂ x ≈ bits(x) / 2²³ - 127 + 0.043,
//
// to within 0.043. Taking it of ρ⁴ brings the error in λ down to 0.011 of a level.
func (s *sampler) levelOfDetail(lengthSquared vir.F) vir.F {
	const mantissaScale, exponentBias, meanError = 1 << 23, 127, 0.043
	bits := lengthSquared.Mul(lengthSquared).Bits().Float()
	return bits.MulSub(s.F(0.25/mantissaScale), s.F(0.25*(exponentBias-meanError)))
}

// leastMinified is above the error of levelOfDetail, so that a texture shown at its own
// size is not blurred.
const leastMinified = 0.02

// A levelChoice says which levels a sample reads, and how.
type levelChoice struct {
	level vir.I
	// If blends is set, the next level has the weight coarseShare.
	blends      bool
	coarseShare vir.F
	nearest     vir.M // the lanes that read one texel of a level, and not four
}

func (s *sampler) chooseLevels(lengthSquared vir.F) levelChoice {
	lod := s.levelOfDetail(lengthSquared)
	minified := lod.Gt(s.F(leastMinified))
	c := levelChoice{nearest: s.M(s.mode.Mag == pr.Nearest)}
	if s.mode.Mag != s.mode.Min {
		c.nearest = minified.Xor(c.nearest)
	}

	lod = minified.Select(lod, s.F(0))
	switch {
	case s.mode.NoMipmaps:
		lod = s.F(0)
	case s.mode.Mip == pr.Nearest:
		lod = lod.Round()
	}
	if s.onMiss != nil {
		s.If(lod.Lt(s.at(&s.levels.missBelow).SplatF()).Any(), func() { s.onMiss(lod.Min(s.F(maxLevels - 1)).Trunc()) })
	}
	lod = lod.Max(s.at(&s.levels.finest).SplatF()).Min(s.at(&s.levels.coarsest).SplatF())
	c.level = lod.Trunc()
	c.blends = !s.mode.NoMipmaps && s.mode.Mip != pr.Nearest
	c.coarseShare = lod.Sub(lod.Floor())
	return c
}

// probe filters the chosen levels at one point.
func (s *sampler) probe(uv [2]vir.F, c levelChoice) [4]vir.F {
	uv = [2]vir.F{s.wrap(uv[0], s.mode.WrapU), s.wrap(uv[1], s.mode.WrapV)}
	fine := s.square(uv, c.level, c.nearest)
	// withCoarse writes code for the next level, which runs if any lane has weight there.
	withCoarse := func(body func(coarse square)) {
		if c.blends {
			s.If(c.coarseShare.Gt(s.F(0)).Any(), func() { body(s.square(uv, c.level.Add(s.I(1)), c.nearest)) })
		}
	}

	sums := vmath.NewVar3(s.addTexels(vmath.All(s.F(0)), fine, s.F(1).Sub(c.coarseShare)))
	withCoarse(func(coarse square) { sums.Set(s.addTexels(sums.Get(), coarse, c.coarseShare)) })
	rgb := s.normalize(sums.Get())

	alpha := s.VarF(s.F(255))
	s.If(s.at(&s.levels.hasAlpha).LoadS(), func() {
		alpha.Set(s.filterAlpha(fine))
		withCoarse(func(coarse square) { alpha.Set(lerp(alpha.Get(), s.filterAlpha(coarse), c.coarseShare)) })
	})
	return [4]vir.F{rgb[0], rgb[1], rgb[2], alpha.Get().Mul(s.F(1.0 / 255))}
}

// wrap brings x into the range from 0 to 1, even if it is not a number.
func (s *sampler) wrap(x vir.F, w pr.Wrap) vir.F {
	switch w {
	case pr.Repeat:
		return x.Sub(x.Floor()).Max(s.F(0))
	case pr.Mirror:
		// It is the distance to the nearest even number.
		x = x.Mul(s.F(0.5)).Round().MulSub(s.F(2), x).Abs()
	}
	return vmath.Saturate(x)
}
