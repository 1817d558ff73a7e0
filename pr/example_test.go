package pr_test

import (
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pr"
)

// A red triangle, drawn with no scene graph.
func Example() {
	red := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{1, 0, 0, 1}}})
	triangle, err := pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{-1, 0, -1}, {1, 0, -1}, {0, 0, 1}}}, red)
	if err != nil {
		log.Fatal(err)
	}
	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		log.Fatal(err)
	}

	var list pr.DispList
	list.View.Camera = pr.LookAt(mgl64.Vec3{0, -3, 0}, mgl64.Vec3{}, pr.Perspective(60, 1, 0.1, 10))
	list.Add(pr.Item{GeoSet: triangle})
	frame := pr.NewFrame(64, 64, pr.OutputDepth)
	if _, err := list.Draw(renderer, frame); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at depth %.1f\n", frame.NRGBAAt(32, 32), frame.Depth[32*64+32])
	// Output: {255 0 0 255} at depth 3.0
}

func ExampleFlux() {
	level := pr.NewFlux([]float32{1})
	var timeline pr.Timeline
	timeline.Track(level)

	drawing := timeline.Publish()
	defer drawing.Release()
	level.Update(func(v []float32) { v[0] = 2 })

	fmt.Println("DRAW sees", level.At(drawing), "while APP sees", level.At(pr.Stamp{}))
	// Output: DRAW sees [1] while APP sees [2]
}
