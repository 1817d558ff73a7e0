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

// app is the state of the APP stage. Only a leading pipe uses its own.
type app struct {
	pacer pacer
	epoch time.Time // the start of frame 0
	count uint64    // of frames started
	tick  Tick      // the latest frame
	isect forkedIsect

	// These hold from Sync until Frame.
	synced bool
	start  time.Time // when Sync returned
	task   task

	// These are reused in every frame, so that it allocates nothing.
	scenes   []*pf.Scene   // those in view, each once
	channels []*pf.Channel // of this pipe and its followers
	resolved pf.Channel    // room for the channel that is being captured
}

// leave ends APP's part in the frame, if it has begun.
func (a *app) leave(ctx context.Context) {
	if a.synced {
		a.synced = false
		a.task.end(ctx)
	}
}

// Sync waits for the start of the next frame, which the [Timing] decides. Changes made
// between Sync and Frame reach the picture with the least delay, so set the view there.
// Calling Sync again before Frame returns the same frame at once.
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

	seconds, err := p.awaitFrameTime(ctx)
	if err != nil {
		return Tick{}, err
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

// awaitFrameTime waits until the next frame is due, and returns its time in seconds.
// A stepped run never waits.
func (p *Pipe) awaitFrameTime(ctx context.Context) (float64, error) {
	a := &p.app
	if p.stepped() {
		return p.config.Time(a.count), nil
	}
	start, missed, err := a.pacer.wait(ctx, p.config.Timing)
	if err != nil {
		return 0, err
	}
	if a.count == 0 {
		a.epoch = start
	}
	p.ledger.recordMissed(missed)
	return start.Sub(a.epoch).Seconds(), nil
}

// stepped reports whether the frames' times come from Config.Time instead of the clock.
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

	// Frames that were published go on even after an error, so that their jobs come back.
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
			err = p.Frame(ctx)
			if err == nil {
				tick, err = p.Sync(ctx)
			}
		}
		err = cmp.Or(err, p.Flush(ctx))
		if ctx.Err() == nil { // cancelling is a normal way to end the loop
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
		scene := c.Resolved().Scene
		if scene != nil && !slices.Contains(a.scenes, scene) {
			a.scenes = append(a.scenes, scene)
			scene.Log = p.log.Logger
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

	// The job stays among the idle ones until dispatch takes it.
	j := p.idle[len(p.idle)-1]
	j.frame = frame
	j.mode = p.config.Mode
	j.timing = timing
	j.level = level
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
	mostInFlight := p.latency() - 1
	if p.keepsTime() {
		if p.inFlight() > mostInFlight || p.backlog.behind() {
			return nil, nil
		}
		return p.takeFrame(ctx)
	}
	// The last call of Frame has waited for this already, unless it was cancelled.
	if err := p.await(ctx, mostInFlight); err != nil {
		return nil, err
	}
	return p.takeFrame(ctx)
}

// scalePoint returns p times k, rounded up.
func scalePoint(p image.Point, k float64) image.Point {
	return image.Pt(int(math.Ceil(float64(p.X)*k)), int(math.Ceil(float64(p.Y)*k)))
}

// capture gives j a pass for each channel. Those with a Target come first, since the others may show their textures.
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
	for _, c := range p.channels {
		if c.Target != nil {
			p.fail(j.capture(c, &p.app.resolved, true))
		}
	}
	for i, c := range p.channels {
		if c.Target == nil {
			mayShrink := i <= lastSolid
			p.fail(j.capture(c, &p.app.resolved, mayShrink))
		}
	}
	p.app.resolved = pf.Channel{} // so as not to keep a scene alive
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

	// In APP_CULLDRAW, the goroutine that draws also culls.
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
