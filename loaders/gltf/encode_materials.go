package gltf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	qgltf "github.com/qmuntal/gltf"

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
		// Under even light a Phong highlight reflects 8% of its colour. With none, it is Lambert's.
		strength := min(max(v.Specular[0], v.Specular[1], v.Specular[2], 0), 1)
		if strength > 0 {
			e.warn("Phong materials become metallic-roughness ones, with highlights of about the same size")
			v.Specular = v.Specular.Mul(0.08 / strength)
		}
		v.Model, v.Metallic, v.Matte = pr.MetallicRoughness, 0, 1-strength
		v.Roughness = float32(math.Pow(2/(float64(max(v.Shininess, 0))+2), 0.25))
		v.SpecularMap, v.MetallicRoughnessMap = pr.Map{}, pr.Map{}
	}

	m := e.factors(v)
	m.DoubleSided = a.Cull != pr.CullBack
	switch a.Alpha {
	case pr.AlphaMask:
		m.AlphaMode, m.AlphaCutoff = "MASK", new(max(a.AlphaCutoff, 0))
	case pr.AlphaBlend, pr.AlphaScreenDoor:
		m.AlphaMode = "BLEND"
	}
	for _, pair := range m.maps(v) {
		if a.Textures == pr.On {
			*pair.use = e.textureUse(pair.to)
		}
	}
	if t := m.NormalTexture; t != nil {
		t.Scale = new(cmp.Or(v.NormalMap.Strength, 1))
	}
	if t := m.OcclusionTexture; t != nil {
		t.Strength = new(unit(cmp.Or(v.OcclusionMap.Strength, 1)))
	}
	e.materialOf[state] = e.addMaterial(&m)
	return e.materialOf[state]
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
	mask, size := v.AlphaMap.Texture.Pix(pr.Stamp{}), v.AlphaMap.Texture.Size()
	img := &image.NRGBA{Pix: bytes.Repeat([]byte{255}, len(mask)), Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}
	if c := v.ColorMap; c.Texture == nil {
		v.ColorMap = v.AlphaMap
	} else {
		img.Pix, img.Stride, img.Rect.Max = bytes.Clone(c.Texture.Pix(pr.Stamp{})), 4*c.Texture.Size().X, c.Texture.Size()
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

// factors is the inverse of material.values.
func (e *encoder) factors(v *pr.Material) (m material) {
	x, color := &m.Extensions, [4]float32(mapped(v.Color[:], unit))
	m.Name, m.PBR.Color, m.PBR.Metallic, m.PBR.Roughness = v.Name, &color, new(unit(v.Metallic)), new(unit(v.Roughness))
	if v.Model == pr.Unlit {
		x.Unlit = new(struct{})
		return m
	}
	peak := max(v.Emissive[0], v.Emissive[1], v.Emissive[2], 1)
	if m.Emissive = unit3(v.Emissive.Mul(1 / peak)); peak > 1 {
		x.Emissive.Strength = &peak
	}
	if v.Model == pr.SpecularGlossiness {
		x.Glossy = &glossy{Diffuse: &color, Specular: new(unit3(v.Specular)), Glossiness: new(unit(1 - v.Roughness))}
		v.ClearcoatMap, v.ClearcoatRoughnessMap, v.TransmissionMap = pr.Map{}, pr.Map{}, pr.Map{}
		return m
	}
	x.Clearcoat.Factor, x.Clearcoat.Roughness, x.Transmission.Factor = unit(v.Clearcoat), unit(v.ClearcoatRoughness), unit(v.Transmission)
	if v.Matte != 0 {
		x.Specular.Factor = new(unit(1 - v.Matte))
	}
	if v.Specular != (mgl32.Vec3{}) {
		x.Specular.Color = new([3]float32(mgl32.Vec3(unit3(v.Specular)).Mul(1 / 0.04)))
	}
	return m
}

// addMaterial adds m to the document, declares its extensions, and returns its index.
// It goes by way of JSON, the one form that m and qmuntal/gltf's struct have in common.
func (e *encoder) addMaterial(m *material) int {
	js, err := json.Marshal(m)
	out := new(qgltf.Material)
	e.err = cmp.Or(e.err, err, json.Unmarshal(js, out))

	// Unmarshal has used the types of any extension packages that the program imports,
	// some of which lose values when they are written. Keep the JSON instead.
	var raw struct{ Extensions map[string]json.RawMessage }
	e.err = cmp.Or(e.err, json.Unmarshal(js, &raw))
	for _, name := range slices.Sorted(maps.Keys(raw.Extensions)) {
		e.extend(&out.Extensions, name, raw.Extensions[name])
	}
	keepTransform := func(to *qgltf.Extensions, from *textureUse) {
		if t := from.Extensions.Transform; t != nil {
			e.extend(to, "KHR_texture_transform", t)
		}
	}
	if t := out.PBRMetallicRoughness; t != nil && t.BaseColorTexture != nil {
		keepTransform(&t.BaseColorTexture.Extensions, m.PBR.ColorTexture)
	}
	if t := out.PBRMetallicRoughness; t != nil && t.MetallicRoughnessTexture != nil {
		keepTransform(&t.MetallicRoughnessTexture.Extensions, m.PBR.MetallicRoughnessTexture)
	}
	if t := out.NormalTexture; t != nil {
		keepTransform(&t.Extensions, m.NormalTexture)
	}
	if t := out.OcclusionTexture; t != nil {
		keepTransform(&t.Extensions, m.OcclusionTexture)
	}
	if t := out.EmissiveTexture; t != nil {
		keepTransform(&t.Extensions, m.EmissiveTexture)
	}
	return add(&e.Materials, out)
}
