package parallel

import (
	"slices"
	"testing"
)

type tally []int

func (t *tally) Turn(i int) { (*t)[i]++ }

func TestEachTurnIsTakenOnce(t *testing.T) {
	var l Loop
	for _, n := range []int{0, 1, 2, 1000} {
		counts := make(tally, n)
		l.Run(n, &counts)
		if !slices.Equal(counts, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d turns: got %v", n, counts)
		}
	}
}
