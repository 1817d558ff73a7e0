package gltf_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"
	"reflect"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// withTextures returns a file with one material, and textures 0 to 17. Each is one texel
// wider than its number.
func withTextures(material string) string {
	var images, textures []string
	for i := range 18 {
		var file bytes.Buffer
		_ = png.Encode(&file, image.NewGray(image.Rect(0, 0, i+1, 1))) // a buffer takes anything
		images = append(images, fmt.Sprintf(`{"uri":"data:image/png;base64,%s"}`, base64.StdEncoding.EncodeToString(file.Bytes())))
		textures = append(textures, fmt.Sprintf(`{"source":%d}`, i))
	}
	return file(fmt.Sprintf(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0,"TEXCOORD_0":1},"material":0}]}],
		"images":[%s],"textures":[%s],"materials":[%s]`, strings.Join(images, ","), strings.Join(textures, ","), material),
		triangle, floats("VEC2", 2, 0, 0, 1, 0, 0, 1))
}

// describe lists a material's fields that are not zero. A map is the number of its texture
// and its strength.
func describe(m *pr.Material) string {
	var parts []string
	for field, value := range reflect.ValueOf(*m).Fields() {
		switch v := value.Interface().(type) {
		case pr.Map:
			if v.Texture != nil {
				parts = append(parts, fmt.Sprintf("%s=%d*%v", field.Name, v.Texture.Size().X-1, v.Strength))
			}
		case float32, mgl32.Vec3, mgl32.Vec4:
			if !value.IsZero() {
				parts = append(parts, fmt.Sprintf("%s=%.4g", field.Name, v))
			}
		}
	}
	return strings.Join(parts, " ")
}

func TestMaterialInputsAreReadAndWritten(t *testing.T) {
	const plain = "Color=[1 1 1 1] Metallic=1 Roughness=1"
	for name, c := range map[string]struct{ json, want string }{
		"every input": {`{
			"pbrMetallicRoughness":{"baseColorFactor":[0.1,0.2,0.3,0.4],"metallicFactor":0.5,"roughnessFactor":0.6,
				"baseColorTexture":{"index":0},"metallicRoughnessTexture":{"index":1e0}},
			"emissiveFactor":[1,0.5,0],"emissiveTexture":{"index":2},"normalTexture":{"index":3,"scale":2},"occlusionTexture":{"index":4,"strength":0.5},
			"extensions":{
				"KHR_materials_emissive_strength":{"emissiveStrength":4},
				"KHR_materials_ior":{"ior":3},
				"KHR_materials_specular":{"specularFactor":0.75,"specularTexture":{"index":5},"specularColorFactor":[1,2,8],"specularColorTexture":{"index":6}},
				"KHR_materials_clearcoat":{"clearcoatFactor":0.11,"clearcoatTexture":{"index":7},"clearcoatRoughnessFactor":0.12,
					"clearcoatRoughnessTexture":{"index":8},"clearcoatNormalTexture":{"index":9,"scale":3}},
				"KHR_materials_transmission":{"transmissionFactor":0.13,"transmissionTexture":{"index":10}},
				"KHR_materials_volume":{"thicknessFactor":14,"thicknessTexture":{"index":11},"attenuationDistance":15,"attenuationColor":[0.16,0.17,0.18]},
				"KHR_materials_dispersion":{"dispersion":1.9},
				"KHR_materials_diffuse_transmission":{"diffuseTransmissionFactor":0.21,"diffuseTransmissionTexture":{"index":12},
					"diffuseTransmissionColorFactor":[0.22,0.23,0.24],"diffuseTransmissionColorTexture":{"index":13}},
				"KHR_materials_sheen":{"sheenColorFactor":[0.25,0.26,0.27],"sheenColorTexture":{"index":14},"sheenRoughnessFactor":0.28,"sheenRoughnessTexture":{"index":15}},
				"KHR_materials_iridescence":{"iridescenceFactor":0.29,"iridescenceTexture":{"index":16},"iridescenceIor":1.7,
					"iridescenceThicknessMinimum":31,"iridescenceThicknessMaximum":320,"iridescenceThicknessTexture":{"index":17}},
				"KHR_materials_anisotropy":{"anisotropyStrength":0.33,"anisotropyRotation":-1.5707963,"anisotropyTexture":{"index":1}}}}`,
			"Color=[0.1 0.2 0.3 0.4] Metallic=0.5 Roughness=0.6 Specular=[0.25 0.5 2] Matte=0.25 Emissive=[4 2 0] Clearcoat=0.11 ClearcoatRoughness=0.12 " +
				"Transmission=0.13 IOR=3 Thickness=14 AttenuationColor=[0.16 0.17 0.18] AttenuationDistance=15 Dispersion=1.9 " +
				"DiffuseTransmission=0.21 DiffuseTransmissionColor=[0.22 0.23 0.24] Sheen=[0.25 0.26 0.27] SheenRoughness=0.28 " +
				"Iridescence=0.29 IridescenceIOR=1.7 IridescenceThickness=320 IridescenceMinThickness=31 Anisotropy=0.33 AnisotropyRotation=-90 " +
				"ColorMap=0*1 MetallicRoughnessMap=1*1 SpecularMap=6*1 MatteMap=5*1 NormalMap=3*2 OcclusionMap=4*0.5 EmissiveMap=2*1 " +
				"ClearcoatMap=7*1 ClearcoatRoughnessMap=8*1 TransmissionMap=10*1 ClearcoatNormalMap=9*3 ThicknessMap=11*1 " +
				"DiffuseTransmissionMap=12*1 DiffuseTransmissionColorMap=13*1 SheenMap=14*1 SheenRoughnessMap=15*1 " +
				"IridescenceMap=16*1 IridescenceThicknessMap=17*1 AnisotropyMap=1*1"},
		"nothing": {`{}`, plain},
		"defaults": {`{"extensions":{"KHR_materials_iridescence":{"iridescenceFactor":1},"KHR_materials_volume":{},"KHR_materials_specular":{}}}`,
			plain + " Iridescence=1 IridescenceMinThickness=100"},
		"zeros that are not defaults": {`{"extensions":{"KHR_materials_iridescence":{"iridescenceThicknessMaximum":0,"iridescenceThicknessMinimum":0},
			"KHR_materials_diffuse_transmission":{"diffuseTransmissionColorFactor":[0,0,0]},"KHR_materials_specular":{"specularColorFactor":[0,0,0]}}}`,
			plain + " Specular=[1e-20 1e-20 1e-20] DiffuseTransmissionColor=[1e-20 1e-20 1e-20] IridescenceThickness=1e-20"},
		"an infinite index": {`{"extensions":{"KHR_materials_ior":{"ior":0}}}`, plain + " Specular=[1 1 1] IOR=1e+09"},
		"an index of one":   {`{"extensions":{"KHR_materials_ior":{"ior":1}}}`, plain + " Specular=[1e-20 1e-20 1e-20] IOR=1"},
		"specular-glossiness": {`{"pbrMetallicRoughness":{"metallicRoughnessTexture":{"index":1}},"extensions":{"KHR_materials_pbrSpecularGlossiness":{
			"diffuseFactor":[0.1,0.2,0.3,1],"diffuseTexture":{"index":2},"specularFactor":[0.4,0.5,0.6],"glossinessFactor":0.75,"specularGlossinessTexture":{"index":3}}}}`,
			"Color=[0.1 0.2 0.3 1] Roughness=0.25 Specular=[0.4 0.5 0.6] ColorMap=2*1 SpecularMap=3*1"},
	} {
		t.Run(name, func(t *testing.T) {
			read := must(load(t, withTextures(c.json)))
			expectWarnings(t, read)
			if got := describe(firstSet(read).State().Appearance().Material); got != c.want {
				t.Errorf("read %s\nwant %s", got, c.want)
			}
			again := must(load(t, string(encoded(t, read.Root))))
			expectWarnings(t, again)
			if got := describe(firstSet(again).State().Appearance().Material); got != c.want {
				t.Errorf("after writing it is %s\nwant %s", got, c.want)
			}
		})
	}
}

func geodeOf(m pr.Material) pf.Node {
	g := pr.Geometry{Coords: []mgl32.Vec3{{0, 0, 0}, {1, 0, 0}, {0, 0, 1}}}
	return pf.NewGeode(must(pr.NewGeoSet(g, pr.NewGeoState(pr.Appearance{Material: &m}))))
}

func TestOnlyTheExtensionsInUseAreWritten(t *testing.T) {
	m := pr.DefaultMaterial()
	m.IOR = 1.33
	m.Sheen = mgl32.Vec3{1, 1, 1}
	if file := encoded(t, geodeOf(m)); !bytes.Contains(file, []byte(`"extensionsUsed":["KHR_materials_ior","KHR_materials_sheen"]`)) {
		t.Errorf("the file is %q", file)
	}

	m.Model = pr.SpecularGlossiness
	warnings := must(gltf.Encode(new(bytes.Buffer), geodeOf(m)))
	if len(warnings) != 1 || !strings.Contains(warnings[0], "KHR_materials_sheen") {
		t.Errorf("under specular-glossiness, the warnings are %q", warnings)
	}
}

func TestAWrongMaterialNamesItsProperty(t *testing.T) {
	for material, want := range map[string]string{
		`{"extensions":{"KHR_materials_sheen":{"sheenColorFactor":0.5}}}`: `material 0: "extensions/KHR_materials_sheen/sheenColorFactor" cannot be a JSON number`,
		`{"pbrMetallicRoughness":{"baseColorTexture":{"index":"a"}}}`:     `material 0: "pbrMetallicRoughness/baseColorTexture/index" cannot be a JSON string`,
		`{"pbrMetallicRoughness":[]}`:                                     `material 0: "pbrMetallicRoughness" cannot be a JSON array`,
		`{"doubleSided":1}`:                                               `material 0: "doubleSided" cannot be a JSON number`,
		`7`:                                                               `material 0: it cannot be a JSON number`,
	} {
		if _, err := load(t, withTextures(material)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnisotropyGetsTangents(t *testing.T) {
	for strength, want := range []int{0, 3} {
		m := must(load(t, file(fmt.Sprintf(`"nodes":[{"mesh":0}],
			"meshes":[{"primitives":[{"attributes":{"POSITION":0,"TEXCOORD_0":1,"NORMAL":2},"material":0}]}],
			"materials":[{"extensions":{"KHR_materials_anisotropy":{"anisotropyStrength":%d}}}]`, strength),
			triangle, floats("VEC2", 2, 0, 0, 1, 0, 0, 1), floats("VEC3", 3, 0, 0, 1, 0, 0, 1, 0, 0, 1))))
		if got := len(firstSet(m).Geometry().Tangents); got != want {
			t.Errorf("with strength %d there are %d tangents, want %d", strength, got, want)
		}
	}
}
