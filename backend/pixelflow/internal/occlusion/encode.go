package occlusion

import (
	"errors"
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl64"
)

// A Plain is a [Volume] as plain data, for another process. The zero Plain stands for none.
type Plain struct {
	Origin  mgl64.Vec3
	Spacing float64
	Size    [3]int
	Words   []uint32
}

const recordWords = len(record{})

// Plain returns v, which may be nil, as plain data that shares its memory.
func (v *Volume) Plain() Plain {
	if v == nil {
		return Plain{}
	}
	words := unsafe.Slice(&v.records[0][0], recordWords*len(v.records))
	return Plain{Origin: v.origin, Spacing: v.spacing, Size: v.size, Words: words}
}

// Volume undoes [Volume.Plain]. Kernels read a volume with no checks, so it makes sure of the sizes.
func (p Plain) Volume() (*Volume, error) {
	if len(p.Words) == 0 {
		return nil, nil
	}
	// A kernel keeps a thousandth of a cell inside the grid, which a float32 can tell only
	// so far out. It counts bytes in an int32.
	const longestSide, mostWords = 1 << 14, math.MaxInt32 / 4
	valid := p.Spacing > 0 && !math.IsInf(p.Spacing, 0) && p.Origin.Len()*0 == 0
	words := recordWords
	for _, side := range p.Size {
		valid = valid && side >= 2 && side <= longestSide
		words *= side
	}
	if !valid || words != len(p.Words) || words > mostWords {
		return nil, errors.New("a volume of probes is damaged")
	}
	records := unsafe.Slice((*record)(p.Words), words/recordWords)
	return &Volume{origin: p.Origin, spacing: p.Spacing, size: p.Size, records: records}, nil
}
