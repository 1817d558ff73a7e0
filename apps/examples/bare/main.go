// Bare draws a triangle with package pr and a renderer alone, and writes it to bare.png.
package main

import (
	"image/png"
	"log"
	"os"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pr"
)

func main() {
	triangle := must(pr.NewGeoSet(pr.Geometry{
		Coords: []mgl32.Vec3{{-1, 0, -0.8}, {1, 0, -0.8}, {0, 0, 0.9}},
		Colors: []mgl32.Vec4{{1, 0, 0, 1}, {0, 1, 0, 1}, {0, 0, 1, 1}},
	}, pr.NewGeoState(pr.Appearance{Shading: pr.ShadeUnlit})))

	var list pr.DispList
	list.View.Camera = pr.LookAt(mgl64.Vec3{0, -2.5, 0}, mgl64.Vec3{}, pr.Perspective(45, 1, 0.1, 10))
	list.Add(pr.Item{GeoSet: triangle})

	frame := pr.NewFrame(500, 500, 0)
	must(list.Draw(must(pixelflow.New(pixelflow.Config{Samples: 8})), frame))
	out := must(os.Create("bare.png"))
	must(0, png.Encode(out, frame.NRGBA))
	must(0, out.Close())
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
