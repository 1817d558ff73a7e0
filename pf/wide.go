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
	keyStep        = 1 << 20
)

type wideIndex struct {
	group   *group
	root    *page    // nil when the children are to be packed afresh
	keys    []uint64 // parallel to group.children
	waiting []member // children not yet in a page; the group holds them itself
	moved   movement
	free    []*page
	placed  []placed // working memory
}

// movement sums up the pages of children that one settling has refitted.
type movement struct {
	children    int
	girth, snug float64
}

type member struct {
	node *node
	key  uint64 // zero for a page
}

// A page holds either children or other pages.
type page struct {
	node
	index   *wideIndex
	members []member
	inner   bool
	box     pr.Box  // around the members, for choosing where to insert
	snug    float64 // its girth when it last gained a member; negative until known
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
	if p.snug < 0 {
		p.snug = girth(p.box)
	} else if m := &p.index.moved; !p.inner {
		m.children, m.girth, m.snug = m.children+len(p.members), m.girth+girth(p.box), m.snug+p.snug
	}
}

func (p *page) parent() *page {
	up, _ := p.parents.only.self.(*page)
	return up
}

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
	crowded := i+1 < len(w.keys) && key == w.keys[i+1]
	if crowded || len(w.waiting) > len(w.keys)/2 {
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
	p.members, p.index.free = p.members[:0], append(p.index.free, p)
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
	w.root, w.waiting = nil, nil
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
	if m := w.moved; m.children >= max(len(w.keys)/4, repackChildren) && m.girth > 2*m.snug {
		w.dissolve()
		w.packAll(depth)
	}
	return w.root.settle(depth)
}

func (w *wideIndex) newPage(parent *node, inner bool) *page {
	var p *page
	if n := len(w.free); n > 0 {
		p, w.free = w.free[n-1], w.free[:n-1]
	} else {
		p = &page{index: w}
	}
	p.init(p)
	p.inner = inner
	p.box = pr.EmptyBox()
	p.parents.only = parent
	return p
}

func (w *wideIndex) packAll(depth int) {
	all := slices.Grow(w.placed[:0], len(w.group.children))[:len(w.group.children)]
	w.keys = w.keys[:0]
	for i, n := range w.group.children {
		w.keys = append(w.keys, 1<<62+uint64(i)*keyStep)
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
	each := pageFill
	for each*pageFill < len(all) {
		each *= pageFill
	}
	var divide func(part []placed)
	divide = func(part []placed) {
		if len(part) <= each {
			sub := w.pack(&p.node, part)
			p.take(member{node: &sub.node}, &p.node)
			return
		}
		sortAlongSpread(part)
		half := (len(part) + each - 1) / each / 2 * each
		divide(part[:half])
		divide(part[half:])
	}
	divide(all)
	return p
}

// take makes m a member of p, in place of from.
func (p *page) take(m member, from *node) {
	p.members, p.snug = append(p.members, m), -1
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
		best, least := p.members[0], math.Inf(1)
		for _, sub := range p.members {
			was := girth(*sub.box())
			if cost := girth(sub.box().Union(*box)) - 0.99*was; cost < least {
				best, least = sub, cost
			}
		}
		p = best.node.self.(*page)
	}
	p.take(m, &w.group.node)
	for len(p.members) > pageLimit {
		p = w.split(p)
	}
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
	p.members, p.box = p.members[:0], pr.EmptyBox()
	for i, c := range all {
		halves[2*i/len(all)].take(c.member, &p.node)
	}
	up.take(member{node: &halves[1].node}, &up.node)
	clear(all)
	w.placed = all
	return up
}

func girth(b pr.Box) float64 {
	if b.Empty() {
		return 0
	}
	s := b.Size()
	return s[0] + s[1] + s[2]
}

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
