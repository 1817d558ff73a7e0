package texture

import (
	"encoding/binary"
	"image"
	"math/bits"
	"unsafe"

	"github.com/reprise3d/reprise/pr"
)

// maxLevels is the length of a kernel's look-up table. An image has at most 15
// levels, and the tables repeat the last, to be blended with at no weight.
const maxLevels = 16

// A Pyramid is the levels of an image, from some level down to the coarsest.
type Pyramid struct {
	levels
	// mipmap is set if this is that Mipmap's own pyramid, which stands for it in a Slot.
	mipmap *Mipmap
	// rebuilder is kept by a pyramid that is built again and again.
	rebuilder *builder
}

// levels is what kernels read of a pyramid.
type levels struct {
	width, height [maxLevels]float32
	// These count texels. Level i's texel (x, y), where the border is at 0, is number
	//
	//	start[i] + strip·pitch + x·column + (y - strip·stripRows)
	//
	// where pitch is the texels in a strip. stripStep is pitch less stripRows.
	start, stripStep [maxLevels]int32

	size             [2]float32 // of level 0, even if that is not here
	finest, coarsest float32    // of the levels that are here
	// missBelow is the level of detail under which a sample needs a level that is not
	// here but could be.
	missBelow float32
	hasAlpha  int32 // 1 if any texel is less than opaque

	texels, alphas         *byte
	texelPlane, alphaPlane []byte
}

// coarsestLevel returns the number of the level that is one texel.
func coarsestLevel(size image.Point) int { return bits.Len(uint(max(size.X, size.Y))) - 1 }

// place fills the tables for an image's levels from finest to coarsest, and returns
// the number of texels that they take. The largest image has 2^28 at level 0, and
// so under 2^31 bytes in all, which is what a kernel can address.
func (p *levels) place(info pr.ImageInfo, l Layout, finest, coarsest int) (texels int) {
	p.size = [2]float32{float32(info.Size.X), float32(info.Size.Y)}
	p.finest, p.coarsest = float32(finest), float32(coarsest)
	for level := finest; level <= coarsest; level++ {
		size := info.LevelSize(level)
		pitch := (size.X + 2) << l.columnBits()
		for _, i := range [2]int{level, level + 1} {
			p.width[i], p.height[i] = float32(size.X), float32(size.Y)
			p.start[i] = int32(texels)
			p.stripStep[i] = int32(pitch - l.stripRows())
		}
		texels += pitch * (size.Y/l.stripRows() + 1)
	}
	return texels
}

// allocate sizes the planes, reusing their memory.
func (p *levels) allocate(texels int, l Layout, opaque bool) {
	resize := func(plane []byte, n int) []byte {
		if cap(plane) < n {
			return make([]byte, n)
		}
		return plane[:n]
	}
	p.texelPlane = resize(p.texelPlane, texels*l.texelBytes()+loadBytes)
	if opaque {
		p.alphaPlane = nil
	} else {
		p.alphaPlane = resize(p.alphaPlane, texels+loadBytes)
	}
	p.texels, p.alphas = unsafe.SliceData(p.texelPlane), unsafe.SliceData(p.alphaPlane)
}

// A storedRow is a row of a level as it will be stored, with its border.
type storedRow struct {
	texels []uint32 // a word of colour, or three bytes of data
	alphas []uint8
}

// putRow stores row y of a level, and its copies in the borders.
func (p *levels) putRow(l Layout, level, y int, row storedRow) {
	width, height := int(p.width[level]), int(p.height[level])
	left, right := 1, width
	if l.RepeatU {
		left, right = right, left
	}
	row.texels[0], row.texels[width+1] = row.texels[left], row.texels[right]
	row.alphas[0], row.alphas[width+1] = row.alphas[left], row.alphas[right]

	above, below := 0, height-1 // the rows that the borders copy
	if l.RepeatV {
		above, below = below, above
	}
	p.putInStrips(l, level, y+1, row)
	if y == above {
		p.putInStrips(l, level, 0, row)
	}
	if y == below {
		p.putInStrips(l, level, height+1, row)
	}
}

// putInStrips stores a row in the one or two strips that hold it. Here y counts the border.
func (p *levels) putInStrips(l Layout, level, y int, row storedRow) {
	lastStrip := int(p.height[level]) / l.stripRows()
	for strip := max(y-1, 0) / l.stripRows(); strip <= min(y/l.stripRows(), lastStrip); strip++ {
		first := int(p.start[level]) + strip*int(p.stripStep[level]) + y
		if l.Color {
			putColors(p.texelPlane[first*colorBytes:], row.texels)
		} else {
			putData(p.texelPlane[first*dataBytes:], row.texels)
		}
		if p.alphaPlane != nil {
			putAlphas(p.alphaPlane[first:], row.alphas, 1<<l.columnBits())
		}
	}
}

func putColors(plane []byte, words []uint32) {
	for x, word := range words {
		at := x * (colorBytes << colorColumnBits)
		binary.LittleEndian.PutUint32(plane[at:at+colorBytes:at+colorBytes], word)
	}
}

func putData(plane []byte, words []uint32) {
	for x, word := range words {
		at := x * (dataBytes << dataColumnBits)
		texel := plane[at : at+dataBytes : at+dataBytes]
		binary.LittleEndian.PutUint16(texel, uint16(word))
		texel[2] = byte(word >> 16)
	}
}

func putAlphas(plane, alphas []byte, column int) {
	for x, alpha := range alphas {
		plane[x*column] = alpha
	}
}
