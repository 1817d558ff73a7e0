package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/pf"
)

var infoCommand = cli.Command{
	Name:    "info",
	Usage:   "[flags] [FILE...]",
	Summary: "Describes the scene.",
	About: `Triangles, lines and points are those drawn at the finest level of detail, each instance counted.
		The bounds are exact, for the posed vertices in use, in a world whose Z is up.`,
	Examples: []string{"info model.glb", "info -json -time 1.5 walk.glb", "info -tree town.flt"},
	Setup: func(f *cli.Flags) cli.Action {
		var asJSON, tree bool
		f.Section("Output")
		f.Bool(&asJSON, "json", "print JSON")
		f.Bool(&tree, "tree", "also list the scene graph's nodes")
		s := newSource(f)
		return func(ctx context.Context, files []string) error {
			w, err := s.open(ctx, files)
			if err != nil {
				return err
			}
			d := describe(w)
			if tree {
				d.Tree = pf.Outline(w.Scene)
			}
			if asJSON {
				return printJSON(f.Stdout, d)
			}
			return d.print(f.Stdout)
		}
	},
}

type description struct {
	world.Summary
	Cameras    []string    `json:"cameras"`
	Animations []animation `json:"animations"`
	Warnings   []string    `json:"warnings"`
	Tree       string      `json:"tree,omitempty"`
}

type animation struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

func describe(w *world.World) description {
	d := description{Summary: w.Measure(), Cameras: []string{}, Animations: []animation{}, Warnings: append([]string{}, w.Warnings...)}
	for _, c := range w.Cameras {
		d.Cameras = append(d.Cameras, c.Name)
	}
	for _, c := range w.Clips {
		d.Animations = append(d.Animations, animation{c.Name, c.Seconds})
	}
	return d
}

func (d *description) print(w io.Writer) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, count := range []struct {
		name string
		n    int
	}{
		{"triangles", d.Triangles}, {"lines", d.Lines}, {"points", d.Points}, {"procedural", d.Procedural},
		{"vertices", d.Vertices}, {"nodes", d.Nodes},
		{"geosets", d.GeoSets}, {"states", d.States}, {"textures", d.Textures}, {"lights", d.Lights},
	} {
		if i == 0 || count.n > 0 {
			fmt.Fprintf(t, "%s\t%d\n", count.name, count.n)
		}
	}
	point := func(p mgl64.Vec3) string { return fmt.Sprintf("%.9g, %.9g, %.9g", p[0]+0, p[1]+0, p[2]+0) }
	fmt.Fprintf(t, "min\t%s\nmax\t%s\nsize\t%s\n", point(d.Min), point(d.Max), point(d.Max.Sub(d.Min)))
	for _, name := range d.Cameras {
		fmt.Fprintf(t, "camera\t%s\n", plain.Line(name))
	}
	for _, a := range d.Animations {
		fmt.Fprintf(t, "animation\t%s, %.4g s\n", plain.Line(a.Name), a.Seconds)
	}
	if d.Tree != "" {
		fmt.Fprintf(t, "\n%s\n", plain.Lines(strings.TrimSpace(d.Tree)))
	}
	return t.Flush()
}
