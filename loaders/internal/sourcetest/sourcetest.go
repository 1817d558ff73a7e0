// Package sourcetest helps to test the readers of formats on files in memory.
package sourcetest

import (
	"image"
	"image/color"
	"image/png"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Files holds the contents of files by name.
type Files map[string]string

// Must loads a file that should give neither an error nor a warning.
func (d Decoder) Must(t testing.TB, files Files, name string) pf.Node {
	t.Helper()
	root, warnings, err := d.Load(files, name)
	if err != nil || len(warnings) > 0 {
		t.Fatalf("error %v, warnings %q", err, warnings)
	}
	return root
}

// Fails checks that each file gives an error which holds the words it maps to.
func (d Decoder) Fails(t *testing.T, name string, cases map[string]string) {
	t.Helper()
	for data, want := range cases {
		if _, _, err := d.Load(Files{name: data}, name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: error is %v, want %q", data, err, want)
		}
	}
}

// Survives loads a model with one file replaced by data, and reports whether that
// gave an error or a warning. An error must be one line that names a file.
func (d Decoder) Survives(t *testing.T, files Files, name, replaced string, data []byte) (complained bool) {
	t.Helper()
	files = maps.Clone(files)
	files[replaced] = string(data)
	root, warnings, err := d.Load(files, name)
	if err == nil {
		root.Bound()
		return len(warnings) > 0
	}
	names := func(file string) bool { return strings.Contains(err.Error(), file) }
	if strings.Contains(err.Error(), "\n") || !slices.ContainsFunc(slices.Collect(maps.Keys(files)), names) {
		t.Fatalf("%d bytes gave the error %q", len(data), err)
	}
	return true
}

// Cut loads a model with one file cut at every byte, and returns the lengths that
// gave neither an error nor a warning.
func (d Decoder) Cut(t *testing.T, files Files, name, cut string) (silent []int) {
	t.Helper()
	for n := range len(files[cut]) {
		if !d.Survives(t, files, name, cut, []byte(files[cut][:n])) {
			silent = append(silent, n)
		}
	}
	return silent
}

// A Corner is a vertex of a triangle, line or point, in the world.
type Corner struct {
	Position mgl64.Vec3
	Normal   mgl32.Vec3
	Color    mgl32.Vec4
	UV       mgl32.Vec2
}

// Corners lists the corners of all that root draws, in order.
func Corners(root pf.Node) []Corner {
	var all []Corner
	for set, m := range pf.GeoSets(root) {
		g := set.Geometry()
		for _, i := range set.Elements().Indices {
			p := g.Coords[i]
			c := Corner{Position: mgl64.TransformCoordinate(mgl64.Vec3{float64(p[0]), float64(p[1]), float64(p[2])}, m)}
			if g.Normals != nil {
				c.Normal = g.Normals[i]
			}
			if g.Colors != nil {
				c.Color = g.Colors[i]
			}
			if g.UV[0] != nil {
				c.UV = g.UV[0][i]
			}
			all = append(all, c)
		}
	}
	return all
}

// Positions lists the positions of [Corners].
func Positions(root pf.Node) []mgl64.Vec3 {
	var all []mgl64.Vec3
	for _, c := range Corners(root) {
		all = append(all, c.Position)
	}
	return all
}

// Near reports whether two lists of points agree to a ten-thousandth.
func Near(a, b []mgl64.Vec3) bool {
	return slices.EqualFunc(a, b, func(p, q mgl64.Vec3) bool { return p.Sub(q).Len() < 1e-4 })
}

// Looks lists the appearance of each GeoSet that root draws.
func Looks(root pf.Node) []pr.Appearance {
	var all []pr.Appearance
	for set := range pf.GeoSets(root) {
		all = append(all, set.State().Appearance())
	}
	return all
}

// PNG returns an image file of one row of pixels.
func PNG(pixels ...color.NRGBA) string {
	img := image.NewNRGBA(image.Rect(0, 0, len(pixels), 1))
	for x, c := range pixels {
		img.SetNRGBA(x, 0, c)
	}
	var b strings.Builder
	if err := png.Encode(&b, img); err != nil {
		panic(err)
	}
	return b.String()
}
