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
	// Chroma runs from 16 to 240, so JPEG's factors of 1.402, 0.344, 0.714 and 1.772 each
	// grow by 255/224.
	const redFromCr, greenFromCb, greenFromCr, blueFromCb = 1.596, 0.3918, 0.813, 2.0172
	const black, white, neutral = 16, 235, 128
	out := image.NewNRGBA(planes.Rect)
	level := func(v float32) uint8 { return uint8(min(max(v+0.5, 0), 255)) }
	for y := out.Rect.Min.Y; y < out.Rect.Max.Y; y++ {
		for x := out.Rect.Min.X; x < out.Rect.Max.X; x++ {
			c := planes.YCbCrAt(x, y)
			luma := (float32(c.Y) - black) * 255 / (white - black)
			blue := float32(c.Cb) - neutral
			red := float32(c.Cr) - neutral
			rgba := color.NRGBA{
				R: level(luma + redFromCr*red),
				G: level(luma - greenFromCb*blue - greenFromCr*red),
				B: level(luma + blueFromCb*blue),
				A: 255,
			}
			if hasAlpha {
				rgba.A = withAlpha.A[withAlpha.AOffset(x, y)]
			}
			out.SetNRGBA(x, y, rgba)
		}
	}
	return out, err
}
