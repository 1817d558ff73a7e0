package stl_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"golang.org/x/text/encoding/unicode"

	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/stl"
	"github.com/reprise3d/reprise/pf"
)

var format = st.Decoder(stl.Decode)

const plain = `solid facet test
facet normal 0 0 1
 outer loop
  vertex 0 0 0
  vertex 1.5 0 0
  vertex 0 2.5e0 0
 endloop
endfacet
endsolid facet test
`

// packed returns a binary file with the same facet once for each of spares.
func packed(title string, count uint32, spares ...uint16) string {
	b := binary.LittleEndian.AppendUint32(fmt.Appendf(nil, "%s%s", title, strings.Repeat(" ", 80-len(title))), count)
	for _, spare := range spares {
		b, _ = binary.Append(b, binary.LittleEndian, [12]float32{6: 1.5, 10: 2.5})
		b = binary.LittleEndian.AppendUint16(b, spare)
	}
	return string(b)
}

func TestSpellings(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(plain)
	for name, model := range map[string]string{
		"text":            plain,
		"UTF-16":          wide,
		"untidy":          "\ufeff" + strings.NewReplacer("\n", "\r", ".", ",", "0 0 1", "-NAN", "END", "END ").Replace(strings.ToUpper(plain)),
		"one line":        "solid " + strings.Join(strings.Split(plain, "\n")[1:], " "),
		"binary":          packed("", 1, 0),
		"binary as solid": packed("solid part endsolid", 1, 0),
		"no count":        packed("solid", 0, 0),
	} {
		got := st.Positions(format.Must(t, st.Files{"m.stl": model}, "m.stl"))
		if !st.Near(got, []mgl64.Vec3{{}, {1.5, 0, 0}, {0, 2.5, 0}}) || !stl.Sniff([]byte(model)) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestSolidsAreNamed(t *testing.T) {
	root := format.Must(t, st.Files{"m.stl": plain + strings.ReplaceAll(plain, "facet test", "lid")}, "m.stl")
	for _, name := range []string{"facet test", "lid"} {
		if _, ok := pf.Find[*pf.Geode](root, name); !ok {
			t.Errorf("no %q in\n%s", name, pf.Outline(root))
		}
	}
}

func TestColors(t *testing.T) {
	red, green, blue := mgl32.Vec4{1, 0, 0, 1}, mgl32.Vec4{0, 1, 0, 1}, mgl32.Vec4{0, 0, 1, 1}
	for model, want := range map[string][2]mgl32.Vec4{
		packed("COLOR=\x00\xff\x00\xff", 2, 31, 0x8000): {red, green},
		packed("", 2, 0x8000|31, 0x8000|31<<10):         {blue, red},
		packed("", 2, 0xcccc, 0xcccc):                   {},
	} {
		if c := st.Corners(format.Must(t, st.Files{"m.stl": model}, "m.stl")); c[0].Color != want[0] || c[3].Color != want[1] {
			t.Errorf("colours are %v and %v, want %v", c[0].Color, c[3].Color, want)
		}
	}
}

func TestErrors(t *testing.T) {
	format.Fails(t, "m.stl", map[string]string{
		packed("solid", 1<<31, 0):                     "declares 2147483648 facets, but the file holds 1",
		strings.Replace(plain, "1.5 0 0", "1.5 0", 1): "m.stl:5: expected number 3 of a vertex",
		strings.Replace(plain, "vertex", "vortex", 1): `m.stl:4: expected a keyword such as facet or vertex, but found "vortex"`,
		plain[:strings.Index(plain, " endloop")]:      "ends in the middle of a facet",
		"solid\nendsolid\n":                           "no geometry",
		"":                                            "too short",
	})
}

func TestCutAtEveryByte(t *testing.T) {
	if silent := format.Cut(t, st.Files{"m.stl": packed("solid", 2, 0, 0)}, "m.stl", "m.stl"); silent != nil {
		t.Errorf("no complaint at %v bytes", silent)
	}
	for _, n := range format.Cut(t, st.Files{"m.stl": plain}, "m.stl", "m.stl") {
		if !strings.Contains(plain[:n], "endsolid") {
			t.Errorf("no complaint at %d bytes of text", n)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte(packed("COLOR=abcd", 2, 1, 0x8001)))
	f.Fuzz(func(t *testing.T, data []byte) { format.Survives(t, st.Files{}, "m.stl", "m.stl", data) })
}
