package viewer

import (
	"math"
	"slices"
	"testing"

	"github.com/reprise3d/reprise/apps/perfly/internal/table"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/loaders/robot"
	"github.com/reprise3d/reprise/pr"
)

func TestSlidersAndFlightsPoseJoints(t *testing.T) {
	arm, err := robot.New("arm", []robot.Link{{Name: "a"}, {Name: "b"}, {Name: "c"}}, []robot.Joint{
		{Name: "lift", Kind: robot.Prismatic, Parent: "a", Child: "b", Lower: 1, Upper: 3},
		{Name: "spin", Kind: robot.Continuous, Parent: "b", Child: "c"},
	})
	if err != nil {
		t.Fatal(err)
	}
	v := &viewer{world: world.New("cell", arm.Root())}
	v.world.Robots = []*robot.Robot{arm}
	v.defineJointControls()
	v.defineJointControls() // as when another file is opened
	for _, c := range v.sections[0].controls {
		c.slide(0.75)
	}
	if got := arm.Values(nil); len(v.sections) != 1 || !slices.Equal(got, []float64{2.5, math.Pi / 2}) {
		t.Errorf("the sliders of %d sections set %v", len(v.sections), got)
	}

	v.flight = flight{rows: make([]pr.Segment, 2), poses: table.Poses{Joints: []string{"lift"}, Rows: [][]float64{{1}, {2}}}}
	v.bindFlight()
	v.flight.play(0.5 / flightRate)
	if got := arm.Values(nil)[0]; math.Abs(got-1.5) > 1e-9 {
		t.Errorf("half way between two rows, the joint is at %g", got)
	}
}
