package pixelflow

import (
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// A stage is a display list with the size of its picture.
type stage struct {
	pr.DispList
	t       testing.TB
	size    image.Point
	outputs pr.Outputs
	stats   pr.DrawStats
}

// flatStage returns a stage on which world (x, y, z) is pixel (x, -z), with y the
// distance from the eye, over black.
func flatStage(t testing.TB, width, height int) *stage {
	s := &stage{t: t, size: image.Pt(width, height)}
	s.View.Background = mgl32.Vec4{0, 0, 0, 1}
	s.View.Camera = pr.Camera{Axes: mgl64.Ident3(), Frustum: pr.Frustum{Right: float64(width), Bottom: -float64(height), Far: 1000, Ortho: true}}
	return s
}

// deepStage returns a stage seen in perspective, over black.
func deepStage(t testing.TB, width, height int, eye, at mgl64.Vec3) *stage {
	s := flatStage(t, width, height)
	s.View.Camera = pr.LookAt(eye, at, pr.Perspective(60, float64(width)/float64(height), 0.1, 1000))
	return s
}

func (s *stage) geoSet(g pr.Geometry, a pr.Appearance) *pr.GeoSet {
	s.t.Helper()
	set, err := pr.NewGeoSet(g, pr.NewGeoState(a))
	if err != nil {
		s.t.Fatal(err)
	}
	return set
}

func (s *stage) add(g pr.Geometry, a pr.Appearance) {
	s.t.Helper()
	s.Add(pr.Item{GeoSet: s.geoSet(g, a), ID: uint32(len(s.Items()) + 1)})
}

func (s *stage) draw(c Config) *pr.Frame {
	s.t.Helper()
	return s.drawWith(mustNew(s.t, c))
}

// drawWith draws the stage. If REPRISE_PICTURES names a folder, the picture is
// saved there under the test's name.
func (s *stage) drawWith(r *Renderer) *pr.Frame {
	s.t.Helper()
	f := pr.NewFrame(s.size.X, s.size.Y, s.outputs)
	var err error
	if s.stats, err = s.Draw(r, f); err != nil {
		s.t.Fatal(err)
	}
	if dir := os.Getenv("REPRISE_PICTURES"); dir != "" {
		out, err := os.Create(filepath.Join(dir, filepath.Base(s.t.Name())+".png"))
		if err == nil {
			defer out.Close()
			err = png.Encode(out, f.NRGBA)
		}
		if err != nil {
			s.t.Fatal(err)
		}
	}
	return f
}

func mustNew(t testing.TB, c Config) *Renderer {
	t.Helper()
	r, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// tiers returns the vector tiers that this processor has.
func tiers() (names []string) {
	for _, t := range []vir.Tier{vir.None, vir.NEON, vir.AVX2, vir.AVX512} {
		if t.Supported() {
			names = append(names, t.String())
		}
	}
	return names
}

// rectangle returns the pixels from (x0, y0) to (x1, y1) of a flat stage, facing
// the eye at a distance, with a texture upright across them.
func rectangle(x0, y0, x1, y1, distance float32) pr.Geometry {
	return pr.Geometry{
		Prim:   pr.Quads,
		Coords: []mgl32.Vec3{{x0, distance, -y0}, {x0, distance, -y1}, {x1, distance, -y1}, {x1, distance, -y0}},
		UV:     [2][]mgl32.Vec2{{{0, 0}, {0, 1}, {1, 1}, {1, 0}}},
	}
}

// unlit returns a plain colour, which is blended if it is not opaque.
func unlit(r, g, b, a float32) pr.Appearance {
	look := pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{r, g, b, a}}}
	if a < 1 {
		look.Alpha = pr.AlphaBlend
	}
	return look
}

func makeTexture(t testing.TB, width, height int, s pr.Sampler, texel func(x, y int) color.NRGBA) *pr.Texture {
	t.Helper()
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		img.SetNRGBA(i%width, i/width, texel(i%width, i/width))
	}
	tex, err := pr.NewTexture(img, s)
	if err != nil {
		t.Fatal(err)
	}
	return tex
}

// expect checks that a pixel is within one step of a linear colour.
func expect(t testing.TB, f *pr.Frame, x, y int, r, g, b float64) {
	t.Helper()
	got := f.NRGBAAt(x, y)
	want := mgl64.Vec3{srgb.Encode(min(r, 1)), srgb.Encode(min(g, 1)), srgb.Encode(min(b, 1))}.Mul(255)
	for i, v := range []uint8{got.R, got.G, got.B} {
		if math.Abs(float64(v)-want[i]) > 1 {
			t.Errorf("pixel (%d, %d) is %v, want %.1f", x, y, got, want)
			return
		}
	}
}

// differing counts the pixels in which two frames are more than slack apart.
func differing(a, b *pr.Frame, slack int) (n int) {
	for p := 0; p < len(a.Pix); p += 4 {
		for i := p; i < p+4; i++ {
			if d := int(a.Pix[i]) - int(b.Pix[i]); d > slack || d < -slack {
				n++
				break
			}
		}
	}
	return n
}

// ball returns a unit sphere of 2*n*n triangles, with normals and coordinates.
func ball(n int) (g pr.Geometry) {
	for j := range n + 1 {
		for i := range n + 1 {
			u, v := float32(i)/float32(n), float32(j)/float32(n)
			p := mgl32.SphericalToCartesian(1, v*math.Pi, u*2*math.Pi)
			g.Coords, g.Normals, g.UV[0] = append(g.Coords, p), append(g.Normals, p), append(g.UV[0], mgl32.Vec2{u, v})
			if at, row := uint32(j*(n+1)+i), uint32(n+1); i < n && j < n {
				g.Indices = append(g.Indices, at, at+row, at+1, at+1, at+row, at+row+1)
			}
		}
	}
	return g
}

// clutter returns a random scene with a little of everything: lit, textured,
// cut-out, blended, faded and coplanar surfaces, lines and points, some of them
// across the near plane.
func clutter(t testing.TB, seed uint64) *stage {
	rng := rand.New(rand.NewPCG(seed, 1))
	s := deepStage(t, 150, 100, mgl64.Vec3{0, -5, 1}, mgl64.Vec3{})
	s.outputs = pr.OutputDepth | pr.OutputIDs | pr.OutputNormals
	s.View.Ambient = mgl32.Vec3{0.2, 0.2, 0.2}
	s.View.Lights = []pr.Light{
		{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: mgl64.Vec3{1, 1, -2}, Shadows: seed == 1 || seed == 5, Range: 20},
		{Kind: pr.PointLight, Color: mgl32.Vec3{1, 0.5, 0}, Intensity: 9, Position: mgl64.Vec3{-2, -3, 1}, Range: 5},
	}
	checks := makeTexture(t, 24, 20, pr.Sampler{}, func(x, y int) color.NRGBA {
		return color.NRGBA{uint8(10 * x), uint8(12 * y), 200, uint8(255 * ((x/3 + y/3) % 2))}
	})
	for i := range 24 {
		look := pr.Appearance{
			Material: &pr.Material{Color: mgl32.Vec4{rng.Float32(), rng.Float32(), rng.Float32(), 0.6}, Roughness: 0.3 + rng.Float32()/2},
			Alpha:    pr.AlphaMode(max(rng.IntN(7)-2, 1)), Cull: pr.CullFace(rng.IntN(4)), Style: pr.DrawStyle(max(rng.IntN(12)-8, 1)),
		}
		if i%2 == 0 {
			look.Material.ColorMap.Texture = checks
		}
		size := 0.2 + rng.Float64()
		m := mgl64.Translate3D(rng.NormFloat64()*2, rng.NormFloat64()*2.5, rng.NormFloat64()).
			Mul4(mgl64.HomogRotate3DX(rng.Float64())).Mul4(mgl64.Scale3D(size*float64(rng.IntN(2)*2-1), size, size))
		it := pr.Item{GeoSet: s.geoSet(ball(4+rng.IntN(24)), look), Matrix: &m, ID: uint32(i + 1), Fade: pr.Fade{Below: uint8(i % 5 / 4 * 100)}}
		s.Add(it)
		if i%4 == 0 {
			it.State, it.ID = pr.NewGeoState(unlit(1, 1, 0, float32(1+i%8/4)/2)), it.ID+100
			s.Add(it)
		}
	}
	return s
}
