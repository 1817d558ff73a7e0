package simplify

import (
	"math"
	"slices"
)

// A spoke is one triangle at a point: its corner there, and the points at the other two.
type spoke struct{ corner, next, previous uint32 }

// gatherRing returns the triangles at a point, reusing ring's memory. On the way it takes
// those that are gone out of the point's list.
func (s *Simplifier) gatherRing(ring []spoke, number uint32) []spoke {
	ring = ring[:0]
	corners := s.corners
	link := &s.points[number].first
	for c := *link; c != none; c = corners[c].link {
		if corners[c].point == none {
			*link = corners[c].link
			continue
		}
		next, previous := following(c)
		ring = append(ring, spoke{corner: c, next: corners[next].point, previous: corners[previous].point})
		link = &corners[c].link
	}
	return ring
}

// maxDegree is the most triangles that either end of a collapsing edge may have. It bounds
// the work for one collapse, so that a fan of a million triangles takes linear time. Such a
// fan shrinks along its rim.
const maxDegree = 64

// tryToMove collapses a point onto its cheapest neighbour for which that is allowed, if the
// cost is within the threshold. It returns the point's cost from then on.
func (s *Simplifier) tryToMove(from uint32, threshold float32) float32 {
	p := &s.points[from]
	if p.degree == 0 || p.degree > maxDegree {
		return stuck
	}
	s.ring = s.gatherRing(s.ring, from)
	s.priceRing(from)
	for {
		i, cost := cheapest(s.costs)
		if cost > threshold {
			return cost
		}
		to := s.neighbour(i)
		if s.allowed(from, to) {
			s.collapse(from, to)
			return stuck
		}
		s.costs[i] = stuck
	}
}

// neighbour returns the point that s.costs[i] is for.
func (s *Simplifier) neighbour(i int) uint32 {
	if i < len(s.ring) {
		return s.ring[i].next
	}
	return s.ring[i-len(s.ring)].previous
}

// priceRing fills s.costs for the point whose ring is in hand. Every neighbour is the next
// point of some triangle, except for one at a border, so there the previous points follow.
func (s *Simplifier) priceRing(from uint32) {
	n := len(s.ring)
	if s.points[from].flags&onBorder != 0 {
		n *= 2
	}
	q := &s.quadrics[from]
	position, perWeight := s.positions[from], q.perWeight()
	s.costs = slices.Grow(s.costs[:0], n)[:n]
	for i := range s.costs {
		s.costs[i] = q.cost(s.positions[s.neighbour(i)].sub(position), perWeight)
	}
}

// cheapest returns the least of some costs and its place. Costs order as their bits do, so
// one number holds both, and taking the least needs no branch.
func cheapest(costs []float32) (i int, cost float32) {
	least := uint64(math.Float32bits(stuck)) << 32
	for i, cost := range costs {
		least = min(least, uint64(math.Float32bits(cost))<<32|uint64(i))
	}
	return int(uint32(least)), math.Float32frombits(uint32(least >> 32))
}

// leastTurnCosine limits how far one collapse may turn a triangle, to about 75°.
const leastTurnCosine = 0.25

// allowed reports whether a collapse keeps the borders, seams and topology, and turns no
// triangle over. The ring of from is in hand. It leaves in s.wings the triangles on the
// edge, which would go, and in s.targetRing the ring of to.
func (s *Simplifier) allowed(from, to uint32) bool {
	if s.points[to].degree > maxDegree {
		return false
	}
	s.wings = s.wings[:0]
	before, after := s.positions[from], s.positions[to]
	for _, t := range s.ring {
		if t.next == to || t.previous == to {
			s.wings = append(s.wings, t)
			continue
		}
		next := s.positions[t.next]
		opposite := s.positions[t.previous].sub(next)
		was, is := opposite.cross(before.sub(next)), opposite.cross(after.sub(next))
		// A triangle with no area has no way to face, and may take any.
		along, wasSquared := was.dot(is), was.dot(was)
		keepsFacing := along > 0 && along*along >= leastTurnCosine*leastTurnCosine*wasSquared*is.dot(is)
		if !keepsFacing && wasSquared > 0 {
			return false
		}
	}
	if len(s.wings) == len(s.ring) {
		return false // nothing would be left of this part of the mesh
	}
	if s.points[from].flags&onBorder != 0 && len(s.wings) != 1 {
		return false // the edge does not run along the border
	}
	return s.keepsSeams(from, to) && s.keepsTopology(from, to)
}

// keepsTopology is the link condition: the two points must have no neighbour in common but
// the tips of the wings. Otherwise the collapse would pinch the surface together.
func (s *Simplifier) keepsTopology(from, to uint32) bool {
	s.stamp += 2
	neighbour, tip := s.stamp-1, s.stamp
	points := s.points
	for _, t := range s.ring {
		points[t.next].stamp = neighbour
		points[t.previous].stamp = neighbour
	}
	for _, t := range s.wings {
		points[t.next].stamp = tip
		points[t.previous].stamp = tip
	}
	points[from].stamp = 0

	s.targetRing = s.gatherRing(s.targetRing, to)
	for _, t := range s.targetRing {
		next, previous := points[t.next].stamp, points[t.previous].stamp
		if next == neighbour || previous == neighbour {
			return false
		}
		if next == tip && previous == tip && len(s.ring) == 3 {
			return false // a tetrahedron would become one triangle twice over
		}
	}
	return true
}

// keepsSeams reports whether each vertex of from has a vertex of to that can replace it.
func (s *Simplifier) keepsSeams(from, to uint32) bool {
	if !s.hasSeams || (s.points[from].flags|s.points[to].flags)&split == 0 {
		return true
	}
	for _, t := range s.ring {
		if s.acrossEdge(s.corners[t.corner].vertex, to) == none {
			return false
		}
	}
	return true
}

// acrossEdge returns a vertex of to that is on the same side of every seam as the given
// vertex, which is at the other end of the edge. A wing on that side shows which. It
// returns none if there is no such wing, or if two disagree because a seam ends here.
func (s *Simplifier) acrossEdge(vertex, to uint32) uint32 {
	found := uint32(none)
	for _, wing := range s.wings {
		if !s.sameSide(s.corners[wing.corner].vertex, vertex) {
			continue
		}
		c, previous := following(wing.corner)
		if wing.next != to {
			c = previous
		}
		if found != none && !s.sameSide(found, s.corners[c].vertex) {
			return none
		}
		found = s.corners[c].vertex
	}
	return found
}

// replacement returns the vertex of to that takes the place of one of from's. Of those on
// the same side of every seam, it is the one whose normal is closest.
func (s *Simplifier) replacement(vertex, to uint32) uint32 {
	if s.points[to].flags&split == 0 {
		return s.points[to].vertex
	}
	best := s.acrossEdge(vertex, to)
	normals := s.vertices.Normals
	if len(normals) == 0 {
		return best
	}
	closeness := func(other uint32) float32 {
		a, b := &normals[vertex], &normals[other]
		return a[0]*b[0] + a[1]*b[1] + a[2]*b[2]
	}
	closest := closeness(best)
	for _, t := range s.targetRing {
		other := s.corners[t.corner].vertex
		if c := closeness(other); c > closest && s.sameSide(other, best) {
			best, closest = other, c
		}
	}
	return best
}

// collapse moves from onto to, which allowed has just accepted.
func (s *Simplifier) collapse(from, to uint32) {
	target := &s.points[to]
	for _, t := range s.ring {
		if t.next != to && t.previous != to {
			c := &s.corners[t.corner]
			c.point = to
			c.vertex = s.replacement(c.vertex, to)
			c.link = target.first
			target.first = t.corner
			target.degree++
		}
		s.wake(t.next)
		s.wake(t.previous)
	}
	for _, t := range s.wings {
		first := t.corner - t.corner%3
		for k := range uint32(3) {
			s.corners[first+k].point = none
		}
		s.points[t.next].degree--
		s.points[t.previous].degree--
		s.triangles--
	}
	p := &s.points[from]
	p.first = none
	p.degree = 0
	p.movedTo = to

	q, step := &s.quadrics[from], s.positions[to].sub(s.positions[from])
	s.worst = max(s.worst, abs(q.at(step))*q.perWeight())
	s.quadrics[to].absorb(q, step)
}
