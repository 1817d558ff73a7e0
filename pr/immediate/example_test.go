package immediate_test

import (
	"fmt"
	"log"
	"sync"

	"github.com/reprise3d/reprise/pr"
	"github.com/reprise3d/reprise/pr/immediate"
)

// Two goroutines record at once. The semaphore puts the paint after the wall, whichever
// is recorded first, so the paint is seen although both are in one plane.
func Example() {
	var recorder immediate.Recorder
	painter, mason := recorder.NewContext(), recorder.NewContext()
	built := immediate.NewSemaphore(0)
	square := func(c *immediate.Context, side float32, color ...float32) {
		c.Material("color", color...)
		c.Begin(pr.Quads)
		c.Vertex(0, 0, 0)
		c.Vertex(side, 0, 0)
		c.Vertex(side, 0, side)
		c.Vertex(0, 0, side)
		c.End()
	}

	var work sync.WaitGroup
	work.Go(func() {
		painter.P(built) // returns at once
		square(painter, 1, 1, 0, 0, 1)
	})
	work.Go(func() {
		square(mason, 3, 1, 1, 1, 1)
		mason.V(built)
	})
	work.Wait()

	sets, err := recorder.Finish()
	if err != nil {
		log.Fatal(err)
	}
	for _, set := range sets {
		fmt.Println(set.Bound(pr.Stamp{}).Size(), set.Geometry().Colors[0])
	}
	// Output:
	// [3 0 3] [1 1 1 1]
	// [1 0 1] [1 0 0 1]
}
