package pixelflow

import (
	"fmt"
	"image"
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/pr"
)

// A view with shadows is rasterised before its shadow maps are, since what is visible decides
// which of their pages are drawn. Package shadow gives the steps.

// maxShadowLights is the most lights in a view that may cast shadows.
const maxShadowLights = shadow.MaxLights

// shadowLights returns how many of a view's lights cast shadows.
func shadowLights(v *pr.View) (n int) {
	for i := range v.Lights {
		if shadow.Casts(&v.Lights[i]) {
			n++
		}
	}
	return n
}

// shadows are a job's shadow maps, and the samples that wait for them.
type shadows struct {
	shadow.View
	// These are what it was planned with.
	camera         pr.Camera
	size           image.Point
	pixelsPerTexel float64

	// needed says that some surface may receive them, so that the visibility stage has run.
	needed bool
	// tiles has the samples of each region from then until it is shaded, or nil.
	tiles     []*tile
	keptBytes atomic.Int64

	casters []caster // for each entity
	views   uint32   // with shadows, so far

	keys    []shadow.Key
	undrawn []*shadow.Page
	shared  []float32 // the pages of a picture that other processes share
}

// maxKeptBytes bounds the samples that a job keeps: 1920×1080 with four samples. The regions
// beyond that are rasterised again.
const maxKeptBytes = 72 << 20

// planShadows places the lights' maps, for a camera whose picture has the given size.
func (j *job) planShadows(camera pr.Camera, size image.Point) {
	s := &j.shadows
	s.camera = camera
	s.size = size
	// Texels that are finer than the surfaces are true would only call for finer casters. On
	// average a texel covers 1/√2 of its limit. Where only the casters are simplified, the limit
	// itself is a pixel, so that a shadow a few pixels wide still has a dark middle.
	strays := max(math.Sqrt2*min(j.r.config.AutoLOD, 1), min(j.r.config.ShadowLOD, 1))
	s.pixelsPerTexel = max(shadow.PixelsPerTexel(j.viewport.Size()), strays) * defaultShadowSize / float64(j.r.config.ShadowSize)
	s.needed = false
	s.undrawn = nil
	s.Plan(j.view.Lights, camera, size, s.pixelsPerTexel, j.r.config.Threads)
}

// receivesShadows reports whether any of the list's materials does. The first one usually does.
func (d *drawList) receivesShadows() bool {
	for i := range d.chunks {
		for _, number := range d.chunks[i].groups {
			if d.groups[number].Load().Material.ReceivesShadows() {
				return true
			}
		}
	}
	return false
}

// planVisibility makes a task of each renderer's share of each region, if shadows are needed.
func (j *job) planVisibility() (int, error) {
	s := &j.shadows
	s.Release(&j.r.shadowPages) // if the view is being drawn again
	// A sender's casters may shadow another sender's surfaces.
	s.needed = s.Any() && j.receiver == nil && (j.sender != nil || j.list.receivesShadows())
	j.scene.SetGlassShadows(s.needed && j.list.glass && j.sender == nil)
	if !s.needed {
		return 0, nil
	}
	s.tiles = resized(s.tiles, j.pass.regions())
	s.keptBytes.Store(0)
	j.composition.begin(j.pass.regions())
	j.regions = j.regionsToDraw()
	return j.regions.Len() * j.pass.renderers, nil
}

// findVisible rasterises a share of a region. If that is the last, it asks for the region's pages,
// and keeps its samples.
func (j *job) findVisible(w *worker, task int) {
	region, renderer := j.regions.First+task/j.pass.renderers, task%j.pass.renderers
	if j.pass.renderers == 1 && j.pass.empty(region) {
		return
	}
	if !w.rasteriseShare(region, renderer) {
		return
	}
	for j.sender != nil && w.loadMisses() { // a sender cannot draw the view again
		w.rasteriseShare(region, renderer)
	}
	w.requestPages(region)

	s := &j.shadows
	tileBytes := int64(len(w.tile.Buffer)) * int64(unsafe.Sizeof(raster.Plane{}))
	if j.pass.renderers > 1 || s.keptBytes.Add(tileBytes) <= maxKeptBytes {
		s.tiles[region] = w.tile
		w.tile = takeSpare(&j.r.mu, &j.r.spareTiles)
		if w.tile == nil {
			w.tile = newTile(j.r.config.Samples)
		}
	}
}

// requestPages asks for the pages of the region in the worker's tile, and of what will be blended over it.
func (w *worker) requestPages(region int) {
	j := w.job
	if w.requester == nil {
		w.requester = new(shadow.Requester)
	}
	w.requester.Begin(w.code.Shadows, &j.shadows.View, w.number, j.pass.proj, j.pass.region(region))
	w.requester.Samples(w.buffer)
	if _, blended := w.nearestFirst(&j.pass, j.pass.blendedBin(region)); len(blended) > 0 {
		w.raster.Divert(w.requester)
		w.draw(&j.pass, blended)
	}
	w.requester.End()
}

// takeVisible brings a region's samples into the worker's tile, and reports whether they are whole.
// They are not if other renderers' shares have yet to be drawn.
func (w *worker) takeVisible(region, renderer int) (whole bool) {
	j := w.job
	if !j.shadows.needed {
		return w.rasteriseShare(region, renderer)
	}
	if renderer > 0 {
		return false // the shares have been composited already
	}
	kept := j.shadows.tiles[region]
	if kept == nil {
		return w.rasteriseShare(region, 0)
	}
	j.shadows.tiles[region] = nil
	putSpare(&j.r.mu, &j.r.spareTiles, w.tile)
	w.tile = kept
	w.beginRegion(&j.pass, region)
	return true
}

// coarsenShadows reports whether the view has asked for more pages than it may have. If so, it
// doubles the size of the texels, for the view to ask again.
func (j *job) coarsenShadows() bool {
	s := &j.shadows
	if !s.needed {
		return false
	}
	s.keys = s.TakeRequests()
	if len(s.keys) <= shadow.MaxPages || j.sender != nil {
		return false
	}
	clear(s.tiles)
	j.composition.reset(&j.r.config)
	s.pixelsPerTexel *= 2
	s.Plan(j.view.Lights, s.camera, s.size, s.pixelsPerTexel, j.r.config.Threads)
	return true
}

// planCasters settles the view's pages, and makes a task of each chunk of entities.
func (j *job) planCasters() (int, error) {
	s := &j.shadows
	if !s.needed {
		return 0, nil
	}
	if j.sender != nil {
		if err := j.sharePageKeys(); err != nil {
			return 0, err
		}
	}
	s.SetPages(s.keys)
	if len(s.keys) == 0 {
		return 0, nil
	}
	return len(j.list.chunks), nil
}

// sharePageKeys adds the pages that other senders need to those that j does.
func (j *job) sharePageKeys() (err error) {
	s := &j.shadows
	if s.keys, err = j.sender.Shadows.Keys(s.keys); err != nil {
		return err
	}
	if len(s.keys) > shadow.MaxPages {
		return fmt.Errorf("the picture needs more than %d pages of shadow maps; lower the shadow size", shadow.MaxPages)
	}
	for _, key := range s.keys {
		if !s.Valid(key) {
			return fmt.Errorf("another process asks for shadow page %#x, which this view does not have", key)
		}
	}
	return nil
}

// planPages makes a task of each page that the cache does not have.
func (j *job) planPages() (int, error) {
	s := &j.shadows
	if !s.needed {
		return 0, nil
	}
	s.undrawn = s.Hold(&j.r.shadowPages)
	return len(s.undrawn), nil
}

func (j *job) drawPage(w *worker, task int) { j.shadows.undrawn[task].Draw((*pageDrawer)(w)) }

// sharePageDepths adds the casters of other senders to j's pages.
func (j *job) sharePageDepths() error {
	s := &j.shadows
	if !s.needed {
		return nil
	}
	s.shared = s.Depths(s.shared)
	return j.sender.Shadows.Depths(s.shared[shadow.PageArea:])
}
