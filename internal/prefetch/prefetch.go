// Package prefetch asks the processor to start fetching memory that will soon be read.
//
// A load that misses every cache takes as long as a thousand instructions. Asking for many
// lines first, and reading them afterwards, waits for them all at once. A prefetch changes
// nothing but time, and any address is safe. Where there is no such instruction it does nothing.
//
// Small things are fetched into the first cache. Slices and lists go only as far as the second,
// which can wait for about twice as many lines at once.
package prefetch

import "unsafe"

// Value fetches all of *p.
func Value[T any](p *T) { near(uintptr(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// Around fetches from some bytes before p to some bytes after it.
func Around[T any](p *T, before, after uintptr) {
	near(uintptr(unsafe.Pointer(p))-before, before+after)
}

// Slice fetches the elements of s.
func Slice[T any](s []T) {
	p := unsafe.SliceData(s)
	far(uintptr(unsafe.Pointer(p)), uintptr(len(s))*unsafe.Sizeof(*p))
}

// Rows fetches some rows of the given length from the start of s, which are stride elements apart.
func Rows[T any](s []T, length, stride, rows int) {
	first, size := uintptr(unsafe.Pointer(unsafe.SliceData(s))), unsafe.Sizeof(s[0])
	for y := range uintptr(rows) {
		far(first+y*uintptr(stride)*size, uintptr(length)*size)
	}
}
