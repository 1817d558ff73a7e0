package mp_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A trial is a small program, in which to make a mistake.
type trial struct {
	ctx    context.Context
	config mp.Config
	scene  *pf.Scene
	pipes  []*mp.Pipe
}

func (x *trial) open(r pr.Renderer) *mp.Pipe {
	p := mp.NewPipe(r, x.config)
	p.NewChannel(x.scene)
	x.pipes = append(x.pipes, p)
	return p
}

func (x *trial) frames(p *mp.Pipe, n int) error {
	for range n {
		if err := p.Frame(x.ctx); err != nil {
			return err
		}
	}
	return p.Flush(x.ctx)
}

// run draws three frames of the scene.
func (x *trial) run() error { return x.frames(x.open(renderer(1)), 3) }

// A mistake must give the error, or else the warning exactly once, and nothing more.
type mistake struct {
	name, err, warning string
	make               func(*trial) error
}

var pipeMistakes = []mistake{
	{name: "none", make: (*trial).run},
	{name: "stepped frames never received", warning: "the stepped run is waiting, because no frame has been released", make: func(x *trial) error {
		x.config.Time = mp.Steps(1)
		p := x.open(renderer(1))
		p.Finished()
		if err := x.frames(p, 9); !errors.Is(err, context.DeadlineExceeded) {
			return errors.New("the run did not wait")
		}
		return nil
	}},
	{name: "stepped frames never released", err: "let go of all 5 frames, but never released them", make: func(x *trial) error {
		x.config.Time = mp.Steps(1)
		p := x.open(renderer(1))
		for frames := p.Finished(); ; <-frames {
			if err := x.frames(p, 1); err != nil {
				return err
			}
		}
	}},
	{name: "real-time frames never released", warning: "frames are being dropped, because none has been released", make: func(x *trial) error {
		p := x.open(renderer(1))
		p.Finished()
		return x.frames(p, 20)
	}},
	{name: "Finished after Frame", warning: "Pipe.Finished was first called after Frame", make: func(x *trial) error {
		p := x.open(renderer(1))
		defer p.Finished()
		return x.frames(p, 1)
	}},
	{name: "released twice", warning: "a frame was released twice", make: func(x *trial) error {
		p := x.open(renderer(1))
		frames := p.Finished()
		must(0, x.frames(p, 1))
		first := <-frames
		first.Release()
		must(0, x.frames(p, 1))
		second := <-frames
		first.Release()
		must(0, x.frames(p, 1))
		if third := <-frames; third.Frame == second.Frame {
			return errors.New("a frame that the program holds was drawn into")
		}
		return nil
	}},
	{name: "one renderer in two pipes", warning: "two open pipes have the same renderer", make: func(x *trial) error {
		r := renderer(1)
		x.open(r)
		return x.frames(x.open(r), 3)
	}},
	{name: "pager not in the config", warning: "its pager serves no pipe; set Config.Pager", make: func(x *trial) error {
		pager := mp.NewPager(mp.PagerConfig{})
		defer pager.Close()
		load := func(ctx context.Context) (pf.Node, error) { return atOnce(ctx, 0) }
		must(0, x.scene.AddChild(must(pager.NewLOD(mp.Tile{Bound: pr.Sphere{Radius: 1}, Range: 9, Load: load}))))
		return x.run()
	}},
	{name: "Rate with no phase", warning: "Timing.Rate does not pace frames while Phase is FreeRun", make: func(x *trial) error {
		x.config.Timing.Rate = 30
		return x.run()
	}},
	{name: "MinResolution with no Max", warning: "MinResolution does nothing unless Max is above 1", make: func(x *trial) error {
		x.config.Timing.Stress.MinResolution = 0.5
		return x.run()
	}},
	{name: "nil channel", err: "cannot add a nil channel", make: func(x *trial) error {
		_, err := mp.Render(x.ctx, renderer(1), x.config, nil)
		return err
	}},
	{name: "nil renderer", err: "the pipe has no renderer", make: func(x *trial) error {
		return x.frames(x.open((*pixelflow.Renderer)(nil)), 1)
	}},
}

func TestMistakesSayWhatIsWrong(t *testing.T) {
	for _, m := range slices.Concat(pipeMistakes, sceneMistakes, shaderMistakes) {
		t.Run(m.name, func(t *testing.T) { synctest.Test(t, m.check) })
	}
}

// try makes the mistake, and returns a panic as an error.
func (m mistake) try(x *trial) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return m.make(x)
}

func (m mistake) check(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var log strings.Builder
	x := &trial{ctx: ctx, scene: pf.NewScene()}
	x.config = mp.Config{Width: 16, Height: 16, Mode: mp.APPCULLDRAW, Log: slog.New(slog.NewTextHandler(&log, nil))}
	err := m.try(x)
	for _, p := range x.pipes {
		_ = p.Close() // make has returned any error
	}
	if (err != nil) != (m.err != "") || err != nil && !strings.Contains(err.Error(), m.err) {
		t.Errorf("got the error %v, want %q", err, m.err)
	}
	warnings := strings.ReplaceAll(log.String(), `\"`, `"`)
	if strings.Count(warnings, "\n") != min(len(m.warning), 1) || !strings.Contains(warnings, m.warning) {
		t.Errorf("got the warnings %q, want %q once", warnings, m.warning)
	}
}
