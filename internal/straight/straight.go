// Package straight converts images to bytes of red, green, blue and straight alpha.
// It never premultiplies, so that colours under transparent texels survive to be
// filtered.
package straight

import (
	"image"
	"image/draw"
)

// Rows returns a function that fills pix with the rows of img from top up to bottom,
// counted from 0. They are laid out as in an [image.NRGBA], with no gap between rows.
func Rows(img image.Image) func(pix []uint8, top, bottom int) {
	convert := converter(img)
	bounds := img.Bounds()
	return func(pix []uint8, top, bottom int) {
		rect := image.Rect(bounds.Min.X, bounds.Min.Y+top, bounds.Max.X, bounds.Min.Y+bottom)
		convert(&image.NRGBA{Pix: pix, Stride: 4 * rect.Dx(), Rect: rect})
	}
}

// converter returns a function that fills out with the same part of img.
func converter(img image.Image) func(out *image.NRGBA) {
	switch img := img.(type) {
	case *image.NRGBA:
		return func(out *image.NRGBA) {
			for y := range out.Rect.Dy() {
				copy(out.Pix[y*out.Stride:][:out.Stride], img.Pix[img.PixOffset(out.Rect.Min.X, out.Rect.Min.Y+y):])
			}
		}
	case *image.NRGBA64:
		return func(out *image.NRGBA) {
			for y := range out.Rect.Dy() {
				row := img.Pix[img.PixOffset(out.Rect.Min.X, out.Rect.Min.Y+y):]
				for i := range out.Stride {
					out.Pix[y*out.Stride+i] = row[2*i] // the high byte
				}
			}
		}
	}
	if o, ok := img.(interface{ Opaque() bool }); ok && o.Opaque() {
		// The layouts agree for opaque pixels, and draw has fast paths to RGBA.
		return func(out *image.NRGBA) { draw.Draw((*image.RGBA)(out), out.Rect, img, out.Rect.Min, draw.Src) }
	}
	return func(out *image.NRGBA) {
		for y := out.Rect.Min.Y; y < out.Rect.Max.Y; y++ {
			for x := out.Rect.Min.X; x < out.Rect.Max.X; x++ {
				out.Set(x, y, img.At(x, y))
			}
		}
	}
}
