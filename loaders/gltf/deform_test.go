package gltf_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A facet is what a renderer makes of a triangle, in the world.
type facet struct {
	center, front, normal mgl64.Vec3
	area                  float64
}

func facets(root pf.Node) (all []facet) {
	wide := func(v mgl32.Vec3) mgl64.Vec3 { return mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])} }
	for set, m := range pf.GeoSets(root) {
		g := set.GeometryAt(pr.Stamp{})
		for t := range slices.Chunk(set.Elements().Indices, 3) {
			a, b, c := wide(g.Coords[t[0]]), wide(g.Coords[t[1]]), wide(g.Coords[t[2]])
			cross := m.Mat3().Mul3x1(b.Sub(a)).Cross(m.Mat3().Mul3x1(c.Sub(a)))
			all = append(all, facet{
				center: mgl64.TransformCoordinate(a.Add(b).Add(c).Mul(1.0/3), m),
				front:  cross.Normalize().Mul(math.Copysign(1, m.Det())),
				normal: m.Mat3().Inv().Transpose().Mul3x1(wide(g.Normals[t[0]])).Normalize(),
				area:   cross.Len(),
			})
		}
	}
	return all
}

func expectFacets(t *testing.T, what string, got, want []facet) {
	t.Helper()
	alike := func(a, b facet) bool {
		return a.center.Sub(b.center).Len()+a.front.Sub(b.front).Len()+a.normal.Sub(b.normal).Len()+math.Abs(a.area/b.area-1) < 1e-4
	}
	if len(want) == 0 || !slices.EqualFunc(got, want, alike) {
		t.Errorf("%s: got\n%.5f, want\n%.5f", what, got, want)
	}
}

// skinnable returns a file whose mesh 0 is a triangle that follows joint 0, and whose mesh 1
// is that triangle and another that follows joint 1.
func skinnable(members string) string {
	small := []float32{0, 0, 0, 0.3, 0, 0.1, 0, 0.2, 0}
	return file(members+`,"meshes":[
			{"primitives":[{"attributes":{"POSITION":0,"NORMAL":1,"JOINTS_0":2,"WEIGHTS_0":3},"indices":4}]},
			{"primitives":[{"attributes":{"POSITION":0,"NORMAL":1,"JOINTS_0":2,"WEIGHTS_0":3}}]}]`,
		floats("VEC3", 3, slices.Repeat(small, 2)...), floats("VEC3", 3, slices.Repeat([]float32{0.6, 0, 0.8}, 6)...),
		array{`"componentType":5121,"type":"VEC4","count":6`, append(make([]uint8, 12), slices.Repeat([]uint8{1, 0, 0, 0}, 3)...)},
		floats("VEC4", 4, slices.Repeat([]float32{1, 0, 0, 0}, 6)...), array{`"componentType":5121,"type":"SCALAR","count":3`, []uint8{0, 1, 2}},
		floats("SCALAR", 1, 0, 1), floats("VEC3", 3, 1, 1, 1, -2, 1, 3))
}

func TestSkinsBehaveAsRigidMeshes(t *testing.T) {
	const turn = `"rotation":[0.1,0.2,0.3,0.9]`
	for _, transform := range []string{
		turn,
		turn + `,"scale":[-1,1,1]`,
		turn + `,"scale":[4,1,0.5]`,
		turn + `,"scale":[0.001,-0.002,0.001]`,
		turn + `,"translation":[4500000.25,5400000.5,300]`,
	} {
		want := facets(must(load(t, skinnable(`"nodes":[{"mesh":0,`+transform+`}]`))).Root)
		for what, nodes := range map[string]string{
			"the joint alone":   `{"mesh":0,"skin":0,"translation":[9,9,9],"scale":[3,2,1]},{` + transform + `}`,
			"a shared parent":   `{"mesh":0,"skin":0},{},{"children":[0,1],` + transform + `}`,
			"a mesh of no size": `{"mesh":0,"skin":0,"scale":[0,0,0]},{` + transform + `}`,
		} {
			m := must(load(t, skinnable(`"skins":[{"joints":[1,1]}],"nodes":[`+nodes+`]`)))
			expectFacets(t, what+" "+transform, facets(m.Root), want)
			// Writing turns Z-up to Y-up, and this loader does not turn it back.
			back := must(load(t, string(encoded(t, pf.NewSCS(mgl64.HomogRotate3DX(math.Pi/2), m.Root)))))
			expectFacets(t, what+" "+transform+", converted", facets(back.Root), want)
		}
	}
}

func TestSkinsWhoseJointsMirror(t *testing.T) {
	const joints = `{"mesh":0,"translation":[1,0,0]},{"mesh":0,"scale":[-2,1,3]}`
	rigid := facets(must(load(t, skinnable(`"nodes":[`+joints+`]`))).Root)
	bare := strings.ReplaceAll(joints, `"mesh":0,`, "")
	half := must(load(t, skinnable(`"skins":[{"joints":[0,1]}],"nodes":[`+bare+`,{"mesh":1,"skin":0}]`)))
	expectFacets(t, "one of two", facets(half.Root), rigid)

	later := must(load(t, skinnable(`"skins":[{"joints":[0,0]}],"nodes":[{},{"mesh":0,"skin":0}],
		"animations":[{"samplers":[{"input":5,"output":6}],"channels":[{"sampler":0,"target":{"node":0,"path":"scale"}}]}]`)))
	expectFacets(t, "in a clip", facets(posed(later, 1)), rigid[1:])
}

func TestAPrimitiveWithNoJointsFollowsItsNode(t *testing.T) {
	data := skinnable(`"skins":[{"joints":[1,1]}],"nodes":[{"mesh":0,"skin":0,"translation":[0,7,0]},{"translation":[5,0,0]}]`)
	m := must(load(t, strings.Replace(data, `"indices":4}`, `"indices":4},{"attributes":{"POSITION":0,"NORMAL":1},"indices":4}`, 1)))
	rigid := must(load(t, skinnable(`"nodes":[{"mesh":0,"translation":[5,0,0]},{"mesh":0,"translation":[0,7,0]}]`)))
	expectFacets(t, "skinned and not", facets(m.Root), facets(rigid.Root))
}

// posed returns m's graph at a time in its first clip.
func posed(m *loaders.Model, seconds float64) pf.Node {
	m.Rig.Select(m.Rig.Clips()[0])
	m.Rig.Seek(seconds)
	return m.Root
}

func TestSkinsInLevelsOfDetail(t *testing.T) {
	lodOf := func(skin string) *pf.LOD {
		m := must(load(t, skinnable(`"skins":[{"joints":[3,3]}],"nodes":[{"children":[1,3],"scale":[5,5,5]},
			{"mesh":0,`+skin+`"extensions":{"MSFT_lod":{"ids":[2]}}},{`+skin+`"mesh":1},{}]`)))
		if n := len(facets(m.Root)); n != 1 {
			t.Errorf("%d triangles are drawn at the finest level", n)
		}
		lod, _ := pf.Find[*pf.LOD](m.Root, "")
		return lod
	}
	skinned, rigid := lodOf(`"skin":0,`), lodOf("")
	expectFacets(t, "the coarser level", facets(skinned.Child(1)), facets(rigid.Child(1)))
	if got, want := skinned.Ranges()[1], rigid.Ranges()[1]; math.Abs(got/want-1) > 1e-4 {
		t.Errorf("it switches at %g, want %g", got, want)
	}
}

// morphable has a skinned triangle with a target for all but its positions. Its material uses
// the third set of texture coordinates, and its variant the first.
var morphable = file(`"nodes":[{"mesh":0,"skin":0},{}],"skins":[{"joints":[1]}],"extensions":{"KHR_materials_variants":{"variants":[{}]}},
	"meshes":[{"primitives":[{"material":0,"extensions":{"KHR_materials_variants":{"mappings":[{"material":1,"variants":[0]}]}},
		"attributes":{"POSITION":0,"NORMAL":1,"COLOR_0":1,"TEXCOORD_0":2,"TEXCOORD_2":3,"JOINTS_0":4,"WEIGHTS_0":4},
		"targets":[{"NORMAL":0,"COLOR_0":5,"TEXCOORD_0":3,"TEXCOORD_2":2}]}]}],
	"images":[{"uri":"a dot.png"}],"textures":[{"source":0}],
	"materials":[{"emissiveTexture":{"index":0,"texCoord":2}},{"emissiveTexture":{"index":0}}],
	"animations":[{"samplers":[{"input":6,"output":6}],"channels":[{"sampler":0,"target":{"node":0,"path":"weights"}}]}]`,
	triangle, floats("VEC3", 3, 0, 0, 1, 0, 0, 1, 0, 0, 1), floats("VEC2", 2, 0, 0, 1, 0, 0, 0), floats("VEC2", 2, 0, 0, 0, 4, 0, 0),
	array{`"componentType":5121,"type":"VEC4","count":3`, make([]uint8, 12)}, floats("VEC3", 3, 0, 0, 0, -1, 1, 1, 0, 0, 0), floats("SCALAR", 1, 0, 1))

func TestTargetsThatLeavePositionsAlone(t *testing.T) {
	m := must(load(t, morphable))
	posed(m, 0.5)
	for variant, uv := range []mgl32.Vec2{{0.5, 4}, {1, 2}} {
		m.Variants[variant].Select()
		g := firstSet(m).GeometryAt(pr.Stamp{})
		if g.Normals[1].Sub(mgl32.Vec3{0.5, 0, 1}.Normalize()).Len() > 1e-6 || g.Colors[1] != (mgl32.Vec4{0, 0.5, 1, 1}) || g.UV[0][1] != uv {
			t.Errorf("variant %d has the normal %v, the colour %v and the coordinates %v", variant, g.Normals[1], g.Colors[1], g.UV[0][1])
		}
	}
}

func TestRestartIndices(t *testing.T) {
	square := floats("VEC3", 3, 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0)
	for mode, want := range [][]uint32{
		{0, 1, 2, 3, 2, 1}, {0, 1, 3, 2}, {0, 1, 1, 2, 2, 0, 3, 2, 2, 1, 1, 3}, {0, 1, 1, 2, 3, 2, 2, 1},
		{0, 1, 2, 3, 2, 1}, {0, 1, 2, 3, 2, 1}, {0, 1, 2, 3, 2, 1},
	} {
		for kind, indices := range map[int]any{
			5121: []uint8{0, 1, 2, 255, 255, 3, 2, 1},
			5123: []uint16{0, 1, 2, 65535, 3, 2, 1, 65535},
			5125: []uint32{math.MaxUint32, 0, 1, 2, math.MaxUint32, 3, 2, 1},
		} {
			m := must(load(t, file(fmt.Sprintf(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0},"indices":1,"mode":%d}]}]`, mode),
				square, array{fmt.Sprintf(`"componentType":%d,"type":"SCALAR","count":8`, kind), indices})))
			if got := firstSet(m).Elements().Indices; !slices.Equal(got, want) {
				t.Errorf("mode %d, type %d: got %v, want %v", mode, kind, got, want)
			}
		}
	}
}

func TestBadNormalsGiveWayToTheFaces(t *testing.T) {
	nan := float32(math.NaN())
	normalsOf := func(given ...float32) []mgl32.Vec3 {
		m := must(load(t, file(`"nodes":[{"mesh":0}],"meshes":[{"primitives":[{"attributes":{"POSITION":0,"NORMAL":1}}]}]`, triangle, floats("VEC3", 3, given...))))
		expectWarnings(t, m, "normals")
		return firstSet(m).Geometry().Normals
	}
	if got := normalsOf(0, 0, 0, nan, 0, 1, 0, 0, 0); got != nil {
		t.Errorf("all bad: got %v, want flat shading", got)
	}
	if got := normalsOf(0, 0, 0, nan, 0, 1, 0.6, 0, 0.8); !slices.Equal(got, []mgl32.Vec3{{0, 0, 1}, {0, 0, 1}, {0.6, 0, 0.8}}) {
		t.Errorf("some bad: got %v", got)
	}
}

func TestCamerasAreNeverCropped(t *testing.T) {
	m := must(load(t, file(`"nodes":[{"camera":0},{"camera":1},{"camera":2}],"cameras":[{"perspective":{"yfov":1.5707963267948966,"aspectRatio":4}},
		{"orthographic":{"xmag":8,"ymag":2}},{"type":"fisheye"}]`)))
	expectWarnings(t, m, "no valid projection")
	for _, c := range []struct {
		camera, width int
		right, top    float64
	}{{0, 200, 4, 2}, {0, 800, 8, 1}, {1, 200, 8, 4}, {1, 800, 16, 2}} {
		ch := pf.NewChannel(pf.NewScene(m.Root))
		ch.Size.X, ch.Size.Y = c.width, 100
		m.Cameras[c.camera].Apply(ch)
		if f := ch.FinalCamera().Frustum; math.Abs(f.Right-c.right)+math.Abs(f.Top-c.top) > 1e-9 {
			t.Errorf("%+v: the frustum is %+v", c, f)
		}
	}
}
