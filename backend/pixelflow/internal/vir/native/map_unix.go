//go:build unix

package native

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

type mapping []byte

// mapCode fills fresh pages. The kernel synchronises the instruction cache when
// it makes them executable.
func mapCode(code []byte) (mapping, error) {
	pages, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil, err
	}
	copy(pages, code)
	if err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		mapping(pages).free()
		return nil, err
	}
	return pages, nil
}

func (m mapping) address() uintptr { return uintptr(unsafe.Pointer(&m[0])) }

func (m mapping) free() { _ = unix.Munmap(m) }
