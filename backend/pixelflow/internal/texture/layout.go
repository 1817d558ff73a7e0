package texture

import (
	"math"
	"sync"

	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// A Layout is all that decides how an image is stored.
//
// Each level has a border one texel wide, so that the four texels around any point
// are neighbours. It is tiled in strips: a strip is a few rows, stored a column after
// a column, and repeats the last row of the strip above. With three rows to a strip:
//
//	rows 0 to 3    a e i m ...    stored as a b c d e f g h i ...
//	               b f j n
//	               c g k o
//	               d h l p
//	rows 3 to 6    d h l p ...
//
// Any square of four texels, such as b c f g, then lies within 32 bytes, so one
// load fetches it. A cache line holds a block of texels and not a row of them, so it
// matters little which way a texture is turned.
//
// Alpha is a plane of its own with a byte to a texel, in the same order. An opaque
// image has none, and an alpha test reads nothing else.
type Layout struct {
	// Color says that the image is sRGB, and so must be filtered as linear light. A
	// texel is then a word that holds the square roots of that light, which take one
	// multiplication to undo. Other images keep their three bytes.
	Color bool
	// RepeatU and RepeatV make each level's border a copy of the opposite edge,
	// rather than of the edge beside it.
	RepeatU, RepeatV bool
	// NoMipmaps keeps only the finest level.
	NoMipmaps bool
}

// LayoutFor returns the layout that s needs.
func LayoutFor(s pr.Sampler, color bool) Layout {
	return Layout{Color: color, RepeatU: s.WrapU == pr.Repeat, RepeatV: s.WrapV == pr.Repeat, NoMipmaps: s.NoMipmaps}
}

// A column of a strip is as tall as lets the next column's two texels be within the
// same 32 bytes.
const (
	colorBytes, colorColumnBits = 4, 2
	dataBytes, dataColumnBits   = 3, 3

	// loadBytes is how far a load may read from a texel.
	loadBytes = 32
)

func (l Layout) texelBytes() int {
	if l.Color {
		return colorBytes
	}
	return dataBytes
}

// columnBits is the base-2 logarithm of the texels in a column of a strip.
func (l Layout) columnBits() int {
	if l.Color {
		return colorColumnBits
	}
	return dataColumnBits
}

// stripRows is the number of rows from the top of one strip to that of the next.
func (l Layout) stripRows() int { return 1<<l.columnBits() - 1 }

// A rootField is where in a word of colour one channel's square root lies.
type rootField struct{ shift, bits int }

// The square root of linear light is close to sRGB: one step of sRGB is 0.85/255 of
// it or more. So ten bits hold a texel to within a sixth of a step.
var rootFields = [3]rootField{{0, 11}, {11, 11}, {22, 10}}

func (f rootField) largest() uint32 { return 1<<f.bits - 1 }

// encode returns a word in which this channel has some linear light, from 0 to 1.
func (f rootField) encode(light float64) uint32 {
	return uint32(math.Round(math.Sqrt(light)*float64(f.largest()))) << f.shift
}

// codeTables convert between the forms that a texel takes.
type codeTables struct {
	// colorToWide and dataToWide give each channel of a [wide] from an image's byte.
	colorToWide, dataToWide [4][256]wide
	// byteToRoot gives each channel of a word of colour from an image's byte.
	byteToRoot [3][256]uint32
	// wideToRoot gives the roots of a channel of a wide, for 11 bits and for 10.
	wideToRoot [2][1 << wideBits]uint16
}

var tables = sync.OnceValue(func() *codeTables {
	t := new(codeTables)
	for b := range 256 {
		light := srgb.Decode(float64(b) / 255)
		for k := range 4 {
			t.dataToWide[k][b] = wide(b) << (wideBits - 8) << (16 * k)
		}
		for k, field := range rootFields {
			t.colorToWide[k][b] = wide(math.Round(light*wideOne)) << (16 * k)
			t.byteToRoot[k][b] = field.encode(light)
		}
		t.colorToWide[3][b] = t.dataToWide[3][b]
	}
	for v := range wideOne + 1 {
		t.wideToRoot[0][v] = uint16(rootField{bits: 11}.encode(float64(v) / wideOne))
		t.wideToRoot[1][v] = uint16(rootField{bits: 10}.encode(float64(v) / wideOne))
	}
	return t
})
