package window_test

import (
	"context"
	"log"

	"github.com/reprise3d/reprise/apps/window"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

func ExampleRun() {
	model, err := loaders.Load("town.glb")
	if err != nil {
		log.Fatal(err)
	}
	renderer, err := pixelflow.New(pixelflow.Config{Samples: 4})
	if err != nil {
		log.Fatal(err)
	}
	pipe := mp.NewPipe(renderer, mp.Config{})
	defer pipe.Close()
	spin := pf.NewDCS(model.Root)
	channel := pipe.NewChannel(pf.NewScene(spin))
	channel.EarthSky = &pf.EarthSky{}
	channel.Frame(spin.Bound())

	err = window.Run(context.Background(), "Town", pipe, func(f mp.Tick) { spin.SetRot(30*f.Seconds, 0, 0) })
	if err != nil {
		log.Print(err)
	}
}
