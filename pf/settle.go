package pf

import (
	"math"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/pr"
)

// This file holds the life of a record: settling a node makes one, and releasing its
// last reference hands it back to that node as a spare.

var noSphere, noBox = pr.EmptySphere(), pr.EmptyBox()

// settle returns n's record, first making a new one if n has changed. depth counts
// the levels of the graph that are on this goroutine's stack.
func (n *node) settle(depth int) *record {
	if !n.dirty {
		return n.rec
	}
	if stackFull(depth) {
		onNewStack(func() { n.settle(0) })
		return n.rec
	}
	r := n.blankRecord()
	n.self.fill(r, depth+1)
	r.finish()
	n.retire()
	n.rec = r
	n.setDirty(false)
	return r
}

// blankRecord returns a record with only what every kind of node has, and one
// reference, which is n's.
func (n *node) blankRecord() *record {
	r := n.spare
	if r == nil {
		r = newRecord(n.breadth())
	}
	n.spare = r.next

	r.refs = 1
	r.node, r.self = n, n.self
	r.kind = knownKind(n.self)
	r.form = kinds[r.kind].form
	r.shared = n.isShared()
	r.control = n.control
	r.id, r.lastID = n.id, n.id
	r.sphere, r.box = noSphere, noBox
	r.boxes = r.boxes[:0]
	r.traits, r.reach, r.layers = 0, 0, 0
	r.mistaken = false
	r.weight = 0
	n.fingerprinted = false
	if n.accent != nil {
		r.setAccent(n.accent)
	}
	return r
}

// breadth returns the number of kids that n's record is likely to have.
func (n *node) breadth() int {
	switch p := n.self.(type) {
	case *page:
		return len(p.members)
	case Parent:
		return p.NumChildren()
	}
	return 0
}

// newRecord returns a record with room for that many kids. Where they are few,
// the room is right beside it, which saves a traversal two waits for memory.
func newRecord(kids int) *record {
	switch {
	case kids == 1:
		block := new(struct {
			record
			kids [1]*record
		})
		block.record.kids = block.kids[:0]
		return &block.record
	case kids > 1 && kids <= 4:
		block := new(struct {
			boxes [1]bvh.Box4
			kids  [4]*record
			record
		})
		block.record.kids, block.record.boxes = block.kids[:0], block.boxes[:0]
		return &block.record
	case kids > 4 && kids <= pageLimit:
		block := new(struct {
			boxes [pageLimit / 4]bvh.Box4
			kids  [pageLimit]*record
			record
		})
		block.record.kids, block.record.boxes = block.kids[:0], block.boxes[:0]
		return &block.record
	}
	return new(record)
}

// current returns n's record as of now, looking for changes to live coordinates.
func (n *node) current() *record {
	if r := n.settle(0); r.traits&hasLiveCoords != 0 {
		r.pollCoords(0)
	}
	return n.settle(0)
}

// pollCoords touches the leaves at or below r whose live coordinates have changed.
func (r *record) pollCoords(depth int) {
	if stackFull(depth) {
		onNewStack(func() { r.pollCoords(0) })
		return
	}
	if g, ok := r.self.(geometric); ok {
		g.asGeode().pollCoords()
	}
	for _, k := range r.kids {
		if k.traits&hasLiveCoords != 0 {
			k.pollCoords(depth + 1)
		}
	}
}

// retire lets go of n's record.
func (n *node) retire() {
	if n.rec != nil {
		n.rec.release(0)
		n.rec = nil
	}
}

// manyRefs is where a count of references sticks. A parent that is collected never
// releases its kids, so the count of a much cloned leaf only rises. A record that
// reaches this is left to the collector instead of being reused.
const manyRefs = math.MaxInt32

func (r *record) retain() {
	if r.refs < manyRefs {
		r.refs++
	}
}

func (r *record) release(depth int) {
	if r.refs < manyRefs {
		r.refs--
	}
	if r.refs == 0 {
		r.recycle(depth)
	}
}

// recycle empties r, so that it keeps nothing alive, and makes it a spare of its node.
func (r *record) recycle(depth int) {
	if stackFull(depth) {
		onNewStack(func() { r.recycle(0) })
		return
	}
	for _, k := range r.kids {
		k.release(depth + 1)
	}
	r.kids = emptied(r.kids)
	r.only = nil
	if r.index.Load() != nil { // a load is far cheaper than a store
		r.index.Store(nil)
	}
	if d := r.detail; d != nil {
		*d = detail{
			fluxes:    emptied(d.fluxes),
			keys:      d.keys[:0],
			instances: emptied(d.instances),
			grid:      d.grid.reset(),
			rare:      d.rare,
		}
	}
	r.next = r.node.spare
	r.node.spare = r
}

// emptied returns list with no elements, and nothing left in its memory.
func emptied[E any](list []E) []E {
	clear(list)
	return list[:0]
}
