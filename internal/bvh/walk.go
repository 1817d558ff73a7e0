package bvh

import (
	"math"
	"math/bits"
	"slices"
)

// A Walk yields the items of a tree that a segment may meet, nearer ones first as a rule.
// It yields every item that the segment does meet, and few others.
//
//	var w bvh.Walk
//	for w.Begin(tree, from, to); w.Next(limit); {
//		// test w.Tag() exactly, and perhaps lower the limit
//	}
type Walk struct {
	line
	tree *Tree
	// The segment is at t = share*length - skipped on the line.
	length, skipped float64

	leaf  ref    // in hand
	lanes uint32 // of its triangles that are yet to be yielded
	lane  int

	// The stack holds the children that are waiting. It starts in near, and moves to far
	// if that fills.
	depth int
	near  [40]waiting
	far   []waiting
}

// A waiting is a ref below the bits of the t at which the line enters its box. That is never
// negative, so these order by it.
type waiting uint64

func waitingFor(r ref, enter float32) waiting {
	return waiting(math.Float32bits(enter))<<32 | waiting(r)
}

// A line is a segment as the tests use it. Its parameter t is the distance from its origin
// along the main axis, which is the one along which it goes furthest.
type line struct {
	// It reaches the plane at x, along an axis, where t = x*perUnit - offset. The offsets
	// for entering and leaving a box are from origins that are moved apart by the padding.
	perUnit, enterOffset, leaveOffset [3]float32
	// enterRow and leaveRow are the offsets in bytes of those planes in a node.
	enterRow, leaveRow [3]uint32

	// For triangles, the axes are reordered so that the main one is last.
	row    [3]uint32 // the offset in bytes of each within a corner in a pack
	origin [3]float32
	step   [3]float32 // for each unit of t; the last is 1 or -1

	padding float32 // bounds how far rounding has moved the origin
	limit   float32 // on t
}

// Allowances for rounding. A float32 is within 2⁻²⁴ of its magnitude.
const (
	// originError is the padding for each unit of the origin's magnitude. A difference p - o
	// carries the roundings of both, and |p| ≤ |o| + |p - o|. Shearing adds two such
	// differences, which gives 4 roundings of |o|, and this is twice that.
	originError = 0x1p-21
	// distanceError is the same for each unit of distance from the origin: 16 roundings.
	distanceError = 0x1p-20
	// leastStep stands in for a step of zero, so that no test multiplies zero by infinity.
	// The padding covers how far that bends the line.
	leastStep = 0x1p-40
	// Beyond greatestReach, a product of two coordinates could overflow.
	greatestReach = 0x1p60
	// leastPadding keeps what is tiny from being lost in underflow.
	leastPadding = 0x1p-60
)

const laneRowBytes = 4 * width

// Begin starts on the segment between two points, which must be finite.
func (w *Walk) Begin(t *Tree, from, to *[3]float64) {
	w.tree = t
	w.lanes = 0
	w.depth = 0
	w.far = nil
	var origin, step [3]float64
	main := 0
	for axis := range 3 {
		origin[axis] = from[axis]
		step[axis] = to[axis] - from[axis]
		if math.Abs(step[axis]) > math.Abs(step[main]) {
			main = axis
		}
	}
	w.length = math.Abs(step[main])
	if t.root == noRef || !(w.length > 0) {
		return
	}
	perLength := 1 / w.length
	for axis := range step {
		step[axis] *= perLength
	}

	// Rounding grows with the origin's magnitude, so one that is far away moves up to the tree.
	padding := t.Slack + leastPadding
	w.skipped = -origin[main]*step[main] - 2*t.reach
	if w.skipped > 0 {
		padding += w.skipped * 0x1p-48 // for the rounding of this move, in float64
		for axis := range origin {
			origin[axis] += w.skipped * step[axis]
		}
	} else {
		w.skipped = 0
	}
	magnitude := math.Abs(origin[0]) + math.Abs(origin[1]) + math.Abs(origin[2])
	if !(magnitude+t.reach+padding < greatestReach) {
		w.yieldEverything()
		return
	}
	padding += originError*magnitude + 2*leastStep*(magnitude+t.reach)
	w.aim(&origin, &step, main, padding)
	w.near[0] = waitingFor(t.root, 0)
	w.depth = 1
}

func (l *line) aim(origin, step *[3]float64, main int, padding float64) {
	l.padding = float32(padding)
	for axis := range uint32(3) {
		s := step[axis]
		if math.Abs(s) < leastStep {
			s = leastStep
		}
		perUnit := 1 / float32(s)
		middle, margin := origin[axis]*float64(perUnit), padding*math.Abs(float64(perUnit))
		l.perUnit[axis] = perUnit
		l.enterOffset[axis] = float32(middle + margin)
		l.leaveOffset[axis] = float32(middle - margin)
		backward := math.Float32bits(perUnit) >> 31
		l.enterRow[axis] = (axis + 3*backward) * laneRowBytes
		l.leaveRow[axis] = (axis + 3 - 3*backward) * laneRowBytes
	}
	for k, axis := range &mainLast[main] {
		l.row[k] = axis * laneRowBytes
		l.origin[k] = float32(origin[axis])
		l.step[k] = float32(step[axis])
	}
}

// mainLast gives the order of the axes for each main one.
var mainLast = [3][3]uint32{{1, 2, 0}, {2, 0, 1}, {0, 1, 2}}

// yieldEverything is for coordinates that are too large to test in float32. It stacks every
// leaf, with a padding that lets every triangle through.
func (w *Walk) yieldEverything() {
	w.line = line{padding: float32(math.Inf(1))}
	w.skipped = 0
	for i := range w.tree.packs {
		w.far = append(w.far, waitingFor(makeRef(packRef, i), 0))
	}
	for i := range w.tree.boxes {
		w.far = append(w.far, waitingFor(makeRef(boxRef, i), 0))
	}
	w.depth = len(w.far)
}

// Next moves on to the next item that the segment may meet within a share of its length,
// and reports whether there is one. A negative share ends the walk.
func (w *Walk) Next(share float64) bool {
	limit := share*w.length - w.skipped
	if limit < 0 {
		return false
	}
	if w.lanes == 0 {
		if w.depth == 0 {
			return false
		}
		w.limit = float32(limit*(1+distanceError)) + w.padding
		if !w.nextLeaf() {
			return false
		}
	}
	w.lane = bits.TrailingZeros32(w.lanes) % width
	w.lanes &= w.lanes - 1
	return true
}

// nextLeaf sets leaf and lanes, and reports whether there was another.
func (w *Walk) nextLeaf() bool {
	for {
		stack := w.far
		if stack == nil {
			stack = w.near[:]
		}
		w.leaf, w.lanes, w.depth = descend(&w.line, w.tree.nodes, w.tree.packs, stack, w.depth)
		if w.lanes != 0 || w.depth == 0 {
			return w.lanes != 0
		}
		w.far = slices.Concat(stack, stack) // it was full
	}
}

// Tag returns that of the item in hand.
func (w *Walk) Tag() Tag {
	if w.leaf.kind() == boxRef {
		return w.tree.boxes[w.leaf.number()]
	}
	return w.tree.packs[w.leaf.number()].tag(w.lane)
}

// Corner returns one corner of the item in hand, which must be a triangle.
func (w *Walk) Corner(k int) (x, y, z float32) {
	corner := &w.tree.packs[w.leaf.number()].corners[k]
	return corner[0][w.lane], corner[1][w.lane], corner[2][w.lane]
}
