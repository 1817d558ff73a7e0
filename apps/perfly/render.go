package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"image"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/exr"
	"github.com/reprise3d/reprise/apps/perfly/internal/npy"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var renderCommand = cli.Command{
	Name:    "render",
	Usage:   "-o OUT.png [flags] [FILE...]",
	Summary: "Draws the scene to a file, with no display.",
	About: `With -path it draws a frame for each row, numbered from 0: the number takes the place of %04d in the name
		of each output, or else goes before the extension. The .npy outputs have row 0 on top, and each of their
		values comes from one surface. With -o OUT.mp4, .webm or .y4m the frames make a video.`,
	Examples: []string{
		"render -o out.png model.glb",
		"render -o logo.png -size 512x512 -background none -eye 3,-4,2 -at 0,0,1 logo.obj",
		"render -path flight.csv -o rgb%04d.png -depth depth%04d.npy -ids ids%04d.npy town.glb",
		"render -turntable 8 -o turn.mp4 model.glb",
	},
	Setup: func(f *cli.Flags) cli.Action {
		c := new(renderJob)
		f.Section("Output")
		f.String(&c.image, "o", "OUT.png", "the picture; its linear light, unclamped, if the name ends in .exr; or a video: .mp4, .webm or .y4m")
		f.String(&c.depth, "depth", "D.npy", "float32 distance along the view axis; +Inf where empty")
		f.String(&c.ids, "ids", "I.npy", "uint32 object IDs; 0 where empty")
		f.String(&c.normals, "normals", "N.npy", "float32 world normals; 0 where empty")
		f.String(&c.names, "id-names", "NAMES.csv", "the node of each object ID that was seen")
		c.labels.define(f)
		f.Float(&c.step, cli.NotNegative, "step", "SECONDS", "the time from one row of the path to the next")
		c.film.define(f)
		c.picture = newPicture(f)
		return c.run
	},
}

type renderJob struct {
	*picture
	image, depth, ids, normals, names string
	step                              float64
	film                              film
	labels                            labels

	seen map[uint32]bool // object IDs, if their names are wanted
}

// An output is a file that is written for each frame.
type output struct {
	flag, name, ext string
	needs           pr.Outputs
	write           func(name string, f *pr.Frame) error
}

func (c *renderJob) outputs() []output {
	picture := output{"o", c.image, ".png", 0, func(name string, f *pr.Frame) error { return outfile.PNG(name, f.NRGBA) }}
	if strings.EqualFold(filepath.Ext(c.image), ".exr") {
		picture = output{"o", c.image, ".exr", pr.OutputRadiance, writeEXR}
	}
	return slices.DeleteFunc([]output{
		picture,
		{"depth", c.depth, ".npy", pr.OutputDepth, func(name string, f *pr.Frame) error { return writeArray(name, f, f.Depth) }},
		{"ids", c.ids, ".npy", pr.OutputIDs, func(name string, f *pr.Frame) error { return writeArray(name, f, f.IDs) }},
		{"normals", c.normals, ".npy", pr.OutputNormals, func(name string, f *pr.Frame) error { return writeArray(name, f, f.Normals) }},
		{"classes", c.labels.classes, ".npy", pr.OutputClasses, func(name string, f *pr.Frame) error { return writeArray(name, f, f.Classes) }},
		{"flow", c.labels.flow, ".npy", pr.OutputFlow, func(name string, f *pr.Frame) error { return writeArray(name, f, f.Flow) }},
	}, func(o output) bool { return o.name == "" })
}

func writeEXR(name string, f *pr.Frame) error {
	return outfile.Write(name, func(w io.Writer) error { return exr.Write(w, f.Radiance, f.Rect.Dx(), f.Rect.Dy()) })
}

func writeArray[T float32 | uint32 | mgl32.Vec2 | mgl32.Vec3](name string, f *pr.Frame, values []T) error {
	return outfile.Write(name, func(w io.Writer) error { return npy.Write(w, values, f.Rect.Dx(), f.Rect.Dy()) })
}

func (c *renderJob) nameOf(o output, frame int) string {
	if !c.isSequence() {
		return o.name
	}
	return numbered(o.name, frame)
}

// check returns the sensor outputs that are needed, if every file can be written.
func (c *renderJob) check(outputs []output) (needs pr.Outputs, err error) {
	if len(outputs) == 0 && c.film.video == "" && c.labels.coco == "" {
		return 0, cli.Usagef("render needs -o OUT.png")
	}
	needs, err = c.checkLabels()
	for i, o := range outputs {
		if j := slices.IndexFunc(outputs, func(p output) bool { return p.name == o.name }); j < i {
			return 0, cli.Usagef("-%s and -%s name the same file", outputs[j].flag, o.flag)
		}
		needs |= o.needs
		err = cmp.Or(err, checkOutput(o.flag, c.nameOf(o, 0), o.ext))
	}
	if c.names != "" {
		c.seen = map[uint32]bool{}
		needs |= pr.OutputIDs
		err = cmp.Or(err, checkOutput("id-names", c.names, ".csv"))
	}
	return needs, err
}

func (c *renderJob) run(ctx context.Context, files []string) error {
	if err := c.checkFilm(); err != nil {
		return err
	}
	outputs := c.outputs()
	needs, err := c.check(outputs)
	if err != nil {
		return err
	}
	if needs&^pr.OutputRadiance != 0 && !c.flags.Given("samples") {
		c.renderer.Samples = 1 // so that sensors see through the centres of pixels
	}
	s, err := c.newShoot(ctx, files, needs)
	if err != nil {
		return err
	}
	defer s.close()
	s.step = c.step
	if err := c.labels.apply(s); err != nil {
		return err
	}
	if err := c.film.plan(s); err != nil {
		return err
	}
	if s.remote != nil && c.isSequence() {
		if err := s.spread(needs); err != nil {
			return err
		}
	}
	bar := newProgress(c.flags.Stderr, "drawing")
	var drawn pr.DrawStats
	save := func(i int, f *mp.Frame) error {
		for _, o := range outputs {
			if err := o.write(c.nameOf(o, i), f.Frame); err != nil {
				return err
			}
		}
		c.noteIDs(f.IDs)
		drawn = f.Stats.Drawn
		bar.set(float64(i+1) / float64(len(s.views)))
		return nil
	}
	err = c.film.record(ctx, c.size, func(add func(*image.NRGBA) error) error {
		return c.annotate(func(annotate func(int, *pr.Frame) error) error {
			return s.draw(ctx, s.views, func(i int, f *mp.Frame) error { return cmp.Or(add(f.NRGBA), annotate(i, f.Frame), save(i, f)) })
		})
	})
	bar.end()
	if err != nil {
		return err
	}
	c.explainBlank(s.world.Scene, drawn) // not in the callback, which runs while APP changes the scene
	if c.names == "" {
		return nil
	}
	return outfile.Write(c.names, func(w io.Writer) error { return c.writeNames(w, s.world.Scene) })
}

// explainBlank says why a picture that perfly framed by itself shows nothing.
func (c *renderJob) explainBlank(scene *pf.Scene, drawn pr.DrawStats) {
	framed := c.eye == nil && c.at == nil && c.path == "" && c.camera == ""
	switch {
	case scene.Bound().Empty():
		fmt.Fprintln(c.flags.Stderr, "perfly: warning: the scene has nothing to draw")
	case framed && drawn.Items > 0 && drawn.Shaded == 0 && c.look.Override.Cull != pr.CullNone:
		fmt.Fprintln(c.flags.Stderr, "perfly: warning: the picture is blank; if the model faces away, -two-sided shows it")
	}
}

func (c *renderJob) noteIDs(ids []uint32) {
	if c.seen == nil {
		return
	}
	for i, id := range ids {
		if id != 0 && (i == 0 || id != ids[i-1]) {
			c.seen[id] = true
		}
	}
}

func (c *renderJob) writeNames(w io.Writer, scene *pf.Scene) error {
	rows := [][]string{{"id", "path"}}
	for _, id := range slices.Sorted(maps.Keys(c.seen)) {
		var path pf.Path
		for n := scene.Object(id); n != nil; {
			path = append(path, n)
			if parents := n.Parents(); len(parents) > 0 {
				n = parents[0]
			} else {
				n = nil
			}
		}
		slices.Reverse(path)
		rows = append(rows, []string{strconv.FormatUint(uint64(id), 10), plain.Cell(world.PathLabel(path))})
	}
	return csv.NewWriter(w).WriteAll(rows)
}
