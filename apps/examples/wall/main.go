// Wall draws the demo world on three screens that stand in an arc, and writes them to wall.png.
package main

import (
	"context"
	"image/png"
	"log"
	"os"

	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

func main() {
	world := demo.New()
	defer world.Pager.Close()

	// The screens are square, so each spans its field of view from side to side as well.
	middle := pf.NewChannel(world.Scene)
	middle.FOV, middle.Area = 40, pf.Area{Left: 1.0 / 3, Right: 2.0 / 3, Bottom: 1}
	middle.SetView(world.Start.From, -15, -5, 0)
	world.Dress(middle, demo.Weather{})

	// The others share all but their part of the frame, and the way that they are turned.
	left := &pf.Channel{Master: middle, Area: pf.Area{Right: 1.0 / 3, Bottom: 1}}
	right := &pf.Channel{Master: middle, Area: pf.Area{Left: 2.0 / 3, Right: 1, Bottom: 1}}
	left.OffsetHPR[0], right.OffsetHPR[0] = middle.FOV, -middle.FOV

	renderer := must(pixelflow.New(pixelflow.Config{Samples: 4}))
	frame := must(mp.Render(context.Background(), renderer, mp.Config{Width: 1500, Height: 500, Pager: world.Pager}, left, middle, right))
	out := must(os.Create("wall.png"))
	must(0, png.Encode(out, frame.NRGBA))
	must(0, out.Close())
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
