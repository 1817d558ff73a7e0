// Package prefetch asks the processor to start fetching memory that will soon be read.
//
// A load that misses every cache takes as long as a thousand instructions. Asking for many
// lines first, and reading them afterwards, waits for them all at once. A prefetch changes
// nothing but time, and any address is safe. Where there is no such instruction it does nothing.
package prefetch

import "unsafe"

// Value fetches all of *p.
func Value[T any](p *T) { lines(uintptr(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// Around fetches from some bytes before p to some bytes after it.
func Around[T any](p *T, before, after uintptr) {
	lines(uintptr(unsafe.Pointer(p))-before, before+after)
}

// Slice fetches the elements of s.
func Slice[T any](s []T) {
	p := unsafe.SliceData(s)
	lines(uintptr(unsafe.Pointer(p)), uintptr(len(s))*unsafe.Sizeof(*p))
}

// Three fetches the line in which each of three elements of s starts. The indices need
// not be in range.
func Three[T any](s []T, indices *[3]uint32) {
	p := unsafe.SliceData(s)
	base, size := uintptr(unsafe.Pointer(p)), unsafe.Sizeof(*p)
	three(base+size*uintptr(indices[0]), base+size*uintptr(indices[1]), base+size*uintptr(indices[2]))
}
