package pixelflow

import (
	"image"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/pr"
)

// A destination is a frame that regions are copied to.
type destination struct {
	frame   *pr.Frame
	outputs pr.Outputs
	// offset leads from a pixel of the job's picture to the frame's. Only the pixels that land
	// within clip are copied.
	offset image.Point
	clip   image.Rectangle
	lut    *pr.LUT
	// overlay says that the frame keeps its picture where the job's is clear.
	overlay bool
}

// chooseDestinations sends regions to the caller's frame, and to the planes that effects read.
func (j *job) chooseDestinations() {
	margin := image.Pt(j.effects.margin, j.effects.margin)
	j.destinations = append(j.destinations[:0], destination{
		frame:   j.frame,
		outputs: overlaidOutputs(j.frame, j.view.Overlay),
		offset:  j.viewport.Min.Sub(margin),
		clip:    j.viewport,
		lut:     j.view.LUT,
		overlay: j.view.Overlay != pr.NoOverlay,
	})
	j.outputs = j.destinations[0].outputs
	if planes := j.effects.keptPlanes(j.scene.Projection.Size); planes != nil {
		j.destinations = append(j.destinations, destination{frame: planes, outputs: j.effects.reads, clip: planes.Rect})
		j.outputs |= j.effects.reads
	}
}

// colorDestination returns where a region's pixels go: to the effects if there are any, which
// then fill the caller's frame themselves.
func (j *job) colorDestination() *destination { return &j.destinations[len(j.destinations)-1] }

// A row is a run of a region's pixels, with its place in a destination.
type row struct {
	pixel  int // the first, in the region
	at     image.Point
	index  int // of that point, in the frame's outputs
	length int
}

// landing returns the first row of a region, which covers rect, that lands in d, and how many do.
func (d *destination) landing(rect image.Rectangle) (first row, rows int) {
	rect = rect.Add(d.offset)
	landed := rect.Intersect(d.clip)
	inRegion, inFrame := landed.Min.Sub(rect.Min), landed.Min.Sub(d.frame.Rect.Min)
	return row{
		pixel:  inRegion.Y*raster.Size + inRegion.X,
		at:     landed.Min,
		index:  inFrame.Y*d.frame.Rect.Dx() + inFrame.X,
		length: landed.Dx(),
	}, landed.Dy()
}

// eachRow calls use for each of those rows.
func (d *destination) eachRow(rect image.Rectangle, use func(row)) {
	r, rows := d.landing(rect)
	for range rows {
		use(r)
		r.pixel += raster.Size
		r.at.Y++
		r.index += d.frame.Rect.Dx()
	}
}

// prefetchColors starts to fetch the memory that a region's colours will go to. Its rows are
// too short for the processor to see them coming, and a write that misses holds up all later ones.
func (d *destination) prefetchColors(rect image.Rectangle) {
	if r, rows := d.landing(rect); rows > 0 {
		prefetch.Rows(d.frame.Pix[d.frame.PixOffset(r.at.X, r.at.Y):], 4*r.length, d.frame.Stride, rows)
	}
}

// prefetchDepths does the same for its depths, if d has any.
func (d *destination) prefetchDepths(rect image.Rectangle) {
	if r, rows := d.landing(rect); rows > 0 && d.outputs&pr.OutputDepth != 0 {
		prefetch.Rows(d.frame.Depth[r.index:], r.length, d.frame.Rect.Dx(), rows)
	}
}

// setColors writes a row's colours, from the start of pixels.
func (d *destination) setColors(r row, pixels []uint32) {
	if d.overlay {
		blendRow(d.frame.Pix[d.frame.PixOffset(r.at.X, r.at.Y):], pixels[:r.length])
		return
	}
	bytes := unsafe.Slice((*uint8)(unsafe.Pointer(&pixels[0])), 4*r.length)
	copy(d.frame.Pix[d.frame.PixOffset(r.at.X, r.at.Y):], bytes)
}

// deliverPixels copies the shader's pixels, which are those of rect.
func (w *worker) deliverPixels(rect image.Rectangle, to *destination) {
	pixels := w.shader.Pixels[:]
	recolor(pixels, to.lut)
	first, rows := to.landing(rect)
	if to.overlay || first.length < raster.Size {
		to.eachRow(rect, func(r row) { to.setColors(r, pixels[r.pixel:]) })
		return
	}
	// Whole rows are of a fixed size, which takes half as long to copy.
	type wholeRow = [4 * raster.Size]uint8
	offset := to.frame.PixOffset(first.at.X, first.at.Y)
	for y := range rows {
		*(*wholeRow)(to.frame.Pix[offset+y*to.frame.Stride:]) = *(*wholeRow)(unsafe.Pointer(&pixels[first.pixel+y*raster.Size]))
	}
}

// firstPixel is a batch that shades a region's first pixel as background.
var firstPixel = []shade.Batch{{Entries: allPixels[:1]}}

// deliverBlank fills a range of regions with a plain background.
func (w *worker) deliverBlank(first, end int) {
	j, to := w.job, w.job.colorDestination()
	if to.overlay {
		return
	}
	w.beginRegion(&j.pass, first)
	w.shade(firstPixel, shade.ToPixels)
	colors := w.shader.Pixels[:raster.Size]
	recolor(colors[:1], to.lut)
	for x := range colors {
		colors[x] = colors[0]
	}
	for region := first; region < end; region++ {
		rect := j.pass.region(region)
		for i := range j.destinations {
			if d := &j.destinations[i]; d.outputs != 0 && !d.overlay {
				d.frame.Erase(rect.Add(d.offset).Intersect(d.clip))
			}
		}
		to.eachRow(rect, func(r row) { to.setColors(r, colors) })
	}
}

// recolor applies a LUT, which may be nil.
func recolor(pixels []uint32, lut *pr.LUT) {
	if lut == nil {
		return
	}
	for i := range pixels {
		p := (*[4]uint8)(unsafe.Pointer(&pixels[i]))
		r, g, b := p[0], p[1], p[2]
		if lut.Luma {
			luma := uint8((54*uint32(r) + 183*uint32(g) + 19*uint32(b) + 128) >> 8) // Rec. 709, in 256ths
			r, g, b = luma, luma, luma
		}
		p[0], p[1], p[2] = lut.Table[r][0], lut.Table[g][1], lut.Table[b][2]
	}
}
