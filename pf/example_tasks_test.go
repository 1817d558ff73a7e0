package pf_test

import (
	"fmt"
	"image"
	"log"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// One of two clones is selected. Both keep the materials that they share.
func ExampleNode_accent() {
	model := pf.NewDCS(leaf())
	selected, other := pf.Clone(model), pf.Clone(model)
	selected.SetAccent(pr.Accent{Glow: mgl32.Vec3{0.2, 0.1, 0}, Outline: mgl32.Vec4{1, 0.6, 0, 1}})
	other.SetAccent(pr.Accent{Tint: mgl32.Vec4{0.5, 0.5, 1, 1}, Fade: 0.6})

	selected.SetAccent(pr.Accent{}) // as it was
	fmt.Println(other.Accent().Fade)
	// Output: 0.6
}

func ExampleCopy() {
	car := pf.NewDCS(named("body", leaf()), named("door", leaf()))
	wreck := pf.Copy(car)
	if door, ok := pf.Find[pf.Node](wreck, "door"); ok {
		door.SetMask(pf.Cull, 0)
	}
	for _, root := range []pf.Node{car, wreck} {
		parts := 0
		for range pf.GeoSets(root) {
			parts++
		}
		fmt.Println(parts)
	}
	// Output:
	// 2
	// 1
}

func ExampleWorldMatrix() {
	muzzle := pf.NewSCS(mgl64.Translate3D(0, 3, 0))
	turret := pf.NewDCS(muzzle)
	scene := pf.NewScene(pf.NewSCS(mgl64.Translate3D(10, 5, 2), turret))
	turret.SetRot(90, 0, 0)

	m, err := pf.WorldMatrix(scene, muzzle)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", m.Col(3).Vec3())
	// Output: [7 5 2]
}

// A chase camera, and a rear-view mirror in the top of the picture.
func ExampleChannel_follow() {
	car := pf.NewDCS(leaf())
	scene := pf.NewScene(car)

	chase := pf.NewChannel(scene)
	chase.Follow, chase.FollowMode = car, pf.FollowHeading
	chase.LookAt(mgl64.Vec3{0, -10, 4}, mgl64.Vec3{}) // in the car's coordinates

	mirror := pf.NewChannel(scene)
	mirror.Follow, mirror.Mirror = car, true
	mirror.Area = pf.Area{Left: 0.35, Right: 0.65, Bottom: 0.15}
	mirror.SetView(mgl64.Vec3{0, 0, 1.5}, 180, 0, 0)

	car.SetTrans(100, 0, 0)
	fmt.Printf("%.1f %.1f\n", chase.FinalCamera().Eye, mirror.FinalCamera().Eye)
	// Output: [100.0 -10.0 4.0] [100.0 0.0 1.5]
}

func ExampleChannel_Project() {
	c := pf.NewChannel(pf.NewScene())
	c.Size, c.FOV = image.Pt(200, 100), 90 // a pipe sets the size
	x, y, depth, inView := c.Project(mgl64.Vec3{5, 10, 2})
	fmt.Printf("(%.0f, %.0f) %v, and back: %.0f\n", x, y, inView, c.Unproject(x, y, depth))
	// Output: (125, 40) true, and back: [5 10 2]
}

// The HUD's scene is in pixels, from the bottom left corner.
func ExampleNewHUD() {
	readouts := pf.NewSketch(2)
	hud := pf.NewHUD(readouts) // add it to the pipe after the main channel
	hud.Size = image.Pt(640, 480)

	// In each frame:
	readouts.Clear()
	readouts.Label(mgl64.Vec3{20, 0, 30}, "88 km/h", pf.LabelStyle{Size: 24})

	x, y, _, _ := hud.Project(mgl64.Vec3{20, 0, 30})
	fmt.Printf("%.0f from the left, %.0f from the top\n", x, y)
	// Output: 20 from the left, 450 from the top
}

func ExampleSketch() {
	robot, debug := pf.NewDCS(leaf()), pf.NewSketch(0)
	scene := pf.NewScene(robot, debug)
	yellow := mgl32.Vec4{1, 1, 0, 1}

	// In each frame:
	debug.Clear()
	box, _ := pf.WorldBox(scene, robot)
	place, _ := pf.WorldMatrix(scene, robot)
	debug.Box(box, yellow)
	debug.Axes(place, 0.5)
	debug.Line(box.Center(), mgl64.Vec3{0, 8, 0}, yellow)
	debug.Label(box.Max, "robot 1", pf.LabelStyle{Color: yellow})

	drawn, _ := pf.WorldBox(scene, debug)
	fmt.Println(drawn.Max)
	// Output: [1 8 1]
}

func ExampleStream() {
	trail, err := pf.NewStream(pr.LineStrips, pr.NewGeoState(pr.Appearance{LineWidth: 3}))
	if err != nil {
		log.Fatal(err)
	}
	var path []mgl32.Vec3
	for frame := range 5 {
		path = append(path, mgl32.Vec3{float32(frame), 0, 0})
		if err := trail.Set(pf.Vertices{Coords: path}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(trail.Len(), trail.Bound().Radius)
	// Output: 5 2
}

func ExampleEmitter() {
	smoke := pf.Smoke()
	smoke.Wind = mgl64.Vec3{2, 0, 0}
	chimney, err := pf.NewEmitter(smoke)
	if err != nil {
		log.Fatal(err)
	}
	scene := pf.NewScene(pf.NewSCS(mgl64.Translate3D(0, 0, 12), chimney))

	scene.App(0, 0) // a pipe does this
	fmt.Println(chimney.Len())
	chimney.SetRate(0)
	scene.App(1, 10)
	fmt.Println(chimney.Len())
	// Output:
	// 35
	// 0
}
