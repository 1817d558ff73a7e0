package mp

import (
	"context"
	"sync"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// DRAW has two halves. The first gives a frame's views to the renderer. The second waits for
// them, and delivers the frame. A [pr.ConcurrentRenderer] draws all the views together. If
// the pipe runs flat out, the second half has a goroutine of its own, so that the next
// frame's views join them and no core is idle between frames.

// A drawer is what DRAW keeps from frame to frame.
type drawer struct {
	sleeper
	eraser   eraser
	scaler   scaler
	boundary time.Time // on which the last locked frame was delivered
	lastEnd  time.Time // of the drawing of the last frame

	toDeliver   chan *job
	undelivered sync.WaitGroup // counts the jobs that were sent on toDeliver
}

func (p *Pipe) drawStage() {
	defer close(p.drawer.toDeliver)
	for j := range p.toDraw {
		if j.mode == APP_CULLDRAW {
			p.cull(p.life, j)
		}
		p.draw(p.life, j)
	}
}

func (p *Pipe) deliverStage() {
	for j := range p.drawer.toDeliver {
		task := drawStage.begin()
		p.finishDrawing(j)
		task.end(p.life)
		p.deliver(j)
		p.drawer.undelivered.Done()
	}
}

// draw draws j, delivers its frame and hands j back to APP.
func (p *Pipe) draw(ctx context.Context, j *job) {
	if j.mode != APP_CULLoDRAW {
		<-j.culled
	}
	overlaps := p.mayOverlap(j)
	if !overlaps {
		p.drawer.undelivered.Wait()
	}

	task := drawStage.begin()
	j.frame.Stats.Draw.Start = time.Now()
	j.started = 0
	j.ended = 0
	j.whole = p.Err() == nil && p.startPasses(j)
	if overlaps {
		task.end(ctx)
		p.drawer.undelivered.Add(1)
		p.drawer.toDeliver <- j
		return
	}
	p.finishDrawing(j)
	task.end(ctx)
	p.deliver(j)
}

// mayOverlap reports whether j may be drawn beside the frames before and after it. A frame
// that has a rate to keep is soonest done alone. Small frames share one canvas, and Draw
// callbacks expect that earlier frames are complete.
func (p *Pipe) mayOverlap(j *job) bool {
	_, concurrent := pr.Concurrent(p.renderer)
	return concurrent && j.mode != APPCULLDRAW && !j.paced && !j.shrunk() && !j.hasCallbacks(pf.Draw)
}

// startPasses gives j's passes to the renderer, and reports whether it could.
func (p *Pipe) startPasses(j *job) bool {
	defer p.rescue(drawStage)
	p.rendererLock.Lock()
	defer p.rendererLock.Unlock()
	canvas := j.frame.Frame
	if j.shrunk() {
		canvas = p.drawer.scaler.canvas(canvas, j.size)
	}
	if !j.covered {
		p.drawer.eraser.erase(canvas)
	}
	if !j.shrunk() {
		return p.startOn(canvas, j, j.passes)
	}
	if !p.startOn(canvas, j, j.passes[:j.small]) || !p.awaitPasses(j) {
		return false
	}
	p.drawer.scaler.enlarge(j.frame.Frame)
	return p.startOn(j.frame.Frame, j, j.passes[j.small:])
}

// startOn starts the next of j's passes on a canvas, and reports whether it could.
func (p *Pipe) startOn(canvas *pr.Frame, j *job, passes []*pf.Pass) bool {
	// A lone view is quickest drawn on this goroutine, which need not then be woken.
	alone := len(passes) == 1 && !p.mayOverlap(j)
	for _, pass := range passes {
		takesTurns := pass.HasCallbacks(pf.Draw) || len(j.passes) > 1 && pass.PostProcesses(canvas)
		if !alone && !takesTurns {
			j.started++
			pass.Start(p.renderer, canvas)
			continue
		}
		if !p.awaitPasses(j) {
			return false
		}
		j.started++
		j.ended++
		drawn, err := pass.Draw(p.renderer, canvas)
		if !p.count(j, drawn, err) {
			return false
		}
	}
	return true
}

// awaitPasses waits for every pass that has been started, and reports whether all were drawn.
func (p *Pipe) awaitPasses(j *job) bool {
	ok := true
	for ; j.ended < j.started; j.ended++ {
		drawn, err := j.passes[j.ended].Wait()
		ok = p.count(j, drawn, err) && ok
	}
	return ok
}

// count takes in the result of a pass, and reports whether it was drawn.
func (p *Pipe) count(j *job, drawn pr.DrawStats, err error) bool {
	stats := &j.frame.Stats
	stats.Drawn = stats.Drawn.Add(drawn)
	p.fail(err)
	return err == nil
}

// finishDrawing completes j's picture.
func (p *Pipe) finishDrawing(j *job) {
	j.whole = p.awaitPasses(j) && j.whole

	// The time that two frames shared counts for the earlier, so that spans add up to the run.
	span := &j.frame.Stats.Draw
	span.End = time.Now()
	if span.Start.Before(p.drawer.lastEnd) {
		span.Start = p.drawer.lastEnd
	}
	p.drawer.lastEnd = span.End
}

// deliver passes j's frame to the program, if it is whole and wanted, and hands j back to APP.
func (p *Pipe) deliver(j *job) {
	if j.mode == APP_CULLoDRAW {
		<-j.culled
	}
	for _, pass := range j.passes {
		pass.Release()
	}

	f := j.frame
	whole := j.whole && p.Err() == nil
	if whole {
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
