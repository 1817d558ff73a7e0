package mp

import (
	"context"
	"time"

	"github.com/reprise3d/reprise/pf"
)

// forkedIsect connects APP to an ISECT stage that has its own goroutine. Its channels
// are nil if there is no such stage.
type forkedIsect struct {
	work chan isectJob
	// busy is a semaphore. APP fills it before sending a job, and ISECT empties it when it is done.
	busy chan struct{}
}

type isectJob struct {
	tick  Tick
	scene *pf.Snapshot
}

func (p *Pipe) startIsect() {
	if p.config.Isect == nil || !p.config.ForkIsect || p.leader != p {
		return
	}
	s := forkedIsect{work: make(chan isectJob, 1), busy: make(chan struct{}, 1)}
	p.app.isect = s
	p.stages.Go(func() {
		for j := range s.work {
			p.runIsect(p.life, j)
			<-s.busy
		}
	})
}

func (p *Pipe) stopIsect() {
	if work := p.app.isect.work; work != nil {
		close(work)
	}
}

// awaitIsect waits until a forked ISECT is idle.
func (p *Pipe) awaitIsect(ctx context.Context) error {
	busy := p.app.isect.busy
	if len(busy) == 0 {
		return nil
	}
	select {
	case busy <- struct{}{}:
		<-busy
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// intersect runs ISECT on the first scene of the current frame or, if ISECT is forked, starts it.
// If it is still busy with an earlier frame, a real-time run skips this one, and a stepped run waits.
func (p *Pipe) intersect(ctx context.Context) error {
	a := &p.app
	if p.config.Isect == nil || len(a.scenes) == 0 {
		return nil
	}
	forked := a.isect.work != nil
	if !forked {
		p.runIsect(appStage.labels, isectJob{a.tick, a.scenes[0].Snapshot()})
		return nil
	}
	busy := len(a.isect.busy) > 0
	if busy && !p.stepped() {
		return nil
	}
	if err := p.awaitIsect(ctx); err != nil {
		return err
	}
	a.isect.busy <- struct{}{}
	a.isect.work <- isectJob{a.tick, a.scenes[0].Snapshot()}
	return nil
}

// runIsect calls the program's ISECT function, and releases the job's snapshot.
func (p *Pipe) runIsect(ctx context.Context, j isectJob) {
	defer j.scene.Release()
	defer isectStage.begin().end(ctx)
	defer p.rescue(isectStage)
	start := time.Now()
	p.config.Isect(j.tick, j.scene)
	p.ledger.recordIsect(j.tick.Number, Span{start, time.Now()})
}
