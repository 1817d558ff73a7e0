package raster

// A scan seen from afar has dozens of points in each pixel, all one pixel wide. With four samples,
// offering each point to each sample would be most of the frame's work.
//
// But the four samples are in four evenly spaced columns and rows. So which samples a point covers
// depends only on which cell it is in, of a grid with four cells to a pixel each way, and of the
// points in a cell only the nearest matters. Each point is offered to its cell. Each sample then
// takes the nearest of the 4 × 4 cells round it, which gives exactly the same picture.

import (
	"image"
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

const (
	cellBits     = 2
	cellsAcross  = 1 << cellBits // a pixel, and also the number of samples
	cellSubpixel = subpixelBits - cellBits
	// The samples in column j of pixel k are at 256 k + 64 j + 32. A point at x covers them if
	// x - 128 ≤ that < x + 128, which is if 4 k + j ≤ (x + cellShift) / 64 < 4 k + j + 4.
	cellShift = subpixels/2 - 1 - subpixels/cellsAcross/2
	// So a pixel's samples read its own four cells, and cellOverlap of the next pixel's.
	cellOverlap = cellsAcross - 1
	cellStride  = cellsAcross*Size + cellOverlap
	// noCell takes the points that miss the region.
	noCell = cellStride * cellStride

	// The cells are resolved once they have been offered this many points for each pixel. Until
	// then they hide nothing from the occlusion test.
	resolvePoints = 96
)

// A cellGrid holds the [Key] of the nearest point in each cell, or 0.
type cellGrid struct {
	keys   [noCell + 1]int64
	dirty  image.Rectangle // the pixels whose cells may hold any
	points int             // that have been offered
}

// An offer is a point on its way to a cell.
type offer struct {
	key     int64
	cell, _ uint32
}

// isDense reports whether a cluster, whose points are no larger than greatest, should go through
// the cells. Its rectangle is loose, so a point for each pixel of that is many for each that it covers.
func (r *Rasterizer) isDense(c *mesh.Cluster, rect Rect, size PointSize, greatest float32) bool {
	return len(r.kernels.pattern) == cellsAcross && size.Least == 1 && greatest == 1 && int(c.Elements) >= rect.Area()
}

// offerToCells draws the cloud's cluster in hand, which lies within rect.
func (r *Rasterizer) offerToCells(c *mesh.Cluster, rect Rect) {
	if r.cells == nil {
		r.cells = new(cellGrid)
	}
	r.setRect(rect)
	if c.Numbers() == nil {
		r.run(r.kernels.cloudCells())
	} else {
		r.run(r.kernels.numberedCloudCells())
	}

	grid := r.cells
	offers := r.cloud.offers[:c.Elements]
	for i := range offers {
		cell := &grid.keys[offers[i].cell]
		*cell = max(*cell, offers[i].key)
	}
	grid.dirty = grid.dirty.Union(image.Rect(int(rect.X0), int(rect.Y0), int(rect.X1)+1, int(rect.Y1)+1))
	grid.points += int(c.Elements)
	if grid.points >= resolvePoints*grid.dirty.Dx()*grid.dirty.Dy() {
		r.resolveCells()
	}
}

// cloudCells writes the kernel that makes an offer of each point.
func (g *gen) cloudCells(numbered bool) {
	s := g.s
	load := g.pointLoader()
	toClip := g.transformer()
	// An axis has the cells of the cluster's rectangle, from first to first + last.
	type axis struct{ first, last vir.I }
	axisOf := func(from, to *int32) axis {
		pixels := g.fixedI(to).Sub(g.fixedI(from))
		return axis{g.fixedI(from).Shl(cellBits), pixels.Shl(cellBits).Add(g.I(cellsAcross + cellOverlap - 1))}
	}
	across, down := axisOf(&s.rect.x0, &s.rect.x1), axisOf(&s.rect.y0, &s.rect.y1)
	cellOf := func(v vir.I, a axis) (cell, outside vir.I) {
		cell = v.Add(g.I(cellShift)).Sar(cellSubpixel)
		along := cell.Sub(a.first)
		return cell, along.Or(a.last.Sub(along)) // which is negative if either is
	}
	g.For(g.S(0), g.at(&s.elementCount).LoadS(), g.Lanes(), func(i vir.S) {
		p := g.snap(toClip.apply(load(i)))
		x, outsideX := cellOf(p.x, across)
		y, outsideY := cellOf(p.y, down)
		cell := y.Mul(g.I(cellStride)).Add(x)
		cell = outsideX.Or(outsideY).Ge(g.I(0)).SelectI(cell, g.I(noCell))
		g.at(&s.cloud.offers).Add(i.Shl(vec4Shift)).StoreInterleaved(g.pointIDs(i, numbered), p.z.Bits(), cell, cell)
	})
}

// resolveCells offers the points in the cells to the buffer, and empties the cells.
func (r *Rasterizer) resolveCells() {
	grid := r.cells
	if grid == nil || grid.points == 0 {
		return
	}
	dirty := grid.dirty
	const perCell = sampleGrid / cellsAcross
	for sample, at := range r.kernels.pattern {
		plane := &r.planes()[sample]
		for y := dirty.Min.Y; y < dirty.Max.Y; y++ {
			first := (y*cellsAcross+at.Y/perCell)*cellStride + at.X/perCell
			for x := dirty.Min.X; x < dirty.Max.X; x++ {
				pixel := y*Size + x
				key := max(plane.Key(pixel), nearestOf((*cellSquare)(grid.keys[first+x*cellsAcross:])))
				plane.Z[pixel] = math.Float32frombits(uint32(key >> 32))
				plane.ID[pixel] = uint32(key)
			}
		}
	}
	grid.empty()
}

// A cellSquare reaches from the first of 4 × 4 cells to the last.
type cellSquare [3*cellStride + cellsAcross]int64

func nearestOf(c *cellSquare) int64 {
	const s = cellStride
	return max(
		max(max(c[0], c[1]), max(c[2], c[3])),
		max(max(c[s], c[s+1]), max(c[s+2], c[s+3])),
		max(max(c[2*s], c[2*s+1]), max(c[2*s+2], c[2*s+3])),
		max(max(c[3*s], c[3*s+1]), max(c[3*s+2], c[3*s+3])))
}

func (c *cellGrid) empty() {
	from, to := c.dirty.Min.Mul(cellsAcross), c.dirty.Max.Mul(cellsAcross).Add(image.Pt(cellOverlap, cellOverlap))
	for row := from.Y; row < to.Y; row++ {
		clear(c.keys[row*cellStride+from.X : row*cellStride+to.X])
	}
	c.dirty = image.Rectangle{}
	c.points = 0
}
