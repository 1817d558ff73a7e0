package urdf_test

import (
	"context"
	"image/color"
	"maps"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/urdf"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var decode = sourcetest.Decoder(urdf.Decode)

const triangle = "v 0 0 0\nv 1 0 0\nv 0 2 0\nf 1 2 3\n"

const arm = `<?xml version="1.1"?>
<!-- ---- a comment that strict XML forbids ---- -->
<robot name="arm">
  <link name="tip"><visual><geometry><mesh filename="part.obj" scale="-1 2 3"/></geometry><material name="late"/></visual></link>
  <link name="base">
    <visual><geometry><box size="1 2 3"/></geometry><material name=""><color rgba="1 0 0 1"/></material></visual>
    <visual><geometry><sphere radius="0.5"/></geometry><material name=""><color rgba="0 1 0 0.5"/></material></visual>
    <collision><geometry><cylinder radius="4" length="10"/></geometry></collision>
  </link>
  <joint name="turn" type="revolute">
    <parent link="base"/><child link="tip"/>
    <origin xyz="$(optenv PLACE 0 0 5)"/><axis xyz="0 0 2"/><limit lower="-1" upper="1"/>
  </joint>
  <transmission><joint name="turn"/></transmission>
  <material name="late"><texture filename="skin.png"/></material>
</robot>`

var armFiles = sourcetest.Files{"arm.urdf": arm, "part.obj": triangle, "skin.png": sourcetest.PNG(color.NRGBA{A: 255})}

func load(files sourcetest.Files, name string, o loaders.Options) (*loaders.Model, error) {
	fsys := fstest.MapFS{}
	for path, data := range files {
		fsys[path] = &fstest.MapFile{Data: []byte(data)}
	}
	o.FS = fsys
	return loaders.LoadWith(context.Background(), name, o)
}

func boxOf(root pf.Node) []mgl64.Vec3 {
	box := pr.EmptyBox()
	for _, p := range sourcetest.Positions(root) {
		box = box.Extend(p)
	}
	return []mgl64.Vec3{box.Min, box.Max}
}

func oneShape(shape string) string {
	return `<robot name="r"><link name="l"><visual><geometry>` + shape + `</geometry></visual></link></robot>`
}

func TestArm(t *testing.T) {
	m, err := load(armFiles, "arm.urdf", loaders.Options{})
	if err != nil || len(m.Warnings) > 0 {
		t.Fatal(err, m)
	}
	if dofs := m.Robot.DOFs(); len(dofs) != 1 || dofs[0].Lower != -1 || dofs[0].Upper != 1 {
		t.Errorf("its degrees of freedom are %v", dofs)
	}
	if err := m.Robot.Set("turn", math.Pi/2); err != nil {
		t.Fatal(err)
	}
	// The OBJ is not turned upright, and the value is not clamped.
	if got, want := sourcetest.Positions(m.Robot.Link("tip")), []mgl64.Vec3{{0, 0, 5}, {0, -1, 5}, {-4, 0, 5}}; !sourcetest.Near(got, want) {
		t.Errorf("the tip is at %v, want %v", got, want)
	}
	looks := sourcetest.Looks(m.Root)
	if looks[0].Material.Color != (mgl32.Vec4{1, 0, 0, 1}) || looks[1].Material.Color != (mgl32.Vec4{0, 1, 0, 0.5}) || looks[1].Alpha != pr.AlphaBlend {
		t.Errorf("the nameless materials are %v and %v", looks[0].Material.Color, looks[1].Material.Color)
	}
	if looks[2].Material.ColorMap.Texture == nil {
		t.Error("the tip has no texture")
	}
}

func TestCopyMovesByItself(t *testing.T) {
	m, err := load(armFiles, "arm.urdf", loaders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c, err := m.Copy()
	if err != nil || c.Robot.Set("turn", math.Pi) != nil {
		t.Fatal(err)
	}
	if a, b := sourcetest.Positions(m.Robot.Link("tip"))[1], sourcetest.Positions(c.Robot.Link("tip"))[1]; a[0] != -1 || b[0] != 1 {
		t.Errorf("the original has a corner at %v, and the copy at %v", a, b)
	}
	ours, theirs := m.Robot.Shape("tip").(pf.Parent).Child(0).(*pf.Geode), c.Robot.Shape("tip").(pf.Parent).Child(0).(*pf.Geode)
	if ours == theirs || ours.GeoSets()[0] != theirs.GeoSets()[0] {
		t.Error("the two should share GeoSets, but not nodes")
	}
}

func TestCollisionShapes(t *testing.T) {
	m, err := load(armFiles, "arm.urdf", loaders.Options{Collision: true})
	if err != nil {
		t.Fatal(err)
	}
	if got := boxOf(m.Root); !sourcetest.Near(got, []mgl64.Vec3{{-4, -4, -5}, {4, 4, 5}}) {
		t.Errorf("the bounds are %v", got)
	}
}

func TestShapesAreCentred(t *testing.T) {
	for shape, half := range map[string]mgl64.Vec3{
		`<box size="1 2 3"/>`:               {0.5, 1, 1.5},
		`<sphere radius="2"/>`:              {2, 2, 2},
		`<cylinder radius="1" length="6"/>`: {1, 1, 3},
		`<capsule radius="1" length="6"/>`:  {1, 1, 4},
	} {
		root := decode.Must(t, sourcetest.Files{"r.urdf": oneShape(shape)}, "r.urdf")
		if got := boxOf(root); !sourcetest.Near(got, []mgl64.Vec3{half.Mul(-1), half}) {
			t.Errorf("%s has the bounds %v", shape, got)
		}
	}
}

func TestOnlyAMeshOfSeveralColoursKeepsThem(t *testing.T) {
	for more, want := range map[string]string{"": "late", "usemtl red\nf 3 2 1\n": "blue"} {
		files := maps.Clone(armFiles)
		files["part.obj"] = "mtllib part.mtl\nusemtl blue\n" + triangle + more
		files["part.mtl"] = "newmtl blue\nKd 0 0 1\nnewmtl red\nKd 1 0 0\n"
		if got := sourcetest.Looks(decode.Must(t, files, "arm.urdf"))[2].Material.Name; got != want {
			t.Errorf("with %q, the mesh has the material %q, want %q", more, got, want)
		}
	}
}

func TestFindingPackages(t *testing.T) {
	for name, c := range map[string]struct {
		urdf, mesh, manifest, allow string
		refused                     bool
	}{
		"an ancestor":               {urdf: "ws/arm/a/b/r.urdf", mesh: "ws/arm/meshes/m.obj", manifest: "ws/arm"},
		"beside the file":           {urdf: "ws/r.urdf", mesh: "ws/arm/meshes/m.obj"},
		"above urdf":                {urdf: "ws/arm/urdf/r.urdf", mesh: "ws/arm/meshes/m.obj"},
		"above robots, renamed":     {urdf: "ws/arm-main/robots/r.urdf", mesh: "ws/arm-main/meshes/m.obj"},
		"as the rest":               {urdf: "ws/r.urdf", mesh: "ws/meshes/m.obj"},
		"another package, allowed":  {urdf: "ws/cell/urdf/r.urdf", mesh: "ws/arm/meshes/m.obj", allow: "ws"},
		"far away, allowed":         {urdf: "ws/r.urdf", mesh: "opt/share/arm/meshes/m.obj", allow: "opt/share"},
		"another package":           {urdf: "ws/cell/urdf/r.urdf", mesh: "ws/arm/meshes/m.obj", refused: true},
		"an ancestor, no manifest":  {urdf: "ws/arm/a/b/r.urdf", mesh: "ws/arm/meshes/m.obj", refused: true},
		"above the nearest package": {urdf: "ws/arm/inner/urdf/r.urdf", mesh: "ws/arm/meshes/m.obj", manifest: "ws/arm/inner", refused: true},
	} {
		files := sourcetest.Files{c.urdf: oneShape(`<mesh filename="package://arm/meshes/m.obj"/>`), c.mesh: triangle}
		if c.manifest != "" {
			files[c.manifest+"/package.xml"] = "<package/>"
		}
		_, err := load(files, c.urdf, loaders.Options{AllowDirs: strings.Fields(c.allow)})
		if c.refused != (err != nil) || err != nil && !strings.Contains(err.Error(), "-allow-dir") {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func TestMissingMeshIsAWarning(t *testing.T) {
	_, warnings, err := decode.Load(sourcetest.Files{"arm.urdf": arm}, "arm.urdf")
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "arm.urdf:4: <mesh>: part.obj") {
		t.Errorf("error %v, warnings %q", err, warnings)
	}
}

func TestErrors(t *testing.T) {
	edit := func(old, with string) string { return strings.Replace(arm, old, with, 1) }
	decode.Fails(t, "r.urdf", map[string]string{
		"<sdf/>":   "starts with <robot>",
		"<robot/>": "it has 0 links",
		edit("<transmission>", "<xacro:leg/><transmission>"):                      `expand it to URDF first, with: xacro "r.urdf"`,
		edit("1 2 3", "${width} 2 3"):                                             "this is a xacro file",
		edit(`"1 2 3"`, `"1 2"`):                                                  "r.urdf:6: <box>: size: it has 2 of the 3 numbers",
		edit("1 2 3", "1 nan 3"):                                                  "not a finite number",
		edit("revolute", "ball"):                                                  `has the type "ball"`,
		edit(`link="base"`, `link="bass"`):                                        `joint "turn": its parent "bass" is not a link`,
		edit(`link="base"`, `link="tip"`):                                         "closes a loop",
		oneShape(`<mesh filename="gone.stl"/>`):                                   "gone.stl",
		oneShape(`<mesh filename="other.urdf"/>`):                                 "is not a COLLADA, STL, OBJ, PLY or glTF file",
		`<!DOCTYPE robot [<!ENTITY e "1">]>` + oneShape(`<sphere radius="&e;"/>`): `found "&e;"`,
	})
}

func TestCutFileIsAnError(t *testing.T) {
	if silent := decode.Cut(t, armFiles, "arm.urdf", "arm.urdf"); len(silent) > 0 {
		t.Errorf("no complaint at lengths %v", silent)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(arm))
	f.Add([]byte(strings.Replace(arm, "<limit", `<mimic joint="turn" multiplier="2"/><limit`, 1)))
	f.Fuzz(func(t *testing.T, data []byte) { decode.Survives(t, armFiles, "arm.urdf", "arm.urdf", data) })
}
