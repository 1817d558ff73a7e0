package robot_test

import (
	"fmt"
	"log"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/robot"
)

func Example() {
	arm, err := robot.New("arm",
		[]robot.Link{{Name: "base"}, {Name: "boom"}, {Name: "hand"}},
		[]robot.Joint{
			{Name: "swing", Kind: robot.Continuous, Parent: "base", Child: "boom", Axis: mgl64.Vec3{0, 0, 1}},
			{Name: "reach", Kind: robot.Prismatic, Parent: "boom", Child: "hand", Lower: 0, Upper: 2},
		})
	if err != nil {
		log.Fatal(err)
	}
	if err := arm.SetValues([]float64{math.Pi / 6, 2}); err != nil {
		log.Fatal(err)
	}
	hand, _ := arm.LinkMatrix("hand")
	fmt.Printf("%.2f\n", hand.Col(3).Vec3())
	// Output: [1.73 1.00 0.00]
}
