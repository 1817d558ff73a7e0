package pixelflow

import (
	"image"

	"github.com/reprise3d/reprise/pr"
)

// An output is the way that one of a frame's outputs is filled.
type output struct {
	bit  pr.Outputs
	when moment
	// fill writes one row of the region in the worker's tile.
	fill func(w *worker, f *pr.Frame, r row)
	// fillRows, if it is set, is a quicker way to write many. It reports whether it could.
	fillRows func(w *worker, f *pr.Frame, first row, rows int) bool
}

// A moment is a point in the finishing of a region.
type moment uint8

const (
	// The tile has each sample's depth and surface ID, and Colors has any normals.
	afterVisibility moment = iota
	// The shader has the finished pixels.
	afterResolve
)

// outputs has a row for each of [pr.Outputs] that the renderer fills. Sensor outputs come
// from a pixel's first sample.
var outputs = []output{
	{bit: pr.OutputDepth, when: afterVisibility, fill: (*worker).fillDepth, fillRows: (*worker).fillDepths},
	{bit: pr.OutputIDs, when: afterVisibility, fill: (*worker).fillIDs},
	{bit: pr.OutputNormals, when: afterVisibility, fill: (*worker).fillNormals},
	{bit: pr.OutputRadiance, when: afterResolve, fill: (*worker).fillRadiance},
	{bit: pr.OutputClasses, when: afterVisibility, fill: (*worker).fillClasses},
	{bit: pr.OutputSurfaces, when: afterVisibility, fill: (*worker).fillSurfaces},
}

// deliverOutputs writes those outputs of the region in hand that are known at this moment.
func (w *worker) deliverOutputs(rect image.Rectangle, now moment) {
	if now == afterResolve {
		w.collectBloom(rect)
	}
	for i := range w.job.destinations {
		d := &w.job.destinations[i]
		first, rows := d.landing(rect)
		for _, o := range outputs {
			fill := func(r row) { o.fill(w, d.frame, r) }
			switch {
			case d.outputs&o.bit == 0 || o.when != now:
			case d.overlay:
				d.eachRow(rect, func(r row) { w.eachSurfaceRun(r, fill) })
			default:
				filled := o.fillRows != nil && o.fillRows(w, d.frame, first, rows)
				if !filled {
					d.eachRow(rect, fill)
				}
			}
		}
	}
}

func (w *worker) fillIDs(f *pr.Frame, r row) {
	out := f.IDs[r.index:][:r.length]
	for i, surface := range w.buffer[0].ID[r.pixel:][:r.length] {
		out[i] = w.itemOf(surface).ID
	}
}

func (w *worker) fillClasses(f *pr.Frame, r row) {
	out := f.Classes[r.index:][:r.length]
	for i, surface := range w.buffer[0].ID[r.pixel:][:r.length] {
		out[i] = w.itemOf(surface).Class
	}
}

// noItem is the item of the background.
var noItem pr.Item

// itemOf returns the item of a surface in the worker's tile.
func (w *worker) itemOf(surface uint32) *pr.Item {
	switch {
	case surface == 0:
		return &noItem
	case w.job.receiver != nil:
		return w.job.receiver.Item(w.receiver.surfaces[surface].key)
	}
	return w.entityOf(surface).Item
}

func (w *worker) fillSurfaces(f *pr.Frame, r row) {
	out := f.Surfaces[r.index:][:r.length]
	for i, surface := range w.buffer[0].ID[r.pixel:][:r.length] {
		out[i] = pr.SurfaceID{}
		if surface != 0 {
			out[i] = pr.SurfaceID{Item: w.itemOf(surface).Order + 1, Element: w.elementOf(surface)}
		}
	}
}

// elementOf returns the place among its item's elements of a surface that is not the background.
func (w *worker) elementOf(surface uint32) uint32 {
	if receiver := w.job.receiver; receiver != nil {
		return receiver.Element(w.receiver.surfaces[surface].key)
	}
	objects := &w.job.objects
	object := &objects.List[objects.Find(surface)]
	return object.Arrays.Origin(surface - object.FirstID)
}

func (w *worker) fillNormals(f *pr.Frame, r row) {
	out := f.Normals[r.index:][:r.length]
	for i, normal := range w.shader.Colors[0][r.pixel:][:r.length] {
		out[i] = normal.Vec3()
	}
}

func (w *worker) fillRadiance(f *pr.Frame, r row) {
	copy(f.Radiance[r.index:][:r.length], w.shader.Radiance[r.pixel:])
}
