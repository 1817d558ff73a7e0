package mesh

import (
	"math"
	"sort"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/spatial"
)

// A Hierarchy holds a mesh at many levels of detail, so that each part of it can be drawn
// with as few triangles as its size on screen needs. It follows Cignoni and others, "Batched
// Multi Triangulation" (2005).
//
// Neighbouring clusters form a group. A group is simplified with its border fixed, and cut
// into new clusters, which are then grouped differently, and so on. So each cluster is a
// member of one group, and all but the finest were made from another, their source.
//
// A group is good enough for a view if its simplified form is. A cluster is drawn if its
// source is good enough and its own group is not. A group's error and box include those
// of its members' sources, so it is good enough only if they all are. Every part of the
// surface is therefore drawn exactly once, and since a group and its simplified form have the
// same border, there are no cracks.
type Hierarchy struct {
	// Indices holds three of the GeoSet's vertices for each simplified triangle. Their
	// element numbers follow the GeoSet's own.
	Indices []uint32
	// Origins holds, for each of those, the GeoSet's triangle that it was before its corners moved.
	Origins []uint32

	groups []group     // by falling error, with their members in the same order in the mesh
	links  []link      // for each cluster
	bounds spatial.Box // round all the groups
}

type group struct {
	bounds spatial.Box
	// deviation is how far its simplified form strays from the GeoSet's surface. It is infinite
	// for the first group, which holds the clusters that were never simplified.
	deviation float32
	end       int32 // of its members among the mesh's clusters
}

type link struct{ group, source int32 }

// noSource is the source of a cluster of the GeoSet's own triangles.
const noSource = -1

// A Selection is the clusters of a mesh that one view draws. The zero Selection is all of them.
type Selection struct {
	hierarchy *Hierarchy
	w         mgl32.Vec4
	scale     float32
	end       int32 // no later cluster is chosen
}

// Select chooses the clusters of m that stray by no more than the tolerance on screen. A
// point p of the mesh has the clip coordinate w·(p, 1), and there a unit of the mesh's length
// covers scale / w tolerances. Without a Hierarchy, every cluster is chosen.
func (m *Mesh) Select(w mgl32.Vec4, scale float32) Selection {
	h := m.Hierarchy
	if h == nil {
		return Selection{}
	}
	s := Selection{hierarchy: h, w: w, scale: scale}
	// A group that would be good enough even at the nearest point of the mesh has no member
	// to draw. For a distant mesh that is nearly all of them.
	nearest := s.leastW(&h.bounds)
	needed := sort.Search(len(h.groups), func(i int) bool { return h.groups[i].deviation*scale <= nearest })
	s.end = h.groups[max(needed, 1)-1].end
	return s
}

// Next returns the first chosen cluster from i on, or stop if there is none before that.
func (s *Selection) Next(i, stop int32) int32 {
	if s.hierarchy == nil {
		return i
	}
	return s.search(i, stop)
}

func (s *Selection) search(i, stop int32) int32 {
	h := s.hierarchy
	for i < min(stop, s.end) {
		l := h.links[i]
		if g := &h.groups[l.group]; l.group > 0 && s.goodEnough(g) {
			i = g.end
			continue
		}
		if l.source == noSource || s.goodEnough(&h.groups[l.source]) {
			return i
		}
		i++
	}
	return stop
}

func (s *Selection) goodEnough(g *group) bool { return g.deviation*s.scale <= s.leastW(&g.bounds) }

// leastW returns the least clip coordinate w within a box. Rounding never makes that of a box
// greater than that of one inside it. The conversions forbid fused multiply-adds, so that every
// call gives the same answer for a group.
func (s *Selection) leastW(b *spatial.Box) float32 {
	w := s.w[3]
	for axis := range 3 {
		w += min(float32(s.w[axis]*b.Min[axis]), float32(s.w[axis]*b.Max[axis]))
	}
	return w
}

var infinity = float32(math.Inf(1))
