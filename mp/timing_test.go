package mp

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// These tests run on synctest's clock, which moves only when every goroutine waits.

const ms = time.Millisecond

var modes = []Mode{APPCULLDRAW, APP_CULLDRAW, APPCULL_DRAW, APP_CULL_DRAW, APP_CULLoDRAW}

// A slowRenderer draws nothing, and takes the time that it is told to.
type slowRenderer struct {
	cost  func(*pr.Frame) time.Duration
	frame *pr.Frame
}

func taking(costs ...time.Duration) *slowRenderer {
	return &slowRenderer{cost: func(*pr.Frame) (d time.Duration) {
		if d = costs[0]; len(costs) > 1 {
			costs = costs[1:]
		}
		return d
	}}
}

func (r *slowRenderer) Begin(f *pr.Frame, _ *pr.View) error { r.frame = f; return nil }
func (r *slowRenderer) Submit([]pr.Item)                    {}
func (r *slowRenderer) End() (pr.DrawStats, error) {
	time.Sleep(r.cost(r.frame))
	return pr.DrawStats{}, nil
}

// run draws n frames, after app's time of work on each, and returns the history.
func run(t *testing.T, p *Pipe, n int, app time.Duration) []FrameStats {
	t.Helper()
	for f := range p.Frames(t.Context()) {
		if f.Number == uint64(n) {
			break
		}
		time.Sleep(app)
	}
	if err := p.Close(); err != nil {
		t.Fatal(err)
	}
	return p.History(nil)
}

func smallPipe(r pr.Renderer, c Config) (*Pipe, *pf.Channel) {
	c.Width, c.Height = 32, 32
	p := NewPipe(r, c)
	return p, p.NewChannel(pf.NewScene())
}

func TestEachModeOverlapsItsStages(t *testing.T) {
	// Every stage takes 10 ms. A frame's latency includes any wait for the one before.
	for i, want := range []struct {
		frames          int
		period, latency time.Duration
	}{{1, 30, 20}, {2, 20, 30}, {2, 20, 20}, {3, 10, 20}, {2, 10, 10}} {
		synctest.Test(t, func(t *testing.T) {
			r := taking(10 * ms)
			p, ch := smallPipe(r, Config{Mode: modes[i]})
			cull := func(*pf.Traversal) pf.Result { time.Sleep(10 * ms); return pf.Continue }
			if ch.Cull.Pre = cull; modes[i] == APP_CULLoDRAW {
				// DRAW's work comes with the items, while CULL is still at it.
				ch.Cull.Pre, ch.Cull.Post, ch.Draw.Pre, r.cost = nil, cull, cull, taking(0).cost
			}
			h := run(t, p, 10, 10*ms)
			period, latency := h[9].Draw.End.Sub(h[8].Draw.End), h[9].Latency
			if modes[i].Latency() != want.frames || period != want.period*ms || latency != want.latency*ms {
				t.Errorf("%v: %d frames, period %v, latency %v; want %v", modes[i], modes[i].Latency(), period, latency, want)
			}
		})
	}
}

func TestFrameReturnsWithLatencyFramesInFlight(t *testing.T) {
	for _, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			p, _ := smallPipe(taking(10*ms), Config{Mode: mode, Buffers: 10})
			defer p.Close()
			frames := p.Finished()
			for n := 1; n < 8; n++ {
				if err := p.Frame(t.Context()); err != nil || len(frames) != max(0, n+1-mode.Latency()) {
					t.Fatalf("%v: %d frames are finished after %d calls, error %v", mode, len(frames), n, err)
				}
			}
		})
	}
}

func TestPhases(t *testing.T) {
	// At 100 Hz, DRAW takes 4 ms, but 23 ms for its third frame. A time of -1 is a drop.
	for _, c := range []struct {
		mode            Mode
		phase           Phase
		starts, arrives []int
		dropped         uint64
	}{
		{APPCULLDRAW, FreeRun, []int{0, 4, 8, 31, 35}, []int{4, 8, 31, 35, 39}, 0},
		{APPCULLDRAW, Limit, []int{0, 10, 20, 43, 53}, []int{4, 14, 43, 47, 57}, 0},
		{APPCULLDRAW, Float, []int{0, 10, 20, 50, 60}, []int{4, 14, 43, 54, 64}, 2},
		{APPCULLDRAW, Lock, []int{0, 10, 20, 50, 60}, []int{10, 20, 50, 60, 70}, 2},
		{APPCULL_DRAW, Limit, []int{0, 10, 20, 30, 43, 53}, []int{4, 14, 43, 47, 51, 57}, 0},
		{APPCULL_DRAW, Float, []int{0, 10, 20, 30, 40, 50}, []int{4, 14, 43, 47, -1, 54}, 1},
	} {
		synctest.Test(t, func(t *testing.T) {
			p, _ := smallPipe(taking(4*ms, 4*ms, 23*ms, 4*ms), Config{Mode: c.mode, Timing: Timing{Rate: 100, Phase: c.phase}})
			var starts, arrives []int
			epoch := time.Now()
			for _, f := range run(t, p, len(c.starts), 0) {
				starts, arrives = append(starts, int(f.App.Start.Sub(epoch)/ms)), append(arrives, int(f.App.End.Add(f.Latency).Sub(epoch)/ms))
				if f.Dropped {
					arrives[len(arrives)-1] = -1
				}
			}
			if s := p.Stats(); !slices.Equal(starts, c.starts) || !slices.Equal(arrives, c.arrives) || s.Dropped != c.dropped || s.Overruns != 1 {
				t.Errorf("%v, %v: frames start at %v and arrive at %v, with %+v; want %v, %v", c.mode, c.phase, starts, arrives, s, c.starts, c.arrives)
			}
		})
	}
}

// The scene has two levels of detail, one too heavy and one too light: the case that
// makes a plain filter hunt.
func TestStressSettlesAndRelaxes(t *testing.T) {
	for _, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			var p *Pipe
			drawn := 0
			r := &slowRenderer{cost: func(f *pr.Frame) time.Duration {
				if drawn++; drawn > 100 {
					return 1 * ms
				} else if f.Rect.Dx() > 24 {
					return 12 * ms
				}
				return 4 * ms
			}}
			p, _ = smallPipe(r, Config{Mode: mode, Timing: Timing{Rate: 100, Phase: Limit, Stress: StressFilter{Max: 10, MinResolution: 0.5}}})
			h := run(t, p, 250, 0)
			for _, f := range h[40:100] {
				if f.Stress != h[40].Stress || f.Load != 0.4 || f.Resolution != 0.75 {
					t.Fatalf("%v: frame %d has stress %g, load %g, resolution %g", mode, f.Number, f.Stress, f.Load, f.Resolution)
				}
			}
			if got := p.Stats().Stress; got != 1 {
				t.Errorf("%v: with a light load, stress stays at %g", mode, got)
			}
		})
	}
}

func TestEmptyPoolDropsOrHoldsUp(t *testing.T) {
	for _, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			p, _ := smallPipe(taking(ms), Config{Mode: mode, Buffers: 3})
			frames := p.Finished()
			if run(t, p, 10, 5*ms); len(frames) != 3 || p.Stats().Dropped != 7 {
				t.Errorf("%v in real time: %d frames arrived, with %+v", mode, len(frames), p.Stats())
			}

			p, _ = smallPipe(taking(ms), Config{Mode: mode, Buffers: 3, Time: Steps(0.5)})
			frames, times := p.Finished(), make(chan []float64)
			go func() {
				var got []float64
				for f := range frames {
					time.Sleep(50 * ms)
					got = append(got, f.Seconds)
					f.Release()
				}
				times <- got
			}()
			run(t, p, 6, 0)
			if got := <-times; !slices.Equal(got, []float64{0, 0.5, 1, 1.5, 2, 2.5}) {
				t.Errorf("%v, stepped: a slow reader got %v", mode, got)
			}
		})
	}
}

func TestCancellingEndsAWait(t *testing.T) {
	for _, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			p, _ := smallPipe(taking(ms), Config{Mode: mode, Buffers: 2, Time: Steps(1)})
			frames := p.Finished() // which nobody reads
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			ticks := 0
			for range p.Frames(ctx) {
				ticks++
			}
			if err := p.Close(); err != nil || ticks != 3 || len(frames) != 2 {
				t.Errorf("%v: %d ticks, %d frames, error %v", mode, ticks, len(frames), err)
			}
		})
	}
}

func TestForkedIsectIsPassedOverOnlyInRealTime(t *testing.T) {
	for _, c := range []struct {
		time func(uint64) float64
		want []uint64
	}{{nil, []uint64{0, 3}}, {Steps(1), []uint64{0, 1, 2, 3, 4, 5}}} {
		synctest.Test(t, func(t *testing.T) {
			var got []uint64
			p, _ := smallPipe(taking(10*ms), Config{Mode: APPCULLDRAW, Time: c.time, ForkIsect: true, Isect: func(f Tick, _ *pf.Snapshot) {
				got = append(got, f.Number)
				time.Sleep(25 * ms)
			}})
			if h := run(t, p, 6, 0); !slices.Equal(got, c.want) || h[3].Isect.Duration() != 25*ms {
				t.Errorf("ISECT saw frames %v, want %v; frame 3 has %+v", got, c.want, h[3].Isect)
			}
		})
	}
}
