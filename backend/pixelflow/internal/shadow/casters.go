package shadow

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
)

// A Caster is something that casts shadows.
type Caster struct {
	// Center and Extent give a box round it, on the world's axes.
	Center, Extent mgl64.Vec3
	// Signature stands for all that decides its depths.
	Signature Signature
	// OnlyLight, unless it is 0, is one more than the number of the only light that it stops.
	OnlyLight int32
	// Glass says that it goes in the page's filter, and not its depths.
	Glass bool
}

const cubeFaces = 6

// A grid finds the pages of one level that lie in a rectangle.
type grid struct {
	// first is the key of any of its pages.
	first Key
	// left and top are the least column and row of its pages, and so on.
	left, top, right, bottom int
	// start is its first cell in View.cells. A cell is one more than a page's number, or 0.
	start int

	// A point at (x, y) in the light's frame, or on its face, is in the cell at (x, y)·scale + offset.
	scale  float64
	offset [2]float64
	// floor is the least height at which a directional light's pages show a caster.
	floor float64
}

// gridBits bounds the side of a grid, so that a long thin line of pages takes many small grids
// and not one huge one. A perspective view's pages lie within about 16 of the eye's.
const gridBits = 7

func sameGrid(a, b Key) bool {
	block := func(cell int) int { return (cell + 1<<gridBits/2) >> gridBits }
	return a>>32 == b>>32 && block(a.column()) == block(b.column()) && block(a.row()) == block(b.row())
}

func (l *Light) gridOf(k Key) *grid {
	// Keys come in order, so it is among the last few.
	for i := len(l.grids) - 1; i >= 0; i-- {
		if sameGrid(l.grids[i].first, k) {
			return &l.grids[i]
		}
	}
	l.grids = append(l.grids, grid{first: k, left: k.column(), right: k.column(), top: k.row(), bottom: k.row()})
	return &l.grids[len(l.grids)-1]
}

func (g *grid) width() int  { return g.right - g.left + 1 }
func (g *grid) height() int { return g.bottom - g.top + 1 }

func (v *View) makeGrids() {
	for _, l := range v.lights {
		l.grids = l.grids[:0]
	}
	for _, p := range v.Pages {
		g := p.light.gridOf(p.key)
		g.left, g.right = min(g.left, p.key.column()), max(g.right, p.key.column())
		g.top, g.bottom = min(g.top, p.key.row()), max(g.bottom, p.key.row())
	}
	cells := 0
	for _, l := range v.lights {
		for i := range l.grids {
			g := &l.grids[i]
			g.start = cells
			cells += g.width() * g.height()
			l.placeGrid(g)
		}
	}
	v.cells = resized(v.cells, cells)
	clear(v.cells)
	for i, p := range v.Pages {
		g := p.light.gridOf(p.key)
		v.cells[g.start+(p.key.row()-g.top)*g.width()+p.key.column()-g.left] = int32(i + 1)
	}
}

func (l *Light) placeGrid(g *grid) {
	level := g.first.level()
	g.offset = [2]float64{-float64(g.left), -float64(g.top)}
	if !l.directional {
		g.scale = cubeScale(level) / pageStep
		return
	}
	g.scale = 1 / (l.texel(level) * pageStep)
	for k := range g.offset {
		eye, _ := l.eyeCell(k, level)
		g.offset[k] -= eye
	}
	zone := l.placeOf(g.first).cell[2]
	g.floor = (zone*zoneDepth - cellPhases[2] - zoneMargin - 1) * l.texel(level)
}

// casterLists are the casters that one worker has found for each page.
type casterLists struct {
	// used says that the worker has cleared them for this view. Otherwise they hold nothing.
	used  bool
	pages []casterList
	links []casterLink
}

type casterList struct {
	signature Signature // the sum of the casters', so that their order does not matter
	last      int32     // one more than the place of its last link, or 0
	glass     bool
}

type casterLink struct{ caster, previous int32 }

func (v *View) resetCasters() {
	// Grow every worker's lists now, so that an uneven split in a later frame does not allocate.
	const mostUneven = 4 // times an even share
	total := 0
	for i := range v.workers {
		total += len(v.workers[i].casters.links)
	}
	for i := range v.workers {
		lists := &v.workers[i].casters
		lists.used = false
		lists.links = slices.Grow(lists.links[:0], min(total, mostUneven*total/len(v.workers)))
		lists.pages = resized(lists.pages, len(v.Pages))
	}
}

// AddCaster lists a caster, by a number of the caller's, in the pages that it may touch. Several
// workers may call it at once.
func (v *View) AddCaster(worker int, number int32, c *Caster) {
	lists := &v.workers[worker].casters
	if !lists.used {
		clear(lists.pages)
		lists.used = true
	}
	for _, l := range v.lights {
		if len(l.grids) == 0 || c.OnlyLight != 0 && int(c.OnlyLight) != l.Number+1 {
			continue
		}
		b := l.boxOf(c)
		face, seen := -1, true
		var r rect
		if l.directional {
			r = rect{b.low[0], b.high[0], b.low[1], b.high[1]}
		}
		for i := range l.grids {
			g := &l.grids[i]
			if l.directional {
				seen = b.high[2] >= g.floor
			} else if g.first.face() != face { // the grids of a face are together
				face = g.first.face()
				r, seen = b.onFace(face, l.reach)
			}
			if seen {
				lists.add(g, v.cells, &r, number, c)
			}
		}
	}
}

// A box is on a light's axes.
type box struct{ low, high [3]float64 }

type rect struct{ left, right, top, bottom float64 }

func (l *Light) boxOf(c *Caster) (b box) {
	x, y, z := c.Center[0], c.Center[1], c.Center[2]
	if !l.directional {
		x, y, z = x-l.origin[0], y-l.origin[1], z-l.origin[2]
	}
	for k := range l.axes {
		a := &l.axes[k]
		middle := a[0]*x + a[1]*y + a[2]*z
		reach := math.Abs(a[0])*c.Extent[0] + math.Abs(a[1])*c.Extent[1] + math.Abs(a[2])*c.Extent[2]
		b.low[k], b.high[k] = middle-reach, middle+reach
	}
	return b
}

// onFace returns where b may appear on a face of a cube, and whether it can at all.
func (b *box) onFace(face int, reach float64) (rect, bool) {
	axis := face / 2
	near, far := b.low[axis], b.high[axis]
	if face%2 == 1 {
		near, far = -far, -near
	}
	if far <= 0 || near > reach {
		return rect{}, false
	}
	// A coordinate appears furthest from the middle where it is nearest to the light, and the other
	// way about. If the box reaches the light's own plane, that is very far.
	perNear, perFar := 1e30, 1/far
	if near > 0 {
		perNear = 1 / near
	}
	least := func(x float64) float64 {
		if x < 0 {
			return x * perNear
		}
		return x * perFar
	}
	across, down := (axis+1)%3, (axis+2)%3
	return rect{least(b.low[across]), -least(-b.high[across]), least(b.low[down]), -least(-b.high[down])}, true
}

// add lists a caster in the pages of g that overlap r.
func (lists *casterLists) add(g *grid, cells []int32, r *rect, number int32, c *Caster) {
	// A page reaches into its neighbours by its border. Another texel covers rounding.
	const overlap = (pageBorder + 1.0) / pageStep
	left, right := r.left*g.scale+g.offset[0]-overlap, r.right*g.scale+g.offset[0]+overlap
	top, bottom := r.top*g.scale+g.offset[1]-overlap, r.bottom*g.scale+g.offset[1]+overlap
	width, height := g.width(), g.height()
	touches := right >= 0 && left < float64(width) && bottom >= 0 && top < float64(height)
	if !touches {
		return
	}
	x0, x1 := cellWithin(left, width), cellWithin(right, width)
	for y, y1 := cellWithin(top, height), cellWithin(bottom, height); y <= y1; y++ {
		for _, page := range cells[g.start+y*width:][x0 : x1+1] {
			if page == 0 {
				continue
			}
			list := &lists.pages[page-1]
			lists.links = append(lists.links, casterLink{number, list.last})
			list.last = int32(len(lists.links))
			list.signature += c.Signature
			list.glass = list.glass || c.Glass
		}
	}
}

// cellWithin returns the cell, of n, that is nearest to x.
func cellWithin(x float64, n int) int {
	switch {
	case x < 0:
		return 0
	case x >= float64(n):
		return n - 1
	}
	return int(x)
}

// signatureOf returns a page's signature, and whether it has any casters.
func (v *View) signatureOf(p *Page) (Signature, bool) {
	sum, hasCasters := Signature(0), false
	for i := range v.workers {
		if lists := &v.workers[i].casters; lists.used {
			sum += lists.pages[p.number].signature
			hasCasters = hasCasters || lists.pages[p.number].last != 0
		}
	}
	return p.light.signatureOf(p.place).With(uint64(sum)), hasCasters
}

// hasGlass reports whether any of a page's casters is glass.
func (v *View) hasGlass(p *Page) bool {
	for i := range v.workers {
		if lists := &v.workers[i].casters; lists.used && lists.pages[p.number].glass {
			return true
		}
	}
	return false
}
