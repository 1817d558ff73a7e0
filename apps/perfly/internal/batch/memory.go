package batch

import (
	"fmt"
	"os"
	"unsafe"
)

// A span is a part of the shared file, in bytes.
type span struct {
	Offset int64 `json:"offset"`
	Size   int64 `json:"size"`
}

// A memory is the shared file and its mapping.
type memory struct {
	file *os.File
	data []byte
}

// cover makes sure that the mapping holds the spans. That may move it, so nothing may keep
// an array from one request to the next.
func (m *memory) cover(spans map[string]span) error {
	for name, s := range spans {
		if s.Offset < 0 || s.Size < 0 {
			return fmt.Errorf("array %q has a negative offset or size", name)
		}
		if !m.holds(s) {
			if err := m.remap(); err != nil {
				return fmt.Errorf("cannot map the shared memory: %w", err)
			}
		}
		if !m.holds(s) {
			return fmt.Errorf("array %q ends beyond the %d bytes of shared memory", name, len(m.data))
		}
	}
	return nil
}

func (m *memory) holds(s span) bool { return s.Size <= int64(len(m.data))-s.Offset }

func (m *memory) remap() error {
	info, err := m.file.Stat()
	if err != nil || info.Size() == 0 {
		return err
	}
	data, err := mapFile(m.file, int(info.Size()))
	if err != nil {
		return err
	}
	m.unmap()
	m.data = data
	return nil
}

func (m *memory) unmap() {
	if m.data != nil {
		unmapFile(m.data)
		m.data = nil
	}
}

// anyLength, as the length of an array, accepts whatever it has.
const anyLength = -1

// array returns one of a request's arrays, as length values of a type that has no pointers.
// If that fails, it returns nil, and notes why in the request.
func array[T any](r *request, name string, length int) []T {
	var zero T
	size := int64(unsafe.Sizeof(zero))
	s, ok := r.Arrays[name]
	switch {
	case !ok:
		r.fail(fmt.Errorf("the request has no array %q", name))
	case s.Offset%int64(unsafe.Alignof(zero)) != 0 || s.Size%size != 0:
		r.fail(fmt.Errorf("array %q does not hold whole, aligned values of %d bytes", name, size))
	case length != anyLength && s.Size/size != int64(length):
		r.fail(fmt.Errorf("array %q has %d values, not %d", name, s.Size/size, length))
	case s.Size == 0:
		return []T{}
	default:
		return unsafe.Slice((*T)(unsafe.Pointer(&r.memory[s.Offset])), s.Size/size)
	}
	return nil
}

// optionalArray is like array, but one that is missing is nil and no mistake.
func optionalArray[T any](r *request, name string, length int) []T {
	if _, ok := r.Arrays[name]; !ok {
		return nil
	}
	return array[T](r, name, length)
}
