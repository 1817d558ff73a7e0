package mp

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"github.com/reprise3d/reprise/internal/warn"
)

// A Phase says how frames keep to the frame rate.
type Phase uint8

// The phases.
const (
	// FreeRun starts each frame as soon as it can, and draws them all.
	FreeRun Phase = iota
	// Limit is like FreeRun, but no faster than the rate. An overrun extends a frame.
	Limit
	// Float starts frames only on the boundaries that the rate sets, and delivers
	// them as soon as they are drawn. APP does not wait for a stage on another
	// goroutine: frames that an overrun leaves no room for are dropped.
	Float
	// Lock is like Float, but also delivers frames only on those boundaries. If an
	// overrun leaves later frames a boundary behind, one is dropped to catch up.
	Lock
)

var phaseNames = []string{"free-run", "limit", "float", "lock"}

// String returns "free-run", "limit", "float" or "lock".
func (p Phase) String() string { return nameOf(phaseNames, int(p)) }

// UnmarshalText reads what String returns.
func (p *Phase) UnmarshalText(text []byte) error { return parseName(p, "phase", phaseNames, text) }

// Timing says how a real-time run holds its frame rate.
type Timing struct {
	// Rate is the target, in frames a second: 60. It paces frames only in a Phase
	// other than FreeRun, which is the zero Phase.
	Rate   float64
	Phase  Phase
	Stress StressFilter
}

// check warns of settings that cannot do what they seem to ask for.
func (t Timing) check(log *warn.Log) {
	if t.Phase > Lock {
		log.Warn("Timing.Phase is not one of the phases, and acts as Float")
	}
	if t.Rate > 0 && t.Phase == FreeRun && !t.Stress.on() {
		log.Warn("Timing.Rate does not pace frames while Phase is FreeRun; set Phase to Limit, Float or Lock")
	}
	if t.Stress.scalesFrames() && !t.Stress.on() {
		log.Warn("StressFilter.MinResolution does nothing unless Max is above 1")
	}
}

func (t Timing) period() time.Duration {
	if !(t.Rate >= 0) {
		t.Rate = 0
	}
	return time.Duration(float64(time.Second) / min(max(cmp.Or(t.Rate, 60), 1e-3), 1e6))
}

// A Tick is the start of a frame.
type Tick struct {
	// Number counts the frames from 0, dropped ones too.
	Number uint64
	// Seconds is the frame's time, and Delta how much later that is than the last's.
	Seconds, Delta float64
}

// A grid is the frame boundaries: the times origin + n*period.
type grid struct {
	origin time.Time
	period time.Duration
}

// next returns the first boundary that is not before t.
func (g grid) next(t time.Time) time.Time {
	return g.origin.Add((t.Sub(g.origin) + g.period - 1) / g.period * g.period)
}

// A pacer decides when each frame of a real-time run starts.
type pacer struct {
	grid grid // from the start of the last frame
	sleeper
}

// wait returns at the start of the next frame, with the time that it stands for
// and the number of boundaries that went by unused.
func (p *pacer) wait(ctx context.Context, t Timing) (start time.Time, missed int, err error) {
	now := time.Now()
	p.grid.period = t.period()
	due := p.grid.origin.Add(p.grid.period)
	// Sleep ends a little late, so a boundary that has only just passed still counts.
	lately := now.Add(-p.grid.period / 8)
	switch {
	case p.grid.origin.IsZero() || t.Phase == FreeRun || t.Phase == Limit && due.Before(lately):
		start = now
	case due.Before(lately):
		start = p.grid.next(lately)
		missed = int(start.Sub(due) / p.grid.period)
	default:
		start = due
	}
	if err := p.until(ctx, start); err != nil {
		return start, 0, err
	}
	p.grid.origin = start
	return start, missed, nil
}

// A sleeper waits without allocating.
type sleeper struct{ timer *time.Timer }

func (s *sleeper) until(ctx context.Context, t time.Time) error {
	d := time.Until(t)
	if d <= 0 {
		return ctx.Err()
	}
	select {
	case <-s.after(d):
		return nil
	case <-ctx.Done():
		s.stop()
		return ctx.Err()
	}
}

// after is like [time.After]. Call stop if its result is not received from.
func (s *sleeper) after(d time.Duration) <-chan time.Time {
	if s.timer == nil {
		s.timer = time.NewTimer(d)
	}
	s.timer.Reset(d)
	return s.timer.C
}

func (s *sleeper) stop() { s.timer.Stop() }

// A backlog lets a locked pipe catch up after an overrun. One frame enters and one
// leaves at each boundary, so frames that once queue would otherwise queue for ever.
type backlog struct {
	// late is written by DRAW: one more than the number of the last frame whose
	// boundary an earlier frame took.
	late atomic.Uint64
	// dropped is APP's: one more than the number of the last frame that it dropped.
	dropped uint64
}

// behind reports whether a frame was late that came after the last drop. Those
// before it say nothing of what the drop has achieved.
func (b *backlog) behind() bool { return b.late.Load() > b.dropped }
