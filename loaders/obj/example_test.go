package obj_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/obj"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A square whose material is in a side file.
func ExampleDecode() {
	files := fstest.MapFS{
		"flag.obj": {Data: []byte("mtllib flag.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")},
		"flag.mtl": {Data: []byte("newmtl red\nKd 1 0 0\n")},
	}
	f, err := source.Open(context.Background(), "flag.obj", source.Options{FS: files})
	if err != nil {
		log.Fatal(err)
	}
	m, err := obj.Decode(f)
	if err != nil {
		log.Fatal(err)
	}
	for set := range pf.GeoSets(m.Root) {
		fmt.Println(set.Elements().Len(), "triangles of", set.State().Appearance().Material.Name)
	}
	// Output: 2 triangles of red
}
