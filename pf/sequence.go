package pf

import (
	"math"
	"slices"
)

// A SequenceMode is the order in which a [Sequence] shows its children.
type SequenceMode uint8

// The sequence modes, with one repeat of each for three children.
const (
	Cycle SequenceMode = iota // 0 1 2
	Swing                     // 0 1 2 1, and after the last repeat 0
)

// A Sequence shows its children one after another, by the time given to
// [Scene.App]. When it has finished, it stays on the last that it showed.
// Whatever is asked of it takes effect from the next frame that reaches it.
type Sequence struct {
	selector
	playback
}

type playback struct {
	times   []float64 // the last serves for all later children
	mode    SequenceMode
	speed   float64
	repeats int
	state   playState

	// The child shown follows from the sequence's own time since step first
	// began, which was elapsed at the scene's time anchor and runs at rate.
	first                 int
	elapsed, anchor, rate float64
}

type playState uint8

const (
	playing playState = iota
	paused
	held // by a child with a negative time, which is step first
	stopped
)

// NewSequence returns a Sequence that shows each child for a second, once,
// starting with the first frame that reaches it.
func NewSequence(children ...Node) *Sequence {
	s := &Sequence{playback: playback{times: []float64{1}, speed: 1, repeats: 1}}
	s.init(s, children)
	return s
}

// SetTimes sets the seconds for which each child shows; the last serves for any
// further children. Zero skips a child, and a negative time pauses on it.
func (s *Sequence) SetTimes(seconds ...float64) {
	s.times = slices.Clone(seconds)
	if len(seconds) == 0 {
		s.times = []float64{1}
	}
}

// SetMode sets the order of the children.
func (s *Sequence) SetMode(mode SequenceMode) { s.mode = mode }

// SetSpeed makes the sequence run that many times as fast. A speed that is not
// positive and finite counts as zero.
func (s *Sequence) SetSpeed(speed float64) {
	s.speed = 0
	if speed > 0 && finite(speed) {
		s.speed = speed
	}
}

// SetRepeats sets how often the sequence runs. If n is negative, it never ends.
func (s *Sequence) SetRepeats(n int) { s.repeats = n }

// Start runs the sequence from the beginning.
func (s *Sequence) Start() {
	s.state = playing
	s.first = 0
	s.elapsed = 0
	s.rate = 0
}

// Stop ends the sequence where it is. Only Start runs it again.
func (s *Sequence) Stop() { s.state = stopped }

// Pause holds the sequence until Resume.
func (s *Sequence) Pause() {
	if s.state == playing {
		s.state = paused
	}
}

// Resume goes on after Pause, or past a child with a negative time.
func (s *Sequence) Resume() {
	if s.state == held {
		s.first++
		s.elapsed = 0
	}
	if s.state != stopped {
		s.state = playing
	}
}

// Current returns the number of the child that shows.
func (s *Sequence) Current() int { return s.value }

// Running reports whether the sequence is neither paused, stopped nor finished.
func (s *Sequence) Running() bool { return s.state == playing }

func (*Sequence) kind() kind { return sequenceKind }

func (s *Sequence) emptyCopy() *Sequence {
	c := NewSequence()
	c.value = s.value
	c.playback = s.playback
	return c
}

func (s *Sequence) fill(r *record, depth int) {
	s.selector.fill(r, depth)
	r.traits |= hasApp
}

func (s *Sequence) update(t *Traversal) {
	seconds := t.Seconds
	if s.state == stopped || s.state == held || len(s.children) == 0 || !finite(seconds) {
		return
	}
	now := s.elapsed + (seconds-s.anchor)*s.rate
	rate := s.speed
	if s.state == paused {
		rate = 0
	}
	if rate != s.rate {
		s.elapsed = now
		s.anchor = seconds
		s.rate = rate
	}
	step, state := s.locate(now)
	if state != playing {
		s.state = state
		s.first = step
		s.rate = 0
	}
	s.choose(s.childAt(step))
}

// period returns the number of steps in one repeat.
func (s *Sequence) period() int {
	if n := len(s.children); s.mode != Swing || n < 2 {
		return n
	}
	return 2*len(s.children) - 2
}

func (s *Sequence) childAt(step int) int {
	i := step % s.period()
	if i >= len(s.children) {
		return s.period() - i
	}
	return i
}

func (s *Sequence) timeOf(step int) float64 { return s.times[min(s.childAt(step), len(s.times)-1)] }

// locate returns the step that shows t seconds after step first began.
func (s *Sequence) locate(t float64) (int, playState) {
	period, end := s.period(), math.MaxInt/2
	if s.repeats >= 0 && s.repeats < end/period {
		end = s.repeats * period
		if s.mode == Swing && period > 1 {
			end++
		}
	}
	step, lap := s.first, 0.0
	for ; step < end; step++ {
		if step == s.first+period { // no step pauses, so whole laps can be skipped
			if lap == 0 {
				return s.first, playing
			}
			laps := min(math.Floor(t/lap), float64((end-1-step)/period))
			step += int(laps) * period
			t = min(t-laps*lap, 2*lap)
		}
		switch d := s.timeOf(step); {
		case d < 0:
			return step, held
		case d > 0 && t < d:
			return step, playing
		case d > 0:
			t = t - d
			lap += d
		}
	}
	for step = max(end-1, 0); step > max(end-period, 0) && s.timeOf(step) == 0; step-- {
	}
	return step, stopped
}
