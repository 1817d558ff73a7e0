package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/coco"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// labels are render's outputs for training, beyond depth, IDs and normals.
type labels struct {
	flow, classes, coco string
	rules               []world.ClassRule
	// mount names the node that carries the camera, if one does.
	mount string

	classNames []string
}

func (l *labels) define(f *cli.Flags) {
	f.String(&l.flow, "flow", "F.npy", "float32 pixels right and down to where each point is in the next row; 0 in the last")
	f.String(&l.classes, "classes", "C.npy", "uint32 classes, from 1; 0 where there is none")
	f.String(&l.coco, "coco", "A.json", "the boxes and masks of the objects seen in all rows, in COCO's format")
	f.Func("class", "NAME=PATTERN", "a class for the nodes whose names match, as in cup=mug*; may be repeated; by default each file is one",
		func(text string) error {
			class, pattern, _ := strings.Cut(text, "=")
			if class == "" || pattern == "" {
				return errors.New("want a class and a pattern of names, as in cup=mug*")
			}
			l.rules = append(l.rules, world.ClassRule{Class: class, Pattern: pattern})
			return nil
		})
	f.String(&l.mount, "mount", "LINK", "carry the camera on that link or node: -eye, -at and -path are in its coordinates")
}

// checkLabels returns the outputs that the COCO file needs, if it can be written.
func (c *renderJob) checkLabels() (pr.Outputs, error) {
	if c.labels.mount != "" && c.path == "" && (c.eye == nil || c.at == nil) {
		return 0, cli.Usagef("-mount needs -eye and -at, or -path")
	}
	if c.labels.coco == "" {
		return 0, nil
	}
	return pr.OutputIDs | pr.OutputClasses, checkOutput("coco", c.labels.coco, ".json")
}

// apply gives a shoot's world its classes, and its camera its mount.
func (l *labels) apply(s *shoot) (err error) {
	if l.mount != "" {
		var found bool
		s.mount, found = pf.Find[pf.Node](s.world.Scene, l.mount)
		if !found {
			return fmt.Errorf("%s has no link or node %q to mount the camera on", s.world.Name, l.mount)
		}
	}
	if l.classes != "" || l.coco != "" {
		l.classNames, err = s.world.Classify(l.rules)
	}
	return err
}

// annotate calls draw, and writes the frames that it passes to add to the COCO file, if there is one.
func (c *renderJob) annotate(draw func(add func(row int, f *pr.Frame) error) error) error {
	if c.labels.coco == "" {
		return draw(func(int, *pr.Frame) error { return nil })
	}
	return outfile.Write(c.labels.coco, func(w io.Writer) error {
		file := coco.NewWriter(w)
		if err := draw(func(row int, f *pr.Frame) error { return file.Add(c.imageName(row), f) }); err != nil {
			return err
		}
		return file.Close(c.labels.classNames)
	})
}

// imageName returns the name of a row's picture, as seen from the folder of the COCO file.
func (c *renderJob) imageName(row int) string {
	if c.image == "" || c.film.video != "" {
		return numbered("%04d.png", row)
	}
	name := c.nameOf(output{name: c.image}, row)
	picture, pictureErr := filepath.Abs(name)
	folder, folderErr := filepath.Abs(filepath.Dir(c.labels.coco))
	if relative, err := filepath.Rel(folder, picture); errors.Join(pictureErr, folderErr, err) == nil {
		name = relative
	}
	return filepath.ToSlash(name)
}

// leadFlow makes the channels' flow lead to the row after this one. It leaves the world in that
// row's pose.
func (s *shoot) leadFlow(row int) error {
	next := row + 1
	for _, c := range s.channels {
		if c.FlowTo == nil {
			c.FlowTo = new(pf.Moment)
		}
		c.FlowTo.Release()
	}
	if next >= len(s.views) {
		return nil
	}
	s.pose(next, s.views[next])
	s.world.Scene.App(0, s.seconds)
	for _, c := range s.channels {
		if err := c.FlowTo.Capture(c); err != nil {
			return err
		}
	}
	return nil
}
