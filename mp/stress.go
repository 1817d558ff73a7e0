package mp

import (
	"cmp"
	"math"
	"time"
)

// A StressFilter sheds work when DRAW runs short of time. Its output, the stress,
// multiplies the ranges of LODs. Load is DRAW's time as a share of what it is
// allowed. Above High, stress rises by Scale times the load. Below Low it falls,
// the faster the lighter the load, and is back at 1 within about a second. Fields
// left at zero have the defaults given here.
//
// Two rules keep it from oscillating. It heeds only frames that were drawn with
// the present stress. And if a fall leads to overload, it goes back, and stays
// above the stress that failed until the load has eased by a fifth. It tries that
// stress just once more, a second later, in case the overload was chance.
type StressFilter struct {
	// Max is the greatest stress. The filter is off unless it is above 1.
	Max float64
	// Share is the part of a frame's time that DRAW is allowed: 1.
	Share float64
	// Low and High bound the load that is left alone: 0.5 and 0.8.
	Low, High float64
	// Scale is the gain while stress rises: 0.25.
	Scale float64
	// MinResolution, if between 0 and 1, makes stress divide the number of pixels
	// too. Frames are drawn smaller, down to that share of their width and height,
	// and scaled up. If stress reaches Max first, they go on shrinking without it.
	MinResolution float64
}

func (f StressFilter) on() bool { return f.Max > 1 }

func (f StressFilter) scalesFrames() bool { return f.MinResolution > 0 && f.MinResolution < 1 }

// maxLevel returns the level at which f has nothing more to shed. A level divides
// the number of pixels, so it reaches MinResolution at 1 / MinResolution².
func (f StressFilter) maxLevel() float64 {
	if !f.scalesFrames() {
		return f.Max
	}
	return max(f.Max, 1/(f.MinResolution*f.MinResolution))
}

// stress returns what the ranges of LODs are multiplied by at a governor's level.
func (f StressFilter) stress(level float64) float64 {
	if !f.on() {
		return 1
	}
	return min(level, f.Max)
}

// resolution returns the share of a frame's sides to draw at a governor's level.
// It moves in sixteenths, so that the picture does not swim.
func (f StressFilter) resolution(level float64) float64 {
	if !f.on() || !f.scalesFrames() {
		return 1
	}
	if level >= 1/(f.MinResolution*f.MinResolution) {
		return f.MinResolution
	}
	return max(math.Ceil(16/math.Sqrt(level))/16, f.MinResolution)
}

const (
	// recoveryTime is the longest that an unbroken fall takes, from any level to 1.
	recoveryTime = 750 * time.Millisecond
	// retryDelay is the time after which a level that failed is tried once more.
	retryDelay = time.Second
	// easedLoad is the share of its former self that the load must fall to, for the
	// scene to count as changed.
	easedLoad = 0.8
	// closeEnough is the ratio to a level that failed within which no lower is sought.
	closeEnough = 1.25
)

// A governor is the state of a stress filter.
type governor struct {
	level  float64   // the stress, before Max limits it
	peak   float64   // the level after the last rise
	heeded time.Time // when the last frame that counted was drawn

	// The level and load before the last change, if that was a fall.
	fellFrom, fellAt float64

	failure failure
}

// A failure is what a governor remembers of a fall that led to overload.
type failure struct {
	level    float64 // that overloaded; zero if there is no failure
	safeLoad float64 // at the level before
	when     time.Time
	retried  bool
}

func newGovernor() governor { return governor{level: 1, peak: 1} }

// observe takes in the load of a frame that was drawn at some level, ending at now.
func (g *governor) observe(f StressFilter, load, level float64, now time.Time) {
	if !f.on() {
		*g = newGovernor()
		return
	}
	if level != g.level {
		return
	}
	high := cmp.Or(f.High, 0.8)
	fellFrom := g.fellFrom
	g.fellFrom = 0
	switch {
	case load > high && fellFrom > 0:
		g.failure = failure{level: g.level, safeLoad: g.fellAt, when: now, retried: g.failure.retried}
		g.level = fellFrom
	case load > high:
		g.level = min(g.level+cmp.Or(f.Scale, 0.25)*load, f.maxLevel())
		g.peak = g.level
		g.failure = failure{}
	case load < cmp.Or(f.Low, 0.5) && g.level > 1:
		g.fall(load, high, now)
	}
	g.level = min(max(g.level, 1), f.maxLevel())
	g.heeded = now
}

// fall lowers the level, as far as a past failure allows.
func (g *governor) fall(load, high float64, now time.Time) {
	// Triangles on screen go with the inverse square of the stress, so this factor
	// would bring the load up to high.
	byLoad := math.Sqrt(load / high)
	// This one takes log(level) from log(peak) to zero in recoveryTime, however few
	// frames there are in that time.
	byTime := math.Pow(g.peak, -now.Sub(g.heeded).Seconds()/recoveryTime.Seconds())
	next := g.level * min(byLoad, byTime)

	failed := &g.failure
	switch {
	case failed.level == 0:
	case load < easedLoad*failed.safeLoad:
		*failed = failure{}
	case g.level > closeEnough*failed.level:
		// Bisect between the level that failed and this one, which is safe.
		next = max(next, math.Sqrt(g.level*failed.level))
	case !failed.retried && now.Sub(failed.when) >= retryDelay:
		next = failed.level
		*failed = failure{retried: true}
	default:
		return
	}
	g.fellFrom = g.level
	g.fellAt = load
	g.level = next
}
