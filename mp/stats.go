package mp

import (
	"sync"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Span is when a stage worked on a frame. It is zero if the stage did not.
type Span struct{ Start, End time.Time }

// Duration returns the length of s.
func (s Span) Duration() time.Duration { return s.End.Sub(s.Start) }

// FrameStats describes the making of one frame.
type FrameStats struct {
	Number uint64
	// App runs from Sync until the frame is published, and includes Isect unless
	// that is forked. Isect is filled in only by [Pipe.History].
	App, Cull, Draw, Isect Span
	// Latency is the time from the publishing of the frame, which fixes its view,
	// to its delivery.
	Latency time.Duration
	// Culled and Drawn are summed over the channels.
	Culled pf.CullStats
	Drawn  pr.DrawStats
	// Load is as the [StressFilter] defines it. Stress and Resolution are those that
	// the frame was drawn with.
	Load, Stress, Resolution float64
	// Dropped says that the frame was never drawn. Overrun says that a stage took
	// longer than the frame rate allows.
	Dropped, Overrun bool
}

// Stats counts a pipe's frames.
type Stats struct {
	Drawn, Overruns uint64
	// Dropped counts frames that were not drawn, and frame boundaries at which
	// none was started.
	Dropped uint64
	// Load is that of the last frame drawn, and Stress what the next will have.
	Load, Stress float64
}

// historyLength is how many frames a pipe remembers.
const historyLength = 256

// A ledger holds a pipe's statistics and first error, for any goroutine to read.
type ledger struct {
	mu       sync.Mutex
	totals   Stats
	governor governor
	frames   [historyLength]FrameStats // a ring, indexed by the frame's number
	// A forked ISECT may end before or after its frame does, so it has a ring of its own.
	isects [historyLength]struct {
		number uint64
		Span
	}
	end uint64 // one more than the latest number in frames
	err error
}

// Stats returns the counts so far. Any goroutine may call it.
func (p *Pipe) Stats() Stats {
	l := &p.ledger
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.totals
}

// stressLevel returns the governor's level for the next frame.
func (l *ledger) stressLevel() float64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.governor.level
}

// History appends to list those of the last 256 frames that are finished or
// dropped, oldest first. Any goroutine may call it.
func (p *Pipe) History(list []FrameStats) []FrameStats {
	l := &p.ledger
	l.mu.Lock()
	defer l.mu.Unlock()
	oldest := l.end - min(l.end, historyLength)
	for n := oldest; n < l.end; n++ {
		f := l.frames[n%historyLength]
		isect := &l.isects[n%historyLength]
		if isect.number == n {
			f.Isect = isect.Span
		}
		// The slot of a frame in flight holds an older frame, or zeros. Only zeros have no Stress.
		recorded := f.Number == n && f.Stress > 0
		if recorded {
			list = append(list, f)
		}
	}
	return list
}

// Err returns the first error of any stage, after which p draws nothing more. A
// panic in a callback is such an error. Any goroutine may call it.
func (p *Pipe) Err() error {
	l := &p.leader.ledger
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.err
}

// fail makes err the error of p's whole family, unless err is nil or there is one already.
func (p *Pipe) fail(err error) {
	l := &p.leader.ledger
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err == nil {
		l.err = err
	}
}

// record enters a frame that was drawn or dropped. Level is the stress level that it was published with.
func (l *ledger) record(f *FrameStats, filter StressFilter, level float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.frames[f.Number%historyLength] = *f
	l.end = max(l.end, f.Number+1)
	if f.Dropped {
		l.totals.Dropped++
		return
	}
	l.totals.Drawn++
	l.totals.Load = f.Load
	if f.Overrun {
		l.totals.Overruns++
	}
	l.governor.observe(filter, f.Load, level, f.Draw.End)
	l.totals.Stress = filter.stress(l.governor.level)
}

func (l *ledger) recordIsect(number uint64, s Span) {
	l.mu.Lock()
	defer l.mu.Unlock()
	slot := &l.isects[number%historyLength]
	slot.number = number
	slot.Span = s
}

// recordMissed counts frame boundaries at which no frame was started.
func (l *ledger) recordMissed(boundaries int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.totals.Dropped += uint64(boundaries)
}
