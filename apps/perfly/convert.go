package main

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/tiles"
)

var convertCommand = cli.Command{
	Name:    "convert",
	Usage:   "-o OUT.glb|DIR/tileset.json [flags] [FILE...]",
	Summary: "Writes the scene as glTF, or as 3D Tiles.",
	About: `It writes the present pose, at the finest level of detail and in metres, and warns of whatever glTF cannot hold.
		A tileset is cut into levels of small tiles, so that it can be paged. With -origin it has a place on the Earth.`,
	Examples: []string{"convert -o town.glb town.flt", "convert -o mid-stride.glb -time 0.4 walk.glb", "convert -o scan/tileset.json scan.ply"},
	Setup: func(f *cli.Flags) cli.Action {
		var out string
		f.Section("Output")
		f.String(&out, "o", "OUT.glb", "the file to write; a name that ends in .json makes a tileset")
		twoSided := true
		f.Bool(&twoSided, "two-sided", "write the surfaces of OBJ, STL and PLY as double-sided")
		s := newSource(f)
		s.edits.Meters = true
		return func(ctx context.Context, files []string) error {
			if out == "" {
				return cli.Usagef("convert needs -o OUT.glb or -o DIR/tileset.json")
			}
			asTiles := strings.EqualFold(filepath.Ext(out), ".json")
			if err := checkOutput("o", out, ".glb"); err != nil && !asTiles {
				return err
			}
			s.options.TwoSided = twoSided
			w, err := s.open(ctx, files)
			if err != nil {
				return err
			}
			if err := w.Unpage(ctx); err != nil {
				return err
			}
			defer s.credit(w)
			if len(w.Cameras) > 0 {
				s.warn("cameras are not written")
			}
			if asTiles {
				return s.writeTiles(ctx, out, w)
			}
			return s.writeGLB(out, w)
		}
	},
}

func (s *source) writeGLB(name string, w *world.World) error {
	doc, warnings, err := gltf.ToDocument(w.Scene, w.Metadata()...)
	s.warn(warnings...)
	if err != nil {
		return err
	}
	doc.Asset.Copyright = strings.Join(w.Notices(), "; ")
	return outfile.Write(name, func(to io.Writer) error { return gltf.WriteGLB(to, doc) })
}

// writeTiles writes a world as a tileset, in its place on the Earth if it has one.
func (s *source) writeTiles(ctx context.Context, name string, w *world.World) error {
	bar := newProgress(s.flags.Stderr, "cutting")
	o := tiles.WriteOptions{Progress: bar.set}
	if w.Earth != nil {
		o.Origin = new(w.Earth.Origin())
	}
	warnings, err := tiles.Write(ctx, name, w.Scene, o)
	bar.end()
	s.warn(warnings...)
	return err
}
