package pf

import (
	"cmp"
	"math/bits"
	"slices"
)

// A keyed is a child of a wide group or a Partition, found out of order.
type keyed struct {
	key    uint64
	rec    *record
	planes planeSet // those of the view that it may still cross
}

// sortByKey sorts list[from:], using the room beyond it. A long list is sorted by
// radix, on only the bytes in which its keys differ.
func sortByKey(list []keyed, from int) []keyed {
	n := len(list) - from
	if n < 64 {
		slices.SortFunc(list[from:], func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
		return list
	}
	list = slices.Grow(list, n)
	room := list[from+n : from+2*n]
	src := list[from:]
	dst := room
	differ := uint64(0)
	for i := range src {
		differ |= src[i].key ^ src[0].key
	}
	for differ != 0 {
		shift := bits.TrailingZeros64(differ)
		differ &^= 0xff << shift
		var next [256]int
		for i := range src {
			next[uint8(src[i].key>>shift)]++
		}
		at := 0
		for digit, count := range &next {
			next[digit] = at
			at += count
		}
		for _, k := range src {
			dst[next[uint8(k.key>>shift)]] = k
			next[uint8(k.key>>shift)]++
		}
		src, dst = dst, src
	}
	copy(list[from:], src)
	clear(room)
	return list
}

// appendKids appends in order the children of r that have one of the traits.
func (r *record) appendKids(list []keyed, want traits) []keyed {
	from := len(list)
	list = r.gather(list, want)
	if r.wide() {
		list = sortByKey(list, from)
	}
	return list
}

func (r *record) gather(list []keyed, want traits) []keyed {
	for i, k := range r.kids {
		switch {
		case k.traits&want == 0 && want != anyTraits:
		case k.kind == pageKind:
			list = k.gather(list, want)
		case r.kind == pageKind:
			list = append(list, keyed{key: r.detail.keys[i], rec: k})
		default:
			list = append(list, keyed{key: uint64(i), rec: k})
		}
	}
	return list
}
