package stl_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/loaders/stl"
	"github.com/reprise3d/reprise/pf"
)

// A text file of one facet.
func ExampleDecode() {
	const part = `solid part
facet normal 0 0 0
outer loop
vertex 0 0 0
vertex 1 0 0
vertex 0 1 0
endloop
endfacet
endsolid part
`
	files := fstest.MapFS{"part.stl": {Data: []byte(part)}}
	f, err := source.Open(context.Background(), "part.stl", source.Options{FS: files})
	if err != nil {
		log.Fatal(err)
	}
	m, err := stl.Decode(f)
	if err != nil {
		log.Fatal(err)
	}
	for set := range pf.GeoSets(m.Root) {
		fmt.Println(set.Elements().Len(), "triangle, among", set.Geometry().Coords)
	}
	// Output: 1 triangle, among [[0 0 0] [1 0 0] [0 1 0]]
}
