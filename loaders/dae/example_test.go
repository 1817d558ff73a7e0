package dae_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise3d/reprise/loaders/dae"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

func ExampleDecode() {
	const tile = `<COLLADA>
		<library_geometries><geometry id="square"><mesh>
			<source id="corners"><float_array>0 0 0  1 0 0  1 1 0  0 1 0</float_array></source>
			<vertices><input semantic="POSITION" source="#corners"/></vertices>
			<trifans><input semantic="VERTEX" offset="0"/><p>0 1 2 3</p></trifans>
		</mesh></geometry></library_geometries>
		<library_visual_scenes><visual_scene>
			<node name="tile"><instance_geometry url="#square"/></node>
		</visual_scene></library_visual_scenes>
	</COLLADA>`
	model, err := dae.Decode(source.New(context.Background(), "tile.dae", []byte(tile), source.Options{}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(pf.Outline(model.Root))
	// Output:
	// Group
	//   Group "tile"
	//     Geode "square", 2 triangles
}
