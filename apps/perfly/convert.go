package main

import (
	"context"
	"io"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/loaders/gltf"
)

var convertCommand = cli.Command{
	Name:     "convert",
	Usage:    "-o OUT.glb [flags] [FILE...]",
	Summary:  "Writes the scene as glTF.",
	About:    `It writes the present pose, at the finest level of detail, and warns of whatever glTF cannot hold.`,
	Examples: []string{"convert -o town.glb town.flt", "convert -o mid-stride.glb -time 0.4 walk.glb"},
	Setup: func(f *cli.Flags) cli.Action {
		var out string
		f.Section("Output")
		f.String(&out, "o", "OUT.glb", "the file to write")
		s := newSource(f)
		return func(ctx context.Context, files []string) error {
			if out == "" {
				return cli.Usagef("convert needs -o OUT.glb")
			}
			if err := checkOutput("o", out, ".glb"); err != nil {
				return err
			}
			w, err := s.open(ctx, files)
			if err != nil {
				return err
			}
			if len(w.Cameras) > 0 {
				s.warn("cameras are not written")
			}
			return outfile.Write(out, func(to io.Writer) error {
				warnings, err := gltf.Encode(to, w.Scene)
				s.warn(warnings...)
				return err
			})
		}
	},
}
