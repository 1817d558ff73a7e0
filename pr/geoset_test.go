package pr

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
)

func TestElements(t *testing.T) {
	for _, c := range []struct {
		name           string
		g              Geometry
		indices, prims []uint32
	}{
		{"indexed triangles", Geometry{Indices: []uint32{5, 4, 3}}, []uint32{5, 4, 3}, []uint32{0}},
		{"strips", Geometry{Prim: TriangleStrips, Lengths: []int{4, 1, 3}}, []uint32{0, 1, 2, 2, 1, 3, 5, 6, 7}, []uint32{0, 0, 2}},
		{"fan", Geometry{Prim: TriangleFans, Indices: []uint32{7, 0, 1, 2}}, []uint32{7, 0, 1, 7, 1, 2}, []uint32{0, 0}},
		{"quads", Geometry{Prim: Quads}, []uint32{0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7}, []uint32{0, 0, 1, 1}},
		{"line strips", Geometry{Prim: LineStrips, Indices: []uint32{0, 1, 2, 3, 4}, Lengths: []int{3, 2}}, []uint32{0, 1, 1, 2, 3, 4}, []uint32{0, 0, 1}},
		{"points", Geometry{Prim: Points, Indices: []uint32{3, 1}}, []uint32{3, 1}, []uint32{0, 1}},
	} {
		c.g.Coords = make([]mgl32.Vec3, 8)
		g, err := NewGeoSet(c.g, nil)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		e := g.Elements()
		var prims []uint32
		for i := range e.Len() {
			prims = append(prims, uint32(e.Prim(i)))
		}
		if !slices.Equal(e.Indices, c.indices) || !slices.Equal(prims, c.prims) {
			t.Errorf("%s: indices %v of primitives %v, want %v of %v", c.name, e.Indices, prims, c.indices, c.prims)
		}
	}
}

func TestBadGeometry(t *testing.T) {
	three := make([]mgl32.Vec3, 3)
	for want, g := range map[string]Geometry{
		"uses vertex 3, but there are only 3": {Coords: three, Indices: []uint32{0, 1, 3}},
		"primitives of 4":                     {Coords: three, Prim: Quads},
		"add up to 2":                         {Coords: three, Prim: LineStrips, Lengths: []int{2}},
		"3 normals are given, but 1":          {Coords: three, Normals: three, NormalBinding: PerPrimitive},
		"vertex 1 is not finite":              {Coords: []mgl32.Vec3{{}, {float32(math.NaN())}, {}}},
		"both fixed and live":                 {Coords: three, Live: LiveArrays{Coords: NewFlux(three)}},
		`attribute "heat"`:                    {Coords: three, Attribs: []Attrib{{Name: "heat", Size: 2, Values: make([]float32, 3)}}},
	} {
		if _, err := NewGeoSet(g, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestGeoSetKeepsItsOwnArraysAndBoundsThoseInUse(t *testing.T) {
	coords := []mgl32.Vec3{{1, 2, 3}, {-1, 0, 4}, {99, 99, 99}}
	g, err := NewGeoSet(Geometry{Prim: Lines, Coords: coords, Indices: []uint32{0, 1}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	coords[0] = mgl32.Vec3{}
	want := Box{mgl64.Vec3{-1, 0, 3}, mgl64.Vec3{1, 2, 4}}
	if got := g.Bound(Stamp{}); got != want || g.Geometry().Coords[0] != (mgl32.Vec3{1, 2, 3}) {
		t.Errorf("bound %v and first vertex %v; want %v and the original", got, g.Geometry().Coords[0], want)
	}
}

func TestTextureKeepsColourUnderTransparentTexels(t *testing.T) {
	paletted := image.NewPaletted(image.Rect(3, 3, 4, 4), color.Palette{color.NRGBA{10, 20, 30, 0}})
	deep := image.NewNRGBA64(image.Rect(0, 0, 1, 1))
	deep.SetNRGBA64(0, 0, color.NRGBA64{10 * 257, 20 * 257, 30 * 257, 0})
	for _, img := range []image.Image{paletted, deep} {
		tex, err := NewTexture(img, Sampler{})
		if err != nil || !slices.Equal(tex.Pix(Stamp{}), []uint8{10, 20, 30, 0}) {
			t.Errorf("%T gave %v, %v", img, tex.Pix(Stamp{}), err)
		}
	}
}
