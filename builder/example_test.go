package builder_test

import (
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func ExampleBuilder() {
	var floor []builder.Vertex
	for _, p := range []mgl64.Vec3{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}} {
		floor = append(floor, builder.Vertex{Position: p})
	}
	var b builder.Builder
	b.Polygon(floor...)

	set := b.GeoSets()[0]
	fmt.Println(set.Elements().Len(), "triangles facing", set.Geometry().Normals[0])
	// Output: 4 triangles facing [0 0 1]
}

// Shapes that share a state become one GeoSet.
func ExampleBuilder_Add() {
	b := builder.Builder{Part: "colonnade"}
	for i := range 10 {
		if err := b.Add(builder.Cylinder(0.3, 4, 16), mgl64.Translate3D(2*float64(i), 0, 0)); err != nil {
			log.Fatal(err)
		}
	}
	for set := range pf.GeoSets(b.Node()) {
		fmt.Println(set.Elements().Len(), "triangles")
	}
	// Output: 640 triangles
}

func ExampleBreakUp() {
	ground, err := pr.NewGeoSet(builder.Grid(100, 100, 64, 64), nil)
	if err != nil {
		log.Fatal(err)
	}
	for set := range pf.GeoSets(builder.BreakUp(2048, ground)) {
		fmt.Println(set.Bound(pr.Stamp{}).Center())
	}
	// Output:
	// [-25 -25 0]
	// [25 -25 0]
	// [-25 25 0]
	// [25 25 0]
}

func ExampleChain() {
	ball, err := pr.NewGeoSet(builder.Sphere(1, 64), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, level := range builder.Chain(1, ball).Children() {
		fmt.Print(level.(*pf.Geode).GeoSets()[0].Elements().Len(), " ")
	}
	// Output: 3968 1322 440 146 48
}
