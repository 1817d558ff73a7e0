package cluster_test

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// hills returns a square from -4 to 4 of 2n² triangles.
func hills(n int) pr.Geometry {
	var g pr.Geometry
	for i := range (n + 1) * (n + 1) {
		u, v := float64(i%(n+1))/float64(n), float64(i/(n+1))/float64(n)
		x, y := 8*u-4, 8*v-4
		g.Coords = append(g.Coords, mgl32.Vec3{float32(x), float32(y), float32(0.3 * math.Sin(2*x) * math.Cos(y))})
		g.Normals = append(g.Normals, mgl32.Vec3{float32(-0.6 * math.Cos(2*x) * math.Cos(y)), float32(0.3 * math.Sin(2*x) * math.Sin(y)), 1})
		g.UV[0] = append(g.UV[0], mgl32.Vec2{float32(u), float32(v)})
		if a, b := uint32(i), uint32(i+n+1); u < 1 && v < 1 {
			g.Indices = append(g.Indices, a, a+1, b+1, a, b+1, b)
		}
	}
	return g
}

// card returns an upright square that faces -Y.
func card() pr.Geometry {
	return pr.Geometry{
		Prim: pr.Quads, Coords: []mgl32.Vec3{{-0.7, 0, 0}, {0.7, 0, 0}, {0.7, 0, 1.4}, {-0.7, 0, 1.4}},
		UV: [2][]mgl32.Vec2{{{0, 1}, {1, 1}, {1, 0}, {0, 0}}},
	}
}

func chequer() *pr.Texture {
	img := image.NewNRGBA(image.Rect(0, 0, 32, 32))
	for i := range 32 * 32 {
		on := uint8((i%32/4 + i/32/4) % 2)
		img.SetNRGBA(i%32, i/32, color.NRGBA{200, 90 + 150*on, 60, 255 * on})
	}
	return must(pr.NewTexture(img, pr.Sampler{}))
}

func paint(c mgl32.Vec4, t *pr.Texture) *pr.Material {
	m := pr.DefaultMaterial()
	m.Color, m.Roughness, m.ColorMap.Texture = c, 0.5, t
	return &m
}

var white = mgl32.Vec4{1, 1, 1, 1}

func place(l *pr.DispList, g pr.Geometry, a pr.Appearance, x, y, z float64) {
	a.Cull = pr.CullNone
	m := mgl64.Translate3D(x, y, z)
	l.Add(pr.Item{GeoSet: must(pr.NewGeoSet(g, pr.NewGeoState(a))), Matrix: &m, ID: uint32(100 + len(l.Items()))})
}

func emptyScene() *pr.DispList {
	return &pr.DispList{View: pr.View{
		Camera:     pr.LookAt(mgl64.Vec3{2, -7, 4}, mgl64.Vec3{}, pr.Perspective(50, 1.5, 0.5, 30)),
		Background: mgl32.Vec4{0.1, 0.2, 0.3, 0.5}, Ambient: mgl32.Vec3{0.2, 0.2, 0.2},
		Lights: []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 3, Direction: mgl64.Vec3{1, 1, -1.5}, Shadows: true}},
	}}
}

// garden has a mesh that is cut up, cut-outs, glass that crosses, ties in depth, strips,
// lines and points.
func garden() *pr.DispList {
	l, texture := emptyScene(), chequer()
	place(l, hills(120), pr.Appearance{Material: paint(white, texture)}, 0, 0, 0)
	for i := range 6 {
		f, glass, leaning := float32(i)/5, card(), card()
		glass.Coords[0][1], glass.Coords[3][1], leaning.Coords[2][2] = 2*f-1, 2*f-1, 1.4+f
		place(l, glass, pr.Appearance{Material: paint(mgl32.Vec4{f, 1 - f, 0.5, 0.4}, nil), Alpha: pr.AlphaBlend}, float64(f), -2.5+0.1*float64(i), 0.2)
		place(l, leaning, pr.Appearance{Material: paint(white, texture), Alpha: pr.AlphaMask}, float64(i)-3, 1+0.3*float64(i), 0)
		tied := card() // the same triangles, in blobs that differ
		tied.Colors, tied.ColorBinding = []mgl32.Vec4{{f, 0, 1 - f, 1}}, pr.Overall
		place(l, tied, pr.Appearance{}, -2.5, -1.5, 0.3)
	}
	strips := pr.Geometry{Prim: pr.TriangleStrips, Lengths: []int{4, 4}, ColorBinding: pr.PerPrimitive, Colors: []mgl32.Vec4{{1, 0, 0, 1}, {0, 1, 0, 1}}}
	for i := range 8 {
		strips.Coords = append(strips.Coords, mgl32.Vec3{float32(i/2) / 2, 0, float32(i % 2)})
	}
	place(l, strips, pr.Appearance{}, 2, 0, 0.5)
	place(l, pr.Geometry{Prim: pr.LineStrips, Coords: strips.Coords}, pr.Appearance{LineWidth: 2}, 2, -1, 0.5)
	place(l, pr.Geometry{Prim: pr.Points, Coords: strips.Coords}, pr.Appearance{PointSize: 3}, 2, -2, 0.5)
	return l
}

// allOutputs includes any that package pr may gain.
const allOutputs = ^pr.Outputs(0)

func draw(t testing.TB, r pr.Renderer, l *pr.DispList) *pr.Frame {
	t.Helper()
	f := pr.NewFrame(300, 200, allOutputs)
	if _, err := l.Draw(r, f); err != nil {
		t.Fatal(err)
	}
	return f
}

// compare allows colours one step of rounding, and sensors none.
func compare(t testing.TB, got, want *pr.Frame) {
	t.Helper()
	wrong := 0
	for i, v := range want.Pix {
		if d := int(got.Pix[i]) - int(v); d*d > 1 {
			if wrong++; wrong == 1 {
				t.Errorf("pixel (%d, %d) is %v, want %v", i%want.Stride/4, i/want.Stride, got.Pix[i&^3:][:4], want.Pix[i&^3:][:4])
			}
		}
	}
	if wrong > 0 {
		t.Errorf("%d bytes are wrong", wrong)
	}
	for output := range (allOutputs &^ (pr.OutputNormals | pr.OutputRadiance)).All() {
		gotWords, _ := got.Words(output)
		wantWords, _ := want.Words(output)
		if !slices.Equal(gotWords, wantWords) {
			t.Error("there is a difference in", output.Names())
		}
	}
	if !slices.EqualFunc(got.Radiance, want.Radiance, func(a, b mgl32.Vec4) bool { return a.Sub(b).Len() < 0.01*(1+b.Len()) }) {
		t.Error("the radiances differ")
	}
	if !slices.EqualFunc(got.Normals, want.Normals, func(a, b mgl32.Vec3) bool { return a.Sub(b).Len() < 1e-4 }) {
		t.Error("the normals differ")
	}
}
