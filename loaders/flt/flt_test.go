package flt_test

import (
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/flt"
	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var (
	format     = st.Decoder(flt.Decode)
	a, b, c, d = mgl64.Vec3{}, mgl64.Vec3{1, 0, 0}, mgl64.Vec3{0, 1, 0}, mgl64.Vec3{1, 1, 0}
)

func with(model string) st.Files {
	return st.Files{
		"m.flt": model, "leaf.png": st.PNG(color.NRGBA{A: 255}, color.NRGBA{}),
		"leaf.png.attr": record(0, 48, fields{36: 1, 40: 3, 44: 4}),
		"sub/part.flt":  file(colors(0, 255, 0), group("one")+level(face(fields{68: 255})+list(0, 1, 2)), triangle),
	}
}

func load(t *testing.T, model string) pf.Node {
	t.Helper()
	return format.Must(t, with(model), "m.flt")
}

func find[T pf.Node](t *testing.T, root pf.Node, name string) T {
	t.Helper()
	n, ok := pf.Find[T](root, name)
	if !ok {
		t.Fatalf("no %T called %q in\n%s", n, name, pf.Outline(root))
	}
	return n
}

func checkPositions(t *testing.T, root pf.Node, want ...mgl64.Vec3) {
	t.Helper()
	if got := st.Positions(root); !st.Near(got, want) {
		t.Errorf("positions are %v, want %v", got, want)
	}
}

// starts returns the x of the first corner of each triangle.
func starts(root pf.Node) (x []float64) {
	for t := range slices.Chunk(st.Positions(root), 3) {
		x = append(x, t[0][0])
	}
	return x
}

var painted = file(
	colors(255, 0, 0)+record(64, 216, fields{4: "leaf.png", 204: 7})+record(64, 216, fields{4: "unused.rgb", 204: 8})+
		record(113, 84, fields{4: 2, 36: [3]float32{1, 1, 0}, 48: [3]float32{1, 1, 1}, 72: float32(20), 76: float32(0.5)}),
	record(4, 28, fields{4: "short"})+record(33, 16, fields{4: "a long name"})+level(
		face(fields{28: int16(7), 48: uint8(1), 68: 128 + 127})+list(0, 1, 3),
		record(21, 24, nil)+triangle+record(22, 24, nil),
		face(fields{18: uint8(1), 30: int16(2), 44: 1 << 28, 48: uint8(2), 56: []byte{0, 0, 255, 0}})+list(0, 1, 3),
		face(fields{44: 1 << 26})+list(0, 1, 2),
		face(fields{18: uint8(3)})+list(0, 1, 3),
	))

func TestFacesAndPalettes(t *testing.T) {
	root := find[*pf.Group](t, load(t, painted), "a long name")
	checkPositions(t, root, a, b, d, a, b, d, a, b, b, d)
	v, looks := st.Corners(root), st.Looks(root)
	if v[0].Color != (mgl32.Vec4{1, 0, 0, 1}) || v[2].Color != (mgl32.Vec4{0, 0, 1, 1}) || v[5].Color != (mgl32.Vec4{0, 1, 0, 1}) || v[1].UV != (mgl32.Vec2{1, 1}) {
		t.Errorf("corners are %v", v)
	}
	leaf, glass := looks[0], looks[1]
	if s := leaf.Material.ColorMap.Texture.Sampler(); leaf.Material.Model != pr.Unlit || leaf.Alpha != pr.AlphaMask || s.WrapU != pr.Clamp || s.WrapV != pr.Mirror {
		t.Errorf("the leaf has %+v and %+v", leaf, s)
	}
	if m := glass.Material; m.Model != pr.Phong || m.Color != (mgl32.Vec4{1, 1, 0, 0.5}) || m.Shininess != 20 || glass.Cull != pr.CullNone || glass.Alpha != pr.AlphaBlend {
		t.Errorf("the glass has %+v and %+v", glass, m)
	}
}

// The pool's last vertex is in a continuation record.
var meshed = file("", record(84, 84, fields{32: int16(-1), 34: int16(-1), 72: -1})+
	record(85, 12+3*32, fields{4: 4, 8: uint32(0x84000000), 44: b, 76: c})+record(23, 36, fields{4: d})+level(
	record(86, 16, fields{4: [2]int16{1, 1}, 8: 4, 12: []byte{0, 1, 2, 3}}),
	record(86, 20, fields{4: [2]int16{2, 2}, 8: 4, 12: []int16{0, 1, 3, 2}}),
	record(86, 24, fields{4: [2]int16{4, 4}, 8: 3, 12: []int32{3, 2, 1}}),
))

func TestMesh(t *testing.T) {
	checkPositions(t, load(t, meshed), a, b, c, c, b, d, a, b, d, a, d, c, d, c, b)
}

var placed = file("", define(5, triangle),
	group("")+shift(10)+level(instance(5)),
	instance(5)+shift(2)+record(60, 8, fields{4: int16(2)}),
	external("sub/part.flt<one>", 0)+shift(20))

func TestInstances(t *testing.T) {
	root := load(t, placed)
	if got := starts(root); !slices.Equal(got, []float64{10, 0, 2, 4, 20}) {
		t.Errorf("triangles start at %v", got)
	}
	sets := map[*pr.GeoSet]bool{}
	for set := range pf.GeoSets(root) {
		sets[set] = true
	}
	if len(sets) != 2 {
		t.Errorf("%d GeoSets, want 2", len(sets))
	}
}

func TestExternalPalettesAndUnits(t *testing.T) {
	files := with(file(colors(255, 0, 0), external(`sub\part.flt<one>`, 0), external("sub/part.flt<one>", 1<<31), external("gone.flt", 0)))
	files["sub/part.flt"] = files["sub/part.flt"][:62] + "\x04" + files["sub/part.flt"][63:] // feet
	root, warnings, err := format.Load(files, "m.flt")
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "gone.flt") {
		t.Fatalf("error %v, warnings %q", err, warnings)
	}
	if v := st.Corners(root); v[0].Color != (mgl32.Vec4{1, 0, 0, 1}) || v[3].Color != (mgl32.Vec4{0, 1, 0, 1}) || v[1].Position[0] != 0.3048 {
		t.Errorf("corners are %v", v)
	}
}

var levelled = file("", lod("far a", 100, 900, 1), lod("b", 0, 100, 500), lod("a", 0, 100, 0), lod("far b", 100, 800, 501), lod("both", 1000, 2000, 250))

func TestSiblingLevelsMerge(t *testing.T) {
	root := load(t, levelled)
	for name, want := range map[string][]float64{"a": {0, 100, 900}, "b": {0, 100, 800}, "both": {0, 1000, 2000}} {
		if got := find[*pf.LOD](t, root, name).Ranges(); !slices.Equal(got, want) {
			t.Errorf("%s has ranges %v, want %v", name, got, want)
		}
	}
	if n := len(starts(root)); n != 2 || find[*pf.LOD](t, root, "b").Center()[0] != 500 {
		t.Errorf("%d triangles at the finest level, want 2", n)
	}
}

// The pivot is at b, with its x along +Y. The yaw is 90 and the lift 2.
var hinged = file("", record(14, 384, fields{4: "door", 16: b, 40: d, 64: a, 104: 2.0, 264: 90.0})+level(triangle))

func TestDOF(t *testing.T) {
	root := load(t, hinged)
	checkPositions(t, root, mgl64.Vec3{1, -1, 2}, mgl64.Vec3{1, 0, 2}, mgl64.Vec3{0, -1, 2})
	door := find[*pf.DCS](t, root, "door")
	door.SetRot(0, 0, 0)
	door.SetTrans(3, 0, 0)
	checkPositions(t, root, mgl64.Vec3{0, 3, 0}, mgl64.Vec3{1, 3, 0}, mgl64.Vec3{0, 4, 0})
}

var (
	three    = level(triangle, face(nil)+shift(1)+list(0, 1, 2), group("")+shift(2)+level(triangle))
	switched = file("", record(96, 36, fields{4: "damage", 16: 1, 20: 2, 24: 1, 28: 0b010, 32: 0b101})+three)
	animated = file("", record(2, 44, fields{4: "flag", 16: 1 << 30, 36: float32(6)})+three)
)

func TestSwitch(t *testing.T) {
	s := find[*pf.Switch](t, load(t, switched), "damage")
	before := starts(s)
	if s.Select(0); !slices.Equal(before, []float64{0, 2}) || !slices.Equal(starts(s), []float64{1}) {
		t.Errorf("the masks show %v and %v", starts(s), before)
	}
}

func TestAnimatedGroup(t *testing.T) {
	scene := pf.NewScene(load(t, animated))
	for frame, want := range []float64{0, 1, 2, 0} {
		if scene.App(uint64(frame), 2.1*float64(frame)); !slices.Equal(starts(scene), []float64{want}) {
			t.Errorf("frame %d shows %v", frame, starts(scene))
		}
	}
}

var layered = file("", triangle+subfaces(face(nil)+list(1, 3, 2)+subfaces(face(nil)+list(2, 0, 1))), face(fields{25: uint8(2)})+list(3, 2, 1))

func TestSubfacesAndBillboards(t *testing.T) {
	root := load(t, layered)
	layer := find[*pf.Layer](t, root, "")
	checkPositions(t, layer.Child(0), a, b, c)
	checkPositions(t, layer.Child(1), b, d, c)
	checkPositions(t, layer.Child(2), c, a, b)
	checkPositions(t, find[*pf.Billboard](t, root, ""), d, c, b)
}

var lit = file(
	colors(255, 0, 0)+record(128, 412, fields{264: 3, 272: 255, 280: float32(1), 316: float32(6), 352: 2, 356: float32(30)})+
		record(129, 304, fields{264: 4, 268: float32(2), 272: float32(0.5), 276: float32(1), 296: 2}),
	record(111, 156, fields{4: "edge", 24: float32(0.5), 64: float32(0.3), 96: 1})+list(3),
	record(130, 28, fields{4: "strobe", 12: 3, 16: 4})+list(0, 1))

func TestLightPoints(t *testing.T) {
	scene := pf.NewScene(load(t, lit))
	edge, strobe := find[*pf.LightPoint](t, scene, "edge"), find[*pf.LightPoint](t, scene, "strobe")
	if s, v := st.Looks(edge)[0].LightPoint, st.Corners(edge)[0]; s.Size != 0.3 || s.Lobes != pr.OneWay || v.Color != (mgl32.Vec4{0, 0, 1, 0.5}) || v.Normal[2] != 1 {
		t.Errorf("the edge light has %+v and %v", s, v)
	}
	if s := st.Looks(strobe)[0].LightPoint; s.MaxPixels != 6 || s.Lobes != pr.TwoWay || s.LobeWidth != 30 || s.BackColor != (mgl32.Vec3{1, 0, 0}) {
		t.Errorf("the strobe has %+v", s)
	}
	for frame, want := range []int{1, 3, 3, 1, 1, 3} { // it shines from 0.5 s to 1.5 s of every 2
		if scene.App(uint64(frame), 0.6*float64(frame)); len(st.Corners(scene)) != want {
			t.Errorf("frame %d has %d lamps, want %d", frame, len(st.Corners(scene)), want)
		}
	}
}

func TestErrors(t *testing.T) {
	bomb := define(0, triangle)
	for i := range int16(60) {
		bomb += define(i+1, instance(i), instance(i))
	}
	format.Fails(t, "m.flt", map[string]string{
		"v 0 0 0":                                                    "does not start with an OpenFlight header",
		record(1, 64, fields{12: 12}):                                "this is OpenFlight 12",
		file("", face(nil)+list(0, 1, 9)):                            "m.flt: byte 332: there is no vertex at offset 584",
		file("", instance(3)):                                        "instance 3 is never defined",
		file("", define(1, instance(1)), instance(1)):                "contains itself",
		file("", external("m.flt", 0)):                               "contains itself",
		file("", bomb, instance(60)):                                 "instances multiply",
		file("", record(49, 8, nil)):                                 "opcode 49 has 8 bytes, but needs 68",
		file("", record(96, 28, fields{20: 1 << 30, 24: 4})):         "cannot hold",
		file("", strings.Repeat(group("")+record(10, 4, nil), 2000)): "nest more than",
	})
}

var samples = []string{painted, meshed, placed, levelled, hinged, switched, animated, layered, lit}

func TestCutAtEveryByte(t *testing.T) {
	for i, model := range samples {
		if silent := format.Cut(t, with(model), "m.flt", "m.flt"); silent != nil {
			t.Errorf("sample %d: no complaint at %v bytes", i, silent)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, model := range samples {
		f.Add([]byte(model))
	}
	files := with("")
	f.Fuzz(func(t *testing.T, data []byte) { format.Survives(t, files, "m.flt", "m.flt", data) })
}
