package sourcetest

import (
	"context"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A Decoder is the reader of one format.
type Decoder func(*source.File) (*source.Model, error)

// Load reads one of the files.
func (d Decoder) Load(files Files, name string) (root pf.Node, warnings []string, err error) {
	fsys := fstest.MapFS{}
	for path, data := range files {
		fsys[path] = &fstest.MapFile{Data: []byte(data)}
	}
	f, err := source.Open(context.Background(), name, source.Options{FS: fsys})
	if err != nil {
		return nil, nil, err
	}
	m, err := d(f)
	if err != nil {
		return nil, f.Warnings(), err
	}
	return m.Root, f.Warnings(), nil
}
