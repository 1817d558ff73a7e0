// Package panorama reads equirectangular pictures for [pr.Environment]: Radiance
// HDR files, and any image that a model may use as a texture, taken as sRGB.
package panorama

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"io"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/mdouchement/hdr"
	"github.com/mdouchement/hdr/codec/rgbe"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/loaders/internal/images"
	"github.com/reprise3d/reprise/pr"
)

// Decode reads a panorama from the bytes of a file. The name is for messages.
func Decode(data []byte, name string) (*pr.Panorama, error) {
	var img image.Image
	var err error
	switch {
	case bytes.HasPrefix(data, []byte("#?")):
		img, err = decodeRadiance(data)
		if err != nil {
			return nil, fmt.Errorf("%s: bad Radiance HDR file: %w", name, err)
		}
	case bytes.HasPrefix(data, []byte("v/1\x01")):
		return nil, fmt.Errorf("%s: OpenEXR is not supported; save it as Radiance HDR", name)
	default:
		img, err = images.Decode(data, name)
		if err != nil && !images.IsDamage(err) {
			return nil, err
		}
	}
	p, err := pr.NewPanorama(img.Bounds().Dx(), img.Bounds().Dy(), linear(img))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return p, nil
}

func decodeRadiance(data []byte) (img image.Image, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("a run of pixels overflows its row")
		}
	}()
	c, err := rgbe.DecodeConfig(strictReader{bytes.NewReader(data)})
	if err != nil {
		return nil, err
	}
	// At best, a run packs 127 pixels into 8 bytes.
	if min(c.Width, c.Height) < 1 || max(c.Width, c.Height) > pr.MaxImageSize || c.Width*c.Height > 16*len(data) {
		return nil, fmt.Errorf("a size of %dx%d is out of range, or more than its %d bytes can hold", c.Width, c.Height, len(data))
	}
	return rgbe.Decode(strictReader{bytes.NewReader(data)})
}

// A strictReader ends with an error other than io.EOF, which the decoder ignores.
type strictReader struct{ io.Reader }

func (r strictReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func linear(img image.Image) []mgl32.Vec3 {
	var table [256]float32
	for i := range table {
		table[i] = float32(srgb.Decode(float64(i) / 255))
	}
	box := img.Bounds()
	pix := make([]mgl32.Vec3, 0, box.Dx()*box.Dy())
	bright, isHDR := img.(hdr.Image)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			if isHDR {
				r, g, b, _ := bright.HDRAt(x, y).HDRRGBA()
				pix = append(pix, mgl32.Vec3{float32(r), float32(g), float32(b)})
			} else {
				r, g, b, _ := img.At(x, y).RGBA()
				pix = append(pix, mgl32.Vec3{table[r>>8], table[g>>8], table[b>>8]})
			}
		}
	}
	return pix
}
