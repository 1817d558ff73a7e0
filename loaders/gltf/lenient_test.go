package gltf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pr"
)

// expectWarnings checks that m has one warning with each of the words, and no others.
func expectWarnings(t *testing.T, m *loaders.Model, words ...string) {
	t.Helper()
	ok := len(m.Warnings) == len(words)
	for _, word := range words {
		ok = ok && strings.Contains(strings.Join(m.Warnings, "\n"), word)
	}
	if !ok {
		t.Errorf("the warnings are %q, want %q", m.Warnings, words)
	}
}

// withMaterial returns a file of one triangle in a material, which may use texture 0.
func withMaterial(material, members string) string {
	return file(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0,"TEXCOORD_0":1},"material":0}]}],
		"images":[{"uri":"a dot.png"}],"textures":[{"source":0,"sampler":0}],"samplers":[{}],"materials":[`+material+`]`+members,
		triangle, floats("VEC2", 2, 0, 0, 0, 0, 0, 0))
}

func TestIntegersInAnyNotation(t *testing.T) {
	for _, three := range []string{"3.0", "3e0", "30E-1", "0.3e+1", "3.000e0"} {
		data := file(oneMesh+`,"nodes":[{"name":"1e1 \\\"2.0\\","mesh":-0e5,"translation":[1e1,2.5e0,0]}]`, triangle)
		m := must(load(t, strings.Replace(data, `"count":3`, `"count":`+three, 1)))
		expectCorners(t, m.Root, mgl64.Vec3{10, 2.5, 0}, mgl64.Vec3{11, 2.5, 0}, mgl64.Vec3{10, 3.5, 0})
	}
	if _, err := load(t, file(`"nodes":[{"mesh":5e-1}]`)); err == nil || !strings.Contains(err.Error(), "m.gltf:5") {
		t.Errorf("half an index gives the error %v", err)
	}
}

func TestNullIsNeverReadAsZero(t *testing.T) {
	m := must(load(t, file(`"scene":null,"scenes":[{"nodes":[null,1]}],"extras":[null],
		"meshes":[{"primitives":[{"attributes":{"NORMAL":null,"POSITION":0,"COLOR_0":null},"indices":null,"material":0}]}],
		"materials":[{"pbrMetallicRoughness":{"baseColorFactor":[null,0,0,1],"baseColorTexture":{"index":null}}}],
		"nodes":[{"mesh":0},{"skin":null,"camera":null,"mesh":0,"children":[null],"scale":[null,null,null],"matrix":null},null]`, triangle)))
	expectCorners(t, m.Root, mgl64.Vec3{}, mgl64.Vec3{1, 0, 0}, mgl64.Vec3{0, 1, 0})
	set := firstSet(m)
	if g := set.Geometry(); g.Normals != nil || g.Colors != nil || set.State().Appearance().Material.Color != (mgl32.Vec4{1, 1, 1, 1}) {
		t.Errorf("got %+v", g)
	}
	expectWarnings(t, m, `"nodes"`, `"children"`, `"scale"`, `"baseColorFactor"`, "no index")
	if _, err := load(t, "null"); err == nil {
		t.Error("a file that is only null gives no error")
	}
}

func TestUnknownValuesAreUnderstoodOrNamed(t *testing.T) {
	m := must(load(t, withMaterial(`{"alphaMode":"blend"}`, "")))
	if expectWarnings(t, m); firstSet(m).State().Appearance().Alpha != pr.AlphaBlend {
		t.Error("blend in lower case is not understood")
	}
	data := withMaterial(`{"alphaMode":"ADD","emissiveTexture":{"index":0,"texCoord":1},"extensions":{"ACME_fur":{}}}`, "")
	data = strings.Replace(data, `"samplers":[{}]`, `"samplers":[{"magFilter":1,"minFilter":2,"wrapS":3}]`, 1)
	expectWarnings(t, must(load(t, data)), `alphaMode "ADD"`, "magFilter 1", "minFilter 2", "wrapS 3", "ACME_fur", "no TEXCOORD_1")
}

func TestOldMaterialsKeepTheirColour(t *testing.T) {
	for name, values := range map[string]string{
		"KHR_materials_common": `{"diffuse":[1,0,0],"diffuseTexture":[0]}`,
		"KHR_techniques_webgl": `{"u_diffuse":{"index":0},"u_diffuseColor":[1,0,0,1],"u_shininess":3}`,
	} {
		m := must(load(t, withMaterial(fmt.Sprintf(`{"extensions":{%q:{"technique":0,"values":%s}}}`, name, values), fmt.Sprintf(`,"extensionsRequired":[%q]`, name))))
		expectWarnings(t, m, name)
		if v := firstSet(m).State().Appearance().Material; v.Color != (mgl32.Vec4{1, 0, 0, 1}) || v.Metallic != 0 || v.ColorMap.Texture == nil {
			t.Errorf("%s gives %+v", name, v)
		}
	}
	expectWarnings(t, must(load(t, withMaterial(`{}`, `,"extensionsRequired":["ACME_materials_fur"]`))), "ACME_materials_fur")
}
