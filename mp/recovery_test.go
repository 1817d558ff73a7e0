package mp

import (
	"fmt"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// inEveryModeAndPhase runs a test on the fake clock for each.
func inEveryModeAndPhase(t *testing.T, test func(*testing.T, Mode, Phase)) {
	for _, mode := range modes {
		for _, phase := range []Phase{FreeRun, Limit, Float, Lock} {
			t.Run(fmt.Sprint(mode, "/", phase), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { test(t, mode, phase) })
			})
		}
	}
}

// runFor draws for some seconds, with app's time of work on each frame, and returns
// the frames that were delivered.
func runFor(t *testing.T, p *Pipe, seconds float64, app time.Duration) []Frame {
	t.Helper()
	frames, result := p.Finished(), make(chan []Frame)
	go func() {
		var all []Frame
		for f := range frames {
			all = append(all, *f)
			f.Release()
		}
		result <- all
	}()
	for tick := range p.Frames(t.Context()) {
		if tick.Seconds >= seconds {
			break
		}
		time.Sleep(app)
	}
	if err := p.Close(); err != nil {
		t.Fatal(err)
	}
	return <-result
}

func TestStressRisesByScaleTimesLoad(t *testing.T) {
	g, f := newGovernor(), StressFilter{Max: 3, Scale: 1}
	for _, step := range [][2]float64{{0.7, 1}, {1.5, 2.5}, {0.9, 3}, {0.6, 3}, {0.2, 1.5}} {
		g.observe(f, step[0], g.level, time.Time{})
		if g.level != step[1] {
			t.Fatalf("a load of %g gives stress %g, want %g", step[0], g.level, step[1])
		}
	}
}

func TestStressRecoversWithinTwoSeconds(t *testing.T) {
	inEveryModeAndPhase(t, func(t *testing.T, mode Mode, phase Phase) {
		for _, c := range []struct{ rate, lightLoad float64 }{{60, 0.05}, {60, 0.49}, {10, 0.49}} {
			start := time.Now()
			timing := Timing{Rate: c.rate, Phase: phase, Stress: StressFilter{Max: 64, Scale: 4, MinResolution: 0.25}}
			r := &slowRenderer{cost: func(*pr.Frame) time.Duration {
				if time.Since(start) < time.Second {
					return 2 * timing.period()
				}
				return time.Duration(c.lightLoad * float64(timing.period()))
			}}
			p, _ := smallPipe(r, Config{Mode: mode, Timing: timing})
			peak, lastBlurred := 0.0, 0.0
			for _, f := range runFor(t, p, 3.5, 0) {
				peak = max(peak, f.Stats.Stress)
				if f.Stats.Stress > 1 || f.Stats.Resolution < 1 {
					lastBlurred = f.Seconds
				}
			}
			if peak < 8 || lastBlurred > 3 {
				t.Errorf("%+v: stress rose to %g in the first second, and lasted until %g s", c, peak, lastBlurred)
			}
		}
	})
}

// After a burst, the scene stays too heavy to draw at more than half size. At or
// below that it is very light, so every fall past that size is a mistake.
func TestStressSettlesJustAboveACliff(t *testing.T) {
	inEveryModeAndPhase(t, func(t *testing.T, mode Mode, phase Phase) {
		start := time.Now()
		r := &slowRenderer{cost: func(f *pr.Frame) time.Duration {
			if time.Since(start) < time.Second || f.Rect.Dx() > 16 {
				return 30 * ms
			}
			return 2 * ms
		}}
		p, _ := smallPipe(r, Config{Mode: mode, Timing: Timing{Rate: 50, Phase: phase, Stress: StressFilter{Max: 64, Scale: 4, MinResolution: 0.125}}})
		frames := runFor(t, p, 6, 0)
		last := frames[len(frames)-1].Stats
		if last.Stress < 4 || last.Stress > 4*closeEnough {
			t.Errorf("stress ends at %g, where 4 is just enough", last.Stress)
		}
		for _, f := range frames {
			if f.Seconds > 3.5 && f.Stats.Stress != last.Stress {
				t.Fatalf("at %g s stress is %g, and later %g", f.Seconds, f.Stats.Stress, last.Stress)
			}
		}
	})
}

func TestOneSlowFrameDuringRecoveryDoesNotHoldStressUp(t *testing.T) {
	g, f, now := newGovernor(), StressFilter{Max: 16, Scale: 16}, time.Time{}
	for frame := range 120 {
		load := 0.3
		if frame == 0 || frame == 2 {
			load = 2
		}
		now = now.Add(time.Second / 60)
		g.observe(f, load, g.level, now)
	}
	if g.level != 1 {
		t.Errorf("after two seconds, stress is %g", g.level)
	}
}

func TestMaxDoesNotCapMinResolution(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, _ := smallPipe(taking(40*ms), Config{Timing: Timing{Phase: Limit, Stress: StressFilter{Max: 2, MinResolution: 0.3}}})
		frames := runFor(t, p, 4, 0)
		if s := frames[len(frames)-1].Stats; s.Resolution != 0.3 || s.Stress != 2 || p.Stats().Stress != 2 {
			t.Errorf("resolution is %g and stress %g, want 0.3 and 2", s.Resolution, s.Stress)
		}
	})
}

func TestLatencyRecoversAfterOneSlowFrame(t *testing.T) {
	inEveryModeAndPhase(t, func(t *testing.T, mode Mode, phase Phase) {
		for _, slowStage := range []pf.Stage{pf.Cull, pf.Draw} {
			for _, delay := range []time.Duration{8 * ms, 23 * ms, 75 * ms} {
				p, ch := smallPipe(taking(4*ms), Config{Mode: mode, Timing: Timing{Rate: 100, Phase: phase}})
				stall := func(v *pf.Traversal) pf.Result {
					if v.Frame == 20 {
						time.Sleep(delay)
					}
					return pf.Continue
				}
				if slowStage == pf.Cull {
					ch.Cull.Pre = stall
				} else {
					ch.Draw.Pre = stall
				}
				frames := runFor(t, p, 1, ms)
				want := frames[15].Stats.Latency
				for i := 35; i < len(frames); i++ {
					f := frames[i]
					if f.Stats.Latency != want || f.Number != frames[i-1].Number+1 {
						t.Fatalf("stage %d slow by %v: frame %d follows %d, with latency %v; it was %v",
							slowStage, delay, f.Number, frames[i-1].Number, f.Stats.Latency, want)
					}
				}
			}
		}
	})
}

// Each stage takes most of a period, so frames take three and none is behind.
func TestLockDropsNothingFromAFullPipeline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, ch := smallPipe(taking(8*ms), Config{Mode: APP_CULL_DRAW, Timing: Timing{Rate: 100, Phase: Lock}})
		ch.Cull.Pre = func(*pf.Traversal) pf.Result { time.Sleep(8 * ms); return pf.Continue }
		frames := runFor(t, p, 0.5, 8*ms)
		if s := p.Stats(); s.Dropped != 0 || math.Abs(frames[30].Stats.Latency.Seconds()-0.022) > 1e-9 {
			t.Errorf("latency is %v, with %+v", frames[30].Stats.Latency, s)
		}
	})
}
