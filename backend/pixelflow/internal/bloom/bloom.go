// Package bloom spreads the light that is too bright to show over its surroundings, as a lens
// or an eye does.
//
// The excess over white goes into a picture of a quarter of the width and height. That is
// halved again and again, and the levels are then added back up from the smallest, each with
// the same share of the light. A sum of blurs whose widths double falls off about as the
// inverse square of distance, as real glare does. No light is gained or lost, but for what
// spreads off the picture.
package bloom

import (
	"image"
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

const (
	// cell is the side, in pixels, of a texel of the finest level.
	cell = 4
	// regionCells is the number of those along a region's side.
	regionCells = raster.Size / cell
	// widest is the most that the side of a texel may be, as a share of the picture's height.
	widest = 1.0 / 10

	// mostExcess limits one pixel's excess, so that the sun does not white out the picture.
	mostExcess = 1024
)

// levelsFor returns the number of levels for a picture of that height.
func levelsFor(height int) int {
	levels := 2
	for float64(int(cell)<<levels) <= widest*float64(height) {
		levels++
	}
	return levels
}

// Reach returns how many pixels away light can spread, in a picture of that height. Each level
// reaches one and a half of its texels on the way down, and as far on the way up.
func Reach(height int) int { return 4 * cell << (levelsFor(height) - 1) }

// A Glare holds the levels of one view. Using one takes these steps:
//
//	Reset
//	Collect  for each region
//	Filter   for each row of each pass in turn
//	Apply    for each region
//
// The calls within a step may run at the same time.
type Glare struct {
	size   image.Point // of the picture
	share  float32
	levels []level
	store  []float32
}

// A level has a plane for each colour, with a border of black.
type level struct {
	size   image.Point
	pitch  int
	planes [3][]float32 // from the top left of the border
}

// border is as far as a filter reads beyond a level.
const border = 2

func (l *level) row(color, y int) []float32 { return l.planes[color][(y+border)*l.pitch+border:] }

// Reset readies g for a picture, which may include a margin beyond a view of the given height.
// That share of the excess is spread.
func (g *Glare) Reset(size image.Point, height int, share float32) {
	g.share = share
	if g.size == size && len(g.levels) == levelsFor(height) {
		return
	}
	g.size = size
	g.levels = slices.Grow(g.levels[:0], levelsFor(height))[:levelsFor(height)]
	total := 0
	for i := range g.levels {
		l, side := &g.levels[i], cell<<i
		l.size = size.Add(image.Pt(side-1, side-1)).Div(side)
		l.pitch = l.size.X + 2*border + 3*vir.MaxLanes // room for vectors to overrun
		total += len(l.planes) * l.pitch * (l.size.Y + 2*border)
	}
	g.store = slices.Grow(g.store[:0], total)[:total]
	clear(g.store)
	rest := g.store
	for i := range g.levels {
		l := &g.levels[i]
		for c := range l.planes {
			n := l.pitch * (l.size.Y + 2*border)
			l.planes[c], rest = rest[:n], rest[n:]
		}
	}
}

// Passes returns the number of passes of Filter: down the levels, and up again.
func (g *Glare) Passes() int { return 2 * (len(g.levels) - 1) }

// target returns the level that a pass writes.
func (g *Glare) target(pass int) int {
	if last := len(g.levels) - 1; pass >= last {
		return 2*last - 1 - pass
	}
	return pass + 1
}

// Rows returns the number of rows in a pass of Filter.
func (g *Glare) Rows(pass int) int { return g.levels[g.target(pass)].size.Y }

// A Worker is the memory of one goroutine.
type Worker struct {
	args
	scratch vir.Scratch
}

// args is the argument of every kernel.
type args struct {
	// bands has the excess of each column of a region, summed over each row of cells.
	bands [3][regionCells][raster.Size]float32
	cells [3][regionCells * regionCells]float32
	// spread has the glare at each pixel of a region, if it is kept.
	spread [raster.Area]mgl32.Vec4

	radiance *mgl32.Vec4
	pixels   *uint32
	from     [3]*float32
	to       *float32

	width, height int32 // of the region or row
	pitch         int32 // of from, in bytes
	weights       [2]float32
	keepsSpread   int32
}

func (w *Worker) run(k *vir.Kernel) { k.Run(unsafe.Pointer(&w.args), &w.scratch) }

// Collect takes in the excess of a region, which covers rect.
func (w *Worker) Collect(code *Code, g *Glare, rect image.Rectangle, radiance *[raster.Area]mgl32.Vec4) {
	w.radiance = &radiance[0]
	w.width = int32(rect.Dx())
	w.height = int32(rect.Dy())
	w.run(code.collect())

	corner := rect.Min.Div(cell)
	size := rect.Size().Add(image.Pt(cell-1, cell-1)).Div(cell)
	for c := range w.cells {
		for y := range size.Y {
			copy(g.levels[0].row(c, corner.Y+y)[corner.X:], w.cells[c][y*regionCells:][:size.X])
		}
	}
}

// Filter does one row of a pass.
func (w *Worker) Filter(code *Code, g *Glare, pass, y int) {
	target := g.target(pass)
	to := &g.levels[target]
	down := pass < len(g.levels)-1
	w.width = int32(to.size.X)
	for c := range to.planes {
		w.to = &to.row(c, y)[0]
		if down {
			from := &g.levels[target-1]
			w.from[0] = &from.row(c, 2*y-1)[0]
			w.pitch = int32(4 * from.pitch)
			w.run(code.halve())
			continue
		}
		// Row y's middle lies a quarter of the way from coarse row y/2 to the one above or below.
		from := &g.levels[target+1]
		w.from[0] = &from.row(c, (y+1)/2-1)[0]
		w.pitch = int32(4 * from.pitch)
		w.weights = [2]float32{0.25, 0.75}
		if y%2 == 1 {
			w.weights = [2]float32{0.75, 0.25}
		}
		w.run(code.addDoubled())
	}
}

// Apply lays the glare over a region's finished pixels. If keep is set, it returns the glare
// itself, which is valid until the next call.
func (w *Worker) Apply(code *Code, g *Glare, rect image.Rectangle, pixels *[raster.Area]uint32, keep bool) *[raster.Area]mgl32.Vec4 {
	finest, corner := &g.levels[0], rect.Min.Div(cell)
	for c := range w.from {
		w.from[c] = &finest.row(c, corner.Y-1)[corner.X]
	}
	w.pitch = int32(4 * finest.pitch)
	w.pixels = &pixels[0]
	w.height = int32(rect.Dy())
	w.weights[0] = g.share / float32(len(g.levels))
	w.keepsSpread = 0
	if keep {
		w.keepsSpread = 1
	}
	w.run(code.apply())
	return &w.spread
}

// Spread returns a pixel's radiance once its share of excess has left it and glare has arrived.
func (g *Glare) Spread(radiance, glare mgl32.Vec4) mgl32.Vec4 {
	for c := range 3 {
		radiance[c] += glare[c] - g.share*min(max(radiance[c]-1, 0), mostExcess)
	}
	return radiance
}
