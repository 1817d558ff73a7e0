package pixelflow_test

import (
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pr"
)

// Three renderers share an antialiased picture.
func ExampleNew() {
	renderer, err := pixelflow.New(pixelflow.Config{Samples: 4, Renderers: 3})
	if err != nil {
		log.Fatal(err)
	}
	triangle, err := pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{-1, 0, -1}, {1, 0, -1}, {0, 0, 1}}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	var list pr.DispList
	list.View.Camera = pr.LookAt(mgl64.Vec3{0, -3, 0}, mgl64.Vec3{}, pr.Perspective(60, 1, 0.1, 10))
	list.View.Ambient = mgl32.Vec3{1, 1, 1}
	list.Add(pr.Item{GeoSet: triangle})

	frame := pr.NewFrame(64, 64, 0)
	if _, err := list.Draw(renderer, frame); err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.NRGBAAt(32, 32), renderer.Stats().BytesComposited, "bytes composited")
	// Output: {255 255 255 255} 262144 bytes composited
}
