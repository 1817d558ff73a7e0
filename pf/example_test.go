package pf_test

import (
	"fmt"
	"image"
	"log"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"golang.org/x/image/font/gofont/goregular"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// square returns a square two units wide that faces -Y, in one flat colour.
func square(r, g, b float32) *pr.GeoSet {
	set, err := pr.NewGeoSet(
		pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-1, 0, -1}, {1, 0, -1}, {1, 0, 1}, {-1, 0, 1}}},
		pr.NewGeoState(pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{r, g, b, 1}}}))
	if err != nil {
		log.Fatal(err)
	}
	return set
}

// seen names the colour in the middle of n, seen from eye.
func seen(n pf.Node, eye mgl64.Vec3) string {
	c := pf.NewChannel(pf.NewScene(n))
	defer c.Scene.RemoveChild(n)
	c.Size = image.Pt(9, 9)
	c.LODScale = 9.0 / 1024 // ranges as in a picture 1024 pixels high
	c.LookAt(eye, mgl64.Vec3{})
	switch p := render(newRenderer(), c).NRGBAAt(4, 4); {
	case p.R > 0:
		return "red"
	case p.G > 0:
		return "green"
	}
	return "nothing"
}

var south = mgl64.Vec3{0, -10, 0}

// This draws one frame by hand. Package mp does the same in a loop, with the
// stages overlapped.
func Example() {
	spin := pf.NewDCS(pf.NewGeode(square(1, 0, 0)))
	spin.SetRot(30, 0, 0)
	scene := pf.NewScene(spin)

	channel := pf.NewChannel(scene)
	channel.Size = image.Pt(64, 48)
	channel.Frame(scene.Bound())

	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		log.Fatal(err)
	}
	frame := pr.NewFrame(64, 48, 0)
	var pass pf.Pass
	scene.App(0, 0)
	if err := pass.Capture(channel); err != nil {
		log.Fatal(err)
	}
	defer pass.Release()
	pass.Cull(false)
	if _, err := pass.Draw(renderer, frame); err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.At(32, 24))
	// Output: {255 0 0 255}
}

func ExampleSCS() {
	sign := pf.NewGeode(square(1, 0, 0))
	street := pf.NewGroup(pf.NewSCS(mgl64.Translate3D(-5, 0, 0), sign), pf.NewSCS(mgl64.Translate3D(5, 0, 0), sign))
	street.SetName("street")
	fmt.Print(pf.Outline(street))
	// Output:
	// Group "street"
	//   SCS
	//     Geode, 2 triangles
	//   SCS
	//     Geode, 2 triangles (shared)
}

func ExampleDCS() {
	arm := pf.NewDCS(pf.NewSCS(mgl64.Translate3D(0, 3, 0), pf.NewGeode(square(1, 0, 0))))
	arm.SetRot(0, 90, 0)
	arm.SetTrans(1, 0, 0)
	fmt.Printf("%.1f\n", arm.Bound().Center)
	// Output: [1.0 0.0 3.0]
}

func ExampleSwitch() {
	signal := pf.NewSwitch(pf.NewGeode(square(1, 0, 0)), pf.NewGeode(square(0, 1, 0)))
	for _, value := range []int{0, 1, pf.SwitchOff} {
		signal.Select(value)
		fmt.Println(seen(signal, south))
	}
	// Output:
	// red
	// green
	// nothing
}

func ExampleSequence() {
	beacon := pf.NewSequence(pf.NewGeode(square(1, 0, 0)), pf.NewGeode(square(0, 1, 0)))
	beacon.SetTimes(2, 1)
	beacon.SetRepeats(-1)
	scene := pf.NewScene(beacon)
	for second := range 6 {
		scene.App(uint64(second), float64(second))
		fmt.Print(beacon.Current())
	}
	// Output: 001001
}

func ExampleLOD() {
	house := pf.NewLOD(pf.NewGeode(square(1, 0, 0)), pf.NewGeode(square(0, 1, 0)))
	if err := house.SetRanges(0, 5, 15); err != nil {
		log.Fatal(err)
	}
	fmt.Println(seen(house, south.Mul(0.3)), seen(house, south), seen(house, south.Mul(2)))
	// Output: red green nothing
}

func ExampleBillboard() {
	tree := pf.NewBillboard(pf.Axial, square(0, 1, 0))
	fmt.Println(seen(tree, south), seen(tree, mgl64.Vec3{7, 7, 2}))
	// Output: green green
}

func ExampleLayer() {
	grass, marking := pf.NewGeode(square(0, 1, 0)), pf.NewGeode(square(1, 0, 0))
	fmt.Println(seen(pf.NewLayer(grass, marking), mgl64.Vec3{3, -4, 2}))
	// Output: red
}

func ExampleLightPoint() {
	threshold, err := pf.NewLightPoint(
		pr.LightPointState{MinPixels: 3, Lobes: pr.TwoWay, BackColor: mgl32.Vec3{1, 0, 0}},
		pf.Lamp{Color: mgl32.Vec4{0, 1, 0, 1}, Direction: mgl32.Vec3{0, -1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(seen(threshold, south), seen(threshold, south.Mul(-1)))
	// Output: green red
}

func ExampleLightSource() {
	car := pf.NewDCS(pf.NewLightSource(pr.Light{
		Kind: pr.SpotLight, Color: mgl32.Vec3{1, 1, 1}, Intensity: 500, Direction: mgl64.Vec3{0, 1, 0}, OuterCone: 20,
	}))
	car.SetTrans(0, -10, 0)
	road := pf.NewGroup(car, pf.NewGeode(square(0, 0, 0).WithState(nil)))
	fmt.Println(seen(road, south) != "nothing")
	car.SetRot(90, 0, 0)
	fmt.Println(seen(road, south) != "nothing")
	// Output:
	// true
	// false
}

func ExamplePartition() {
	post, field := pf.NewGeode(square(1, 0, 0)), pf.NewPartition()
	for i := range 10_000 {
		if err := field.AddChild(pf.NewSCS(mgl64.Translate3D(float64(i*37%100*4), float64(i/100*4), 0), post)); err != nil {
			log.Fatal(err)
		}
	}
	snap := pf.NewScene(field).Snapshot()
	defer snap.Release()
	fmt.Println(snap.Distance(pr.Segment{From: mgl64.Vec3{200, 201, 0}, To: mgl64.Vec3{200, 217, 0}}, pf.Query{}))
	// Output: 3 true
}

func ExampleMorph() {
	flag := pf.NewMorph()
	coords, err := pf.MorphArray(flag,
		pf.MorphSource[mgl32.Vec3]{Values: []mgl32.Vec3{{0, 0, 0}, {4, 0, 1}, {0, 0, 2}}},
		pf.MorphSource[mgl32.Vec3]{Values: []mgl32.Vec3{{0, 2, 0}}, Indices: []uint32{1}})
	if err != nil {
		log.Fatal(err)
	}
	cloth, err := pr.NewGeoSet(pr.Geometry{Live: pr.LiveArrays{Coords: coords}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := flag.AddChild(pf.NewGeode(cloth)); err != nil {
		log.Fatal(err)
	}
	flag.SetWeights(1, 0.5)
	fmt.Println(flag.Bound().Center)
	// Output: [2 0.5 1]
}

func ExampleText() {
	font, err := pf.ParseFont(goregular.TTF)
	if err != nil {
		log.Fatal(err)
	}
	sign, err := pf.NewText(font, "EXIT", pf.TextStyle{Size: 10, Depth: 2, Justify: pf.JustifyCenter})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", sign.GeoSets()[0].Bound(pr.Stamp{}).Size())
	// Output: [22 2 7]
}

func ExampleEarthSky() {
	channel := pf.NewChannel(pf.NewScene())
	channel.Size = image.Pt(32, 32)
	for _, hour := range []float64{12, 18} {
		channel.EarthSky = &pf.EarthSky{Hour: hour}
		horizon := render(newRenderer(), channel).NRGBAAt(16, 15)
		fmt.Println(hour, "reddened:", horizon.R > horizon.B)
	}
	// Output:
	// 12 reddened: false
	// 18 reddened: true
}

func ExampleCallbacks() {
	rotor := pf.NewDCS(pf.NewGeode(square(1, 0, 0)))
	rotor.SetCallbacks(pf.App, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result {
		rotor.SetRot(90*t.Seconds, 0, 0)
		return pf.Continue
	}})
	pf.NewScene(rotor).App(1, 2)
	fmt.Println(seen(rotor, south), seen(rotor, south.Mul(-1)))
	// Output: nothing red
}

func ExampleWalk() {
	wheel := pf.NewDCS(pf.NewGeode(square(1, 0, 0)))
	wheel.SetName("wheel")
	car := pf.NewGroup(pf.NewSCS(mgl64.Translate3D(-1, 2, 0), wheel), pf.NewSCS(mgl64.Translate3D(1, 2, 0), wheel))
	for v := range pf.Walk(car) {
		if v.Node.Name() == "wheel" {
			fmt.Println(v.Matrix.Col(3).Vec3())
			v.Prune()
		}
	}
	// Output:
	// [-1 2 0]
	// [1 2 0]
}

func ExampleClone() {
	door := pf.NewDCS(pf.NewGeode(square(1, 0, 0)))
	door.SetName("door")
	first := pf.NewGroup(door)
	second := pf.Clone(first)
	if door, ok := pf.Find[*pf.DCS](second, "door"); ok {
		door.SetTrans(3, 0, 0)
	}
	fmt.Println(seen(first, south), seen(second, south))
	// Output: red nothing
}

func ExampleFlatten() {
	scene := pf.NewScene(pf.NewSCS(mgl64.Translate3D(5, 0, 0), pf.NewSCS(mgl64.Scale3D(2, 2, 2), pf.NewGeode(square(1, 0, 0)))))
	pf.Flatten(scene)
	fmt.Print(pf.Outline(scene), scene.Bound().Center)
	// Output:
	// Scene
	//   Geode, 2 triangles
	// [5 0 0]
}

func ExampleSnapshot_Nearest() {
	target := pf.NewGeode(square(1, 0, 0))
	target.SetName("target")
	snap := pf.NewScene(pf.NewSCS(mgl64.Translate3D(0, 25, 0), target)).Snapshot()
	defer snap.Release()

	var hit pf.Hit
	if snap.Nearest(pr.Segment{To: mgl64.Vec3{2, 100, 0}}, pf.Query{}, &hit) {
		fmt.Println(hit.Path[len(hit.Path)-1].Name(), hit.Point, hit.Normal[1])
	}
	// Output: target [0.5 25 0] -1
}
