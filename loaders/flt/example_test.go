package flt_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/flt"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A database's records become nodes: here a group with two levels of detail.
func ExampleDecode() {
	database := file("", group("tower")+level(lod("near", 0, 100, 0), lod("far", 100, 500, 0)))
	files := fstest.MapFS{"tower.flt": {Data: []byte(database)}}
	f, err := source.Open(context.Background(), "tower.flt", source.Options{FS: files})
	if err != nil {
		log.Fatal(err)
	}
	m, err := flt.Decode(f)
	if err != nil {
		log.Fatal(err)
	}
	if levels, ok := pf.Find[*pf.LOD](m.Root, "near"); ok {
		fmt.Println(levels.Ranges())
	}
	// Output: [0 100 500]
}
