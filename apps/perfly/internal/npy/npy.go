// Package npy writes arrays in version 1.0 of NumPy's file format.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/go-gl/mathgl/mgl32"
)

// Write writes an image of values, given row by row. Vectors add a third axis.
func Write[T float32 | uint32 | mgl32.Vec2 | mgl32.Vec3](w io.Writer, values []T, width, height int) error {
	kind := "<f4"
	shape := fmt.Sprintf("%d, %d", height, width)
	switch any(values).(type) {
	case []uint32:
		kind = "<u4"
	case []mgl32.Vec2:
		shape += ", 2"
	case []mgl32.Vec3:
		shape += ", 3"
	}
	// The data starts at a multiple of 64 bytes, after a header that ends in a newline.
	const magic = "\x93NUMPY\x01\x00"
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, shape)
	header += strings.Repeat(" ", 63-(len(magic)+2+len(header))%64) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header)))
	_, err := w.Write(append(start, header...))
	for y := 0; y < height && err == nil; y++ {
		err = binary.Write(w, binary.LittleEndian, values[y*width:][:width])
	}
	return err
}
