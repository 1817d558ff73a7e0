package tiles_test

import (
	"context"
	"fmt"
	"log"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/tiles"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// town is a tileset in memory, with two roofs.
var town = files{
	"tileset.json": tileset(leaf("roofs.b3dm")),
	"roofs.b3dm":   tileOf("b3dm", [5]string{2: `{"name":["school","library"]}`, 4: plainModel}),
}.options().FS

func Example() {
	ctx := context.Background()
	set, err := tiles.Open(ctx, "tileset.json", tiles.Options{FS: town})
	if err != nil {
		log.Fatal(err)
	}
	pager := mp.NewPager(mp.PagerConfig{}) // to draw, it goes in mp.Config too
	defer pager.Close()
	tree := set.NewTree(pager, nil)
	scene := pf.NewScene(tree)

	down := pr.Segment{From: mgl64.Vec3{2.2, 0.2, 50}, To: mgl64.Vec3{2.2, 0.2, -50}}
	if err := tree.LoadAlong(ctx, down); err != nil {
		log.Fatal(err)
	}
	now := scene.Snapshot()
	defer now.Release()
	var hit pf.Hit
	now.Nearest(down, pf.Query{}, &hit)
	if feature, ok := tiles.FeatureAt(&hit); ok {
		fmt.Println(string(feature.Properties["name"]))
	}
	// Output: "library"
}
