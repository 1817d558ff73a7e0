package obj_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"golang.org/x/text/encoding/unicode"

	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/obj"
	"github.com/reprise3d/reprise/pf"
)

var format = st.Decoder(obj.Decode)

func load(t *testing.T, model string) pf.Node {
	t.Helper()
	return format.Must(t, st.Files{"m.obj": model}, "m.obj")
}

const (
	vertices = "v 0 0 0\nv 1.5 0 0\nv 0 2.5 0\nvt 0 0\nvt 1 0.25\nvn 0 0 1\n"
	face     = "f 1/1/1 2/2/1 3/1/1\n"
	triangle = vertices + face
)

func TestSpellings(t *testing.T) {
	up := mgl32.Vec3{0, 0, 1}
	want := []st.Corner{
		{Normal: up, UV: mgl32.Vec2{0, 1}},
		{Position: mgl64.Vec3{1.5, 0, 0}, Normal: up, UV: mgl32.Vec2{1, 0.75}},
		{Position: mgl64.Vec3{0, 2.5, 0}, Normal: up, UV: mgl32.Vec2{0, 1}},
	}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(triangle)
	for name, model := range map[string]string{
		"clean":            triangle,
		"byte-order mark":  "\ufeff" + triangle,
		"UTF-16":           wide,
		"CR":               strings.ReplaceAll(triangle, "\n", "\r"),
		"CR LF":            strings.ReplaceAll(triangle, "\n", " \r\n  "),
		"tabs":             strings.ReplaceAll(triangle, " ", "\t\t"),
		"decimal commas":   strings.ReplaceAll(triangle, ".", ","),
		"capitals":         strings.ToUpper(triangle),
		"comments":         "# C:\\caf\xe9\\\n" + strings.ReplaceAll(triangle, "\n", " # note\n"),
		"continued":        strings.ReplaceAll(triangle, " ", " \\\r\n"),
		"no last line end": strings.TrimSpace(triangle),
		"face first":       face + vertices,
		"negative indices": vertices + "f -3/-2/-1 -2/-1/-1 -1/-2/-1\nv 9 9 9 1\n",
	} {
		if got := st.Corners(load(t, model)); !slices.Equal(got, want) || !obj.Sniff([]byte(model)) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestErrors(t *testing.T) {
	format.Fails(t, "m.obj", map[string]string{
		vertices + "f 1 2 90\n":       "m.obj:7: face uses vertex 90, but there are only 3",
		vertices + "l 0 1\n":          "m.obj:7: line uses vertex 0, but OBJ counts from 1",
		vertices + "f 1 2 -4\n":       "only 3 come before it",
		vertices + "f 1 2 3x\n":       `but found "3x"`,
		vertices + "f 1 2":            "ends in the middle of a face",
		vertices + "f 1/1 2/1 3/":     "ends in the middle of a face",
		vertices:                      "no faces",
		"v 1 2\n":                     "m.obj:1: expected number 3 of a vertex, but found the end of the line",
		"vt 1 x\n":                    `expected number 2 of a texture vertex, but found "x"`,
		"<html>":                      "no vertices",
		"v nan 0 0\nv 0 0 0\nl 1 2\n": "not finite",

		vertices + "f" + strings.Repeat(" 1", 70000) + "\n": "more than 65536 corners",
	})
}

func TestWarnings(t *testing.T) {
	for extra, want := range map[string]string{
		"f 1//7 2//7 3//7\n":        "m.obj:8: face uses normal 7, but there are only 1",
		"v 1.#QNAN 0 0\nf 1 2 4\n":  "left out: 1",
		"mtllib gone.mtl\n":         "gone.mtl",
		"usemtl brick\n":            `m.obj:8: no material library defines "brick"`,
		"cstype bezier\ncurv 0 1\n": "free-form",
		"vv 1 2 3\n":                `"vv"`,
	} {
		root, warnings, err := format.Load(st.Files{"m.obj": triangle + extra}, "m.obj")
		if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) || len(st.Corners(root)) < 3 {
			t.Errorf("%q: error %v and warnings %q, want %q", extra, err, warnings, want)
		}
	}
}

func TestSmoothingGroups(t *testing.T) {
	const ridge = "v 0 0 1\nv 0 1 1\nv -1 0 0\nv 1 0 0\n%s\nf 1 2 3\ng other\n%s\nf 2 1 4\n"
	left := mgl32.Vec3{-1, 0, 1}.Normalize()
	for groups, want := range map[[2]string]mgl32.Vec3{{"s 1", ""}: {0, 0, 1}, {"s 1", "s 2"}: left, {"", ""}: left, {"s off", ""}: {}} {
		if got := st.Corners(load(t, fmt.Sprintf(ridge, groups[0], groups[1])))[0].Normal; got.Sub(want).Len() > 1e-6 {
			t.Errorf("%q: normal is %v, want %v", groups, got, want)
		}
	}
}

func TestPartsLinesAndPoints(t *testing.T) {
	root := load(t, vertices+"o Old car\nf 1 2 3\ng wheel\nl 1 2 3\no lamp\ng default\np 1 2\n")
	for name, corners := range map[string]int{"Old car": 3, "Old car/wheel": 4, "lamp": 2} {
		if g, ok := pf.Find[*pf.Geode](root, name); !ok || len(st.Corners(g)) != corners {
			t.Errorf("no %q with %d corners in\n%s", name, corners, pf.Outline(root))
		}
	}
}

func TestVertexColors(t *testing.T) {
	for _, model := range []string{"v 0 0 0 1 0.2 0\np 1", "v 0 0 0 255 51 0 255\np 1", "v 0 0 0\n#MRGB ffff3300\np 1"} {
		root := load(t, model)
		if got := st.Corners(root)[0].Color; got.Sub(mgl32.Vec4{1, 0.0331, 0, 1}).Len() > 1e-4 || st.Looks(root)[0].Material.Color[0] != 1 {
			t.Errorf("%q: colour is %v", model, got)
		}
	}
}

func TestSurveyCoordinates(t *testing.T) {
	got := st.Positions(load(t, "v 512345.678 6123456.789 1.001\nv 512845.679 6123456.788 2\nl 1 2\n"))
	if !st.Near(got, []mgl64.Vec3{{512345.678, 6123456.789, 1.001}, {512845.679, 6123456.788, 2}}) {
		t.Errorf("got %.4f", got)
	}
}

func TestCutAtEveryByte(t *testing.T) {
	files := textured()
	for _, n := range format.Cut(t, files, "m.obj", "m.obj") {
		// Text has no end mark, so a cut after a whole face leaves a valid model.
		if !strings.Contains(files["m.obj"][:n], strings.TrimSpace(face)) {
			t.Errorf("no complaint at %d bytes", n)
		}
	}
	format.Cut(t, files, "m.obj", "lib/a b.mtl")
}

func FuzzDecode(f *testing.F) {
	files := textured()
	f.Add([]byte(files["m.obj"]+"s 1\no a\ng b\nv 1 1 1 1 0 0\nf 1 2 \\\n-1 3 2\nl 1 2\np 1\n#MRGB ff00ff00\n"), []byte(files["lib/a b.mtl"]))
	f.Fuzz(func(t *testing.T, model, library []byte) {
		files["lib/a b.mtl"] = string(library)
		format.Survives(t, files, "m.obj", "m.obj", model)
	})
}

// terrain returns a model of about n triangles, with texture vertices and normals.
func terrain(n int) string {
	side := int(math.Sqrt(float64(n)/2)) + 1
	var b []byte
	line := func(keyword string, values ...float64) {
		b = append(b, keyword...)
		for _, v := range values {
			b = strconv.AppendFloat(append(b, ' '), v, 'f', 6, 64)
		}
		b = append(b, '\n')
	}
	for i := range side * side {
		x, y := float64(i%side), float64(i/side)
		line("v", x, math.Sin(x/9), y)
		line("vt", x/float64(side), y/float64(side))
		line("vn", -math.Cos(x/9)/9, 1, 0)
	}
	for i := 1; i < side*(side-1); i++ {
		if i%side != 0 {
			b = fmt.Appendf(b, "f %[1]d/%[1]d/%[1]d %[3]d/%[3]d/%[3]d %[2]d/%[2]d/%[2]d\nf %[2]d/%[2]d/%[2]d %[3]d/%[3]d/%[3]d %[4]d/%[4]d/%[4]d\n", i, i+1, i+side, i+side+1)
		}
	}
	return string(b)
}

func BenchmarkDecode(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			files := st.Files{"m.obj": terrain(n)}
			b.ReportAllocs()
			for b.Loop() {
				format.Must(b, files, "m.obj")
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/triangle")
		})
	}
}
