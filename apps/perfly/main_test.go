package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/internal/promise"
)

var update = flag.Bool("update", false, "redraw the manual's picture of the window, and record new flags")

// Tests, and -cluster local, run the test program again as perfly itself.
const asPerfly = "PERFLY_TEST_CHILD"

func TestMain(m *testing.M) {
	if os.Getenv(asPerfly) != "" {
		main()
	}
	os.Setenv(asPerfly, "1")
	os.Exit(m.Run())
}

// perfly runs a command line that must end with the given status. It returns standard output
// if that is 0, and otherwise standard error.
func perfly(t *testing.T, status int, line string, more ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if got := run(t.Context(), append(strings.Fields(line), more...), &stdout, &stderr); got != status {
		t.Fatalf("%s: status %d, want %d\n%s", line, got, status, &stderr)
	}
	if status != 0 {
		return stderr.String()
	}
	return stdout.String()
}

func read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func readPNG(t *testing.T, name string) *image.NRGBA {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(read(t, name)))
	if err != nil {
		t.Fatal(err)
	}
	out := image.NewNRGBA(img.Bounds())
	draw.Draw(out, out.Rect, img, image.Point{}, draw.Src)
	return out
}

// differing counts the pixels of a that are more than slack from b's.
func differing(a, b *image.NRGBA, slack uint8) (n int) {
	apart := func(p, q uint8) bool { return max(p, q)-min(p, q) > slack }
	for y := a.Rect.Min.Y; y < a.Rect.Max.Y; y++ {
		for x := a.Rect.Min.X; x < a.Rect.Max.X; x++ {
			if p, q := a.NRGBAAt(x, y), b.NRGBAAt(x, y); apart(p.R, q.R) || apart(p.G, q.G) || apart(p.B, q.B) {
				n++
			}
		}
	}
	return n
}

// withCube moves to a new folder that holds cube.obj: a red cube of side 2 about the origin.
func withCube(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "cube.mtl", "newmtl red\nKd 1 0 0\n")
	write(t, "cube.obj", `mtllib cube.mtl
o cube
usemtl red
v -1 -1 -1
v 1 -1 -1
v -1 1 -1
v 1 1 -1
v -1 -1 1
v 1 -1 1
v -1 1 1
v 1 1 1
f 1 3 4 2
f 5 6 8 7
f 1 2 6 5
f 3 7 8 4
f 1 5 7 3
f 2 4 8 6
`)
}

// From here the cube's front is 4 away, and fills the middle half of the picture.
const headOn = " cube.obj -size 40x40 -eye 0,-5,0 -at 0,0,0 -ortho 4 "

var red = color.NRGBA{255, 0, 0, 255}

func TestRenderWritesPictureAndSensors(t *testing.T) {
	withCube(t)
	perfly(t, 0, "render"+headOn+"-shading unlit -background none -o a.png -depth d.npy -ids i.npy -normals n.npy -id-names names.csv")
	img := readPNG(t, "a.png")
	if img.NRGBAAt(10, 10) != red || img.NRGBAAt(29, 29) != red || img.NRGBAAt(9, 10).A != 0 || img.NRGBAAt(29, 30).A != 0 {
		t.Error("the cube is not the square from (10, 10) to (30, 30)")
	}
	word := func(name string, words, i int) uint32 {
		data := read(t, name)
		return binary.LittleEndian.Uint32(data[len(data)-4*(words-i):])
	}
	const middle = 20*40 + 20
	depth, normalY := math.Float32frombits(word("d.npy", 1600, middle)), math.Float32frombits(word("n.npy", 4800, 3*middle+1))
	if math.Abs(float64(depth)-4) > 1e-5 || math.Abs(float64(normalY)+1) > 1e-5 || !math.IsInf(float64(math.Float32frombits(word("d.npy", 1600, 0))), 1) {
		t.Errorf("the front has depth %v and a normal whose Y is %v", depth, normalY)
	}
	if word("i.npy", 1600, middle) == 0 || word("i.npy", 1600, 0) != 0 || !bytes.Contains(read(t, "names.csv"), []byte("cube")) {
		t.Errorf("the IDs are wrong; their names are\n%s", read(t, "names.csv"))
	}
}

func TestModesAndEditsKeepThePicture(t *testing.T) {
	withCube(t)
	const render = "render -size 64x48 -lighting sun cube.obj -o "
	perfly(t, 0, render+"want.png")
	for _, flags := range []string{"-mp APPCULLDRAW -threads 1", "-mp APP_CULLoDRAW -renderers 3", "-simd none", "-flatten -breakup 16 -auto-lod"} {
		perfly(t, 0, render+"got.png "+flags)
		checkWithinRounding(t, "got.png", "want.png")
	}
	perfly(t, 0, "render"+headOn+"-shading unlit -pn 4 -o round.png")
	if readPNG(t, "round.png").NRGBAAt(8, 20) != red {
		t.Error("with -pn, the cube does not bulge")
	}
}

func TestInfoBenchAndIsect(t *testing.T) {
	withCube(t)
	write(t, "path.csv", "eye_x,eye_y,eye_z,at_x,at_y,at_z\n0,-5,0,0,0,0\n5,0,0,0,0,0\n")
	write(t, "s.csv", "from_x,from_y,from_z,to_x,to_y,to_z\n0.5,0,4,0.5,0,-4\n3,0,4,3,0,-4\n")
	var got struct {
		Triangles, Frames, Hits int
		Min, Max                [3]float64
		FPS                     float64
	}
	for _, line := range []string{"info", "bench -size 32x32 -path path.csv", "isect -segments s.csv -o hits.csv -surfaces"} {
		if err := json.Unmarshal([]byte(perfly(t, 0, line+" cube.obj -json")), &got); err != nil {
			t.Fatal(err)
		}
	}
	if got.Triangles != 12 || got.Min != [3]float64{-1, -1, -1} || got.Max != [3]float64{1, 1, 1} || got.Frames != 2 || got.FPS <= 0 || got.Hits != 1 {
		t.Errorf("got %+v", got)
	}
	if rows := strings.Split(string(read(t, "hits.csv")), "\n"); !strings.HasPrefix(rows[1], "0,3,0.5,0,1,") || rows[2] != "1,,,,,,,," {
		t.Errorf("the hits are %q", rows)
	}
	perfly(t, 0, "isect -segments s.csv -o hits.csv cube.obj")
	if got := string(read(t, "hits.csv")); got != "segment,distance,x,y,z\n0,3,0.5,0,1\n1,,,,\n" {
		t.Errorf("the hits are %q", got)
	}
	perfly(t, 0, "render -size 8x8 -path path.csv -o f%02d.png cube.obj")
	if names, _ := filepath.Glob("f*.png"); !slices.Equal(names, []string{"f00.png", "f01.png"}) {
		t.Errorf("the frames are %q", names)
	}
}

func TestShaderFlags(t *testing.T) {
	withCube(t)
	write(t, "s.pfman", "surface s(Color c = 1, texture t) { px_rc_co = c * texture(t, 0.5).rgb; }\nimage swap() { px_rc_co = px_rc_co.gbr; }")
	perfly(t, 0, "render"+headOn+"-shading unlit -o red.png")
	perfly(t, 0, "render"+headOn+"-shader s.pfman -param c=1,1,0 -param t=red.png -o a.png")
	if got := readPNG(t, "a.png").NRGBAAt(20, 20); got != (color.NRGBA{0, 0, 255, 255}) {
		t.Errorf("the cube is %v, want blue", got)
	}
	perfly(t, 0, "render"+headOn+"-shader toon -param bands=2 -o a.png")
}

func TestABlankPictureIsExplained(t *testing.T) {
	withCube(t)
	write(t, "back.obj", "v 0 0 0\nv 0 1 0\nv 1 0 0\nf 1 2 3\n")
	write(t, "empty.gltf", `{"asset":{"version":"2.0"}}`)
	for line, want := range map[string]string{"back.obj -two-sided=false": "-two-sided", "empty.gltf": "nothing to draw", "back.obj": "", "cube.obj -shading unlit": ""} {
		var stderr bytes.Buffer
		status := run(t.Context(), strings.Fields("render -size 16x16 -o out.png "+line), io.Discard, &stderr)
		if got := stderr.String(); status != 0 || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got status %d and %q, want %q", line, status, got, want)
		}
	}
}

func TestMistakesGetOneLine(t *testing.T) {
	withCube(t)
	perfly(t, 0, "convert -o cube.glb cube.obj")
	write(t, "cut.glb", string(read(t, "cube.glb")[:300]))
	write(t, "bad.obj", "v 0 0 0\nv 1 0 0\nf 1 2 9\n")
	for _, c := range []struct {
		status     int
		line, want string
	}{
		{1, "cut.glb", "cut.glb"}, {1, "bad.obj", "bad.obj:3: "}, {1, "none.stl", "none.stl"}, {1, "cube.obj -camera 1", "has no cameras"},
		{1, "cube.obj -shader none.pfman", "none.pfman"}, {2, "-samlpes 4", "-samples"}, {2, "-mp APP_CULL_DRWA", "did you mean APP_CULL_DRAW"},
		{2, "-size 0x5", "width and height"}, {2, "-param k=1", "needs -shader"}, {2, "-shader toon -param band=1", `"bands"`},
		{2, "-shader toon -param color=1,2", "1,1,1"},
	} {
		got := perfly(t, c.status, "render -o out.png "+c.line)
		if !strings.Contains(got, c.want) || c.status == 1 && strings.Count(got, "\n") != 1 {
			t.Errorf("%s: got %q, want %q", c.line, got, c.want)
		}
	}
	if names, _ := filepath.Glob("*out*"); names != nil {
		t.Errorf("failures left %q", names)
	}
}

// The record has each command's flags, each word that they take, and each field of JSON.
func TestAPI(t *testing.T) {
	record, err := filepath.Abs("../../docs/api/perfly.txt")
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, c := range commands {
		for _, m := range regexp.MustCompile(`(?m)^  (-\S+) ?(\S*\|\S*)?`).FindAllStringSubmatch(perfly(t, 0, c.Name+" -h"), -1) {
			for word := range strings.SplitSeq(m[2], "|") {
				if word == "STOPS" || word == "PIXELS" { // a number, where a word will do too
					word = ""
				}
				lines = append(lines, strings.Join(strings.Fields(fmt.Sprintln("perfly", c.Name, m[1], word)), " "))
			}
		}
	}
	withCube(t)
	write(t, "s.csv", "from_x,from_y,from_z,to_x,to_y,to_z\n0,0,4,0,0,0\n")
	for name, flags := range map[string]string{"info": "-tree", "bench": "-size 8x8 -frames 1", "isect": "-segments s.csv -o h.csv"} {
		for _, m := range regexp.MustCompile(`"(\w+)":`).FindAllStringSubmatch(perfly(t, 0, name+" -json cube.obj "+flags), -1) {
			lines = append(lines, "perfly "+name+" prints "+m[1])
		}
	}
	promise.Keep(t, record, lines, *update)
}

func TestTheManualListsEveryFlag(t *testing.T) {
	manual := string(read(t, "../../docs/perfly.md")) + string(read(t, "../../docs/cluster.md")) + string(read(t, "../../docs/browser.md"))
	for _, c := range commands {
		var f cli.Flags
		c.Setup(&f)
		for _, name := range f.Names() {
			if !strings.Contains(manual, "`-"+name+"`") && !strings.Contains(manual, "`-"+name+" ") {
				t.Errorf("perfly %s has -%s, but the manual does not", c.Name, name)
			}
		}
		if help := perfly(t, 0, c.Name+" -h"); !strings.Contains(help, "Examples") {
			t.Errorf("the help of %q has no examples", c.Name)
		}
	}
}
