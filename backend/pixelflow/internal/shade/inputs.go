package shade

import (
	"math"
	"strings"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/brdf"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

// materialInput returns the value of one of the material's inputs. The first call for
// each must not be inside a loop or branch.
func (s *Surface) materialInput(in *material.Input) []vir.F {
	if s.inputs[in.Index] == nil {
		s.inputs[in.Index] = s.evaluate(in)
	}
	return s.inputs[in.Index]
}

// evaluate has a case for each input that is more than its field times its map.
func (s *Surface) evaluate(in *material.Input) []vir.F {
	number := func(x vir.F) []vir.F { return []vir.F{x} }
	vector := func(v vmath.Vec3) []vir.F { return v[:] }
	key := &s.key.Material
	glossy := key.model == pr.SpecularGlossiness
	switch {
	case in == material.Color:
		color, _ := s.BaseColor()
		return vector(color)
	case in == material.Normal:
		return vector(s.Normal())
	case in == material.ClearcoatNormal:
		return vector(s.mappedNormal(in))
	case in == material.AnisotropyDirection:
		return vector(s.anisotropyDirection())
	case in == material.Occlusion && key.hasMap(in):
		return number(s.F(1).Lerp(s.sample(in)[0], s.mapStrength(in)))
	case in == material.Occlusion:
		return number(s.F(1))
	case in == material.IridescenceThickness && key.hasMap(in):
		return number(s.field(material.IridescenceMinThickness, 0).Lerp(s.field(in, 0), s.sample(in)[1]))
	case in == material.Thickness && key.isSet(in):
		return number(s.product(in)[0].Mul(s.objectScale()))

	// The other models are put in terms of metallic-roughness.
	case in == material.Roughness && key.model == pr.Phong:
		return number(brdf.PhongRoughness(s.field(material.Shininess, 0)))
	case in == material.Roughness && glossy:
		glossiness := s.F(1).Sub(s.field(in, 0)).Mul(s.sample(material.Specular)[3])
		return number(s.F(1).Sub(glossiness))
	case in == material.Metallic && glossy:
		return number(s.F(0))
	case in == material.SpecularStrength && glossy:
		return number(s.F(1))
	case in == material.Specular && key.model != pr.MetallicRoughness && !key.isSet(in):
		return vector(vmath.All(s.F(0)))
	}
	return s.product(in)
}

// field returns one number of an input's field. That is a constant if the input is
// optional and not set.
func (s *Surface) field(in *material.Input, i int) vir.F {
	if in.Optional && !s.key.Material.isSet(in) {
		return s.unsetValue(in)[i]
	}
	return s.materialF(&s.material.values[in.Index][i])
}

// unsetValue returns the constant that an input has when its field is zero.
func (s *Surface) unsetValue(in *material.Input) []vir.F {
	unset, _ := fields.Value(new(pr.Material), in)
	value := make([]vir.F, in.Size)
	for i := range value {
		value[i] = s.F(unset[i])
	}
	return value
}

// product returns an input's field times its map.
func (s *Surface) product(in *material.Input) []vir.F {
	value := make([]vir.F, max(in.Size, len(in.Channels)))
	for i := range value {
		value[i] = s.field(in, i)
		k, constant := value[i].Const()
		if s.key.Material.hasMap(in) && (!constant || k != 0) {
			value[i] = value[i].Mul(s.sample(in)[strings.IndexByte("rgba", in.Channels[i])])
		}
	}
	return value
}

// BaseColor returns the product of the material's colour, its map and the GeoSet's
// colour.
func (s *Surface) BaseColor() (color vmath.Vec3, alpha vir.F) {
	color, alpha = s.VertexColor()
	rgba := s.product(material.Color)
	return color.Mul(vmath.Vec3(rgba)), alpha.Mul(rgba[3])
}

// materialOpacity returns the alpha of the base colour, times the alpha map.
func (s *Surface) materialOpacity() vir.F {
	_, alpha := s.BaseColor()
	if !s.key.Material.hasMap(material.Opacity) {
		return alpha
	}
	texel := s.sample(material.Opacity)
	hasAlpha := texture.HasAlpha(s.Builder, s.pyramid(material.Opacity))
	return alpha.Mul(hasAlpha.Select(texel[3], texel[0]))
}

// anisotropyDirection returns the direction in the world along which highlights stretch.
func (s *Surface) anisotropyDirection() vmath.Vec3 {
	const radiansPerDegree = math.Pi / 180
	in := material.AnisotropyDirection
	if s.key.Arrays.corners < 3 {
		return vmath.All(s.F(0))
	}
	angle := s.field(in, 0).Mul(s.F(radiansPerDegree))
	x, y := angle.Cos(), angle.Sin()
	frameOf := material.Normal
	if s.key.Material.hasMap(in) {
		// Adding angles is multiplying complex numbers.
		mapped := s.sampleSigned(in)
		x, y = x.MulSub(mapped[0], y.Mul(mapped[1])), x.MulAdd(mapped[1], y.Mul(mapped[0]))
		frameOf = in
	}
	return s.fromTangentSpace(s.frontNormal(), frameOf, vmath.Vec3{x, y, s.F(0)})
}

// objectScale returns the length in the world of a unit in the GeoSet's coordinates: the
// root mean square over the three axes.
func (s *Surface) objectScale() vir.F {
	scale := func(rows [3]vmath.Vec3) vir.F {
		sum := rows[0].Dot(rows[0]).Add(rows[1].Dot(rows[1])).Add(rows[2].Dot(rows[2]))
		return sum.Mul(sum.Builder().F(1.0 / 3)).Sqrt()
	}
	if s.trace == nil {
		return s.flat("scale", 1, func(t *setup) []vir.F { return []vir.F{scale(t.rows)} })[0]
	}
	matrix, _ := s.matrices()
	var rows [3]vmath.Vec3
	for i := range rows {
		rows[i] = vmath.Vec3{matrix(i, 0), matrix(i, 1), matrix(i, 2)}
	}
	return scale(rows)
}

// boundMapOf returns access to an input's map, which is on, as [vmath.Struct] does. The
// Material is at p.
func boundMapOf(p vir.P, key *MaterialKey, in *material.Input) (*boundMap, func(any) vir.P) {
	m, at := vmath.Struct[Material](p.Const())
	first := at(&m.maps).LoadP() // a slice starts with the address of its first element
	return vmath.Struct[boundMap](first.Off(key.mapIndex(in) * int(unsafe.Sizeof(boundMap{}))).Const())
}

func (s *Surface) boundMap(in *material.Input) (*boundMap, func(any) vir.P) {
	return boundMapOf(s.inMaterial(s.material), &s.key.Material, in)
}

func (s *Surface) mapStrength(in *material.Input) vir.F {
	m, at := s.boundMap(in)
	return at(&m.strength).SplatF()
}

// sample returns an input's map, or ones if that is off. The first call for each map
// must not be inside a loop or branch.
func (s *Surface) sample(in *material.Input) [4]vir.F {
	if !s.key.Material.hasMap(in) {
		return [4]vir.F{s.F(1), s.F(1), s.F(1), s.F(1)}
	}
	texel, ok := s.sampled[in.Slot]
	if !ok {
		texel = s.sampleAt(in, s.mapCoords(in))
		s.sampled[in.Slot] = texel
	}
	return texel
}

// sampleSigned returns the red, green and blue of a map of directions, from -1 to 1.
func (s *Surface) sampleSigned(in *material.Input) vmath.Vec3 {
	texel := s.sample(in)
	return vmath.Vec3(texel[:3]).Map(func(c vir.F) vir.F { return c.MulSub(s.F(2), s.F(1)) })
}

// mapCoords returns the texture coordinates of an input's map, after its transform.
func (s *Surface) mapCoords(in *material.Input) texture.Coords {
	key := s.key.Material.maps[in.Slot]
	c := s.UV(key.uv)
	if !key.transformed {
		return c
	}
	m, at := s.boundMap(in)
	transform := at(&m.transform)
	uv := turnUV(transform, c.UV)
	uv[0] = uv[0].Add(at(&m.transform[6]).SplatF())
	uv[1] = uv[1].Add(at(&m.transform[7]).SplatF())
	return texture.Coords{UV: uv, DX: turnUV(transform, c.DX), DY: turnUV(transform, c.DY)}
}

// turnUV applies the mgl32.Mat3 at p to a change in texture coordinates, which its
// translation does not affect.
func turnUV(p vir.P, uv [2]vir.F) (out [2]vir.F) {
	entry := func(row, column int) vir.F { return p.Off(4 * (3*column + row)).SplatF() }
	for row := range out {
		out[row] = entry(row, 0).MulAdd(uv[0], entry(row, 1).Mul(uv[1]))
	}
	return out
}
