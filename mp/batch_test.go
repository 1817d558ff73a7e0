package mp_test

import (
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const (
	batchWidth, batchHeight = 84, 70
	everyOutput             = pr.OutputDepth | pr.OutputIDs | pr.OutputNormals | pr.OutputRadiance | pr.OutputClasses | pr.OutputSurfaces | pr.OutputFlow
)

// A workshop is scenes that share a ring and a floor, with a channel for each. Some channels
// have shadows, and some lenses.
type workshop struct {
	rings    []*pf.DCS
	channels []*pf.Channel
}

func newWorkshop(t *testing.T, scenes int) *workshop {
	t.Helper()
	ring, ringErr := pr.NewGeoSet(builder.Torus(1, 0.3, 24, 12), nil)
	floor, floorErr := pr.NewGeoSet(builder.Grid(6, 6, 1, 1), nil)
	lens, lensErr := pf.NewFisheyeLens(pf.Pinhole{Fx: 25, Fy: 25, Cx: 41, Cy: 35, Width: batchWidth, Height: batchHeight})
	if ringErr != nil || floorErr != nil || lensErr != nil {
		t.Fatal(ringErr, floorErr, lensErr)
	}
	w := new(workshop)
	for i := range scenes {
		node := pf.NewDCS(pf.NewGeode(ring))
		node.SetClass(uint32(i))
		node.SetTrans(0, 0, 1)
		c := pf.NewChannel(pf.NewScene(node, pf.NewGeode(floor)))
		c.Size = image.Pt(batchWidth, batchHeight)
		c.LookAt(mgl64.Vec3{3, float64(i)/4 - 2, 3}, mgl64.Vec3{})
		c.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: mgl64.Vec3{0.3, 0.1 * float64(i), -1}, Shadows: i%2 == 0}}
		if i%5 == 0 {
			c.Lens = lens
		}
		c.FlowTo = new(pf.Moment)
		w.rings = append(w.rings, node)
		w.channels = append(w.channels, c)
	}
	return w
}

// step turns the rings, with flow that leads back to how they were.
func (w *workshop) step(t *testing.T, degrees float64) {
	for i, c := range w.channels {
		if err := c.FlowTo.Capture(c); err != nil {
			t.Fatal(err)
		}
		w.rings[i].SetRot(0, degrees+10*float64(i), 0)
	}
}

func batchRenderer(t *testing.T, threads int) pr.Renderer {
	t.Helper()
	r, err := pixelflow.New(pixelflow.Config{Threads: threads, ShadowSize: 128})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// expectAlone checks that picture i of a batch is what c gives by itself.
func expectAlone(t *testing.T, images *pr.Frame, i int, c *pf.Channel, r pr.Renderer) {
	t.Helper()
	want := pr.NewFrame(batchWidth, batchHeight, images.Outputs())
	var pass pf.Pass
	defer pass.Release()
	if err := pass.Capture(c); err != nil {
		t.Fatal(err)
	}
	pass.Cull(false)
	if _, err := pass.Draw(r, want); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(images.Pix[i*len(want.Pix):][:len(want.Pix)], want.Pix) {
		t.Errorf("the colours of view %d differ", i)
	}
	for output := range images.Outputs().All() {
		all, _ := images.Words(output)
		one, _ := want.Words(output)
		if !slices.Equal(all[i*len(one):][:len(one)], one) || i > 0 && slices.Max(one) == 0 {
			t.Errorf("the %s of view %d differ, or are blank", output.Names(), i)
		}
	}
}

func TestBatchGivesTheBytesOfItsViewsAlone(t *testing.T) {
	const scenes = 23
	w := newWorkshop(t, scenes)
	batch, alone := mp.NewBatch(batchRenderer(t, 3)), batchRenderer(t, 1)
	images := pr.NewFrame(batchWidth, scenes*batchHeight, everyOutput)
	for _, degrees := range []float64{20, 50} {
		w.step(t, degrees)
		if _, err := batch.Draw(images, w.channels); err != nil {
			t.Fatal(err)
		}
	}
	for i, c := range w.channels {
		expectAlone(t, images, i, c, alone)
	}
}

func TestBatchPosesOneSceneForEachView(t *testing.T) {
	const views = 20
	w := newWorkshop(t, 1)
	view := func(i int) *pf.Channel {
		w.rings[0].SetRot(0, 9*float64(i), 0)
		return w.channels[0]
	}
	w.channels[0].Lens = nil
	r := batchRenderer(t, 2)
	images := pr.NewFrame(batchWidth, views*batchHeight, pr.OutputDepth)
	if _, err := mp.NewBatch(r).DrawFunc(images, views, view); err != nil {
		t.Fatal(err)
	}
	for i := range views {
		expectAlone(t, images, i, view(i), r)
	}
}

func TestBatchMakesNoGarbage(t *testing.T) {
	const scenes = 6
	w := newWorkshop(t, scenes)
	batch := mp.NewBatch(batchRenderer(t, 1))
	images := pr.NewFrame(batchWidth, scenes*batchHeight, everyOutput)
	turn := 0
	draw := func() {
		turn++
		w.step(t, float64(turn%2))
		if _, err := batch.Draw(images, w.channels); err != nil {
			t.Fatal(err)
		}
	}
	for range 10 {
		draw()
	}
	if n := testing.AllocsPerRun(20, draw); n > 0 {
		t.Errorf("%g allocations for each batch", n)
	}
}

func TestBatchMistakes(t *testing.T) {
	w := newWorkshop(t, 3)
	r := batchRenderer(t, 2)
	batch := mp.NewBatch(r)
	images, short := pr.NewFrame(batchWidth, 3*batchHeight, pr.OutputIDs), pr.NewFrame(4, 12, pr.OutputIDs)
	short.IDs = short.IDs[1:]
	for want, c := range map[string]struct {
		images   *pr.Frame
		channels []*pf.Channel
	}{
		"does not divide into 3":       {pr.NewFrame(4, 10, 0), w.channels},
		"has 47 values of ids":         {short, w.channels},
		"has no image":                 {nil, w.channels},
		"view 1: cannot capture a nil": {images, []*pf.Channel{w.channels[0], nil, w.channels[2]}},
		"view 2: channel has no scene": {images, []*pf.Channel{w.channels[0], w.channels[1], {}}},
	} {
		if _, err := batch.Draw(c.images, c.channels); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	if _, err := batch.Draw(images, w.channels); err != nil {
		t.Fatal(err)
	}
	expectAlone(t, images, 2, w.channels[2], r)
}
