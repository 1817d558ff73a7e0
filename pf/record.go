package pf

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/pr"
)

// A record is one version of a node, as the traversals read it. It does not
// change once published. A change to a node makes new records for it and its
// ancestors, which point to the old records of everything else.
//
// APP counts the references to each record, from parents, snapshots and the
// node itself, and gives it back to its node for reuse when there are none.
type record struct {
	// The fields are ordered so that each reader touches few cache lines. A new
	// parent reads from here to refs, and the traversals from kind to matrix.
	sphere pr.Sphere
	box    pr.Box  // in the parent's coordinates
	reach  float32 // the most pixels that points and lines spill beyond box
	lastID uint32  // the highest automatic ID at or below
	layers uint8   // the levels of decals at or below
	traits traits
	kind   kind
	shared bool  // the node has several parents
	refs   int32 // for APP alone

	kids    []*record
	boxes   []bvh.Box4 // of the kids or the GeoSets, if there are several
	control *control
	id      uint32
	onlyID  uint32
	only    *pr.GeoSet // set if drawing the node comes down to this, with ID onlyID
	matrix  affine     // of a transform

	self   Node
	detail *detail
	node   *node
	next   *record // among the node's spares
}

type kind uint8

const (
	groupKind kind = iota
	transformKind
	geodeKind
	billboardKind
	lightKind
	lodKind
	layerKind
	partitionKind
	pageKind
)

// traits say what there is at or below a record, so that a search for something
// rare enters only the branches that have it.
type traits uint8

const (
	hasApp traits = 1 << iota
	hasLights
	hasFluxes
	hasLiveCoords
	unnumbered // a node with no automatic ID, so the record is not yet published

	anyTraits traits = 0 // in a search, matches every record
)

// detail is the part of a record that only some kinds need.
type detail struct {
	sets      []*pr.GeoSet
	fluxes    []pr.AnyFlux
	keys      []uint64 // of the kids of a page that holds children
	light     *pr.Light
	lod       *levels
	billboard *facing
	instances []instance
	grid      *grid
}

// newRecord returns a record with room for that many kids. Where they are few,
// the room is right beside it, which saves a traversal two waits for memory.
func newRecord(kids int) *record {
	switch {
	case kids == 1:
		b := new(struct {
			record
			kids [1]*record
		})
		b.record.kids = b.kids[:0]
		return &b.record
	case kids > 1 && kids <= 4:
		b := new(struct {
			boxes [1]bvh.Box4
			kids  [4]*record
			record
		})
		b.record.kids, b.record.boxes = b.kids[:0], b.boxes[:0]
		return &b.record
	case kids > 4 && kids <= 12:
		b := new(struct {
			boxes [3]bvh.Box4
			kids  [12]*record
			record
		})
		b.record.kids, b.record.boxes = b.kids[:0], b.boxes[:0]
		return &b.record
	}
	return new(record)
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

func (r *record) details() *detail {
	if r.detail == nil {
		r.detail = new(detail)
	}
	return r.detail
}

// wide reports whether r's one kid is the root of its pages.
func (r *record) wide() bool {
	return r.kind != pageKind && len(r.kids) == 1 && r.kids[0].kind == pageKind
}

// current returns n's record as of now, looking for changes to live coordinates.
func (n *node) current() *record {
	if r := n.settle(0); r.traits&hasLiveCoords != 0 {
		r.pollCoords(0)
	}
	return n.settle(0)
}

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

var noSphere, noBox = pr.EmptySphere(), pr.EmptyBox()

// settle returns n's record, first making a new one if n has changed.
func (n *node) settle(depth int) *record {
	if !n.dirty {
		return n.rec
	}
	if stackFull(depth) {
		onNewStack(func() { n.settle(0) })
		return n.rec
	}
	r := n.spare
	if r == nil {
		r = newRecord(n.breadth())
	}
	n.spare = r.next
	r.sphere, r.box, r.boxes, r.refs = noSphere, noBox, r.boxes[:0], 1
	r.kind, r.traits, r.reach, r.layers = groupKind, 0, 0, 0
	r.shared, r.id, r.lastID, r.control, r.self, r.node = len(n.parents) > 1, n.id, n.id, n.control, n.self, n
	n.self.fill(r, depth+1)
	r.finish()
	n.retire()
	n.rec, n.dirty = r, false
	return r
}

// retire lets go of n's record.
func (n *node) retire() {
	if n.rec != nil {
		n.rec.release(0)
		n.rec = nil
	}
}

func (r *record) release(depth int) {
	if r.refs--; r.refs == 0 {
		r.recycle(depth)
	}
}

func (r *record) recycle(depth int) {
	if stackFull(depth) {
		onNewStack(func() { r.recycle(0) })
		return
	}
	for _, k := range r.kids {
		k.release(depth + 1)
	}
	clear(r.kids)
	r.kids, r.only = r.kids[:0], nil
	if d := r.detail; d != nil {
		clear(d.fluxes)
		clear(d.instances)
		*d = detail{fluxes: d.fluxes[:0], keys: d.keys[:0], instances: d.instances[:0], grid: d.grid.reset()}
	}
	r.next, r.node.spare = r.node.spare, r
}

func (r *record) addKids(children []*node, depth int) {
	r.kids = slices.Grow(r.kids, len(children))
	for _, c := range children {
		r.addKid(c.settle(depth))
	}
}

func (r *record) addKid(k *record) {
	k.refs++
	r.kids = append(r.kids, k)
	r.traits |= k.traits
	r.lastID, r.layers = max(r.lastID, k.lastID), max(r.layers, k.layers)
	if k.reach > r.reach {
		r.reach = k.reach
	}
	grow(&r.box, &k.box)
}

// addBox records the box of part i, one of n that are added in order.
func (r *record) addBox(i, n int, b *pr.Box) {
	if i%4 == 0 {
		r.boxes = append(slices.Grow(r.boxes, (n-i+3)/4), bvh.EmptyBox4())
	}
	if !b.Empty() {
		r.boxes[i/4].Set(i%4, (*[3]float64)(&b.Min), (*[3]float64)(&b.Max))
	}
}

// finish derives the rest of a record from what its node has filled in.
func (r *record) finish() {
	if len(r.kids) > 1 {
		for i, k := range r.kids {
			r.addBox(i, len(r.kids), &k.box)
		}
	}
	r.fitSphere()
	if r.kind == transformKind {
		r.box, r.sphere = r.matrix.box(&r.box), r.matrix.sphere(r.sphere)
	}
	if c := r.control; c != nil {
		r.applyControl(c)
	}
	if r.id == 0 && r.kind != pageKind {
		r.traits |= unnumbered
	}
	r.findShortCuts()
}

func (r *record) applyControl(c *control) {
	if c.callbacks[App].set() {
		r.traits |= hasApp
	}
	if s := c.bound; !s.Empty() && finite(s.Center[0]+s.Center[1]+s.Center[2]+s.Radius) {
		r.box = r.box.Union(boxAround(s))
		r.sphere = r.sphere.Union(s)
	}
}

// fitSphere centres the sphere on the box, and makes it hold the kids' spheres.
func (r *record) fitSphere() {
	if len(r.kids) == 1 {
		r.sphere = r.kids[0].sphere
		return
	}
	if len(r.kids) == 0 || r.box.Empty() {
		r.sphere = r.box.Sphere()
		return
	}
	cx, cy, cz, radius := (r.box.Min[0]+r.box.Max[0])/2, (r.box.Min[1]+r.box.Max[1])/2, (r.box.Min[2]+r.box.Max[2])/2, 0.0
	for _, k := range r.kids {
		if s := &k.sphere; s.Radius >= 0 {
			x, y, z := s.Center[0]-cx, s.Center[1]-cy, s.Center[2]-cz
			radius = max(radius, math.Sqrt(x*x+y*y+z*z)+s.Radius)
		}
	}
	r.sphere.Center[0], r.sphere.Center[1], r.sphere.Center[2], r.sphere.Radius = cx, cy, cz, radius
}

// findShortCuts may be called again once r's kids have their IDs.
func (r *record) findShortCuts() {
	r.findOnly()
	r.packInstances()
}

// An instance is a copy of what CULL needs of a kid that has an only GeoSet.
type instance struct {
	matrix affine
	set    *pr.GeoSet
	id     uint32
}

// packInstances lays the kids side by side if they are all static instances, as
// in scenery. CULL waits mostly for memory, and then reads a third as much.
func (r *record) packInstances() {
	if len(r.kids) < 2 || r.kind != groupKind && r.kind != transformKind {
		return
	}
	for _, k := range r.kids {
		if _, static := k.self.(*SCS); !static || k.only == nil || k.shared {
			return
		}
	}
	d := r.details()
	d.instances = slices.Grow(d.instances[:0], len(r.kids))
	for _, k := range r.kids {
		d.instances = append(d.instances, instance{k.matrix, k.only, k.onlyID})
	}
}

// findOnly sets up the short cut for the commonest leaves: a plain Geode of one
// GeoSet, and a plain transform of such a Geode.
func (r *record) findOnly() {
	if r.control != nil || r.box.Empty() {
		return
	}
	switch {
	case r.kind == geodeKind && len(r.detail.sets) == 1:
		r.only, r.onlyID = r.detail.sets[0], r.id
	case r.kind == transformKind && len(r.kids) == 1 && r.kids[0].kind == geodeKind:
		k := r.kids[0]
		if r.only, r.onlyID = k.only, k.id; k.shared {
			r.onlyID = r.id
		}
	}
}

// hidden reports whether a traversal with that mask passes over r.
func (r *record) hidden(s Stage, mask uint32) bool {
	return r.control != nil && r.control.masks[s]&mask == 0
}

// grow extends b to hold c.
func grow(b, c *pr.Box) {
	for i := range 3 {
		b.Min[i], b.Max[i] = min(b.Min[i], c.Min[i]), max(b.Max[i], c.Max[i])
	}
}

func boxAround(s pr.Sphere) pr.Box {
	reach := mgl64.Vec3{s.Radius, s.Radius, s.Radius}
	return pr.Box{Min: s.Center.Sub(reach), Max: s.Center.Add(reach)}
}

func finite(x float64) bool { return x*0 == 0 }
