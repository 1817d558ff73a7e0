package urdf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/loaders/urdf"
)

func ExampleDecode() {
	const door = `<robot name="door">
		<link name="frame"/>
		<link name="leaf"><visual><geometry><box size="0.9 0.04 2"/></geometry></visual></link>
		<joint name="hinge" type="revolute">
			<parent link="frame"/><child link="leaf"/><axis xyz="0 0 1"/><limit lower="0" upper="1.6"/>
		</joint>
	</robot>`
	model, err := urdf.Decode(source.New(context.Background(), "door.urdf", []byte(door), source.Options{}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", model.Robot.DOFs())
	// Output: [{Name:hinge Angular:true Lower:0 Upper:1.6}]
}
