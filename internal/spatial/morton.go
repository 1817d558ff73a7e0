package spatial

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

// A Key holds a thing's Morton code (its place on a Z-order curve) in its high half, and its
// number in its low half. Converting a number gives a key with no code yet.
type Key uint64

func makeKey(code, thing uint32) Key { return Key(code)<<32 | Key(thing) }

// Code returns k's place on the curve.
func (k Key) Code() uint32 { return uint32(k >> 32) }

// Thing returns the number of k's thing.
func (k Key) Thing() uint32 { return uint32(k) }

const (
	// mortonBits is the number of bits that a code has for each axis.
	mortonBits = 10
	// A cell of the curve that holds more than crowded things gets a curve of its own, up
	// to maxRefinements times over.
	crowded        = 128
	maxRefinements = 3
)

// A Sorter sorts things along a Morton curve. It keeps its memory from one use to the next.
type Sorter struct {
	points []mgl32.Vec3
	spare  []Key
}

// Sort gives the keys their codes on a curve through their own bounds, and sorts them.
// Things at one position keep their order.
//
// A cell of the curve may still hold many things, as with a detailed model on a vast floor.
// They have one code, but are sorted among themselves.
func (s *Sorter) Sort(keys []Key, position Positions) { s.sort(keys, position, maxRefinements) }

func (s *Sorter) sort(keys []Key, position Positions, refinements int) {
	// The positions are fetched by a loop of their own, so that their cache misses overlap.
	s.points = slices.Grow(s.points[:0], len(keys))[:len(keys)]
	for i, key := range keys {
		p := &s.points[i]
		p[0], p[1], p[2] = position(key.Thing())
	}
	bounds := EmptyBox()
	for i := range s.points {
		bounds.Extend(&s.points[i])
	}
	_, longest := bounds.LongestSide()
	scale := (1<<mortonBits - 1) / max(longest, 1e-30)
	for i, key := range keys {
		p := &s.points[i]
		x := spreadBits((p[0] - bounds.Min[0]) * scale)
		y := spreadBits((p[1] - bounds.Min[1]) * scale)
		z := spreadBits((p[2] - bounds.Min[2]) * scale)
		keys[i] = makeKey(x|y<<1|z<<2, key.Thing())
	}
	s.spare = slices.Grow(s.spare[:0], len(keys))[:len(keys)]
	radixSort(keys, s.spare)
	if refinements > 0 {
		s.refine(keys, position, refinements-1)
	}
}

// refine sorts each crowded run of keys that have one code.
func (s *Sorter) refine(keys []Key, position Positions, refinements int) {
	for len(keys) > 0 {
		code := keys[0].Code()
		n := 1
		for n < len(keys) && keys[n].Code() == code {
			n++
		}
		if run := keys[:n]; n > crowded {
			s.sort(run, position, refinements)
			// The outer code goes back, so that all the keys stay in order.
			for i, key := range run {
				run[i] = makeKey(code, key.Thing())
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
func radixSort(keys, spare []Key) {
	const digits = 1 << mortonBits
	from, to := keys, spare
	for shift := 0; shift < 3*mortonBits; shift += mortonBits {
		var next [digits]int32 // first a count of each digit, then where its next key goes
		for _, key := range from {
			next[key.Code()>>shift%digits]++
		}
		start := int32(0)
		for digit, count := range &next {
			next[digit] = start
			start += count
		}
		for _, key := range from {
			digit := key.Code() >> shift % digits
			to[next[digit]] = key
			next[digit]++
		}
		from, to = to, from
	}
	copy(keys, from)
}
