package mesh

import (
	"math"
	"math/bits"
	"sort"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/internal/spatial"
	"github.com/reprise3d/reprise/pr"
)

// A clusterBuilder gathers elements into clusters. It first drafts them all, and then
// copies them into memory of exactly the right size.
type clusterBuilder struct {
	shape
	movable bool

	drafts []draft
	// words holds, for each draft, its elements as [Cluster.Words] has them, and then the
	// GeoSet's number for each of its vertices.
	words    []uint32
	vertices vertexSet

	keys   []spatial.Key // of the elements to draft
	sorter spatial.Sorter
}

// A draft is the size of a cluster.
type draft struct{ vertices, elements int }

// reset starts on the elements of a GeoSet. If they are movable, the clusters remember
// where their vertices came from. If not, vertices at one position become one: a
// flat-shaded mesh has six at each, and only shading tells them apart.
func (b *clusterBuilder) reset(coords []mgl32.Vec3, e *pr.Elements, movable bool) {
	b.shape = shape{coords, e}
	b.movable = movable
	b.drafts = b.drafts[:0]
	b.words = b.words[:0]
}

// split drafts clusters from keys that are sorted along a Morton curve. It halves them
// where the curve jumps furthest, until the parts fit.
func (b *clusterBuilder) split(keys []spatial.Key) {
	if len(keys) == 0 {
		return
	}
	if len(keys) <= MaxElements && b.add(keys) {
		return
	}
	half := len(keys) / 2
	if differ := keys[0].Code() ^ keys[len(keys)-1].Code(); differ != 0 {
		highest := uint32(1) << (bits.Len32(differ) - 1)
		half = sort.Search(len(keys), func(i int) bool { return keys[i].Code()&highest != 0 })
	}
	b.split(keys[:half])
	b.split(keys[half:])
}

// add drafts one cluster of the keys' elements. It reports false, and does nothing, if
// they have too many vertices.
func (b *clusterBuilder) add(keys []spatial.Key) bool {
	start := len(b.words)
	corners := b.elements.Corners
	b.vertices.clear()
	for _, key := range keys {
		packed := uint32(0)
		for corner, source := range b.elements.Indices[int(key.Thing())*corners:][:corners] {
			packed |= b.vertexFor(source) << (8 * corner)
		}
		if b.vertices.len > MaxVertices {
			b.words = b.words[:start]
			return false
		}
		b.words = append(b.words, packed)
	}
	for _, key := range keys {
		b.words = append(b.words, key.Thing())
	}
	b.words = append(b.words, b.vertices.sources[:b.vertices.len]...)
	b.drafts = append(b.drafts, draft{vertices: int(b.vertices.len), elements: len(keys)})
	return true
}

// vertexFor returns the number that a vertex of the GeoSet has in the cluster in hand.
func (b *clusterBuilder) vertexFor(source uint32) uint32 {
	if b.movable {
		return b.vertices.find(source, 0, 0, source)
	}
	p := &b.coords[source]
	return b.vertices.find(math.Float32bits(p[0]), math.Float32bits(p[1]), math.Float32bits(p[2]), source)
}

// size returns the number of words that finish needs.
func (b *clusterBuilder) size() int {
	used, reach := 0, 0
	for _, d := range b.drafts {
		// The rasteriser loads whole vectors, which may overrun the z coordinates and
		// the element numbers.
		zs := used + 2*d.vertices
		numbers := used + 3*d.vertices + d.elements
		reach = max(reach, zs+wholeVectors(d.vertices), numbers+wholeVectors(d.elements))
		used += 3*d.vertices + b.keptWords(d)
	}
	return max(used, reach)
}

// wholeVectors rounds n up to a multiple of the longest vector.
func wholeVectors(n int) int { return (n + vir.MaxLanes - 1) / vir.MaxLanes * vir.MaxLanes }

// keptWords returns how many of a draft's words its cluster keeps.
func (b *clusterBuilder) keptWords(d draft) int {
	if b.movable {
		return 2*d.elements + d.vertices
	}
	return 2 * d.elements
}

// finish appends the drafts to clusters. Their vertices and elements go in words, with
// all that belongs to one cluster side by side.
func (b *clusterBuilder) finish(clusters []Cluster, words []uint32) []Cluster {
	drafted := b.words
	for _, d := range b.drafts {
		c := Cluster{Vertices: int32(d.vertices), Elements: int32(d.elements)}
		c.setCoords(words, b.coords, drafted[2*d.elements:][:d.vertices])
		words = words[3*d.vertices:]

		c.elements = &words[0]
		copied := copy(words, drafted[:b.keptWords(d)])
		words = words[copied:]

		drafted = drafted[2*d.elements+d.vertices:]
		clusters = append(clusters, c)
	}
	return clusters
}

// A vertexSet numbers the distinct vertices of one cluster. It is a hash table with
// linear probing, which is never more than a fifth full.
type vertexSet struct {
	slots [1 << vertexSlotBits]uint8 // one more than a vertex's number, or 0 if empty
	// An element may add three vertices before the cluster is found to be too large.
	keys    [MaxVertices + 3][3]uint32
	sources [MaxVertices + 3]uint32
	len     uint32
}

const vertexSlotBits = 10

func (s *vertexSet) clear() {
	clear(s.slots[:])
	s.len = 0
}

// find returns the number of the vertex whose key is x, y and z, adding it if it is new.
func (s *vertexSet) find(x, y, z, source uint32) uint32 {
	// Multiplying by large odd numbers carries every bit of the key into the top bits.
	hash := uint64(x)*0x9e3779b97f4a7c15 + uint64(y)*0xc2b2ae3d27d4eb4f + uint64(z)*0x165667b19e3779f9
	for slot := hash >> (64 - vertexSlotBits); ; slot++ {
		entry := &s.slots[slot%uint64(len(s.slots))]
		if *entry == 0 {
			s.keys[s.len] = [3]uint32{x, y, z}
			s.sources[s.len] = source
			s.len++
			*entry = uint8(s.len)
			return s.len - 1
		}
		if key := &s.keys[*entry-1]; key[0] == x && key[1] == y && key[2] == z {
			return uint32(*entry - 1)
		}
	}
}
