package mesh

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// A key is a uint64 that holds an element's Morton code (its place on a Z-order curve) in
// the high half, and its number in the low half.
func makeKey(code, element uint32) uint64 { return uint64(code)<<32 | uint64(element) }
func mortonCode(key uint64) uint32        { return uint32(key >> 32) }
func elementOf(key uint64) uint32         { return uint32(key) }

const (
	// mortonBits is the number of bits that a code has for each axis.
	mortonBits = 10
	// maxRefinements is how often a crowded cell of the curve gets a curve of its own.
	maxRefinements = 3
)

// centroid returns three times the middle of an element, which orders them just as well.
// For a line it is nearer one end.
func centroid(coords []mgl32.Vec3, e *pr.Elements, element uint32) mgl32.Vec3 {
	v := e.Indices[int(element)*e.Corners:][:e.Corners]
	p, q, r := &coords[v[0]], &coords[v[len(v)/2]], &coords[v[len(v)-1]]
	return mgl32.Vec3{p[0] + q[0] + r[0], p[1] + q[1] + r[1], p[2] + q[2] + r[2]}
}

// sortKeys gives the keys their codes on a curve through their own bounds, and sorts them.
//
// A cell of the curve may still hold many elements, as with a detailed model on a vast
// floor. While refinements are left, it is sorted again by a curve of its own.
func (b *clusterBuilder) sortKeys(keys []uint64, refinements int) {
	if len(keys) <= MaxVertices/3 {
		return // they fit in one cluster
	}
	bounds := emptyBox()
	for _, key := range keys {
		p := centroid(b.coords, b.elements, elementOf(key))
		bounds.extend(&p)
	}
	_, longest := bounds.longestSide()
	scale := (1<<mortonBits - 1) / max(longest, 1e-30)
	for i, key := range keys {
		p := centroid(b.coords, b.elements, elementOf(key))
		x := spreadBits((p[0] - bounds.lo[0]) * scale)
		y := spreadBits((p[1] - bounds.lo[1]) * scale)
		z := spreadBits((p[2] - bounds.lo[2]) * scale)
		keys[i] = makeKey(x|y<<1|z<<2, elementOf(key))
	}
	b.spare = slices.Grow(b.spare[:0], len(keys))[:len(keys)]
	radixSort(keys, b.spare)
	if refinements > 0 {
		b.refine(keys, refinements-1)
	}
}

// refine sorts each run of keys that have one code and do not fit in one cluster.
func (b *clusterBuilder) refine(keys []uint64, refinements int) {
	for len(keys) > 0 {
		code := mortonCode(keys[0])
		n := 1
		for n < len(keys) && mortonCode(keys[n]) == code {
			n++
		}
		if run := keys[:n]; n > MaxElements {
			b.sortKeys(run, refinements)
			// The outer code goes back, so that all the keys stay in order.
			for i, key := range run {
				run[i] = makeKey(code, elementOf(key))
			}
		}
		keys = keys[n:]
	}
}

// spreadBits moves the low ten bits of x's whole part to every third bit.
func spreadBits(x float32) uint32 {
	v := uint32(int32(x)) & 0x3ff
	v = (v | v<<16) & 0x030000ff
	v = (v | v<<8) & 0x0300f00f
	v = (v | v<<4) & 0x030c30c3
	return (v | v<<2) & 0x09249249
}

// radixSort sorts keys by their codes, and keeps the order of those with equal codes.
// Spare is working memory of the same length.
func radixSort(keys, spare []uint64) {
	const digits = 1 << mortonBits
	from, to := keys, spare
	for shift := 0; shift < 3*mortonBits; shift += mortonBits {
		var next [digits]int32 // first a count of each digit, then where its next key goes
		for _, key := range from {
			next[mortonCode(key)>>shift%digits]++
		}
		start := int32(0)
		for digit, count := range &next {
			next[digit] = start
			start += count
		}
		for _, key := range from {
			digit := mortonCode(key) >> shift % digits
			to[next[digit]] = key
			next[digit]++
		}
		from, to = to, from
	}
	copy(keys, from)
}
