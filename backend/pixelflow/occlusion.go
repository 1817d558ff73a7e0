package pixelflow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
)

// occlusionStage is a job's work on a view that has Occlusion. It comes before shading, and
// has a depth pass of its own, so that regions still go from visibility to pixels in cache.
type occlusionStage struct {
	screen  occlusion.Screen
	scenery *resource.Scenery // nil if the view has none
	scene   shade.Scene       // the view's, with the screen's projection; for cut-outs
	pass    pass
	// pooled is the depth picture of a sender, while the other senders' are added to it.
	pooled []float32

	// step is the one in hand, which works on the rows from first to end.
	step       occlusionStep
	first, end int
}

type occlusionStep int

const (
	occlusionNotBegun occlusionStep = iota
	occlusionDepths
	occlusionPool // only on a sender
	occlusionGather
	occlusionBlur
	occlusionDone
)

// occlusionRows is the number of a screen's rows in one task.
const occlusionRows = 8

// setUpOcclusion plans the screen, and has shading read it. It follows the scene's Set.
func (j *job) setUpOcclusion() error {
	if !j.view.Occlusion {
		return nil
	}
	if j.occlusion == nil {
		j.occlusion = new(occlusionStage)
	}
	o := j.occlusion
	o.step = occlusionNotBegun
	o.scenery = j.resources.Scenery(j.view.Scenery)
	o.screen.Plan(j.view, j.viewport.Size(), j.effects.margin)
	return nil
}

// resetOcclusionPass readies the depth pass for binning, once the scenery has been prepared.
func (j *job) resetOcclusionPass() {
	if !j.view.Occlusion {
		return
	}
	o := j.occlusion
	o.screen.SetVolume(o.scenery.Volume(), j.view)
	o.scenery = nil
	j.scene.SetOcclusion(&o.screen)

	o.scene = j.scene
	o.scene.Projection = o.screen.Projection
	o.pass.depthOnly = true
	o.pass.mirrored = j.pass.mirrored
	o.pass.reset(j, &o.scene, 1)
}

// occludes reports whether e is drawn in the depth pass.
func (e *entity) occludes() bool {
	isSurface := e.corners() == 3 || e.corners() == 0
	return isSurface && !e.ShadowOnly && e.Layer == 0 && e.route() != resource.Blended
}

// planOcclusion moves on to the next step.
func (j *job) planOcclusion() (int, error) {
	if !j.view.Occlusion {
		return 0, nil
	}
	o := j.occlusion
	o.step++
	if o.step == occlusionPool && j.sender == nil {
		o.step++
	}

	// Each step needs the rows that the next one reads.
	o.first, o.end = o.screen.RowsUnder(j.rowsToDraw())
	blurReach, gatherReach := o.screen.Reach()
	switch o.step {
	case occlusionDepths:
		o.widenRows(blurReach + gatherReach)
		if size := o.screen.Projection.Size; j.sender != nil {
			o.pooled = resized(o.pooled, size.X*size.Y)
		}
		return o.pass.regions(), nil
	case occlusionPool:
		return o.pass.regions(), j.sender.Occluders(o.pooled)
	case occlusionGather:
		o.widenRows(blurReach)
	case occlusionDone:
		o.step = occlusionNotBegun // in case the view is drawn again
		return 0, nil
	}
	return max((o.end-o.first+occlusionRows-1)/occlusionRows, 1), nil
}

func (o *occlusionStage) widenRows(rows int) {
	o.first = max(o.first-rows, 0)
	o.end = min(o.end+rows, o.screen.Projection.Size.Y)
}

func (j *job) occlude(w *worker, task int) {
	o := j.occlusion
	switch {
	case o.step == occlusionDepths && j.sender != nil:
		o.drawOwnDepths(w, task)
		return
	case o.step == occlusionPool:
		o.takePooledDepths(w, task)
		return
	case o.step == occlusionDepths:
		o.drawDepths(w, task)
		return
	}
	top := o.first + task*occlusionRows
	for y := top; y < min(top+occlusionRows, o.end); y++ {
		if o.step == occlusionGather {
			w.occlusion.Gather(w.code.Occlusion, &o.screen, y)
		} else {
			w.occlusion.Blur(w.code.Occlusion, &o.screen, y)
		}
	}
}

func (o *occlusionStage) drawDepths(w *worker, region int) {
	rect := o.pass.region(region)
	switch {
	case rect.Max.Y <= o.first || rect.Min.Y >= o.end:
	case o.pass.empty(region):
		o.screen.SetDepths(rect, nil)
	default:
		w.rasterise(&o.pass, region, 0)
		o.screen.SetDepths(rect, &w.buffer[0])
	}
}
