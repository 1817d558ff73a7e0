package images

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// tiffColorBands gives the samples that make a colour in each photometric interpretation.
var tiffColorBands = map[int]int{
	tifftag.WhiteIsZero: 1, tifftag.BlackIsZero: 1, tifftag.Paletted: 1,
	tifftag.RGB: 3, tifftag.YCbCr: 3,
	tifftag.CMYK: 4,
}

func (t *tiffFile) checkColors() error {
	bits := t.codec.Bits
	colors := tiffColorBands[t.photometric]
	across, down := t.subsampling()
	switch {
	case colors == 0 || colors > t.bands:
		return fmt.Errorf("its photometric interpretation, %d, is not supported with %d samples to a pixel", t.photometric, t.bands)
	case t.format == tifftag.Float && !slices.Contains([]int{16, 32, 64}, bits), t.format != tifftag.Float && (bits < 1 || bits > 32):
		return fmt.Errorf("samples of %d bits are not supported", bits)
	case t.photometric == tifftag.Paletted && (bits > 16 || t.fields[tifftag.ColorMap].count() < 3<<bits):
		return errors.New("its colour map is missing or too short")
	case across*down != 1 && (min(across, down) < 1 || max(across, down) > 4 || t.codec.Bands != 3 || bits != 8):
		return errors.New("its subsampling is not supported")
	}
	return nil
}

// subsampling returns how many pixels across and down share their chroma.
func (t *tiffFile) subsampling() (across, down int) {
	switch f := t.fields[tifftag.Subsampling]; {
	case t.photometric != tifftag.YCbCr:
		return 1, 1
	case f.count() < 2:
		return 2, 2
	default:
		return min(t.at(f, 0), math.MaxInt16), min(t.at(f, 1), math.MaxInt16)
	}
}

// subsampledBlock decodes a block made of units, each with the luma of several pixels and
// then their chroma, into whole pixels.
func (t *tiffFile) subsampledBlock(stored []byte, rows, across, down int) ([]byte, error) {
	width := t.codec.Width
	units := t.codec
	units.Width = ceilDiv(width, across)
	units.Bands = across*down + 2
	data, err := units.Decode(stored, ceilDiv(rows, down))
	if err != nil {
		return nil, err
	}
	pixels := make([]byte, 0, 3*width*rows)
	for y := range rows {
		for x := range width {
			unit := data[(y/down*units.Width+x/across)*units.Bands:]
			pixels = append(pixels, unit[y%down*across+x%across], unit[across*down], unit[across*down+1])
		}
	}
	return pixels, nil
}

// sampleReader returns the function that reads sample i of a row as a share of its range.
func (t *tiffFile) sampleReader() func(row []byte, i int) float64 {
	le := binary.LittleEndian
	bits := t.codec.Bits
	switch {
	case t.format == tifftag.Float && bits == 16:
		return func(row []byte, i int) float64 { return halfFloat(le.Uint16(row[2*i:])) }
	case t.format == tifftag.Float && bits == 32:
		return func(row []byte, i int) float64 { return float64(math.Float32frombits(le.Uint32(row[4*i:]))) }
	case t.format == tifftag.Float:
		return func(row []byte, i int) float64 { return math.Float64frombits(le.Uint64(row[8*i:])) }
	}
	scale := 1 / (math.Exp2(float64(bits)) - 1)
	signBit := uint32(0)
	if t.format == tifftag.Signed {
		signBit = 1 << (bits - 1) // flipping it puts zero in the middle of the range
	}
	if bits%8 != 0 {
		return func(row []byte, i int) float64 { return float64(packedSample(row, i, bits)^signBit) * scale }
	}
	return func(row []byte, i int) float64 {
		var word [4]byte
		copy(word[:bits/8], row[bits/8*i:])
		return float64(le.Uint32(word[:])^signBit) * scale
	}
}

// halfFloat returns the value of a 16-bit float, or zero if it is negative. It has 5 bits
// of exponent, biased by 15, and 10 of fraction.
func halfFloat(h uint16) float64 {
	exponent := int(h >> 10)
	fraction := float64(h&0x3ff) / 0x400
	switch {
	case h>>15 != 0:
		return 0
	case exponent == 0:
		return math.Ldexp(fraction, -14)
	}
	return math.Ldexp(1+fraction, exponent-15)
}

// painter returns the function that fills some pixels from a row of a block in each plane,
// which starts at an offset.
func (t *tiffFile) painter() func(to []uint8, blocks [][]byte, offset int) {
	const premultiplied = 1 // as a value of tifftag.ExtraSamples, where 0 means no alpha
	colors := tiffColorBands[t.photometric]
	read := t.sampleReader()
	hasAlpha := t.bands > colors && t.value(tifftag.ExtraSamples, 2) != 0
	isPremultiplied := hasAlpha && t.value(tifftag.ExtraSamples, 0) == premultiplied && t.photometric != tifftag.Paletted
	used := colors
	if hasAlpha {
		used++
	}
	if t.photometric == tifftag.RGB && t.codec.Bits == 8 && t.format == tifftag.Unsigned && t.planes == 1 && !isPremultiplied {
		return func(to []uint8, blocks [][]byte, offset int) { // nearly every texture
			for x := range len(to) / 4 {
				to[4*x+3] = 255
				copy(to[4*x:][:used], blocks[0][offset+x*t.bands:])
			}
		}
	}

	return func(to []uint8, blocks [][]byte, offset int) {
		var samples [5]float64
		for x := range len(to) / 4 {
			samples[colors] = 1
			for band := range used {
				samples[band] = read(blocks[band%t.planes][offset:], x*t.codec.Bands+band/t.planes)
			}
			alpha := samples[colors]
			for band := 0; isPremultiplied && alpha > 0 && band < colors; band++ {
				samples[band] /= alpha
			}
			to[4*x], to[4*x+1], to[4*x+2] = t.color(&samples)
			to[4*x+3] = toByte(alpha)
		}
	}
}

// color returns the sRGB colour of a pixel's samples.
func (t *tiffFile) color(s *[5]float64) (r, g, b uint8) {
	switch t.photometric {
	case tifftag.Paletted:
		// The map has all its reds, then greens, then blues, of 16 bits each.
		table := t.fields[tifftag.ColorMap]
		entries := 1 << t.codec.Bits
		i := int(math.Round(clampShare(s[0]) * float64(entries-1)))
		return uint8(t.at(table, i) >> 8), uint8(t.at(table, entries+i) >> 8), uint8(t.at(table, 2*entries+i) >> 8)
	case tifftag.CMYK:
		return color.CMYKToRGB(toByte(s[0]), toByte(s[1]), toByte(s[2]), toByte(s[3]))
	case tifftag.YCbCr:
		return color.YCbCrToRGB(toByte(s[0]), toByte(s[1]), toByte(s[2]))
	case tifftag.RGB:
		if t.format == tifftag.Float { // colours so stored are linear; a grey one is heights or a mask
			return toByte(srgb.Encode(clampShare(s[0]))), toByte(srgb.Encode(clampShare(s[1]))), toByte(srgb.Encode(clampShare(s[2])))
		}
		return toByte(s[0]), toByte(s[1]), toByte(s[2])
	case tifftag.WhiteIsZero:
		s[0] = 1 - s[0]
	}
	grey := toByte(s[0])
	return grey, grey, grey
}

// clampShare limits v to the range from 0 to 1, and takes NaN as 0.
func clampShare(v float64) float64 {
	if v > 0 {
		return min(v, 1)
	}
	return 0
}

func toByte(share float64) uint8 { return uint8(clampShare(share)*255 + 0.5) }
