package docs_test

import (
	"bytes"
	"flag"
	"image"
	"image/draw"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var update = flag.Bool("update", false, "redraw the manual's pictures, and record what is new in the API")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var studio = assets.Studio()

func geode(g pr.Geometry, a pr.Appearance) *pf.Geode {
	return pf.NewGeode(must(pr.NewGeoSet(g, pr.NewGeoState(a))))
}

func at(x, y, z float64, nodes ...pf.Node) pf.Node {
	return pf.NewSCS(mgl64.Translate3D(x, y, z), nodes...)
}

func paint(r, g, b, roughness float32) pr.Appearance {
	return pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{r, g, b, 1}, Roughness: roughness}}
}

// stand returns a well-lit view of things that are about two units across, at the origin.
func stand(nodes ...pf.Node) *pf.Channel {
	c := pf.NewChannel(pf.NewScene(nodes...))
	c.LookAt(mgl64.Vec3{2.2, -4, 2}, mgl64.Vec3{})
	c.FOV, c.Background, c.ToneMap = 32, mgl32.Vec4{0.045, 0.052, 0.068, 1}, pr.NeutralToneMap
	c.Environment = pr.Environment{Panorama: studio, Intensity: 0.5}
	c.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: mgl64.Vec3{0.5, 0.6, -0.8}, Shadows: true}}
	return c
}

func render(t *testing.T, c mp.Config, views ...*pf.Channel) *image.NRGBA {
	return must(mp.Render(t.Context(), must(pixelflow.New(pixelflow.Config{Samples: 8, Anisotropy: 8, ShadowSize: 2048})), c, views...)).NRGBA
}

// sheet draws views side by side, in rows of that many.
func sheet(t *testing.T, width, height, columns int, views ...*pf.Channel) *image.NRGBA {
	t.Helper()
	all := image.NewNRGBA(image.Rect(0, 0, width*columns, height*((len(views)+columns-1)/columns)))
	for i, c := range views {
		one := render(t, mp.Config{Width: width, Height: height}, c)
		draw.Draw(all, one.Rect.Add(image.Pt(i%columns*width, i/columns*height)), one, image.Point{}, draw.Src)
	}
	return all
}

// check compares a picture with the manual's, allowing for another processor's rounding.
func check(t *testing.T, name string, got *image.NRGBA) {
	t.Helper()
	path := filepath.Join("pictures", name+".png")
	if *update {
		var out bytes.Buffer
		must(0, (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&out, got))
		must(0, os.WriteFile(path, out.Bytes(), 0o644))
	}
	stored := must(png.Decode(bytes.NewReader(must(os.ReadFile(path)))))
	want := image.NewNRGBA(stored.Bounds())
	draw.Draw(want, want.Rect, stored, image.Point{}, draw.Src)
	if want.Rect != got.Rect {
		t.Fatalf("%s is %v, but is now drawn %v", path, want.Rect, got.Rect)
	}
	far := 0
	for i, v := range got.Pix {
		if math.Abs(float64(v)-float64(want.Pix[i])) > 12 {
			far++
		}
	}
	if far > len(got.Pix)/500 {
		t.Errorf("%d values of %s have changed; look, and redraw it with -update", far, path)
	}
}
