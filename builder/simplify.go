package builder

// Simplification by quadric error, after Garland and Heckbert (1997). An edge collapses
// onto one of its ends, so no vertex is ever new, and each has a place to morph to.

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// Simplify returns set with about that share of its triangles, and an estimate of how
// far its surface has moved. Open borders, and seams in texture coordinates or colours,
// stay closed and shorten only along themselves, so more triangles may be left. It is an
// error if set has live arrays or no surfaces.
func Simplify(set *pr.GeoSet, share float64) (simple *pr.GeoSet, deviation float64, err error) {
	g, err := editableTriangles(set)
	if err != nil {
		return nil, 0, err
	}
	g.MorphTo = nil
	s := newSimplifier(g, false)
	s.reduce(int(share * float64(len(g.Indices)/3)))
	return compacted(g, s.indices, set.State()), s.deviation, nil
}

// A quadric sums the weighted, squared distances from some planes.
type quadric struct {
	xx, xy, xz, yy, yz, zz, x, y, z, c float64
	weight                             float64
}

func planeQuadric(n, p mgl64.Vec3, w float64) quadric {
	d := -n.Dot(p)
	return quadric{w * n[0] * n[0], w * n[0] * n[1], w * n[0] * n[2], w * n[1] * n[1], w * n[1] * n[2], w * n[2] * n[2], w * n[0] * d, w * n[1] * d, w * n[2] * d, w * d * d, w}
}

func (q *quadric) add(r *quadric) {
	*q = quadric{q.xx + r.xx, q.xy + r.xy, q.xz + r.xz, q.yy + r.yy, q.yz + r.yz, q.zz + r.zz, q.x + r.x, q.y + r.y, q.z + r.z, q.c + r.c, q.weight + r.weight}
}

// at returns the mean squared distance of p.
func (q *quadric) at(p mgl64.Vec3) float64 {
	x, y, z := p[0], p[1], p[2]
	return math.Abs(x*(q.xx*x+2*(q.xy*y+q.xz*z+q.x))+y*(q.yy*y+2*(q.yz*z+q.y))+z*(q.zz*z+2*q.z)+q.c) / cmp.Or(q.weight, 1)
}

// A simplifier works on points, which are the distinct positions. The vertices of a point
// are on one side of every seam if they differ in no more than their normals.
type simplifier struct {
	g            pr.Geometry
	indices      []uint32
	fixedBorders bool
	deviation    float64

	point, side []uint32 // of each vertex
	movedTo     []uint32 // each vertex's stand-in; itself while it is in use
	positions   []mgl64.Vec3
	quadrics    []quadric
	around      fans // by point, as of the start of the pass
}

func newSimplifier(g pr.Geometry, fixedBorders bool) *simplifier {
	type sideKey struct {
		point uint32
		uv    [2]mgl32.Vec2
		color mgl32.Vec4
	}
	s := &simplifier{g: g, indices: slices.Clone(g.Indices), fixedBorders: fixedBorders}
	points, sides := map[mgl32.Vec3]uint32{}, map[sideKey]uint32{}
	for i, p := range g.Coords {
		v := uint32(i)
		if _, ok := points[p]; !ok {
			points[p], s.positions = uint32(len(s.positions)), append(s.positions, widen(p).Sub(widen(g.Coords[0])))
		}
		key := sideKey{points[p], [2]mgl32.Vec2{bound(g.UV[0], 0, v), bound(g.UV[1], 0, v)}, bound(g.Colors, g.ColorBinding, v)}
		if _, ok := sides[key]; !ok {
			sides[key] = v
		}
		s.point, s.side, s.movedTo = append(s.point, key.point), append(s.side, sides[key]), append(s.movedTo, v)
	}
	s.quadrics = make([]quadric, len(s.positions))
	s.tidy()
	for c := range s.indices {
		s.weigh(c)
	}
	return s
}

func (s *simplifier) pointAt(c int) uint32 { return s.point[s.indices[c]] }

// tidy applies the collapses of a pass, and drops the triangles that have no area left.
func (s *simplifier) tidy() {
	kept := s.indices[:0]
	for t := range slices.Chunk(s.indices, 3) {
		a, b, c := s.movedTo[t[0]], s.movedTo[t[1]], s.movedTo[t[2]]
		if s.point[a] != s.point[b] && s.point[b] != s.point[c] && s.point[c] != s.point[a] {
			kept = append(kept, a, b, c)
		}
	}
	s.indices = kept
	s.around = newFans(len(kept), len(s.positions), s.pointAt)
}

// weigh adds corner c's triangle to its point's quadric. If the edge from c is a border or
// a seam, both its ends also get the plane that stands on it.
func (s *simplifier) weigh(c int) {
	next := nextCorner(c)
	a, b := s.pointAt(c), s.pointAt(next)
	p, edge := s.positions[a], s.positions[b].Sub(s.positions[a])
	normal := edge.Cross(s.positions[s.pointAt(nextCorner(next))].Sub(p))
	face := planeQuadric(unit(normal), p, normal.Len()/2)
	s.quadrics[a].add(&face)
	if !slices.ContainsFunc(s.around.of(b), func(d uint32) bool {
		return s.side[s.indices[d]] == s.side[s.indices[next]] && s.side[s.indices[nextCorner(int(d))]] == s.side[s.indices[c]]
	}) {
		wall := planeQuadric(unit(normal.Cross(edge)), p, edge.LenSqr())
		s.quadrics[a].add(&wall)
		s.quadrics[b].add(&wall)
	}
}

type collapse struct {
	from, to uint32
	cost     float32
}

// reduce collapses edges until there are no more than that many triangles, or none can go.
// Each pass takes the cheapest that do not touch one another.
func (s *simplifier) reduce(triangles int) {
	var choices []collapse
	touched := slices.Repeat([]bool{true}, len(s.positions))
	for excess := len(s.indices)/3 - triangles; excess > 0; excess = len(s.indices)/3 - triangles {
		choices = slices.DeleteFunc(choices, func(c collapse) bool { return touched[c.from] })
		for from, changed := range touched {
			if changed {
				choices = s.appendCheapest(choices, uint32(from))
			}
		}
		if len(choices) == 0 {
			return
		}
		slices.SortFunc(choices, func(a, b collapse) int { return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.from, b.from)) })
		clear(touched)
		for _, c := range choices[:1+len(choices)/3] { // a dearer one can wait for a later pass
			switch {
			case excess <= 0 || touched[c.from] || touched[c.to]:
			case s.allowed(c.from, c.to): // its far end may have changed since it was chosen
				excess -= s.apply(c, touched)
			default:
				touched[c.from] = true
			}
		}
		s.tidy()
	}
}

// maxFan is the most triangles at a point that may move. Checking one takes their square.
const maxFan = 64

// appendCheapest appends the best collapse of a point, if it has any.
func (s *simplifier) appendCheapest(choices []collapse, from uint32) []collapse {
	fan, edges := s.around.of(from), make([]collapse, 0, 16)
	for i := 0; i < 2*len(fan) && len(fan) <= maxFan; i++ {
		if to := s.neighbours(fan[i/2])[i%2]; !slices.ContainsFunc(edges, func(c collapse) bool { return c.to == to }) {
			edges = append(edges, collapse{from, to, float32(s.quadrics[from].at(s.positions[to]))})
		}
	}
	slices.SortFunc(edges, func(a, b collapse) int { return cmp.Compare(a.cost, b.cost) })
	if i := slices.IndexFunc(edges, func(c collapse) bool { return s.allowed(from, c.to) }); i >= 0 {
		return append(choices, edges[i])
	}
	return choices
}

// neighbours returns the points at the other two corners of c's triangle.
func (s *simplifier) neighbours(c uint32) [2]uint32 {
	next := nextCorner(int(c))
	return [2]uint32{s.pointAt(next), s.pointAt(nextCorner(next))}
}

// allowed reports whether a collapse keeps the borders, seams and topology, and turns no
// triangle over.
func (s *simplifier) allowed(from, to uint32) bool {
	wings := make([]uint32, 0, 2) // the third points of the triangles on the edge
	var balance uint64            // zero if every edge that leaves the point also arrives
	for _, c := range s.around.of(from) {
		n := s.neighbours(c)
		if balance += mix(uint64(n[0]), 1) - mix(uint64(n[1]), 1); n[0] == to || n[1] == to {
			wings = append(wings, n[0]+n[1]-to)
			continue
		}
		normal := func(p uint32) mgl64.Vec3 {
			return s.positions[n[0]].Sub(s.positions[p]).Cross(s.positions[n[1]].Sub(s.positions[p]))
		}
		if _, ok := s.standIn(c, to); !ok || unit(normal(from)).Dot(unit(normal(to))) < 0.25 {
			return false
		}
	}
	if onBorder := balance != 0; onBorder && (s.fixedBorders || len(wings) != 1) || len(wings) == len(s.around.of(from)) {
		return false
	}
	// The two points must have no other neighbour in common, and no triangle twice over.
	for _, c := range s.around.of(to) {
		n := s.neighbours(c)
		if slices.Contains(wings, n[0]) && slices.Contains(wings, n[1]) && len(s.around.of(from)) == 3 {
			return false
		}
		for _, p := range n {
			if p != from && !slices.Contains(wings, p) && slices.ContainsFunc(s.around.of(from), func(d uint32) bool { m := s.neighbours(d); return m[0] == p || m[1] == p }) {
				return false
			}
		}
	}
	return true
}

// standIn returns the vertex at point to that takes the place of corner c's. It is on the
// same side of any seam, as a triangle on the collapsing edge shows, and of those it has the
// closest normal.
func (s *simplifier) standIn(c, to uint32) (best uint32, ok bool) {
	v := s.indices[c]
	for _, d := range s.around.of(s.point[v]) {
		for e := nextCorner(int(d)); e != int(d) && s.side[s.indices[d]] == s.side[v]; e = nextCorner(e) {
			if s.pointAt(e) != to {
				continue
			}
			if ok && s.side[best] != s.side[s.indices[e]] {
				return 0, false // a seam ends here
			}
			best, ok = s.indices[e], true
		}
	}
	normal := func(v uint32) mgl32.Vec3 { return bound(s.g.Normals, s.g.NormalBinding, v) }
	for _, d := range s.around.of(to) {
		if w := s.indices[d]; ok && w != best && s.side[w] == s.side[best] && normal(w).Dot(normal(v)) > normal(best).Dot(normal(v)) {
			best = w
		}
	}
	return best, ok
}

// apply records a collapse and marks the points whose triangles change. It returns the
// number of triangles that go.
func (s *simplifier) apply(c collapse, touched []bool) (gone int) {
	for _, corner := range s.around.of(c.from) {
		n := s.neighbours(corner)
		if touched[n[0]], touched[n[1]] = true, true; n[0] == c.to || n[1] == c.to {
			gone++
		}
		if to, ok := s.standIn(corner, c.to); ok {
			s.movedTo[s.indices[corner]] = to
		}
	}
	touched[c.from] = true
	s.quadrics[c.to].add(&s.quadrics[c.from])
	s.deviation = max(s.deviation, math.Sqrt(float64(c.cost)))
	return gone
}

// morphTargets returns where each of g's vertices has got to.
func (s *simplifier) morphTargets() []mgl32.Vec3 {
	out := make([]mgl32.Vec3, len(s.movedTo))
	for i, v := range s.movedTo {
		for s.movedTo[v] != v {
			v = s.movedTo[v]
		}
		out[i] = s.g.Coords[v]
	}
	return out
}
