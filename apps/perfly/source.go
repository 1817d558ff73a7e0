package main

import (
	"context"
	"fmt"
	"sync"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders"
	modelfile "github.com/reprise3d/reprise/loaders/source"
)

// A source makes a world from files, as the flags ask.
type source struct {
	flags   *cli.Flags
	options loaders.Options
	// seconds is the time in the first animation, or nil for the rest pose.
	seconds *float64
	edits   world.Edits
	earth   earthOptions
	// warning is held while one is printed, since any goroutine may find a texture damaged.
	warning sync.Mutex
}

func newSource(f *cli.Flags) *source {
	s := &source{flags: f}
	s.options.LateWarning = func(warning string) { s.warn(warning) }
	f.Section("Scene")
	f.Func("time", "SECONDS", "play the first animation to that time; without it, the rest pose", func(text string) error {
		seconds, err := cli.NotNegative.Parse(text)
		s.seconds = &seconds
		return err
	})
	cli.Choice(f, &s.options.Up, []cli.Word[modelfile.Axis]{{Name: "auto"}, {Name: "y", Value: modelfile.YUp}, {Name: "z", Value: modelfile.ZUp}},
		"file-up", "the files' up axis; by default y for glTF and OBJ, and otherwise z")
	f.Func("allow-dir", "DIR", "a folder that side files may be read from, besides the model's own; may be repeated", func(dir string) error {
		s.options.AllowDirs = append(s.options.AllowDirs, dir)
		return nil
	})
	textureBudgetFlag(s)
	f.String(&s.edits.Variant, "variant", "NAME", "one of the file's material variants")
	robotFlags(f, s)
	f.Bool(&s.edits.Flatten, "flatten", "apply fixed transforms to the vertices")
	f.Int(&s.edits.BreakUp, 16, 1<<30, "breakup", "N", "break large models into an octree of parts with at most N triangles")
	f.Bool(&s.edits.AutoLOD, "auto-lod", "give models simpler levels of detail, which differ by about a pixel")
	f.Int(&s.edits.Curve, 0, assets.MaxCurveLevel, "pn", "N", "draw triangles as curved PN triangles, with up to N new points on an edge")
	earthFlags(f, s)
	return s
}

// load makes the world of files, or the demo world if there are none.
func (s *source) load(ctx context.Context, files []string, progress func(float64)) (*world.World, error) {
	paging, err := s.paging()
	if err != nil {
		return nil, err
	}
	w, err := world.Open(ctx, files, s.options, paging, progress)
	if err != nil {
		return nil, err
	}
	return w, w.Edit(s.edits)
}

// open is load for a command with no window: it reports progress and warnings,
// and poses the scene.
func (s *source) open(ctx context.Context, files []string) (*world.World, error) {
	bar := newProgress(s.flags.Stderr, "loading")
	w, err := s.load(ctx, files, bar.set)
	bar.end()
	if err != nil {
		return nil, err
	}
	s.warn(w.Warnings...)
	if s.seconds != nil && len(w.Clips) > 0 {
		w.Clips[0].Pose(*s.seconds)
	}
	w.Scene.App(0, s.time())
	return w, nil
}

// time returns the time of the first frame.
func (s *source) time() float64 {
	if s.seconds == nil {
		return 0
	}
	return *s.seconds
}

func (s *source) warn(warnings ...string) {
	s.warning.Lock()
	defer s.warning.Unlock()
	for _, w := range warnings {
		fmt.Fprintln(s.flags.Stderr, "perfly: warning:", plain.Line(w))
	}
}
