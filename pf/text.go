package pf

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A Justify says which part of each line of a [Text] lies at X = 0.
type Justify uint8

// The justifications.
const (
	JustifyLeft Justify = iota
	JustifyCenter
	JustifyRight
)

// A TextStyle says how a [Text] looks. The zero TextStyle is flat and filled.
type TextStyle struct {
	// Size is the font's em in world units: 1.
	Size    float64
	Justify Justify
	// Depth extrudes filled letters that far along +Y.
	Depth float64
	// Outline draws the edges of the letters as lines, in place of surfaces.
	Outline bool
	State   *pr.GeoState
}

// A Text is a leaf that draws a string as geometry. It faces -Y, with its first
// baseline along X and later lines below.
type Text struct {
	geode
	font  *Font
	style TextStyle
	text  string
}

// NewText returns a Text of s. Characters that the font lacks have its
// stand-in shape.
func NewText(f *Font, s string, style TextStyle) (*Text, error) {
	switch {
	case f == nil:
		return nil, errors.New("text has no font")
	case !(style.Size >= 0 && style.Depth >= 0) || style.Justify > JustifyRight:
		return nil, fmt.Errorf("text has size %g, depth %g and justification %d", style.Size, style.Depth, style.Justify)
	}
	t := &Text{font: f, style: style}
	t.init(t)
	t.style.Size = cmp.Or(style.Size, 1)
	if err := t.SetString(s); err != nil {
		return nil, err
	}
	return t, nil
}

func (*Text) kind() kind { return textKind }

func (t *Text) copy() *Text {
	c := &Text{font: t.font, style: t.style, text: t.text}
	c.init(c)
	c.replace(t.sets)
	return c
}

// String returns what t says.
func (t *Text) String() string { return t.text }

// SetString changes what t says. If that fails, t stays as it was.
func (t *Text) SetString(s string) error {
	if s == t.text {
		return nil
	}
	b := letterer{style: t.style}
	if t.style.Outline {
		b.Prim = pr.LineStrips
	}
	for row, line := range strings.Split(strings.NewReplacer("\r", "", "\t", "    ").Replace(s), "\n") {
		glyphs, width, err := t.font.layOut(nil, line)
		if err != nil {
			return err
		}
		for _, g := range glyphs {
			b.origin = mgl64.Vec2{g.x - width*float64(t.style.Justify)/2, -float64(row) * t.font.lineHeight}
			b.add(g.glyph)
		}
	}
	set, err := pr.NewGeoSet(b.Geometry, t.style.State)
	if err != nil {
		return fmt.Errorf("text: %w", err)
	}
	t.text = s
	t.replace([]*pr.GeoSet{set})
	return nil
}

// A letterer turns glyphs into geometry.
type letterer struct {
	pr.Geometry
	style  TextStyle
	origin mgl64.Vec2 // of the next glyph
}

func (b *letterer) add(g *glyph) {
	if b.style.Outline {
		b.addOutline(g)
		return
	}
	b.addFace(g, 0, -1)
	if b.style.Depth > 0 {
		b.addFace(g, b.style.Depth, 1)
		for _, ring := range g.rings {
			b.addSides(ring)
		}
	}
}

func (b *letterer) place(p mgl64.Vec2, y float64) {
	p = p.Add(b.origin).Mul(b.style.Size)
	b.Coords = append(b.Coords, precision.Narrow(mgl64.Vec3{p[0], y, p[1]}))
}

func (b *letterer) addOutline(g *glyph) {
	for _, ring := range g.rings {
		for i := range len(ring) + 1 {
			b.place(ring[i%len(ring)], 0)
		}
		b.Lengths = append(b.Lengths, len(ring)+1)
	}
}

// addFace adds g filled in the plane at y, facing toward the sign of Y given.
func (b *letterer) addFace(g *glyph, y float64, facing float32) {
	first := uint32(len(b.Coords))
	for _, ring := range g.rings {
		for _, p := range ring {
			b.place(p, y)
			b.Normals = append(b.Normals, mgl32.Vec3{0, facing, 0})
		}
	}
	for i := range g.fill {
		if facing > 0 {
			i = len(g.fill) - 1 - i
		}
		b.Indices = append(b.Indices, first+g.fill[i])
	}
}

// addSides adds the wall along a ring, smooth but for corners of over 30°.
func (b *letterer) addSides(ring []mgl64.Vec2) {
	n := len(ring)
	outward := func(edge int) mgl64.Vec3 {
		d := ring[(edge+1)%n].Sub(ring[edge%n])
		return unitOr(mgl64.Vec3{d[1], 0, -d[0]}, mgl64.Vec3{})
	}
	for i := range n {
		v := uint32(len(b.Coords))
		for end, neighbour := range [2]int{i + n - 1, i + 1} {
			normal := outward(i)
			if other := outward(neighbour); normal.Dot(other) > 0.866 {
				normal = normal.Add(other).Normalize()
			}
			b.place(ring[(i+end)%n], 0)
			b.place(ring[(i+end)%n], b.style.Depth)
			b.Normals = append(b.Normals, precision.Narrow(normal), precision.Narrow(normal))
		}
		b.Indices = append(b.Indices, v, v+1, v+2, v+2, v+1, v+3)
	}
}
