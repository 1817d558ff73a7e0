package ply_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/ply"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A file without faces is a point cloud.
func ExampleDecode() {
	const scan = `ply
format ascii 1.0
element vertex 2
property float x
property float y
property float z
end_header
0 0 0
1 2 3
`
	files := fstest.MapFS{"scan.ply": {Data: []byte(scan)}}
	f, err := source.Open(context.Background(), "scan.ply", source.Options{FS: files})
	if err != nil {
		log.Fatal(err)
	}
	m, err := ply.Decode(f)
	if err != nil {
		log.Fatal(err)
	}
	for set := range pf.GeoSets(m.Root) {
		fmt.Println(set.Geometry().Prim == pr.Points, set.Elements().Len())
	}
	// Output: true 2
}
