package remote_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/coder/websocket"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/remote"
	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
)

// demoPipe returns a pipe on the demo world at 1280x720, held at one time, and a function
// that moves its camera sideways. A step changes all but the sky.
func demoPipe(b *testing.B) (pipe *mp.Pipe, move func(steps float64)) {
	world := demo.New()
	b.Cleanup(func() { world.Pager.Close() })
	renderer := must(pixelflow.New(pixelflow.Config{Samples: 4}))
	pipe = mp.NewPipe(renderer, mp.Config{Pager: world.Pager, Time: mp.Steps(0)})
	b.Cleanup(func() { _ = pipe.Close() })
	channel := pipe.NewChannel(world.Scene)
	world.Dress(channel, demo.Weather{Hour: 15})
	move = func(steps float64) {
		channel.LookAt(world.Start.From, world.Start.To.Add(mgl64.Vec3{steps, steps, steps}))
	}
	move(0)
	frames := pipe.Finished()
	for range 3 { // load and compile
		if err := pipe.Frame(b.Context()); err != nil {
			b.Fatal(err)
		}
		(<-frames).Release()
	}
	return pipe, move
}

// BenchmarkRate draws flat out, alone and for a page on loopback. That takes each message
// without decoding it, as if the browser were on another machine.
func BenchmarkRate(b *testing.B) {
	pipe, move := demoPipe(b)
	frames := pipe.Finished()
	for _, served := range []bool{false, true} {
		b.Run(fmt.Sprint("served=", served), func(b *testing.B) {
			d, url := listen(b, remote.Config{})
			var messages, bytes atomic.Int64
			var running sync.WaitGroup
			if served {
				p := open(b, url)
				running.Go(func() {
					for {
						kind, message, err := p.conn.Read(p.ctx)
						if err != nil {
							return
						}
						if kind == websocket.MessageBinary {
							messages.Add(1)
							bytes.Add(int64(len(message)))
							_ = p.conn.Write(p.ctx, websocket.MessageText, []byte("drawn")) // the next read fails too
						}
					}
				})
			}
			for i := 0; b.Loop(); i++ {
				move(float64(i % 8))
				if err := pipe.Frame(b.Context()); err != nil {
					b.Fatal(err)
				}
				for len(frames) > 0 {
					f := <-frames
					if served {
						d.Show(f.Rect.Size(), f.NRGBA)
					}
					f.Release()
				}
			}
			d.Close()
			running.Wait()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "drawn/s")
			if served {
				b.ReportMetric(float64(messages.Load())/b.Elapsed().Seconds(), "sent/s")
				b.ReportMetric(float64(bytes.Load())/1000/float64(messages.Load()), "kB/picture")
			}
		})
	}
}

// BenchmarkLatency times from the sending of input to the arrival of the picture that it
// changes, while Run keeps the pipe full.
func BenchmarkLatency(b *testing.B) {
	pipe, move := demoPipe(b)
	for _, mode := range []mp.Mode{mp.APPCULLDRAW, mp.APPCULL_DRAW} {
		b.Run(mode.String(), func(b *testing.B) {
			if err := pipe.SetMode(b.Context(), mode); err != nil {
				b.Fatal(err)
			}
			measureLatency(b, pipe, move)
		})
	}
}

func measureLatency(b *testing.B, pipe *mp.Pipe, move func(float64)) {
	d, url := listen(b, remote.Config{})
	var running sync.WaitGroup
	defer running.Wait()
	defer d.Close()
	running.Go(func() {
		if err := d.Run(b.Context(), pipe, func(_ mp.Tick, in remote.Input) { move(in.Cursor[0]) }); err != nil {
			b.Error(err)
		}
	})
	p := open(b, url)
	step := func(i int) {
		p.send(fmt.Sprintf(`{"width":1280,"height":720,"scale":1,"x":%g}`, float64(i%8)/1280))
		for lossy := false; !lossy; p.send("drawn") {
			const firstPatch = 12
			lossy = p.read()[firstPatch] == 0xff // a PNG may only sharpen an earlier picture
		}
	}
	step(0)
	for i := 1; b.Loop(); i++ {
		step(i)
	}
}
