package pf

import (
	"math"
	"math/bits"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/pr"
)

// A Partition is a group that lays a grid over X and Y and lists in each cell
// the nodes that reach into it. It looks through the plain Groups below it, so
// CULL and intersections are fast however badly those are arranged. The grid is
// rebuilt whenever anything below changes: keep what moves outside.
type Partition struct {
	group
	kids []keyed // working memory
}

// NewPartition returns a Partition of the children.
func NewPartition(children ...Node) *Partition {
	p := new(Partition)
	p.init(p, children)
	return p
}

func (*Partition) kind() kind { return partitionKind }

func (p *Partition) fill(r *record, depth int) {
	r.addKids(p.children, depth)
	d := r.details()
	if d.grid == nil {
		d.grid = new(grid)
	}
	p.list(d.grid, r, -1, 0)
	d.grid.build(r.box)
}

// openedLevels is how many levels of groups a Partition looks through.
const openedLevels = 32

// list adds what is below r to g's entries. up is r's own entry.
func (p *Partition) list(g *grid, r *record, up int32, depth int) {
	from := len(p.kids)
	p.kids = r.appendKids(p.kids, anyTraits)
	for i := from; i < len(p.kids); i++ {
		k := p.kids[i].rec
		if k.box.Empty() {
			continue
		}
		opened := k.form == groupForm && k.control == nil && !k.shared && depth < openedLevels
		g.entries = append(g.entries, gridEntry{rec: k, up: up, opened: opened})
		if opened {
			p.list(g, k, int32(len(g.entries)-1), depth+1)
		}
	}
	clear(p.kids[from:])
	p.kids = p.kids[:from]
}

// A grid is the published form of a Partition.
type grid struct {
	entries []gridEntry // in the order of the graph
	box     pr.Box
	size    [2]int32
	cell    [2]float64 // the sides of a cell
	starts  []int32    // where each cell's members start, row by row
	members []int32    // numbers of entries
	boxes   []bvh.Box4 // of the members
	large   []int32    // entries that are in too many cells to list
}

type gridEntry struct {
	rec    *record
	up     int32 // the entry of the group that holds it, or -1
	opened bool  // it is such a group, and in no cell
	cells  cellRange
}

// A cellRange is the cells from lo to hi, inclusive.
type cellRange struct{ lo, hi [2]int32 }

func (c cellRange) has(cell [2]int32) bool {
	return c.lo[0] <= cell[0] && cell[0] <= c.hi[0] && c.lo[1] <= cell[1] && cell[1] <= c.hi[1]
}

func (c cellRange) count() int { return int(c.hi[0]-c.lo[0]+1) * int(c.hi[1]-c.lo[1]+1) }

const (
	entriesPerCell = 3 // on average
	maxCellsAcross = 1 << 15
	largeCells     = 256  // an entry in more cells than this is large
	cellMargin     = 1e-6 // the share of a cell by which rounding is allowed for
)

func (g *grid) reset() *grid {
	if g != nil {
		clear(g.entries)
		g.entries = g.entries[:0]
		g.large = g.large[:0]
	}
	return g
}

// chooseCells divides box into nearly square cells, about one for every entriesPerCell entries.
func (g *grid) chooseCells(box pr.Box) {
	g.box = box
	g.size = [2]int32{1, 1}
	g.cell = [2]float64{1, 1}
	if box.Empty() {
		return
	}
	extent := box.Size()
	cells := float64(len(g.entries)) / entriesPerCell
	squareSide := math.Sqrt(extent[0] * extent[1] / cells)
	rowSide := max(extent[0], extent[1]) / cells // for a box so thin that it has only one row
	side := max(squareSide, rowSide)
	for k := range 2 {
		if extent[k] > 0 {
			g.size[k] = int32(max(1, min(extent[k]/side, maxCellsAcross)))
			g.cell[k] = extent[k] / float64(g.size[k])
		}
	}
}

// allCells returns the range of the whole grid.
func (g *grid) allCells() cellRange { return cellRange{hi: [2]int32{g.size[0] - 1, g.size[1] - 1}} }

// build lays cells over box, and lists the entries that reach into each.
func (g *grid) build(box pr.Box) {
	g.chooseCells(box)
	cells := int(g.size[0] * g.size[1])
	g.starts = appendZeros(g.starts[:0], cells+1)
	for i := range g.entries {
		e := &g.entries[i]
		e.cells = cellRange{g.cellAt(e.rec.box.Min, -cellMargin), g.cellAt(e.rec.box.Max, cellMargin)}
		if !e.opened && e.cells.count() > largeCells {
			g.large = append(g.large, int32(i))
		}
	}

	// A counting sort. The sums give each cell's end, and filling it backward leaves its start.
	g.eachMembership(func(cell, _ int32) { g.starts[cell]++ })
	for i := range cells {
		g.starts[i+1] += g.starts[i]
	}
	g.members = appendZeros(g.members[:0], int(g.starts[cells]))
	g.boxes = appendZeros(g.boxes[:0], (len(g.members)+3)/4)
	g.eachMembership(func(cell, entry int32) {
		g.starts[cell]--
		at := g.starts[cell]
		box := &g.entries[entry].rec.box
		g.members[at] = entry
		g.boxes[at/4].Set(int(at%4), (*[3]float64)(&box.Min), (*[3]float64)(&box.Max))
	})
}

func appendZeros[E any](list []E, n int) []E {
	list = slices.Grow(list, n)[:len(list)+n]
	clear(list[len(list)-n:])
	return list
}

func (g *grid) eachMembership(f func(cell, entry int32)) {
	for i, e := range g.entries {
		if e.opened || e.cells.count() > largeCells {
			continue
		}
		for y := e.cells.lo[1]; y <= e.cells.hi[1]; y++ {
			for x := e.cells.lo[0]; x <= e.cells.hi[0]; x++ {
				f(y*g.size[0]+x, int32(i))
			}
		}
	}
}

// cellAt returns the cell nearest to p, once moved by shift cells.
func (g *grid) cellAt(p mgl64.Vec3, shift float64) (cell [2]int32) {
	for k := range 2 {
		if at := (p[k]-g.box.Min[k])/g.cell[k] + shift; at > 0 {
			cell[k] = int32(min(at, float64(g.size[k]-1)))
		}
	}
	return cell
}

// row returns the members of the cells from x0 to x1 in row y.
func (g *grid) row(x0, x1, y int32) []int32 {
	return g.members[g.starts[y*g.size[0]+x0]:g.starts[y*g.size[0]+x1+1]]
}

func (g *grid) boxOf(c cellRange) pr.Box {
	b := g.box
	for k := range 2 {
		b.Min[k] = g.box.Min[k] + (float64(c.lo[k])-cellMargin)*g.cell[k]
		b.Max[k] = g.box.Min[k] + (float64(c.hi[k]+1)+cellMargin)*g.cell[k]
	}
	return b
}

// visitGrid culls a Partition. It marks the entries of the cells in view in a
// bit set, which both drops repeats and restores their order.
func (c *culler) visitGrid(r *record, s *space, sides planeSet) {
	g := r.detail.grid
	from := len(c.marks)
	words := (len(g.entries) + 63) / 64
	c.marks = appendZeros(c.marks, words)
	c.markCells(g, g.allCells(), s, sides, c.marks[from:])
	mark(c.marks[from:], g.large, true)
	object := c.object
	for w := range words {
		marks := c.marks[from+w]
		var soon [64]*record
		n := 0
		for rest := marks.found; rest != 0; rest &= rest - 1 {
			soon[n] = g.entries[64*w+bits.TrailingZeros64(rest)].rec
			n++
		}
		c.fetched += prefetch(soon[:n])
		for rest := marks.found; rest != 0 && !c.ended; rest &= rest - 1 {
			bit := bits.TrailingZeros64(rest)
			e := &g.entries[64*w+bit]
			c.object = object
			if e.up >= 0 {
				c.object = object.at(g.entries[e.up].rec)
			}
			if marks.crossing>>bit&1 == 0 {
				c.visit(e.rec, s, 0)
			} else {
				c.visit(e.rec, s, sides)
			}
		}
	}
	c.marks = c.marks[:from]
}

// gridMarks has a bit for each of 64 entries that is in a cell that matters, and
// for each that is in a cell not wholly in view.
type gridMarks struct{ found, crossing uint64 }

func mark(marks []gridMarks, entries []int32, crossing bool) {
	for _, e := range entries {
		marks[e/64].found |= 1 << (e % 64)
		if crossing {
			marks[e/64].crossing |= 1 << (e % 64)
		}
	}
}

// markCells marks the entries of the cells that matter, halving the range wherever it crosses a side of the view.
func (c *culler) markCells(g *grid, cells cellRange, s *space, sides planeSet, marks []gridMarks) {
	if sides != 0 {
		box := g.boxOf(cells)
		crossed, matters := c.classify(&box, s, sides)
		if !matters {
			return
		}
		sides = crossed
	}
	if sides == 0 || cells.count() <= 2 {
		for y := cells.lo[1]; y <= cells.hi[1]; y++ {
			mark(marks, g.row(cells.lo[0], cells.hi[0], y), sides != 0)
		}
		return
	}
	k := 0
	if cells.hi[1]-cells.lo[1] > cells.hi[0]-cells.lo[0] {
		k = 1
	}
	low, high := cells, cells
	low.hi[k] = (cells.lo[k] + cells.hi[k]) / 2
	high.lo[k] = low.hi[k] + 1
	c.markCells(g, low, s, sides, marks)
	c.markCells(g, high, s, sides, marks)
}

// visitGrid follows a segment through a Partition from cell to cell, after
// Amanatides and Woo, "A Fast Voxel Traversal Algorithm for Ray Tracing" (1987).
func (t *tracer) visitGrid(r *record, p *probe) {
	if t.query.Precision == HitSpheres { // which reach beyond their cells
		t.visitKids(r, p)
		return
	}
	g := r.detail.grid
	for _, e := range g.large {
		if t.meets(g.entries[e].rec, p) {
			t.visitEntry(g, e, p)
		}
	}
	whole := g.boxOf(g.allCells())
	whole.Min[2], whole.Max[2] = math.Inf(-1), math.Inf(1)
	entry, ok := enterBox(&p.Segment, &whole, t.limit)
	dir := p.To.Sub(p.From)
	cell := g.cellAt(p.From.Add(dir.Mul(entry.along)), 0)
	last := [2]int32{-1, -1} // no cell
	for ok {
		t.visitCell(g, cell, last, p)
		last = cell
		cell, ok = g.next(cell, p.From, dir, t.limit)
	}
}

// visitCell visits the members of a cell that p meets. A segment is in an entry's
// cells for one unbroken stretch, so it passes over those also in the last cell.
func (t *tracer) visitCell(g *grid, cell, last [2]int32, p *probe) {
	var enter bvh.Entries
	i := cell[1]*g.size[0] + cell[0]
	first, end := int(g.starts[i]), int(g.starts[i+1])
	for four := first &^ 3; four < end; four += bvh.MaxBoxes {
		for met := p.ray.Meets(g.boxes[four/4:(end+3)/4], t.limit, &enter); met != 0; met &= met - 1 {
			k := bits.TrailingZeros32(met)
			m := four + k
			inCell := m >= first && m < end // the boxes come in fours, which may overlap other cells
			if inCell && float64(enter[k]) <= t.limit && !g.entries[g.members[m]].cells.has(last) {
				t.visitEntry(g, g.members[m], p)
			}
		}
	}
}

// next returns the cell that a ray enters on leaving the given one, and reports
// whether there is one within limit.
func (g *grid) next(cell [2]int32, from, dir mgl64.Vec3, limit float64) ([2]int32, bool) {
	next, ok := cell, false
	for k := range 2 {
		edge, to := cell[k], cell[k]-1
		if dir[k] > 0 {
			edge, to = cell[k]+1, cell[k]+1
		}
		at := (g.box.Min[k] + float64(edge)*g.cell[k] - from[k]) / dir[k]
		if dir[k] != 0 && at <= limit {
			limit = at // the other axis must be crossed sooner to win
			next = cell
			next[k] = to
			ok = to >= 0 && to < g.size[k]
		}
	}
	return next, ok
}

// visitEntry visits an entry with the groups that hold it on the path.
func (t *tracer) visitEntry(g *grid, i int32, p *probe) {
	e := &g.entries[i]
	from := len(t.path)
	for up := e.up; up >= 0; up = g.entries[up].up {
		t.path = append(t.path, step{g.entries[up].rec, uint64(up)})
	}
	slices.Reverse(t.path[from:])
	t.visit(step{e.rec, uint64(i)}, p)
	t.path = t.path[:from]
}
