package table

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
	"golang.org/x/text/encoding/unicode"
)

const clean = "eye_x,eye_y,eye_z,at_x,at_y,at_z\n1.5,-2,3,4,5,6\n0,0,1000,0,1,0\n"

var cleanRows = []pr.Segment{
	{From: mgl64.Vec3{1.5, -2, 3}, To: mgl64.Vec3{4, 5, 6}},
	{From: mgl64.Vec3{0, 0, 1000}, To: mgl64.Vec3{0, 1, 0}},
}

func TestVariantsReadAlike(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":          clean,
		"marked":         "\ufeff" + clean,
		"UTF-16":         wide,
		"CRLF":           edit("\n", "\r\n"),
		"CR":             edit("\n", "\r"),
		"unended":        strings.TrimSpace(clean),
		"German":         "sep=;\n" + edit(",", ";", ".", ","),
		"tabs":           edit(",", "\t"),
		"spaces":         edit(",", "   "),
		"padded":         edit(",", " , ", "\n", ",,\n\n,,,\n"),
		"quoted comma":   edit("1.5", `"1,5"`),
		"titled":         "Flight \"one, by Zo\xeb\n\n" + clean + "# the end\n",
		"spelt":          edit("eye_", "Eye ", "at_x", "At X (m)", "-", "\u2212", "1000", "1E+03"),
		"other columns":  "n,at_x,at_y,at_z,eye_x,eye_y,eye_z,note\na,4,5,6,1.5,-2,3\nb,0,1,0,0,0,1000,high\n",
		"totalled":       clean + "Total,,,4,6,6\n",
		"named totals":   "n,at_x,at_y,at_z,eye_x,eye_y,eye_z\ntotal station,4,5,6,1.5,-2,3\nA Total,4,5,6,1.5,-2,3\nb,0,1,0,0,0,1000\nSumme:,4,6,6,1.5,-2,1003\n",
		"header comment": "# " + clean,
	} {
		if got, err := Path.parse("p.csv", []byte(text)); err != nil || !slices.Equal(got, cleanRows) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	h := Path.String() + "\n"
	for text, want := range map[string]string{
		"":                                 "p.csv: no header",
		"1,2,3,4,5,6\n":                    "p.csv: no header",
		"\neye_x,eye_y,eye_z,at_x,at_y\n":  "p.csv:2: the header lacks at_z",
		"at_x," + h:                        "p.csv:1: two columns are named at_x",
		h:                                  "no rows",
		h + "\n1,2,3,4,5\n":                "p.csv:3: at_z has no value",
		h + "1,5,2,3,4,5,6\n":              "p.csv:2: 7 values under a header of 6",
		h + "1,2,x,4,5,6\n":                `p.csv:2: eye_z is "x"`,
		h + "#DIV/0!,2,3,4,5,6\n":          `p.csv:2: eye_x is "#DIV/0!"`,
		h + "1,2,NaN,4,5,6\n":              "want a finite number",
		h + "\"1,234\",2,3,4,5,6\n":        `p.csv:2: the comma in "1,234"`,
		h + "\"1,234\",2.5,3,4,5,6\n":      "one decimal mark",
		h + "1,2,3,4,5,6\n\"1,2,3,4,5,6\n": "p.csv:3: ",
	} {
		if _, err := Path.parse("p.csv", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}

func TestWrite(t *testing.T) {
	var b bytes.Buffer
	if err := Path.Write(&b, cleanRows); err != nil || b.String() != clean {
		t.Errorf("got %q, %v; want %q", b.String(), err, clean)
	}
}
