package pr

import (
	"fmt"
	"iter"
	"math"
	"strings"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
)

// Outputs is a set of the values that a [Frame] holds for each pixel beside its colour.
type Outputs uint8

// The outputs, each of which fills the [Frame] field of its name.
const (
	OutputDepth Outputs = 1 << iota
	OutputIDs
	OutputNormals
	OutputRadiance
	OutputClasses
	OutputSurfaces
	OutputFlow
)

// outputTable describes every output. Allocating, checking, clearing, enlarging and
// sending frames all follow from it.
var outputTable = []outputRow{
	newOutputRow(OutputDepth, "depth", float32(math.Inf(1)), func(f *Frame) *[]float32 { return &f.Depth }),
	newOutputRow(OutputIDs, "ids", 0, func(f *Frame) *[]uint32 { return &f.IDs }),
	newOutputRow(OutputNormals, "normals", mgl32.Vec3{}, func(f *Frame) *[]mgl32.Vec3 { return &f.Normals }),
	newOutputRow(OutputRadiance, "radiance", mgl32.Vec4{}, func(f *Frame) *[]mgl32.Vec4 { return &f.Radiance }),
	newOutputRow(OutputClasses, "classes", 0, func(f *Frame) *[]uint32 { return &f.Classes }),
	newOutputRow(OutputSurfaces, "surfaces", SurfaceID{}, func(f *Frame) *[]SurfaceID { return &f.Surfaces }),
	newOutputRow(OutputFlow, "flow", mgl32.Vec2{}, func(f *Frame) *[]mgl32.Vec2 { return &f.Flow }),
}

// An outputRow lets code handle one output without knowing the type of its values.
type outputRow struct {
	output Outputs
	name   string
	words  int // in each value

	// resize gives the output that many values, reusing its memory if it can.
	resize func(f *Frame, pixels int)
	// erase sets a run of values to that of an empty pixel.
	erase func(f *Frame, first, count int)
	// data returns the output's memory.
	data func(f *Frame) []uint32
	// setData replaces that memory.
	setData func(f *Frame, words []uint32)
}

// newOutputRow describes an output whose values are made of 32-bit numbers.
func newOutputRow[T any](output Outputs, name string, empty T, field func(*Frame) *[]T) outputRow {
	const wordBytes = 4
	words := int(unsafe.Sizeof(empty)) / wordBytes
	return outputRow{
		output: output,
		name:   name,
		words:  words,
		resize: func(f *Frame, pixels int) {
			values := field(f)
			if cap(*values) < pixels {
				*values = make([]T, pixels)
			}
			*values = (*values)[:pixels]
		},
		erase: func(f *Frame, first, count int) {
			values := (*field(f))[first:][:count]
			values[0] = empty
			for done := 1; done < count; done *= 2 {
				copy(values[done:], values[:done])
			}
		},
		data: func(f *Frame) []uint32 {
			values := *field(f)
			return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(values))), words*len(values))
		},
		setData: func(f *Frame, data []uint32) {
			*field(f) = nil
			if len(data) >= words {
				*field(f) = unsafe.Slice((*T)(unsafe.Pointer(&data[0])), len(data)/words)
			}
		},
	}
}

// All yields each output in the set.
func (o Outputs) All() iter.Seq[Outputs] {
	return func(yield func(Outputs) bool) {
		for i := range outputTable {
			output := outputTable[i].output
			if o&output != 0 && !yield(output) {
				return
			}
		}
	}
}

// row returns the description of one output. It panics if o is several, or none.
func (o Outputs) row() *outputRow {
	for i := range outputTable {
		if outputTable[i].output == o {
			return &outputTable[i]
		}
	}
	panic(fmt.Sprintf("pr: %d is not one output", o))
}

// Names returns the names of the outputs in the set, such as "depth" and "ids".
func (o Outputs) Names() []string {
	var names []string
	for i := range outputTable {
		if o&outputTable[i].output != 0 {
			names = append(names, outputTable[i].name)
		}
	}
	return names
}

// ParseOutputs returns the set that a list such as "depth,ids" names.
func ParseOutputs(list string) (Outputs, error) {
	var set Outputs
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		var found Outputs
		for i := range outputTable {
			if outputTable[i].name == name {
				found = outputTable[i].output
			}
		}
		if found == 0 && name != "" {
			return 0, fmt.Errorf("unknown output %q; the outputs are %s", name, strings.Join((^Outputs(0)).Names(), ", "))
		}
		set |= found
	}
	return set, nil
}
