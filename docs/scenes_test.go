package docs_test

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestPicturesOfTheDemo(t *testing.T) {
	w := demo.New()
	defer w.Pager.Close()
	c := pf.NewChannel(w.Scene)
	c.LookAt(w.Start.From, w.Start.To)
	c.LODScale = 0.6
	w.Dress(c, demo.Weather{})
	check(t, "demo", render(t, mp.Config{Width: 1200, Height: 630, Pager: w.Pager}, c))
}

func TestPicturesOfTheTutorial(t *testing.T) {
	for _, code := range blocks(pages()["pfman-tutorial.md"], "pfman") {
		program := must(pfman.Compile(pfman.Source{Name: "tutorial", Text: code}))
		m := regexp.MustCompile(`(?m)^(surface|primitive|image) (\w+)`).FindStringSubmatch(code)
		var view *pf.Channel
		switch m[1] {
		case "surface":
			view = stand(geode(builder.Torus(0.85, 0.42, 64, 32), pr.Appearance{Shader: program.Shaders()[0]}))
		case "primitive":
			foot := map[string]float32{"frond": -0.95}[m[2]]
			view = stand(geode(pr.Geometry{Prim: pr.Procedural, Primitive: must(program.Primitive(m[2])), Coords: []mgl32.Vec3{{0, 0, foot}}}, paint(0.25, 0.6, 0.15, 0.35)))
		default:
			view = stand(geode(builder.Box(1.8, 1.8, 1.4), checked()))
			view.Image.Shader = program.Shaders()[0]
		}
		check(t, m[2], sheet(t, 280, 200, 1, view))
	}
}

// The sample pictures of "PixelFlow: The Realization", in one.
func TestPicturesOfTheChessboard(t *testing.T) {
	board, bumpy := paint(1, 1, 1, 0.5), paint(0.8, 0.3, 0.05, 0.35)
	board.Material.ColorMap.Texture = texture(256, 256, pr.Sampler{}, func(x, y int) color.Color {
		return [2]color.NRGBA{{225, 215, 190, 255}, {90, 60, 45, 255}}[(x/32+y/32)%2]
	})
	bumpy.Material.BumpMap = pr.Map{Strength: 1.5, Texture: texture(256, 128, pr.Sampler{}, func(x, y int) color.Color {
		return color.Gray{uint8(128 + 127*math.Sin(float64(x)*math.Pi/8)*math.Sin(float64(y)*math.Pi/8))}
	})}
	things := []pf.Node{geode(builder.Grid(9, 9, 1, 1), board), at(-2.3, -0.4, 0.7, geode(builder.Sphere(0.7, 64), bumpy))}
	for i, tint := range []mgl32.Vec4{{1, 0.1, 0.1, 0.6}, {0.1, 1, 0.2, 0.5}, {0.2, 0.3, 1, 0.6}} {
		glass := checked()
		glass.Material.Color, glass.Alpha, glass.Cull = tint, pr.AlphaBlend, pr.CullNone
		things = append(things, pf.NewSCS(mgl64.Translate3D(2.3, -0.6, 0.7).Mul4(pf.HPR(10+60*float64(i), 90, 0).Mat4()), geode(builder.Grid(1.7, 1.4, 1, 1), glass)))
	}

	// The ball looks its reflection up in a wide picture that is taken straight down from its centre.
	below := must(pr.NewTargetTexture(1024, 1024, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}))
	mirror := must(pfman.Compile(pfman.Source{Name: "mirror", Text: `surface mirror(texture below) {
		vec3 way = reflect(-px_rc_eye, px_material_normal);
		vec2 p = way.xy / (max(-way.z, 1e-3) * tan(radians(80)));
		vec4 seen = texture(below, 0.5 + vec2(0.5, -0.5) * p) * (max(abs(p.x), abs(p.y)) < 1);
		px_rc_co = mix(standard(0.9, 1, 0.12, px_material_normal, px_rc_eye, 0), 0.9 * seen.rgb, seen.a);
	}`}))
	ball := at(0, 0, 1.3, geode(builder.Sphere(1.1, 96), pr.Appearance{Shader: mirror.Shaders()[0], Params: []pr.Param{{Name: "below", Texture: below}}}))

	view := stand(append(things, ball)...)
	view.LookAt(mgl64.Vec3{0.8, -8, 3.6}, mgl64.Vec3{0, 0, 0.6})
	view.Lights, view.Environment.Intensity, view.FOV = nil, 0.25, 27
	for i, c := range []mgl32.Vec3{{1, 0.75, 0.6}, {0.7, 1, 0.7}, {0.6, 0.7, 1}} {
		from := pf.HPR(40+115*float64(i), 0, 0).Mul3x1(mgl64.Vec3{0, -5, 6})
		view.Lights = append(view.Lights, pr.Light{Kind: pr.SpotLight, Color: c, Intensity: 85, Position: from, Direction: from.Mul(-1), InnerCone: 25, OuterCone: 40, Shadows: true})
	}
	inside := *view
	inside.LookAt(mgl64.Vec3{0, 0, 1.3}, mgl64.Vec3{})
	inside.Target, inside.FOV, inside.Background, inside.ToneMap = below, 160, mgl32.Vec4{}, pr.NoToneMap
	check(t, "chessboard", render(t, mp.Config{Width: 880, Height: 420}, view, &inside))
}

// The chart is drawn from the first table of the page that shows it.
func TestPicturesOfSpeed(t *testing.T) {
	var svg strings.Builder
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" width="640" height="450" font-family="sans-serif" font-size="13">
<rect width="640" height="450" fill="white"/>
<text x="80" y="22">Frames a second: <tspan fill="#1a62c4" font-weight="bold">Reprise</tspan> and <tspan fill="#777" font-weight="bold">OpenSceneGraph on llvmpipe</tspan></text>
`)
	for i, row := range regexp.MustCompile(`(?m)^\| (\S+) \| ([\d.]+) \| (\d+) \|.*against`).FindAllStringSubmatch(pages()["performance.md"], -1) {
		fmt.Fprintf(&svg, "<text x=\"72\" y=\"%d\" text-anchor=\"end\">%s</text>\n", 60+45*i, row[1])
		for k, fill := range []string{"#1a62c4", "#999"} {
			width, y := 4*must(strconv.ParseFloat(row[3-k], 64)), 40+45*i+17*k
			fmt.Fprintf(&svg, "<rect x=\"80\" y=\"%d\" width=\"%.0f\" height=\"16\" fill=\"%s\"/><text x=\"%.0f\" y=\"%d\">%s</text>\n", y, width, fill, width+86, y+13, row[3-k])
		}
	}
	if svg.WriteString("</svg>\n"); *update {
		must(0, os.WriteFile("pictures/speed.svg", []byte(svg.String()), 0o644))
	}
	if string(must(os.ReadFile("pictures/speed.svg"))) != svg.String() {
		t.Error("the chart differs from the table; redraw it with -update")
	}
}
