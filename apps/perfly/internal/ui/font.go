package ui

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// A Font is a size and weight of text.
type Font int

// The fonts.
const (
	Body Font = iota
	Strong
	Small
	Title
)

var fontStyles = [...]struct {
	file   []byte
	points float64
}{Body: {goregular.TTF, 13}, Strong: {gomedium.TTF, 13}, Small: {gomedium.TTF, 11}, Title: {gomedium.TTF, 17}}

// fonts holds the faces in use at one scale.
type fonts struct {
	scale float64
	faces [len(fontStyles)]*face
}

func (fs *fonts) face(f Font) *face {
	if fs.faces[f] == nil {
		// Neither call can fail on the Go fonts.
		parsed, _ := opentype.Parse(fontStyles[f].file)
		outlines, _ := opentype.NewFace(parsed, &opentype.FaceOptions{Size: fontStyles[f].points, DPI: 72 * fs.scale})
		capHeight := outlines.Metrics().CapHeight
		fs.faces[f] = &face{outlines, max(capHeight, -capHeight), map[rune]*glyph{}}
	}
	return fs.faces[f]
}

// A face remembers the glyphs that it has rasterised.
type face struct {
	outlines  font.Face
	capHeight fixed.Int26_6
	glyphs    map[rune]*glyph
}

type glyph struct {
	advance fixed.Int26_6
	masks   [4]*image.Alpha // for each quarter of a pixel, with the pen at the origin
}

func (f *face) glyph(r rune) *glyph {
	g := f.glyphs[r]
	if g == nil {
		g = new(glyph)
		g.advance, _ = f.outlines.GlyphAdvance(r)
		f.glyphs[r] = g
	}
	return g
}

func (f *face) mask(r rune, quarter int) *image.Alpha {
	g := f.glyph(r)
	if g.masks[quarter] == nil {
		bounds, shared, from, _, _ := f.outlines.Glyph(fixed.Point26_6{X: fixed.Int26_6(16 * quarter)}, r)
		mask := image.NewAlpha(bounds)
		if shared != nil {
			draw.Draw(mask, bounds, shared, from, draw.Src)
		}
		// Blending in sRGB thins light text on a dark ground; this restores its weight.
		for i, a := range mask.Pix {
			mask.Pix[i] = uint8(255 * math.Pow(float64(a)/255, 0.75))
		}
		g.masks[quarter] = mask
	}
	return g.masks[quarter]
}

// paint draws text from the left of r, with its capitals centred on r's height.
func (f *face) paint(dst *image.RGBA, r image.Rectangle, c color.NRGBA, text string) {
	ink := image.NewUniform(c)
	x := fixed.I(r.Min.X)
	baseline := r.Min.Y + (r.Dy()+f.capHeight.Round()+1)/2
	for _, char := range text {
		mask := f.mask(char, int(x&63)/16)
		draw.DrawMask(dst, mask.Rect.Add(image.Pt(x.Floor(), baseline)), ink, image.Point{}, mask, mask.Rect.Min, draw.Over)
		x += f.glyph(char).advance
	}
}

// Width returns the width of text in points.
func (s *Screen) Width(f Font, text string) int {
	face := s.fonts.face(f)
	width := fixed.Int26_6(0)
	for _, char := range text {
		width += face.glyph(char).advance
	}
	return int(math.Ceil(float64(width) / 64 / s.fonts.scale))
}

// fitting returns the length in bytes of the longest start of text that fits width.
func (s *Screen) fitting(f Font, text string, width int) int {
	face := s.fonts.face(f)
	room := fixed.Int26_6(float64(width) * s.fonts.scale * 64)
	for i, char := range text {
		room -= face.glyph(char).advance
		if room < 0 {
			return i
		}
	}
	return len(text)
}

func (s *Screen) shorten(f Font, text string, width int) string {
	if s.fitting(f, text, width) == len(text) {
		return text
	}
	return text[:s.fitting(f, text, width-s.Width(f, "…"))] + "…"
}

// Wrap breaks text into lines that fit width, between words where it can.
func (s *Screen) Wrap(f Font, text string, width int) []string {
	var lines []string
	width = max(width, 2*s.Width(f, "W"))
	for line := range strings.SplitSeq(strings.ReplaceAll(text, "\t", "    "), "\n") {
		for n := s.fitting(f, line, width); n < len(line); n = s.fitting(f, line, width) {
			if space := strings.LastIndexByte(line[:n+1], ' '); space > 0 {
				n = space
			}
			lines = append(lines, line[:n])
			line = strings.TrimLeft(line[n:], " ")
		}
		lines = append(lines, line)
	}
	return lines
}
