// Modes runs one program, with 10 ms of simulation in each frame, in every multiprocess mode.
package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func main() {
	for _, mode := range []mp.Mode{mp.APPCULLDRAW, mp.APP_CULLDRAW, mp.APPCULL_DRAW, mp.APP_CULL_DRAW, mp.APP_CULLoDRAW} {
		if err := run(mode); err != nil {
			log.Fatal(err)
		}
	}
}

func run(mode mp.Mode) error {
	ring, err := pr.NewGeoSet(builder.Torus(0.3, 0.1, 24, 12), nil)
	if err != nil {
		return err
	}
	leaf, rings := pf.NewGeode(ring), []pf.Node{}
	for i := range 1000 {
		rings = append(rings, pf.NewSCS(mgl64.Translate3D(float64(i%10)-4.5, float64(i/10%10)-4.5, float64(i/100)-4.5), leaf))
	}
	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		return err
	}
	spin, pipe := pf.NewDCS(rings...), mp.NewPipe(renderer, mp.Config{Mode: mode})
	view := pipe.NewChannel(pf.NewScene(spin))
	view.EarthSky = new(pf.EarthSky)
	view.Frame(spin.Bound())

	for t := range pipe.Frames(context.Background()) { // the same in every mode
		if t.Number == 40 {
			break
		}
		time.Sleep(10 * time.Millisecond)
		spin.SetRot(30*t.Seconds, 0, 0)
	}

	if frames := pipe.History(nil); len(frames) == 40 {
		first, last := frames[9], frames[39]
		fmt.Printf("%-13v %5.1f frames a second, latency %4.1f ms\n", mode, 30/last.Draw.End.Sub(first.Draw.End).Seconds(), last.Latency.Seconds()*1e3)
	}
	return pipe.Close()
}
