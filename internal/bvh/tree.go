package bvh

import (
	"math"
	"math/bits"
	"slices"
)

// A Box is an axis-aligned box.
type Box struct{ Min, Max [3]float32 }

// EmptyBox returns the box that holds nothing.
func EmptyBox() Box {
	const big = math.MaxFloat32
	return Box{[3]float32{big, big, big}, [3]float32{-big, -big, -big}}
}

// Grow extends b to hold c.
func (b *Box) Grow(c *Box) {
	for k := range 3 {
		if c.Min[k] < b.Min[k] {
			b.Min[k] = c.Min[k]
		}
		if c.Max[k] > b.Max[k] {
			b.Max[k] = c.Max[k]
		}
	}
}

func (b *Box) area() float64 {
	x, y, z := float64(b.Max[0])-float64(b.Min[0]), float64(b.Max[1])-float64(b.Min[1]), float64(b.Max[2])-float64(b.Min[2])
	if x < 0 {
		return 0
	}
	return x*y + y*z + z*x
}

// A Tree is a four-way hierarchy over numbered things, built with the binned
// surface area heuristic (Wald, 2007).
type Tree struct {
	// Order lists the things leaf by leaf.
	Order []uint32
	nodes []treeNode // parents come first
}

type treeNode struct {
	boxes [1]Box4
	kids  [4]span
}

// A span is a leaf's part of Order or, if count is zero, the number of a node.
// Where the box is empty, the span is zero and unused.
type span struct{ first, count uint32 }

const (
	// LeafSize is the most things in a leaf.
	LeafSize = 4
	bins     = 12
	sahDepth = 24 // below this depth things are halved, which bounds the depth
)

type thing struct {
	box Box
	id  uint32
}

// Build makes t a hierarchy over n things with the given boxes.
func (t *Tree) Build(n int, boxOf func(thing uint32) Box) {
	things := make([]thing, n)
	for i := range things {
		things[i] = thing{boxOf(uint32(i)), uint32(i)}
	}
	t.nodes, t.Order = t.nodes[:0], slices.Grow(t.Order[:0], n)
	t.build(partOf(things), 0)
}

type part struct {
	things []thing
	box    Box
}

func partOf(things []thing) part {
	p := part{things, EmptyBox()}
	for i := range things {
		p.box.Grow(&things[i].box)
	}
	return p
}

// build adds a node for all, by splitting the largest part until there are four.
func (t *Tree) build(all part, depth int) uint32 {
	parts := append(make([]part, 0, 4), all)
	for len(parts) < 4 {
		pick, most := -1, -1.0
		for i := range parts {
			if size := parts[i].box.area(); len(parts[i].things) > LeafSize && size > most {
				pick, most = i, size
			}
		}
		if pick < 0 {
			break
		}
		things := parts[pick].things
		cut := len(things) / 2
		if depth < sahDepth {
			cut = split(things)
		}
		parts[pick], parts = partOf(things[:cut]), append(parts, partOf(things[cut:]))
	}
	at := uint32(len(t.nodes))
	t.nodes = append(t.nodes, treeNode{boxes: [1]Box4{empty}})
	for i, p := range parts {
		kid := span{uint32(len(t.Order)), uint32(len(p.things))}
		if len(p.things) > LeafSize {
			kid = span{first: t.build(p, depth+1)}
		} else {
			for _, th := range p.things {
				t.Order = append(t.Order, th.id)
			}
		}
		t.nodes[at].kids[i] = kid
		t.nodes[at].boxes[0].put(i, &p.box)
	}
	return at
}

func (b *Box4) put(i int, box *Box) {
	for k := range 3 {
		b[k][i], b[3+k][i] = below(float64(box.Min[k])), -below(-float64(box.Max[k]))
	}
}

// A binning deals things into bins by their centres along one axis.
type binning struct {
	axis       int
	low, scale float32
}

func (b binning) of(t *thing) int {
	return min(max(int((t.box.center(b.axis)-b.low)*b.scale), 0), bins-1)
}

func (b *Box) center(axis int) float32 { return b.Min[axis]/2 + b.Max[axis]/2 }

// split reorders things into two parts that are not empty, and returns the
// length of the first.
func split(things []thing) int {
	centers := EmptyBox()
	for i := range things {
		b := &things[i].box
		c := [3]float32{b.center(0), b.center(1), b.center(2)}
		centers.Grow(&Box{c, c})
	}
	var best binning
	cut, least := 0, math.Inf(1)
	for axis := range 3 {
		if extent := centers.Max[axis] - centers.Min[axis]; extent > 0 {
			b := binning{axis, centers.Min[axis], bins / extent}
			if at, cost := b.cheapest(things); cost < least {
				best, cut, least = b, at, cost
			}
		}
	}
	if cut == 0 {
		return len(things) / 2
	}
	n := 0
	for i := range things {
		if best.of(&things[i]) < cut {
			things[n], things[i] = things[i], things[n]
			n++
		}
	}
	return n
}

// cheapest returns the bin before which to cut, and the cost of doing so.
func (b binning) cheapest(things []thing) (cut int, least float64) {
	var boxes [bins]Box
	var counts [bins]int
	for i := range boxes {
		boxes[i] = EmptyBox()
	}
	for i := range things {
		bin := b.of(&things[i])
		boxes[bin].Grow(&things[i].box)
		counts[bin]++
	}
	var after [bins]float64
	box, n := EmptyBox(), 0
	for i := bins - 1; i > 0; i-- {
		box.Grow(&boxes[i])
		n += counts[i]
		after[i] = box.area() * float64(n)
	}
	box, n, least = EmptyBox(), 0, math.Inf(1)
	for i := 1; i < bins; i++ {
		box.Grow(&boxes[i-1])
		n += counts[i-1]
		if cost := box.area()*float64(n) + after[i]; n > 0 && n < len(things) && cost < least {
			cut, least = i, cost
		}
	}
	return cut, least
}

// Refit gives the things new boxes, by their places in Order. It returns the
// summed area of the tree's boxes as a multiple of the root's, which is about the
// number of them that a ray meets.
func (t *Tree) Refit(boxAt func(place uint32) Box) float64 {
	sum := 0.0
	for at := len(t.nodes) - 1; at >= 0; at-- {
		n := &t.nodes[at]
		for i, kid := range n.kids {
			if kid == (span{}) {
				continue
			}
			box := EmptyBox()
			if kid.count == 0 {
				box = t.nodes[kid.first].boxes[0].union()
			}
			for j := range kid.count {
				b := boxAt(kid.first + j)
				box.Grow(&b)
			}
			n.boxes[0].put(i, &box)
			sum += box.area()
		}
	}
	if root := t.nodes[0].boxes[0].union(); root.area() > 0 {
		return sum / root.area()
	}
	return 0
}

func (b *Box4) union() Box {
	all := EmptyBox()
	for i := range 4 {
		all.Grow(&Box{[3]float32{b[0][i], b[1][i], b[2][i]}, [3]float32{b[3][i], b[4][i], b[5][i]}})
	}
	return all
}

// A crossing is where a ray enters a box, numbered four to a node.
type crossing struct {
	enter float32
	box   int32
}

// insert adds c to stack[from:], keeping the nearest last.
func insert(stack []crossing, from int, c crossing) []crossing {
	i := len(stack)
	for stack = append(stack, c); i > from && stack[i-1].enter < c.enter; i-- {
		stack[i] = stack[i-1]
	}
	stack[i] = c
	return stack
}

// Trace calls leaf with the part of Order in each leaf that r meets between 0
// and limit, nearer ones first. leaf returns the limit from then on.
func (t *Tree) Trace(r *Ray, limit float64, leaf func(first, end uint32) float64) {
	var room [16]crossing
	var enter Entries
	for stack, at := room[:0], (span{}); ; {
		if at.count > 0 {
			limit = leaf(at.first, at.first+at.count)
		} else if met := meet(r, t.nodes[at.first].boxes[:], limit, &enter); met&(met-1) == 0 && met != 0 {
			at = t.nodes[at.first].kids[bits.TrailingZeros32(met)&3]
			continue
		} else {
			for from := len(stack); met != 0; met &= met - 1 {
				k := bits.TrailingZeros32(met) & 3
				stack = insert(stack, from, crossing{enter[k], int32(at.first<<2) | int32(k)})
			}
		}
		n := len(stack) - 1
		for n >= 0 && float64(stack[n].enter) > limit {
			n--
		}
		if n < 0 {
			return
		}
		at, stack = t.nodes[stack[n].box>>2].kids[stack[n].box&3], stack[:n]
	}
}
