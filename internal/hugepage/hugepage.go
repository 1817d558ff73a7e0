// Package hugepage allocates large arrays that are read at random.
//
// Each read of such an array is likely to miss the processor's table of pages as well as its
// caches, which in a virtual machine takes longer than the read itself. With pages of 2 MB, the
// whole array fits in that table. Linux often gives them only to memory that asks.
package hugepage

import "unsafe"

const pageBytes = 2 << 20

// Make is like make([]T, n). If the array is large, it asks for huge pages.
func Make[T any](n int) []T {
	s := make([]T, n)
	first := unsafe.SliceData(s)
	size := uintptr(n) * unsafe.Sizeof(*first)
	if size < 2*pageBytes {
		return s
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(first)), size)
	toBoundary := -uintptr(unsafe.Pointer(first)) % pageBytes
	advise(bytes[toBoundary:][:(size-toBoundary)/pageBytes*pageBytes])
	return s
}
