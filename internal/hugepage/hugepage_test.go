package hugepage

import (
	"slices"
	"testing"
)

func TestMakeGivesZeros(t *testing.T) {
	for _, n := range []int{0, 1, pageBytes / 6, pageBytes/3 + 1, pageBytes} {
		s := Make[[3]uint32](n)
		if len(s) != n || slices.ContainsFunc(s, func(v [3]uint32) bool { return v != [3]uint32{} }) {
			t.Errorf("Make(%d) has %d elements, or is not clear", n, len(s))
		}
	}
}
