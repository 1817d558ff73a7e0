package prefetch

import (
	"slices"
	"testing"
)

func TestAnyAddressIsSafeAndNothingChanges(t *testing.T) {
	values := []int{1, 2, 3}
	allocations := testing.AllocsPerRun(1, func() {
		local := [40]int{}
		Value(&local)
		Value[[1000]byte](nil)
		Slice(values)
		Slice[int](nil)
		Around(&values[2], 1<<16, 1<<16)
		var list List
		list.Fetch()
		for range listLength { // which overfills it
			AddThree(&list, values, &[3]uint32{0, 1 << 20, 1<<32 - 1})
		}
		list.AddBytes(nil, 1000)
		list.Fetch()
	})
	if allocations != 0 || !slices.Equal(values, []int{1, 2, 3}) {
		t.Errorf("there are %v allocations, and the values are %v", allocations, values)
	}
}
