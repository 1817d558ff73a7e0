package pr

import (
	"math/rand/v2"
	"testing"
)

// Two timelines publish and release at random. Every stamp still held must see
// the values of its own frame.
func TestStampsKeepTheirValues(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		f := NewFlux([]int{0, 0})
		var timelines [2]Timeline
		var tracked [2]bool
		type frame struct {
			stamp Stamp
			want  [2]int
		}
		var held []frame
		var now [2]int
		for step := range 300 {
			i := rng.IntN(2)
			switch rng.IntN(8) {
			case 0, 1:
				now[i] = step
				f.Update(func(v []int) { v[i] = step })
			case 2, 3:
				if s := timelines[i].Publish(); tracked[i] {
					held = append(held, frame{s, now})
				} else {
					s.Release()
				}
			case 4, 5, 6:
				if len(held) > 0 {
					k := rng.IntN(len(held))
					held[k].stamp.Release()
					held = append(held[:k], held[k+1:]...)
				}
			case 7:
				if tracked[i] = !tracked[i]; tracked[i] {
					timelines[i].Track(f)
				} else {
					timelines[i].Untrack(f)
				}
			}
			for _, h := range append(held, frame{Stamp{}, now}) {
				if got := [2]int(f.At(h.stamp)); got != h.want {
					t.Fatalf("seed %d, step %d: frame %d sees %v, want %v", seed, step, h.stamp.frame, got, h.want)
				}
			}
		}
	}
}

func TestSteadyUpdatesRecycleBuffers(t *testing.T) {
	f := NewFlux(make([]float32, 100))
	var tl Timeline
	tl.Track(f)
	var inFlight [3]Stamp
	frame := func() {
		f.Update(func(v []float32) { v[0]++ })
		inFlight[0].Release()
		inFlight = [3]Stamp{inFlight[1], inFlight[2], tl.Publish()}
	}
	for range 10 {
		frame()
	}
	if n := testing.AllocsPerRun(100, frame); n != 0 || len(f.buffers) > 5 {
		t.Errorf("%v allocations a frame and %d buffers; want none and at most 5", n, len(f.buffers))
	}
}

func TestUntrackedFluxIsForgotten(t *testing.T) {
	f := NewFlux([]int{1})
	var tl Timeline
	tl.Track(f)
	s := tl.Publish()
	tl.Untrack(f)
	s.Release()
	tl.Publish().Release()
	if len(f.tracks) != 0 || len(tl.pending) != 0 || f.slots[0].readers != 0 {
		t.Errorf("left %d tracks, %d pending and %d readers", len(f.tracks), len(tl.pending), f.slots[0].readers)
	}
}
