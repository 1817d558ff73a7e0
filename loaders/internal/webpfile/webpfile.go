// Package webpfile decodes WebP files with the right colours.
package webpfile

import (
	"image"
	"image/color"
	"io"

	"golang.org/x/image/webp"
)

// Decode is like that of package webp, but corrects the range of lossy images. Their luma
// runs from 16 to 235, as in Rec. 601, but package image converts it as if it ran from 0
// to 255, as in JPEG.
func Decode(r io.Reader) (image.Image, error) {
	img, err := webp.Decode(r)
	planes, lossy := img.(*image.YCbCr)
	withAlpha, hasAlpha := img.(*image.NYCbCrA)
	if hasAlpha {
		planes = &withAlpha.YCbCr
	} else if !lossy {
		return img, err
	}
	out := image.NewNRGBA(planes.Rect)
	level := func(v float32) uint8 { return uint8(min(max(v+0.5, 0), 255)) }
	for y := out.Rect.Min.Y; y < out.Rect.Max.Y; y++ {
		for x := out.Rect.Min.X; x < out.Rect.Max.X; x++ {
			c := planes.YCbCrAt(x, y)
			luma := (float32(c.Y) - 16) * 255 / 219
			blue := float32(c.Cb) - 128
			red := float32(c.Cr) - 128
			rgba := color.NRGBA{level(luma + 1.596*red), level(luma - 0.3918*blue - 0.813*red), level(luma + 2.0172*blue), 255}
			if hasAlpha {
				rgba.A = withAlpha.A[withAlpha.AOffset(x, y)]
			}
			out.SetNRGBA(x, y, rgba)
		}
	}
	return out, err
}
