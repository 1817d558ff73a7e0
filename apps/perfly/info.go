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
	modelfile "github.com/reprise3d/reprise/loaders/source"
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
		s.earth.ShapeOnly = true
		return func(ctx context.Context, files []string) error {
			w, err := s.open(ctx, files)
			if err != nil {
				return err
			}
			d, err := describe(ctx, w)
			if err != nil {
				return err
			}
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
	// Origin is a latitude, longitude and height.
	Origin    *[3]float64 `json:"origin,omitempty"`
	Copyright []string    `json:"copyright,omitempty"`
	// Unit is that of the bounds, if the files say.
	Unit          string               `json:"unit,omitempty"`
	MetersPerUnit float64              `json:"meters_per_unit,omitempty"`
	Metadata      []modelfile.Metadata `json:"metadata,omitempty"`
	Tree          string               `json:"tree,omitempty"`
}

type animation struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

func describe(ctx context.Context, w *world.World) (description, error) {
	summary, err := w.Measure(ctx)
	d := description{
		Summary:    summary,
		Copyright:  w.Notices(),
		Cameras:    []string{},
		Animations: []animation{},
		Warnings:   append([]string{}, w.Warnings...),
	}
	for _, c := range w.Cameras {
		d.Cameras = append(d.Cameras, c.Name)
	}
	for _, c := range w.Clips {
		d.Animations = append(d.Animations, animation{c.Name, c.Seconds})
	}
	d.Unit, d.MetersPerUnit = w.Unit().Name, w.Unit().Meters
	d.Metadata = w.Metadata()
	if w.Earth != nil {
		origin := w.Earth.Origin()
		d.Origin = &[3]float64{origin.Lat, origin.Lon, origin.Height}
	}
	return d, err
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
	if d.Unit != "" {
		fmt.Fprintf(t, "unit\t%s\n", d.Unit)
	}
	if o := d.Origin; o != nil {
		fmt.Fprintf(t, "origin\t%.8f,%.8f,%.3f\n", o[0], o[1], o[2])
	}
	for _, notice := range d.Copyright {
		fmt.Fprintf(t, "copyright\t%s\n", plain.Line(notice))
	}
	for _, m := range d.Metadata {
		for _, property := range xmpProperties(m.Packet) {
			fmt.Fprintf(t, "metadata\t%s\n", plain.Line(strings.TrimSpace(m.About+" "+m.Name)+": "+property))
		}
	}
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
