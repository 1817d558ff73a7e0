package gltf

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/builder"
	inputs "github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

// fields finds the inputs of the table in a pr.Material.
var fields = inputs.Bind[pr.Material, pr.Map]()

// A materialState is a material's state, and the TEXCOORD attributes that its two sets of
// texture coordinates stand for.
type materialState struct {
	state       *pr.GeoState
	sets        [2]int
	anisotropic bool
}

// materialState returns material i, or with -1 the specification's default.
func (d *decoder) materialState(i int) (*materialState, error) {
	js := json.RawMessage("{}")
	if i != -1 {
		given, err := item(d.Materials, i, "material")
		if err != nil {
			return nil, err
		}
		js = *given
	}
	return once(d.materialStates, "material", i, func() (*materialState, error) {
		m, err := parseMaterial(js)
		if err != nil {
			return nil, err
		}
		m.adoptOldColor()
		values := m.values()
		ms := &materialState{sets: [2]int{0, 1}}
		if err := d.bindMaps(m.maps(&values), &ms.sets); err != nil {
			return nil, err
		}
		ms.anisotropic = values.Anisotropy > 0
		a := pr.Appearance{Material: &values}
		switch d.keyword("alphaMode", m.AlphaMode, "OPAQUE", "MASK", "BLEND") {
		case "MASK":
			// A cutoff of zero cuts nothing away.
			a.AlphaCutoff = or(m.AlphaCutoff, 0.5)
			if a.AlphaCutoff > 0 {
				a.Alpha = pr.AlphaMask
			}
		case "BLEND":
			a.Alpha = pr.AlphaBlend
		}
		if m.DoubleSided {
			a.Cull = pr.CullNone
		}
		ms.state = pr.NewGeoState(a)
		return ms, nil
	})
}

var white = [3]float32{1, 1, 1}

// tiny stands for zero where pr would read that as a default.
const tiny = 1e-20

// infiniteIOR stands for an index of refraction of 0, by which glTF means infinity.
const infiniteIOR = 1e9

func (m *material) model() pr.Model {
	switch {
	case m.objects[unlitObject]:
		return pr.Unlit
	case m.objects[glossyObject]:
		return pr.SpecularGlossiness
	}
	return pr.MetallicRoughness
}

// read fills to with the factor at a path, or with a default if that is absent.
func (m *material) read(to []float32, at string, otherwise float32) {
	for i := range to {
		to[i] = otherwise
	}
	copy(to, m.factors[at])
}

// values returns m without its maps.
func (m *material) values() pr.Material {
	v := pr.Material{Name: m.Name, Model: m.model()}
	for _, in := range inputs.Inputs {
		if in.GLTF.Factor != "" && (m.objects[in.GLTF.Object] || in.GLTF.Object == pbrObject) {
			m.readInput(&v, in)
		}
	}
	if strength := m.factors[emissiveStrength]; strength != nil {
		v.Emissive = v.Emissive.Mul(strength[0])
	}
	if v.IOR == tiny || v.IOR < 0 {
		v.IOR = infiniteIOR
	}
	v.Specular = m.reflectance(v.IOR)

	if v.Model == pr.SpecularGlossiness {
		var gloss [1]float32
		m.read(v.Color[:], glossyDiffuse, 1)
		m.read(v.Specular[:], glossySpecular, 1)
		m.read(gloss[:], glossiness, 1)
		v.Metallic = 0
		v.Roughness = 1 - gloss[0]
	}
	return v
}

// readInput sets an input's field of v from its factor.
func (m *material) readInput(v *pr.Material, in *inputs.Input) {
	if m.factors[factorPath(in)] == nil && in.GLTF.Default == in.Unset {
		return // zero means that already
	}
	field := fields.Numbers(v, in)
	m.read(field, factorPath(in), in.GLTF.Default)
	isZero := !slices.ContainsFunc(field, func(x float32) bool { return x != 0 })
	for i := range field {
		switch {
		case in.Complement:
			field[i] = 1 - field[i]
		case isZero && in.Unset != 0:
			field[i] = tiny
		case in.GLTF.Unit != 0:
			field[i] *= in.GLTF.Unit
		}
	}
}

// reflectance returns the colour of a dielectric's reflection head on. glTF gives that as
// a tint of what the index of refraction gives, where pr has the product.
func (m *material) reflectance(ior float32) (f0 mgl32.Vec3) {
	if ior == 0 && m.factors[factorPath(inputs.Specular)] == nil {
		return f0
	}
	m.read(f0[:], factorPath(inputs.Specular), 1)
	for i, tint := range f0 {
		f0[i] = max(tint*inputs.Reflectance(cmp.Or(ior, inputs.IOR.Unset)), tiny)
		// The limit applies after the texture has dimmed it.
		if m.textures[texturePath(inputs.Specular)] == nil {
			f0[i] = min(f0[i], 1)
		}
	}
	return f0
}

// textureOf returns the path of the texture that an input's map has under a model, or ""
// if it has none.
func textureOf(in *inputs.Input, model pr.Model) string {
	switch {
	case in.GLTF.Texture == "", model == pr.Unlit && !in.Unlit:
		return ""
	case model != pr.SpecularGlossiness:
		return texturePath(in)
	case in == inputs.Color:
		return glossyDiffuseTexture
	case in == inputs.Specular:
		return glossyTexture
	case in.GLTF.Object == pbrObject, in == inputs.SpecularStrength:
		return ""
	}
	return texturePath(in)
}

// A mapping pairs a texture's use in the document with the map that it is.
type mapping struct {
	use *textureUse
	to  *pr.Map
}

// maps pairs m's textures with v's maps.
func (m *material) maps(v *pr.Material) (all []mapping) {
	for _, in := range inputs.Inputs {
		pair := mapping{m.textures[textureOf(in, v.Model)], fields.Map(v, in)}
		if pair.use != nil && !slices.Contains(all, pair) {
			all = append(all, pair)
		}
	}
	return all
}

func (u *textureUse) set() int {
	if t := u.Extensions.Transform; t != nil {
		return or(t.TexCoord, u.TexCoord)
	}
	return u.TexCoord
}

// bindMaps fills the maps, and chooses the sets of texture coordinates they use.
func (d *decoder) bindMaps(all []mapping, sets *[2]int) (err error) {
	var used []int
	for _, m := range all {
		if !slices.Contains(used, m.use.set()) {
			used = append(used, m.use.set())
		}
	}
	if len(used) > 0 && slices.Max(used) > 1 {
		*sets = [2]int{used[0], used[min(1, len(used)-1)]}
	}
	for _, m := range all {
		uv := slices.Index(sets[:], m.use.set())
		if uv < 0 {
			d.warnf("a texture is left out: its material uses more than two sets of texture coordinates")
			continue
		}
		if m.use.Index == nil {
			d.warnf("a texture is left out: its material gives it no index")
			continue
		}
		*m.to = m.use.placement()
		m.to.UV = uv
		m.to.Texture, err = d.texture(*m.use.Index)
		if err != nil {
			return err
		}
	}
	return nil
}

// placement returns the map of a use, without its texture or its set of coordinates.
func (u *textureUse) placement() pr.Map {
	m := pr.Map{Strength: cmp.Or(or(u.Scale, or(u.Strength, 1)), tiny)}
	if t := u.Extensions.Transform; t != nil {
		sin, cos := math.Sincos(float64(t.Rotation))
		s := float32(sin)
		c := float32(cos)
		scale := or(t.Scale, [2]float32{1, 1})
		m.Transform = mgl32.Mat3{c * scale[0], -s * scale[0], 0, s * scale[1], c * scale[1], 0, t.Offset[0], t.Offset[1], 1}
	}
	return m
}

// withTangents gives an anisotropic surface smooth tangents if the file has none, since its
// triangles would show otherwise. That renumbers the vertices, so it is not done for those that
// move, or that belong to features.
func (ms *materialState) withTangents(set *pr.GeoSet, p *primitive) *pr.GeoSet {
	_, given := p.Attributes["TANGENT"]
	_, batched := p.Attributes["_BATCHID"]
	if given || batched || len(p.Extensions.Features.FeatureIDs) > 0 || !ms.anisotropic {
		return set
	}
	if smooth, err := builder.AddTangents(set); err == nil {
		return smooth
	}
	return set
}
