package gltf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"image"
	"maps"
	"math"
	"path"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	qgltf "github.com/qmuntal/gltf"

	inputs "github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

func (e *encoder) material(state *pr.GeoState) int {
	if i, ok := e.materialOf[state]; ok {
		return i
	}
	a := state.Appearance().WithDefaults()
	v := a.Material
	if live := a.LiveMaterial; live != nil && live.Len() > 0 {
		*v = live.At(pr.Stamp{})[0]
		v.Model = state.Appearance().Material.Model
		for i, fixed := range state.Appearance().Material.Maps() {
			v.Maps()[i].Texture = fixed.Texture
		}
	}
	if a.Shading == pr.ShadeUnlit || a.LightPoint != nil {
		v.Model = pr.Unlit
	}
	e.warnOfModes(a)
	if v.AlphaMap.Texture != nil {
		e.foldAlpha(v)
	}
	if v.Model == pr.Phong {
		*v = e.fromPhong(v)
	}

	m := e.factors(v)
	m.DoubleSided = a.Cull != pr.CullBack
	switch a.Alpha {
	case pr.AlphaMask:
		m.AlphaMode = "MASK"
		m.AlphaCutoff = new(max(a.AlphaCutoff, 0))
	case pr.AlphaBlend, pr.AlphaScreenDoor:
		m.AlphaMode = "BLEND"
	}
	if a.Textures == pr.On {
		e.addTextures(m, v)
	}
	e.materialOf[state] = e.addMaterial(m)
	return e.materialOf[state]
}

// fromPhong returns the metallic-roughness material that is most like a Phong one.
func (e *encoder) fromPhong(v *pr.Material) pr.Material {
	out := pr.Material{
		Name: v.Name, Color: v.Color, Emissive: v.Emissive,
		ColorMap: v.ColorMap, NormalMap: v.NormalMap, OcclusionMap: v.OcclusionMap, EmissiveMap: v.EmissiveMap,
	}
	// Under even light a Phong highlight reflects 8% of its colour. With none, it is Lambert's.
	strength := min(max(v.Specular[0], v.Specular[1], v.Specular[2], 0), 1)
	if strength > 0 {
		e.warn("Phong materials become metallic-roughness ones, with highlights of about the same size")
		out.Specular = v.Specular.Mul(0.08 / strength)
	}
	out.Matte = 1 - strength
	out.Roughness = float32(math.Pow(2/(float64(max(v.Shininess, 0))+2), 0.25))
	return out
}

func (e *encoder) warnOfModes(a pr.Appearance) {
	for _, c := range []struct {
		lost bool
		what string
	}{
		{a.Shader != nil, "shaders"},
		{a.LightPoint != nil, "light points"},
		{a.Material.BumpMap.Texture != nil, "bump maps"},
		{a.Cull == pr.CullFront, "culling of front faces"},
		{a.Style != pr.Filled || a.LineWidth != 1 || a.PointSize != 1, "drawing styles, line widths or point sizes"},
	} {
		if c.lost {
			e.warn("glTF has no " + c.what)
		}
	}
}

// foldAlpha moves v's alpha map into the alpha of its colour map, where glTF keeps it.
func (e *encoder) foldAlpha(v *pr.Material) {
	mask := v.AlphaMap.Texture.Pix(pr.Stamp{})
	size := v.AlphaMap.Texture.Size()
	img := &image.NRGBA{Pix: bytes.Repeat([]byte{255}, len(mask)), Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}
	if c := v.ColorMap; c.Texture == nil {
		v.ColorMap = v.AlphaMap
	} else {
		img.Pix = bytes.Clone(c.Texture.Pix(pr.Stamp{}))
		img.Stride = 4 * c.Texture.Size().X
		img.Rect.Max = c.Texture.Size()
	}
	if len(mask) == 0 || len(img.Pix) == 0 || v.ColorMap.UV != v.AlphaMap.UV || v.ColorMap.Transform != v.AlphaMap.Transform {
		e.warn("glTF has no alpha maps, and one could not be merged with its colour map")
		return
	}
	channel := 3
	if (&image.NRGBA{Pix: mask, Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}).Opaque() {
		channel = 0
	}
	w, h := img.Rect.Dx(), img.Rect.Dy()
	for i := range w * h {
		from := (i/w*size.Y/h*size.X + i%w*size.X/w) * 4
		img.Pix[4*i+3] = uint8((int(img.Pix[4*i+3])*int(mask[from+channel]) + 127) / 255)
	}
	v.ColorMap.Texture, _ = pr.NewTexture(img, v.ColorMap.Texture.Sampler()) // it has a texture's size
}

// allows reports whether glTF lets a material of a model have an input.
func allows(model pr.Model, in *inputs.Input) bool {
	switch {
	case in.GLTF == inputs.GLTF{}:
		return false
	case in.GLTF.Object == pbrObject:
		return true // even if only for readers that lack the model's extension
	case in.GLTF.Object == "":
		return model != pr.Unlit
	}
	return model == pr.MetallicRoughness
}

// factors is the inverse of material.values.
func (e *encoder) factors(v *pr.Material) *material {
	m := newMaterial()
	m.Name = v.Name

	// Where pr has one product, glTF has two factors.
	split := *v
	peak := max(finiteOrZero(v.Emissive[0]), finiteOrZero(v.Emissive[1]), finiteOrZero(v.Emissive[2]), 1)
	if peak > 1 && v.Model != pr.Unlit {
		split.Emissive = v.Emissive.Mul(1 / peak)
		m.factors[emissiveStrength] = []float32{peak}
	}
	split.Specular = specularTint(v)

	used := map[string]bool{pbrObject: true}
	for _, in := range inputs.Inputs {
		_, set := fields.Value(v, in)
		use := fields.Map(v, in)
		if set || use != nil && use.Texture != nil {
			used[in.GLTF.Object] = true
		}
		if set && in.Optional && in != inputs.Specular && v.Model == pr.SpecularGlossiness && !allows(v.Model, in) {
			e.warn("glTF cannot give a specular-glossiness material " + path.Base(in.GLTF.Object))
		}
	}
	for _, in := range inputs.Inputs {
		if in.GLTF.Factor != "" && used[in.GLTF.Object] && allows(v.Model, in) {
			m.writeInput(&split, in)
		}
	}

	switch v.Model {
	case pr.Unlit:
		m.objects[unlitObject] = true
	case pr.SpecularGlossiness:
		m.factors[glossyDiffuse] = mapped(v.Color[:], unit)
		m.factors[glossySpecular] = mapped(v.Specular[:], unit)
		m.factors[glossiness] = []float32{unit(1 - v.Roughness)}
	}
	return m
}

// specularTint is the inverse of material.reflectance.
func specularTint(v *pr.Material) mgl32.Vec3 {
	const rounding = 1e-6
	f0 := inputs.Reflectance(max(cmp.Or(v.IOR, inputs.IOR.Unset), 1))
	tint := mgl32.Vec3(white)
	if v.Specular == (mgl32.Vec3{}) || f0 == 0 {
		return tint
	}
	for i, reflectance := range v.Specular {
		if mgl32.Abs(reflectance/f0-1) > rounding {
			tint[i] = reflectance / f0
		}
	}
	return tint
}

// writeInput sets an input's factor from its field of v, unless that is the default.
func (m *material) writeInput(v *pr.Material, in *inputs.Input) {
	value, _ := fields.Value(v, in)
	factor := value[:factorSizes[factorPath(in)]]
	for i, x := range factor {
		x = finiteOrZero(x / cmp.Or(in.GLTF.Unit, 1))
		if mgl32.Abs(x) < 1000*tiny {
			x = 0
		}
		factor[i] = mgl32.Clamp(x, in.GLTF.Min, cmp.Or(in.GLTF.Max, math.MaxFloat32))
	}
	if in == inputs.IOR && v.IOR >= infiniteIOR {
		factor[0] = 0
	}
	if slices.ContainsFunc(factor, func(x float32) bool { return x != in.GLTF.Default }) {
		m.factors[factorPath(in)] = factor
	}
}

// addTextures gives m the textures of v's maps.
func (e *encoder) addTextures(m *material, v *pr.Material) {
	for _, in := range inputs.Inputs {
		at := textureOf(in, v.Model)
		if at == "" || !allows(v.Model, in) && at != glossyTexture {
			continue
		}
		from := fields.Map(v, in)
		use := e.textureUse(from)
		if use == nil {
			continue
		}
		switch strength := cmp.Or(from.Strength, 1); in.GLTF.Strength {
		case "scale":
			use.Scale = new(finiteOrZero(strength))
		case "strength":
			use.Strength = new(unit(strength))
		}
		m.textures[at] = use
	}
}

// addMaterial adds m to the document, declares its extensions, and returns its index.
// It goes by way of JSON, the one form that m and qmuntal/gltf's struct have in common.
func (e *encoder) addMaterial(m *material) int {
	js, err := m.marshal()
	out := new(qgltf.Material)
	e.err = cmp.Or(e.err, err, json.Unmarshal(js, out))

	// Unmarshal has used the types of any extension packages that the program imports,
	// some of which lose values when they are written. Keep the JSON instead.
	var raw struct{ Extensions map[string]json.RawMessage }
	e.err = cmp.Or(e.err, json.Unmarshal(js, &raw))
	for _, name := range slices.Sorted(maps.Keys(raw.Extensions)) {
		e.extend(&out.Extensions, name, raw.Extensions[name])
	}
	keepTransform := func(to *qgltf.Extensions, in *inputs.Input) {
		if t := m.textures[texturePath(in)].Extensions.Transform; t != nil {
			e.extend(to, "KHR_texture_transform", t)
		}
	}
	if t := out.PBRMetallicRoughness; t != nil && t.BaseColorTexture != nil {
		keepTransform(&t.BaseColorTexture.Extensions, inputs.Color)
	}
	if t := out.PBRMetallicRoughness; t != nil && t.MetallicRoughnessTexture != nil {
		keepTransform(&t.MetallicRoughnessTexture.Extensions, inputs.Roughness)
	}
	if t := out.NormalTexture; t != nil {
		keepTransform(&t.Extensions, inputs.Normal)
	}
	if t := out.OcclusionTexture; t != nil {
		keepTransform(&t.Extensions, inputs.Occlusion)
	}
	if t := out.EmissiveTexture; t != nil {
		keepTransform(&t.Extensions, inputs.Emissive)
	}
	return add(&e.Materials, out)
}
