package pixelflow

import (
	"time"

	"github.com/reprise3d/reprise/pr"
)

// blankRegionsPerTask is how many regions make a task in a view with nothing in it. Filling
// fewer takes less time than waking another thread.
const blankRegionsPerTask = 32

// planRegions makes a task of each renderer's share of each region, region by region.
func (j *job) planRegions() (int, error) {
	if err := j.meetOthers(); err != nil {
		return 0, err
	}
	if j.allBlank() {
		return (j.pass.regions() + blankRegionsPerTask - 1) / blankRegionsPerTask, nil
	}
	j.composition.begin(j.pass.regions())
	j.regions = j.regionsToDraw()
	return j.regions.Len() * j.pass.renderers, nil
}

// mayBeBlank reports whether a region with nothing in it can simply be filled with one colour.
func (j *job) mayBeBlank() bool {
	return j.pass.renderers == 1 && j.scene.PlainBackground() && j.outputs&pr.OutputRadiance == 0
}

func (j *job) allBlank() bool {
	return len(j.list.spans) == 0 && j.mayBeBlank() && j.sender == nil && j.receiver == nil && j.part == nil
}

func (j *job) drawRegions(w *worker, task int) {
	region, renderer := j.regions.First+task/j.pass.renderers, task%j.pass.renderers
	switch {
	case j.backdrop.hasFinished(region):
	case j.sender != nil:
		w.send(region)
	case j.receiver != nil:
		w.receive(region)
	case j.part != nil:
		start := time.Now()
		w.drawShare(region, renderer)
		j.charge(region, start)
	case j.allBlank():
		w.deliverBlank(task*blankRegionsPerTask, min((task+1)*blankRegionsPerTask, j.pass.regions()))
	default:
		w.drawShare(region, renderer)
	}
}

// drawShare rasterises one renderer's share of a region. If that is the last, it goes on to
// finish the region.
func (w *worker) drawShare(region, renderer int) {
	j, c := w.job, &w.job.composition
	if j.pass.empty(region) && j.mayBeBlank() {
		w.deliverBlank(region, region+1)
		return
	}
	if !w.takeVisible(region, renderer) {
		return
	}

	start := time.Now()
	shader := &c.shaders[w.number%len(c.shaders)]
	if j.r.config.Shaders > 0 { // regions are dealt to units that take one at a time
		shader = &c.shaders[region%len(c.shaders)]
		shader.mu.Lock()
		defer shader.mu.Unlock()
		start = time.Now()
	}
	w.finish(region)
	shader.account(start)
}

// rasteriseShare rasterises one renderer's share of a region, and composites it with the others
// so far. It reports whether the worker's tile now has the whole region.
func (w *worker) rasteriseShare(region, renderer int) (whole bool) {
	j, c := w.job, &w.job.composition
	start := time.Now()
	w.rasterise(&j.pass, region, renderer)
	whole = j.pass.renderers == 1 || c.composite(w, region, renderer)
	c.renderers[renderer].account(start)
	return whole
}
