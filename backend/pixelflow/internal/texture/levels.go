package texture

import (
	"image"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// Allot makes p a pyramid whose levels are squares with the given sides, to be
// filled by SetTexel rather than made from one another.
func (p *Pyramid) Allot(sides []int) {
	p.allot(len(sides), func(i int) image.Point { return image.Pt(sides[i], sides[i]) }, Layout{Color: true})
}

// SetTexel sets a texel of a pyramid from Allot to a colour between 0 and 1. The
// border, at -1 and one past the end, is the caller's to set too.
func (p *Pyramid) SetTexel(level, x, y int, c mgl32.Vec3) {
	at := (int(p.start[level])+(y+1)*int(p.pitch[level]))/4 + 2*(x+1)
	fixed := func(v float32) uint32 { return uint32(min(v, 1)*maxTexel + 0.5) }
	p.store[at], p.store[at+1] = fixed(c[0])|fixed(c[2])<<16, fixed(c[1])
}

// SampleLevel writes code that filters a [Pyramid] from Allot, at a level that
// may lie between two.
func SampleLevel(p vir.P, uv [2]vir.F, level vir.F) vmath.Vec3 {
	s := sampler{Builder: level.Builder(), Mode: Mode{Sampler: pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}, Color: true}}
	s.p, s.at = vmath.Struct[Pyramid](p.Const())
	if l, ok := level.Const(); ok && l == float32(int32(l)) {
		rgba := s.unpack(s.bilinear([2]vir.F{vmath.Saturate(uv[0]), vmath.Saturate(uv[1])}, s.I(int32(l)), s.M(false)))
		return vmath.Vec3(rgba[:3])
	}
	rgba := s.unpack(s.mipmap(uv, level))
	return vmath.Vec3(rgba[:3])
}
