package pf

import (
	"math"
	"math/bits"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/internal/hugepage"
	"github.com/reprise3d/reprise/pr"
)

// Index makes segments several times faster below each of the nodes, or in the whole
// snapshot if none is given. It builds one hierarchy over all their triangles, so that a
// segment need not enter each object whose box it meets. No answer changes.
//
// An index serves later snapshots too, until its node or anything below that changes. So in
// a scene that moves, index the group that holds what stands still. It takes about half a
// second and 70 MB for a million triangles, and holds no more than that: larger GeoSets
// keep hierarchies of their own. Any goroutine may call Index, also while others intersect.
func (s *Snapshot) Index(nodes ...Node) {
	s.live()
	records := []*record{s.root}
	if len(nodes) > 0 {
		records = s.root.find(nodes)
	}
	for _, r := range records {
		if r.index.Load() == nil && r.isTransparentToIndex() {
			r.index.Store(newSegmentIndex(r, s.stamp))
		}
	}
}

// find returns the records at or below r of those nodes that are there.
func (r *record) find(nodes []Node) (found []*record) {
	seen := map[*record]bool{}
	waiting := []*record{r}
	for len(waiting) > 0 {
		next := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		if seen[next] {
			continue
		}
		seen[next] = true
		if slices.ContainsFunc(nodes, func(n Node) bool { return n.base() == next.node }) {
			found = append(found, next)
		} else {
			waiting = append(waiting, next.kids...)
		}
	}
	return found
}

// A segmentIndex is the triangles at and below a record, transformed into the coordinates
// of the record's parent.
//
// It only finds the triangles that a segment may meet. Each is then tested in its own
// coordinates, with the arithmetic that the graph's traversal uses, so the answer is the same
// to the last bit.
type segmentIndex struct {
	tree bvh.Tree
	// center is taken from every point in the tree, so that float32 is enough far from the origin.
	center mgl64.Vec3
	owners []indexOwner
	places []indexPlace
	frames []indexFrame
}

// An indexOwner is what a tag in the tree stands for. That is a GeoSet, with its triangles in
// the tree or only its box, or else a record that has to be visited in the usual way.
type indexOwner struct {
	indexFrame            // a copy of the innermost transform above it, which saves a wait for memory
	set        *pr.GeoSet // nil for a record
	setNumber  int32      // in its leaf
	place      int32      // of the leaf or the record
	_          [8]byte    // fills the second cache line
}

// An indexPlace is a step on the way down from the indexed record.
type indexPlace struct {
	step
	parent int32
}

// An indexFrame leads into a coordinate system from the one outside it.
type indexFrame struct {
	inverse affine
	outer   int32
	inside  bool // false for the index's own coordinates, which need no transform
}

const (
	// atIndex is the place of the indexed record itself, and the number of its frame.
	atIndex = 0
	// wholeSet is the Element of a tag that stands for all of a GeoSet, or for a record.
	wholeSet = math.MaxUint32

	// maxIndexTriangles, maxIndexPlaces and maxIndexDepth bound an index's memory, and the
	// stack that builds it. What is beyond them goes in as a box.
	maxIndexTriangles = 1 << 20
	maxIndexPlaces    = 1 << 20
	maxIndexDepth     = 64
)

// isTransparentToIndex reports whether an index can see through r to its contents.
func (r *record) isTransparentToIndex() bool {
	return r.form != ownForm || r.kind == lodKind || r.kind == layerKind || r.kind == partitionKind
}

// controlsIsect reports whether r's own settings have a say in what a segment meets.
func (r *record) controlsIsect() bool {
	c := r.control
	return c != nil && (c.masks[Isect] != allBits || c.callbacks[Isect].set() || !c.bound.Empty())
}

// An indexBuilder walks a subgraph to make its index.
type indexBuilder struct {
	*segmentIndex
	matrices []affine // for each frame, into the index's coordinates
	framesOf []int32  // for each owner
}

func newSegmentIndex(r *record, stamp pr.Stamp) *segmentIndex {
	b := indexBuilder{segmentIndex: new(segmentIndex), matrices: []affine{identity}}
	b.places = []indexPlace{{step: step{rec: r}}}
	b.frames = []indexFrame{{}}
	b.addContents(atIndex, atIndex, 0)
	b.owners = append(hugepage.Make[indexOwner](len(b.owners))[:0], b.owners...)
	b.findCenter(stamp)
	items := b.items(stamp)
	b.tree.Build(len(items), func(i int) bvh.Item { return items[i] })
	return b.segmentIndex
}

// add adds a kid of the record at a place.
func (b *indexBuilder) add(kid step, parent, frame int32, depth int) {
	r := kid.rec
	if r.box.Empty() {
		return
	}
	place := int32(len(b.places))
	b.places = append(b.places, indexPlace{step: kid, parent: parent})
	if r.controlsIsect() || !r.isTransparentToIndex() || place >= maxIndexPlaces || depth >= maxIndexDepth {
		b.addOwner(indexOwner{place: place}, frame)
		return
	}
	b.addContents(place, frame, depth+1)
}

func (b *indexBuilder) addContents(place, frame int32, depth int) {
	r := b.places[place].rec
	switch {
	case r.form == geodeForm:
		for i, set := range r.detail.sets {
			b.addOwner(indexOwner{set: set, setNumber: int32(i), place: place}, frame)
		}
		return
	case r.kind == lodKind:
		if finest := r.level(0); finest != nil {
			b.add(step{rec: finest}, place, frame, depth)
		}
		return
	case r.form == transformForm:
		inner := indexFrame{outer: frame, inside: true}
		if !r.matrix.invert(&inner.inverse) {
			return
		}
		m := b.matrices[frame].mat4()
		r.matrix.under(&m, &m)
		frame = int32(len(b.frames))
		b.frames = append(b.frames, inner)
		b.matrices = append(b.matrices, affineOf(&m))
	}
	for i := range r.kids {
		b.add(r.kid(i), place, frame, depth)
	}
}

func (b *indexBuilder) addOwner(o indexOwner, frame int32) {
	o.indexFrame = b.frames[frame]
	b.owners = append(b.owners, o)
	b.framesOf = append(b.framesOf, frame)
}

// boxOf returns the box around owner i, in the index's coordinates.
func (b *indexBuilder) boxOf(i int, stamp pr.Stamp) pr.Box {
	o := &b.owners[i]
	box := b.places[o.place].rec.box
	if o.set != nil {
		box = o.set.Bound(stamp)
	}
	return b.matrices[b.framesOf[i]].box(&box)
}

// findCenter sets the centre to the median of the owners', which a vast floor does not sway.
func (b *indexBuilder) findCenter(stamp pr.Stamp) {
	const samples = 256
	var centers [3][]float64
	for i := 0; i < len(b.owners); i += 1 + len(b.owners)/samples {
		if box := b.boxOf(i, stamp); !box.Empty() {
			for axis, x := range box.Center() {
				centers[axis] = append(centers[axis], x)
			}
		}
	}
	for axis, values := range centers {
		if len(values) > 0 {
			slices.Sort(values)
			b.center[axis] = values[len(values)/2]
		}
	}
	// Transforming a point one way, or a segment the other, rounds a few times for each level.
	farthest := 0.0
	for i := range b.matrices {
		farthest = max(farthest, mgl64.Vec3(b.matrices[i][9:]).Len())
	}
	b.tree.Slack = (farthest + b.center.Len()) * 0x1p-44
}

// triangles returns how many o has that could go into the tree.
func (o *indexOwner) triangles() int {
	if o.set == nil || o.set.Elements().Corners != 3 {
		return 0
	}
	return o.set.Elements().Len()
}

// largestSet returns the most triangles that a GeoSet may have to go into the tree whole,
// and their total. Small sets come first, since entering one costs most beside its triangles.
func (b *indexBuilder) largestSet() (largest, total int) {
	var bySize [bits.UintSize]int // by the bits in their number of triangles
	for i := range b.owners {
		n := b.owners[i].triangles()
		bySize[bits.Len(uint(n))] += n
	}
	for size, n := range bySize[:bits.Len(maxIndexTriangles)] {
		if total+n > maxIndexTriangles {
			break
		}
		total += n
		largest = 1<<size - 1
	}
	return largest, total
}

// items returns what goes into the tree.
func (b *indexBuilder) items(stamp pr.Stamp) []bvh.Item {
	largest, total := b.largestSet()
	items := make([]bvh.Item, 0, total+len(b.owners))
	for i := range b.owners {
		o := &b.owners[i]
		tag := bvh.Tag{Owner: uint32(i), Element: wholeSet}
		if o.set == nil || o.triangles() > largest || o.set.Geometry().Primitive != nil {
			box := b.boxOf(i, stamp)
			lo, hi := box.Min.Sub(b.center), box.Max.Sub(b.center)
			items = append(items, bvh.BoxItem((*[3]float64)(&lo), (*[3]float64)(&hi), tag))
			continue
		}
		matrix := &b.matrices[b.framesOf[i]]
		coords, indices := o.set.GeometryAt(stamp).Coords, o.set.Elements().Indices
		for element := range o.triangles() {
			it := bvh.Item{Tag: bvh.Tag{Owner: tag.Owner, Element: uint32(element)}}
			for k, vertex := range indices[3*element:][:3] {
				v := &coords[vertex]
				p := mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])}
				matrix.move(&p, &p)
				for axis := range p {
					it.Corners[k][axis] = float32(p[axis] - b.center[axis])
				}
			}
			items = append(items, it)
		}
	}
	return items
}

// usesIndexes reports whether the search can. One for every hit relies on meeting each
// GeoSet's triangles together, to tell when it has met an edge twice.
func (t *tracer) usesIndexes() bool { return t.query.Precision == HitPrimitives && t.goal != findAll }

// visitIndex finds what p meets at or below the record that the search is at.
func (t *tracer) visitIndex(x *segmentIndex, p *probe) {
	t.route = t.route[:0] // the index goes its own way
	level := len(t.path)
	inner := t.spareProbe()
	var from, to [3]float64
	for axis := range 3 {
		from[axis] = p.From[axis] - x.center[axis]
		to[axis] = p.To[axis] - x.center[axis]
	}
	var w bvh.Walk
	w.Begin(&x.tree, &from, &to)
	for w.Next(t.limit) {
		tag := w.Tag()
		owner := &x.owners[tag.Owner]
		x.enter(&inner.Segment, &p.Segment, &owner.indexFrame)
		switch {
		case owner.set == nil:
			place := &x.places[owner.place]
			t.path = x.appendPath(t.path, place.parent)
			inner.aim()
			t.visitIfMet(place.step, inner)
		case tag.Element == wholeSet:
			t.followTo(x, owner)
			t.testSet(owner.set, int(owner.setNumber), &inner.Segment)
		default:
			h, ok := owner.set.IntersectTriangle(&inner.Segment, t.snapshot.stamp, int(tag.Element))
			if ok && h.Along <= t.limit {
				t.followTo(x, owner)
				t.set = int(owner.setNumber)
				t.offer(h)
			}
		}
		t.path = t.path[:level]
	}
}

// followTo extends the path to an owner's leaf, if the search has any use for paths.
func (t *tracer) followTo(x *segmentIndex, o *indexOwner) {
	if t.goal == findNearest || t.query.Discriminator != nil {
		t.path = x.appendPath(t.path, o.place)
	}
}

// appendPath appends the steps from the indexed record down to a place.
func (x *segmentIndex) appendPath(path []step, place int32) []step {
	start := len(path)
	for ; place != atIndex; place = x.places[place].parent {
		path = append(path, x.places[place].step)
	}
	slices.Reverse(path[start:])
	return path
}

// enter sets inner to a segment in the index's coordinates, as it is in a frame's.
func (x *segmentIndex) enter(inner, seg *pr.Segment, f *indexFrame) {
	if !f.inside {
		*inner = *seg
		return
	}
	if f.outer != atIndex {
		x.enter(inner, seg, &x.frames[f.outer])
		seg = inner
	}
	f.inverse.move(&inner.From, &seg.From)
	f.inverse.move(&inner.To, &seg.To)
}
