package pixelflow

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/blend"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// finish shades the region in the worker's tile, and delivers it.
func (w *worker) finish(region int) {
	j, rect := w.job, w.job.pass.region(region)
	j.destinations[0].prefetchDepths(rect)
	_, blended := w.nearestFirst(&j.pass, j.pass.blendedBin(region))
	var batches []shade.Batch
	if len(blended) == 0 || j.outputs&pr.OutputNormals != 0 || j.list.outlines {
		batches = w.shader.Sort(len(j.list.groups))
	}
	if j.outputs&pr.OutputNormals != 0 {
		w.shade(batches, shade.ToNormals)
	}
	w.deliverOutputs(rect, afterVisibility)
	j.colorDestination().prefetchColors(rect)
	w.markOutlines(region, batches)

	// Blended surfaces are in none of those outputs, but they may hide what is.
	occluders := 0
	if len(blended) > 0 {
		occluders = w.occlude(blended)
		batches = w.shader.Sort(len(j.list.groups))
	}
	w.shader.ChooseLights(rect, len(blended) > 0)
	radiance := j.keepsRadiance()
	if len(blended) == 0 && len(w.buffer) == 1 && !radiance {
		w.shade(w.fillPlainBackground(batches), shade.ToPixels) // one kernel takes a surface all the way
	} else {
		w.shade(batches, shade.ToColors)
		w.blend(blended, occluders)
		w.shader.Resolve(radiance)
	}
	if j.r.config.ShowRenderers {
		w.tile.tint(&w.shader.Pixels, j.pass.renderers)
	}
	w.deliverOutputs(rect, afterResolve)
	w.deliverPixels(rect, j.colorDestination())
}

// fillPlainBackground gives every pixel the background's colour, if it has only one and much of
// it shows. It returns the batches that remain to be shaded.
func (w *worker) fillPlainBackground(batches []shade.Batch) []shade.Batch {
	i := slices.IndexFunc(batches, func(b shade.Batch) bool { return b.Group == 0 })
	if i < 0 || len(batches[i].Entries) < raster.Area/8 || !w.job.scene.PlainBackground() {
		return batches
	}
	w.shade(firstPixel, shade.ToPixels)
	for filled := 1; filled < raster.Area; filled *= 2 {
		copy(w.shader.Pixels[filled:], w.shader.Pixels[:filled])
	}
	return slices.Delete(batches, i, i+1)
}

// shade runs each batch through its group's program for out.
func (w *worker) shade(batches []shade.Batch, out shade.Output) {
	j := w.job
	for _, b := range batches {
		g := j.list.groups[b.Group].Load()
		program, err := g.Program(w.code, &j.scene.Key, out)
		if err != nil {
			w.fail(err)
			continue
		}
		var material *shade.Material
		if g.Material != nil {
			material = &g.Material.Material
		}
		shaded := w.shader.Count
		w.shader.Shade(program, material, b)
		for j.cannotDrawAgain() && w.loadMisses() {
			w.shader.Count = shaded
			w.shader.Shade(program, material, b)
		}
	}
}

// blend lays transparent clusters over the shaded region. As on PixelFlow, they go
// straight to the shader, where all that may hide them is known. The first of them have
// been drawn by occlude.
func (w *worker) blend(visits []visit, occluders int) {
	if len(visits) == 0 {
		return
	}
	w.clearLayers()
	w.raster.Divert((*blender)(w))
	if w.raster.SendDeferred() {
		visits = visits[occluders:]
	}
	w.draw(&w.job.pass, visits)
	w.layers.Apply(w.tile.Buffer, &w.shader.Colors)
}

// clearLayers readies the worker to blend a region.
func (w *worker) clearLayers() {
	if w.layers == nil {
		w.layers = blend.NewLayers(w.code.Blend)
	}
	w.layers.Clear()
}

// entityOf returns the entity that a surface ID belongs to.
func (w *worker) entityOf(id uint32) *entity { return &w.job.list.entities[w.job.objects.Find(id)] }
