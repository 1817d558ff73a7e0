package mp_test

import (
	"testing"

	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A gatedRenderer finishes nothing until its gate is closed.
type gatedRenderer chan struct{}

func (gatedRenderer) Begin(*pr.Frame, *pr.View) error { return nil }
func (gatedRenderer) Submit([]pr.Item)                {}

func (gate gatedRenderer) End() (pr.DrawStats, error) {
	<-gate
	return pr.DrawStats{}, nil
}

func TestASteppedRunKeepsMoreFramesInFlight(t *testing.T) {
	const inFlight = 9
	gate := make(gatedRenderer)
	pipe := mp.NewPipe(&gate, mp.Config{Width: 4, Height: 4, Mode: mp.APPCULL_DRAW, Time: mp.Steps(1), InFlight: inFlight})
	defer pipe.Close()
	finished := pipe.Finished()
	pipe.NewChannel(pf.NewScene())
	for range inFlight - 1 { // none of these may wait for a frame to finish
		if err := pipe.Frame(t.Context()); err != nil {
			t.Error(err)
		}
	}
	close(gate)
	for want := range uint64(inFlight - 1) {
		f := <-finished
		if f.Number != want {
			t.Errorf("frame %d came in the place of %d", f.Number, want)
		}
		f.Release()
	}
}
