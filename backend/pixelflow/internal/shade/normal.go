package shade

import (
	"fmt"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// hasNormal reports whether there is a direction for light to fall from.
func (s *Surface) hasNormal() bool { return s.has(normalArray) || s.key.Arrays.corners == 3 }

// SmoothNormal returns the unit normal before any map bends it, on the side that
// is seen.
func (s *Surface) SmoothNormal() vmath.Vec3 { return s.facing(s.frontNormal()) }

// FaceNormal returns the unit normal of the triangle itself, on the side that is
// seen.
func (s *Surface) FaceNormal() vmath.Vec3 {
	if s.key.Arrays.corners < 3 {
		return s.ToEye()
	}
	if s.trace != nil {
		return s.SmoothNormal()
	}
	return s.facing(s.frontFaceNormal())
}

// Normal returns the unit normal that the surface is lit with.
func (s *Surface) Normal() vmath.Vec3 {
	n, maps := s.frontNormal(), &s.key.Material.maps
	switch {
	case s.key.Arrays.corners < 3:
	case maps[normalMap].on:
		c := s.sampleRGB(normalMap).Map(func(v vir.F) vir.F { return v.MulSub(s.F(2), s.F(1)) })
		strength := s.materialF(&s.material.maps[normalMap].strength)
		n = s.bend(n, normalMap, c[0].Mul(strength), c[1].Mul(strength), c[2])
	case maps[bumpMap].on:
		du, dv := s.bumpSlopes()
		n = s.bend(n, bumpMap, du.Neg(), dv, s.F(1))
	}
	return s.facing(n)
}

func (s *Surface) frontNormal() vmath.Vec3 {
	switch {
	case s.trace == nil && s.key.Arrays.corners == 3 && (!s.has(normalArray) || s.key.Material.shading == pr.ShadeFlat):
		return s.frontFaceNormal()
	case !s.has(normalArray):
		return s.ToEye()
	}
	n := values3(s.array(normalArray))
	if s.trace != nil { // which may give none
		return vmath.Select(n.Dot(n).Gt(s.F(0)), n.Unit(), s.ToEye())
	}
	return n.Unit()
}

func (s *Surface) frontFaceNormal() vmath.Vec3 {
	return vmath.Vec3(s.flat("face normal", 3, func(t *setup) []vir.F {
		n := t.faceNormal()
		return n[:]
	}))
}

// facing reverses n where the back of a triangle is seen.
func (s *Surface) facing(n vmath.Vec3) vmath.Vec3 {
	if s.trace != nil { // a direct primitive has no back to cull
		return n.Scale(s.frontNormal().Dot(s.ToEye()).Lt(s.F(0)).Select(s.F(-1), s.F(1)))
	}
	if !s.key.Material.backs || s.key.Arrays.corners < 3 {
		return n
	}
	return n.Scale(s.flat("side", 1, func(t *setup) []vir.F { return []vir.F{t.side()} })[0])
}

// bend returns the normal that is (x, y, z) in the tangent space of a map, where
// x points right in its image, y up, and z along n.
func (s *Surface) bend(n vmath.Vec3, kind mapKind, x, y, z vir.F) vmath.Vec3 {
	var right vmath.Vec3
	var handed vir.F
	if s.trace != nil {
		right, handed = s.screenFrame(n, kind)
	} else if s.key.Arrays.tangents {
		right = values3(s.varying("tangent", 3, func(t *setup) []vir.F {
			var c [3][]vir.F
			for k, v := range t.corners3(tangentArray) {
				w := t.toWorld(v).Unit()
				c[k] = w[:]
			}
			return differences(c)
		})).Unit()
		handed = s.flat("handedness", 1, func(t *setup) []vir.F {
			_, sign := t.cofactors()
			return []vir.F{t.corners(tangentArray)[0][3].Lt(t.F(0)).Select(sign.Neg(), sign)}
		})[0]
	} else {
		frame := s.flat(fmt.Sprint("frame ", kind), 4, func(t *setup) []vir.F { return t.textureFrame(kind) })
		right, handed = vmath.Vec3(frame), frame[3]
		right = n.ScaleAdd(n.Dot(right).Neg(), right).Unit()
	}
	return right.ScaleAdd(x, n.Cross(right).ScaleAdd(y.Mul(handed), n.Scale(z))).Unit()
}

// textureFrame returns the direction in which a map's u grows across the
// triangle, and then 1 or, if the map is mirrored there, -1.
func (t *setup) textureFrame(kind mapKind) []vir.F {
	k, zero := t.key.Material.maps[kind], t.F(0)
	if !t.key.Arrays.uv[k.uv] {
		return []vir.F{zero, zero, zero, zero}
	}
	d := differences(t.corners(uvArrays[k.uv]))
	u1, u2, v1, v2 := d[1], d[2], d[4], d[5]
	if k.transformed {
		material, at := vmath.Struct[Material](t.at(&t.mem.material).Const().LoadP().Const())
		row := func(i int, u, v vir.F) vir.F {
			m := &material.maps[kind].transform
			return at(&m[i]).SplatF().MulAdd(u, at(&m[3+i]).SplatF().Mul(v))
		}
		u1, u2, v1, v2 = row(0, u1, v1), row(0, u2, v2), row(1, u1, v1), row(1, u2, v2)
	}
	// v runs down the image, so an unmirrored triangle is clockwise in (u, v).
	turn := u1.MulSub(v2, u2.Mul(v1)).Lt(zero).Select(t.F(-1), t.F(1))
	right := t.e1.Scale(v2).Sub(t.e2.Scale(v1)).Scale(turn).Unit()
	_, sign := t.cofactors()
	return append(right[:], turn.Mul(sign).Neg())
}

// bumpDepth is the height of white in a bump map of strength 1, as a share of
// the image's side.
const bumpDepth = 0.01

// bumpSlopes returns the slope of the bump map along u and v, measured over a
// texel or a pixel, whichever is larger.
func (s *Surface) bumpSlopes() (du, dv vir.F) {
	c, size := s.mapCoords(bumpMap), texture.SizeOf(s.pyramid(bumpMap))
	depth := s.materialF(&s.material.maps[bumpMap].strength).Mul(s.F(bumpDepth))
	slope := func(axis int) vir.F {
		step := c.DX[axis].Abs().Max(c.DY[axis].Abs()).Max(size[axis].Rcp())
		before, after := c, c
		before.UV[axis], after.UV[axis] = step.MulAdd(s.F(-0.5), c.UV[axis]), step.MulAdd(s.F(0.5), c.UV[axis])
		return s.sampleAt(bumpMap, after)[0].Sub(s.sampleAt(bumpMap, before)[0]).Mul(depth).Div(step)
	}
	return slope(0), slope(1)
}
