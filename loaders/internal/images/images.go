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
	"io"
	"strings"

	"golang.org/x/image/webp"

	"github.com/reprise3d/reprise/loaders/internal/lenientjpeg"
	"github.com/reprise3d/reprise/loaders/internal/webpfile"
)

// The largest image that Decode accepts.
const (
	MaxSide   = 1 << 20
	MaxPixels = 32768 * 16384
)

// A DamageError says what was wrong with an image that could be shown nonetheless, as
// browsers would show it.
type DamageError struct {
	Cause string
}

func (e *DamageError) Error() string {
	return "the image is damaged, and is shown as far as it can be read: " + e.Cause
}

// IsDamage reports whether err only says that an image is damaged.
func IsDamage(err error) bool { return errors.As(err, new(*DamageError)) }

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
	// intact, if set, is a quick test that finds most damage, and may give false alarms.
	intact func(data []byte) bool
}

var formats = []format{
	{name: "PNG", magics: []string{"\x89PNG"}, density: 8 * 1032, size: pngSize, decode: decodePNG, intact: pngLooksIntact},
	{name: "JPEG", magics: []string{"\xff\xd8\xff"}, density: 4096, size: lenientjpeg.Size, decode: decodeJPEG, intact: jpegLooksIntact},
	library("GIF", 0, gif.DecodeConfig, gif.Decode, "GIF8?a"),
	{name: "BMP", magics: []string{"BM"}, density: 1 << 14, size: bmpSize, decode: decodeBMP},
	{name: "TIFF", magics: []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, density: 1 << 16, size: tiffSize, decode: decodeTIFF},
	library("WebP", 0, webp.DecodeConfig, webpfile.Decode, "RIFF????WEBP"),
	{name: "SGI", magics: []string{"\x01\xda"}, size: sgiSize, decode: decodeSGI},
	{name: "KTX2", magics: []string{"\xabKTX 20"}},
	{name: "KTX", magics: []string{"\xabKTX 11"}},
	{name: "DDS", magics: []string{"DDS "}},
	{name: "AVIF", magics: []string{"????ftypavi"}},
	{name: "HEIF", magics: []string{"????ftyphei", "????ftypmif1"}},
	{name: "OpenEXR", magics: []string{"v/1\x01"}},
	{name: "Radiance HDR", magics: []string{"#?RADIANCE", "#?RGBE"}},
	{name: "Photoshop", magics: []string{"8BPS"}},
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
// and wrap an [*UnsupportedError] for KTX2, DDS and the like. For a damaged image
// that can still be shown, it returns the image along with a [*DamageError].
func Decode(data []byte, name string) (image.Image, error) {
	f, err := identify(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	img, err := f.read(data)
	return img, f.describe(name, err)
}

// Size returns the size of an image, after checking only its header. Its errors are
// like those of [Decode].
func Size(data []byte, name string) (image.Point, error) {
	f, err := identify(data)
	if err != nil {
		return image.Point{}, fmt.Errorf("%s: %w", name, err)
	}
	size, err := f.checkedSize(data)
	return size, f.describe(name, err)
}

// Check returns the error that [Decode] would, as far as that can be told quickly. It
// decodes an image that is small or looks damaged, and so may miss damage deep inside a
// large one.
func Check(data []byte, name string) error {
	const smallImage = 128 * 128
	size, err := Size(data, name)
	if err != nil {
		return err
	}
	f, _ := identify(data)
	if size.X*size.Y <= smallImage || f.intact != nil && !f.intact(data) {
		_, err = Decode(data, name)
	}
	return err
}

func (f format) describe(name string, err error) error {
	switch {
	case err == nil:
		return nil
	case IsDamage(err):
		return fmt.Errorf("%s: %w", name, err)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		err = errTruncated
	}
	return fmt.Errorf("%s: cannot read %s image: %w", name, f.name, err)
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

// catch, when deferred, turns a decoder's panic into an error.
func catch(err *error) {
	if p := recover(); p != nil {
		*err = fmt.Errorf("the decoder failed: %v", p)
	}
}

// checkedSize returns the declared size, if it is within the limits and data can hold it.
func (f format) checkedSize(data []byte) (size image.Point, err error) {
	defer catch(&err)
	size, err = f.size(data)
	switch {
	case err != nil:
	case size.X > MaxSide || size.Y > MaxSide || size.X*size.Y > MaxPixels:
		err = fmt.Errorf("%d×%d pixels is over the limit of %d a side and %d in all", size.X, size.Y, MaxSide, MaxPixels)
	case size.X <= 0 || size.Y <= 0:
		err = errors.New("it has no pixels")
	case f.density > 0 && size.X*size.Y/f.density > len(data):
		err = fmt.Errorf("%w: %d bytes cannot hold %d×%d pixels", errTruncated, len(data), size.X, size.Y)
	}
	return size, err
}

// read checks the declared size, then decodes.
func (f format) read(data []byte) (img image.Image, err error) {
	defer catch(&err)
	if _, err := f.checkedSize(data); err != nil {
		return nil, err
	}
	img, err = f.decode(data)
	if err != nil && !IsDamage(err) {
		return nil, err
	}
	if img.Bounds().Empty() {
		return nil, errors.New("it has no pixels")
	}
	return img, err
}
