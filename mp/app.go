package mp

import (
	"cmp"
	"context"
	"errors"
	"image"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// app is what a leading pipe keeps for APP.
type app struct {
	pacer pacer
	epoch time.Time // the start of frame 0
	count uint64    // of frames started
	tick  Tick
	isect forkedIsect

	// From Sync until Frame:
	synced bool
	start  time.Time
	task   task

	scenes   []*pf.Scene
	channels []*pf.Channel
	resolved pf.Channel
}

// leave ends APP's part in the frame, if it has begun.
func (a *app) leave(ctx context.Context) {
	if a.synced {
		a.synced = false
		a.task.end(ctx)
	}
}

// Sync waits for the start of the next frame, as the phase says. What the program
// does between Sync and Frame reaches the picture soonest, so that is the place to
// set the view. Until Frame is called, Sync returns the same frame at once.
func (p *Pipe) Sync(ctx context.Context) (Tick, error) {
	a := &p.app
	switch {
	case p.closed:
		return Tick{}, ErrClosed
	case p.leader != p:
		return Tick{}, errors.New("the pipe follows another; call Sync and Frame on its leader")
	case p.Err() != nil || ctx.Err() != nil:
		return Tick{}, cmp.Or(p.Err(), ctx.Err())
	case a.synced:
		return a.tick, nil
	}

	var seconds float64
	if p.stepped() {
		seconds = p.config.Time(a.count)
	} else {
		start, missed, err := a.pacer.wait(ctx, p.config.Timing)
		if err != nil {
			return Tick{}, err
		}
		if a.count == 0 {
			a.epoch = start
		}
		seconds = start.Sub(a.epoch).Seconds()
		p.ledger.recordMissed(missed)
	}
	a.tick = Tick{Number: a.count, Seconds: seconds, Delta: seconds - a.tick.Seconds}
	if a.count == 0 {
		a.tick.Delta = 0
	}
	a.count++
	a.synced = true
	a.start = time.Now()
	a.task = appStage.begin()
	return a.tick, nil
}

func (p *Pipe) stepped() bool { return p.leader.config.Time != nil }

// Frame runs the scenes' APP traversals, publishes the channels as they are now and
// sends them down the pipe, first calling Sync if the program has not. It returns
// when the mode has room for another frame; see [Mode.Latency].
func (p *Pipe) Frame(ctx context.Context) error {
	if _, err := p.Sync(ctx); err != nil {
		return err
	}
	err := p.update(ctx)
	for _, q := range p.pipes {
		if err == nil && p.Err() == nil {
			err = q.publish(ctx)
		}
	}
	p.app.leave(ctx)
	for _, q := range p.pipes {
		q.dispatch(ctx)
	}
	for _, q := range p.pipes {
		if err == nil && !q.keepsTime() {
			err = q.await(ctx, q.latency()-1)
		}
	}
	return cmp.Or(p.Err(), err)
}

// keepsTime reports whether p drops frames rather than wait for its stages.
func (p *Pipe) keepsTime() bool { return !p.stepped() && p.leader.config.Timing.Phase >= Float }

// Frames yields each frame between Sync and Frame, until ctx is done, the loop
// breaks or a stage fails. It then flushes the pipe, as far as ctx allows; a frame
// that the loop breaks out of is not drawn. Check [Pipe.Err] afterwards.
func (p *Pipe) Frames(ctx context.Context) iter.Seq[Tick] {
	return func(yield func(Tick) bool) {
		tick, err := p.Sync(ctx)
		for err == nil && yield(tick) {
			if err = p.Frame(ctx); err == nil {
				tick, err = p.Sync(ctx)
			}
		}
		if err = cmp.Or(err, p.Flush(ctx)); ctx.Err() == nil {
			p.fail(err)
		}
	}
}

// update brings each scene to the frame's time, once however many channels view it,
// and then runs DBASE and ISECT.
func (p *Pipe) update(ctx context.Context) error {
	defer p.rescue(appStage)
	a := &p.app
	a.scenes = a.scenes[:0]
	a.channels = a.channels[:0]
	for _, q := range p.pipes {
		a.channels = append(a.channels, q.channels...)
	}
	if pager := p.config.Pager; pager != nil {
		pager.begin(p)
	}
	for _, c := range a.channels {
		if scene := c.Resolved().Scene; scene != nil && !slices.Contains(a.scenes, scene) {
			a.scenes = append(a.scenes, scene)
			scene.Logger = p.log.Logger
			p.config.Pager.traverse(scene, a.tick)
		}
	}
	if pager := p.config.Pager; pager != nil {
		if err := pager.update(ctx, p.stepped()); err != nil {
			return err
		}
	}
	return p.intersect(ctx)
}

// publish captures p's channels in a job for dispatch, unless the frame is dropped.
func (p *Pipe) publish(ctx context.Context) error {
	a := &p.leader.app
	timing := p.timing()
	level := p.ledger.stressLevel()
	stats := FrameStats{
		Number:     a.tick.Number,
		App:        Span{a.start, time.Now()},
		Stress:     timing.Stress.stress(level),
		Resolution: timing.Stress.resolution(level),
	}
	if p.rendererLock.pipes.Load() > 1 {
		p.log.Warn("two open pipes have the same renderer, and must take turns with it; give each its own")
	}

	frame, err := p.admit(ctx)
	if frame == nil {
		stats.Dropped = true
		p.backlog.dropped = stats.Number + 1
		p.ledger.record(&stats, timing.Stress, level)
		return err
	}
	frame.Tick = a.tick
	frame.Stats = stats

	j := p.idle[len(p.idle)-1]
	j.frame = frame
	j.mode = p.config.Mode
	j.timing, j.level = timing, level
	j.grid = a.pacer.grid
	j.size = scalePoint(p.Size(), stats.Resolution)
	j.paced = timing.Phase != FreeRun || timing.Rate > 0
	j.deliver = p.wanted.Load()
	if !j.deliver {
		p.discarded.Store(true)
	}
	p.capture(j)
	frame.Stats.App.End = time.Now()
	return nil
}

// timing returns the leader's rate and phase, with p's own stress filter. A stepped
// run has neither phase nor stress.
func (p *Pipe) timing() Timing {
	t := p.leader.config.Timing
	if p.stepped() {
		return Timing{Rate: t.Rate}
	}
	t.Stress = p.config.Timing.Stress
	t.check(p.log)
	return t
}

// admit returns the frame to draw into, or nil if this one is to be dropped.
func (p *Pipe) admit(ctx context.Context) (*Frame, error) {
	room := p.latency() - 1
	if p.keepsTime() {
		if p.inFlight() > room || p.backlog.behind() {
			return nil, nil
		}
	} else if err := p.await(ctx, room); err != nil { // there is room already, unless the last call was cancelled
		return nil, err
	}
	return p.takeFrame(ctx)
}

func scalePoint(p image.Point, k float64) image.Point {
	return image.Pt(int(math.Ceil(float64(p.X)*k)), int(math.Ceil(float64(p.Y)*k)))
}

// capture fills j's passes.
func (p *Pipe) capture(j *job) {
	j.passes = j.passes[:0]
	j.small = 0
	j.covered = false
	// Overlays that come last are drawn after a small frame is enlarged, so a HUD stays sharp.
	lastSolid := -1
	for i, c := range p.channels {
		if c.Target == nil && c.Overlay == pr.NoOverlay {
			lastSolid = i
		}
	}
	for _, targets := range [2]bool{true, false} {
		for i, c := range p.channels {
			if (c.Target != nil) == targets {
				p.fail(j.capture(c, &p.app.resolved, targets || i <= lastSolid))
			}
		}
	}
	p.app.resolved = pf.Channel{}
}

// dispatch starts the job that publish has filled, if any, running the stages that
// share APP's goroutine.
func (p *Pipe) dispatch(ctx context.Context) {
	last := len(p.idle) - 1
	if last < 0 || p.idle[last].frame == nil {
		return
	}
	j := p.idle[last]
	p.idle = p.idle[:last]
	switch j.mode {
	case APPCULLDRAW, APPCULL_DRAW:
		p.cull(ctx, j)
	case APP_CULL_DRAW, APP_CULLoDRAW:
		p.toCull <- j
	}
	if j.mode == APPCULLDRAW {
		p.draw(ctx, j)
	} else {
		p.toDraw <- j
	}
}
