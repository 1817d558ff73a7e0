package bvh

// Building from the top down by the binned surface area heuristic, after Wald, "On fast
// Construction of SAH-based Bounding Volume Hierarchies" (2007). The chance that a ray meets a
// box is in proportion to its area, so the best split has the least sum, over its two parts, of
// area times the work below.

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/internal/hugepage"
)

const (
	bins = 12
	// Below this depth, parts are simply halved. That bounds the time and the depth, whatever the items.
	heuristicDepth = 16
	// A part with this many items is worth a goroutine.
	parallelItems = 1 << 14
)

// An entry is an item as it is being sorted.
type entry struct {
	box
	item  uint32
	isBox bool
}

// A part is some entries that will be below one child of a node.
type part struct {
	entries []entry
	box     box
	parts   []part // those of its node; nil for a leaf
}

// isLeaf reports whether p is one box, or triangles that fit in a pack.
func (p *part) isLeaf() bool {
	if len(p.entries) > width {
		return false
	}
	for i := range p.entries {
		if p.entries[i].isBox {
			return len(p.entries) == 1
		}
	}
	return true
}

type builder struct {
	*Tree
	item func(i int) Item

	nodeCount, packCount atomic.Int64
	spareThreads         atomic.Int64
	workers              sync.WaitGroup
}

// Build makes t a hierarchy over n items, which is the same however many processors share the work.
func (t *Tree) Build(n int, item func(i int) Item) {
	*t = Tree{Slack: t.Slack}
	entries := make([]entry, n)
	for i := range entries {
		it := item(i)
		entries[i] = entry{box: boxAround(&it.Corners), item: uint32(i), isBox: it.IsBox}
	}
	all := partOf(entries)
	t.setBounds(all.box)
	if n == 0 {
		return
	}
	b := &builder{Tree: t, item: item}
	b.spareThreads.Store(int64(runtime.GOMAXPROCS(0) - 1))
	b.divide(&all, 0)
	b.workers.Wait()

	t.nodes = hugepage.Make[node](int(b.nodeCount.Load()))[:0]
	t.packs = hugepage.Make[pack](int(b.packCount.Load()))[:0]
	t.root = b.layOut(&all)
}

func partOf(entries []entry) part {
	p := part{entries: entries, box: emptyBox}
	for i := range entries {
		p.box.grow(&entries[i].box)
	}
	return p
}

// divide gives whole its parts, by splitting the largest until there are eight, and then
// divides those.
func (b *builder) divide(whole *part, depth int) {
	if whole.isLeaf() {
		if !whole.entries[0].isBox {
			b.packCount.Add(1)
		}
		return
	}
	b.nodeCount.Add(1)
	parts := append(make([]part, 0, width), *whole)
	for len(parts) < width {
		largest, most := -1, -1.0
		for i := range parts {
			size := parts[i].box.area()
			if depth >= heuristicDepth {
				size = float64(len(parts[i].entries))
			}
			if size > most && !parts[i].isLeaf() {
				largest, most = i, size
			}
		}
		if largest < 0 {
			break
		}
		first, second := split(parts[largest].entries, depth < heuristicDepth)
		parts[largest] = first
		parts = append(parts, second)
	}
	whole.parts = parts
	for i := range parts {
		b.divideSoon(&parts[i], depth+1)
	}
}

// divideSoon divides p, on another goroutine if it is large and a processor is free.
func (b *builder) divideSoon(p *part, depth int) {
	if len(p.entries) >= parallelItems {
		if b.spareThreads.Add(-1) >= 0 {
			b.workers.Go(func() {
				b.divide(p, depth)
				b.spareThreads.Add(1)
			})
			return
		}
		b.spareThreads.Add(1)
	}
	b.divide(p, depth)
}

// layOut appends the node, pack or box for p, and all below it.
func (b *builder) layOut(p *part) ref {
	if p.parts != nil {
		number := len(b.nodes)
		b.nodes = b.nodes[:number+1]
		n := &b.nodes[number]
		for i := range width {
			n.setBox(i, &emptyBox)
		}
		for i := range p.parts {
			n.setBox(i, &p.parts[i].box)
			n.children[i] = b.layOut(&p.parts[i])
		}
		return makeRef(nodeRef, number)
	}
	if p.entries[0].isBox {
		b.boxes = append(b.boxes, b.item(int(p.entries[0].item)).Tag)
		return makeRef(boxRef, len(b.boxes)-1)
	}
	number := len(b.packs)
	b.packs = b.packs[:number+1]
	triangles := &b.packs[number]
	for lane := range width {
		triangles.elements[lane] = noElement
	}
	for lane := range p.entries {
		it := b.item(int(p.entries[lane].item))
		triangles.set(lane, &it.Corners)
		triangles.owners[lane] = it.Tag.Owner
		triangles.elements[lane] = it.Tag.Element
	}
	return makeRef(packRef, number)
}

// A binning deals entries into bins by their centres along one axis.
type binning struct {
	axis       int
	low, scale float32
	boxes      [bins]box
	counts     [bins]int
}

func (b *binning) binOf(e *entry) int {
	return min(max(int((e.center(b.axis)-b.low)*b.scale), 0), bins-1)
}

// split reorders at least two entries into two parts that are not empty.
func split(entries []entry, byHeuristic bool) (first, second part) {
	n := len(entries) / 2
	if byHeuristic {
		var b binning
		if cut := b.choose(entries); cut > 0 {
			n = b.partition(entries, cut)
		}
	}
	return partOf(entries[:n]), partOf(entries[n:])
}

// choose makes b the best binning of the entries, and returns the bin before which to cut
// them. It returns 0 if their centres coincide.
func (b *binning) choose(entries []entry) (cut int) {
	centers := emptyBox
	for i := range entries {
		e := &entries[i]
		center := [3]ordinal{ordinalOf(e.center(0)), ordinalOf(e.center(1)), ordinalOf(e.center(2))}
		centers.grow(&box{min: center, max: center})
	}
	least := math.Inf(1)
	for axis := range 3 {
		extent := centers.side(axis)
		if extent == 0 {
			continue
		}
		trial := binning{axis: axis, low: centers.min[axis].float(), scale: float32(bins / extent)}
		trial.fill(entries)
		if at, cost := trial.cheapest(len(entries)); cost < least {
			b.axis, b.low, b.scale = trial.axis, trial.low, trial.scale
			cut, least = at, cost
		}
	}
	return cut
}

func (b *binning) fill(entries []entry) {
	for i := range b.boxes {
		b.boxes[i] = emptyBox
	}
	for i := range entries {
		bin := b.binOf(&entries[i])
		b.boxes[bin].grow(&entries[i].box)
		b.counts[bin]++
	}
}

// cheapest returns the bin before which to cut, and the cost of doing so. A pack costs the
// same however full it is, so work is counted in packs.
func (b *binning) cheapest(total int) (cut int, least float64) {
	packs := func(n int) float64 { return float64((n + width - 1) / width) }
	var costAfter [bins]float64
	after, n := emptyBox, 0
	for i := bins - 1; i > 0; i-- {
		after.grow(&b.boxes[i])
		n += b.counts[i]
		costAfter[i] = after.area() * packs(n)
	}
	before, n := emptyBox, 0
	least = math.Inf(1)
	for i := 1; i < bins; i++ {
		before.grow(&b.boxes[i-1])
		n += b.counts[i-1]
		if cost := before.area()*packs(n) + costAfter[i]; n > 0 && n < total && cost < least {
			cut, least = i, cost
		}
	}
	return cut, least
}

// partition moves the entries in the bins before cut to the front, and returns how many they are.
func (b *binning) partition(entries []entry, cut int) int {
	n := 0
	for i := range entries {
		if b.binOf(&entries[i]) < cut {
			entries[n], entries[i] = entries[i], entries[n]
			n++
		}
	}
	return n
}
