package balance

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

func ends(runs []transport.Run) (all []int) {
	for _, run := range runs {
		all = append(all, run.End)
	}
	return all
}

func TestCut(t *testing.T) {
	for _, test := range []struct {
		costs         []time.Duration
		threads, ends []int
	}{
		{[]time.Duration{1, 1, 1, 1, 1, 1, 1, 1}, []int{1, 1, 1, 1}, []int{2, 4, 6, 8}},
		{[]time.Duration{1, 1, 1, 1, 1, 1, 1, 1}, []int{2, 6}, []int{2, 8}},
		{[]time.Duration{1, 1, 1, 1, 4, 2, 2, 4}, []int{1, 1, 1, 1}, []int{4, 5, 7, 8}},
		{[]time.Duration{0, 0, 0, 99}, []int{1, 1, 1}, []int{2, 3, 4}},
		{[]time.Duration{99, 0, -5}, []int{1, 1, 1}, []int{1, 2, 3}},
		{[]time.Duration{1, 1}, []int{1, 1, 1}, []int{1, 2}},
	} {
		for i := range test.costs {
			test.costs[i] *= time.Second
		}
		c := New(len(test.costs))
		c.Record(transport.Run{End: len(test.costs)}, test.costs, 0)
		got := ends(c.Cut(test.threads))
		if !slices.Equal(got, test.ends) {
			t.Errorf("%v among %v threads is cut at %v, want %v", test.costs, test.threads, got, test.ends)
		}
	}
}

// The lower half of a picture costs five times as much as the upper, one node is half as fast as
// the others, clocks are noisy, and the first picture takes the first node a hundred times as long.
func TestRunsSettleEvenly(t *testing.T) {
	const regions = 240
	c, random := New(regions), rand.New(rand.NewPCG(1, 1))
	for picture := range 12 {
		var totals []time.Duration
		for node, run := range c.Cut([]int{1, 1, 1, 1}) {
			var times []time.Duration
			var total time.Duration
			for region := run.First; region < run.End; region++ {
				cost := time.Duration(1+4*(2*region/regions)) * time.Duration(1+node/3) * 50 * time.Microsecond
				if picture == 0 && node == 0 {
					cost *= 100
				}
				total += cost
				times = append(times, cost+time.Duration(random.Int64N(int64(cost))))
			}
			c.Record(run, times, total)
			totals = append(totals, total)
		}
		if picture >= 6 && slices.Max(totals) > slices.Min(totals)*5/4 {
			t.Errorf("in picture %d the nodes take %v", picture, totals)
		}
	}
}
