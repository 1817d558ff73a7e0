package dae_test

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"image/color"
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/dae"
	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var decode = sourcetest.Decoder(dae.Decode)

// A file is the parts of a COLLADA document. Its mesh has the corners of a square of side 4,
// numbered 0 to 3, and those of a square of side 2 in its middle, numbered 4 to 7.
type file struct{ asset, libraries, lists, nodes string }

const (
	triangle = `<triangles material="skin"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>`
	instance = `<instance_geometry url="#g"/>`
	bound    = `<node><instance_geometry url="#g"><bind_material><technique_common>
		<instance_material symbol="skin" target="#m"><bind_vertex_input semantic="second" input_set="7"/></instance_material>
		</technique_common></bind_material></instance_geometry></node>`
)

func (f file) String() string {
	if f.lists == "" {
		f.lists = triangle
	}
	if f.nodes == "" {
		f.nodes = "<node>" + instance + "</node>"
	}
	return `<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset>` + f.asset + `</asset>` + f.libraries + `
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="24">0 0 0  4 0 0  4 4 0  0 4 0
	1 1 0  3 1 0  3 3 0  1 3 0</float_array>
<technique_common><accessor source="#a" count="8" stride="3"><param name="X"/><param name="Y"/><param name="Z"/></accessor></technique_common></source>
<source id="t"><float_array id="b" count="6">9 0,25 0,75  9 1 1</float_array>
<technique_common><accessor source="#b" count="2" stride="3"><param/><param name="S"/><param name="T"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
` + f.lists + `</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s">` + f.nodes + `</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>`
}

var picture = sourcetest.PNG(color.NRGBA{255, 0, 0, 255}, color.NRGBA{0, 0, 0, 0})

func (f file) files() sourcetest.Files {
	return sourcetest.Files{"m.dae": f.String(), "my skin.png": picture}
}

func (f file) load(t *testing.T) *loaders.Model {
	t.Helper()
	fsys := fstest.MapFS{"m.dae": {Data: []byte(f.String())}}
	m, err := loaders.LoadWith(context.Background(), "m.dae", loaders.Options{FS: fsys})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEveryKindOfListCoversItsArea(t *testing.T) {
	for _, c := range []struct {
		kind, body string
		area       float64
	}{
		{"triangles", "<p>0 1 2 0 2 3</p>", 16},
		{"polylist", "<vcount>4 3</vcount><p>0 1 2 3 4 5 6</p>", 18},
		{"polylist", "<vcount>4</vcount><p>3 0 1 4</p>", 4}, // concave at corner 4
		{"polygons", "<p>0 1 2 3</p><p>4 5 6</p>", 18},
		{"polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>", 12},
		{"polygons", "<ph><p>3 2 1 0</p><h>4 5 6 7</h></ph>", -12},
		{"tristrips", "<p>0 1 3 2</p><p>4 5 7 6</p>", 20},
		{"trifans", "<p>0 1 2 3</p><p>4 5 6 7</p>", 20},
	} {
		list := fmt.Sprintf(`<%s><input semantic="VERTEX" source="#v" offset="0"/>%s</%[1]s>`, c.kind, c.body)
		p := sourcetest.Positions(decode.Must(t, file{lists: list}.files(), "m.dae"))
		var signed, unsigned float64
		for i := 0; i < len(p); i += 3 {
			area := p[i+1].Sub(p[i]).Cross(p[i+2].Sub(p[i]))[2] / 2
			signed += area
			unsigned += math.Abs(area)
		}
		if signed != c.area || unsigned != math.Abs(c.area) {
			t.Errorf("%s: the area is %g, or %g without signs; want %g", list, signed, unsigned, c.area)
		}
	}
}

func TestLines(t *testing.T) {
	const input = `<input semantic="VERTEX" source="#v" offset="0"/>`
	f := file{lists: "<lines>" + input + "<p>0 1</p></lines><linestrips>" + input + "<p>1 2 3</p></linestrips>"}
	got := sourcetest.Positions(decode.Must(t, f.files(), "m.dae"))
	if want := []mgl64.Vec3{{}, {4, 0, 0}, {4, 0, 0}, {4, 4, 0}, {4, 4, 0}, {0, 4, 0}}; !sourcetest.Near(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWhereACornerEndsUp(t *testing.T) {
	const zUp = "<up_axis>Z_UP</up_axis>"
	node := func(transforms string) string { return "<node>" + transforms + instance + "</node>" }
	for name, c := range map[string]struct {
		file
		want mgl64.Vec3 // of the corner at (4, 4, 0)
	}{
		"Y is up by default": {file{}, mgl64.Vec3{4, 0, 4}},
		"X up":               {file{asset: "<up_axis>X_UP</up_axis>", nodes: node("<translate>1 0 2</translate>")}, mgl64.Vec3{-4, -2, 5}},
		"decimal comma":      {file{asset: zUp + `<unit meter="0,01"/>`}, mgl64.Vec3{0.04, 0.04, 0}},
		"in order":           {file{asset: zUp, nodes: node("<translate>1 0 0</translate><rotate>0 0 1 90</rotate><scale>1 2 1</scale>")}, mgl64.Vec3{-7, 4, 0}},
		"matrix by rows":     {file{asset: zUp, nodes: node("<matrix>1 0 0 5 0 1 0 6 0 0 1 7 0 0 0 1</matrix>")}, mgl64.Vec3{9, 10, 7}},
		"lookat":             {file{asset: zUp, nodes: node("<lookat>0 -9 0  0 0 0  0 0 1</lookat>")}, mgl64.Vec3{4, -9, 4}},
		"skew":               {file{asset: zUp, nodes: node("<skew>45 0 1 0 1 0 0</skew>")}, mgl64.Vec3{8, 4, 0}},
		"skin": {file{
			asset:     zUp,
			libraries: `<library_controllers><controller id="c"><skin source="#g"><bind_shape_matrix>1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix></skin></controller></library_controllers>`,
			nodes:     `<node><instance_controller url="#c"/></node>`,
		}, mgl64.Vec3{5, 4, 0}},
	} {
		if got := sourcetest.Positions(c.load(t).Root)[2:]; !sourcetest.Near(got, []mgl64.Vec3{c.want}) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestInstancesOfLibraryAndSceneNodes(t *testing.T) {
	f := file{
		libraries: `<library_nodes><node id="part"><translate>0 0 1</translate>` + instance + `</node></library_nodes>`,
		nodes: `<node><translate>0 0 100</translate><instance_node url="#later"/></node>
			<node id="later"><translate>0 0 10</translate><instance_node url="#part"/></node>`,
	}
	p := sourcetest.Positions(decode.Must(t, f.files(), "m.dae"))
	if len(p) != 6 || p[0][2] != 111 || p[3][2] != 11 {
		t.Errorf("got %v, want triangles at heights 111 and 11", p)
	}
}

func effect(params, shader string) string {
	return `<library_images><image id="i"><init_from>my%20skin.png</init_from></image>
		<image id="j"><init_from><ref>my skin.png</ref></init_from></image>
		<image id="k"><init_from><hex format="PNG">` + hex.EncodeToString([]byte(picture)) + `</hex></init_from></image></library_images>
		<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
		<library_effects><effect id="e"><profile_COMMON>` + params + `<technique>` + shader + `</technique></profile_COMMON></effect></library_effects>`
}

func lookOf(t *testing.T, f file) pr.Appearance {
	t.Helper()
	return sourcetest.Looks(decode.Must(t, f.files(), "m.dae"))[0]
}

func TestCommonProfile(t *testing.T) {
	a := lookOf(t, file{nodes: bound, libraries: effect(`<newparam sid="glow"><float4>0 1 0 1</float4></newparam>`, `<phong>
		<emission><param ref="glow"/></emission><diffuse><color>1 0,5 0 1</color></diffuse>
		<specular><color>0 0 1 1</color></specular><shininess><float>20</float></shininess></phong>
		<extra><technique><double_sided>1</double_sided></technique></extra>`)})
	m := a.Material
	if !m.Color.ApproxEqualThreshold(mgl32.Vec4{1, 0.214, 0, 1}, 1e-3) || m.Emissive != (mgl32.Vec3{0, 1, 0}) ||
		m.Specular != (mgl32.Vec3{0, 0, 1}) || m.Shininess != 20 || a.Cull != pr.CullNone {
		t.Errorf("got %+v, culling %v", *m, a.Cull)
	}
	m = lookOf(t, file{nodes: bound, libraries: effect("", `<constant><emission><color>0 0 1 1</color></emission></constant>`)}).Material
	if m.Model != pr.Unlit || m.Color != (mgl32.Vec4{0, 0, 1, 1}) {
		t.Errorf("a constant shader gave %+v", *m)
	}
}

func TestUnboundSymbols(t *testing.T) {
	red := effect("", `<lambert><diffuse><color>1 0 0 1</color></diffuse></lambert>`)
	if got := lookOf(t, file{libraries: red}).Material.Color; got[0] != got[1] {
		t.Errorf("a symbol that names nothing has the colour %v, want grey", got)
	}
	named := file{libraries: red, lists: strings.Replace(triangle, "skin", "m", 1)}
	if got := lookOf(t, named).Material.Color; got != (mgl32.Vec4{1, 0, 0, 1}) {
		t.Errorf("a symbol that is a material's ID has the colour %v, want red", got)
	}
}

func TestOpacity(t *testing.T) {
	for _, c := range []struct {
		tool, mode, color, transparency string
		want                            float32
	}{
		{"", "", "0 0 0 0.5", "0.5", 0.25},
		{"", "", "1 1 1 1", "0", 1},
		{"", "A_ZERO", "0 0 0 0.5", "0.5", 0.75},
		{"", "RGB_ZERO", "0.5 0.5 0.5 1", "0.5", 0.75},
		{"", "RGB_ZERO", "1 1 1 1", "1", 1},
		{"", "RGB_ONE", "0.5 0.5 0.5 1", "0.5", 0.25},
		{"Google SketchUp 6.4", "", "1 1 1 1", "0.25", 0.75},
		{"SketchUp 16.1", "", "1 1 1 1", "0.25", 0.25},
	} {
		shader := fmt.Sprintf(`<lambert><transparent opaque=%q><color>%s</color></transparent>
			<transparency><float>%s</float></transparency></lambert>`, c.mode, c.color, c.transparency)
		a := lookOf(t, file{asset: "<contributor><authoring_tool>" + c.tool + "</authoring_tool></contributor>", nodes: bound, libraries: effect("", shader)})
		if got := a.Material.Color[3]; mgl32.Abs(got-c.want) > 1e-5 || (a.Alpha == pr.AlphaBlend) != (c.want < 1) {
			t.Errorf("%+v: opacity %g, mode %v", c, got, a.Alpha)
		}
	}
}

// textured has two sets of coordinates, and a map that uses the second.
func textured(params, name string) file {
	return file{
		nodes: bound,
		libraries: effect(params, fmt.Sprintf(`<blinn><diffuse><texture texture=%q texcoord="second"/></diffuse>
			<transparent><texture texture=%[1]q texcoord="second"/></transparent></blinn>`, name)),
		lists: `<triangles material="skin"><input semantic="VERTEX" source="#v" offset="0"/><input semantic="TEXCOORD" source="#t" offset="1" set="3"/>
			<input semantic="TEXCOORD" source="#t" offset="2" set="7"/><p>0 0 1 1 0 1 2 1 0</p></triangles>`,
	}
}

const sampler14 = `<newparam sid="surface"><surface><init_from>i</init_from></surface></newparam>
	<newparam sid="sampler"><sampler2D><source>surface</source><wrap_s>CLAMP</wrap_s></sampler2D></newparam>`

func TestTextures(t *testing.T) {
	for name, c := range map[string]struct {
		file
		wrap pr.Wrap
	}{
		"1.4":        {textured(sampler14, "sampler"), pr.Clamp},
		"1.5":        {textured(`<newparam sid="sampler"><sampler2D><instance_image url="#j"/><wrap_s>MIRROR</wrap_s></sampler2D></newparam>`, "sampler"), pr.Mirror},
		"no sampler": {textured("", "i"), pr.Repeat},
		"embedded":   {textured("", "k"), pr.Repeat},
	} {
		root := decode.Must(t, c.files(), "m.dae")
		a := sourcetest.Looks(root)[0]
		m := a.Material.ColorMap
		if m.Texture == nil || m.Texture.Size().X != 2 || m.Texture.Sampler().WrapU != c.wrap || m.UV != 1 || a.Alpha != pr.AlphaMask {
			t.Errorf("%s: got %+v, alpha mode %v", name, m, a.Alpha)
		}
		if uv := sourcetest.Corners(root)[0].UV; uv != (mgl32.Vec2{0.25, 0.25}) {
			t.Errorf("%s: the first corner has coordinates %v", name, uv)
		}
	}
}

func TestCamerasAndLights(t *testing.T) {
	m := file{
		asset: `<unit meter="0.5"/>`,
		libraries: `<library_cameras><camera id="c"><optics><technique_common><perspective><xfov>90</xfov><aspect_ratio>1.7320508</aspect_ratio>
			<znear>1</znear><zfar>100</zfar></perspective></technique_common></optics></camera></library_cameras>
			<library_lights><light id="l"><technique_common><point><color>1 1 1</color></point></technique_common></light></library_lights>`,
		nodes: "<node>" + instance + `</node><node name="front"><translate>2 2 20</translate><instance_camera url="#c"/><instance_light url="#l"/></node>`,
	}.load(t)
	ch := pf.NewChannel(pf.NewScene(m.Root))
	c := m.Cameras[0]
	if !c.Apply(ch) || c.Name != "front" || math.Abs(c.FOV-60) > 1e-4 || c.Near != 0.5 || c.Far != 50 {
		t.Errorf("the camera is %+v", c)
	}
	if !sourcetest.Near([]mgl64.Vec3{ch.Camera.Eye}, []mgl64.Vec3{{1, -10, 1}}) || !ch.Camera.Axes.ApproxEqual(mgl64.Ident3()) {
		t.Errorf("it sees from %+v", ch.Camera)
	}
	// Ten metres from the model, a white lamp that does not fall off must give it π.
	lamp, ok := pf.Find[*pf.LightSource](m.Root, "l")
	if !ok || math.Abs(float64(lamp.Light().Intensity)/100-math.Pi) > 1e-3 {
		t.Errorf("the lamp is %+v", lamp.Light())
	}
}

func TestErrors(t *testing.T) {
	list := func(kind, body string) string {
		return file{lists: fmt.Sprintf(`<%s><input semantic="VERTEX" source="#v" offset="0"/>%s</%[1]s>`, kind, body)}.String()
	}
	var doubling strings.Builder
	for i := range 40 {
		fmt.Fprintf(&doubling, `<node id="n%d"><instance_node url="#n%d"/><instance_node url="#n%[2]d"/></node>`, i, i+1)
	}
	bomb := file{libraries: "<library_nodes>" + doubling.String() + `<node id="n40"/></library_nodes>`, nodes: `<node><instance_node url="#n0"/></node>`}
	entity := strings.Replace(list("triangles", "<p>&corners;</p>"), "<COLLADA", `<!DOCTYPE COLLADA [<!ENTITY corners "0 1 2">]><COLLADA`, 1)
	decode.Fails(t, "m.dae", map[string]string{
		"<html/>":                                                   "starts with <COLLADA>",
		"<COLLADA/>":                                                "no <visual_scene>",
		"<COLLADA>\n<asset></COLLADA>":                              "m.dae:2: <asset>: it is closed by </COLLADA>",
		strings.Repeat("<node>", 5000):                              "nest more than 4096 deep",
		list("triangles", "<p>0 1 8</p>"):                           "m.dae:10: <p>: position 8 is not among the mesh's 8",
		list("triangles", "<p>0 1 2 3</p>"):                         "not a multiple of 3",
		list("polylist", "<vcount>4</vcount><p>0 1 2</p>"):          "end in polygon 1 of 1",
		list("polylist", "<vcount>2000000000</vcount><p>0 1 2</p>"): "the limit is 65536",
		file{nodes: `<node id="n"><instance_node url="#n"/></node>`}.String(): "instance of itself",
		file{nodes: "<node><translate>1 2</translate></node>"}.String():       "2 of the 3 numbers",
		bomb.String(): "counting each instance",
		entity:        `found "&corners;"`,
	})
}

func TestNamesThatXMLForbids(t *testing.T) {
	for written, want := range map[string]string{
		`"<STL_BINARY>"`:   "<STL_BINARY>",
		`'a "<" sign'`:     `a "<" sign`,
		`"nuts & bolts"`:   "nuts & bolts",
		"\"part\x00\x01\"": "part__",
		"\"r\uffffr\"":     "r\ufffdr",
	} {
		f := file{
			asset: `<title>It's 2" wide <![CDATA[<a b="]]></title>`,
			nodes: "<node name=" + written + ">" + instance + "</node>",
		}
		if _, found := pf.Find[pf.Node](f.load(t).Root, want); !found {
			t.Errorf("the node %q is not named %q", written, want)
		}
	}
}

func TestCutFileIsAnError(t *testing.T) {
	if silent := decode.Cut(t, textured(sampler14, "sampler").files(), "m.dae", "m.dae"); len(silent) > 0 {
		t.Errorf("no complaint at lengths %v", silent)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(textured(sampler14, "sampler").String()))
	f.Add([]byte(file{lists: `<polygons><input semantic="VERTEX" source="#v"/><ph><p>0 1 2 3</p><h>4 5 6 7</h></ph></polygons>`}.String()))
	f.Fuzz(func(t *testing.T, data []byte) { decode.Survives(t, file{}.files(), "m.dae", "m.dae", data) })
}

func zipped(t *testing.T, files sourcetest.Files) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, content := range files {
		w, err := archive.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := w.Write([]byte(content)); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestKMZ(t *testing.T) {
	kmz := zipped(t, sourcetest.Files{
		"doc.kml":            "<kml/>",
		"models/m.dae":       textured("", "i").String(),
		"models/my skin.png": picture,
	})
	for name, data := range map[string]string{
		"m.kmz":        kmz,
		"download.zip": zipped(t, sourcetest.Files{"m.kmz": kmz}),
	} {
		fsys := fstest.MapFS{name: {Data: []byte(data)}}
		m, err := loaders.LoadWith(context.Background(), name, loaders.Options{FS: fsys})
		if err != nil || len(m.Warnings) > 0 || sourcetest.Looks(m.Root)[0].Material.ColorMap.Texture == nil {
			t.Errorf("%s: got %+v, %v", name, m, err)
		}
	}
}
