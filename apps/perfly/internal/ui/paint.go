package ui

import (
	"image"
	"image/color"
	"image/draw"
	"math"
)

func (l *Layer) paint() {
	s := l.screen
	if r := s.Pixels(l.Rect); r != l.Image.Rect {
		l.Image = image.NewRGBA(r)
	} else {
		clear(l.Image.Pix)
	}
	for _, m := range l.marks {
		dst := l.Image.SubImage(s.Pixels(m.clip)).(*image.RGBA)
		if m.text != "" {
			s.fonts.face(m.font).paint(dst, s.Pixels(m.rect), m.color, m.text)
		} else {
			paintBox(dst, s.Pixels(m.rect), int(float64(m.radius)*s.fonts.scale), m.color)
		}
	}
	l.Version++
}

// paintBox fills r as a band across its middle, and two ends with round corners.
func paintBox(dst *image.RGBA, r image.Rectangle, radius int, c color.NRGBA) {
	radius = min(radius, r.Dx()/2, r.Dy()/2)
	ink, inner := image.NewUniform(c), r.Inset(radius)
	draw.Draw(dst, image.Rect(r.Min.X, inner.Min.Y, r.Max.X, inner.Max.Y), ink, image.Point{}, draw.Over)
	for _, top := range [...]int{r.Min.Y, inner.Max.Y} {
		end := image.NewAlpha(image.Rect(r.Min.X, top, r.Max.X, top+radius))
		for y := top; y < top+radius; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				// A pixel is covered as far as it is within radius of the inner box.
				dx, dy := beyond(x, inner.Min.X, inner.Max.X), beyond(y, inner.Min.Y, inner.Max.Y)
				cover := float64(radius) + 0.5 - math.Sqrt(dx*dx+dy*dy)
				end.Pix[end.PixOffset(x, y)] = uint8(255 * min(max(cover, 0), 1))
			}
		}
		draw.DrawMask(dst, end.Rect, ink, image.Point{}, end, end.Rect.Min, draw.Over)
	}
}

// beyond returns how far the centre of pixel v is outside the span from lo to hi.
func beyond(v, lo, hi int) float64 { return max(float64(lo-v)-0.5, float64(v-hi)+0.5, 0) }
