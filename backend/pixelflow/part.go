package pixelflow

import (
	"image"
	"sync/atomic"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// EndAsPart takes the place of End for package cluster, on a node that draws only some of the
// view's regions.
func (r *Renderer) EndAsPart(part *transport.Part) (pr.DrawStats, error) {
	if r.begun != nil {
		r.begun.part = part
	}
	return r.End()
}

// regionsToDraw returns the regions of the view's pass that anyone will read: all of them, or
// those of the part and whatever its effects reach.
func (j *job) regionsToDraw() transport.Run {
	size := j.scene.Projection.Size
	switch {
	case j.part == nil, j.refracts():
		return transport.WholeRun(size)
	case j.effects.reach == 0 && j.effects.margin == 0 && !j.pass.outlines.wanted:
		return j.part.Run
	}
	top, bottom := j.rowsToDraw()
	return transport.RunOfRows(size, top, bottom)
}

// rowsToDraw returns the rows of the kept planes that the finished pixels depend on. An
// effect may pass over the others.
func (j *job) rowsToDraw() (top, bottom int) {
	e := &j.effects
	height := j.viewport.Dy() + 2*e.margin
	if j.part == nil {
		return 0, height
	}
	top, bottom = j.part.Rows(j.viewport.Size())
	reach := e.reach
	if j.pass.outlines.wanted {
		reach = max(reach, pr.MaxOutlineWidth+1) // an edge is found by looking at the next pixel
	}
	return max(top+e.margin-reach, 0), min(bottom+e.margin+reach, height)
}

// delivers reports whether a region of the viewport is wanted.
func (j *job) delivers(region int) bool {
	return j.part == nil || j.part.First <= region && region < j.part.End
}

// charge adds the time since start to the cost of the part's region that lies under a region
// of the pass. One that is drawn only for an effect to read may lie under none.
func (j *job) charge(region int, start time.Time) {
	rect := j.pass.region(region).Sub(image.Pt(j.effects.margin, j.effects.margin))
	middle := rect.Min.Add(rect.Max).Div(2)
	size := j.viewport.Size()
	if !middle.In(image.Rectangle{Max: size}) {
		return
	}
	under := middle.Y/raster.Size*regionGrid(size).X + middle.X/raster.Size
	if j.delivers(under) {
		atomic.AddInt64((*int64)(&j.part.Costs[under-j.part.First]), int64(time.Since(start)))
	}
}
