package world

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// NameOf returns a name for the world of some files.
func NameOf(files []string) string {
	switch len(files) {
	case 0:
		return "Demo"
	case 1:
		return baseName(files[0])
	}
	return fmt.Sprintf("%s and %d more", baseName(files[0]), len(files)-1)
}

// Load returns the world that the files make together, or the demo world if there
// are none.
func Load(ctx context.Context, files []string, o loaders.Options, progress func(float64)) (*World, error) {
	if len(files) == 0 {
		return newDemo(), nil
	}
	var models []*loaders.Model
	var roots []pf.Node
	for i, name := range files {
		o.Progress = func(share float64) { progress((float64(i) + share) / float64(len(files))) }
		m, err := loaders.LoadWith(ctx, name, o)
		if err != nil {
			return nil, err
		}
		if m.Root.Name() == "" {
			m.Root.SetName(filepath.Base(name))
		}
		models = append(models, m)
		roots = append(roots, m.Root)
	}
	w := New(NameOf(files), roots...)
	w.models = models
	for _, m := range models {
		w.Warnings = append(w.Warnings, m.Warnings...)
		w.Variants = append(w.Variants, m.Variants...)
		for _, c := range m.Cameras {
			w.addCamera(c)
		}
		if m.Robot != nil {
			w.Robots = append(w.Robots, m.Robot)
		}
		if m.Rig != nil {
			w.addClips(m.Rig)
		}
	}
	return w, nil
}

func newDemo() *World {
	d := demo.New()
	w := &World{Name: NameOf(nil), Scene: d.Scene, Demo: d, Lighting: Sun}
	for _, c := range d.Cameras {
		w.addCamera(c)
	}
	return w
}

func (w *World) addCamera(c source.Camera) {
	w.Cameras = append(w.Cameras, Camera{c.Name, func(ch *pf.Channel) { c.Apply(ch) }})
}

// addClips makes clip i of every file one clip of the world.
func (w *World) addClips(r *rig.Rig) {
	r.SetLoop(false)
	for i, c := range r.Clips() {
		if i == len(w.Clips) {
			w.Clips = append(w.Clips, Clip{Name: c.Name(), Pose: func(float64) {}, Rest: func() {}})
		}
		others := w.Clips[i]
		w.Clips[i] = Clip{
			Name: others.Name, Seconds: max(others.Seconds, c.Duration()),
			Pose: func(seconds float64) {
				others.Pose(seconds)
				if r.Clip() != c {
					r.Select(c)
				}
				r.Seek(seconds)
				w.applyGain()
			},
			Rest: func() {
				others.Rest()
				r.Select(nil)
				w.applyGain()
			},
		}
	}
}
