package mp

import (
	"cmp"
	"context"
	"time"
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
	// Lock is like Float, but also delivers frames only on those boundaries.
	Lock
)

var phaseNames = []string{"free-run", "limit", "float", "lock"}

// String returns "free-run", "limit", "float" or "lock".
func (p Phase) String() string { return nameOf(phaseNames, int(p)) }

// UnmarshalText reads what String returns.
func (p *Phase) UnmarshalText(text []byte) error { return parseName(p, "phase", phaseNames, text) }

// Timing says how a real-time run holds its frame rate.
type Timing struct {
	// Rate is the target, in frames a second: 60.
	Rate   float64
	Phase  Phase
	Stress StressFilter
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
	if s.timer == nil {
		s.timer = time.NewTimer(d)
	}
	s.timer.Reset(d)
	select {
	case <-s.timer.C:
		return nil
	case <-ctx.Done():
		s.timer.Stop()
		return ctx.Err()
	}
}
