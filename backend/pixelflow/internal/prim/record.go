package prim

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
)

// A Kind is all that decides a primitive's code. With no Function it is the triangle.
type Kind struct {
	Function *lang.Function
	Points   int
	Layout   Layout
	Modes    texture.Modes
}

const (
	// MaxWords is the longest that a record may be.
	MaxWords = 4096
	// triangleWords is the length of a triangle's arguments, which are three positions.
	triangleWords = 3 * 3
)

// Words returns the length of a record.
func (k *Kind) Words() int { return k.dataOffset() + k.Points*k.Layout.words() }

// dataOffset returns where in a record the interpolation_data starts.
func (k *Kind) dataOffset() int {
	if k.Function == nil {
		return triangleWords
	}
	return k.paramOffset(nil)
}

// paramOffset returns where in a record a parameter starts or, for nil, where they all end.
func (k *Kind) paramOffset(param *lang.Param) int {
	offset := 0
	for _, p := range k.Function.Settable {
		if p == param {
			break
		}
		offset += k.paramWords(p)
	}
	return offset
}

func (k *Kind) paramWords(p *lang.Param) int {
	if p.PerPoint {
		return p.Size * k.Points
	}
	return p.Size
}

// A List is records of one kind.
type List struct {
	Kind
	Textures *texture.Bound
	// Records has room after it for a vector load to overrun.
	Records []float32
	// Stride is the length of a record.
	Stride int
}

// Len returns the number of records.
func (l *List) Len() int { return len(l.Records) / l.Stride }

func (l *List) record(i int) []float32 { return l.Records[i*l.Stride:][:l.Stride] }

// A triangleRecord is one call of the built-in triangle.
type triangleRecord []float32

func (r triangleRecord) position(corner int) []float32 { return r[3*corner:][:3] }

// data returns a corner's interpolation_data.
func (r triangleRecord) data(corner int) []float32 {
	n := (len(r) - triangleWords) / 3
	return r[triangleWords+corner*n:][:n]
}
