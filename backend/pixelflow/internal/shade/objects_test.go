package shade

import "testing"

func TestObjectsHaveRoomForOverABillionElements(t *testing.T) {
	const elements = 1_500_000_000
	for _, n := range []int{1, 3, 100, 10_000} {
		var o Objects
		if err := o.Reset(n, elements); err != nil {
			t.Fatalf("%d objects: %v", n, err)
		}
		block := FirstBlock
		for i := int32(1); i <= int32(n); i++ {
			block = o.Number(i, elements/n, block)
		}
		for i := int32(1); i <= int32(n); i++ {
			first := o.List[i].FirstID
			if last := first + uint32(elements/n) - 1; o.Find(first) != i || o.Find(last) != i {
				t.Fatalf("object %d of %d is not found from its IDs", i, n)
			}
		}
	}
	if err := new(Objects).Reset(2, 1<<31); err == nil {
		t.Error("there is room for more elements than there are IDs")
	}
}
