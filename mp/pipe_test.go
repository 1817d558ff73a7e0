package mp_test

import (
	"hash/crc32"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var modes = []mp.Mode{mp.APPCULLDRAW, mp.APP_CULLDRAW, mp.APPCULL_DRAW, mp.APP_CULL_DRAW, mp.APP_CULLoDRAW}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func renderer(threads int) *pixelflow.Renderer {
	return must(pixelflow.New(pixelflow.Config{Threads: threads}))
}

func painted(g pr.Geometry, r, green, b float32) *pf.Geode {
	look := pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{r, green, b, 1}, Roughness: 0.5}, Cull: pr.CullNone}
	return pf.NewGeode(must(pr.NewGeoSet(g, pr.NewGeoState(look))))
}

// A swarm is a scene that can be changed at random.
type swarm struct {
	*pf.Scene
	rng    *rand.Rand
	movers []*pf.DCS
	coords *pr.Flux[mgl32.Vec3]
}

func newSwarm(n int) *swarm {
	wobbly := builder.Sphere(1, 8)
	s := &swarm{Scene: pf.NewScene(), rng: rand.New(rand.NewPCG(1, 2)), coords: pr.NewFlux(wobbly.Coords)}
	wobbly.Coords, wobbly.Live.Coords = nil, s.coords
	leaves := []pf.Node{painted(wobbly, 1, 0, 0), painted(builder.Box(1, 1, 1), 0, 1, 0), painted(builder.Cone(1, 1, 9), 0, 0, 1)}
	for i := range n {
		s.movers = append(s.movers, pf.NewDCS(leaves[i%3]))
		_ = s.AddChild(s.movers[i])
	}
	s.move(4 * n)
	return s
}

func (s *swarm) pick() *pf.DCS { return s.movers[s.rng.IntN(len(s.movers))] }

func (s *swarm) move(n int) {
	for range n {
		d := s.pick()
		d.SetTrans(2*s.rng.NormFloat64(), 2*s.rng.NormFloat64(), s.rng.NormFloat64())
		d.SetRot(360*s.rng.Float64(), 20, 0)
	}
	s.coords.Update(func(v []mgl32.Vec3) { v[s.rng.IntN(len(v))][2] = s.rng.Float32() })
}

func (s *swarm) rewire() {
	child, parent := s.pick(), s.pick()
	child.Parents()[0].RemoveChild(child)
	if s.rng.IntN(2) == 0 || parent.AddChild(child) != nil {
		_ = s.AddChild(child)
	}
}

func (s *swarm) channel() *pf.Channel {
	ch := pf.NewChannel(s.Scene)
	ch.LookAt(mgl64.Vec3{0, -12, 4}, mgl64.Vec3{})
	ch.Background, ch.Ambient = mgl32.Vec4{0, 0, 0, 1}, mgl32.Vec3{0.2, 0.2, 0.2}
	ch.EyeLights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: mgl64.Vec3{0, 1, 0}}}
	return ch
}

// film runs a stepped pipe for n frames, calling app for each, and returns what
// describe makes of them.
func film[T any](t *testing.T, p *mp.Pipe, n int, app func(mp.Tick), describe func(*mp.Frame) T) []T {
	t.Helper()
	frames, result := p.Finished(), make(chan []T)
	go func() {
		var all []T
		for f := range frames {
			all = append(all, describe(f))
			f.Release()
		}
		result <- all
	}()
	for f := range p.Frames(t.Context()) {
		if f.Number == uint64(n) {
			break
		}
		app(f)
	}
	err := p.Close()
	all := <-result
	if err != nil || len(all) != n {
		t.Fatalf("%d of %d frames arrived, error %v", len(all), n, err)
	}
	return all
}

func checksum(f *mp.Frame) uint32 { return crc32.ChecksumIEEE(f.Pix) }

func TestSameBytesInEveryModeAndThreadCount(t *testing.T) {
	var want []uint32
	for _, threads := range []int{1, 2, 7} {
		r := renderer(threads)
		for _, mode := range modes {
			s, p := newSwarm(30), mp.NewPipe(r, mp.Config{Width: 160, Height: 90, Mode: mode, Time: mp.Steps(0.1)})
			p.AddChannel(s.channel())
			got := film(t, p, 40, func(mp.Tick) { s.move(5); s.rewire() }, checksum)
			if want == nil {
				want = got
			}
			if !slices.Equal(got, want) || len(slices.Compact(slices.Clone(got))) != 40 {
				t.Fatalf("%v with %d threads drew %x, want %x, all different", mode, threads, got, want)
			}
		}
	}
}

// A synctest bubble fails if any goroutine is left.
func TestResizeAndModeChangeInFlight(t *testing.T) {
	for i, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			p := mp.NewPipe(renderer(2), mp.Config{Mode: mode, Time: mp.Steps(1)})
			p.AddChannel(newSwarm(5).channel())
			widths := film(t, p, 12, func(f mp.Tick) {
				if f.Number == 6 {
					_ = p.SetMode(t.Context(), modes[(i+1)%5])
				}
				_ = p.Resize(20+int(f.Number), 20)
			}, func(f *mp.Frame) int { return f.Rect.Dx() - int(f.Number) })
			if slices.Min(widths) != 20 || slices.Max(widths) != 20 || p.Mode() != modes[(i+1)%5] {
				t.Errorf("%v: widths less frame numbers are %v", mode, widths)
			}
		})
	}
}

func TestPanicComesBackAsAnError(t *testing.T) {
	for _, mode := range modes {
		for stage, name := range []string{pf.App: "APP", pf.Cull: "CULL", pf.Draw: "DRAW", pf.Isect: "ISECT"} {
			synctest.Test(t, func(t *testing.T) {
				s, frame := newSwarm(5), uint64(0)
				s.SetCallbacks(pf.Stage(stage), pf.Callbacks{Pre: func(v *pf.Traversal) pf.Result {
					if v.Frame == 3 {
						panic("boom")
					}
					return pf.Continue
				}})
				p := mp.NewPipe(renderer(2), mp.Config{Width: 16, Height: 16, Mode: mode, Time: mp.Steps(1), ForkIsect: true,
					Isect: func(_ mp.Tick, scene *pf.Snapshot) { scene.HeightAboveTerrain(mgl64.Vec3{0, 0, 9}, pf.Query{}) }})
				p.AddChannel(s.channel())
				for f := range p.Frames(t.Context()) {
					if frame = f.Number; frame > 20 {
						break
					}
				}
				if err := p.Close(); err == nil || !strings.HasPrefix(err.Error(), "panic in "+name+": boom") || frame > 6 {
					t.Errorf("%v, %s: ended at frame %d with error %v", mode, name, frame, err)
				}
			})
		}
	}
}

func TestBadConfigIsAnError(t *testing.T) {
	for want, c := range map[string]mp.Config{"0x5": {Height: 5}, "-1 buffers": {Buffers: -1}, "mode 9": {Mode: 9}} {
		p := mp.NewPipe(renderer(1), c)
		if err := p.Frame(t.Context()); err == nil || !strings.Contains(err.Error(), want) || p.Close() == nil {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
	if _, err := mp.Render(t.Context(), renderer(1), mp.Config{}, &pf.Channel{}); err == nil {
		t.Error("a channel with no scene was drawn")
	}
}

func TestSteadyFrameAllocatesNothing(t *testing.T) {
	for _, mode := range modes {
		s := newSwarm(20)
		p := mp.NewPipe(renderer(2), mp.Config{Width: 96, Height: 64, Mode: mode, Timing: mp.Timing{Phase: mp.Limit, Rate: 5000},
			Isect: func(mp.Tick, *pf.Snapshot) {}})
		p.AddChannel(s.channel())
		frames, ctx := p.Finished(), t.Context()
		frame := func() {
			s.move(3)
			if err := p.Frame(ctx); err != nil {
				t.Fatal(err)
			}
			for len(frames) > 0 {
				(<-frames).Release()
			}
		}
		for range 100 {
			frame()
		}
		if n := testing.AllocsPerRun(100, frame); n != 0 || p.Close() != nil {
			t.Errorf("%v: %v allocations a frame", mode, n)
		}
	}
}

func TestDepthAndIDsAgreeWithRays(t *testing.T) {
	for _, height := range []float64{0, 9} {
		s := newSwarm(20)
		ch := s.channel()
		ch.OrthoHeight = height
		f := must(mp.Render(t.Context(), renderer(2), mp.Config{Width: 120, Height: 80, Outputs: pr.OutputDepth | pr.OutputIDs}, ch))
		camera, hits, differ := ch.FinalCamera(), 0, 0
		for i, id := range f.IDs {
			hit, ok := ch.Pick(float64(i%120)+0.5, float64(i/120)+0.5, pf.Query{})
			depth := hit.Point.Sub(camera.Eye).Dot(camera.Axes.Col(1))
			switch {
			case ok != (id != 0) || ok && (hit.ID != id || math.Abs(float64(f.Depth[i])-depth) > 0.02):
				differ++ // within 1/512 pixel of an edge
			case ok:
				hits++
			}
		}
		if hits < 1000 || differ > 6 {
			t.Errorf("height %g: %d pixels agree with their rays and %d differ", height, hits, differ)
		}
	}
}

func TestSceneMoved6400KilometresLooksTheSame(t *testing.T) {
	var pictures [2]*pr.Frame
	for i, away := range []mgl64.Vec3{{}, {4e6, -3e6, 4e6}} {
		s := newSwarm(20)
		ch, place := s.channel(), pf.NewSCS(mgl64.Translate3D(away.Elem()))
		for _, d := range s.movers {
			_ = place.AddChild(d)
		}
		ch.Scene, ch.Camera.Eye = pf.NewScene(place), ch.Camera.Eye.Add(away)
		pictures[i] = must(mp.Render(t.Context(), renderer(2), mp.Config{Width: 120, Height: 80}, ch))
	}
	if !slices.Equal(pictures[0].Pix, pictures[1].Pix) {
		t.Error("the pictures differ")
	}
}

func TestFollowerSharesFramesAndOneAppTraversal(t *testing.T) {
	s, calls := newSwarm(9), 0
	s.SetCallbacks(pf.App, pf.Callbacks{Pre: func(*pf.Traversal) pf.Result { calls++; return pf.Continue }})
	c := mp.Config{Width: 64, Height: 48, Time: mp.Steps(1)}
	c.Leader = mp.NewPipe(renderer(1), c)
	c.Buffers, c.Mode = 8, mp.APP_CULL_DRAW
	follower := mp.NewPipe(renderer(2), c)
	c.Leader.AddChannel(s.channel())
	follower.AddChannel(s.channel())
	second := follower.Finished()
	want := film(t, c.Leader, 8, func(mp.Tick) { s.move(3) }, checksum)
	var got []uint32
	for f := range second {
		got = append(got, checksum(f))
	}
	if !slices.Equal(got, want) || calls != 8 {
		t.Errorf("the follower drew %x and the leader %x, with %d APP traversals", got, want, calls)
	}
}

func TestTargetsComeFirstAndTheRestIsErased(t *testing.T) {
	monitor := must(pr.NewTargetTexture(4, 4, pr.Sampler{}))
	screen := pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{1, 1, 1, 1}, ColorMap: pr.Map{Texture: monitor}}}
	p := mp.NewPipe(renderer(1), mp.Config{Width: 16, Height: 8, Time: mp.Steps(1), Buffers: 1})
	room, camera := p.NewChannel(pf.NewScene(pf.NewGeode(must(pr.NewGeoSet(builder.Box(9, 1, 9), pr.NewGeoState(screen)))))), p.NewChannel(pf.NewScene())
	room.Camera.Eye[1], camera.Target = -2, monitor
	got := film(t, p, 2, func(f mp.Tick) {
		n := int(f.Number)
		room.Viewport, camera.Background = image.Rect(8*n, 0, 8*n+8, 8), mgl32.Vec4{float32(1 - n), float32(n), 0, 1}
	}, func(f *mp.Frame) [4]uint8 {
		return [4]uint8{f.NRGBAAt(4, 4).R, f.NRGBAAt(4, 4).A, f.NRGBAAt(12, 4).G, f.NRGBAAt(12, 4).A}
	})
	if want := [][4]uint8{{255, 255, 0, 0}, {0, 0, 255, 255}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDynamicResolutionKeepsThePicture(t *testing.T) {
	s := newSwarm(20)
	c := mp.Config{Width: 200, Height: 120, Mode: mp.APPCULLDRAW, Outputs: pr.OutputIDs}
	want := must(mp.Render(t.Context(), renderer(1), c, s.channel()))
	c.Timing = mp.Timing{Rate: 1e6, Stress: mp.StressFilter{Max: 100, Scale: 100, MinResolution: 0.5}}
	p := mp.NewPipe(renderer(1), c)
	p.AddChannel(s.channel())
	f := film(t, p, 2, func(mp.Tick) {}, func(f *mp.Frame) mp.Frame { return *f })[1]
	wrongIDs, errorSum := 0, 0.0
	for i, id := range f.IDs {
		if errorSum += math.Abs(float64(f.Pix[4*i+1]) - float64(want.Pix[4*i+1])); id != want.IDs[i] {
			wrongIDs++
		}
	}
	if f.Stats.Resolution != 0.5 || wrongIDs == 0 || wrongIDs > 1200 || errorSum > 5*200*120 {
		t.Errorf("at resolution %g, %d IDs differ and green is off by %.0f in all", f.Stats.Resolution, wrongIDs, errorSum)
	}
}

// BenchmarkModes gives each mode 10 ms of APP work a frame, and one thread to draw
// with, so that two processors can show the overlap.
func BenchmarkModes(b *testing.B) {
	for _, mode := range modes {
		b.Run(mode.String(), func(b *testing.B) {
			s, p := newSwarm(3000), mp.NewPipe(renderer(1), mp.Config{Mode: mode})
			defer p.Close()
			ch := s.channel()
			ch.Camera.Eye = ch.Camera.Eye.Mul(1.5)
			p.AddChannel(ch)
			for b.Loop() {
				must(p.Sync(b.Context()))
				start := time.Now()
				for s.move(1); time.Since(start) < 10*time.Millisecond; {
					continue
				}
				must(0, p.Frame(b.Context()))
			}
			var latency, cull, draw time.Duration
			history := p.History(nil)
			for _, f := range history {
				latency, cull, draw = latency+f.App.Duration()+f.Latency, cull+f.Cull.Duration(), draw+f.Draw.Duration()
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "fps")
			for unit, sum := range map[string]time.Duration{"latency-ms": latency, "cull-ms": cull, "draw-ms": draw} {
				b.ReportMetric(sum.Seconds()*1e3/float64(len(history)), unit)
			}
		})
	}
}
