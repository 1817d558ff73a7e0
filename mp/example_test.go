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
