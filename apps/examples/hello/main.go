// Hello turns the model that its argument names, in a window.
package main

import (
	"cmp"
	"context"
	"github.com/reprise3d/reprise/apps/window"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"log"
	"os"
)

func main() {
	model, err1 := loaders.Load(os.Args[len(os.Args)-1])
	renderer, err2 := pixelflow.New(pixelflow.Config{Samples: 4})
	if err := cmp.Or(err1, err2); err != nil {
		log.Fatal(err)
	}
	spin, pipe := pf.NewDCS(model.Root), mp.NewPipe(renderer, mp.Config{})
	view := pipe.NewChannel(pf.NewScene(spin))
	view.EarthSky = &pf.EarthSky{Hour: 15}
	view.Frame(spin.Bound())
	if err := window.Run(context.Background(), "Hello", pipe, func(t mp.Tick) { spin.SetRot(30*t.Seconds, 0, 0) }); err != nil {
		log.Fatal(err)
	}
}
