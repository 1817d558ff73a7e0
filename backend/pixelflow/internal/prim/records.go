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
	// get returns the value at an index that suits the binding, or nil for zeros.
	get func(g *pr.Geometry, i int) []float32
}

// Bind matches f's parameters with p's arrays and parameters.
func Bind(f *lang.Function, p *pr.Prims) (*Binding, error) {
	b := &Binding{Kind: Kind{Function: f}, Smooth: len(p.Normals) > 0}
	for _, entry := range f.Program.Entries {
		b.Smooth = b.Smooth || entry.Uses("px_with_normal")
	}
	for _, given := range p.Params {
		if !slices.ContainsFunc(f.Settable, func(s *lang.Param) bool { return s.Name == given.Name }) {
			return nil, f.Unknown(given.Name)
		}
	}
	for _, param := range f.Settable {
		if err := b.bindParam(param, p); err != nil {
			return nil, err
		}
	}

	b.addData(Normal, 3, p.NormalBinding, func(g *pr.Geometry, i int) []float32 {
		if len(g.Normals) == 0 {
			return nil
		}
		return g.Normals[i][:]
	})
	b.addData(UV, 2, pr.PerVertex, func(g *pr.Geometry, i int) []float32 {
		if len(g.UV[0]) == 0 {
			return nil
		}
		return g.UV[0][i][:]
	})
	if len(p.Colors) > 0 {
		b.addData(Color, 4, p.ColorBinding, func(g *pr.Geometry, i int) []float32 { return g.Colors[i][:] })
	}
	for k, a := range p.Attribs {
		if !slices.ContainsFunc(f.Settable, func(s *lang.Param) bool { return s.Name == a.Name }) {
			b.addData(a.Name, a.Size, a.Binding, attribGetter(k))
		}
	}
	return b, nil
}

func attribGetter(k int) func(*pr.Geometry, int) []float32 {
	return func(g *pr.Geometry, i int) []float32 { return g.Attribs[k].Values[i*g.Attribs[k].Size:] }
}

func (b *Binding) addData(name string, size int, binding pr.Binding, get func(*pr.Geometry, int) []float32) {
	b.Layout, b.data = b.Layout.With(name, size), append(b.data, column{size, true, binding, get})
}

func (b *Binding) bindParam(param *lang.Param, p *pr.Prims) error {
	var given pr.Param
	if i := slices.IndexFunc(p.Params, func(g pr.Param) bool { return g.Name == param.Name }); i >= 0 {
		given = p.Params[i]
	}
	if err := b.Function.Suits(param, given.Value, given.Texture != nil); err != nil {
		return err
	}
	if param.Base == syntax.Texture {
		if t := given.Texture; t != nil {
			m := &b.Modes[param.Offset]
			m.Mode, m.On = texture.Mode{Sampler: t.Sampler(), Color: !param.Linear}, true
			m.NoMipmaps = true
			mipmap := texture.Shared(t, texture.LayoutFor(m.Sampler, m.Color))
			mipmap.Prepare()
			b.textures[param.Offset] = &mipmap.Pyramid
		}
		return nil
	}

	c, size := column{size: param.Size, perPoint: param.PerPoint}, param.Size
	switch k := slices.IndexFunc(p.Attribs, func(a pr.Attrib) bool { return a.Name == param.Name }); {
	case k >= 0:
		c.binding, c.get, size = p.Attribs[k].Binding, attribGetter(k), p.Attribs[k].Size
	case param.Name == "vertex":
		c.get, size = func(g *pr.Geometry, i int) []float32 { return g.Coords[i][:] }, 3
	default:
		values := make([]float32, param.Size)
		param.Fill(values, given.Value)
		c.get = func(*pr.Geometry, int) []float32 { return values }
	}
	if b.params = append(b.params, c); size != param.Size {
		return fmt.Errorf("%s: %s takes %d numbers, but the GeoSet gives %d", b.Function.Name, param.Name, param.Size, size)
	}
	return nil
}

// append adds primitive i's record to the list for its number of points.
func (b *Binding) append(lists []*List, p *pr.Prims, i int) ([]*List, error) {
	points := p.Points(i)
	at := slices.IndexFunc(lists, func(l *List) bool { return l.Points == len(points) })
	if at < 0 {
		l := &List{Kind: b.Kind, Textures: &b.textures}
		if l.Points = len(points); l.Points > lang.MaxPoints || l.Words() > MaxWords {
			return lists, fmt.Errorf("%s: primitive %d has %d points and %d numbers; the limits are %d and %d", b.Function.Name, i, l.Points, l.Words(), lang.MaxPoints, MaxWords)
		}
		l.Stride = l.Words()
		at, lists = len(lists), append(lists, l)
	}
	l := lists[at]
	l.Records = slices.Grow(l.Records, l.Stride+vir.MaxLanes)
	add := func(c *column, vertex uint32) {
		n := len(l.Records)
		l.Records = l.Records[:n+c.size]
		values := c.get(&p.Geometry, [...]int{pr.PerVertex: int(vertex), pr.PerPrimitive: i, pr.Overall: 0}[c.binding])
		clear(l.Records[n+copy(l.Records[n:], values):])
	}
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
	return lists, nil
}

// Fill returns the records of primitives from and after, up to end, in a list for each
// number of points. It reuses the lists that it returned before.
func (b *Binding) Fill(lists []*List, p *pr.Prims, from, end int) (_ []*List, err error) {
	for _, l := range lists {
		l.Records = l.Records[:0]
	}
	for i := from; i < end && err == nil; i++ {
		lists, err = b.append(lists, p, i)
	}
	return lists, err
}
