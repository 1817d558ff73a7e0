package transport

import (
	"image"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// A Run is the regions of a picture from First up to End, counted row by row from the top left.
type Run struct{ First, End int }

// Len returns the number of regions in r.
func (r Run) Len() int { return r.End - r.First }

func regionsAlong(pixels int) int { return (pixels + raster.Size - 1) / raster.Size }

// WholeRun returns all the regions of a picture of that size.
func WholeRun(size image.Point) Run { return Run{0, regionsAlong(size.X) * regionsAlong(size.Y)} }

// RunOfRows returns the regions that hold any of a picture's pixel rows from top up to bottom.
func RunOfRows(size image.Point, top, bottom int) Run {
	across := regionsAlong(size.X)
	return Run{max(top, 0) / raster.Size * across, regionsAlong(min(bottom, size.Y)) * across}
}

// Rows returns the first row of pixels that r touches, and the one after its last.
func (r Run) Rows(size image.Point) (top, bottom int) {
	across := regionsAlong(size.X)
	return r.First / across * raster.Size, min(((r.End-1)/across+1)*raster.Size, size.Y)
}

// Areas returns the pixels of r, as a rectangle for each row of regions.
func (r Run) Areas(size image.Point) (areas []image.Rectangle) {
	across := regionsAlong(size.X)
	for first := r.First; first < r.End; {
		row, column := first/across, first%across
		count := min(across-column, r.End-first)
		area := image.Rectangle{image.Pt(column, row).Mul(raster.Size), image.Pt(column+count, row+1).Mul(raster.Size)}
		areas = append(areas, area.Intersect(image.Rectangle{Max: size}))
		first += count
	}
	return areas
}

// A Part asks a renderer for only some regions of its viewport. Those get the pixels that
// they would have in the whole picture, and the rest of the viewport is left in any state.
type Part struct {
	Run
	// Costs has an element for each region of the run, to which the time spent on it is added.
	Costs []time.Duration
}
