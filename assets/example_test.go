package assets_test

import (
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pr"
)

// A wall of the library's brick.
func ExampleShader() {
	brick, err := assets.Shader("brick")
	if err != nil {
		log.Fatal(err)
	}
	wall, err := pr.NewGeoSet(builder.Box(4, 0.2, 2), pr.NewGeoState(pr.Appearance{Shader: brick}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(brick.Kind(), wall.State().Appearance().Shader.Name())
	// Output: surface brick
}

// A true sphere, which is round however near it is seen.
func ExamplePrimitive() {
	sphere, err := assets.Primitive("sphere")
	if err != nil {
		log.Fatal(err)
	}
	ball, err := pr.NewGeoSet(pr.Geometry{
		Prim: pr.Procedural, Primitive: sphere,
		Coords: []mgl32.Vec3{{0, 0, 5}},
		Params: []pr.Param{{Name: "radius", Value: []float32{2}}},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", ball.Bound(pr.Stamp{}).Max)
	// Output: [2.0 2.0 7.0]
}
