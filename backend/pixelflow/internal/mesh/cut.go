package mesh

import (
	"math"
	"math/bits"
	"sort"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// spatialOrder returns a key for each element, sorted along a Morton curve. The
// high half of a key is the place on the curve, and the low half the element.
func spatialOrder(coords []mgl32.Vec3, e *pr.Elements) []uint64 {
	keys := make([]uint64, e.Len())
	for i := range keys {
		keys[i] = uint64(i)
	}
	sortAlongCurve(keys, make([]uint64, len(keys)), coords, e, 3)
	return keys
}

// sortAlongCurve sorts keys by a curve through their own bounds. A cell that
// still holds many elements, as with a detailed model on a vast floor, is sorted
// again by a curve of its own.
func sortAlongCurve(keys, spare []uint64, coords []mgl32.Vec3, e *pr.Elements, retries int) {
	if len(keys) <= MaxVertices/3 {
		return
	}
	center := func(key uint64) mgl32.Vec3 {
		v := e.Indices[int(uint32(key))*e.Corners:][:e.Corners]
		return coords[v[0]].Add(coords[v[len(v)/2]]).Add(coords[v[len(v)-1]])
	}
	const huge = math.MaxFloat32
	lo, hi := mgl32.Vec3{huge, huge, huge}, mgl32.Vec3{-huge, -huge, -huge}
	for _, key := range keys {
		for k, x := range center(key) {
			if x < lo[k] {
				lo[k] = x
			}
			if x > hi[k] {
				hi[k] = x
			}
		}
	}
	scale := 1023 / max(hi[0]-lo[0], hi[1]-lo[1], hi[2]-lo[2], 1e-30)
	for i, key := range keys {
		p := center(key).Sub(lo).Mul(scale)
		keys[i] = uint64(spread(p[0])|spread(p[1])<<1|spread(p[2])<<2)<<32 | key&math.MaxUint32
	}
	radixSort(keys, spare)

	for i, j := 0, 0; retries > 0 && i < len(keys); i = j {
		cell := keys[i] &^ math.MaxUint32
		for j < len(keys) && keys[j]&^math.MaxUint32 == cell {
			j++
		}
		if run := keys[i:j]; len(run) > MaxElements {
			sortAlongCurve(run, spare, coords, e, retries-1)
			for k := range run {
				run[k] = cell | run[k]&math.MaxUint32
			}
		}
	}
}

// spread moves the low ten bits of x to every third bit.
func spread(x float32) uint32 {
	v := uint32(int32(x)) & 0x3ff
	v = (v | v<<16) & 0x030000ff
	v = (v | v<<8) & 0x0300f00f
	v = (v | v<<4) & 0x030c30c3
	return (v | v<<2) & 0x09249249
}

// radixSort sorts keys by bits 32 to 61.
func radixSort(keys, spare []uint64) {
	from, to := keys, spare[:len(keys)]
	for shift := 32; shift < 62; shift += 10 {
		var next [1024]int32
		for _, k := range from {
			next[k>>shift&1023]++
		}
		at := int32(0)
		for i, n := range next {
			next[i], at = at, at+n
		}
		for _, k := range from {
			to[next[k>>shift&1023]] = k
			next[k>>shift&1023]++
		}
		from, to = to, from
	}
	copy(keys, from)
}

// A cutter gathers elements into clusters.
type cutter struct {
	*Mesh
	e     *pr.Elements
	place []uint32 // one more than each vertex's latest index in source
}

// split halves keys where the curve jumps furthest, until the parts fit.
func (c *cutter) split(keys []uint64) {
	if len(keys) == 0 || len(keys) <= MaxElements && c.add(keys) {
		return
	}
	half := len(keys) / 2
	if differ := (keys[0] ^ keys[len(keys)-1]) >> 32; differ != 0 {
		bit := uint64(1) << (31 + bits.Len64(differ))
		half = sort.Search(len(keys), func(i int) bool { return keys[i]&bit != 0 })
	}
	c.split(keys[:half])
	c.split(keys[half:])
}

// add makes a cluster of the elements, unless they have too many vertices.
func (c *cutter) add(keys []uint64) bool {
	first, start := uint32(len(c.source)), len(c.Elements)
	for _, key := range keys {
		word := uint32(0)
		for k, v := range c.e.Indices[int(uint32(key))*c.Corners:][:c.Corners] {
			if c.place[v] <= first {
				c.source = append(c.source, v)
				c.place[v] = uint32(len(c.source))
			}
			word |= (c.place[v] - 1 - first) << (8 * k)
		}
		c.Elements = append(c.Elements, word)
	}
	if len(c.source[first:]) > MaxVertices {
		for _, v := range c.source[first:] {
			c.place[v] = 0
		}
		c.source, c.Elements = c.source[:first], c.Elements[:start]
		return false
	}
	for _, key := range keys {
		c.Elements = append(c.Elements, uint32(key))
	}
	c.Clusters = append(c.Clusters, Cluster{
		FirstVertex: int32(first), Vertices: int32(len(c.source[first:])),
		FirstElement: int32(start / 2), Elements: int32(len(keys)),
	})
	return true
}
