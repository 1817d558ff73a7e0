package simplify

import (
	"math"
	"math/bits"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

// Reset starts on the mesh whose triangles have the given indices, three for each. Their
// coordinates must be finite. The work is in proportion to the indices, however many
// other vertices there are.
func (s *Simplifier) Reset(v Vertices, indices []uint32, borders Borders) {
	s.vertices = v
	s.hasSeams = len(v.UV[0])+len(v.UV[1])+len(v.Colors) > 0
	s.worst = 0
	s.weld(indices)
	s.scalePositions()
	s.addFacePlanes()
	s.findBorders(borders)
	s.listCandidates()
}

// Release lets go of the vertices, so that an idle Simplifier does not keep them alive.
func (s *Simplifier) Release() { s.vertices = Vertices{} }

// weld finds the points, and links the corners of each. It drops triangles that have two
// corners at one point.
func (s *Simplifier) weld(indices []uint32) {
	// A closed mesh has half as many points as triangles.
	expected := min(len(indices)/5+16, len(s.vertices.Coords))
	s.points = slices.Grow(s.points[:0], expected)
	s.corners = slices.Grow(s.corners[:0], len(indices))
	s.table.reset(s, expected)
	s.triangles = 0
	for ; len(indices) >= 3; indices = indices[3:] {
		a, b, c := s.pointOf(indices[0]), s.pointOf(indices[1]), s.pointOf(indices[2])
		if a == b || b == c || c == a {
			gone := corner{point: none}
			s.corners = append(s.corners, gone, gone, gone)
			continue
		}
		s.addCorner(a, indices[0])
		s.addCorner(b, indices[1])
		s.addCorner(c, indices[2])
		s.triangles++
	}
}

func (s *Simplifier) addCorner(number, vertex uint32) {
	p := &s.points[number]
	s.corners = append(s.corners, corner{point: number, vertex: vertex, link: p.first})
	p.first = uint32(len(s.corners) - 1)
	p.degree++
	if vertex != p.vertex {
		p.flags |= split
	}
}

// pointOf returns the number of a vertex's point, adding one if its position is new.
func (s *Simplifier) pointOf(vertex uint32) uint32 {
	recent := &s.table.recent[vertex%uint32(len(s.table.recent))]
	if recent.vertex != vertex {
		recent.vertex = vertex
		recent.point = s.findPoint(vertex)
	}
	return recent.point
}

func (s *Simplifier) findPoint(vertex uint32) uint32 {
	slot := s.table.slot(s, &s.vertices.Coords[vertex])
	if *slot != none {
		return *slot
	}
	number := uint32(len(s.points))
	*slot = number
	s.points = append(s.points, point{first: none, vertex: vertex, movedTo: number})
	if 2*len(s.points) > len(s.table.slots) {
		s.table.reset(s, len(s.points))
	}
	return number
}

// A pointTable finds a point by its position. It is a hash table with linear probing,
// which is never more than half full.
type pointTable struct {
	slots []uint32 // a point's number, or none
	shift uint8
	// recent remembers the points of some vertices. Most are used about six times in a
	// short while, so it saves most of the look-ups.
	recent [2048]struct{ vertex, point uint32 }
}

// reset makes t a table of s's points, with room for more than n.
func (t *pointTable) reset(s *Simplifier, n int) {
	size := bits.Len(uint(2*n + 1))
	t.shift = uint8(64 - size)
	t.slots = slices.Grow(t.slots[:0], 1<<size)[:1<<size]
	for i := range t.slots {
		t.slots[i] = none
	}
	for i := range t.recent {
		t.recent[i].vertex = none
	}
	for i := range s.points {
		*t.slot(s, &s.vertices.Coords[s.points[i].vertex]) = uint32(i)
	}
}

// slot returns the one that holds the point at p, or else the empty one where it belongs.
func (t *pointTable) slot(s *Simplifier, p *mgl32.Vec3) *uint32 {
	word := func(axis int) uint64 {
		if p[axis] == 0 {
			return 0 // for -0 too
		}
		return uint64(math.Float32bits(p[axis]))
	}
	hash := word(0)*0x9e3779b97f4a7c15 + word(1)*0xc2b2ae3d27d4eb4f + word(2)*0x165667b19e3779f9
	mask := uint64(len(t.slots) - 1)
	for i := hash >> t.shift; ; i++ {
		slot := &t.slots[i&mask]
		if *slot == none || s.vertices.Coords[s.points[*slot].vertex] == *p {
			return slot
		}
	}
}

// scaledSize is about the size that a mesh is scaled to. The test for turned triangles
// takes lengths to the eighth power, which then stays within a float32's range for edges
// from the whole size down to a ten-millionth of it.
const scaledSize = 1 << 10

// scalePositions fills positions. It scales by a power of two, which loses nothing.
func (s *Simplifier) scalePositions() {
	s.positions = slices.Grow(s.positions[:0], len(s.points))
	size := 0.0
	for i := range s.points {
		p := &s.vertices.Coords[s.points[i].vertex]
		s.positions = append(s.positions, vector{p[0], p[1], p[2]})
		first := &s.vertices.Coords[s.points[0].vertex]
		for axis := range p {
			if d := math.Abs(float64(p[axis]) - float64(first[axis])); d > size {
				size = d
			}
		}
	}
	_, exponent := math.Frexp(size)
	const leastExponent = -100 // keeps the scale itself in range
	s.scale = float32(math.Ldexp(scaledSize, -max(exponent, leastExponent)))
	for i, p := range s.positions {
		// A mesh that is flat along an axis may be far out along it.
		s.positions[i] = vector{limit(p.x * s.scale), limit(p.y * s.scale), limit(p.z * s.scale)}
	}
}

func limit(x float32) float32 {
	if abs(x) > math.MaxFloat32 {
		return 0
	}
	return x
}

// addFacePlanes gives each point the planes of its triangles, weighted by their areas.
func (s *Simplifier) addFacePlanes() {
	s.quadrics = slices.Grow(s.quadrics[:0], len(s.points))[:len(s.points)]
	clear(s.quadrics)
	for rest := s.corners; len(rest) >= 3; rest = rest[3:] {
		a, b, c := rest[0].point, rest[1].point, rest[2].point
		if a == none {
			continue
		}
		normal := s.positions[b].sub(s.positions[a]).cross(s.positions[c].sub(s.positions[a]))
		if length := normal.length(); length > 0 {
			normal = normal.times(1 / length)
			s.quadrics[a].addPlane(normal, length/2)
			s.quadrics[b].addPlane(normal, length/2)
			s.quadrics[c].addPlane(normal, length/2)
		}
	}
}

// findBorders flags the points on borders, and those that must not move. It gives both
// ends of each border or seam a wall. The time is linear, however many triangles meet at a point.
func (s *Simplifier) findBorders(borders Borders) {
	s.stamp = 0
	for number := range uint32(len(s.points)) {
		s.ring = s.gatherRing(s.ring, number)
		s.stamp++
		// Balance sums a hash of the far end of each edge that leaves, less that of each
		// that arrives. It is zero where the triangles close up round the point.
		var balance uint64
		for i, spoke := range s.ring {
			next := &s.points[spoke.next]
			if next.stamp == s.stamp && borders == FixPatch { // two edges leave for one point
				next.flags |= fixed
				s.points[number].flags |= fixed
			}
			next.stamp = s.stamp
			next.spoke = uint32(i)
			balance += scramble(spoke.next) - scramble(spoke.previous)
		}
		if balance != 0 {
			s.points[number].flags |= onBorder
			if borders != ShortenBorders {
				s.points[number].flags |= fixed
			}
		}
		if balance != 0 || s.hasSeams && s.points[number].flags&split != 0 {
			s.addWalls(number)
		}
	}
}

func scramble(point uint32) uint64 {
	x := uint64(point+1) * 0x9e3779b97f4a7c15
	return (x ^ x>>32) * 0xc2b2ae3d27d4eb4f
}

// addWalls looks at the edges that arrive at the point whose ring is in hand. One that is a
// border or a seam gets a plane that stands on it, at right angles to its triangle. That
// makes it costly for the edge to move sideways.
func (s *Simplifier) addWalls(number uint32) {
	for _, arriving := range s.ring {
		if from := &s.points[arriving.previous]; from.stamp == s.stamp {
			leaving := s.ring[from.spoke] // the same edge, in the triangle beside
			if s.sameSide(s.corners[arriving.corner].vertex, s.corners[leaving.corner].vertex) {
				continue
			}
		}
		edge := s.positions[arriving.previous].sub(s.positions[number])
		other := s.positions[arriving.next].sub(s.positions[number])
		normal := edge.cross(other).cross(edge)
		if length := normal.length(); length > 0 {
			normal = normal.times(1 / length)
			s.quadrics[number].addPlane(normal, edge.dot(edge))
			s.quadrics[arriving.previous].addPlane(normal, edge.dot(edge))
		}
	}
}

// sameSide reports whether two vertices of one point are on the same side of every seam.
func (s *Simplifier) sameSide(a, b uint32) bool {
	v := &s.vertices
	return a == b || equalAt(v.UV[0], a, b) && equalAt(v.UV[1], a, b) && equalAt(v.Colors, a, b)
}

func equalAt[E comparable](values []E, a, b uint32) bool {
	return len(values) == 0 || values[a] == values[b]
}

// listCandidates lists every point that is not fixed, with a cost of zero, so that the
// first sweep finds their real costs.
func (s *Simplifier) listCandidates() {
	s.candidates = slices.Grow(s.candidates[:0], len(s.points))
	for number := range uint32(len(s.points)) {
		s.wake(number)
	}
}
