package geotiff

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/tiffcodec"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// noData returns the value that marks a void, or NaN.
func noData(ctx context.Context, d *directory) float64 {
	value, err := strconv.ParseFloat(strings.TrimSpace(d.text(ctx, tifftag.GDALNoData)), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// numberReader returns the function that reads a little-endian sample.
func numberReader(format, size int) (func([]byte) float64, error) {
	le := binary.LittleEndian
	switch [2]int{format, size} {
	case [2]int{tifftag.Unsigned, 1}:
		return func(b []byte) float64 { return float64(b[0]) }, nil
	case [2]int{tifftag.Unsigned, 2}:
		return func(b []byte) float64 { return float64(le.Uint16(b)) }, nil
	case [2]int{tifftag.Unsigned, 4}:
		return func(b []byte) float64 { return float64(le.Uint32(b)) }, nil
	case [2]int{tifftag.Signed, 1}:
		return func(b []byte) float64 { return float64(int8(b[0])) }, nil
	case [2]int{tifftag.Signed, 2}:
		return func(b []byte) float64 { return float64(int16(le.Uint16(b))) }, nil
	case [2]int{tifftag.Signed, 4}:
		return func(b []byte) float64 { return float64(int32(le.Uint32(b))) }, nil
	case [2]int{tifftag.Float, 4}:
		return func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) }, nil
	case [2]int{tifftag.Float, 8}:
		return func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }, nil
	}
	return nil, fmt.Errorf("samples of format %d with %d bits are not supported", format, 8*size)
}

// metadataItem matches the scale or offset of the first band in GDAL's XML.
var metadataItem = regexp.MustCompile(`<Item [^>]*sample="0"[^>]*role="(scale|offset)"[^>]*>([^<]*)<`)

// heightScale returns what turns a sample into metres: sample*scale + offset.
func heightScale(ctx context.Context, d *directory) (scale, offset float64) {
	values := map[string]float64{"scale": 1}
	for _, item := range metadataItem.FindAllStringSubmatch(d.text(ctx, tifftag.GDALMetadata), -1) {
		if value, err := strconv.ParseFloat(item[2], 64); err == nil {
			values[item[1]] = value
		}
	}
	unit := 1.0
	switch readGeoKeys(ctx, d).code(keyVerticalUnits) {
	case unitFoot:
		unit = 0.3048
	case unitSurveyFoot:
		unit = 1200.0 / 3937
	}
	return values["scale"] * unit, values["offset"] * unit
}

func heightConverter(ctx context.Context, main *directory, im *image) (converter, error) {
	if im.photometric != tifftag.BlackIsZero && im.photometric != tifftag.WhiteIsZero {
		return nil, errors.New("it is a picture, not heights; drape it over terrain with -imagery (Options.Imagery)")
	}
	format := im.int(ctx, tifftag.SampleFormat, tifftag.Unsigned)
	number, err := numberReader(format, im.sampleSize)
	void := noData(ctx, main)
	if format == tifftag.Float && im.sampleSize == 4 {
		void = float64(float32(void)) // the text may have more digits than a sample
	}
	scale, offset := heightScale(ctx, main)
	return func(to []raster.Sample, pixels []byte) {
		for i := range to {
			to[i] = raster.NoHeight
			if value := number(pixels[i*im.bands*im.sampleSize:]); value != void {
				to[i] = raster.Height(value*scale + offset)
			}
		}
	}, err
}

func colorConverter(ctx context.Context, main *directory, im *image) (converter, error) {
	if im.int(ctx, tifftag.SampleFormat, tifftag.Unsigned) != tifftag.Unsigned || im.sampleSize > 2 {
		return nil, errors.New("it is not a picture: its samples are not unsigned integers of 8 or 16 bits")
	}
	var palette *[256]raster.Sample
	colorBands := 3
	isRGB := im.photometric == tifftag.RGB || im.photometric == tifftag.YCbCr && im.codec.Compression == tiffcodec.JPEG
	if !isRGB || im.bands < 3 {
		colorBands = 1
		var err error
		palette, err = im.palette(ctx)
		if err != nil {
			return nil, err
		}
	}
	// An extra band is alpha if it is of kind 1 or 2. Of kind 0 it may be infrared.
	hasAlpha := im.bands > colorBands && im.int(ctx, tifftag.ExtraSamples, 0) != 0
	void := -1 // as the top bytes of the colour bands, packed
	if value := noData(ctx, main); value >= 0 && value < float64(int(1)<<(8*im.sampleSize)) {
		void = int(value) >> (8*im.sampleSize - 8)
		if palette == nil {
			void *= 0x010101
		}
	}

	if palette == nil && !hasAlpha && void < 0 && im.sampleSize == 1 && im.bands == 3 {
		return plainRGB, nil
	}
	size := im.sampleSize
	pixelSize := im.sampleSize * im.bands
	return func(to []raster.Sample, pixels []byte) {
		for i := range to {
			pixel := pixels[i*pixelSize+size-1:] // at the top byte of the first band
			value := int(pixel[0])
			if palette == nil {
				value |= int(pixel[size])<<8 | int(pixel[2*size])<<16
			}
			switch {
			case value == void || hasAlpha && pixel[colorBands*size] < 128:
			case palette != nil:
				to[i] = palette[value]
			default:
				to[i] = opaque | raster.Sample(value)
			}
		}
	}, nil
}

// plainRGB is the converter for the commonest pictures.
func plainRGB(to []raster.Sample, pixels []byte) {
	for i := range to {
		p := pixels[3*i : 3*i+3]
		to[i] = opaque | raster.Sample(p[0]) | raster.Sample(p[1])<<8 | raster.Sample(p[2])<<16
	}
}

const opaque = 0xff000000

// palette returns the colour for each value of an image with one band of colour.
func (im *image) palette(ctx context.Context) (*[256]raster.Sample, error) {
	var palette [256]raster.Sample
	table := im.numbers(ctx, tifftag.ColorMap) // all reds, all greens and all blues, of 16 bits
	for i := range palette {
		switch {
		case im.photometric == tifftag.BlackIsZero:
			palette[i] = opaque | raster.Sample(i)*0x010101
		case im.photometric == tifftag.WhiteIsZero:
			palette[i] = opaque | raster.Sample(255-i)*0x010101
		case im.photometric == tifftag.Paletted && len(table) == 3*256:
			top := func(channel int) raster.Sample { return raster.Sample(uint16(table[256*channel+i]) >> 8) }
			palette[i] = opaque | top(0) | top(1)<<8 | top(2)<<16
		default:
			return nil, fmt.Errorf("its photometric interpretation, %d, is not supported with %d bands", im.photometric, im.bands)
		}
	}
	return &palette, nil
}
