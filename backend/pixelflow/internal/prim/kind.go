// Package prim runs primitives that are written in pfman.
//
// One call of a primitive is a record: its arguments, then the interpolation_data of
// each point. A primitive that subdivides runs with a record in each lane, and its own
// calls become records in turn, until only triangles and direct primitives are left. A
// direct primitive runs with a pixel in each lane: once to find its depth, and again,
// where it is seen, for its normal and other values.
package prim

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A Layout lists what interpolation_data holds, as "name:size" between spaces. It
// starts with the normal and texture coordinates.
type Layout string

// The names of the standard arrays, as in pr.Interpolator.
const (
	Normal = "normal"
	UV     = "texcoord"
	UV1    = "texcoord1"
	Color  = "color"
)

// With returns l with one more field.
func (l Layout) With(name string, size int) Layout {
	return Layout(fmt.Sprintf("%s %s:%d", l, strings.ReplaceAll(name, " ", "_"), size))
}

// A Field is one array's place in a Layout.
type Field struct {
	Name         string
	Offset, Size int
}

// Fields returns l's fields.
func (l Layout) Fields() (fields []Field) {
	offset := 0
	for text := range strings.FieldsSeq(string(l)) {
		colon := strings.LastIndexByte(text, ':')
		size, _ := strconv.Atoi(text[colon+1:])
		fields, offset = append(fields, Field{text[:colon], offset, size}), offset+size
	}
	return fields
}

// Find returns the field of a name. Its size is 0 if there is none.
func (l Layout) Find(name string) Field {
	for _, f := range l.Fields() {
		if f.Name == name {
			return f
		}
	}
	return Field{}
}

// Shape returns the shape of a primitive with that many points. Interpolators names
// the interpolator of each field that has one, as "field=name" between spaces.
func (l Layout) Shape(points int, interpolators string) lang.Shape {
	s := lang.Shape{Points: points}
	for _, f := range l.Fields() {
		name := "perspective"
		for pair := range strings.FieldsSeq(interpolators) {
			if own, ok := strings.CutPrefix(pair, f.Name+"="); ok {
				name = own
			}
		}
		for range f.Size {
			s.Data = append(s.Data, name)
		}
	}
	return s
}

// A Kind is all that decides a primitive's code. With no Function it is the triangle.
type Kind struct {
	Function *lang.Function
	Points   int
	Layout   Layout
	Modes    texture.Modes
}

// paramWords returns the words of a record that come before its interpolation_data,
// or before one parameter.
func (k *Kind) paramWords(until *lang.Param) (n int) {
	if k.Function == nil {
		return 9
	}
	for _, p := range k.Function.Settable {
		switch {
		case p == until:
			return n
		case p.PerPoint:
			n += p.Size * k.Points
		default:
			n += p.Size
		}
	}
	return n
}

// Words returns the length of a record.
func (k *Kind) Words() int { return k.paramWords(nil) + k.Points*len(k.Layout.Shape(0, "").Data) }

// MaxWords is the longest that a record may be.
const MaxWords = 4096

// A List is records of one kind.
type List struct {
	Kind
	Textures *texture.Bound
	// Records has room after it for a vector load to overrun.
	Records []float32
	Stride  int
}

// Len returns the number of records.
func (l *List) Len() int { return len(l.Records) / l.Stride }

// host returns a host that reads the record whose words word gives, and the textures
// of the [texture.Bound] at p. Other inputs and calls go to the functions given.
func (k *Kind) host(word func(int) vir.F, textures vir.P, input func(string) []lang.Dual, call func(string, []lang.Dual) []lang.Dual) *lang.Host {
	words := func(from, to int) (out []lang.Dual) {
		for i := from; i < to; i++ {
			out = append(out, lang.Dual{V: word(i)})
		}
		return out
	}
	return &lang.Host{
		Param: func(p *lang.Param) ([]lang.Dual, bool) {
			at, n := k.paramWords(p), p.Size
			if p.PerPoint {
				n *= k.Points
			}
			return words(at, at+n), false
		},
		Input: func(name string) []lang.Dual {
			if name == lang.DataName {
				return words(k.paramWords(nil), k.Words())
			}
			return input(name)
		},
		Call: func(name string, slot int, args []lang.Dual) []lang.Dual {
			if out := TextureCall(textures, &k.Modes, name, slot, args); out != nil {
				return out
			}
			return call(name, args)
		},
	}
}

// TextureCall carries out pfman's functions of textures, for the [texture.Bound] at p,
// and returns nil for any other. A texture that is not set is one white texel.
func TextureCall(p vir.P, modes *texture.Modes, name string, slot int, args []lang.Dual) []lang.Dual {
	one := p.Builder().F(1)
	switch {
	case name != "texture" && name != "texture_size":
		return nil
	case !modes[slot].On:
		return lang.Flat(one, one, one, one)
	case name == "texture_size":
		size := texture.SizeOf(texture.PyramidAt(p, slot))
		return lang.Flat(size[:]...)
	}
	rgba := texture.Sample(texture.PyramidAt(p, slot), modes[slot].Mode, Coords(args))
	return lang.Flat(rgba[:]...)
}

// Coords returns two values as texture coordinates.
func Coords(uv []lang.Dual) texture.Coords {
	u, v := uv[0].Full(), uv[1].Full()
	return texture.Coords{UV: [2]vir.F{u.V, v.V}, DX: [2]vir.F{u.DX, v.DX}, DY: [2]vir.F{u.DY, v.DY}}
}

// A Matrix is the top three rows of an affine transform, in each lane.
type Matrix func(row, column int) vir.F

// Apply returns m times v, which is a point if it has a w of 1 and otherwise a vector.
func (m Matrix) Apply(v []lang.Dual, point bool) (out []lang.Dual) {
	for i := range 3 {
		sum := v[2].Mul(lang.Dual{V: m(i, 2)})
		if point {
			sum = v[2].MulAdd(lang.Dual{V: m(i, 2)}, lang.Dual{V: m(i, 3)})
		}
		out = append(out, v[0].MulAdd(lang.Dual{V: m(i, 0)}, v[1].MulAdd(lang.Dual{V: m(i, 1)}, sum)))
	}
	return out
}

// Transform is a [lang.Host]'s Transform, given a matrix and its inverse.
func Transform(forward, inverse Matrix) func(syntax.Space, []lang.Dual) []lang.Dual {
	return func(space syntax.Space, v []lang.Dual) []lang.Dual {
		if space == syntax.AsPoint || space == syntax.AsVector {
			return forward.Apply(v, space == syntax.AsPoint)
		}
		out := Matrix(func(i, j int) vir.F { return inverse(j, i) }).Apply(v, false)
		if space == syntax.AsPlane {
			shift := Matrix(func(_, j int) vir.F { return inverse(j, 3) }).Apply(v, false)
			out = append(out, v[3].Add(shift[0]))
		}
		return out
	}
}

// A Cache holds things that are compiled once for each key. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*cacheEntry[V]
}

type cacheEntry[V any] struct {
	once  sync.Once
	value V
	err   error
}

// maxCached is the number of entries at which a Cache starts afresh, so that reloading
// shaders does not fill memory.
const maxCached = 4096

// Get returns the value for key, calling compile if there is none yet.
func (c *Cache[K, V]) Get(key K, compile func() (V, error)) (V, error) {
	c.mu.Lock()
	e := c.entries[key]
	if e == nil {
		if c.entries == nil || len(c.entries) == maxCached {
			c.entries = map[K]*cacheEntry[V]{}
		}
		e = new(cacheEntry[V])
		c.entries[key] = e
	}
	c.mu.Unlock()
	e.once.Do(func() { e.value, e.err = compile() })
	return e.value, e.err
}
