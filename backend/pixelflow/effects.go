package pixelflow

import (
	"image"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// An effect reworks a picture, and needs more of it than one region. A view with none goes
// from visibility to the caller's frame in a worker's cache. With any, its regions are kept
// as planes for the whole view, and the effects then run over those in turn.
type effect interface {
	// needs reports whether a view has the effect, the planes that it reads beside the colour,
	// and its reach: how far from a pixel it may read. A node of a cluster draws no further
	// from its own regions than that.
	needs(view *pr.View, size image.Point) (on bool, reads pr.Outputs, reach int)
	// plan returns the number of tasks in pass i, or 0 if it has no such pass.
	plan(j *job, pass int) (tasks int, err error)
	// do runs one task of a pass. The last effect delivers to the caller's frame.
	do(w *worker, pass, task int)
}

// effects are a job's effects, and the planes that they read.
type effects struct {
	bloom bloomEffect
	image imageEffect

	queue  []effect // those that the view has, in order
	reads  pr.Outputs
	reach  int // of them all together
	margin int // pixels are drawn this far beyond each side of the viewport
	planes pr.Frame

	// The pass in hand.
	current, pass int
}

// all returns every effect, in the order in which they apply.
func (e *effects) all() [2]effect { return [...]effect{&e.bloom, &e.image} }

// choose finds the effects of j's view.
func (e *effects) choose(j *job) {
	e.queue = e.queue[:0]
	e.reads = 0
	e.reach = 0
	e.current = 0
	e.pass = -1
	for _, candidate := range e.all() {
		on, reads, reach := candidate.needs(j.view, j.viewport.Size())
		if on {
			e.queue = append(e.queue, candidate)
			e.reads |= reads
			e.reach += reach
		}
	}
	// Beyond the view's own margin, items may be missing. Whether any has an outline is not yet known.
	e.margin = min(max(e.reach, pr.MaxOutlineWidth), j.view.Margin)

	// A sender draws the same margin as its receiver, which alone runs the effects.
	if j.sender != nil {
		e.queue = e.queue[:0]
	}
}

// keptPlanes returns the frame in which a picture of that size is kept, or nil if it need not be.
func (e *effects) keptPlanes(size image.Point) *pr.Frame {
	if len(e.queue) == 0 {
		return nil
	}
	e.planes.Reshape(size.X, size.Y, e.reads)
	return &e.planes
}

// viewport returns the part of the planes that the caller asked for.
func (e *effects) viewport() image.Rectangle { return e.planes.Rect.Inset(e.margin) }

// planEffect moves on to the next pass of an effect that has tasks.
func (j *job) planEffect() (int, error) {
	e := &j.effects
	for ; e.current < len(e.queue); e.current++ {
		e.pass++
		tasks, err := e.queue[e.current].plan(j, e.pass)
		if tasks > 0 || err != nil {
			return tasks, err
		}
		e.pass = -1
	}
	return 0, nil
}

func (j *job) runEffect(w *worker, task int) {
	e := &j.effects
	e.queue[e.current].do(w, e.pass, task)
}

// withMargin returns the camera and size of a picture that has a margin all round.
func withMargin(c pr.Camera, size image.Point, margin int) (pr.Camera, image.Point) {
	if margin == 0 {
		return c, size
	}
	c.Frustum = raster.Widen(c.Frustum, size, margin)
	return c, size.Add(image.Pt(2*margin, 2*margin))
}

// allPixels has an entry for each pixel of a region, and room for a vector load to overrun.
var allPixels = func() (entries [raster.Area + vir.MaxLanes]raster.Entry) {
	for i := range entries {
		entries[i] = raster.Entry(i)
	}
	return entries
}()

// An imageEffect runs a view's pfman image function. It is the last effect, and has one
// pass, whose tasks are the regions of the viewport.
type imageEffect struct{ program *shade.Program }

func (*imageEffect) needs(view *pr.View, _ image.Point) (bool, pr.Outputs, int) {
	reach := 0
	if shade.ImageRoams(view.Image.Shader) {
		reach = pr.MaxImageSize // where it will read is not known
	}
	return view.Image.Shader != nil, shade.ImageReads(view.Image.Shader), reach
}

func (e *imageEffect) plan(j *job, pass int) (tasks int, err error) {
	if pass > 0 {
		e.program = nil
		return 0, nil
	}
	size := j.viewport.Size()
	j.scene.Projection.Set(j.view.Camera, j.view.Camera.Eye, size, nil) // without the margin
	key := j.scene.SetPicture(&j.effects.planes, j.effects.viewport())
	e.program, err = j.r.background.ImageProgram(j.r.settings.Code, key)
	grid := regionGrid(size)
	return grid.X * grid.Y, err
}

func (e *imageEffect) do(w *worker, _, region int) {
	j := w.job
	if !j.delivers(region) {
		return
	}
	rect := regionOf(j.viewport.Size(), region)
	w.shader.Begin(&j.scene, rect, w.tile.Buffer)
	w.shader.Shade(e.program, nil, shade.Batch{Entries: allPixels[:raster.Area]})
	w.deliverPixels(rect.Add(j.effects.viewport().Min), &j.destinations[0])
}
