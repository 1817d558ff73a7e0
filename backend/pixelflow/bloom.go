package pixelflow

import (
	"image"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/bloom"
	"github.com/reprise3d/reprise/pr"
)

// A bloomEffect spreads the light that is too bright to show. Keeping the radiance of the whole
// view would cost more than all the rest, so it takes what it needs from each region as that
// is finished. Its last pass lays the glare over the regions.
type bloomEffect struct {
	on    bool
	glare bloom.Glare
}

// bloomRows is the number of a level's rows in one task.
const bloomRows = 32

func (e *bloomEffect) needs(view *pr.View, size image.Point) (bool, pr.Outputs, int) {
	return view.Bloom > 0, 0, bloom.Reach(size.Y)
}

// setUpBloom readies the levels, and has regions work out their radiance.
func (j *job) setUpBloom() {
	e := &j.effects.bloom
	e.on = j.view.Bloom > 0 && j.sender == nil
	if e.on {
		e.glare.Reset(j.scene.Projection.Size, j.viewport.Dy(), min(j.view.Bloom, 1))
		j.outputs |= pr.OutputRadiance
	}
}

// collectBloom takes in the region that the worker has just finished.
func (w *worker) collectBloom(rect image.Rectangle) {
	if e := &w.job.effects.bloom; e.on {
		w.bloomWorker().Collect(w.code.Bloom, &e.glare, rect, &w.shader.Radiance)
	}
}

func (w *worker) bloomWorker() *bloom.Worker {
	if w.bloom == nil {
		w.bloom = new(bloom.Worker)
	}
	return w.bloom
}

func (e *bloomEffect) plan(j *job, pass int) (int, error) {
	switch filters := e.glare.Passes(); {
	case pass < filters:
		return (e.glare.Rows(pass) + bloomRows - 1) / bloomRows, nil
	case pass == filters:
		return j.pass.regions(), nil
	}
	return 0, nil
}

func (e *bloomEffect) do(w *worker, pass, task int) {
	if pass == e.glare.Passes() {
		e.apply(w, w.job.pass.region(task))
		return
	}
	for y := task * bloomRows; y < min((task+1)*bloomRows, e.glare.Rows(pass)); y++ {
		w.bloomWorker().Filter(w.code.Bloom, &e.glare, pass, y)
	}
}

// apply adds the glare to one region of the colours, and of any radiance.
func (e *bloomEffect) apply(w *worker, rect image.Rectangle) {
	j, pixels := w.job, &w.shader.Pixels
	if top, bottom := j.rowsToDraw(); rect.Max.Y <= top || rect.Min.Y >= bottom {
		return
	}
	kept := j.colorDestination()
	kept.eachRow(rect, func(r row) { kept.getColors(r, pixels[r.pixel:]) })
	hasRadiance := (j.destinations[0].outputs|kept.outputs)&pr.OutputRadiance != 0
	glare := w.bloomWorker().Apply(w.code.Bloom, &e.glare, rect, pixels, hasRadiance)

	for i := range j.destinations {
		if d := &j.destinations[i]; d.outputs&pr.OutputRadiance != 0 {
			d.eachRow(rect, func(r row) {
				radiance := d.frame.Radiance[r.index:][:r.length]
				for x := range radiance {
					radiance[x] = e.glare.Spread(radiance[x], glare[r.pixel+x])
				}
			})
		}
	}
	if isLast := j.effects.current == len(j.effects.queue)-1; isLast {
		w.deliverPixels(rect, &j.destinations[0])
	} else {
		w.deliverPixels(rect, kept)
	}
}

// getColors undoes setColors.
func (d *destination) getColors(r row, pixels []uint32) {
	bytes := unsafe.Slice((*uint8)(unsafe.Pointer(&pixels[0])), 4*r.length)
	copy(bytes, d.frame.Pix[d.frame.PixOffset(r.at.X, r.at.Y):])
}
