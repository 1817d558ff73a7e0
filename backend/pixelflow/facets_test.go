package pixelflow

import (
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A mesh with no normals keeps one for each triangle. Some programs read nothing else, and those
// with vertex colours do.
func TestFlatMeshesShowTheNormalsOfTheirTriangles(t *testing.T) {
	flat := ball(24)
	flat.Normals = nil
	painted := flat
	for _, p := range flat.Coords {
		painted.Colors = append(painted.Colors, mgl32.Vec4{p[0]/2 + 0.5, 0.5, 0.5, 1})
	}
	for _, tier := range tiers() {
		s := deepStage(t, 64, 48, mgl64.Vec3{0, -5, 0}, mgl64.Vec3{})
		s.View.Ambient = mgl32.Vec3{1, 1, 1}
		s.outputs = pr.OutputNormals | pr.OutputSurfaces
		// Between them, the two show normals from both halves of the sphere. One is mirrored.
		left := mgl64.Translate3D(-1, 0, 0).Mul4(mgl64.HomogRotate3DX(1)).Mul4(mgl64.Scale3D(1, 0.5, 2))
		right := mgl64.Translate3D(1, 0, 0).Mul4(mgl64.HomogRotate3DX(-2)).Mul4(mgl64.Scale3D(-1, 1, 1))
		s.Add(pr.Item{GeoSet: s.geoSet(flat, matte()), Matrix: &left})
		s.Add(pr.Item{GeoSet: s.geoSet(painted, matte()), Matrix: &right})
		f := s.draw(Config{SIMD: tier})

		seen := 0
		for i, surface := range f.Surfaces {
			if surface.Item == 0 {
				continue
			}
			seen++
			item := s.Items()[surface.Item-1]
			var corners [3]mgl64.Vec3
			for k, v := range item.GeoSet.Elements().Indices[3*surface.Element:][:3] {
				p := flat.Coords[v]
				corners[k] = mgl64.TransformCoordinate(mgl64.Vec3{float64(p[0]), float64(p[1]), float64(p[2])}, *item.Matrix)
			}
			want := corners[1].Sub(corners[0]).Cross(corners[2].Sub(corners[0])).Mul(item.Matrix.Det()).Normalize()
			got := mgl64.Vec3{float64(f.Normals[i][0]), float64(f.Normals[i][1]), float64(f.Normals[i][2])}
			if got.Sub(want).Len() > 3e-4 {
				t.Fatalf("%s: pixel %d has the normal %v, want %v", tier, i, got, want)
			}
		}
		if seen < 400 {
			t.Errorf("%s: only %d pixels show the meshes", tier, seen)
		}

		// A mesh that has smooth normals keeps no list, and looks the same when it is shaded flat.
		withNormals := painted
		withNormals.Normals = ball(24).Normals
		s.Items()[1].GeoSet = s.geoSet(withNormals, pr.Appearance{Material: matte().Material, Shading: pr.ShadeFlat})
		if n := differing(f, s.draw(Config{SIMD: tier}), 1); n > 0 {
			t.Errorf("%s: %d pixels differ from those of flat shading", tier, n)
		}
	}
}

func TestNormalsThatAreNotTheTrianglesOwnAreKept(t *testing.T) {
	for _, given := range []mgl32.Vec3{{0, -2, 0}, {0, -1, 0.001}, {0, 0, 1}, {0, 1, 0}} {
		s := flatStage(t, 4, 4)
		s.outputs = pr.OutputNormals
		const layers = 40 // which are enough for a list of facets
		card := pr.Geometry{Prim: pr.Quads, Coords: slices.Repeat(rectangle(0, 0, 4, 4, 1).Coords, layers)}
		card.Normals = slices.Repeat([]mgl32.Vec3{given}, len(card.Coords))
		s.add(card, matte())
		if got := s.draw(Config{}).Normals[5]; got.Sub(given.Normalize()).Len() > 1e-5 {
			t.Errorf("the normal %v shows as %v", given, got)
		}
	}
}
