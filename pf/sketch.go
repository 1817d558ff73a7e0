package pf

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A Sketch is a leaf to draw lines, boxes, axes and labels on, for debugging or for a
// HUD. What is drawn stays until Clear, so a program may draw once, or clear and draw
// again in every frame, which makes no garbage. Positions are in the coordinates of
// the Sketch's parent, and colours are linear, with opacity as their fourth part.
//
// A Sketch only annotates. It is not lit or fogged, casts no shadow, and is left out of
// the sensor outputs and of intersections.
type Sketch struct {
	stream
	// Lines are kept relative to the first point, so that float32 serves far from the origin.
	origin  mgl64.Vec3
	lines   Vertices
	changed bool // whether the stream is yet to be given the lines
	text    labelList
}

// NewSketch returns an empty Sketch, whose lines are that many pixels wide: 1 if zero.
func NewSketch(lineWidth float32) *Sketch {
	look := annotationLook(nil)
	look.LineWidth = lineWidth
	return newSketch(pr.NewGeoState(look))
}

func newSketch(state *pr.GeoState) *Sketch {
	s := &Sketch{stream: stream{prim: pr.Lines, state: state}}
	s.init(s)
	return s
}

// annotationLook returns the look of a line or, with its texture, of a letter.
func annotationLook(t *pr.Texture) pr.Appearance {
	return pr.Appearance{
		Material:    &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{1, 1, 1, 1}, ColorMap: pr.Map{Texture: t}},
		Alpha:       pr.AlphaBlend,
		Cull:        pr.CullNone,
		Fog:         pr.Off,
		CastShadows: pr.Off,
	}
}

// Clear removes all that has been drawn.
func (s *Sketch) Clear() {
	s.lines.Coords = s.lines.Coords[:0]
	s.lines.Colors = s.lines.Colors[:0]
	s.text.clear()
	s.changed = true
	s.touch()
}

// Line draws a line, unless one of its ends is not finite.
func (s *Sketch) Line(from, to mgl64.Vec3, color mgl32.Vec4) {
	if !finite(from.Len() + to.Len()) {
		return
	}
	if len(s.lines.Coords) == 0 {
		s.origin = from
	}
	s.lines.Coords = append(s.lines.Coords, precision.Narrow(from.Sub(s.origin)), precision.Narrow(to.Sub(s.origin)))
	s.lines.Colors = append(s.lines.Colors, color, color)
	s.changed = true
	s.touch()
}

// Box draws the twelve edges of a box, such as [WorldBox] returns.
func (s *Sketch) Box(b pr.Box, color mgl32.Vec4) {
	if b.Empty() {
		return
	}
	// Bit k of a corner's number says which end of axis k it is at.
	corner := func(number int) mgl64.Vec3 {
		p := b.Min
		for k := range 3 {
			if number>>k&1 == 1 {
				p[k] = b.Max[k]
			}
		}
		return p
	}
	for number := range 8 {
		for k := range 3 {
			if number>>k&1 == 0 {
				s.Line(corner(number), corner(number|1<<k), color)
			}
		}
	}
}

// Axes draws the X, Y and Z axes of a transform, such as [WorldMatrix] returns, in red,
// green and blue. Each has the given length, whatever the transform's scale.
func (s *Sketch) Axes(m mgl64.Mat4, length float64) {
	origin := m.Col(3).Vec3()
	for k := range 3 {
		color := mgl32.Vec4{3: 1}
		color[k] = 1
		s.Line(origin, origin.Add(m.Col(k).Vec3().Normalize().Mul(length)), color)
	}
}

// Label writes text at a point. In every channel it faces the eye, and has the same size
// in pixels. It starts on its first line's baseline, and "\n" begins another below. A
// character that the font has no good shape for is left out.
func (s *Sketch) Label(at mgl64.Vec3, text string, style LabelStyle) {
	if finite(at.Len()) {
		s.text.add(at, text, style)
		s.touch()
	}
}

func (*Sketch) kind() kind { return sketchKind }

func (s *Sketch) copy() *Sketch {
	c := newSketch(s.state)
	c.origin = s.origin
	c.lines = Vertices{Coords: slices.Clone(s.lines.Coords), Colors: slices.Clone(s.lines.Colors)}
	c.changed = true
	c.text.copyFrom(&s.text)
	return c
}

func (s *Sketch) fill(r *record, _ int) {
	if s.changed {
		s.set(s.lines)
		s.changed = false
	}
	r.matrix = identity
	copy(r.matrix[9:], s.origin[:])
	s.fillSets(r, func(_ int, box pr.Box) pr.Box { return r.matrix.box(&box) })
	s.noteChunksInUse(r)

	r.rarities().text.copyFrom(&s.text)
	r.reach = max(r.reach, s.text.reach)
	for i := range s.text.labels {
		r.box = r.box.Extend(s.text.labels[i].at)
	}
}

func (c *culler) visitSketch(r *record, s *space, sides planeSet) {
	if sides == outside || c.undrawn {
		return
	}
	c.dropHighlight()
	rare := r.detail.rare
	if rare.chunks > 0 {
		m := c.list.NewMatrix()
		r.matrix.under(m, s.matrix)
		for _, set := range r.detail.sets[:rare.chunks] {
			c.emitAnnotation(set, m, c.extras)
		}
	}
	for i := range rare.text.labels {
		c.emitLabel(&rare.text, &rare.text.labels[i], s.matrix)
	}
}

// emitAnnotation adds an item that keeps its own state, whatever is forced on the scene.
func (c *culler) emitAnnotation(set *pr.GeoSet, m *mgl64.Mat4, extras *pr.Extras) {
	it := c.list.NewItem(set)
	it.State = set.State()
	it.Matrix = m
	it.ID = c.object.id
	it.Fade = c.fade
	it.Extras = extras
}
