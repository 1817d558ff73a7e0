// Package balance cuts a picture's regions into runs that take nodes equally long, going by
// what the regions cost in earlier pictures.
//
// Runs are contiguous so that a node samples few of the textures and shadows, and so that an
// effect's margin is drawn twice only where two runs meet.
package balance

import (
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

// Costs holds an estimate of the processor time of each region of a picture.
type Costs struct {
	seconds  []float64
	measured []bool
}

// New returns the costs of so many regions, which are all alike until they are recorded.
func New(regions int) *Costs {
	c := &Costs{seconds: make([]float64, regions), measured: make([]bool, regions)}
	for i := range c.seconds {
		c.seconds[i] = 1
	}
	return c
}

// Record takes in the times that a node's threads spent on each region of a run, and the processor
// time that the whole run took it, or 0 if that is not known.
//
// The regions' times are by the clock, so they include any pauses of a busy machine, and they leave
// out the work that belongs to no region. They only apportion the total.
func (c *Costs) Record(run transport.Run, times []time.Duration, total time.Duration) {
	const leastTime = time.Microsecond // so that a coarse clock makes no region free
	var sum float64
	for _, t := range times {
		sum += max(t, leastTime).Seconds()
	}
	scale := 1.0
	if total > 0 {
		scale = total.Seconds() / sum
	}
	for i, t := range times {
		region := run.First + i
		cost := scale * max(t, leastTime).Seconds()
		if c.measured[region] {
			// A first picture, which builds everything, must be forgotten at once. So a cost that
			// falls is followed closely, and one that rises, as a pause makes it, slowly.
			last := c.seconds[region]
			cost = min((cost+last)/2, 1.25*cost)
		}
		c.seconds[region] = cost
		c.measured[region] = true
	}
}

// Cut returns a run for each node, whose cost is in proportion to the node's threads. No run is
// empty, so if there are fewer regions than nodes, the last nodes get none.
func (c *Costs) Cut(threads []int) []transport.Run {
	regions := len(c.seconds)
	threads = threads[:min(len(threads), regions)]
	var costLeft, threadsLeft float64
	for _, cost := range c.seconds {
		costLeft += cost
	}
	for _, n := range threads {
		threadsLeft += float64(n)
	}

	runs := make([]transport.Run, len(threads))
	next := 0
	for i, n := range threads {
		runs[i].First = next
		lastEnd := regions - (len(threads) - 1 - i) // which leaves a region for each later node
		room := costLeft * float64(n) / threadsLeft
		// A region goes to this node if more than half of it fits.
		for next < lastEnd && (next == runs[i].First || c.seconds[next]/2 <= room) {
			room -= c.seconds[next]
			costLeft -= c.seconds[next]
			next++
		}
		runs[i].End = next
		threadsLeft -= float64(n)
	}
	runs[len(runs)-1].End = regions // whatever rounding has left
	return runs
}
