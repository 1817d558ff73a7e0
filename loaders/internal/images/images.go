// Package images decodes the texture files that models refer to: PNG, JPEG, GIF,
// BMP, TIFF, WebP, TGA and SGI RGB. It goes by content, since textures are often
// misnamed, and does not use or change the registry of package image.
package images

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"
)

// The largest image that Decode accepts.
const (
	MaxSide   = 32768
	MaxPixels = 16384 * 16384
)

// An UnsupportedError reports an image in a known format that has no decoder.
type UnsupportedError struct {
	Format string // such as "KTX2" or "DDS"
}

func (e *UnsupportedError) Error() string {
	return e.Format + " images are not supported; convert to PNG or JPEG"
}

var errTruncated = errors.New("the file is cut short")

// A format is one kind of image file. One without functions is known but unsupported.
type format struct {
	name   string
	magics []string // '?' matches any byte
	// density is more pixels than one byte of the format can hold, or 0 if its
	// compression has no such bound.
	density int
	size    func(data []byte) (image.Point, error)
	decode  func(data []byte) (image.Image, error)
}

var formats = []format{
	library("PNG", 8*1032, png.DecodeConfig, png.Decode, "\x89PNG"),
	library("JPEG", 4096, jpeg.DecodeConfig, jpeg.Decode, "\xff\xd8\xff"),
	library("GIF", 0, gif.DecodeConfig, gif.Decode, "GIF8?a"),
	library("BMP", 8, bmp.DecodeConfig, bmp.Decode, "BM"),
	library("TIFF", 1<<16, tiff.DecodeConfig, tiff.Decode, "II*\x00", "MM\x00*"),
	library("WebP", 0, webp.DecodeConfig, decodeWebP, "RIFF????WEBP"),
	{name: "SGI", magics: []string{"\x01\xda"}, size: sgiSize, decode: decodeSGI},
	{name: "KTX2", magics: []string{"\xabKTX 20"}},
	{name: "KTX", magics: []string{"\xabKTX 11"}},
	{name: "DDS", magics: []string{"DDS "}},
	{name: "AVIF", magics: []string{"????ftypavi"}},
	{name: "HEIF", magics: []string{"????ftyphei", "????ftypmif1"}},
	{name: "OpenEXR", magics: []string{"v/1\x01"}},
	{name: "Radiance HDR", magics: []string{"#?RADIANCE", "#?RGBE"}},
	{name: "Photoshop", magics: []string{"8BPS"}},
	{name: "BigTIFF", magics: []string{"II+\x00", "MM\x00+"}},
}

// TGA has no magic number, so it is tried last.
var tgaFormat = format{name: "TGA", density: 64, size: tgaSize, decode: decodeTGA}

func library(name string, density int, config func(io.Reader) (image.Config, error),
	decode func(io.Reader) (image.Image, error), magics ...string,
) format {
	return format{
		name: name, magics: magics, density: density,
		size: func(data []byte) (image.Point, error) {
			c, err := config(bytes.NewReader(data))
			return image.Pt(c.Width, c.Height), err
		},
		decode: func(data []byte) (image.Image, error) { return decode(bytes.NewReader(data)) },
	}
}

// Decode decodes an image file. Errors start with name, which has no other use,
// and wrap an [*UnsupportedError] for KTX2, DDS and the like.
func Decode(data []byte, name string) (image.Image, error) {
	f, err := identify(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	img, err := f.read(data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errTruncated
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read %s image: %w", name, f.name, err)
	}
	return img, nil
}

func identify(data []byte) (format, error) {
	for _, f := range formats {
		for _, magic := range f.magics {
			if !matches(data, magic) {
				continue
			}
			if f.decode == nil {
				return f, &UnsupportedError{f.name}
			}
			return f, nil
		}
	}
	switch {
	case isTGA(data):
		return tgaFormat, nil
	case len(data) == 0:
		return format{}, errors.New("the image file is empty")
	case matches(data, "version https://git-lfs"):
		return format{}, errors.New("a Git LFS pointer stands in place of the image; run git lfs pull")
	}
	var names []string
	for _, f := range formats {
		if f.decode != nil {
			names = append(names, f.name)
		}
	}
	return format{}, fmt.Errorf("not a %s or TGA image", strings.Join(names, ", "))
}

func matches(data []byte, magic string) bool {
	if len(data) < len(magic) {
		return false
	}
	for i := range len(magic) {
		if magic[i] != '?' && magic[i] != data[i] {
			return false
		}
	}
	return true
}

// read checks the declared size, then decodes.
func (f format) read(data []byte) (img image.Image, err error) {
	defer func() {
		if p := recover(); p != nil {
			img, err = nil, fmt.Errorf("the decoder failed: %v", p)
		}
	}()
	size, err := f.size(data)
	switch {
	case err != nil:
		return nil, err
	case size.X > MaxSide || size.Y > MaxSide || size.X*size.Y > MaxPixels:
		return nil, fmt.Errorf("%d×%d pixels is over the limit of %d a side and %d in all", size.X, size.Y, MaxSide, MaxPixels)
	case size.X <= 0 || size.Y <= 0:
		return nil, errors.New("it has no pixels")
	case f.density > 0 && size.X*size.Y/f.density > len(data):
		return nil, fmt.Errorf("%w: %d bytes cannot hold %d×%d pixels", errTruncated, len(data), size.X, size.Y)
	}
	if img, err = f.decode(data); err == nil && img.Bounds().Empty() {
		return nil, errors.New("it has no pixels")
	}
	return img, err
}
