package pf

import (
	"cmp"
	"math"
	"slices"

	"github.com/reprise3d/reprise/pr"
)

// A wide group keeps its children in an R-tree (Guttman, 1984) of hidden nodes
// called pages. Pages are published like any other node, so a change to one
// child copies a few short pages, and traversals reject most children without
// looking at them. Keys that rise with the children's order restore that order.
const (
	wideChildren   = 24  // a group with more is wide
	pageFill       = 8   // the members of a newly packed page
	pageLimit      = 12  // a page with more is split
	repackChildren = 128 // fewer than this are never packed afresh
	// maxStretch is how many times their size when filled that pages may grow before all are packed afresh.
	maxStretch = 2
)

// Keys start in the middle of their range and far apart, which leaves room to insert children anywhere.
const (
	firstKey = 1 << 62
	keyStep  = 1 << 20
)

// A wideIndex is the R-tree of one wide group.
type wideIndex struct {
	group   *group
	root    *page    // nil when the children are to be packed afresh
	keys    []uint64 // parallel to group.children
	waiting []member // children not yet in a page; the group holds them itself
	moved   movement
	free    []*page  // discarded pages, for reuse
	placed  []placed // working memory
}

// movement sums over the leaf pages that one call of settle has refitted.
type movement struct {
	children    int
	girth       float64 // as they are now
	filledGirth float64 // as they were when last filled
}

// A member is a child or a page, as a page holds it.
type member struct {
	node *node
	key  uint64 // zero for a page
}

// A page holds either children or other pages.
type page struct {
	node
	index       *wideIndex
	members     []member
	inner       bool    // whether its members are pages
	box         pr.Box  // around the members, for choosing where to insert
	filledGirth float64 // its girth when it last gained a member; negative until known
}

// ownerOf returns the group that n is a page of, or else n.
func ownerOf(n *node) *node {
	if p, ok := n.self.(*page); ok {
		return &p.index.group.node
	}
	return n
}

func (*page) kind() kind { return pageKind }

func (p *page) fill(r *record, depth int) {
	d := r.details()
	for _, m := range p.members {
		r.addKid(m.node.settle(depth))
		if !p.inner {
			d.keys = append(d.keys, m.key)
		}
	}
	p.box = r.box
	if p.filledGirth < 0 {
		p.filledGirth = girth(p.box)
	} else if !p.inner {
		moved := &p.index.moved
		moved.children += len(p.members)
		moved.girth += girth(p.box)
		moved.filledGirth += p.filledGirth
	}
}

// parent returns the page that holds p, or nil if p is the root.
func (p *page) parent() *page {
	up, _ := p.parents.only.self.(*page)
	return up
}

// inserted gives the group's new child i a key between its neighbours', and leaves it for settle to place.
func (w *wideIndex) inserted(i int) {
	if w.root == nil {
		return
	}
	before := uint64(0)
	if i > 0 {
		before = w.keys[i-1]
	}
	key := before + keyStep
	if i < len(w.keys) {
		key = w.keys[i] - min(keyStep, (w.keys[i]-before)/2)
	}
	w.keys = slices.Insert(w.keys, i, key)
	w.waiting = append(w.waiting, member{w.group.children[i], key})
	outOfKeys := i+1 < len(w.keys) && key == w.keys[i+1]
	mostlyNew := len(w.waiting) > len(w.keys)/2 // packing afresh is then cheaper
	if outOfKeys || mostlyNew {
		w.dissolve()
	}
}

// removing forgets child i, and returns the node that holds it.
func (w *wideIndex) removing(i int) *node {
	if w.root == nil {
		return &w.group.node
	}
	m := member{w.group.children[i], w.keys[i]}
	w.keys = slices.Delete(w.keys, i, i+1)
	if p := w.pageOf(m); p != nil {
		p.drop(m)
		return &p.node
	}
	w.waiting = slices.DeleteFunc(w.waiting, func(o member) bool { return o == m })
	return &w.group.node
}

// indexOf returns n's first place among the children, or -1.
func (w *wideIndex) indexOf(n *node) int {
	if w.root == nil || n.parents.only == nil {
		return slices.Index(w.group.children, n)
	}
	members := w.waiting
	if p, ok := n.parents.only.self.(*page); ok && p.index == w {
		members = p.members
	}
	for _, m := range members {
		if m.node == n {
			i, _ := slices.BinarySearch(w.keys, m.key)
			return i
		}
	}
	return -1
}

// drop removes a member from p, and p from its parent if that leaves it empty.
func (p *page) drop(m member) {
	p.members = slices.DeleteFunc(p.members, func(o member) bool { return o == m })
	p.touch()
	if len(p.members) > 0 {
		return
	}
	p.inner = false
	if up := p.parent(); up != nil {
		up.drop(member{node: &p.node})
		p.discard()
	}
}

// discard keeps p, with its spare records, for use as a new page.
func (p *page) discard() {
	p.retire()
	clear(p.members)
	p.members = p.members[:0]
	p.index.free = append(p.index.free, p)
}

// dissolve hands every child back to the group.
func (w *wideIndex) dissolve() {
	var undo func(p *page)
	undo = func(p *page) {
		for _, m := range p.members {
			if p.inner {
				undo(m.node.self.(*page))
			} else {
				m.node.moveParent(&p.node, &w.group.node)
			}
		}
		p.discard()
	}
	undo(w.root)
	w.root = nil
	w.waiting = nil
}

// settle places the children that are waiting, and returns the root's record.
func (w *wideIndex) settle(depth int) *record {
	if w.root == nil {
		w.packAll(depth)
	}
	for _, m := range w.waiting {
		w.place(m, &m.node.settle(depth).box)
	}
	clear(w.waiting)
	w.waiting = w.waiting[:0]
	w.moved = movement{}
	w.root.settle(depth)

	// Children that wander stretch their pages. Packing afresh is worth its cost
	// only when a good share of them are being published anyway.
	manyMoved := w.moved.children >= max(len(w.keys)/4, repackChildren)
	stretched := w.moved.girth > maxStretch*w.moved.filledGirth
	if manyMoved && stretched {
		w.dissolve()
		w.packAll(depth)
	}
	return w.root.settle(depth)
}

func (w *wideIndex) newPage(parent *node, inner bool) *page {
	var p *page
	if n := len(w.free); n > 0 {
		p = w.free[n-1]
		w.free = w.free[:n-1]
	} else {
		p = &page{index: w}
	}
	p.init(p)
	p.inner = inner
	p.box = pr.EmptyBox()
	p.parents.only = parent
	return p
}

// packAll builds the whole tree, and gives every child a new key.
func (w *wideIndex) packAll(depth int) {
	all := slices.Grow(w.placed[:0], len(w.group.children))[:len(w.group.children)]
	w.keys = w.keys[:0]
	for i, n := range w.group.children {
		w.keys = append(w.keys, firstKey+uint64(i)*keyStep)
		all[i] = placedAt(member{n, w.keys[i]}, &n.settle(depth).box)
	}
	w.root = w.pack(&w.group.node, all)
	clear(all)
	w.placed = all
}

// pack returns a tree of pages that holds the children in all.
func (w *wideIndex) pack(parent *node, all []placed) *page {
	p := w.newPage(parent, len(all) > pageFill)
	if !p.inner {
		for _, c := range all {
			p.take(c.member, &w.group.node)
		}
		return p
	}
	// A full subtree holds a power of pageFill. Take the least with which p needs at most pageFill of them.
	perSubtree := pageFill
	for perSubtree*pageFill < len(all) {
		perSubtree *= pageFill
	}
	// Halve the children along their longest axis, at a whole number of subtrees, until each part is one.
	var divide func(part []placed)
	divide = func(part []placed) {
		if len(part) <= perSubtree {
			sub := w.pack(&p.node, part)
			p.take(member{node: &sub.node}, &p.node)
			return
		}
		sortAlongSpread(part)
		subtrees := (len(part) + perSubtree - 1) / perSubtree
		half := subtrees / 2 * perSubtree
		divide(part[:half])
		divide(part[half:])
	}
	divide(all)
	return p
}

// take makes m a member of p, which replaces from as its parent.
func (p *page) take(m member, from *node) {
	p.members = append(p.members, m)
	p.filledGirth = -1
	m.node.moveParent(from, &p.node)
	grow(&p.box, m.box())
	p.touch()
}

func (m member) box() *pr.Box {
	if p, ok := m.node.self.(*page); ok {
		return &p.box
	}
	return &m.node.rec.box
}

// place puts a child in the page that it enlarges least.
func (w *wideIndex) place(m member, box *pr.Box) {
	p := w.root
	for p.inner {
		grow(&p.box, box)
		p = p.bestPageFor(box)
	}
	p.take(m, &w.group.node)
	for len(p.members) > pageLimit {
		p = w.split(p)
	}
}

// bestPageFor returns the member of an inner page that box enlarges least.
func (p *page) bestPageFor(box *pr.Box) *page {
	// Not quite all of the old girth is taken off, so that of two pages that grow alike the smaller wins.
	const discount = 0.99
	best := p.members[0]
	least := math.Inf(1)
	for _, sub := range p.members {
		before := girth(*sub.box())
		after := girth(sub.box().Union(*box))
		if cost := after - discount*before; cost < least {
			best = sub
			least = cost
		}
	}
	return best.node.self.(*page)
}

// split moves half of p to a new page beside it, and returns their parent.
func (w *wideIndex) split(p *page) *page {
	up := p.parent()
	if up == nil {
		up = w.newPage(&w.group.node, true)
		up.take(member{node: &p.node}, &w.group.node)
		w.root = up
	}
	all := w.placed[:0]
	for _, m := range p.members {
		all = append(all, placedAt(m, m.box()))
	}
	sortAlongSpread(all)
	halves := [2]*page{p, w.newPage(&up.node, p.inner)}
	clear(p.members)
	p.members = p.members[:0]
	p.box = pr.EmptyBox()
	for i, c := range all {
		halves[2*i/len(all)].take(c.member, &p.node)
	}
	up.take(member{node: &halves[1].node}, &up.node)
	clear(all)
	w.placed = all
	return up
}

// girth returns the sum of a box's sides, which the R*-tree calls its margin. Unlike
// volume, it also tells flat boxes apart.
func girth(b pr.Box) float64 {
	if b.Empty() {
		return 0
	}
	s := b.Size()
	return s[0] + s[1] + s[2]
}

// A placed is a member with the centre of its box, for sorting.
type placed struct {
	member
	at [3]float64
}

func placedAt(m member, box *pr.Box) placed {
	if box.Empty() {
		return placed{member: m}
	}
	return placed{m, box.Center()}
}

// sortAlongSpread sorts all along the axis on which they lie furthest apart.
func sortAlongSpread(all []placed) {
	spread := pr.EmptyBox()
	for i := range all {
		grow(&spread, &pr.Box{Min: all[i].at, Max: all[i].at})
	}
	size := spread.Size()
	axis := max(0, slices.Index(size[:], slices.Max(size[:])))
	slices.SortFunc(all, func(a, b placed) int { return cmp.Compare(a.at[axis], b.at[axis]) })
}
