package mp

import (
	"context"
	"time"

	"github.com/reprise3d/reprise/pf"
)

// forkedIsect is the way to an ISECT stage that has its own goroutine. Its channels
// are nil if there is none.
type forkedIsect struct {
	work chan isectJob
	busy chan struct{} // holds a token while it works
}

type isectJob struct {
	tick  Tick
	scene *pf.Snapshot
}

func (p *Pipe) startIsect() {
	if p.config.Isect == nil || !p.config.ForkIsect || p.leader != p {
		return
	}
	s := forkedIsect{make(chan isectJob, 1), make(chan struct{}, 1)}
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

// intersect runs or starts ISECT for the frame in hand.
func (p *Pipe) intersect(ctx context.Context) error {
	a := &p.app
	switch {
	case p.config.Isect == nil || len(a.scenes) == 0:
	case a.isect.work == nil:
		p.runIsect(appStage.labels, isectJob{a.tick, a.scenes[0].Snapshot()})
	case p.stepped() || len(a.isect.busy) == 0:
		if err := p.awaitIsect(ctx); err != nil {
			return err
		}
		a.isect.busy <- struct{}{}
		a.isect.work <- isectJob{a.tick, a.scenes[0].Snapshot()}
	}
	return nil
}

func (p *Pipe) runIsect(ctx context.Context, j isectJob) {
	defer j.scene.Release()
	defer isectStage.begin().end(ctx)
	defer p.rescue(isectStage)
	start := time.Now()
	p.config.Isect(j.tick, j.scene)
	p.ledger.recordIsect(j.tick.Number, Span{start, time.Now()})
}
