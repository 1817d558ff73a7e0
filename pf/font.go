package pf

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl64"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"

	"github.com/reprise3d/reprise/internal/triangulate"
)

// A Font gives a [Text] its shapes. It is safe for concurrent use.
type Font struct {
	file       *sfnt.Font
	lineHeight float64 // in ems, like every length here

	mu     sync.Mutex
	buffer sfnt.Buffer
	glyphs map[rune]*glyph
	stamps map[stampKey]*stamp
}

// A glyph is the shape of one character.
type glyph struct {
	index   sfnt.GlyphIndex
	advance float64
	rings   [][]mgl64.Vec2 // each with the filled side on its left
	fill    []uint32       // triangles, numbering the rings' points in turn
}

const (
	em             = fixed.Int26_6(1 << 12) // the size at which outlines are read
	curveTolerance = 1.0 / 1000
)

func ems(x fixed.Int26_6) float64 { return float64(x) / float64(em) }

// ParseFont reads a TrueType or OpenType font, such as the one in
// golang.org/x/image/font/gofont/goregular.
func ParseFont(data []byte) (*Font, error) {
	file, err := sfnt.Parse(slices.Clone(data))
	if err != nil {
		return nil, fmt.Errorf("bad font: %w", err)
	}
	f := &Font{file: file, glyphs: map[rune]*glyph{}, stamps: map[stampKey]*stamp{}}
	m, err := file.Metrics(&f.buffer, em, font.HintingNone)
	if err != nil {
		return nil, fmt.Errorf("bad font: %w", err)
	}
	f.lineHeight = ems(m.Height)
	return f, nil
}

// A placedGlyph is a glyph at some distance along its line.
type placedGlyph struct {
	*glyph
	x float64
}

// layOut puts in room the glyphs of one line, kerned, and returns them and its width.
// It leaves out any that cannot be read, and returns the error of the last.
func (f *Font) layOut(room []placedGlyph, line string) (glyphs []placedGlyph, width float64, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	glyphs = room[:0]
	for _, r := range line {
		g := f.glyphs[r]
		if g == nil {
			var cause error
			g, cause = f.load(r)
			if cause != nil {
				err = fmt.Errorf("font has a bad glyph for %q: %w", r, cause)
				continue
			}
			f.glyphs[r] = g
		}
		if n := len(glyphs); n > 0 {
			if kern, err := f.file.Kern(&f.buffer, glyphs[n-1].index, g.index, em, font.HintingNone); err == nil {
				width += ems(kern)
			}
		}
		glyphs = append(glyphs, placedGlyph{g, width})
		width += g.advance
	}
	return glyphs, width, err
}

func (f *Font) load(r rune) (*glyph, error) {
	index, err := f.file.GlyphIndex(&f.buffer, r)
	if err != nil {
		return nil, err
	}
	advance, err := f.file.GlyphAdvance(&f.buffer, index, em, font.HintingNone)
	if err != nil {
		return nil, err
	}
	outline, err := f.file.LoadGlyph(&f.buffer, index, em, nil)
	if err != nil {
		return nil, err
	}
	rings := ringsOf(outline)
	return &glyph{index, ems(advance), rings, triangulate.Fill(rings)}, nil
}

// ringsOf turns an outline into closed polygons, with Y up.
func ringsOf(outline sfnt.Segments) (rings [][]mgl64.Vec2) {
	for _, s := range outline {
		if s.Op == sfnt.SegmentOpMoveTo || len(rings) == 0 {
			rings = append(rings, []mgl64.Vec2{{ems(s.Args[0].X), -ems(s.Args[0].Y)}})
			continue
		}
		ring := &rings[len(rings)-1]
		control := []mgl64.Vec2{(*ring)[len(*ring)-1]}
		for _, p := range s.Args[:1+s.Op-sfnt.SegmentOpLineTo] {
			control = append(control, mgl64.Vec2{ems(p.X), -ems(p.Y)})
		}
		*ring = appendCurve(*ring, control)
	}
	total := 0.0
	for i, ring := range rings {
		ring = slices.Compact(ring)
		if ring[0] == ring[len(ring)-1] {
			ring = ring[:len(ring)-1]
		}
		rings[i] = ring
		total += triangulate.Area(ring)
	}
	if total < 0 { // TrueType outlines run clockwise, and PostScript ones do not
		for _, ring := range rings {
			slices.Reverse(ring)
		}
	}
	return slices.DeleteFunc(rings, func(ring []mgl64.Vec2) bool { return len(ring) < 3 })
}

// appendCurve appends points along a Bézier curve, from its second on. Wang's
// formula gives the number of steps that stay within the tolerance.
func appendCurve(ring, control []mgl64.Vec2) []mgl64.Vec2 {
	bend, degree := 0.0, len(control)-1
	for i := range degree - 1 {
		bend = max(bend, control[i].Add(control[i+2]).Sub(control[i+1].Mul(2)).Len())
	}
	steps := min(math.Ceil(math.Sqrt(float64(degree*(degree-1))*bend/(8*curveTolerance))), 32)
	for i := 1.0; i < steps; i++ {
		ring = append(ring, mgl64.BezierCurve2D(i/steps, control))
	}
	return append(ring, control[degree])
}
