package geotiff

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/loaders/internal/store"
)

// The field types that are not unsigned integers, and the size of each type.
const (
	typeFloat  = 11
	typeDouble = 12
)

var typeSizes = map[uint16]uint64{
	1: 1, 2: 1, 6: 1, 7: 1, // BYTE, ASCII, SBYTE and UNDEFINED
	3: 2, 8: 2, // SHORT and SSHORT
	4: 4, 9: 4, 13: 4, // LONG, SLONG and IFD
	5: 8, 10: 8, // RATIONAL and SRATIONAL
	16: 8, 17: 8, 18: 8, // BigTIFF's LONG8, SLONG8 and IFD8
	typeFloat: 4, typeDouble: 8,
}

// A file is a TIFF or BigTIFF.
type file struct {
	*store.Reader
	order    binary.ByteOrder
	wordSize uint64 // of an offset: 4, or 8 in a BigTIFF
}

// uint returns the unsigned integer that is all of b.
func (f *file) uint(b []byte) uint64 {
	switch len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(f.order.Uint16(b))
	case 4:
		return uint64(f.order.Uint32(b))
	}
	return f.order.Uint64(b)
}

// readDirectories returns the image file directories of a file, up to maxDirectories.
func readDirectories(ctx context.Context, r *store.Reader) ([]*directory, error) {
	head := r.Head()
	if !Sniff(head) || len(head) < 16 {
		return nil, errors.New("it is not a TIFF")
	}
	f := &file{Reader: r, order: binary.LittleEndian, wordSize: 4}
	if head[0] == 'M' {
		f.order = binary.BigEndian
	}
	if f.order.Uint16(head[2:]) == '+' {
		f.wordSize = 8
	}
	var all []*directory
	seen := map[uint64]bool{}
	for at := f.uint(head[f.wordSize:][:f.wordSize]); at != 0 && !seen[at] && len(all) < maxDirectories; {
		seen[at] = true
		d, next, err := f.readDirectory(ctx, at)
		if err != nil {
			return nil, fmt.Errorf("the directory at byte %d: %w", at, err)
		}
		all = append(all, d)
		at = next
	}
	if len(all) == 0 {
		return nil, errors.New("it has no image")
	}
	return all, nil
}

func (f *file) readDirectory(ctx context.Context, at uint64) (d *directory, next uint64, err error) {
	countSize := uint64(2)
	entrySize := 4 + 2*f.wordSize
	if f.wordSize == 8 {
		countSize = 8
	}
	data, err := f.Bytes(ctx, at, countSize)
	if err != nil {
		return nil, 0, err
	}
	count := f.uint(data)
	if count > maxFields {
		return nil, 0, fmt.Errorf("it has %d fields; the limit is %d", count, maxFields)
	}
	data, err = f.Bytes(ctx, at+countSize, count*entrySize+f.wordSize)
	if err != nil {
		return nil, 0, err
	}
	d = &directory{file: f, fields: map[uint16]*field{}}
	for ; count > 0; count-- {
		entry := &field{file: f, kind: f.order.Uint16(data[2:]), count: f.uint(data[4:][:f.wordSize]), value: data[4+f.wordSize:][:f.wordSize]}
		entry.size = typeSizes[entry.kind]
		if entry.size > 0 && entry.count > 0 {
			d.fields[f.order.Uint16(data)] = entry
		}
		data = data[entrySize:]
	}
	return d, f.uint(data), nil
}

// A field is the values of one tag.
type field struct {
	file        *file
	kind        uint16
	size, count uint64
	value       []byte // the values if they fit, and otherwise their offset

	pages sync.Map // from the number of a page to its bytes
}

// bytes returns n values from the first that is wanted.
func (f *field) bytes(ctx context.Context, first, n uint64) ([]byte, error) {
	if f.count <= f.file.wordSize/f.size {
		return f.value[first*f.size:][:n*f.size], nil
	}
	return f.file.Bytes(ctx, f.file.uint(f.value)+first*f.size, n*f.size)
}

// at returns integer i of a field that may be very long, such as the offsets of the
// blocks. It reads and keeps a page of them at a time.
func (f *field) at(ctx context.Context, i uint64) (uint64, error) {
	const pageLength = 2048
	first := i / pageLength * pageLength
	page, ok := f.pages.Load(first)
	if !ok {
		data, err := f.bytes(ctx, first, min(pageLength, f.count-first))
		if err != nil {
			return 0, err
		}
		page, _ = f.pages.LoadOrStore(first, data)
	}
	return f.file.uint(page.([]byte)[(i-first)*f.size:][:f.size]), nil
}

// A directory describes one image. Its methods return nothing for a tag that it lacks or
// that cannot be read, and keep the first error in err.
type directory struct {
	file   *file
	fields map[uint16]*field
	err    error
}

func (d *directory) bytes(ctx context.Context, tag uint16) []byte {
	f := d.fields[tag]
	if f == nil || d.err != nil {
		return nil
	}
	if f.count > maxValues {
		d.err = fmt.Errorf("tag %d has %d values; the limit is %d", tag, f.count, maxValues)
		return nil
	}
	data, err := f.bytes(ctx, 0, f.count)
	if err != nil {
		d.err = fmt.Errorf("tag %d: %w", tag, err)
		return nil
	}
	return data
}

func (d *directory) text(ctx context.Context, tag uint16) string {
	return strings.TrimRight(string(d.bytes(ctx, tag)), "\x00")
}

// numbers returns the values of a tag that holds unsigned integers or floats.
func (d *directory) numbers(ctx context.Context, tag uint16) (values []float64) {
	f := d.fields[tag]
	for data := d.bytes(ctx, tag); len(data) > 0; data = data[f.size:] {
		switch bits := d.file.uint(data[:f.size]); f.kind {
		case typeFloat:
			values = append(values, float64(math.Float32frombits(uint32(bits))))
		case typeDouble:
			values = append(values, math.Float64frombits(bits))
		default:
			values = append(values, float64(bits))
		}
	}
	return values
}

// int returns the first value of a tag, up to 2³¹ - 1, or otherwise.
func (d *directory) int(ctx context.Context, tag uint16, otherwise int) int {
	values := d.numbers(ctx, tag)
	if len(values) == 0 || !(values[0] >= 0) {
		return otherwise
	}
	return int(min(values[0], math.MaxInt32))
}
