package pixelflow

import (
	"image"
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// finish shades the region in the worker's tile and writes it to the frame.
func (w *worker) finish(region int) {
	r, rect := w.r, w.r.pass.region(region)
	batches := w.shader.Sort(len(r.list.groups))
	if len(r.frame.Normals) > 0 {
		w.shade(batches, shade.ToNormals)
	}
	w.deliverSensors(rect)

	_, blended := w.nearestFirst(&r.pass, r.pass.binOf(region, r.pass.renderers))
	w.shader.ChooseLights(rect, len(blended) > 0)
	if len(blended) == 0 && r.config.Samples == 1 {
		w.shade(batches, shade.ToPixels)
	} else {
		w.shade(batches, shade.ToColors)
		w.blend(blended)
		w.shader.Resolve(false)
	}

	pixels := &w.shader.Pixels
	if r.pass.empty(region) {
		w.blank, w.blankView = pixels[0], r.store.views
	} else if r.config.ShowRenderers {
		tint(pixels, w.tile)
	}
	w.deliver(rect, r.firstLUT())
}

// blend lays transparent clusters over the shaded region. As on PixelFlow, they go
// straight to the shader, where all that may hide them is known.
func (w *worker) blend(visits []visit) {
	if len(visits) == 0 {
		return
	}
	w.clearLayers()
	w.raster.Divert((*blender)(w))
	w.draw(&w.r.pass, visits)
	w.layers.Apply(w.tile.Buffer, &w.shader.Colors)
}

// knowsBlank reports whether an empty region needs only one colour, and the worker
// has seen which.
func (w *worker) knowsBlank() bool {
	f := w.r.frame
	return w.blankView == w.r.store.views && w.r.scene.PlainBackground() && len(f.Depth)+len(f.IDs)+len(f.Normals) == 0
}

func (w *worker) deliverBlank(region int) {
	pixels := w.shader.Pixels[:]
	pixels[0] = w.blank
	for n := 1; n < len(pixels); n *= 2 {
		copy(pixels[n:], pixels[:n])
	}
	w.deliver(w.r.pass.region(region), w.r.firstLUT())
}

// firstLUT returns the view's LUT, unless an image function comes before it.
func (r *Renderer) firstLUT() *pr.LUT {
	if r.view.Image.Shader != nil {
		return nil
	}
	return r.view.LUT
}

// deliver copies the shader's pixels to a rectangle of the viewport.
func (w *worker) deliver(rect image.Rectangle, lut *pr.LUT) {
	frame, at := w.r.frame, rect.Min.Add(w.r.viewport.Min)
	pixels := (*[raster.Area][4]uint8)(unsafe.Pointer(&w.shader.Pixels))
	if lut != nil {
		recolor(pixels[:], lut)
	}
	for y := range rect.Dy() {
		copy(frame.Pix[frame.PixOffset(at.X, at.Y+y):], unsafe.Slice(&pixels[y*raster.Size][0], 4*rect.Dx()))
	}
}

func recolor(pixels [][4]uint8, lut *pr.LUT) {
	for i := range pixels {
		p := &pixels[i]
		r, g, b := p[0], p[1], p[2]
		if lut.Luma {
			r = uint8((54*uint32(r) + 183*uint32(g) + 19*uint32(b) + 128) >> 8) // Rec. 709
			g, b = r, r
		}
		p[0], p[1], p[2] = lut.Table[r][0], lut.Table[g][1], lut.Table[b][2]
	}
}

// tint mixes each surface half and half with a colour for its renderer.
func tint(pixels *[raster.Area]uint32, t *tile) {
	colors := [...]uint32{0x3040ff, 0x40d030, 0xff8020, 0x20e0ff, 0xff30e0, 0xf0e020, 0x1090ff, 0xffffff, 0xa02060}
	for p, renderer := range t.drawnBy {
		if t.Buffer[0].ID[p] != 0 {
			pixels[p] = pixels[p]&0xff000000 | (pixels[p]>>1&0x7f7f7f + colors[int(renderer)%len(colors)]>>1&0x7f7f7f)
		}
	}
}

// deliverSensors writes the frame's sensor outputs for a rectangle of the
// viewport, from each pixel's first sample.
func (w *worker) deliverSensors(rect image.Rectangle) {
	f, plane := w.r.frame, &w.tile.Buffer[0]
	each := func(set func(out, pixel int)) {
		corner := rect.Min.Add(w.r.viewport.Min).Sub(f.Rect.Min)
		for y := range rect.Dy() {
			for x := range rect.Dx() {
				set((corner.Y+y)*f.Rect.Dx()+corner.X+x, y*raster.Size+x)
			}
		}
	}
	if len(f.Depth) > 0 {
		each(func(out, pixel int) {
			if f.Depth[out] = float32(math.Inf(1)); plane.ID[pixel] != 0 {
				f.Depth[out] = w.r.scene.Projection.Distance(plane.Z[pixel])
			}
		})
	}
	if len(f.IDs) > 0 {
		each(func(out, pixel int) {
			if f.IDs[out] = 0; plane.ID[pixel] != 0 {
				f.IDs[out] = w.entityOf(plane.ID[pixel]).ID
			}
		})
	}
	if len(f.Normals) > 0 {
		each(func(out, pixel int) { f.Normals[out] = mgl32.Vec3(w.shader.Colors[0][pixel][:3]) })
	}
}
