package prefetch

import "unsafe"

const (
	lineBytes = 64
	// listLength is a power of two, so that an index needs no check.
	listLength = 1024
)

// A List collects scattered addresses, to fetch them all with one call. That costs far less than a
// call for each. If more than 1,024 are added, some are not fetched. The zero List is empty.
type List struct {
	addresses [listLength]uintptr
	n         uint
}

func (l *List) add(address uintptr) {
	l.addresses[l.n%listLength] = address
	l.n++
}

// AddBytes adds the n bytes from p on.
func (l *List) AddBytes(p unsafe.Pointer, n uintptr) {
	for offset := uintptr(0); offset < n; offset += lineBytes {
		l.add(uintptr(p) + offset)
	}
	l.add(uintptr(p) + n - 1)
}

// Add adds the line in which an element of s starts. The index need not be in range.
func Add[T any](l *List, s []T, i uint32) {
	l.add(uintptr(unsafe.Pointer(unsafe.SliceData(s))) + unsafe.Sizeof(s[0])*uintptr(i))
}

// AddThree is like [Add] for three elements.
func AddThree[T any](l *List, s []T, indices *[3]uint32) {
	first := uintptr(unsafe.Pointer(unsafe.SliceData(s)))
	size, n := unsafe.Sizeof(s[0]), l.n
	l.addresses[n%listLength] = first + size*uintptr(indices[0])
	l.addresses[(n+1)%listLength] = first + size*uintptr(indices[1])
	l.addresses[(n+2)%listLength] = first + size*uintptr(indices[2])
	l.n = n + 3
}

// Fetch starts to fetch all that has been added, and empties l.
func (l *List) Fetch() {
	if l.n > 0 {
		each(&l.addresses[0], uintptr(min(l.n, listLength)))
	}
	l.n = 0
}

// Pointers fetches the line in which each of some values starts.
func Pointers[T any](values []*T) {
	if len(values) > 0 {
		each((*uintptr)(unsafe.Pointer(&values[0])), uintptr(len(values)))
	}
}
