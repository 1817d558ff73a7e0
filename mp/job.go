package mp

import (
	"cmp"
	"image"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A job is one frame on its way through a pipe.
type job struct {
	frame   *Frame
	passes  []*pf.Pass
	size    image.Point // at which it is drawn
	small   int         // the passes that are drawn at that size; later ones are at the frame's
	covered bool        // whether one pass fills the frame
	mode    Mode
	timing  Timing
	level   float64 // of the stress filter
	grid    grid
	deliver bool
	paced   bool // whether it has a rate to keep

	culler  culler
	culled  chan struct{}
	started int  // the passes that the renderer has been given
	ended   int  // those of them that are known to be complete
	whole   bool // whether all of them could be drawn
}

// capture adds a pass for c, under the frame's stress, which with mayShrink also sets its
// size. It builds the channel that is captured in room.
func (j *job) capture(c, room *pf.Channel, mayShrink bool) error {
	*room = c.Resolved()
	room.Master = nil
	room.Stress = cmp.Or(room.Stress, 1) * j.frame.Stats.Stress
	room.Size = j.frame.Rect.Size()
	if room.Target == nil && mayShrink && j.shrunk() {
		j.shrink(room)
		if room.Viewport.Empty() && !c.Viewport.Empty() {
			return nil
		}
	}

	pass := j.addPass()
	if mayShrink {
		j.small = len(j.passes)
	}
	if err := pass.Capture(room); err != nil {
		return err
	}
	view := &pass.DispList().View
	mayBeSkipped := room.Draw.Pre != nil
	if view.Target == nil && view.Overlay == pr.NoOverlay && view.Viewport.Size() == j.size && !mayBeSkipped {
		j.covered = true
	}
	return nil
}

// shrunk reports whether stress has the frame drawn small, and then enlarged.
func (j *job) shrunk() bool { return j.size != j.frame.Rect.Size() }

// shrink fits a channel to the small frame. The picture keeps its shape, and LODs their ranges.
func (j *job) shrink(c *pf.Channel) {
	resolution := j.frame.Stats.Resolution
	mirror := c.Mirror
	c.Mirror = false // or the sides would be swapped twice
	sides := c.FinalCamera().Frustum
	c.Mirror = mirror
	sides.Near = c.Camera.Frustum.Near
	sides.Far = c.Camera.Frustum.Far
	c.Camera.Frustum = sides
	c.Size = j.size
	c.Stress *= resolution
	c.Viewport = image.Rectangle{scalePoint(c.Viewport.Min, resolution), scalePoint(c.Viewport.Max, resolution)}
}

// addPass returns one more pass, which is one from an earlier frame if there is any.
func (j *job) addPass() *pf.Pass {
	n := len(j.passes)
	if n == cap(j.passes) {
		j.passes = append(j.passes, nil)
	}
	j.passes = j.passes[:n+1]
	if j.passes[n] == nil {
		j.passes[n] = new(pf.Pass)
	}
	return j.passes[n]
}

// hasCallbacks reports whether a stage may call a function of the program's for j.
func (j *job) hasCallbacks(s pf.Stage) bool {
	for _, pass := range j.passes {
		if pass.HasCallbacks(s) {
			return true
		}
	}
	return false
}

// measure completes the statistics of j's frame, at the moment of its delivery.
func (j *job) measure() {
	s := &j.frame.Stats
	period := j.timing.period()
	s.Latency = time.Since(s.App.End)
	s.Load = s.Draw.Duration().Seconds() / period.Seconds() / cmp.Or(j.timing.Stress.Share, 1)
	// Stages that share a goroutine share a frame's time.
	app := s.App.Duration()
	cull := s.Cull.Duration()
	draw := s.Draw.Duration()
	switch j.mode {
	case APPCULLDRAW:
		app += cull + draw
	case APPCULL_DRAW:
		app += cull
	case APP_CULLDRAW:
		draw += cull
	}
	s.Overrun = j.paced && max(app, cull, draw) > period
}
