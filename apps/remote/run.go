package remote

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reprise3d/reprise/mp"
)

const (
	// refreshTime stands for a screen's refresh, and is the least between two frames.
	refreshTime = time.Second / 60
	// While the picture stays the same, frames come further apart, up to maxPause.
	maxPause = time.Second / 4
)

// Run shows a pipe, whose frames it keeps at the browser's size. It calls app between Sync
// and Frame for each, with the input since the last; app may be nil. Run returns nil when
// ctx is done or d is closed, and otherwise the pipe's error.
//
// It draws at most 60 frames a second. While neither the picture nor the input changes it
// slows to four, and while no browser is watching it draws none. A simulation that must
// keep its pace regardless needs a loop of its own, with [Display.Show].
func (d *Display) Run(ctx context.Context, pipe *mp.Pipe, app func(mp.Tick, Input)) error {
	var showing sync.WaitGroup
	defer showing.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(d.life, stop)()

	var still atomic.Int64 // frames since the picture or the input changed
	frames := pipe.Finished()
	showing.Go(func() { d.showFrames(ctx, frames, &still) })

	refresh := time.NewTicker(refreshTime)
	defer refresh.Stop()
	for {
		d.pause(ctx, &still)
		err := d.drawFrame(ctx, pipe, app)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		<-refresh.C
	}
}

func (d *Display) showFrames(ctx context.Context, frames <-chan *mp.Frame, still *atomic.Int64) {
	for {
		select {
		case f, open := <-frames:
			if !open {
				return
			}
			still.Add(1)
			if d.Show(f.Rect.Size(), f.NRGBA) {
				still.Store(0)
			}
			f.Release()
		case <-ctx.Done():
			return
		}
	}
}

// pause waits for as long as no frame is worth drawing.
func (d *Display) pause(ctx context.Context, still *atomic.Int64) {
	for d.Clients() == 0 && d.Wait(ctx) == nil {
		if d.Clients() == 0 {
			d.Input() // of a browser that has gone
		}
	}
	// The pause starts after half a second, and grows by a refresh with each frame.
	const patientFrames = 30
	wait, cancel := context.WithTimeout(ctx, min(time.Duration(still.Load()-patientFrames)*refreshTime, maxPause))
	defer cancel()
	if d.Wait(wait) == nil {
		still.Store(0)
	}
}

func (d *Display) drawFrame(ctx context.Context, pipe *mp.Pipe, app func(mp.Tick, Input)) error {
	tick, err := pipe.Sync(ctx)
	if err != nil {
		return err
	}
	in := d.Input()
	if in.Scale > 0 {
		if err := pipe.Resize(in.Size.X, in.Size.Y); err != nil {
			return err
		}
	}
	if app != nil {
		app(tick, in)
	}
	return pipe.Frame(ctx)
}
