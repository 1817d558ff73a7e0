package draco

import "slices"

// A traversal is the order in which a group of attributes stores its values: one
// for each vertex of a corner table, as a walk over the faces first meets them.
type traversal struct {
	*cornerTable
	corners []corner // by value: where the walk met it
	rank    []int32  // by vertex: its value, or -1 until met
	done    []bool   // by face
}

func newTraversal(t *cornerTable) *traversal {
	return &traversal{
		cornerTable: t,
		corners:     make([]corner, 0, t.vertices),
		rank:        slices.Repeat([]int32{-1}, t.vertices),
		done:        make([]bool, len(t.vertex)/3),
	}
}

// value returns the index of the value at c.
func (t *traversal) value(c corner) int { return int(t.rank[t.vertex[c]]) }

// meet gives c's vertex the next value, unless it has one.
func (t *traversal) meet(c corner) (isNew bool) {
	if t.value(c) >= 0 {
		return false
	}
	t.rank[t.vertex[c]] = int32(len(t.corners))
	t.corners = append(t.corners, c)
	return true
}

// open reports whether c is in a face that the walk has yet to enter.
func (t *traversal) open(c corner) bool { return c != none && !t.done[c.face()] }

// pieces calls walk with a corner of each connected piece, having met the ends of
// the edge that it faces.
func (t *traversal) pieces(walk func(corner)) {
	for face := range t.done {
		if c := corner(3 * face); t.open(c) {
			t.meet(c.next())
			t.meet(c.prev())
			walk(c)
		}
	}
}

// depthFirst walks in Edgebreaker's own order.
func (t *traversal) depthFirst() {
	border := t.borders()
	var stack []corner
	t.pieces(func(start corner) {
		for stack = append(stack, start); len(stack) > 0; {
			c := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if !t.open(c) {
				continue
			}
			t.done[c.face()] = true
			// Round a new inner vertex, the walk reaches the left face by itself.
			if !t.meet(c) || border[t.vertex[c]] {
				stack = append(stack, t.opposite[c.prev()])
			}
			stack = append(stack, t.opposite[c.next()])
		}
	})
}

// byPredictionDegree prefers faces that bring no new vertex, and then those whose
// new vertex can be predicted from more than one side.
func (t *traversal) byPredictionDegree() {
	approached := make([]bool, t.vertices)
	var stacks [3][]corner
	push := func(c corner) {
		if !t.open(c) {
			return
		}
		priority := 0
		if v := t.vertex[c]; t.rank[v] < 0 {
			priority = 2
			if approached[v] {
				priority = 1
			}
			approached[v] = true
		}
		stacks[priority] = append(stacks[priority], c)
	}
	pop := func() corner {
		for i, s := range stacks {
			if len(s) > 0 {
				stacks[i] = s[:len(s)-1]
				return s[len(s)-1]
			}
		}
		return none
	}
	t.pieces(func(start corner) {
		for c := start; c != none; c = pop() {
			if t.open(c) {
				t.done[c.face()] = true
				t.meet(c)
				push(t.opposite[c.prev()])
				push(t.opposite[c.next()])
			}
		}
	})
}
