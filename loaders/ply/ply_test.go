package ply_test

import (
	"encoding/binary"
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"golang.org/x/text/encoding/unicode"

	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/ply"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var format = st.Decoder(ply.Decode)

func load(t *testing.T, model string) pf.Node {
	t.Helper()
	return format.Must(t, st.Files{"m.ply": model, "a b.png": st.PNG(color.NRGBA{A: 255})}, "m.ply")
}

const (
	start        = "ply\nformat ascii 1.0\n"
	vertexHeader = "element vertex 3\nproperty float x\nproperty double y\nproperty short z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n"
	faceHeader   = "element face 1\nproperty list uchar int vertex_indices\n"
	header       = start + "comment caf\xe9\n" + vertexHeader + faceHeader + "end_header\n"
	vertices     = "0 0 -2 255 0 0\n1.5 0 -2 0 255 0\n0 2.5 -2 0 0 0\n"
	plain        = header + vertices + "3 0 1 2\n"
	square       = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
	corners      = "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n"
)

func packed(order binary.ByteOrder, name, lineEnd string) string {
	type vertex struct {
		X   float32
		Y   float64
		Z   int16
		RGB [3]uint8
	}
	b := []byte(strings.NewReplacer("ascii", name, "\n", lineEnd).Replace(header))
	b, _ = binary.Append(b, order, []vertex{{0, 0, -2, [3]uint8{255}}, {1.5, 0, -2, [3]uint8{1: 255}}, {0, 2.5, -2, [3]uint8{}}})
	b, _ = binary.Append(append(b, 3), order, []int32{0, 1, 2})
	return string(b)
}

func TestSpellings(t *testing.T) {
	up := mgl32.Vec3{0, 0, 1}
	want := []st.Corner{
		{Position: mgl64.Vec3{0, 0, -2}, Normal: up, Color: mgl32.Vec4{1, 0, 0, 1}},
		{Position: mgl64.Vec3{1.5, 0, -2}, Normal: up, Color: mgl32.Vec4{0, 1, 0, 1}},
		{Position: mgl64.Vec3{0, 2.5, -2}, Normal: up, Color: mgl32.Vec4{0, 0, 0, 1}},
	}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ToValidUTF8(plain, ""))
	for name, model := range map[string]string{
		"text":          plain,
		"UTF-16":        wide,
		"untidy":        "\ufeff" + strings.NewReplacer("\n", "\t\r\n\r\n", ".", ",", "3 0 1 2", "3.0 0 1 2").Replace(plain),
		"float colours": strings.NewReplacer("uchar red", "float red", "255", "1").Replace(plain),
		"float bytes":   strings.ReplaceAll(plain, "uchar red", "float red"),
		"wide colours":  strings.NewReplacer("uchar red", "ushort red", "255", "65535").Replace(plain),
		"faces first":   start + faceHeader + "element junk 1\nproperty list int int j\n" + vertexHeader + "end_header\n3 0 1 2\n1 7\n" + vertices,
		"little-endian": packed(binary.LittleEndian, "binary_little_endian", "\n"),
		"big-endian":    packed(binary.BigEndian, "binary_big_endian", "\r\n"),
	} {
		if got := st.Corners(load(t, model)); !slices.Equal(got, want) || !ply.Sniff([]byte(model)) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestPrimitives(t *testing.T) {
	a, b, c, d := mgl64.Vec3{}, mgl64.Vec3{1, 0, 0}, mgl64.Vec3{0, 1, 0}, mgl64.Vec3{1, 1, 0}
	for model, want := range map[string][]mgl64.Vec3{
		"element face 0\n" + corners: {a, b, c, d},
		"element edge 1\nproperty int vertex1\nproperty int vertex2\n" + corners + "3 0\n":               {d, a},
		"element tristrips 1\nproperty list int int vertex_indices\n" + corners + "8 0 1 2 3 -1 3 1 0\n": {a, b, c, c, b, d, d, b, a},
	} {
		if got := st.Positions(load(t, start+square+model)); !st.Near(got, want) {
			t.Errorf("%q: got %v", model, got)
		}
	}
	if m := st.Looks(load(t, start+vertexHeader+"end_header\n"+vertices))[0].Material; m.Model != pr.Unlit {
		t.Error("a coloured cloud is lit")
	}
}

const painted = start + "comment TextureFile a b.png\n" + square + "element face 2\nproperty list uchar int vertex_index\n" +
	"property list uchar float texcoord\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n" +
	corners + "3 0 1 2 6 0 0.25 1 0 0 1 9 9 9\n3 2 1 3 0 0 0 255\n"

func TestFaceTexturesAndColors(t *testing.T) {
	root := load(t, painted)
	c, looks := st.Corners(root), st.Looks(root)
	if c[0].UV != (mgl32.Vec2{0, 0.75}) || c[0].Color != (mgl32.Vec4{}) || looks[0].Material.ColorMap.Texture == nil {
		t.Errorf("the textured face has %v", c[0])
	}
	if c[3].Color != (mgl32.Vec4{0, 0, 1, 1}) || looks[1].Material.ColorMap.Texture != nil {
		t.Errorf("the blue face has %v", c[3])
	}
}

func TestElementsFlowAcrossLines(t *testing.T) {
	const header = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n" +
		"element face 1\nproperty list uchar int vertex_indices\nend_header\n"
	for _, body := range []string{
		"0 0\n5\n1 0\n5\n0 1\n5\n3\n0 1 2\n",
		"0 0 5 1 0 5 0 1 5 3 0 1 2",
		"0 0\n5 1\n0 5 # note\n\n0 1\n5 3\n0\n1\n2",
		"0 0 5 9\n1 0 5 9\n0 1 5 9\n3 0 1 2 9\n", // whole lines may have more
	} {
		if got := st.Positions(load(t, header+body)); !st.Near(got, []mgl64.Vec3{{0, 0, 5}, {1, 0, 5}, {0, 1, 5}}) {
			t.Errorf("%q: got %v", body, got)
		}
	}
	format.Fails(t, "m.ply", map[string]string{header + "0 0 5\n1 0\n0 1 5\n3 0 1 2\n": "line 11 is the first with less"})
}

func TestErrors(t *testing.T) {
	edit := func(old, with string) string { return strings.Replace(plain, old, with, 1) }
	format.Fails(t, "m.ply", map[string]string{
		edit("3 0 1 2", "3 0 1 3"):            "m.ply:17: face 1 of 1: uses vertex 3, but there are only 3",
		edit("3 0 1 2", "4000000000 0 1 2"):   "face 1 of 1: the file ends too soon",
		edit("3 0 1 2", "-1 0"):               "a list has length -1",
		edit("vertex 3", "vertex 2000000000"): `declares 2000000000 of element "vertex"`,
		edit("double", "quad"):                `m.ply:6: expected a type such as float or uchar, but found "quad"`,
		edit("float x", "float w"):            "need the properties x, y and z",
		edit("vertex_indices", "corners"):     "need a list called vertex_indices",
		edit("end_header\n", ""):              "the data starts before end_header",
		edit("ascii", "utf8"):                 `found "utf8"`,
		"solid\n":                             `m.ply:1: expected "ply"`,
	})
}

func TestCutAtEveryByte(t *testing.T) {
	for _, model := range []string{strings.TrimSpace(plain), packed(binary.BigEndian, "binary_big_endian", "\n")} {
		if silent := format.Cut(t, st.Files{"m.ply": model}, "m.ply", "m.ply"); silent != nil {
			t.Errorf("no complaint at %v bytes", silent)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte(painted))
	f.Add([]byte(start + square + "element tristrips 1\nproperty list int int vertex_indices\nelement edge 1\nproperty int vertex1\nproperty int vertex2\n" + corners + "4 0 1 2 3\n0 1\n"))
	f.Add([]byte(packed(binary.LittleEndian, "binary_little_endian", "\n")))
	files := st.Files{"a b.png": st.PNG(color.NRGBA{})}
	f.Fuzz(func(t *testing.T, data []byte) { format.Survives(t, files, "m.ply", "m.ply", data) })
}
