package mp_test

import (
	"fmt"
	"image"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A watcher counts the views that its renderer ends, as a program's own wrapper might.
type watcher struct {
	*pixelflow.Renderer
	ended atomic.Int32
}

func (w *watcher) End() (pr.DrawStats, error) {
	w.ended.Add(1)
	return w.Renderer.End()
}

// addGrid fills a pipe's frame with square channels, each with its own view of a swarm.
func addGrid(p *mp.Pipe, s *swarm, side int) {
	across := p.Size().X / side
	for i := range across * (p.Size().Y / side) {
		c := s.channel()
		c.LookAt(mgl64.Vec3{float64(i%across) - 2, -9, float64(i / across)}, mgl64.Vec3{})
		c.Viewport = image.Rect(0, 0, side, side).Add(image.Pt(i%across, i/across).Mul(side))
		p.AddChannel(c)
	}
}

func TestChannelsInFlightMatchChannelsOneByOne(t *testing.T) {
	const frames, channels = 8, 6 + 1
	run := func(r pr.Renderer, mode mp.Mode) []uint32 {
		s := newSwarm(30)
		p := mp.NewPipe(r, mp.Config{Width: 125, Height: 85, Mode: mode, Time: mp.Steps(0.1)})
		addGrid(p, s, 40)
		inset := s.channel()
		inset.Viewport = image.Rect(20, 20, 70, 60)
		p.AddChannel(inset)
		return film(t, p, frames, func(mp.Tick) { s.move(5) }, checksum)
	}
	wrapper := &watcher{Renderer: renderer(1)}
	want := run(wrapper, mp.APP_CULL_DRAW)
	if got := wrapper.ended.Load(); got != frames*channels {
		t.Errorf("a wrapper saw %d views end, want %d", got, frames*channels)
	}
	for _, mode := range modes {
		if got := run(renderer(3), mode); !slices.Equal(got, want) {
			t.Errorf("%v drew %x, want %x", mode, got, want)
		}
	}
}

// A gate is a renderer whose views finish only once a given number have been started.
type gate struct {
	missing atomic.Int32
	open    chan struct{}
}

func (*gate) Begin(*pr.Frame, *pr.View) error { return nil }
func (*gate) Submit([]pr.Item)                {}
func (g *gate) Self() pr.Renderer             { return g }
func (g *gate) End() (pr.DrawStats, error)    { return g.Start().Wait() }

func (g *gate) Start() pr.Job {
	if g.missing.Add(-1) == 0 {
		close(g.open)
	}
	return g
}

func (g *gate) Wait() (pr.DrawStats, error) {
	<-g.open
	return pr.DrawStats{Items: 1}, nil
}

// It would deadlock, and the bubble would say so, if a view had to end before the next began.
func TestTheViewsOfTwoFramesAreInFlightTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := &gate{open: make(chan struct{})}
		g.missing.Store(4)
		p := mp.NewPipe(g, mp.Config{Width: 20, Height: 10, Mode: mp.APP_CULL_DRAW, Time: mp.Steps(1)})
		addGrid(p, newSwarm(1), 10)
		items := film(t, p, 3, func(mp.Tick) {}, func(f *mp.Frame) int { return f.Stats.Drawn.Items })
		if !slices.Equal(items, []int{2, 2, 2}) {
			t.Errorf("the frames counted %v views", items)
		}
	})
}

func TestADrawCallbackSeesEarlierChannelsComplete(t *testing.T) {
	s := newSwarm(30)
	p := mp.NewPipe(renderer(3), mp.Config{Width: 128, Height: 64, Mode: mp.APP_CULL_DRAW, Time: mp.Steps(1)})
	addGrid(p, s, 64)
	last, seen := s.channel(), []uint32(nil)
	last.Viewport = image.Rect(0, 0, 1, 1)
	last.Draw.Post = func(t *pf.Traversal) pf.Result {
		seen = append(seen, checksum(&mp.Frame{Frame: t.Image}))
		return pf.Continue
	}
	p.AddChannel(last)
	if got := film(t, p, 6, func(mp.Tick) { s.move(5) }, checksum); !slices.Equal(got, seen) {
		t.Errorf("the callback saw %x, and the program %x", seen, got)
	}
}

// BenchmarkSmallViews draws frames of 64 channels, each 64 pixels square.
func BenchmarkSmallViews(b *testing.B) {
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprint(threads, " threads"), func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
			p := mp.NewPipe(renderer(threads), mp.Config{Width: 512, Height: 512, Mode: mp.APP_CULL_DRAW, Time: mp.Steps(1)})
			defer p.Close()
			addGrid(p, newSwarm(100), 64)
			for b.Loop() {
				if err := p.Frame(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(64*float64(b.N)/b.Elapsed().Seconds(), "views/s")
		})
	}
}
