// Package simplify removes triangles from a mesh while keeping its shape, by the quadric
// error metric of Garland and Heckbert, "Surface Simplification Using Quadric Error
// Metrics" (1997).
//
// It works on points, which are the distinct positions. A point may have several vertices,
// where normals, texture coordinates or colours differ. An edge collapses onto one of its
// ends (a half-edge collapse), so no vertex is ever new, and a simpler mesh is only another
// list of indices.
//
// There is no priority queue. Each sweep goes through the points in order, and collapses
// those whose cost is within a threshold, which the cheapest third of them meet. That keeps
// to nearly the best order, takes linear time, and reads memory in sequence.
package simplify

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

// Vertices are the arrays that indices refer to. All but Coords may be nil.
type Vertices struct {
	Coords  []mgl32.Vec3
	Normals []mgl32.Vec3
	// A seam is an edge where these differ between its two triangles. It stays closed, and
	// shortens only along itself.
	UV     [2][]mgl32.Vec2
	Colors []mgl32.Vec4
}

// Borders says what may become of a mesh's open borders.
type Borders uint8

const (
	// ShortenBorders lets a border shorten along itself.
	ShortenBorders Borders = iota
	// FixBorders keeps every point of a border, so that a neighbouring mesh still meets it.
	FixBorders
	// FixPatch also keeps the ends of edges that have more than two triangles. It is for a
	// patch that was cut from a larger mesh: where a sheet has a triangle on each side, the
	// cut does not look open.
	FixPatch
)

// A Simplifier simplifies one mesh at a time, and reuses its memory for the next. The
// zero value is ready for Reset.
type Simplifier struct {
	vertices Vertices
	hasSeams bool // whether there is an array that could have any

	corners   []corner // three for each triangle
	triangles int      // how many are left

	points    []point
	positions []vector // of the points, times scale
	quadrics  []quadric
	scale     float32
	table     pointTable

	// candidates lists the points that may be able to move.
	candidates []uint32
	// worst is the greatest mean squared distance of any collapse so far, after scaling.
	worst float32

	// Working memory for one collapse.
	ring, targetRing []spoke
	wings            []spoke
	costs            []float32
	stamp            uint32
}

// A point is one position in the mesh.
type point struct {
	first   uint32  // corner in its list, or none
	degree  int32   // the number of its triangles
	cost    float32 // of its cheapest collapse, when it was last looked at
	stamp   uint32  // marks it as a neighbour of the point in hand
	vertex  uint32  // one of those at this position
	movedTo uint32  // the point that it has collapsed onto, or itself
	flags   uint32
	spoke   uint32 // while borders are being found, the edge that leads to it
}

// A point's flags.
const (
	onBorder = 1 << iota
	fixed    // it never moves
	split    // it has more than one vertex
	listed   // it is among the candidates
)

// A corner is one corner of a triangle.
type corner struct {
	point  uint32 // or none, if the triangle is gone
	vertex uint32
	link   uint32 // the next corner at the same point, or none
}

const none = math.MaxUint32

// following returns the two corners that come after c, going round its triangle.
func following(c uint32) (next, previous uint32) {
	k := c % 3
	// The steps for k = 0, 1 and 2 are +1, +1, -2 and +2, -1, -1. Tables avoid a branch
	// that the processor could not predict.
	return c + uint32(nextStep[k]), c + uint32(previousStep[k])
}

var nextStep, previousStep = [3]int32{1, 1, -2}, [3]int32{2, -1, -1}

// Triangles returns how many are left.
func (s *Simplifier) Triangles() int { return s.triangles }

// Deviation estimates how far the surface has moved. It is the root mean square distance
// of a point from the planes that it stands for, at the point where that is greatest.
func (s *Simplifier) Deviation() float64 { return math.Sqrt(float64(s.worst)) / float64(s.scale) }

// AppendIndices appends the triangles that are left, in their first order.
func (s *Simplifier) AppendIndices(indices []uint32) []uint32 {
	indices = slices.Grow(indices, 3*s.triangles)
	for i := 0; i < len(s.corners); i += 3 {
		if t := s.corners[i:][:3]; t[0].point != none {
			indices = append(indices, t[0].vertex, t[1].vertex, t[2].vertex)
		}
	}
	return indices
}

// Survives reports whether triangle i of those given to Reset is left, though its corners
// may have moved.
func (s *Simplifier) Survives(i int) bool { return s.corners[3*i].point != none }

// Destination returns where a vertex has got to, as its point has collapsed onto others.
func (s *Simplifier) Destination(vertex uint32) mgl32.Vec3 {
	position := &s.vertices.Coords[vertex]
	p := *s.table.slot(s, position)
	if p == none {
		return *position // no triangle uses it
	}
	for s.points[p].movedTo != p {
		p = s.points[p].movedTo
	}
	return s.vertices.Coords[s.points[p].vertex]
}

// Reduce collapses edges until no more than that many triangles are left, or none can go.
// It may be called again, to go further.
func (s *Simplifier) Reduce(triangles int) {
	for s.triangles > triangles && len(s.candidates) > 0 {
		// A collapse removes two triangles. Many candidates turn out dearer than they were,
		// so the last sweeps would be very short without a least share.
		wanted := (s.triangles - triangles + 1) / 2
		count := min(max(wanted, len(s.candidates)/16), len(s.candidates)/3+1)
		s.sweep(s.threshold(count), triangles)
	}
}

// threshold returns a cost that at least count of the candidates are within. The leading
// bits of a float are nearly its logarithm, and number the buckets of a histogram.
func (s *Simplifier) threshold(count int) float32 {
	const bucketShift = 21 // four buckets for each doubling
	var histogram [1 << (31 - bucketShift)]int32
	for _, p := range s.candidates {
		histogram[math.Float32bits(s.points[p].cost)>>bucketShift%uint32(len(histogram))]++
	}
	bucket := uint32(0)
	for count > int(histogram[bucket]) {
		count -= int(histogram[bucket])
		bucket++
	}
	return math.Float32frombits((bucket+1)<<bucketShift - 1)
}

// stuck is the cost of a point that cannot move, until something changes beside it.
var stuck = float32(math.Inf(1))

// sweep tries each candidate whose last known cost is within the threshold, for as long
// as more than that many triangles are left.
func (s *Simplifier) sweep(threshold float32, triangles int) {
	kept := 0
	for i := 0; i < len(s.candidates); i++ { // which may grow meanwhile
		number := s.candidates[i]
		p := &s.points[number]
		if p.cost <= threshold && s.triangles > triangles {
			p.cost = s.tryToMove(number, threshold)
		}
		if p.cost == stuck {
			p.flags &^= listed
			continue
		}
		s.candidates[kept] = number
		kept++
	}
	s.candidates = s.candidates[:kept]
}

// wake makes a point a candidate again if it was stuck.
func (s *Simplifier) wake(number uint32) {
	p := &s.points[number]
	if p.flags&(listed|fixed) == 0 {
		p.flags |= listed
		p.cost = 0
		s.candidates = append(s.candidates, number)
	}
}
