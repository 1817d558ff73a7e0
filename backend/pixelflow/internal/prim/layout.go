package prim

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
)

// A Layout lists what interpolation_data holds, as "name:size" between spaces. It
// starts with the normal and texture coordinates. It is a string so that it can be
// part of a map's key.
type Layout string

// The names of the standard arrays, as in pr.Interpolator.
const (
	Normal = "normal"
	UV     = "texcoord"
	UV1    = "texcoord1"
	Color  = "color"
)

// With returns l with one more field.
func (l Layout) With(name string, size int) Layout {
	return Layout(fmt.Sprintf("%s %s:%d", l, strings.ReplaceAll(name, " ", "_"), size))
}

// A Field is one array's place in a Layout, in words.
type Field struct {
	Name         string
	Offset, Size int
}

// Fields returns l's fields.
func (l Layout) Fields() (fields []Field) {
	offset := 0
	for text := range strings.FieldsSeq(string(l)) {
		colon := strings.LastIndexByte(text, ':')
		size, _ := strconv.Atoi(text[colon+1:]) // With wrote it
		fields = append(fields, Field{Name: text[:colon], Offset: offset, Size: size})
		offset += size
	}
	return fields
}

// Find returns the field of a name. Its size is 0 if there is none.
func (l Layout) Find(name string) Field {
	for _, f := range l.Fields() {
		if f.Name == name {
			return f
		}
	}
	return Field{}
}

// words returns the length of one point's data.
func (l Layout) words() (n int) {
	for _, f := range l.Fields() {
		n += f.Size
	}
	return n
}

// Shape returns the shape of a primitive with that many points. Interpolators names
// the interpolator of each field that has one, as "field=name" between spaces.
func (l Layout) Shape(points int, interpolators string) lang.Shape {
	s := lang.Shape{Points: points}
	for _, f := range l.Fields() {
		interpolator := "perspective"
		for pair := range strings.FieldsSeq(interpolators) {
			if name, ok := strings.CutPrefix(pair, f.Name+"="); ok {
				interpolator = name
			}
		}
		for range f.Size {
			s.Data = append(s.Data, interpolator)
		}
	}
	return s
}
