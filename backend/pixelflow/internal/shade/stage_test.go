package shade_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

// These tests draw a few pixels through the renderer, and read them as unclamped floats.

type vec = mgl64.Vec3

// A stage is a view of the plane z = 0, through one pixel.
type stage struct {
	pr.DispList
	t      testing.TB
	config pixelflow.Config
}

func newStage(t testing.TB, toEye vec) *stage {
	s := &stage{t: t}
	s.View.Background = mgl32.Vec4{0, 0, 0, 1}
	s.lookFrom(toEye)
	return s
}

func (s *stage) lookFrom(toEye vec) {
	s.View.Camera = pr.LookAt(toEye.Normalize().Mul(10), vec{}, pr.Perspective(1, 1, 0.1, 100))
}

// sheet returns a level square at height z. It faces up, with u along +X and v along -Y, so
// that its tangent space is the world's.
func sheet(z float32) pr.Geometry {
	return pr.Geometry{
		Prim:   pr.Quads,
		Coords: []mgl32.Vec3{{-40, -40, z}, {40, -40, z}, {40, 40, z}, {-40, 40, z}},
		UV:     [2][]mgl32.Vec2{{{0, 1}, {1, 1}, {1, 0}, {0, 0}}},
	}
}

func (s *stage) add(g pr.Geometry, a pr.Appearance) {
	s.t.Helper()
	s.Add(pr.Item{GeoSet: must(pr.NewGeoSet(g, pr.NewGeoState(a)))})
}

func (s *stage) frame(width, height int) *pr.Frame {
	s.t.Helper()
	f := pr.NewFrame(width, height, pr.OutputRadiance)
	if _, err := s.Draw(must(pixelflow.New(s.config)), f); err != nil {
		s.t.Fatal(err)
	}
	return f
}

// radiance returns the light that reaches the eye from the origin.
func (s *stage) radiance() vec {
	s.t.Helper()
	return widen(s.frame(1, 1).Radiance[0].Vec3())
}

func sun(toLight vec) pr.Light {
	return pr.Light{Color: mgl32.Vec3{1, 1, 1}, Intensity: 1, Direction: toLight.Mul(-1)}
}

// texel returns a map of one colour.
func texel(r, g, b, a uint8) pr.Map {
	img := image.NewNRGBA(image.Rect(0, 0, 1, 1))
	img.SetNRGBA(0, 0, color.NRGBA{r, g, b, a})
	return pr.Map{Texture: must(pr.NewTexture(img, pr.Sampler{}))}
}

func surface(text string) pr.Shader {
	return must(pfman.Compile(pfman.Source{Name: "test.pfman", Text: text})).Shaders()[0]
}

// panorama returns the light of a function of direction.
func panorama(light func(vec) vec) *pr.Panorama {
	const width, height = 128, 64
	pix := make([]mgl32.Vec3, width*height)
	for i := range pix {
		sin, cos := math.Sincos(math.Pi * (float64(i/width) + 0.5) / height)
		round := 2 * math.Pi * ((float64(i%width)+0.5)/width - 0.5)
		c := light(vec{sin * math.Sin(round), sin * math.Cos(round), cos})
		pix[i] = mgl32.Vec3{float32(c[0]), float32(c[1]), float32(c[2])}
	}
	return must(pr.NewPanorama(width, height, pix))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func widen(v mgl32.Vec3) vec { return vec{float64(v[0]), float64(v[1]), float64(v[2])} }

// near reports whether each colour is within a share of the brightest that is wanted.
func near(got, want vec, share float64) bool {
	slack := share*brightest(want) + 1e-5
	return math.Abs(got[0]-want[0]) <= slack && math.Abs(got[1]-want[1]) <= slack && math.Abs(got[2]-want[2]) <= slack
}
