package gltf

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
)

// A componentType is OpenGL's number for a type of number.
type componentType int

const (
	int8s componentType = 5120 + iota
	uint8s
	int16s
	uint16s
	int32s
	uint32s
	float32s
)

// size returns the bytes in one number, or 0 if t is unknown.
func (t componentType) size() int {
	if t < int8s || t > float32s {
		return 0
	}
	return [...]int{1, 1, 2, 2, 4, 4, 4}[t-int8s]
}

// read returns the number at the start of b.
func (t componentType) read(b []byte) float64 {
	switch le := binary.LittleEndian; t {
	case int8s:
		return float64(int8(b[0]))
	case uint8s:
		return float64(b[0])
	case int16s:
		return float64(int16(le.Uint16(b)))
	case uint16s:
		return float64(le.Uint16(b))
	case int32s:
		return float64(int32(le.Uint32(b)))
	case uint32s:
		return float64(le.Uint32(b))
	default:
		return float64(math.Float32frombits(le.Uint32(b)))
	}
}

var widths = map[string]int{"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}

// A table is count rows of width numbers, whose bytes are known to be present.
type table struct {
	data                 []byte
	kind                 componentType
	normalized           bool
	count, width, stride int
}

// table checks that t's rows lie in a buffer view from an offset, and finds them.
func (d *decoder) table(t table, view, offset int) (table, error) {
	data, err := d.view(view)
	if err != nil {
		return t, err
	}
	row := t.width * t.kind.size()
	t.stride = d.BufferViews[view].ByteStride
	if t.stride == 0 {
		t.stride = row
	}
	switch {
	case row == 0:
		return t, fmt.Errorf("unknown component type %d", t.kind)
	case t.stride < row:
		return t, fmt.Errorf("its elements have %d bytes, but buffer view %d has a stride of %d", row, view, t.stride)
	case offset < 0 || offset > len(data) || t.count < 0 ||
		t.count > 0 && (len(data)-offset < row || t.count-1 > (len(data)-offset-row)/t.stride):
		return t, fmt.Errorf("%d elements from byte %d do not fit in the %d bytes of buffer view %d", t.count, offset, len(data), view)
	}
	t.data = data[offset:]
	return t, nil
}

// numbers returns t's numbers in turn. If they are stored as such already, the
// result is the file's own memory.
func numbers[T float32 | uint32](t table) []T {
	native := uint32s
	if T(1)/2 != 0 {
		native = float32s
	}
	n := t.count * t.width
	size := t.kind.size()
	if start := unsafe.Pointer(unsafe.SliceData(t.data)); n > 0 && t.kind == native && t.stride == 4*t.width &&
		uintptr(start)%4 == 0 && binary.NativeEndian.Uint16([]byte{1, 0}) == 1 {
		return unsafe.Slice((*T)(start), n)
	}
	scale := 1.0
	least := math.Inf(-1)
	if t.normalized && t.kind <= uint16s {
		scale = 1 / [...]float64{127, 255, 32767, 65535}[t.kind-int8s]
		least = -1
	}
	out := make([]T, 0, n)
	for i := range t.count {
		for k := range t.width {
			out = append(out, T(max(t.kind.read(t.data[i*t.stride+k*size:])*scale, least)))
		}
	}
	return out
}

// readAccessor returns an accessor's numbers, which must not be changed.
func readAccessor[T float32 | uint32](d *decoder, a *accessor) ([]T, error) {
	t := table{kind: a.ComponentType, normalized: a.Normalized, count: a.Count, width: widths[a.Type]}
	if t.width == 0 {
		return nil, fmt.Errorf("its type %q is not one that is used here", a.Type)
	}
	var err error
	if a.BufferView != nil {
		t, err = d.table(t, *a.BufferView, a.ByteOffset)
	}
	if err == nil {
		err = d.spend(t.count, 4*t.width)
	}
	switch {
	case err != nil:
		return nil, err
	case a.BufferView == nil:
		return applySparse(d, a, make([]T, t.count*t.width))
	case a.Sparse != nil:
		return applySparse(d, a, slices.Clone(numbers[T](t)))
	}
	return numbers[T](t), nil
}

func applySparse[T float32 | uint32](d *decoder, a *accessor, out []T) ([]T, error) {
	s := a.Sparse
	width := widths[a.Type]
	if s == nil {
		return out, nil
	}
	places, err := d.table(table{kind: s.Indices.ComponentType, count: s.Count, width: 1}, s.Indices.BufferView, s.Indices.ByteOffset)
	if err != nil {
		return nil, fmt.Errorf("sparse indices: %w", err)
	}
	rows, err := d.table(table{kind: a.ComponentType, normalized: a.Normalized, count: s.Count, width: width}, s.Values.BufferView, s.Values.ByteOffset)
	if err != nil {
		return nil, fmt.Errorf("sparse values: %w", err)
	}
	values := numbers[T](rows)
	for i, at := range numbers[uint32](places) {
		if int(at) >= a.Count {
			return nil, fmt.Errorf("a sparse index is %d, but there are only %d elements", at, a.Count)
		}
		copy(out[int(at)*width:][:width], values[i*width:])
	}
	return out, nil
}

// floats returns accessor i's numbers, and how many are in each element.
func (d *decoder) floats(i int) (values []float32, width int, err error) {
	a, err := item(d.Accessors, i, "accessor")
	if err != nil {
		return nil, 0, err
	}
	values, err = once(d.arrays, "accessor", i, func() ([]float32, error) { return readAccessor[float32](d, a) })
	return values, widths[a.Type], err
}

// floatsOfWidth is like floats, for a use that needs elements of one width.
func (d *decoder) floatsOfWidth(i, want int) ([]float32, error) {
	values, width, err := d.floats(i)
	if err == nil && width != want {
		return nil, fmt.Errorf("accessor %d has %d numbers in each element, where %d are needed", i, width, want)
	}
	return values, err
}

func (d *decoder) indices(i int) ([]uint32, error) {
	a, err := item(d.Accessors, i, "accessor")
	if err != nil {
		return nil, err
	}
	if a.Type != "SCALAR" || a.ComponentType == float32s {
		return nil, fmt.Errorf("accessor %d does not hold single integers, as indices must", i)
	}
	values, err := readAccessor[uint32](d, a)
	return values, within("accessor", i, err)
}

type vector interface {
	mgl32.Vec2 | mgl32.Vec3 | mgl32.Vec4
}

// vectors views numbers as vectors, and flatten does the reverse.
func vectors[V vector](values []float32) []V {
	var v V
	if len(values) < len(v) {
		return nil
	}
	return unsafe.Slice((*V)(unsafe.Pointer(&values[0])), len(values)/len(v))
}

func flatten[V vector](vs []V) []float32 {
	var v V
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(vs))), len(vs)*len(v))
}
