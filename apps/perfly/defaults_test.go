package main

import (
	"encoding/json"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// shot draws a small picture on a transparent background.
func shot(t *testing.T, line string) *image.NRGBA {
	t.Helper()
	perfly(t, 0, "render -o shot.png -size 96x96 -samples 1 -background none "+line)
	return readPNG(t, "shot.png")
}

// covered counts the pixels that are not background.
func covered(img *image.NRGBA) (n int) {
	for i := 3; i < len(img.Pix); i += 4 {
		if img.Pix[i] > 0 {
			n++
		}
	}
	return n
}

// floor returns a glTF file of one triangle that lies flat around the origin, with a light
// two units above it if one is given.
func floor(material, light string) string {
	node := ""
	if light != "" {
		node = `,{"translation":[0,2,0],"rotation":[-0.7071068,0,0,0.7071068],"extensions":{"KHR_lights_punctual":{"light":0}}}`
	}
	return `{"asset":{"version":"2.0"},"nodes":[{"mesh":0}` + node + `],"extensions":{"KHR_lights_punctual":{"lights":[` + light + `]}},
		"meshes":[{"primitives":[{"attributes":{"POSITION":0},"material":0}]}],"materials":[` + material + `],
		"accessors":[{"bufferView":0,"componentType":5120,"type":"VEC3","count":3}],"bufferViews":[{"buffer":0,"byteLength":9}],
		"buffers":[{"byteLength":9,"uri":"data:,%FF%00%01%01%00%01%00%00%FF"}]}`
}

func matte(grey float64) string {
	return fmt.Sprintf(`{"pbrMetallicRoughness":{"baseColorFactor":[%g,%[1]g,%[1]g,1],"metallicFactor":0}}`, grey)
}

const fromAbove = " -eye 0,-0.5,3 -at 0,0,0 "

func TestTheStudioDoesNotBurnWhite(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "m.gltf", floor(matte(0.9), ""))
	for _, eye := range []string{"0,-3,1", "0,-0.5,3", "2,2,2"} {
		if got := shot(t, "m.gltf -at 0,0,0 -eye "+eye).NRGBAAt(48, 48).R; got < 200 || got > 250 {
			t.Errorf("from %s a light grey floor is %d", eye, got)
		}
	}
}

func TestExposureFollowsTheLights(t *testing.T) {
	t.Chdir(t.TempDir())
	const unlit = `{"pbrMetallicRoughness":{"baseColorFactor":[0.5,0.5,0.5,1]},"extensions":{"KHR_materials_unlit":{}}}`
	const halfGrey = 188 // in sRGB
	for _, c := range []struct {
		material, light, flags string
		want                   uint8
	}{
		{matte(0.5), `"type":"directional","intensity":683`, "", halfGrey},
		{matte(0.5), `"type":"directional","intensity":100000`, "-exposure auto", halfGrey},
		{matte(0.5), `"type":"point","intensity":54351`, "", halfGrey},
		{matte(0.5), `"type":"spot","intensity":9000,"spot":{}`, "", halfGrey},
		{matte(0.5), `"type":"directional","intensity":0.01`, "-exposure auto", halfGrey},
		{unlit, `"type":"directional","intensity":683`, "", halfGrey},
		{matte(0.5), `"type":"directional","intensity":683`, "-exposure 0", 255},
		{matte(0.1), `"type":"directional","intensity":4.712`, "-ambient 0", 109}, // 0.1 × 1.5, which burns nothing
	} {
		write(t, "m.gltf", floor(c.material, "{"+c.light+"}"))
		if got := shot(t, "m.gltf"+fromAbove+c.flags).NRGBAAt(48, 48).R; math.Abs(float64(got)-float64(c.want)) > 6 {
			t.Errorf("%s %s: the floor is %d, want %d", c.light, c.flags, got, c.want)
		}
	}
}

func TestExposureIsMeasuredAtRest(t *testing.T) {
	t.Chdir(t.TempDir())
	// The clip takes the sun to a quarter of its strength in 127 seconds.
	write(t, "m.gltf", strings.NewReplacer(
		`"count":3}`, `"count":3},{"bufferView":1,"componentType":5121,"type":"SCALAR","count":2},
			{"bufferView":1,"byteOffset":2,"componentType":5121,"type":"SCALAR","count":2}`,
		`"byteLength":9}`, `"byteLength":9},{"buffer":1,"byteLength":4}`,
		`%FF"}]`, `%FF"},{"byteLength":4,"uri":"data:,%00%7F%C8%32"}],"animations":[{"samplers":[{"input":1,"output":2}],"channels":[{"sampler":0,
			"target":{"path":"pointer","extensions":{"KHR_animation_pointer":{"pointer":"/extensions/KHR_lights_punctual/lights/0/intensity"}}}}]}]`,
	).Replace(floor(matte(0.5), `{"type":"directional","intensity":200}`)))
	for seconds, want := range map[string]float64{"0": 188, "127": 99} { // 0.5 and 0.125 in sRGB
		if got := shot(t, "m.gltf -ambient 0 -time "+seconds+fromAbove).NRGBAAt(48, 48).R; math.Abs(float64(got)-want) > 6 {
			t.Errorf("after %s s the floor is %d, want %g", seconds, got, want)
		}
	}
}

func TestBothSidesLookAlike(t *testing.T) {
	t.Chdir(t.TempDir())
	const corners = "v -1 0 1\nv 1 0 1\nv 0 0 -1\nvn 0 1 0\n"
	write(t, "front.obj", corners+"f 1 2 3\n")
	write(t, "back.obj", corners+"f 3 2 1\n")
	write(t, "normals.obj", corners+"f 3//1 2//1 1//1\n")
	perfly(t, 0, "convert -o back.glb back.obj")
	front := shot(t, "front.obj")
	for _, name := range []string{"back.obj", "normals.obj", "back.glb"} {
		if n := differing(front, shot(t, name), 2); n > 0 || covered(front) < 500 {
			t.Errorf("%s differs from the front in %d pixels", name, n)
		}
	}
	if n := covered(shot(t, "back.obj -two-sided=false")); n > 0 {
		t.Errorf("%d pixels of a culled face are drawn", n)
	}
}

// cloud returns a PLY file of the points that a function gives.
func cloud(n int, point func(i int) (x, y, z float64)) string {
	var b strings.Builder
	fmt.Fprintf(&b, "ply\nformat ascii 1.0\nelement vertex %d\nproperty float x\nproperty float y\nproperty float z\nend_header\n", n)
	for i := range n {
		x, y, z := point(i)
		fmt.Fprintf(&b, "%g %g %g\n", x, y, z)
	}
	return b.String()
}

func TestPointsAreSizedByTheirSpacing(t *testing.T) {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(1, 2))
	write(t, "grid.ply", cloud(900, func(i int) (x, y, z float64) { return float64(i%30)/15 - 1, 0, float64(i/30)/15 - 1 }))
	write(t, "scan.ply", cloud(900, func(int) (x, y, z float64) { return 2*random.Float64() - 1, 0, 2*random.Float64() - 1 }))
	write(t, "few.ply", cloud(3, func(i int) (x, y, z float64) { return float64(i) / 4, 0, 0 }))
	write(t, "wire.ply", cloud(100, func(i int) (x, y, z float64) { return float64(i)/50 - 1, 0, 0 }))
	const near = " -eye 0,-1,0 -at 0,0,0"
	for _, c := range []struct {
		line        string
		least, most int
	}{
		{"grid.ply" + near, 96 * 96, 96 * 96},
		{"scan.ply" + near, 96 * 96 * 98 / 100, 96 * 96},
		{"grid.ply -point-size 2" + near, 4 * 12 * 12, 4 * 13 * 13},
		{"wire.ply" + near, 3 * 96, 4 * 96},
		{"few.ply", 3 * 9, 3 * 16},
	} {
		if n := covered(shot(t, c.line)); n < c.least || n > c.most {
			t.Errorf("%s covers %d pixels, want %d to %d", c.line, n, c.least, c.most)
		}
	}
}

func TestStraysDoNotSpoilTheFirstView(t *testing.T) {
	withCube(t)
	cube := string(read(t, "cube.obj"))
	write(t, "speck.obj", cube+"v 900 0 0\nv 901 0 0\nv 900 1 0\nf -3 -2 -1\n")
	write(t, "ground.obj", cube+"v -90 -1 90\nv 90 -1 90\nv 0 -1 -90\nf -3 -2 -1\n")
	alone := shot(t, "-shading unlit cube.obj")
	if n := differing(alone, shot(t, "-shading unlit speck.obj"), 0); n > 2 {
		t.Errorf("a far speck changes %d pixels", n)
	}
	if img := shot(t, "-shading unlit ground.obj"); img.NRGBAAt(0, 95).A > 0 || covered(img) < 200 {
		t.Error("a wide ground is not shown whole")
	}
}

// inFeet returns an OpenFlight file in feet, of one triangle that is 6 wide.
func inFeet() string {
	record := func(op, size byte, at int, body string) string {
		return (string([]byte{0, op, 0, size}) + strings.Repeat("\x00", at-4) + body + strings.Repeat("\x00", 80))[:size]
	}
	const six = "\x40\x18"
	header := record(1, 64, 14, "\x06\x68")
	return header[:62] + "\x04\x00" + record(67, 8, 4, "") + record(68, 40, 8, "") + record(68, 40, 8, six) + record(68, 40, 16, six) +
		record(10, 4, 4, "") + record(5, 80, 28, "\xff\xff\xff\xff") + record(10, 4, 4, "") +
		record(72, 16, 7, "\x08\x00\x00\x00\x30\x00\x00\x00\x58") + record(11, 4, 4, "") + record(11, 4, 4, "")
}

func TestConvertWritesMetresAndMetadata(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "m.flt", inFeet())
	perfly(t, 0, "convert -o m.glb m.flt")
	for name, want := range map[string]string{"m.flt": "6.0000 feet", "m.glb": "1.8288 metres"} {
		var d description
		if err := json.Unmarshal([]byte(perfly(t, 0, "info -json "+name)), &d); err != nil || fmt.Sprintf("%.4f %s", d.Max[0], d.Unit) != want {
			t.Errorf("%s is %g %s wide, want %s", name, d.Max[0], d.Unit, want)
		}
	}

	write(t, "a.gltf", `{"asset":{"version":"2.0","copyright":"CC0","extensions":{"KHR_xmp_json_ld":{"packet":0}}},
		"extensions":{"KHR_xmp_json_ld":{"packets":[{"@context":{},"dc:creator":{"@list":["one","two"]}}]}}}`)
	perfly(t, 0, "convert -o a.glb a.gltf")
	if text := perfly(t, 0, "info a.glb"); !strings.Contains(text, "asset: dc:creator one, two\n") || !strings.Contains(text, "CC0") {
		t.Errorf("info prints:\n%s", text)
	}
}
