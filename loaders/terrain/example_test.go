package terrain_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/terrain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
)

// files has a plateau, 1,200 m high, south-east of 45° N 10° E.
var files = fstest.MapFS{"plateau.tif": {Data: land(100, 100, 0, func(float64, float64, int) float64 { return 1200 }).Bytes()}}

// A height needs no camera, and loads only the tiles below it.
func Example() {
	ctx := context.Background()
	ground, err := terrain.Open(ctx, []string{"plateau.tif"}, terrain.Options{FS: files})
	if err != nil {
		log.Fatal(err)
	}
	pager := mp.NewPager(mp.PagerConfig{})
	defer pager.Close()
	world := earth.NewFrame(ground.Center())
	tree := ground.NewTree(pager, world)
	scene := pf.NewScene(tree)

	plumb := world.Plumb(earth.Place{Lat: 44.97, Lon: 10.02, Height: 1500})
	if err := tree.LoadAlong(ctx, plumb); err != nil {
		log.Fatal(err)
	}
	now := scene.Snapshot()
	defer now.Release()
	height, _ := now.Distance(plumb, pf.Query{})
	fmt.Printf("%.1f m above the ground\n", height)
	// Output: 300.0 m above the ground
}
