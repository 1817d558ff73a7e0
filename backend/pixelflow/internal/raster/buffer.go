package raster

import (
	"image"
	"math"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A region is Size pixels square. Its pixels are numbered row by row.
const (
	SizeBits = 6
	Size     = 1 << SizeBits
	Area     = Size * Size
)

// MaxSamples is the most samples that a pixel can have.
const MaxSamples = 8

const (
	// Vertices are snapped to a grid of subpixels × subpixels in each pixel.
	subpixelBits = 8
	subpixels    = 1 << subpixelBits
	// Samples lie on a coarser grid, of sixteenths.
	sampleGridBits = 4
	sampleGrid     = 1 << sampleGridBits
)

// Pattern returns where n samples lie in a pixel, in sixteenths from its top
// left corner, or nil if there is no pattern of n.
func Pattern(n int) []image.Point {
	switch n {
	case 1:
		return []image.Point{{8, 8}}
	case 4:
		return []image.Point{{6, 14}, {14, 10}, {2, 6}, {10, 2}}
	case 8:
		return []image.Point{{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}}
	}
	return nil
}

// sampleSpan returns the least and greatest coordinate in a pattern, in subpixels.
func sampleSpan(pattern []image.Point) (first, last int32) {
	first = sampleGrid
	for _, p := range pattern {
		first = min(first, int32(p.X), int32(p.Y))
		last = max(last, int32(p.X), int32(p.Y))
	}
	return first * (subpixels / sampleGrid), last * (subpixels / sampleGrid)
}

// A Plane holds one sample of every pixel in a region. An ID of 0 is empty.
type Plane struct {
	Z  [Area]float32
	_  [vir.MaxLanes]uint32 // keeps the arrays in different cache sets
	ID [Area]uint32
	_  [vir.MaxLanes]uint32
}

// How kernels address a Buffer. An offset is that of a sample's Z, in bytes.
const (
	wordShift  = 2 // turns a count of 32-bit words into bytes
	rowShift   = SizeBits + wordShift
	rowBytes   = 1 << rowShift
	idOffset   = int(unsafe.Offsetof(Plane{}.ID))
	planeBytes = int(unsafe.Sizeof(Plane{}))
)

// Key returns a number that is greater for whichever of two surfaces is seen.
// Positive floats order as their bits do, so it settles both depth and ties.
func Key(z float32, id uint32) int64 { return int64(math.Float32bits(z))<<32 | int64(id) }

// Key returns the key of what a pixel of p holds.
func (p *Plane) Key(pixel int) int64 { return Key(p.Z[pixel], p.ID[pixel]) }

// Offer writes a surface to a pixel of p, if it is in front of what is there. A
// depth of 0 never is.
func (p *Plane) Offer(pixel int, z float32, id uint32) {
	if z > 0 && Key(z, id) > p.Key(pixel) {
		p.Z[pixel] = z
		p.ID[pixel] = id
	}
}

// A Buffer is a Plane for each sample.
type Buffer []Plane

// A Rect is the pixels of a region from (X0, Y0) to (X1, Y1) inclusive.
type Rect struct{ X0, Y0, X1, Y1 uint8 }

// Area returns the number of pixels in r.
func (r Rect) Area() int { return int(r.X1-r.X0+1) * int(r.Y1-r.Y0+1) }

// An Entry names a pixel of a region, one of its samples, and a slot in some
// list of surfaces.
type Entry uint32

// The layout of an Entry. The pixel is in its lowest bits.
const (
	SampleShift = 2 * SizeBits
	SlotShift   = SampleShift + 3
)

// Pixel returns e's pixel.
func (e Entry) Pixel() int { return int(e % Area) }

// Slot returns e's slot.
func (e Entry) Slot() int { return int(e >> SlotShift) }
