package builder

// Vertex-cache order, after Sander, Nehab and Barczak, "Fast Triangle Reordering for
// Vertex Locality and Reduced Overdraw" (2007).

import "github.com/reprise3d/reprise/pr"

// cacheSize is the number of recent vertices that [Reorder] counts on.
const cacheSize = 16

// Reorder returns set as indexed triangles in an order that reuses recent vertices, with
// the vertices in order of first use. It is an error if set has live arrays or no surfaces.
func Reorder(set *pr.GeoSet) (*pr.GeoSet, error) {
	g, err := editableTriangles(set)
	if err != nil {
		return nil, err
	}
	return compacted(g, cacheOrder(g.Indices, len(g.Coords)), set.State()), nil
}

// compacted returns the GeoSet of some of g's triangles, and only their vertices. It
// changes indices.
func compacted(g pr.Geometry, indices []uint32, state *pr.GeoState) *pr.GeoSet {
	g = withVertices(g, new(renamer).compact(indices, len(g.Coords)))
	g.Indices = indices
	return rebuilt(g, state)
}

// cacheOrder draws the whole fan around one vertex, and moves on to the oldest of its
// neighbours that will still be in the cache when its own fan is done.
func cacheOrder(indices []uint32, vertices int) []uint32 {
	around := newFans(len(indices), vertices, func(c int) uint32 { return indices[c] })
	left := make([]int, vertices)    // how many of its triangles are still to be drawn
	entered := make([]int, vertices) // when it last came into the cache
	for _, v := range indices {
		left[v]++
	}
	out := make([]uint32, 0, len(indices))
	drawn := make([]bool, len(indices)/3)
	var recent []uint32
	now := cacheSize + 1 // counts cache misses, from a time at which no vertex is in the cache
	scanned := 0
	for hub := 0; hub < vertices; {
		start := len(out)
		for _, c := range around.of(uint32(hub)) {
			if !drawn[c/3] {
				drawn[c/3] = true
				out = append(out, indices[c-c%3:][:3]...)
			}
		}
		for _, v := range out[start:] {
			left[v]--
			if now-entered[v] > cacheSize {
				entered[v] = now
				now++
			}
		}
		hub = -1
		recent = append(recent, out[start:]...)
		best := -1
		for _, v := range out[start:] {
			age := now - entered[v]
			// Each triangle of its fan may bring in two vertices, which could push it out.
			if age+2*left[v] > cacheSize {
				age = 0
			}
			if left[v] > 0 && age > best {
				hub = int(v)
				best = age
			}
		}
		// At a dead end, go back to a recent vertex, or else on to any that has triangles left.
		for ; hub < 0 && len(recent) > 0; recent = recent[:len(recent)-1] {
			if v := recent[len(recent)-1]; left[v] > 0 {
				hub = int(v)
			}
		}
		for ; hub < 0; scanned++ {
			if scanned == vertices || left[scanned] > 0 {
				hub = scanned
			}
		}
	}
	return out
}

// fans lists the corners that meet at each vertex.
type fans struct{ starts, corners []uint32 }

// newFans is a counting sort. Counts go two places on, so that starts[v+1] is the next free
// place for vertex v, and ends as the start for v+1.
func newFans(corners, vertices int, vertexAt func(corner int) uint32) fans {
	f := fans{make([]uint32, vertices+2), make([]uint32, corners)}
	for c := range corners {
		f.starts[vertexAt(c)+2]++
	}
	for v := range vertices {
		f.starts[v+2] += f.starts[v+1]
	}
	for c := range corners {
		next := &f.starts[vertexAt(c)+1]
		f.corners[*next] = uint32(c)
		*next++
	}
	return f
}

func (f fans) of(v uint32) []uint32 { return f.corners[f.starts[v]:f.starts[v+1]] }
