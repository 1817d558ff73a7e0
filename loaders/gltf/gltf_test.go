package gltf_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// An array is an accessor's JSON, less its buffer view, and the numbers in that view.
type array struct {
	json string
	data any
}

func floats(kind string, width int, v ...float32) array {
	return array{fmt.Sprintf(`"componentType":5126,"type":%q,"count":%d`, kind, len(v)/width), v}
}

var triangle = floats("VEC3", 3, 0, 0, 0, 1, 0, 0, 0, 1, 0)

// file returns a glTF file with the given members. Array i is accessor, buffer view
// and buffer i.
func file(members string, arrays ...array) string {
	var accessors, views, buffers []string
	for i, a := range arrays {
		data := must(binary.Append(nil, binary.LittleEndian, a.data))
		accessors = append(accessors, fmt.Sprintf(`{"bufferView":%d,%s}`, i, a.json))
		views = append(views, fmt.Sprintf(`{"buffer":%d,"byteLength":%d}`, i, len(data)))
		buffers = append(buffers, fmt.Sprintf(`{"byteLength":%d,"uri":"data:application/gltf-buffer;base64,%s"}`, len(data), base64.StdEncoding.EncodeToString(data)))
	}
	return fmt.Sprintf("{\"asset\":{\"version\":\"2.0\"},\n\"accessors\":[%s],\n\"bufferViews\":[%s],\n\"buffers\":[%s],\n%s}",
		strings.Join(accessors, ","), strings.Join(views, ","), strings.Join(buffers, ","), members)
}

const oneMesh = `"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}]`

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// load leaves the file's axes as they are.
func load(t testing.TB, data string) (*loaders.Model, error) {
	var dot bytes.Buffer
	must(0, png.Encode(&dot, image.NewGray(image.Rect(0, 0, 1, 1))))
	fsys := fstest.MapFS{"m.gltf": {Data: []byte(data)}, "a dot.png": {Data: dot.Bytes()}}
	return loaders.LoadWith(t.Context(), "m.gltf", loaders.Options{FS: fsys, Up: source.ZUp})
}

// corners returns the world position of every corner that root draws.
func corners(root pf.Node) (all []mgl64.Vec3) {
	for set, m := range pf.GeoSets(root) {
		coords := set.GeometryAt(pr.Stamp{}).Coords
		for _, i := range set.Elements().Indices {
			all = append(all, mgl64.TransformCoordinate(mgl64.Vec3{float64(coords[i][0]), float64(coords[i][1]), float64(coords[i][2])}, m))
		}
	}
	return all
}

func expectCorners(t *testing.T, root pf.Node, want ...mgl64.Vec3) {
	t.Helper()
	if got := corners(root); !slices.EqualFunc(got, want, func(a, b mgl64.Vec3) bool { return a.Sub(b).Len() < 1e-4 }) {
		t.Errorf("the corners are %.4f, want %.4f", got, want)
	}
}

func firstSet(m *loaders.Model) *pr.GeoSet {
	for set := range pf.GeoSets(m.Root) {
		return set
	}
	return nil
}

func TestTransformsNest(t *testing.T) {
	m := must(load(t, file(oneMesh+`,"scenes":[{"nodes":[0.0]}],"extensions":{"CESIUM_RTC":{"center":[100,200,300]}},"nodes":[
		{"children":[1],"matrix":[1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,5,1]},
		{"name":"v1.0","mesh":0,"translation":[1,0,0],"rotation":[0,0,0.7071068,0.7071068],"scale":[2,0,1]}]`, triangle)))
	expectCorners(t, m.Root, mgl64.Vec3{101, 300, -195}, mgl64.Vec3{101, 302, -195}, mgl64.Vec3{101, 300, -195})
	if !strings.Contains(pf.Outline(m.Root), "v1.0") {
		t.Errorf("the name is lost:\n%s", pf.Outline(m.Root))
	}
}

func TestQuantisedSparseAndPartlyUsedArrays(t *testing.T) {
	m := must(load(t, file(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0,"COLOR_0":3},"indices":4}]}]`,
		array{`"componentType":5122,"normalized":true,"type":"VEC3","count":4,
			"sparse":{"count":1,"indices":{"bufferView":1,"componentType":5121},"values":{"bufferView":2}}`, []int16{9, 9, 9, -32768, 0, 0, 0, 32767, 0, 0, 0, 0}},
		array{`"count":0`, []uint8{3}}, array{`"count":0`, []int16{0, 0, 32767}},
		array{`"componentType":5123,"normalized":true,"type":"VEC3","count":4`, []uint16{0, 0, 0, 0, 0, 0, 0, 0, 0, 65535, 13107, 0}},
		array{`"componentType":5121,"type":"SCALAR","count":3`, []uint8{3, 1, 2}})))
	expectCorners(t, m.Root, mgl64.Vec3{0, 0, 1}, mgl64.Vec3{-1, 0, 0}, mgl64.Vec3{0, 1, 0})
	if g := firstSet(m).Geometry(); len(g.Coords) != 3 || g.Colors[0] != (mgl32.Vec4{1, 0.2, 0, 1}) {
		t.Errorf("%d vertices, with colours %v", len(g.Coords), g.Colors)
	}
}

func TestModes(t *testing.T) {
	for mode, want := range [][]uint32{{0, 1, 2}, {0, 1}, {0, 1, 1, 2, 2, 0}, {0, 1, 1, 2}, {0, 1, 2}, {0, 1, 2}, {0, 1, 2}} {
		m := must(load(t, file(fmt.Sprintf(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0},"mode":%d}]}]`, mode), triangle)))
		if got := firstSet(m).Elements().Indices; !slices.Equal(got, want) {
			t.Errorf("mode %d: got %v, want %v", mode, got, want)
		}
	}
}

var materials = file(`"nodes":[{"mesh":0}],"extensions":{"KHR_materials_variants":{"variants":[{"name":"glossy"}]}},
	"meshes":[{"primitives":[{"attributes":{"POSITION":0,"TEXCOORD_3":1},"material":0,
		"extensions":{"KHR_materials_variants":{"mappings":[{"material":1,"variants":[0]}]}}}]}],
	"images":[{"uri":"A%20dot.PNG"},{"uri":"gone.png"}],"samplers":[{"magFilter":9728,"minFilter":9985,"wrapT":33648}],
	"textures":[{"source":0,"sampler":0},{"source":1},{"extensions":{"EXT_texture_avif":{"source":1}}}],
	"materials":[{"doubleSided":true,"alphaMode":"MASK","alphaCutoff":0.25,"emissiveFactor":[1,0.5,0],
		"pbrMetallicRoughness":{"metallicFactor":0,"baseColorTexture":{"index":0,"extensions":{"KHR_texture_transform":{"texCoord":3,"offset":[1,2],"scale":[3,4]}}}},
		"normalTexture":{"index":1,"texCoord":3},"emissiveTexture":{"index":2,"texCoord":3},
		"extensions":{"KHR_materials_emissive_strength":{"emissiveStrength":4},"KHR_materials_ior":{"ior":3},
			"KHR_materials_specular":{"specularFactor":0.75,"specularColorFactor":[1,2,8]},
			"KHR_materials_clearcoat":{"clearcoatFactor":0.5},"KHR_materials_transmission":{"transmissionFactor":0.125}}},
		{"extensions":{"KHR_materials_pbrSpecularGlossiness":{"glossinessFactor":0.75,"diffuseFactor":[1,0,0,1]}}}]`,
	triangle, floats("VEC2", 2, 5, 6, 0, 0, 0, 0))

func TestMaterialsTexturesAndVariants(t *testing.T) {
	m := must(load(t, materials))
	a := firstSet(m).State().Appearance()
	got := *a.Material
	want := pr.Material{
		Color: mgl32.Vec4{1, 1, 1, 1}, Roughness: 1, Emissive: mgl32.Vec3{4, 2, 0}, Specular: mgl32.Vec3{0.25, 0.5, 1}, Matte: 0.25, Clearcoat: 0.5, Transmission: 0.125, IOR: 3,
		ColorMap:  pr.Map{Texture: got.ColorMap.Texture, Transform: mgl32.Mat3{3, 0, 0, 0, 4, 0, 1, 2, 1}, Strength: 1},
		NormalMap: pr.Map{Strength: 1}, EmissiveMap: pr.Map{Strength: 1},
	}
	if got != want || a.Cull != pr.CullNone || a.Alpha != pr.AlphaMask || a.AlphaCutoff != 0.25 || firstSet(m).Geometry().UV[0][0] != (mgl32.Vec2{5, 6}) {
		t.Errorf("got %+v\nwith %+v", a, got)
	}
	if s := got.ColorMap.Texture.Sampler(); s != (pr.Sampler{WrapV: pr.Mirror, Mag: pr.Nearest, Mip: pr.Nearest}) {
		t.Errorf("the sampler is %+v", s)
	}
	if all := strings.Join(m.Warnings, "\n"); !strings.Contains(all, "gone.png") || !strings.Contains(all, "no image but that of EXT_texture_avif") {
		t.Errorf("the warnings are %q", m.Warnings)
	}
	m.Variants[1].Select()
	if v := firstSet(m).State().Appearance().Material; m.Variants[1].Name != "glossy" || v.Model != pr.SpecularGlossiness || v.Roughness != 0.25 {
		t.Errorf("variant %q has %+v", m.Variants[1].Name, v)
	}
}

func TestLightsAndCameras(t *testing.T) {
	m := must(load(t, file(`"extensions":{"KHR_lights_punctual":{"lights":[{"name":"lamp","type":"spot","intensity":7,"range":3,"spot":{}}]}},
		"cameras":[{"perspective":{"yfov":1.5707963267948966,"znear":0.5}}],
		"nodes":[{"camera":0,"translation":[1,2,3],"scale":[2,2,2],"extensions":{"KHR_lights_punctual":{"light":0}}}]`)))
	want := pr.Light{Kind: pr.SpotLight, Color: mgl32.Vec3{1, 1, 1}, Intensity: 7, Range: 3, OuterCone: 45, Direction: mgl64.Vec3{0, 0, -1}}
	if lamp, _ := pf.Find[*pf.LightSource](m.Root, "lamp"); fmt.Sprint(lamp.Light()) != fmt.Sprint(want) {
		t.Errorf("the light is %+v", lamp.Light())
	}
	ch := pf.NewChannel(pf.NewScene(m.Root))
	if !m.Cameras[0].Apply(ch) || ch.FOV != 90 || ch.Camera.Eye != (mgl64.Vec3{1, 2, 3}) || ch.Camera.Axes != (mgl64.Mat3{1, 0, 0, 0, 0, -1, 0, 1, 0}) {
		t.Errorf("the camera is %+v with a field of %g", ch.Camera, ch.FOV)
	}
}

func TestInstancesAndLevels(t *testing.T) {
	m := must(load(t, file(oneMesh+`,"scenes":[{"nodes":[0]}],"nodes":[{"mesh":0,"extras":{"MSFT_screencoverage":[0.25,0.01]},
		"extensions":{"MSFT_lod":{"ids":[1]},"EXT_mesh_gpu_instancing":{"attributes":{"TRANSLATION":1}}}},{"mesh":0}]`, triangle, floats("VEC3", 3, 0, 0, 1, 0, 0, 2))))
	expectCorners(t, m.Root, mgl64.Vec3{0, 0, 1}, mgl64.Vec3{1, 0, 1}, mgl64.Vec3{0, 1, 1}, mgl64.Vec3{0, 0, 2}, mgl64.Vec3{1, 0, 2}, mgl64.Vec3{0, 1, 2})
	lod, _ := pf.Find[*pf.LOD](m.Root, "")
	if r := lod.Ranges(); len(r) != 3 || math.Abs(r[2]/r[1]-5) > 1e-9 {
		t.Errorf("the ranges are %v", r)
	}
}

// animated has a triangle whose second corner follows joint 2, whose third is shared
// between the joints by weights that add up to a half, and whose first can morph.
var animated = file(`"meshes":[{"weights":[0.5],"primitives":[{"attributes":{"POSITION":0,"JOINTS_0":1,"WEIGHTS_0":2},"targets":[{"POSITION":3}]}]}],
	"nodes":[{"mesh":0,"skin":0,"translation":[9,9,9]},{"children":[2]},{}],"skins":[{"joints":[1,2]}],
	"animations":[
		{"samplers":[{"input":4,"output":5}],"channels":[{"sampler":0,"target":{"node":2,"path":"rotation"}}]},
		{"samplers":[{"input":4,"output":6,"interpolation":"CUBICSPLINE"}],"channels":[{"sampler":0,"target":{"node":1,"path":"translation"}}]},
		{"name":"smile","samplers":[{"input":4,"output":4,"interpolation":"STEP"}],"channels":[{"sampler":0,"target":{"node":0,"path":"weights"}}]}]`,
	triangle, array{`"componentType":5121,"type":"VEC4","count":3`, []uint8{0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0}},
	floats("VEC4", 4, 1, 0, 0, 0, 1, 0, 0, 0, 0.25, 0.25, 0, 0), floats("VEC3", 3, 0, 0, 2, 0, 0, 0, 0, 0, 0),
	floats("SCALAR", 1, 0, 2), floats("VEC4", 4, 0, 0, 0, 1, 0, 0, -0.8660254, -0.5),
	floats("VEC3", 3, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0))

func TestSkinsMorphsAndInterpolation(t *testing.T) {
	m := must(load(t, animated))
	pose := func(clip int, seconds float64) pf.Node {
		m.Rig.Select(m.Rig.Clips()[clip])
		m.Rig.Seek(seconds)
		return m.Root
	}
	rest := []mgl64.Vec3{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}}
	expectCorners(t, m.Root, rest...)
	// Three quarters of the short way to 120 degrees, and again one loop later.
	expectCorners(t, pose(0, 1.5), rest[0], mgl64.Vec3{0, 1, 0}, mgl64.Vec3{-0.5, 0.5, 0})
	expectCorners(t, pose(0, 3.5), rest[0], mgl64.Vec3{0, 1, 0}, mgl64.Vec3{-0.5, 0.5, 0})
	expectCorners(t, must(m.Copy()).Root, rest...)
	expectCorners(t, pose(1, 1), mgl64.Vec3{1, 4, 1}, mgl64.Vec3{2, 4, 0}, mgl64.Vec3{1, 5, 0})
	expectCorners(t, pose(2, 1.9), mgl64.Vec3{}, rest[1], rest[2])
	expectCorners(t, pose(2, 2), mgl64.Vec3{0, 0, 4}, rest[1], rest[2])
	m.Rig.Select(nil)
	expectCorners(t, m.Root, rest...)
}

func TestPlayingFollowsTheScenesClock(t *testing.T) {
	m := must(load(t, animated))
	scene := pf.NewScene(m.Root)
	m.Rig.Select(m.Rig.Clips()[1])
	m.Rig.SetLoop(false)
	for i, step := range []struct {
		do            func()
		seconds, want float64
	}{{m.Rig.Play, 10, 0}, {nil, 11, 1}, {m.Rig.Pause, 12, 1}, {m.Rig.Play, 13, 1}, {nil, 13.5, 1.5}, {nil, 20, 2}} {
		if step.do != nil {
			step.do()
		}
		if scene.App(uint64(i), step.seconds); m.Rig.Time() != step.want {
			t.Errorf("at %g the clip is at %g, want %g", step.seconds, m.Rig.Time(), step.want)
		}
	}
	snapshot := scene.Snapshot()
	defer snapshot.Release()
	if _, hit := snapshot.HeightAboveTerrain(mgl64.Vec3{0.2, 8.2, 5}, pf.Query{}); m.Rig.Playing() || !hit || scene.Bound().Center[1] < 8 {
		t.Errorf("at the end, playing is %v, a hit on the posed mesh %v, and the bound %v", m.Rig.Playing(), hit, scene.Bound())
	}
}

func TestErrorsNameThePlaceAndCause(t *testing.T) {
	drawn, bomb := oneMesh+`,"nodes":[{"mesh":0}]`, ""
	for i := range 40 {
		bomb += fmt.Sprintf(`{"children":[%d,%d]},`, i+1, i+1)
	}
	for want, data := range map[string]string{
		"m.gltf:2: bad JSON":             "{\n\"asset\":",
		`"nodes.mesh" cannot be`:         file(`"nodes":[{"mesh":"a"}]`),
		`version "1.0"`:                  `{"asset":{"version":"1.0"},"nodes":{}}`,
		`version "1"`:                    `{"accessors":{},"asset":{"version":1}}`,
		`extension "EXT_new"`:            file(`"extensionsRequired":["EXT_new"]`),
		"own ancestor":                   file(`"scenes":[{"nodes":[0]}],"nodes":[{"children":[1]},{"children":[0]}]`),
		"instancing multiplies":          file(`"nodes":[` + bomb + `{}]`),
		"node 0: there is no mesh 0":     file(`"nodes":[{"mesh":0}]`),
		"do not fit in the 36 bytes":     file(drawn, array{`"componentType":5126,"type":"VEC3","count":3000000000`, triangle.data}),
		"far more than the file holds":   strings.Replace(file(drawn, array{`"componentType":5126,"type":"VEC3","count":3000000000`, triangle.data}), `"bufferView":0,`, "", 1),
		"vertex 1 is not finite":         file(drawn, floats("VEC3", 3, 0, 0, 0, float32(math.NaN()), 0, 0, 0, 1, 0)),
		"never read from the network":    strings.Replace(file(drawn, triangle), "data:", "https://example.invalid/", 1),
		"uses vertex 7, but there are":   file(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0},"indices":1}]}]`, triangle, array{`"componentType":5121,"type":"SCALAR","count":3`, []uint8{0, 1, 7}}),
		"NORMAL: accessor 1 has 1 vert":  file(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0,"NORMAL":1}}]}]`, triangle, floats("VEC3", 3, 0, 0, 1)),
		"follows joint 1, but the skin":  strings.Replace(animated, `"joints":[1,2]`, `"joints":[1]`, 1),
		"animation 1: track 0: 18 numbe": strings.Replace(animated, "CUBICSPLINE", "LINEAR", 1),
	} {
		if _, err := load(t, data); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "m.gltf") || strings.Contains(err.Error(), "\n") {
			t.Errorf("got error %v, want one line with %q", err, want)
		}
	}
}

func TestCutAtEveryByte(t *testing.T) {
	for _, data := range []string{animated, string(encoded(t, must(load(t, materials)).Root))} {
		for n := range data {
			if _, err := load(t, data[:n]); err == nil {
				t.Fatalf("no error when cut to %d of %d bytes", n, len(data))
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(animated)
	f.Add(materials)
	f.Add(morphable)
	f.Add(pointing("/materials/0/alphaCutoff 1", "/nodes/0/weights/1 1", "/cameras/0/perspective/yfov 1"))
	f.Add(string(encoded(f, showcase())))
	f.Fuzz(func(t *testing.T, data string) {
		if m, err := load(t, data); err == nil && m.Rig != nil {
			for _, c := range m.Rig.Clips() {
				m.Rig.Select(c)
				m.Rig.Seek(0.7)
			}
		}
	})
}
