package mp

import (
	"cmp"
	"math"
)

// A StressFilter sheds work when DRAW runs short of time. Its output, the stress,
// multiplies the ranges of LODs. Load is DRAW's time as a share of what it is
// allowed; above High, stress rises by Scale times the load, and below Low it falls
// by as much. Fields left at zero have the defaults given here.
//
// Two rules keep it from oscillating. It heeds only frames that were drawn with
// the present stress. And if a fall leads to overload, it goes back, and stays
// there until the load has eased by a fifth.
type StressFilter struct {
	// Max is the greatest stress. The filter is off unless it is above 1.
	Max float64
	// Share is the part of a frame's time that DRAW is allowed: 1.
	Share float64
	// Low and High bound the load that is left alone: 0.5 and 0.8.
	Low, High float64
	// Scale is the gain: 0.25.
	Scale float64
	// MinResolution, if between 0 and 1, makes stress divide the number of pixels
	// too. Frames are drawn smaller, down to that share of their width and height,
	// and scaled up.
	MinResolution float64
}

// resolution returns the share of a frame's sides to draw under a stress. It moves
// in sixteenths, so that the picture does not swim.
func (f StressFilter) resolution(stress float64) float64 {
	if !(f.MinResolution > 0 && f.MinResolution < 1) {
		return 1
	}
	return max(math.Ceil(16/math.Sqrt(stress))/16, f.MinResolution)
}

// A governor is the state of a stress filter.
type governor struct {
	stress float64
	// The stress and load before the last change, if that was a fall.
	fellFrom, fellAt float64
	// holdAbove is the load above which stress may not fall.
	holdAbove float64
}

func newGovernor() governor { return governor{stress: 1, holdAbove: math.Inf(1)} }

// observe takes in the load of a frame that was drawn under some stress.
func (g *governor) observe(f StressFilter, load, stress float64) {
	if !(f.Max > 1) {
		*g = newGovernor()
		return
	}
	if stress != g.stress {
		return
	}
	step, fellFrom := cmp.Or(f.Scale, 0.25)*load, g.fellFrom
	g.fellFrom = 0
	switch {
	case load > cmp.Or(f.High, 0.8) && fellFrom > 0:
		g.stress, g.holdAbove = fellFrom, 0.8*g.fellAt
	case load > cmp.Or(f.High, 0.8):
		g.stress, g.holdAbove = g.stress+step, math.Inf(1)
	case load < min(cmp.Or(f.Low, 0.5), g.holdAbove) && g.stress > 1:
		g.fellFrom, g.fellAt = g.stress, load
		g.stress, g.holdAbove = g.stress-step, math.Inf(1)
	}
	g.stress = min(max(g.stress, 1), f.Max)
}
