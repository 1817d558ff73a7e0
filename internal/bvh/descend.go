package bvh

import "math"

// descendGeneric takes children off the stack and goes down through nodes, until it comes to
// a box, or to a pack with triangles that the line may meet. It returns that leaf, a bit for
// each of those items, and the stack's new depth.
//
// If it returns no bits then the stack is empty, or else has too little room to go on.
func descendGeneric(l *line, nodes []node, packs []pack, stack []waiting, depth int) (leaf ref, lanes uint32, _ int) {
	for depth > 0 {
		next := stack[depth-1]
		at := ref(next)
		if at.kind() == nodeRef && depth+width > len(stack) {
			return noRef, 0, depth
		}
		depth--
		if uint32(next>>32) > math.Float32bits(l.limit) {
			continue
		}
		switch at.kind() {
		case nodeRef:
			depth = l.pushChildren(&nodes[at.number()], stack, depth)
		case boxRef:
			return at, 1, depth
		case packRef:
			if lanes := l.mayMeet(&packs[at.number()]); lanes != 0 {
				return at, lanes, depth
			}
		}
	}
	return noRef, 0, 0
}

// pushChildren stacks the children of n whose boxes the line meets, with the nearest on top.
// It is the slab test.
func (l *line) pushChildren(n *node, stack []waiting, depth int) int {
	base := depth
	for i, child := range &n.children {
		if child == noRef {
			break
		}
		enter, leave := float32(0), l.limit
		for axis := range 3 {
			enter = max(enter, n.planes[l.enterRow[axis]/laneRowBytes][i]*l.perUnit[axis]-l.enterOffset[axis])
			leave = min(leave, n.planes[l.leaveRow[axis]/laneRowBytes][i]*l.perUnit[axis]-l.leaveOffset[axis])
		}
		enter *= 1 - distanceError
		if enter > leave {
			continue
		}
		w := waitingFor(child, enter)
		place := depth
		for place > base && stack[place-1] < w {
			stack[place] = stack[place-1]
			place--
		}
		stack[place] = w
		depth++
	}
	return depth
}

// mayMeet returns a bit for each of p's triangles that the line may meet.
//
// Each corner is sheared so that the line becomes the t axis. The line then meets the triangle
// if the cross products of the corners' (x, y), taken round it, have one sign.
//
// Rounding moves each x and y by at most some δ. If none is greater than m, a cross product
// is out by at most 4δm + 2δ², and by less than δm more from its own rounding. A sign counts
// only beyond that. What is not a number compares false, and so lets its triangle through.
func (l *line) mayMeet(p *pack) (lanes uint32) {
	for lane := 0; lane < width && p.elements[lane] != noElement; lane++ {
		var x, y, t [3]float32
		m := float32(0)
		for k := range 3 {
			from := func(axis int) float32 { return p.corners[k][l.row[axis]/laneRowBytes][lane] - l.origin[axis] }
			t[k] = from(2) * l.step[2]
			x[k] = from(0) - t[k]*l.step[0]
			y[k] = from(1) - t[k]*l.step[1]
			m = max(m, x[k], -x[k], y[k], -y[k])
		}
		first, last := min(t[0], t[1], t[2]), max(t[0], t[1], t[2])
		delta := l.padding + distanceError*(m+max(last, -first))
		tolerance := 5 * delta * (m + delta)

		u, v, w := x[2]*y[1]-y[2]*x[1], x[0]*y[2]-y[0]*x[2], x[1]*y[0]-y[1]*x[0]
		beside := min(u, v, w) < -tolerance && max(u, v, w) > tolerance
		outOfReach := last < -delta || first > l.limit+delta
		if !beside && !outOfReach {
			lanes |= 1 << lane
		}
	}
	return lanes
}
