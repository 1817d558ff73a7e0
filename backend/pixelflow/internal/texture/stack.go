package texture

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Stack is like a small [Pyramid] whose levels are squares of any size, filled by
// its owner, with 15 bits a channel. Each level has a border one texel wide, and is
// stored a row after a row.
type Stack struct {
	// The tables have one entry more than there are levels, a copy of the last.
	side         [maxLevels]float32 // in texels
	pitch, start [maxLevels]int32   // in bytes
	lastLevel    float32
	first        *stackTexel

	texels []stackTexel
}

// A stackTexel has red and blue in the halves of one word, and green in another, so
// that one operation filters two channels.
type stackTexel [2]uint32

const (
	stackTexelBytes = 8
	fractionBits    = 15
	fractionMask    = 1<<fractionBits - 1
)

// Allot gives s levels with the given sides.
func (s *Stack) Allot(sides []int) {
	texels := 0
	for level, side := range sides {
		for _, i := range [2]int{level, level + 1} {
			s.side[i] = float32(side)
			s.pitch[i] = int32((side + 2) * stackTexelBytes)
			s.start[i] = int32(texels * stackTexelBytes)
		}
		texels += (side + 2) * (side + 2)
	}
	s.texels = make([]stackTexel, texels)
	s.first = &s.texels[0]
	s.lastLevel = float32(len(sides) - 1)
}

// SetTexel sets a texel to a colour between 0 and 1. The border, at -1 and one past
// the end, is the caller's to set too.
func (s *Stack) SetTexel(level, x, y int, c mgl32.Vec3) {
	fixed := func(v float32) uint32 { return uint32(min(v, 1)*fractionMask + 0.5) }
	row := (int(s.start[level]) + (y+1)*int(s.pitch[level])) / stackTexelBytes
	s.texels[row+x+1] = stackTexel{fixed(c[0]) | fixed(c[2])<<16, fixed(c[1])}
}

// SampleLevel writes code that filters the [Stack] at p, at a level that may lie
// between two.
func SampleLevel(p vir.P, uv [2]vir.F, level vir.F) vmath.Vec3 {
	s := stackSampler{Builder: level.Builder(), uv: [2]vir.F{vmath.Saturate(uv[0]), vmath.Saturate(uv[1])}}
	s.stack, s.at = vmath.Struct[Stack](p.Const())
	if l, ok := level.Const(); ok && l == float32(int32(l)) {
		return s.unpack(s.bilinear(s.I(int32(l))))
	}

	fixed := level.Max(s.F(0)).Min(s.at(&s.stack.lastLevel).SplatF()).Mul(s.F(1 << fractionBits)).Trunc()
	fine := fixed.Shr(fractionBits)
	return s.unpack(s.lerp(s.bilinear(fine), s.bilinear(fine.Add(s.I(1))), fixed))
}

type stackSampler struct {
	*vir.Builder
	stack *Stack
	at    func(field any) vir.P
	uv    [2]vir.F
}

// packed is a vector of stackTexels.
type packed [2]vir.I

func (s *stackSampler) bilinear(level vir.I) packed {
	// As in sampler.square, adding ½ puts the texels' centres at whole numbers.
	fixed := func(t vir.F) vir.I {
		side := s.at(&s.stack.side).LookupF(level)
		return t.Mul(s.F(1<<fractionBits)).MulAdd(side, s.F(1<<fractionBits/2)).Trunc()
	}
	x, y := fixed(s.uv[0]), fixed(s.uv[1])
	pitch := s.at(&s.stack.pitch).LookupI(level)
	offset := y.Shr(fractionBits).Mul(pitch).Add(s.at(&s.stack.start).LookupI(level)).Add(x.Shr(fractionBits).Shl(3))

	row := func(offset vir.I) packed {
		words := s.at(&s.stack.first).LoadP().Const().Gather(offset, 4)
		return s.lerp(packed(words[:2]), packed(words[2:]), x)
	}
	return s.lerp(row(offset), row(offset.Add(pitch)), y)
}

// lerp blends by the fraction of a fixed-point number.
func (s *stackSampler) lerp(a, b packed, fixed vir.I) (out packed) {
	fraction := fixed.And(s.I(fractionMask))
	inBothHalves := fraction.Or(fraction.Shl(16))
	for i := range out {
		out[i] = b[i].Sub16(a[i]).MulQ15(inBothHalves).Add16(a[i])
	}
	return out
}

func (s *stackSampler) unpack(t packed) vmath.Vec3 {
	channels := vmath.Vec3{t[0].And(s.I(0xffff)).Float(), t[1].Float(), t[0].Shr(16).Float()}
	return channels.Scale(s.F(1.0 / fractionMask))
}
