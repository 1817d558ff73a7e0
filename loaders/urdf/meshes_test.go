package urdf_test

import (
	"encoding/base64"
	"encoding/binary"
	"maps"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
)

// corners are those of triangle, which the files below hold too.
var corners = []mgl64.Vec3{{0, 0, 0}, {1, 0, 0}, {0, 2, 0}}

const stlTriangle = `solid t
facet normal 0 0 1
outer loop
vertex 0 0 0
vertex 1 0 0
vertex 0 2 0
endloop
endfacet
endsolid t
`

const plyTriangle = `ply
format ascii 1.0
element vertex 3
property float x
property float y
property float z
element face 1
property list uchar int vertex_indices
end_header
0 0 0
1 0 0
0 2 0
3 0 1 2
`

// daeTriangle is in centimetres. It says that Y is up, which a robot ignores.
const daeTriangle = `<COLLADA>
	<asset><unit meter="0.01"/><up_axis>Y_UP</up_axis></asset>
	<library_geometries><geometry id="g"><mesh>
		<source id="p"><float_array>0 0 0  100 0 0  0 200 0</float_array></source>
		<vertices><input semantic="POSITION" source="#p"/></vertices>
		<triangles><input semantic="VERTEX"/><p>0 1 2</p></triangles>
	</mesh></geometry></library_geometries>
	<library_visual_scenes><visual_scene><node><instance_geometry url="#g"/></node></visual_scene></library_visual_scenes>
</COLLADA>`

// littleEndian returns the bytes of a slice of numbers.
func littleEndian(numbers any) []byte {
	data, err := binary.Append(nil, binary.LittleEndian, numbers)
	if err != nil {
		panic(err)
	}
	return data
}

func gltfTriangle() string {
	buffer := base64.StdEncoding.EncodeToString(littleEndian([]float32{0, 0, 0, 1, 0, 0, 0, 2, 0}))
	return `{"asset":{"version":"2.0"},"nodes":[{"mesh":0}],
		"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}],
		"accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"}],
		"bufferViews":[{"buffer":0,"byteLength":36}],
		"buffers":[{"byteLength":36,"uri":"data:;base64,` + buffer + `"}]}`
}

func glbTriangle() string {
	const version, headerSize = 2, 20
	text := gltfTriangle()
	size := uint32(len(text))
	return "glTF" + string(littleEndian([]uint32{version, headerSize + size, size})) + "JSON" + text
}

func TestEveryFormatOfMeshKeepsItsAxes(t *testing.T) {
	for name, data := range map[string]string{
		"m.obj":  triangle,
		"m.STL":  stlTriangle,
		"m.ply":  plyTriangle,
		"m.dae":  daeTriangle,
		"m.gltf": gltfTriangle(),
		"m.glb":  glbTriangle(),
	} {
		files := sourcetest.Files{"r.urdf": oneShape(`<mesh filename="` + name + `"/>`), name: data}
		if got := sourcetest.Positions(decode.Must(t, files, "r.urdf")); !sourcetest.Near(got, corners) {
			t.Errorf("%s has the corners %v, want %v", name, got, corners)
		}
	}
}

func TestAMeshIsScaledThenTurnedThenMoved(t *testing.T) {
	const robot = `<robot><link name="l"><visual>
		<origin xyz="0 0 5" rpy="0 0 1.5707963"/>
		<geometry><mesh filename="m.obj" scale="10"/></geometry>
	</visual></link></robot>`
	root := decode.Must(t, sourcetest.Files{"r.urdf": robot, "m.obj": triangle}, "r.urdf")
	want := []mgl64.Vec3{{0, 0, 5}, {0, 10, 5}, {-20, 0, 5}}
	if got := sourcetest.Positions(root); !sourcetest.Near(got, want) {
		t.Errorf("the corners are %v, want %v", got, want)
	}
}

func TestAVisualMayUseAnothersMaterialByName(t *testing.T) {
	const robot = `<robot><link name="l">
		<visual><geometry><box size="1 1 1"/></geometry><material name="orange"/></visual>
		<visual><geometry><box size="2 2 2"/></geometry><material name="orange"><color rgba="1 0.5 0 1"/></material></visual>
	</link></robot>`
	root := decode.Must(t, sourcetest.Files{"r.urdf": robot}, "r.urdf")
	want := mgl32.Vec4{1, 0.214, 0, 1} // sRGB's 0.5 is 0.214 of the light
	if got := sourcetest.Looks(root)[0].Material.Color; got.Sub(want).Len() > 1e-3 {
		t.Errorf("the colour is %v, want %v", got, want)
	}
}

func TestAMeshWithATextureKeepsIt(t *testing.T) {
	files := maps.Clone(armFiles)
	files["part.obj"] = "mtllib part.mtl\nusemtl own\nv 0 0 0\nv 1 0 0\nv 0 2 0\nvt 0 0\nf 1/1 2/1 3/1\n"
	files["part.mtl"] = "newmtl own\nmap_Kd skin.png\n"
	if got := sourcetest.Looks(decode.Must(t, files, "arm.urdf"))[2].Material.Name; got != "own" {
		t.Errorf("the mesh has the material %q", got)
	}
}

// Each case has a file that cannot be read, in a place where a simpler search would look.
func TestTheRightFileOfAPackageIsFound(t *testing.T) {
	for name, c := range map[string]struct{ address, urdf, right, wrong string }{
		"in an ancestor of that name": {"package://arm/m.obj", "ws/arm/urdf/r.urdf", "ws/arm/m.obj", "ws/arm/urdf/m.obj"},
		"by Gazebo's scheme":          {"model://arm/m.obj", "ws/r.urdf", "ws/arm/m.obj", "ws/m.obj"},
		"by $(find)":                  {"$(find arm)/m.obj", "ws/r.urdf", "ws/arm/m.obj", "ws/m.obj"},
		"by file://$(find)":           {"file://$(find arm)/m.obj", "ws/r.urdf", "ws/arm/m.obj", "ws/m.obj"},
		"with an empty package":       {"package:///m.obj", "ws/arm/r.urdf", "ws/arm/m.obj", "ws/m.obj"},
		"with no package":             {"package://m.obj", "ws/arm/r.urdf", "ws/arm/m.obj", "ws/m.obj"},
		"in a renamed package":        {"package://arm/meshes/m.obj", "ws/copy/urdf/r.urdf", "ws/copy/meshes/m.obj", "ws/copy/urdf/m.obj"},
		"by the end of its name":      {"package://arm/old/meshes/m.obj", "ws/r.urdf", "ws/meshes/m.obj", "ws/m.obj"},
	} {
		files := sourcetest.Files{
			c.urdf:  oneShape(`<mesh filename="` + c.address + `"/>`),
			c.right: triangle,
			c.wrong: "f 7 8 9\n",
		}
		root, _, err := decode.Load(files, c.urdf)
		if err != nil || !sourcetest.Near(sourcetest.Positions(root), corners) {
			t.Errorf("%s: %s was not read; the error is %v", name, c.right, err)
		}
	}
}

func TestARobotWithNoVisualsShowsItsCollisionShapes(t *testing.T) {
	robot := strings.ReplaceAll(oneShape(`<box size="2 4 6"/>`), "visual", "collision")
	m, err := load(sourcetest.Files{"r.urdf": robot}, "r.urdf", loaders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := boxOf(m.Root); !sourcetest.Near(got, []mgl64.Vec3{{-1, -2, -3}, {1, 2, 3}}) {
		t.Errorf("the bounds are %v", got)
	}
	expectWarning(t, m, "the collision shapes are drawn")
}

func TestOnlyWhatNeedsExpandingIsXacro(t *testing.T) {
	sphere := oneShape(`<sphere radius="1"/>`)
	leftOver := strings.Replace(sphere, "<link", `<xacro:property name="a" value="1"/><link`, 1)
	decode.Must(t, sourcetest.Files{"r.urdf": leftOver}, "r.urdf")

	decode.Fails(t, "r.urdf", map[string]string{
		oneShape(`<sphere radius="$(arg size)"/>`): "this is a xacro file",
	})
}
