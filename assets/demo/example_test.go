package demo_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

func Example() {
	world := demo.New()
	defer world.Pager.Close()
	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		log.Fatal(err)
	}
	view := pf.NewChannel(world.Scene)
	view.LookAt(world.Start.From, world.Start.To)
	world.Dress(view, demo.Weather{Hour: 22})
	frame, err := mp.Render(context.Background(), renderer, mp.Config{Width: 160, Height: 90, Pager: world.Pager}, view)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the sky is dark:", frame.NRGBAAt(80, 0).B < 80)
	// Output: the sky is dark: true
}
