package flt_test

import (
	"encoding/binary"
	"strings"

	"github.com/go-gl/mathgl/mgl32"
)

// fields holds the values in a record, by their offsets in the specification.
type fields map[int]any

func record(op, size int, values fields) string {
	b := make([]byte, size)
	binary.BigEndian.PutUint32(b, uint32(op)<<16|uint32(size))
	for at, v := range values {
		switch plain := v.(type) {
		case string:
			v = []byte(plain)
		case int:
			v = int32(plain)
		}
		if _, err := binary.Encode(b[at:], binary.BigEndian, v); err != nil {
			panic(err)
		}
	}
	return string(b)
}

func level(children ...string) string {
	return record(10, 4, nil) + strings.Join(children, "") + record(11, 4, nil)
}

func subfaces(faces ...string) string {
	return record(19, 4, nil) + strings.Join(faces, "") + record(20, 4, nil)
}

// file returns a database in metres. Its vertices 0 to 3 are the corners of the
// unit square, in the order of a strip, and the last is blue.
func file(palettes string, nodes ...string) string {
	s := record(1, 64, fields{4: "db", 12: 1640}) + palettes + record(67, 8, fields{4: 8 + 4*64})
	for i := range 4 {
		x, y := i%2, i/2
		s += record(70, 64, fields{
			6: uint16(0x2000 >> (i / 3)), 8: [3]float64{float64(x), float64(y)}, 32: [3]float32{0, 0, 1},
			44: [2]float32{float32(x), float32(y)}, 52: []byte{0, 255, 0, 0},
		})
	}
	return s + level(nodes...)
}

func list(vertices ...int) string {
	f := fields{}
	for i, v := range vertices {
		f[4+4*i] = 8 + 64*v
	}
	return level(record(72, 4+4*len(vertices), f))
}

// face returns a face record that has no texture, material or colour but those given.
func face(values fields) string {
	all := fields{28: int16(-1), 30: int16(-1), 68: -1}
	for at, v := range values {
		all[at] = v
	}
	return record(5, 80, all)
}

var triangle = face(nil) + list(0, 1, 2)

func group(name string) string { return record(2, 44, fields{4: name}) }

func shift(x float32) string { return record(49, 68, fields{4: mgl32.Translate3D(x, 0, 0)}) }

func lod(name string, near, far, x float64) string {
	return record(73, 80, fields{4: name, 16: far, 24: near, 40: x}) + level(triangle)
}

func define(number int16, nodes ...string) string {
	return record(62, 8, fields{6: number}) + level(nodes...)
}

func instance(number int16) string { return record(61, 8, fields{6: number}) }

func external(name string, keeps uint32) string { return record(63, 216, fields{4: name, 208: keeps}) }

func colors(red, green, blue byte) string {
	return record(32, 140, fields{136: []byte{0, blue, green, red}})
}
