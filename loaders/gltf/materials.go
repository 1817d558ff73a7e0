package gltf

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// A look is a material's state, and the TEXCOORD attributes that its two sets of
// texture coordinates stand for.
type look struct {
	state *pr.GeoState
	sets  [2]int
}

// look returns material i, or with -1 the specification's default.
func (d *decoder) look(i int) (*look, error) {
	m, err := new(material), error(nil)
	if i != -1 {
		if m, err = item(d.Materials, i, "material"); err != nil {
			return nil, err
		}
	}
	return once(d.looks, "material", i, func() (*look, error) {
		m.adoptOldColor()
		values, l := m.values(), &look{sets: [2]int{0, 1}}
		if err := d.bindMaps(m.maps(&values), &l.sets); err != nil {
			return nil, err
		}
		a := pr.Appearance{Material: &values}
		switch d.keyword("alphaMode", m.AlphaMode, "OPAQUE", "MASK", "BLEND") {
		case "MASK":
			// A cutoff of zero cuts nothing away.
			if a.AlphaCutoff = or(m.AlphaCutoff, 0.5); a.AlphaCutoff > 0 {
				a.Alpha = pr.AlphaMask
			}
		case "BLEND":
			a.Alpha = pr.AlphaBlend
		}
		if m.DoubleSided {
			a.Cull = pr.CullNone
		}
		l.state = pr.NewGeoState(a)
		return l, nil
	})
}

var white, opaqueWhite = [3]float32{1, 1, 1}, [4]float32{1, 1, 1, 1}

// tiny stands for zero where pr would read that as a default.
const tiny = 1e-20

func (m *material) values() pr.Material {
	x := &m.Extensions
	v := pr.Material{
		Name: m.Name, Color: or(m.PBR.Color, opaqueWhite), Metallic: or(m.PBR.Metallic, 1), Roughness: or(m.PBR.Roughness, 1),
		Emissive: mgl32.Vec3(m.Emissive).Mul(or(x.Emissive.Strength, 1)), Matte: 1 - or(x.Specular.Factor, 1),
		Clearcoat: x.Clearcoat.Factor, ClearcoatRoughness: x.Clearcoat.Roughness, Transmission: x.Transmission.Factor,
	}
	if x.IOR.IOR != nil || x.Specular.Color != nil {
		ior := max(or(x.IOR.IOR, 1.5), 0)
		for k, tint := range or(x.Specular.Color, white) {
			v.Specular[k] = mgl32.Clamp(tint*(ior-1)*(ior-1)/((ior+1)*(ior+1)), tiny, 1)
		}
	}
	switch g := x.Glossy; {
	case x.Unlit != nil:
		v.Model = pr.Unlit
	case g != nil:
		v.Model, v.Color, v.Specular = pr.SpecularGlossiness, or(g.Diffuse, opaqueWhite), or(g.Specular, white)
		v.Metallic, v.Roughness = 0, 1-or(g.Glossiness, 1)
	}
	return v
}

// A mapping pairs a texture's use in the document with the map that it is.
type mapping struct {
	use **textureUse
	to  *pr.Map
}

// maps pairs m's textures with v's maps, for reading and for writing.
func (m *material) maps(v *pr.Material) []mapping {
	x := &m.Extensions
	common := []mapping{
		{&m.NormalTexture, &v.NormalMap}, {&m.OcclusionTexture, &v.OcclusionMap}, {&m.EmissiveTexture, &v.EmissiveMap},
		{&x.Clearcoat.Texture, &v.ClearcoatMap}, {&x.Clearcoat.RoughnessTexture, &v.ClearcoatRoughnessMap},
		{&x.Transmission.Texture, &v.TransmissionMap},
	}
	switch v.Model {
	case pr.Unlit:
		return []mapping{{&m.PBR.ColorTexture, &v.ColorMap}}
	case pr.SpecularGlossiness:
		return append([]mapping{{&x.Glossy.DiffuseTexture, &v.ColorMap}, {&x.Glossy.Texture, &v.SpecularMap}}, common...)
	}
	return append([]mapping{
		{&m.PBR.ColorTexture, &v.ColorMap}, {&m.PBR.MetallicRoughnessTexture, &v.MetallicRoughnessMap},
		{&x.Specular.Texture, &v.MatteMap}, {&x.Specular.ColorTexture, &v.SpecularMap},
	}, common...)
}

func (u *textureUse) set() int {
	if t := u.Extensions.Transform; t != nil {
		return or(t.TexCoord, u.TexCoord)
	}
	return u.TexCoord
}

// bindMaps fills the maps, and chooses the sets of texture coordinates they use.
func (d *decoder) bindMaps(all []mapping, sets *[2]int) (err error) {
	all = slices.DeleteFunc(all, func(m mapping) bool { return *m.use == nil })
	var used []int
	for _, m := range all {
		if !slices.Contains(used, (*m.use).set()) {
			used = append(used, (*m.use).set())
		}
	}
	if len(used) > 0 && slices.Max(used) > 1 {
		*sets = [2]int{used[0], used[min(1, len(used)-1)]}
	}
	for _, m := range all {
		u := *m.use
		if m.to.UV = slices.Index(sets[:], u.set()); m.to.UV < 0 {
			d.warnf("a texture is left out: its material uses more than two sets of texture coordinates")
			m.to.UV = 0
			continue
		}
		if u.Index == nil {
			d.warnf("a texture is left out: its material gives it no index")
			continue
		}
		if m.to.Texture, err = d.texture(*u.Index); err != nil {
			return err
		}
		if m.to.Strength = or(u.Scale, or(u.Strength, 1)); m.to.Strength == 0 {
			m.to.Strength = tiny
		}
		if t := u.Extensions.Transform; t != nil {
			sin, cos := math.Sincos(float64(t.Rotation))
			s, c, scale := float32(sin), float32(cos), or(t.Scale, [2]float32{1, 1})
			m.to.Transform = mgl32.Mat3{c * scale[0], -s * scale[0], 0, s * scale[1], c * scale[1], 0, t.Offset[0], t.Offset[1], 1}
		}
	}
	return nil
}
