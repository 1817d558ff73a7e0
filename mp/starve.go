package mp

import (
	"context"
	"fmt"
	"runtime"
	"time"
)

// How long the program may hold all of a pipe's frames before it is told that it
// does. A stepped run gives longer to one that has released frames before, since
// holding it up is the usual way to slow it down.
const (
	patience        = 2 * time.Second
	steppedPatience = 30 * time.Second
)

// A shortage is an unbroken run of real-time frames that found the pool empty.
type shortage struct {
	since  time.Time
	frames int
}

// takeFrame returns a frame to draw into. If the pool is empty, a stepped run
// waits and a real-time one gets nil.
func (p *Pipe) takeFrame(ctx context.Context) (*Frame, error) {
	select {
	case p.pool.taken <- struct{}{}:
		p.shortage = shortage{}
		return p.pool.get(p.Size()), nil
	default:
	}
	if !p.stepped() {
		p.noteShortage()
		return nil, nil
	}
	if err := p.awaitRelease(ctx); err != nil {
		return nil, err
	}
	return p.pool.get(p.Size()), nil
}

// noteShortage warns of a program that has kept all the frames for long, or that
// seems not to know that it must release them.
func (p *Pipe) noteShortage() {
	if p.inFlight() > 0 {
		return // the stages have some, so the program is not to blame
	}
	s := &p.shortage
	if s.frames == 0 {
		s.since = time.Now()
	}
	s.frames++
	if time.Since(s.since) >= patience || s.frames >= cap(p.pool.taken) && !p.pool.everReturned() {
		p.log.Warn("frames are being dropped, because none has been released; receive each from Pipe.Finished and call its Release")
	}
}

// awaitRelease takes a token from the pool as soon as there is one. The program may
// only be slow, so a long wait is an error only if it can never end.
func (p *Pipe) awaitRelease(ctx context.Context) error {
	for wait := patience; ; wait *= 2 {
		select {
		case p.pool.taken <- struct{}{}:
			p.stall.stop()
			return nil
		case <-ctx.Done():
			p.stall.stop()
			return ctx.Err()
		case <-p.stall.after(wait):
		}
		if p.inFlight() > 0 {
			continue
		}
		if len(p.finished) == 0 {
			runtime.GC() // to learn whether the program can still reach the frames that it took
			if n := cap(p.pool.taken); p.pool.lost() == n {
				err := fmt.Errorf("the program let go of all %d frames, but never released them; call Release on each frame from Pipe.Finished", n)
				p.fail(err)
				return err
			}
		}
		if wait >= steppedPatience || !p.pool.everReturned() {
			p.log.Warn("the stepped run is waiting, because no frame has been released; receive each from Pipe.Finished and call its Release")
		}
	}
}
