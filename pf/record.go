package pf

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/pr"
)

// A record is one version of a node, as the traversals read it. It does not
// change once published. A change to a node makes new records for it and its
// ancestors, which point to the old records of everything else.
//
// A node has children, and a record has kids: the records of those children that
// can be drawn or, in a wide group, the root of the pages that hold them.
//
// APP counts the references to each record, from parents, snapshots and the
// node itself, and gives it back to its node for reuse when there are none.
type record struct {
	// The fields are ordered so that each reader touches few cache lines. A new
	// parent reads from here to refs, and the traversals from kind to matrix.
	sphere   pr.Sphere
	box      pr.Box  // in the parent's coordinates
	reach    float32 // the most pixels that points and lines spill beyond box
	lastID   uint32  // the highest automatic ID at or below
	layers   uint8   // the levels of decals at or below
	traits   traits
	kind     kind
	form     form  // that of its kind
	shared   bool  // the node has several parents
	mistaken bool  // one of its GeoSets is; see rarities
	weight   int32 // roughly, the GeoSets at or below; at least 1
	refs     int32 // for APP alone

	kids    []*record
	boxes   []bvh.Box4 // of the kids or the GeoSets, if there are several
	control *control
	index   atomic.Pointer[segmentIndex] // which alone may be set once it is published
	id      uint32
	onlyID  uint32
	only    *pr.GeoSet // set if drawing the node comes down to this, with ID onlyID
	matrix  affine     // of a transform

	self   Node
	detail *detail
	node   *node
	next   *record // among the node's spares
}

// traits say what there is at or below a record, so that a search for something
// rare enters only the branches that have it.
type traits uint8

const (
	hasApp traits = 1 << iota
	hasCullCallbacks
	hasDrawCallbacks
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
	light     *lightData
	lod       *levels
	billboard *facing
	instances []instance
	grid      *grid
	rare      *rarities
}

// rarities is the part of a detail that very few records need. A spare record keeps its memory.
type rarities struct {
	extras  pr.Extras // if the node has an accent
	chunks  int       // of a stream's GeoSets, those in use
	mistake setMistake
	text    labelList
	sprites []sprite
	square  *pr.GeoSet // that each sprite is drawn as
}

// rarities returns r's rarities, which are made at first use.
func (r *record) rarities() *rarities {
	d := r.details()
	if d.rare == nil {
		d.rare = new(rarities)
	}
	return d.rare
}

// details returns r's detail, which is made at first use.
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

// hidden reports whether a traversal with that mask passes over r.
func (r *record) hidden(s Stage, mask uint32) bool {
	return r.control != nil && r.control.masks[s]&mask == 0
}

// addKids adds the records of the children, bringing each up to date.
func (r *record) addKids(children []*node, depth int) {
	r.kids = slices.Grow(r.kids, len(children))
	for _, c := range children {
		r.addKid(c.settle(depth))
	}
}

// addKid adds k, and takes in all that r sums up of what is below it.
func (r *record) addKid(k *record) {
	k.retain()
	r.kids = append(r.kids, k)
	r.traits |= k.traits
	r.weight = min(r.weight+k.weight, maxWeight)
	r.lastID = max(r.lastID, k.lastID)
	r.layers = max(r.layers, k.layers)
	if k.reach > r.reach {
		r.reach = k.reach
	}
	grow(&r.box, &k.box)
}

// maxWeight keeps a sum of two weights from overflowing.
const maxWeight = 1 << 29

// addBox records the box of part i, one of n that are added in order. Boxes are
// kept in fours, so that a segment can be tested against four at once.
func (r *record) addBox(i, n int, b *pr.Box) {
	if i%4 == 0 {
		foursToCome := (n - i + 3) / 4
		r.boxes = append(slices.Grow(r.boxes, foursToCome), bvh.EmptyBox4())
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
	if r.form == geodeForm {
		r.weight = int32(min(len(r.detail.sets), pieceWeight))
	}
	r.weight = max(r.weight, 1)
	r.fitSphere()
	if r.form == transformForm {
		r.box = r.matrix.box(&r.box)
		r.sphere = r.matrix.sphere(r.sphere)
	}
	if r.control != nil {
		r.applyControl(r.control)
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
	if c.callbacks[Cull].set() {
		r.traits |= hasCullCallbacks
	}
	if c.callbacks[Draw].set() {
		r.traits |= hasDrawCallbacks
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
	// This runs for every ancestor of a change, and is faster in scalars than in vectors.
	cx := (r.box.Min[0] + r.box.Max[0]) / 2
	cy := (r.box.Min[1] + r.box.Max[1]) / 2
	cz := (r.box.Min[2] + r.box.Max[2]) / 2
	radius := 0.0
	for _, k := range r.kids {
		if s := &k.sphere; s.Radius >= 0 {
			x, y, z := s.Center[0]-cx, s.Center[1]-cy, s.Center[2]-cz
			radius = max(radius, math.Sqrt(x*x+y*y+z*z)+s.Radius)
		}
	}
	r.sphere.Center[0], r.sphere.Center[1], r.sphere.Center[2] = cx, cy, cz
	r.sphere.Radius = radius
}

// findShortCuts may be called again once r's kids have their IDs.
func (r *record) findShortCuts() {
	r.findOnly()
	r.packInstances()
}

// findOnly sets up the short cut for the commonest leaves: a plain Geode of one
// GeoSet, and a plain transform of such a Geode.
func (r *record) findOnly() {
	if r.control != nil || r.mistaken || r.box.Empty() {
		return
	}
	switch {
	case r.form == geodeForm && len(r.detail.sets) == 1:
		r.only, r.onlyID = r.detail.sets[0], r.id
	case r.form == transformForm && len(r.kids) == 1 && r.kids[0].form == geodeForm:
		leaf := r.kids[0]
		r.only, r.onlyID = leaf.only, leaf.id
		if leaf.shared {
			r.onlyID = r.id // an instance is known by the node that places it
		}
	}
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
	drawsAllKids := r.form == groupForm || r.form == transformForm
	if len(r.kids) < 2 || !drawsAllKids || r.kind == pageKind {
		return
	}
	for _, k := range r.kids {
		if k.kind != scsKind || k.only == nil || k.shared {
			return
		}
	}
	d := r.details()
	d.instances = slices.Grow(d.instances[:0], len(r.kids))
	for _, k := range r.kids {
		d.instances = append(d.instances, instance{k.matrix, k.only, k.onlyID})
	}
}
