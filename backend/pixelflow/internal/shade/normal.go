package shade

import (
	"fmt"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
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
	key := &s.key.Material
	if key.hasMap(material.Normal) || !key.hasMap(material.Bump) || s.key.Arrays.corners < 3 {
		return s.mappedNormal(material.Normal)
	}
	// The normal leans downhill. v runs down the image, and tangent space's y up it.
	du, dv := s.bumpSlopes()
	return s.facing(s.fromTangentSpace(s.frontNormal(), material.Bump, vmath.Vec3{du.Neg(), dv, s.F(1)}))
}

// mappedNormal returns the unit normal as an input's normal map, if it has one, bends it.
func (s *Surface) mappedNormal(in *material.Input) vmath.Vec3 {
	if !s.key.Material.hasMap(in) || s.key.Arrays.corners < 3 {
		return s.SmoothNormal()
	}
	bent, strength := s.sampleSigned(in), s.mapStrength(in)
	bent[0] = bent[0].Mul(strength)
	bent[1] = bent[1].Mul(strength)
	return s.facing(s.fromTangentSpace(s.frontNormal(), in, bent))
}

// frontNormal returns the unit normal of the front, before any map bends it.
func (s *Surface) frontNormal() vmath.Vec3 {
	switch {
	case s.isTriangle() && (!s.has(normalArray) || s.key.Material.shading == pr.ShadeFlat):
		return s.frontFaceNormal()
	case s.key.Arrays.faceted && s.interpolatorOf(normalArray) < 0:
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
		return n.Scale(sign(s.frontNormal().Dot(s.ToEye())))
	}
	if !s.key.Material.backs || s.key.Arrays.corners < 3 {
		return n
	}
	return n.Scale(s.side())
}

// side returns 1 where the eye sees the triangle's front, and otherwise -1.
func (s *Surface) side() vir.F {
	return s.flat("side", 1, func(t *setup) []vir.F { return []vir.F{t.side()} })[0]
}

// sign returns -1 where x is negative, and otherwise 1.
func sign(x vir.F) vir.F {
	b := x.Builder()
	return x.Lt(b.F(0)).Select(b.F(-1), b.F(1))
}

// fromTangentSpace returns the unit direction in the world that is d in the tangent space
// of an input's map, where x points right in its image, y up, and z along n.
func (s *Surface) fromTangentSpace(n vmath.Vec3, in *material.Input, d vmath.Vec3) vmath.Vec3 {
	tangent, handedness := s.tangent(n, in)
	bitangent := n.Cross(tangent)
	return tangent.ScaleAdd(d[0], bitangent.ScaleAdd(d[1].Mul(handedness), n.Scale(d[2]))).Unit()
}

// tangent returns the unit direction in which the u of an input's map grows, and 1 or, if
// the map is mirrored there, -1.
func (s *Surface) tangent(n vmath.Vec3, in *material.Input) (tangent vmath.Vec3, handedness vir.F) {
	switch {
	case s.trace != nil:
		return s.screenTangent(n, in)
	case s.key.Arrays.tangents:
		tangent = values3(s.varying("tangent", 3, (*setup).tangents)).Unit()
		return tangent, s.flat("handedness", 1, (*setup).handedness)[0]
	}
	name := fmt.Sprint("frame ", in.Slot)
	frame := s.flat(name, 4, func(t *setup) []vir.F { return t.textureFrame(in) })
	// The triangle's tangent is made square to the pixel's own normal.
	tangent = vmath.Vec3(frame)
	return n.ScaleAdd(n.Dot(tangent).Neg(), tangent).Unit(), frame[3]
}

// tangents returns the planes of the GeoSet's tangents, in the world.
func (t *setup) tangents() []vir.F {
	var corners [3][]vir.F
	for k, v := range t.corners3(tangentArray) {
		unit := t.toWorld(v).Unit()
		corners[k] = unit[:]
	}
	return differences(corners)
}

// handedness returns the sign of the first corner's tangent, which a mirror reverses.
func (t *setup) handedness() []vir.F {
	_, mirror := t.cofactors()
	return []vir.F{sign(t.corners(tangentArray)[0][3]).Mul(mirror)}
}

// textureFrame returns the direction in which a map's u grows across the triangle, and
// then 1 or, if the map is mirrored there, -1.
//
// The edges e1 and e2 change the coordinates by (u1, v1) and (u2, v2). So e1 v2 - e2 v1
// leaves v as it is, and changes u by the determinant u1 v2 - u2 v1.
func (t *setup) textureFrame(in *material.Input) []vir.F {
	key, zero := t.key.Material.maps[in.Slot], t.F(0)
	if !t.key.Arrays.uv[key.uv] {
		return []vir.F{zero, zero, zero, zero}
	}
	planes := differences(t.corners(uvArrays[key.uv]))
	first := [2]vir.F{planes[1], planes[4]}
	second := [2]vir.F{planes[2], planes[5]}
	if key.transformed {
		m, at := boundMapOf(t.at(&t.mem.material).Const().LoadP(), &t.key.Material, in)
		first = turnUV(at(&m.transform), first)
		second = turnUV(at(&m.transform), second)
	}
	turn := sign(first[0].MulSub(second[1], second[0].Mul(first[1])))
	_, e1, e2 := t.inWorld()
	tangent := e1.Scale(second[1]).Sub(e2.Scale(first[1])).Scale(turn).Unit()
	// v runs down the image, so an unmirrored triangle is clockwise in (u, v).
	_, mirror := t.cofactors()
	return append(tangent[:], turn.Mul(mirror).Neg())
}

// screenTangent is like textureFrame for a direct primitive. Its edges are the steps from
// one pixel to the next, across and down.
func (s *Surface) screenTangent(n vmath.Vec3, in *material.Input) (tangent vmath.Vec3, handedness vir.F) {
	c, p := s.mapCoords(in), s.trace.Position
	across := vmath.Vec3{p[0].Full().DX, p[1].Full().DX, p[2].Full().DX}
	down := vmath.Vec3{p[0].Full().DY, p[1].Full().DY, p[2].Full().DY}
	turn := sign(c.DX[0].MulSub(c.DY[1], c.DY[0].Mul(c.DX[1])))
	tangent = across.Scale(c.DY[1]).Sub(down.Scale(c.DX[1])).Scale(turn).Unit()
	return tangent, turn.Mul(sign(across.Cross(down).Dot(n))).Neg()
}

// bumpDepth is the height of white in a bump map of strength 1, as a share of
// the image's side.
const bumpDepth = 0.01

// bumpSlopes returns the slope of the bump map along u and v, measured over a
// texel or a pixel, whichever is larger.
func (s *Surface) bumpSlopes() (du, dv vir.F) {
	in := material.Bump
	c, size := s.mapCoords(in), texture.SizeOf(s.pyramid(in))
	depth := s.mapStrength(in).Mul(s.F(bumpDepth))
	slope := func(axis int) vir.F {
		step := c.DX[axis].Abs().Max(c.DY[axis].Abs()).Max(size[axis].Rcp())
		before, after := c, c
		before.UV[axis] = step.MulAdd(s.F(-0.5), c.UV[axis])
		after.UV[axis] = step.MulAdd(s.F(0.5), c.UV[axis])
		rise := s.sampleAt(in, after)[0].Sub(s.sampleAt(in, before)[0])
		return rise.Mul(depth).Div(step)
	}
	return slope(0), slope(1)
}
