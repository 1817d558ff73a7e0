package docs_test

import (
	"image"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// checkedFloor returns a grey floor for a unit ball to stand on.
func checkedFloor() pf.Node {
	checks := image.NewGray(image.Rect(0, 0, 2, 2))
	checks.Pix = []uint8{110, 200, 200, 110}
	look := paint(1, 1, 1, 0.9)
	look.Material.ColorMap.Texture = must(pr.NewTexture(checks, pr.Sampler{Mag: pr.Nearest}))
	return geode(pr.Geometry{
		Prim:   pr.Quads,
		Coords: []mgl32.Vec3{{-12, -12, -1}, {12, -12, -1}, {12, 12, -1}, {-12, 12, -1}},
		UV:     [2][]mgl32.Vec2{{{0, 0}, {16, 0}, {16, 16}, {0, 16}}},
	}, look)
}

func TestPicturesOfMaterials(t *testing.T) {
	white := mgl32.Vec4{1, 1, 1, 1}
	var views []*pf.Channel
	for _, m := range []pr.Material{
		{Color: mgl32.Vec4{0.5, 0.02, 0.02, 1}, Metallic: 0.8, Roughness: 0.5, Clearcoat: 1},
		{Color: mgl32.Vec4{0.04, 0.03, 0.2, 1}, Roughness: 1, Sheen: mgl32.Vec3{0.6, 0.6, 1}, SheenRoughness: 0.45},
		{Color: mgl32.Vec4{0.01, 0.01, 0.01, 1}, Roughness: 0.15, Iridescence: 1, IridescenceIOR: 2.2, IridescenceThickness: 300},
		{Color: mgl32.Vec4{0.95, 0.64, 0.54, 1}, Metallic: 1, Roughness: 0.2, Anisotropy: 0.7},
		{Color: mgl32.Vec4{0.5, 0.8, 1, 1}, Transmission: 1},
		{Color: white, Transmission: 1, Thickness: 0.7, Dispersion: 1},
		{Color: white, Transmission: 1, Thickness: 0.7, AttenuationColor: mgl32.Vec3{0.9, 0.5, 0.1}, AttenuationDistance: 0.7},
		{Color: white, Transmission: 1, Thickness: 0.7, Roughness: 0.35},
	} {
		look := pr.Appearance{Material: &m}
		if m.Transmission > 0 && m.Thickness == 0 {
			look.Cull = pr.CullNone
		}
		shape := builder.Sphere(1, 48)
		if m.Thickness > 0 {
			shape = builder.Torus(0.8, 0.35, 64, 32)
		}
		set := must(builder.AddTangents(must(pr.NewGeoSet(shape, pr.NewGeoState(look)))))
		view := stand(checkedFloor(), pf.NewGeode(set))
		view.LookAt(mgl64.Vec3{2, -4, 3}, mgl64.Vec3{0.1, 0, -0.1})
		views = append(views, view)
	}
	check(t, "materials", sheet(t, 220, 200, 4, views...))
}
