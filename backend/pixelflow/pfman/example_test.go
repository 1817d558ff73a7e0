package pfman_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

func Example() {
	program, err := pfman.Compile(pfman.Source{Name: "halves.pfman", Text: `
		surface halves(Color left = 1) { px_rc_co = px_object_position.x < 0 ? left : 0; }`})
	if err != nil {
		log.Fatal(err)
	}
	wall, err := pr.NewGeoSet(
		pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-1, 0, -1}, {1, 0, -1}, {1, 0, 1}, {-1, 0, 1}}},
		pr.NewGeoState(pr.Appearance{Shader: program.Shaders()[0], Params: []pr.Param{{Name: "left", Value: []float32{0, 1, 0}}}}))
	if err != nil {
		log.Fatal(err)
	}
	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		log.Fatal(err)
	}

	var list pr.DispList
	list.View.Camera = pr.LookAt(mgl64.Vec3{0, -1, 0}, mgl64.Vec3{}, pr.Perspective(60, 1, 0.1, 10))
	list.Add(pr.Item{GeoSet: wall})
	frame := pr.NewFrame(2, 2, 0)
	if _, err := list.Draw(renderer, frame); err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.At(0, 0), frame.At(1, 0))
	// Output: {0 255 0 255} {0 0 0 255}
}

func ExampleLoadFS() {
	files := fstest.MapFS{
		"glow.pfman":       {Data: []byte("#include \"lib/colors.pfman\"\r\nsurface glow() { px_rc_co = ambre; }")},
		"lib/colors.pfman": {Data: []byte("const Color amber = {1, 0.5, 0};")},
	}
	_, err := pfman.LoadFS(files, "glow.pfman")
	fmt.Println(err)
	// Output:
	// glow.pfman:2:29: ambre is not declared
	// surface glow() { px_rc_co = ambre; }
	//                             ^
}
