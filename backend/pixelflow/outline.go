package pixelflow

import (
	"image"
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// outlines are the lines around a view's items whose accents ask for one.
//
// A region that shows such an item keeps a mark for each of its pixels. Once the picture is
// complete, a line is stamped around the edges of the marks, in place. So unlike an effect,
// an outline costs nothing in the regions that it does not come near.
type outlines struct {
	wanted  bool // whether any item has one
	regions []regionMarks
}

type regionMarks struct {
	used  bool
	marks *[raster.Area]mark
}

// A mark says that a pixel shows an item with an outline. The zero mark says not.
type mark struct {
	style outlineStyle
	cover uint8 // the share of the pixel's samples that do, in 255ths
}

// An outlineStyle is how a line looks. Items of one style that touch share one line.
type outlineStyle struct {
	color [4]uint8 // sRGB, with straight alpha
	width uint8    // in widthSteps to a pixel
}

const widthSteps = 16

// hasOutline reports whether an item's extras, which may be nil, ask for an outline.
func hasOutline(e *pr.Extras) bool { return e != nil && e.Accent.Outline[3] > 0 }

func outlineOf(e *pr.Extras) (s outlineStyle) {
	if !hasOutline(e) {
		return s
	}
	a := e.Accent.Clamped()
	for k := range 3 {
		s.color[k] = srgbTables().encode[int(a.Outline[k]*linearSteps+0.5)]
	}
	s.color[3] = uint8(255*a.Outline[3] + 0.5)
	s.width = uint8(a.OutlineWidth*widthSteps + 0.5)
	return s
}

// reset readies o for a picture of that many regions.
func (o *outlines) reset(wanted bool, regions int) {
	o.wanted = wanted
	if !wanted {
		return
	}
	o.regions = resized(o.regions, regions)
	for i := range o.regions {
		o.regions[i].used = false
	}
}

// markOutlines keeps the marks of the region in the worker's tile, which shows the batches.
func (w *worker) markOutlines(region int, batches []shade.Batch) {
	if w.job.pass.outlines.wanted && w.showsOutline(batches) {
		w.keepMarks(region)
	}
}

func (w *worker) keepMarks(region int) {
	r := &w.job.pass.outlines.regions[region]
	r.used = true
	if r.marks == nil {
		r.marks = new([raster.Area]mark)
	}
	var last uint32 // the surface whose style is in hand
	var style outlineStyle
	for pixel := range r.marks {
		var m mark
		covered := 0
		for sample := range w.buffer {
			if id := w.buffer[sample].ID[pixel]; id != last {
				last, style = id, outlineOf(w.extrasOf(id))
			}
			if style != (outlineStyle{}) {
				m.style = style
				covered++
			}
		}
		m.cover = uint8(255 * covered / len(w.buffer))
		r.marks[pixel] = m
	}
}

func (w *worker) showsOutline(batches []shade.Batch) bool {
	for _, b := range batches {
		if !w.job.list.groups[b.Group].Load().Extras {
			continue
		}
		for slot := b.Entries[0].Slot(); slot <= b.Entries[len(b.Entries)-1].Slot(); slot++ {
			if hasOutline(w.extrasOf(b.IDs[slot])) {
				return true
			}
		}
	}
	return false
}

// extrasOf returns the extras of a surface in the worker's tile, or nil.
func (w *worker) extrasOf(surface uint32) *pr.Extras {
	switch {
	case surface == 0:
		return nil
	case w.job.receiver != nil:
		return w.job.receiver.Item(w.receiver.surfaces[surface].key).Extras
	}
	return w.entityOf(surface).Extras
}

func (j *job) planOutlines() (int, error) {
	if !j.pass.outlines.wanted || j.sender != nil {
		return 0, nil
	}
	return len(j.pass.outlines.regions), nil
}

// markAt returns the mark of a pixel. Beyond the picture it repeats the nearest, so that the
// picture's border is no edge.
func (j *job) markAt(x, y int) mark {
	size := j.pass.size
	x = min(max(x, 0), size.X-1)
	y = min(max(y, 0), size.Y-1)
	r := &j.pass.outlines.regions[y/raster.Size*j.pass.grid.X+x/raster.Size]
	if !r.used {
		return mark{}
	}
	return r.marks[y%raster.Size*raster.Size+x%raster.Size]
}

// drawOutlines blends into the caller's frame whatever lines cross one region.
func (j *job) drawOutlines(_ *worker, region int) {
	rect := regionOf(j.pass.size, region)
	near := rect.Inset(-pr.MaxOutlineWidth)
	if !j.anyMarks(near) {
		return
	}
	// line holds, for each pixel, the line that covers most of it, and how much.
	var line [raster.Area]mark
	near = near.Intersect(image.Rectangle{Max: j.pass.size})
	for y := near.Min.Y; y < near.Max.Y; y++ {
		for x := near.Min.X; x < near.Max.X; x++ {
			if m := j.markAt(x, y); m.cover > 0 && j.onEdge(x, y, m) {
				stamp(&line, rect.Size(), image.Pt(x, y).Sub(rect.Min), m)
			}
		}
	}

	to, tables := &j.destinations[0], srgbTables()
	to.eachRow(rect, func(r row) {
		pixels := to.frame.Pix[to.frame.PixOffset(r.at.X, r.at.Y):]
		from := r.at.Sub(to.offset)
		for i, l := range line[r.pixel:][:r.length] {
			if l.cover == 0 {
				continue
			}
			cover := float32(l.cover) / 255
			if under := j.markAt(from.X+i, from.Y); under.style == l.style {
				cover *= 1 - float32(under.cover)/255 // a line lies outside its item
			}
			c := l.style.color
			if alpha := cover * float32(c[3]) / 255; alpha > 0 {
				tables.over((*[4]uint8)(pixels[4*i:]), uint32(c[0])|uint32(c[1])<<8|uint32(c[2])<<16, alpha)
			}
		}
	})
}

// anyMarks reports whether any region that rect touches has marks.
func (j *job) anyMarks(rect image.Rectangle) bool {
	rect = rect.Intersect(image.Rectangle{Max: j.pass.size})
	for y := rect.Min.Y / raster.Size; y*raster.Size < rect.Max.Y; y++ {
		for x := rect.Min.X / raster.Size; x*raster.Size < rect.Max.X; x++ {
			if j.pass.outlines.regions[y*j.pass.grid.X+x].used {
				return true
			}
		}
	}
	return false
}

// onEdge reports whether a pixel, whose mark is m, is not in the midst of its item.
func (j *job) onEdge(x, y int, m mark) bool {
	return m.cover < 255 || j.markAt(x-1, y) != m || j.markAt(x+1, y) != m || j.markAt(x, y-1) != m || j.markAt(x, y+1) != m
}

// stamp draws a disc of m's line around a pixel, which may lie outside the region.
//
// If the item covers a share c of that pixel, its edge is c - 1/2 beyond the pixel's centre,
// and the line ends its width w further on. A pixel at a distance d starts at d - 1/2, and so
// has a share w + c - d inside the line.
func stamp(line *[raster.Area]mark, size, at image.Point, m mark) {
	reach := float32(m.style.width)/widthSteps + float32(m.cover)/255
	radius := min(int(reach), pr.MaxOutlineWidth)
	for y := max(at.Y-radius, 0); y <= min(at.Y+radius, size.Y-1); y++ {
		for x := max(at.X-radius, 0); x <= min(at.X+radius, size.X-1); x++ {
			dx, dy := x-at.X, y-at.Y
			share := reach - float32(math.Sqrt(float64(dx*dx+dy*dy)))
			cover := uint8(255*min(max(share, 0), 1) + 0.5)
			if to := &line[y*raster.Size+x]; cover > to.cover {
				*to = mark{m.style, cover}
			}
		}
	}
}
