package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/video"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/pr"
)

const (
	defaultRate = 30
	maxRate     = 1000
	maxFrames   = 1_000_000
)

// A film is what render's flags say about a run of frames, other than its path.
type film struct {
	video     string  // the name of the video file, if there is one
	turntable float64 // the seconds of one turn, or 0
	duration  float64 // in seconds, or 0
	wholeClip bool    // the duration is that of the first animation
	rate      float64 // in frames a second, or 0
}

func (m *film) define(f *cli.Flags) {
	f.Float(&m.turntable, cli.Positive, "turntable", "SECONDS", "circle the scene once in that time")
	f.Func("duration", "SECONDS|clip", "play the scene for that long, or for the length of its first animation", func(s string) (err error) {
		m.wholeClip = s == "clip"
		if !m.wholeClip {
			m.duration, err = cli.Positive.Parse(s)
		}
		return err
	})
	f.Float(&m.rate, cli.Range{Least: 0.01, Most: maxRate, Want: "a rate from 0.01 to 1000"}, "fps", "N", "frames a second; 30 by default")
}

// makesViews reports whether the film has views of its own, in place of a path's.
func (m *film) makesViews() bool { return m.turntable > 0 || m.duration > 0 || m.wholeClip }

// isSequence reports whether c draws a run of frames, whose files are numbered.
func (c *renderJob) isSequence() bool { return c.path != "" || c.film.makesViews() }

// checkFilm settles the film's rate and the time step, and takes a video from -o.
func (c *renderJob) checkFilm() error {
	m := &c.film
	if video.Is(c.image) {
		m.video = c.image
		c.image = ""
		m.wholeClip = m.wholeClip || !c.isSequence()
	}
	switch {
	case c.path != "" && m.makesViews():
		return cli.Usagef("-path has its own views, so it cannot go with -turntable or -duration")
	case c.camera != "" && m.turntable > 0:
		return cli.Usagef("-turntable moves the camera, so it cannot go with -camera")
	case m.rate > 0 && !c.isSequence():
		return cli.Usagef("-fps needs -path, -turntable or -duration")
	}

	// With a path alone, time stands still in a video as it does in a run of pictures.
	timePasses := m.makesViews() || m.rate > 0
	if m.rate == 0 && c.step >= 1.0/maxRate && c.step <= 1 {
		m.rate = 1 / c.step
	}
	m.rate = cmp.Or(m.rate, defaultRate)
	if timePasses && !c.flags.Given("step") {
		c.step = 1 / m.rate
	}
	if m.video == "" {
		return nil
	}
	if warning := video.Warning(m.video, c.size); warning != "" {
		fmt.Fprintln(c.flags.Stderr, "perfly: warning:", warning)
	}
	return video.Check(m.video)
}

// plan gives s the views of a turntable or of an animation, if either is asked for.
func (m *film) plan(s *shoot) error {
	if !m.makesViews() {
		return nil
	}
	frames := math.Round(cmp.Or(m.duration, m.turntable) * m.rate)
	if m.wholeClip {
		if len(s.world.Clips) == 0 {
			return errors.New("the scene has no animation to play; give -turntable SECONDS, -duration SECONDS or -path P.csv")
		}
		frames = math.Round(s.world.Clips[0].Seconds / cmp.Or(s.step, 1/m.rate))
	}
	if frames > maxFrames {
		return fmt.Errorf("that is %.3g frames, and the most is %d", frames, maxFrames)
	}
	if len(s.world.Clips) > 0 {
		repeat(&s.world.Clips[0])
	}

	first := s.views[0]
	isLandscape := s.world.Demo != nil || s.world.Earth != nil // which is never seen whole
	if m.turntable > 0 && s.eye == nil && !isLandscape {
		aspect := float64(s.size.X) / float64(s.size.Y*s.picture.channels)
		first = world.RoomToCircle(first, s.world.Subject(), s.look.FOV, aspect)
	}
	s.views = make([]pr.Segment, max(int(frames), 1))
	for i := range s.views {
		s.views[i] = first
		if m.turntable > 0 {
			s.views[i] = world.Circled(first, float64(i)/m.rate/m.turntable)
		}
	}
	return nil
}

// repeat makes a clip start again when it ends, as it does in the viewer.
func repeat(clip *world.Clip) {
	pose, length := clip.Pose, clip.Seconds
	if length > 0 {
		clip.Pose = func(seconds float64) { pose(math.Mod(seconds, length)) }
	}
}

// record runs draw, whose frames make up the video if there is one.
func (m *film) record(ctx context.Context, size image.Point, draw video.Source) error {
	if m.video == "" {
		return draw(func(*image.NRGBA) error { return nil })
	}
	return video.Write(ctx, m.video, video.Settings{Size: size, Rate: m.rate}, draw)
}
