package prim

import (
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A Binding says where in a GeoSet each word of a primitive's records comes from.
type Binding struct {
	Kind // but for its Points
	// Smooth says that the triangles it makes have normals.
	Smooth   bool
	textures texture.Bound
	params   []column
	data     []column
}

// A column is one parameter, or one field of interpolation_data.
type column struct {
	size     int
	perPoint bool
	binding  pr.Binding
	get      getter
}

// A getter returns a column's value at an index that suits its binding, or nil for zeros.
type getter func(g *pr.Geometry, i int) []float32

func getCoord(g *pr.Geometry, i int) []float32 { return g.Coords[i][:] }
func getColor(g *pr.Geometry, i int) []float32 { return g.Colors[i][:] }

func getNormal(g *pr.Geometry, i int) []float32 {
	if len(g.Normals) == 0 {
		return nil
	}
	return g.Normals[i][:]
}

func getUV(g *pr.Geometry, i int) []float32 {
	if len(g.UV[0]) == 0 {
		return nil
	}
	return g.UV[0][i][:]
}

func attribColumn(attribs []pr.Attrib, k int) column {
	size := attribs[k].Size
	get := func(g *pr.Geometry, i int) []float32 { return g.Attribs[k].Values[i*size:][:size] }
	return column{size: size, binding: attribs[k].Binding, get: get}
}

// Bind matches f's parameters with p's arrays and parameters.
func Bind(f *lang.Function, p *pr.Prims) (*Binding, error) {
	isParam := func(name string) bool {
		return slices.ContainsFunc(f.Settable, func(param *lang.Param) bool { return param.Name == name })
	}
	for _, given := range p.Params {
		if !isParam(given.Name) {
			return nil, f.Unknown(given.Name)
		}
	}

	b := &Binding{Kind: Kind{Function: f}, Smooth: len(p.Normals) > 0}
	for _, entry := range f.Program.Entries {
		if entry.Uses("px_with_normal") {
			b.Smooth = true
		}
	}
	for _, param := range f.Settable {
		if err := b.bindParam(param, p); err != nil {
			return nil, err
		}
	}

	b.addData(Normal, column{size: 3, binding: p.NormalBinding, get: getNormal})
	b.addData(UV, column{size: 2, binding: pr.PerVertex, get: getUV})
	if len(p.Colors) > 0 {
		b.addData(Color, column{size: 4, binding: p.ColorBinding, get: getColor})
	}
	for k, attrib := range p.Attribs {
		if !isParam(attrib.Name) {
			b.addData(attrib.Name, attribColumn(p.Attribs, k))
		}
	}
	return b, nil
}

func (b *Binding) addData(name string, c column) {
	b.Layout = b.Layout.With(name, c.size)
	b.data = append(b.data, c)
}

// bindParam takes a parameter from the Attrib of its name, or else from the Param of its
// name, or else from its default. The one called vertex takes the coordinates.
func (b *Binding) bindParam(param *lang.Param, p *pr.Prims) error {
	var given pr.Param
	if i := slices.IndexFunc(p.Params, func(g pr.Param) bool { return g.Name == param.Name }); i >= 0 {
		given = p.Params[i]
	}
	if err := b.Function.Suits(param, given.Value, given.Texture != nil); err != nil {
		return err
	}
	if param.Base == syntax.Texture {
		b.bindTexture(param, given.Texture)
		return nil
	}

	var c column
	attrib := slices.IndexFunc(p.Attribs, func(a pr.Attrib) bool { return a.Name == param.Name })
	switch {
	case attrib >= 0:
		c = attribColumn(p.Attribs, attrib)
	case param.Name == "vertex":
		c = column{size: 3, get: getCoord}
	default:
		values := make([]float32, param.Size)
		param.Fill(values, given.Value)
		c = column{size: param.Size, get: func(*pr.Geometry, int) []float32 { return values }}
	}
	if c.size != param.Size {
		return fmt.Errorf("%s: %s takes %d numbers, but the GeoSet gives %d", b.Function.Name, param.Name, param.Size, c.size)
	}
	c.perPoint = param.PerPoint
	b.params = append(b.params, c)
	return nil
}

// bindTexture gives a parameter its texture, if it has one. A primitive has no derivatives
// by which to choose a mip level, so it reads only the finest.
func (b *Binding) bindTexture(param *lang.Param, t *pr.Texture) {
	if t == nil {
		return
	}
	m := &b.Modes[param.Offset]
	m.On = true
	m.Mode = texture.Mode{Sampler: t.Sampler(), Color: !param.Linear}
	m.NoMipmaps = true
	mipmap := texture.Shared(t, texture.LayoutFor(m.Sampler, m.Color))
	mipmap.Load(0, texture.Serial)
	b.textures[param.Offset] = &mipmap.Pyramid
}

// Fill returns the records of p's primitives from first up to end, in a list for each
// number of points. It reuses the lists that it returned before.
func (b *Binding) Fill(lists []*List, p *pr.Prims, first, end int) ([]*List, error) {
	for _, l := range lists {
		l.Records = l.Records[:0]
	}
	for i := first; i < end; i++ {
		points := len(p.Points(i))
		at := slices.IndexFunc(lists, func(l *List) bool { return l.Points == points })
		if at < 0 {
			l := &List{Kind: b.Kind, Textures: &b.textures}
			l.Points = points
			l.Stride = l.Words()
			if points > lang.MaxPoints || l.Stride > MaxWords {
				return lists, fmt.Errorf("%s: primitive %d has %d points and %d numbers; the limits are %d and %d",
					b.Function.Name, i, points, l.Stride, lang.MaxPoints, MaxWords)
			}
			at = len(lists)
			lists = append(lists, l)
		}
		b.addRecord(lists[at], p, i)
	}
	return lists, nil
}

// addRecord appends the record of primitive i to l.
func (b *Binding) addRecord(l *List, p *pr.Prims, i int) {
	l.Records = slices.Grow(l.Records, l.Stride+vir.MaxLanes)
	add := func(c *column, vertex uint32) {
		index := 0
		switch c.binding {
		case pr.PerVertex:
			index = int(vertex)
		case pr.PerPrimitive:
			index = i
		}
		start := len(l.Records)
		l.Records = l.Records[:start+c.size]
		copied := copy(l.Records[start:], c.get(&p.Geometry, index))
		clear(l.Records[start+copied:])
	}
	points := p.Points(i)
	for k := range b.params {
		for n, vertex := range points {
			if n == 0 || b.params[k].perPoint {
				add(&b.params[k], vertex)
			}
		}
	}
	for _, vertex := range points {
		for k := range b.data {
			add(&b.data[k], vertex)
		}
	}
}
