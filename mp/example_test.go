package mp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A box recedes at two units a second, and a depth camera watches it.
func Example() {
	box, err := pr.NewGeoSet(builder.Box(2, 2, 2), nil)
	if err != nil {
		log.Fatal(err)
	}
	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		log.Fatal(err)
	}
	mover := pf.NewDCS(pf.NewGeode(box))
	pipe := mp.NewPipe(renderer, mp.Config{Width: 64, Height: 64, Outputs: pr.OutputDepth, Time: mp.Steps(0.5)})
	pipe.NewChannel(pf.NewScene(mover))
	frames := pipe.Finished()

	go func() { // APP
		defer pipe.Close()
		for f := range pipe.Frames(context.Background()) {
			if f.Number == 3 {
				break
			}
			mover.SetTrans(0, 5+2*f.Seconds, 0)
		}
	}()
	for f := range frames {
		fmt.Printf("frame %d: %.1f away\n", f.Number, f.Depth[32*64+32])
		f.Release()
	}
	// Output:
	// frame 0: 4.0 away
	// frame 1: 5.0 away
	// frame 2: 6.0 away
}

func ExampleRender() {
	channel := pf.NewChannel(pf.NewScene(painted(builder.Sphere(1, 16), 1, 0, 0)))
	channel.Ambient = [3]float32{1, 1, 1}
	channel.Frame(channel.Scene.Bound())

	picture, err := mp.Render(context.Background(), renderer(1), mp.Config{Width: 64, Height: 48}, channel)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picture.At(32, 24))
	// Output: {255 0 0 255}
}

func ExamplePager_NewLOD() {
	pager := mp.NewPager(mp.PagerConfig{Budget: 64 << 20})
	defer pager.Close()
	village, err := pager.NewLOD(mp.Tile{
		Bound: pr.Sphere{Radius: 2},
		Range: 500,
		Load:  func(context.Context) (pf.Node, error) { return painted(builder.Box(2, 2, 2), 1, 1, 1), nil },
	})
	if err != nil {
		log.Fatal(err)
	}
	channel := pf.NewChannel(pf.NewScene(village))
	for _, distance := range []float64{1000, 100} {
		channel.LookAt(mgl64.Vec3{0, -distance, 0}, mgl64.Vec3{})
		if _, err := mp.Render(context.Background(), renderer(1), mp.Config{Pager: pager}, channel); err != nil {
			log.Fatal(err)
		}
		fmt.Println(distance, village.Loaded())
	}
	// Output:
	// 1000 false
	// 100 true
}

// An 84-pixel camera is too coarse to want the tile under it, so the rover holds it.
func ExamplePager_Hold() {
	pager := mp.NewPager(mp.PagerConfig{})
	defer pager.Close()
	ground, err := pager.NewLOD(mp.Tile{
		Bound: pr.Sphere{Radius: 71},
		Range: 200,
		Load:  func(context.Context) (pf.Node, error) { return painted(builder.Grid(100, 100, 1, 1), 0, 1, 0), nil },
	})
	if err != nil {
		log.Fatal(err)
	}
	rover := mgl64.Vec3{30, 10, 1.5}
	camera := pf.NewChannel(pf.NewScene(ground))
	camera.SetView(rover, 0, 0, 0)

	hold := pager.Hold(rover, 20) // in later frames, set hold.Center
	defer hold.Release()
	config := mp.Config{Width: 84, Height: 84, Pager: pager, Isect: func(_ mp.Tick, now *pf.Snapshot) {
		height, _ := now.HeightAboveTerrain(rover, pf.Query{})
		fmt.Printf("%.1f above the ground\n", height)
	}}
	if _, err := mp.Render(context.Background(), renderer(1), config, camera); err != nil {
		log.Fatal(err)
	}
	// Output: 1.5 above the ground
}
