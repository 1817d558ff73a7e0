package mp

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"runtime/debug"
	"runtime/pprof"
	"runtime/trace"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A stage names work in execution traces, where it is a region, and in profiles,
// where it is the label "stage".
type stage struct {
	name   string
	labels context.Context
}

func newStage(name string) *stage {
	return &stage{name, pprof.WithLabels(context.Background(), pprof.Labels("stage", name))}
}

var (
	appStage, cullStage, drawStage = newStage("APP"), newStage("CULL"), newStage("DRAW")
	isectStage, dbaseStage         = newStage("ISECT"), newStage("DBASE")
)

// A task is a stage's work on one frame.
type task struct{ region *trace.Region }

func (s *stage) begin() task {
	pprof.SetGoroutineLabels(s.labels)
	return task{trace.StartRegion(s.labels, s.name)}
}

// end gives the goroutine the labels of ctx again.
func (t task) end(ctx context.Context) {
	t.region.End()
	pprof.SetGoroutineLabels(ctx)
}

// panicError returns the error for a panic in a stage, while it is being recovered.
func (s *stage) panicError(cause any) error {
	if err, ok := cause.(error); ok {
		return fmt.Errorf("panic in %s: %w\n%s", s.name, err, debug.Stack())
	}
	return fmt.Errorf("panic in %s: %v\n%s", s.name, cause, debug.Stack())
}

// rescue, deferred, turns a panic into the pipe's error.
func (p *Pipe) rescue(s *stage) {
	if cause := recover(); cause != nil {
		p.fail(s.panicError(cause))
	}
}

// A job is one frame on its way through a pipe.
type job struct {
	frame   *Frame
	passes  []*pf.Pass
	size    image.Point // at which it is drawn
	covered bool        // whether one pass fills the frame
	mode    Mode
	timing  Timing
	level   float64 // of the stress filter
	grid    grid
	deliver bool
	paced   bool // whether it has a rate to keep
	culled  chan struct{}
}

// capture adds a pass for c, under the frame's stress. It builds the channel that
// is captured in room.
func (j *job) capture(c, room *pf.Channel) error {
	*room = c.Resolved()
	stats := &j.frame.Stats
	room.Master, room.Stress = nil, cmp.Or(room.Stress, 1)*stats.Stress
	if room.Size = j.frame.Rect.Size(); room.Target == nil && room.Size != j.size {
		// The picture keeps its shape, and LODs their ranges.
		room.Camera.Frustum = room.FinalCamera().Frustum
		room.Camera.Frustum.Near, room.Camera.Frustum.Far = c.Resolved().Camera.Frustum.Near, c.Resolved().Camera.Frustum.Far
		room.Size, room.Stress = j.size, room.Stress*stats.Resolution
		room.Viewport = image.Rectangle{scalePoint(room.Viewport.Min, stats.Resolution), scalePoint(room.Viewport.Max, stats.Resolution)}
		if room.Viewport.Empty() && !c.Viewport.Empty() {
			return nil
		}
	}

	n := len(j.passes)
	if n == cap(j.passes) {
		j.passes = append(j.passes, nil)
	}
	if j.passes = j.passes[:n+1]; j.passes[n] == nil {
		j.passes[n] = new(pf.Pass)
	}
	if err := j.passes[n].Capture(room); err != nil {
		return err
	}
	view := &j.passes[n].DispList().View
	j.covered = j.covered || view.Target == nil && view.Viewport.Size() == j.size && room.Draw.Pre == nil
	return nil
}

func (p *Pipe) cullStage() {
	for j := range p.toCull {
		p.cull(p.life, j)
	}
}

func (p *Pipe) drawStage() {
	for j := range p.toDraw {
		if j.mode == APP_CULLDRAW {
			p.cull(p.life, j)
		}
		p.draw(p.life, j)
	}
}

// cull culls every pass, even after a failure, since DRAW may be waiting on any.
func (p *Pipe) cull(ctx context.Context, j *job) {
	task, stats := cullStage.begin(), &j.frame.Stats
	stats.Cull.Start = time.Now()
	for _, pass := range j.passes {
		func() {
			defer p.rescue(cullStage)
			stats.Culled = stats.Culled.Add(pass.Cull(j.mode == APP_CULLoDRAW))
		}()
	}
	stats.Cull.End = time.Now()
	task.end(ctx)
	j.culled <- struct{}{}
}

// A drawer is what DRAW keeps from frame to frame.
type drawer struct {
	sleeper
	scaler   scaler
	boundary time.Time // on which the last locked frame was delivered
}

// draw draws j, delivers its frame and hands j back to APP.
func (p *Pipe) draw(ctx context.Context, j *job) {
	overlap, f := j.mode == APP_CULLoDRAW, j.frame
	if !overlap {
		<-j.culled
	}
	task := drawStage.begin()
	f.Stats.Draw.Start = time.Now()
	whole := p.Err() == nil && p.paint(j)
	f.Stats.Draw.End = time.Now()
	task.end(ctx)
	if overlap {
		<-j.culled
	}
	for _, pass := range j.passes {
		pass.Release()
	}

	if whole = whole && p.Err() == nil; whole {
		if j.timing.Phase == Lock {
			p.awaitBoundary(j)
		}
		j.measure()
		p.ledger.record(&f.Stats, j.timing.Stress, j.level)
	}
	j.frame = nil
	if whole && j.deliver {
		p.pool.lend(f)
		p.finished <- f // it has room for the whole pool
	} else {
		p.pool.takeBack(f.lease, withStages)
	}
	p.done <- j
}

// awaitBoundary holds a locked frame until the next boundary. If the frame before
// took the boundary that this one could have made, it tells APP to drop a frame.
func (p *Pipe) awaitBoundary(j *job) {
	s := &j.frame.Stats
	couldBeDrawn := s.App.End.Add(s.Cull.Duration() + s.Draw.Duration())
	if !couldBeDrawn.After(p.drawer.boundary) {
		p.backlog.late.Store(s.Number + 1)
	}
	p.drawer.boundary = j.grid.next(time.Now())
	_ = p.drawer.until(p.life, p.drawer.boundary) // closing delivers it early
}

// paint draws j's passes, and reports whether it could.
func (p *Pipe) paint(j *job) bool {
	defer p.rescue(drawStage)
	p.rendererLock.Lock()
	defer p.rendererLock.Unlock()
	f := j.frame
	canvas := f.Frame
	if j.size != f.Rect.Size() {
		canvas = p.drawer.scaler.canvas(f.Frame, j.size)
	}
	if !j.covered {
		erase(canvas)
	}
	for _, pass := range j.passes {
		drawn, err := pass.Draw(p.renderer, canvas)
		if err != nil {
			p.fail(err)
			return false
		}
		f.Stats.Drawn = f.Stats.Drawn.Add(drawn)
	}
	if canvas != f.Frame {
		p.drawer.scaler.enlarge(f.Frame)
	}
	return true
}

func erase(f *pr.Frame) {
	clear(f.Pix)
	clear(f.IDs)
	clear(f.Normals)
	for i := range f.Depth {
		f.Depth[i] = float32(math.Inf(1))
	}
}

// measure completes the statistics of j's frame, at the moment of its delivery.
func (j *job) measure() {
	s, period := &j.frame.Stats, j.timing.period()
	s.Latency = time.Since(s.App.End)
	s.Load = s.Draw.Duration().Seconds() / period.Seconds() / cmp.Or(j.timing.Stress.Share, 1)
	// Stages that share a goroutine share a frame's time.
	app, cull, draw := s.App.Duration(), s.Cull.Duration(), s.Draw.Duration()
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
