package bvh

import "math"

// width is the number of children of a node, and of triangles in a pack. One AVX2 vector
// holds a coordinate of each.
const width = 8

// An Item is a triangle or a box that is put in a Tree.
type Item struct {
	// Corners are a triangle's. A box has its least corner first, and then its greatest twice.
	Corners [3][3]float32
	Tag     Tag
	IsBox   bool
}

// BoxItem returns an item that holds the box from lo to hi. One that is not finite is never met.
func BoxItem(lo, hi *[3]float64, tag Tag) Item {
	it := Item{Tag: tag, IsBox: true}
	for axis := range 3 {
		it.Corners[0][axis] = below(lo[axis])
		it.Corners[1][axis] = -below(-hi[axis])
	}
	it.Corners[2] = it.Corners[1]
	return it
}

// A Tag is what its caller knows an item by.
type Tag struct{ Owner, Element uint32 }

// A Tree is an eight-way hierarchy over triangles and boxes. Any number of goroutines may
// walk it at once. The zero Tree is empty.
type Tree struct {
	// Slack is how far the items' true places may be from their corners, apart from the
	// rounding to float32.
	Slack float64

	root   ref
	nodes  []node // parents come first
	packs  []pack
	boxes  []Tag // of the items that are boxes
	bounds box
	reach  float64 // the greatest magnitude of any coordinate
}

// A ref is a child of a node: its kind in the low bits, and its number in the rest.
type ref uint32

const (
	noRef = iota
	nodeRef
	packRef
	boxRef
	refShift = 2
)

func makeRef(kind, number int) ref { return ref(number<<refShift | kind) }
func (r ref) kind() int            { return int(r % (1 << refShift)) }
func (r ref) number() int          { return int(r >> refShift) }

// A node fills four cache lines.
type node struct {
	planes   [6][width]float32 // the children's least x, y and z, then their greatest
	children [width]ref
	_        [width]uint32
}

// A pack is up to eight triangles, which are tested at once.
type pack struct {
	corners  [3][3][width]float32 // by corner, then axis
	elements [width]uint32        // noElement where there is no triangle
	owners   [width]uint32
	_        [width]uint32 // fills the sixth cache line
}

// noElement has its top bit set, which no element's number has.
const noElement = math.MaxUint32

func (p *pack) set(lane int, corners *[3][3]float32) {
	for corner := range corners {
		for axis, x := range &corners[corner] {
			p.corners[corner][axis][lane] = x
		}
	}
}

func (p *pack) tag(lane int) Tag { return Tag{Owner: p.owners[lane], Element: p.elements[lane]} }

func (n *node) setBox(child int, b *box) {
	for axis := range 3 {
		n.planes[axis][child] = b.min[axis].float()
		n.planes[3+axis][child] = b.max[axis].float()
	}
}

func (t *Tree) setBounds(b box) {
	t.bounds = b
	t.reach = 0
	if b.empty() {
		return
	}
	for axis := range 3 {
		t.reach = max(t.reach, math.Abs(float64(b.min[axis].float())), math.Abs(float64(b.max[axis].float())))
	}
}

// Refit gives a tree of triangles new corners, and keeps its shape. It returns the summed
// area of the tree's boxes as a multiple of the whole's, which is about the number of them
// that a ray meets.
func (t *Tree) Refit(cornersOf func(Tag) [3][3]float32) float64 {
	r := refitter{Tree: t, cornersOf: cornersOf}
	t.setBounds(r.refit(t.root))
	if whole := t.bounds.area(); whole > 0 {
		return r.area / whole
	}
	return 0
}

type refitter struct {
	*Tree
	cornersOf func(Tag) [3][3]float32
	area      float64
}

func (r *refitter) refit(at ref) box {
	all := emptyBox
	switch at.kind() {
	case nodeRef:
		n := &r.nodes[at.number()]
		for i, child := range &n.children {
			b := r.refit(child)
			n.setBox(i, &b)
			all.grow(&b)
		}
	case packRef:
		p := &r.packs[at.number()]
		for lane := 0; lane < width && p.elements[lane] != noElement; lane++ {
			corners := r.cornersOf(p.tag(lane))
			p.set(lane, &corners)
			b := boxAround(&corners)
			all.grow(&b)
		}
	}
	r.area += all.area()
	return all
}

// An ordinal is a float32 in a form that orders as an integer does. Taking the lesser of two
// then needs no branch, which is most of the work of building.
type ordinal int32

// flip turns a float's bits into an ordinal, or back. It reverses the order of the negative ones.
func flip(bits int32) int32 { return bits ^ int32(uint32(bits>>31)>>1) }

func ordinalOf(x float32) ordinal { return ordinal(flip(int32(math.Float32bits(x)))) }
func (o ordinal) float() float32  { return math.Float32frombits(uint32(flip(int32(o)))) }

// A box is an axis-aligned box.
type box struct{ min, max [3]ordinal }

var emptyBox = func() box {
	least, greatest := ordinalOf(-math.MaxFloat32), ordinalOf(math.MaxFloat32)
	return box{min: [3]ordinal{greatest, greatest, greatest}, max: [3]ordinal{least, least, least}}
}()

// boxAround returns the box around three points, which is empty unless they are finite.
func boxAround(points *[3][3]float32) (b box) {
	for axis := range 3 {
		p, q, r := points[0][axis], points[1][axis], points[2][axis]
		if p*0+q*0+r*0 != 0 {
			return emptyBox
		}
		b.min[axis] = min(ordinalOf(p), ordinalOf(q), ordinalOf(r))
		b.max[axis] = max(ordinalOf(p), ordinalOf(q), ordinalOf(r))
	}
	return b
}

func (b *box) empty() bool { return b.min[0] > b.max[0] }

func (b *box) grow(c *box) {
	b.min[0], b.max[0] = min(b.min[0], c.min[0]), max(b.max[0], c.max[0])
	b.min[1], b.max[1] = min(b.min[1], c.min[1]), max(b.max[1], c.max[1])
	b.min[2], b.max[2] = min(b.min[2], c.min[2]), max(b.max[2], c.max[2])
}

func (b *box) side(axis int) float64 {
	return float64(b.max[axis].float()) - float64(b.min[axis].float())
}

func (b *box) center(axis int) float32 { return b.min[axis].float()/2 + b.max[axis].float()/2 }

// area returns half of b's surface area.
func (b *box) area() float64 {
	if b.empty() {
		return 0
	}
	x, y, z := b.side(0), b.side(1), b.side(2)
	return x*y + y*z + z*x
}
