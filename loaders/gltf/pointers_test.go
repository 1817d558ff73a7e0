package gltf_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// pointing returns a file whose one clip takes each property to a half in two seconds. A
// property is a pointer, a blank, and how many numbers it has.
func pointing(properties ...string) string {
	var channels []string
	for _, p := range properties {
		pointer, width, _ := strings.Cut(p, " ")
		channels = append(channels, fmt.Sprintf(`{"sampler":%s,"target":{"path":"pointer","extensions":{"KHR_animation_pointer":{"pointer":%q}}}}`, width, pointer))
	}
	keys := func(width int) []float32 {
		return append(make([]float32, width), slices.Repeat([]float32{0.5}, width)...)
	}
	return file(`"extensionsRequired":["KHR_animation_pointer","KHR_node_visibility"],
		"nodes":[{"mesh":0,"camera":0,"extensions":{"KHR_node_visibility":{},"KHR_lights_punctual":{"light":0}}}],
		"extensions":{"KHR_lights_punctual":{"lights":[{"name":"lamp","type":"spot","spot":{}}]}},"cameras":[{"perspective":{"yfov":1}}],
		"meshes":[{"primitives":[{"attributes":{"POSITION":0,"TEXCOORD_0":1},"material":0,"targets":[{},{"POSITION":0}]}]}],
		"images":[{"uri":"a dot.png"}],"textures":[{"source":0}],
		"materials":[{"alphaMode":"MASK","alphaCutoff":0.75,"normalTexture":{"index":0},"extensions":{"KHR_materials_clearcoat":{}}}],
		"animations":[{"channels":[`+strings.Join(channels, ",")+`],"samplers":[{"input":2,"output":7,"interpolation":"STEP"},
			{"input":2,"output":3},{"input":2,"output":4},{"input":2,"output":5},{"input":2,"output":6}]}]`,
		triangle, floats("VEC2", 2, 0, 0, 0, 0, 0, 0), floats("SCALAR", 1, 0, 2),
		floats("SCALAR", 1, keys(1)...), floats("VEC2", 2, keys(2)...), floats("VEC3", 3, keys(3)...), floats("VEC4", 4, keys(4)...),
		array{`"componentType":5121,"type":"SCALAR","count":2`, []uint8{7, 0}})
}

func presentMaterial(m *loaders.Model) pr.Material {
	a := firstSet(m).State().Appearance()
	if a.LiveMaterial == nil {
		return *a.Material
	}
	return a.LiveMaterial.At(pr.Stamp{})[0]
}

func TestPointersAnimateMaterials(t *testing.T) {
	m := must(load(t, pointing(
		"/materials/0/pbrMetallicRoughness/baseColorFactor 4", "/materials/0/emissiveFactor 3", "/materials/0/alphaCutoff 1",
		"/materials/0/extensions/KHR_materials_clearcoat/clearcoatFactor 1", "/materials/0/normalTexture/scale 1",
		"/materials/0/normalTexture/extensions/KHR_texture_transform/offset 2")))
	expectWarnings(t, m)
	rest, other := presentMaterial(m), must(m.Copy())
	posed(m, 1)
	for _, m := range []*loaders.Model{m, must(load(t, string(encoded(t, m.Root))))} {
		v, quarter := presentMaterial(m), mgl32.Vec3{0.25, 0.25, 0.25}
		if v.Color != quarter.Vec4(0.25) || v.Emissive != quarter || v.Clearcoat != 0.25 || v.Metallic != 1 ||
			v.NormalMap.Strength != 0.25 || v.NormalMap.Transform[6] != 0.25 || v.NormalMap.Texture == nil ||
			firstSet(m).State().Appearance().AlphaCutoff != 0.25 {
			t.Errorf("halfway, the material is %+v", v)
		}
	}
	if presentMaterial(other) != rest {
		t.Error("a copy of the model was animated too")
	}
	m.Rig.Select(nil)
	if v := presentMaterial(m); v.Color != rest.Color || v.Clearcoat != 0 || v.NormalMap.Strength != 1 || firstSet(m).State().Appearance().AlphaCutoff != 0.75 {
		t.Errorf("back at rest, the material is %+v", v)
	}
}

func TestAnimatedMaterialsMakeNoGarbage(t *testing.T) {
	m := must(load(t, pointing("/materials/0/emissiveFactor 3", "/materials/0/normalTexture/extensions/KHR_texture_transform/offset 2")))
	posed(m, 0)
	if n := testing.AllocsPerRun(10, func() { m.Rig.Seek(m.Rig.Time() + 0.1) }); n > 0 {
		t.Errorf("%g allocations in a frame", n)
	}
}

func TestPointersAnimateNodesLightsAndCameras(t *testing.T) {
	const lights = "/extensions/KHR_lights_punctual/lights/0/"
	m := must(load(t, pointing("/nodes/0/translation 3", "/nodes/0/weights/1 1", lights+"color 3", lights+"intensity 1",
		lights+"spot/outerConeAngle 1", "/cameras/0/perspective/yfov 1", "/nodes/0/extras/mood 1", "/materials/9/emissiveFactor 3")))
	expectWarnings(t, m, "/nodes/0/extras/mood", "/materials/9/")
	expectCorners(t, posed(m, 1), mgl64.Vec3{0.25, 0.25, 0.25}, mgl64.Vec3{1.5, 0.25, 0.25}, mgl64.Vec3{0.25, 1.5, 0.25})
	lamp, _ := pf.Find[*pf.LightSource](m.Root, "lamp")
	if l := lamp.Light(); l.Color[1] != 0.25 || l.Intensity != 0.25 || math.Abs(l.OuterCone-mgl64.RadToDeg(0.25)) > 1e-9 {
		t.Errorf("the lamp is %+v", l)
	}
	ch := pf.NewChannel(pf.NewScene(m.Root))
	if m.Cameras[0].Apply(ch); math.Abs(ch.FOV-mgl64.RadToDeg(0.25)) > 1e-9 {
		t.Errorf("the field of view is %g", ch.FOV)
	}
}

func TestVisibility(t *testing.T) {
	m := must(load(t, pointing("/nodes/0/extensions/KHR_node_visibility/visible 0")))
	expectWarnings(t, m)
	if len(corners(posed(m, 1.9))) != 3 || len(corners(posed(m, 2))) != 0 || !m.Cameras[0].Apply(pf.NewChannel(pf.NewScene(m.Root))) {
		t.Error("the mesh should vanish at the second key, and the camera stay")
	}

	// What is hidden is written, still hidden, with its light.
	back := must(load(t, string(encoded(t, m.Root))))
	hidden, _ := pf.Find[*pf.Switch](back.Root, "")
	if _, hasLamp := pf.Find[*pf.LightSource](hidden, ""); len(corners(back.Root)) != 0 || !hasLamp {
		t.Fatalf("after writing:\n%s", pf.Outline(back.Root))
	}
	hidden.Select(pf.SwitchAll)
	if n := len(corners(back.Root)); n != 3 {
		t.Errorf("once shown it has %d corners", n)
	}
}

func TestMetadataIsReadAndWritten(t *testing.T) {
	use := func(packet int) string { return fmt.Sprintf(`"extensions":{"KHR_xmp_json_ld":{"packet":%d}}`, packet) }
	data := file(`"extensionsUsed":["KHR_xmp_json_ld"],"extensions":{"KHR_xmp_json_ld":{"packets":[{"a":null},{"b":1.0},{"c":2},{"d":3}]}},
		"scenes":[{"nodes":[0],`+use(1)+`}],"nodes":[{"name":"hull","mesh":0,`+use(2)+`},{`+use(9)+`}],
		"meshes":[{"primitives":[{"attributes":{"POSITION":0,"TEXCOORD_0":1},"material":0}],`+use(3)+`}],
		"materials":[{"emissiveTexture":{"index":0},`+use(2)+`}],"textures":[{"source":0}],"images":[{"uri":"a dot.png",`+use(1)+`}]`,
		triangle, floats("VEC2", 2, 0, 0, 0, 0, 0, 0))
	m := must(load(t, strings.Replace(data, `"version":"2.0"`, `"version":"2.0","copyright":"CC0",`+use(0), 1)))
	expectWarnings(t, m, "no packet 9")

	doc, _, err := gltf.ToDocument(m.Root, m.Metadata...)
	var glb bytes.Buffer
	must(0, gltf.WriteGLB(&glb, must(doc, err)))
	for _, m := range []*loaders.Model{m, must(load(t, glb.String()))} {
		var got []string
		for _, about := range m.Metadata {
			got = append(got, about.About+about.Name+string(about.Packet))
		}
		want := []string{`asset{"a":null}`, `scene{"b":1.0}`, `nodehull{"c":2}`, `mesh{"d":3}`, `material{"c":2}`, `image{"b":1.0}`}
		if !slices.Equal(got, want) {
			t.Errorf("the metadata is %q", got)
		}
	}
	if m.Copyright != "CC0" || m.Metadata[2].Node.Name() != "hull" {
		t.Errorf("the copyright is %q, and the node %q", m.Copyright, m.Metadata[2].Node.Name())
	}
}
