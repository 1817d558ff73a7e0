// Package ply reads PLY meshes and point clouds, as text or in either byte order.
// Package loaders uses it for any such file; see docs/formats.md for what is
// supported.
package ply

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Sniff reports whether a file that starts with head looks like PLY.
func Sniff(head []byte) bool {
	word, _ := text.Field(soup.Head(head))
	return bytes.EqualFold(word, []byte("ply"))
}

type reader struct {
	body
	header *header

	positions []mgl64.Vec3
	normals   []mgl32.Vec3
	colors    []mgl32.Vec4
	uvs       []mgl32.Vec2

	textured map[int]*pr.GeoState // nil for a texture that is missing
	corners  []builder.Vertex
	builder  builder.Builder
}

// Decode reads a PLY file. One with neither faces nor edges is a point cloud.
func Decode(f *source.File) (*source.Model, error) { return soup.Model(decode(f)) }

func decode(f *source.File) (pf.Node, error) {
	r, err := open(f)
	if err != nil {
		return nil, err
	}
	r.builder.TwoSided = f.TwoSided()
	elements := r.header.elements
	at := slices.IndexFunc(elements, func(e *element) bool { return e.name == "vertex" })
	if at < 0 {
		return nil, fmt.Errorf("%s: the header declares no vertex element", f.Name)
	}
	// The vertices are read first, wherever they are.
	start := r.body
	for _, e := range elements[:at] {
		if err := r.each(e, nil); err != nil {
			return nil, err
		}
	}
	cloud, err := r.largeCloud(elements[at])
	if cloud == nil && err == nil {
		err = r.vertices(elements[at])
	}
	if err != nil {
		return nil, err
	}
	if at > 0 {
		r.body = start
	} else {
		elements = elements[1:]
	}
	if err := r.primitives(elements); err != nil {
		return nil, err
	}
	if err := r.end(); err != nil {
		return nil, err
	}
	if cloud != nil {
		return r.finishCloud(cloud)
	}
	r.positions = nil
	r.normals = nil
	r.colors = nil
	r.uvs = nil
	return soup.Finish(f, &r.builder)
}

func open(f *source.File) (*reader, error) {
	data := f.Data
	if !bytes.Contains(data[:min(len(data), 4096)], []byte("binary_")) {
		data = text.Decode(data)
	}
	lines := text.NewScanner(data)
	h, err := readHeader(lines)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", f.Name, max(lines.Line(), 1), err)
	}
	if h.order != nil && (len(data) != len(f.Data) || &data[0] != &f.Data[0]) {
		// Decoding has spoiled a binary body after all.
		lines = text.NewScanner(f.Data)
		data = f.Data
		h, err = readHeader(lines)
		if err != nil {
			return nil, fmt.Errorf("%s: the file is binary, but has been saved as text", f.Name)
		}
	}
	b := body{file: f, size: len(data), order: h.order, lines: *lines, rest: data[lines.Offset():]}
	if h.order == nil {
		b.flowing = fewerLinesThanRecords(b.rest, h)
		b.rest = nil
	}
	return &reader{body: b, header: h, textured: map[int]*pr.GeoState{}}, nil
}

func (r *record) vec3(properties []int) mgl64.Vec3 {
	return mgl64.Vec3{r.values[properties[0]], r.values[properties[1]], r.values[properties[2]]}
}

// colorOf returns the properties that hold e's colour, and the value of white.
func colorOf(e *element) (properties []int, full float32) {
	properties = e.findAll("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
	switch {
	case properties == nil || e.properties[properties[0]].value.float:
		return properties, 1
	case e.properties[properties[0]].value.size == 2:
		return properties, 65535
	}
	return properties, 255
}

// A vertexLayout says which of a vertex's properties hold what. Each list is nil if there are none.
type vertexLayout struct {
	position, normal, uv, color, splat []int
	full                               float32 // the value of white
}

func layoutOf(e *element) (l vertexLayout) {
	l.position = e.findAll("x y z")
	l.normal = e.findAll("nx ny nz", "normal_x normal_y normal_z")
	l.uv = e.findAll("s t", "u v", "texture_u texture_v", "texture_s texture_t")
	l.color, l.full = colorOf(e)
	l.splat = e.findAll("f_dc_0 f_dc_1 f_dc_2")
	return l
}

func (r *reader) vertices(e *element) error {
	l := layoutOf(e)
	if l.position == nil {
		return fmt.Errorf("%s: vertices need the properties x, y and z", r.file.Name)
	}
	if err := r.check(e); err != nil {
		return err
	}
	r.positions = make([]mgl64.Vec3, 0, e.count)
	err := r.each(e, func(v *record) error {
		r.positions = append(r.positions, v.vec3(l.position))
		if l.normal != nil {
			r.normals = soup.Append(r.normals, precision.Narrow(v.vec3(l.normal)))
		}
		if l.uv != nil {
			r.uvs = soup.Append(r.uvs, soup.UV(v.values[l.uv[0]], v.values[l.uv[1]]))
		}
		if l.color != nil {
			r.colors = soup.Append(r.colors, precision.Narrow(v.vec3(l.color)).Vec4(1))
		} else if l.splat != nil {
			r.colors = soup.Append(r.colors, splatColor(v.vec3(l.splat)))
		}
		return nil
	})
	if l.full == 65535 && !slices.ContainsFunc(r.colors, func(c mgl32.Vec4) bool { return max(c[0], c[1], c[2]) > 255 }) {
		l.full = 255 // bytes in wide fields
	}
	soup.Linearize(r.colors, l.full)
	return err
}

// splatColor returns the colour of a Gaussian splat's constant spherical harmonic.
func splatColor(dc mgl64.Vec3) mgl32.Vec4 {
	for k, v := range dc {
		dc[k] = min(0.5+v/(2*math.SqrtPi), 1)
	}
	return precision.Narrow(dc).Vec4(1)
}

func (r *reader) primitives(elements []*element) error {
	cloud := true
	for _, e := range elements {
		var use func(*record) error
		indices := e.find("vertex_indices", "vertex_index")
		ends := e.findAll("vertex1 vertex2")
		switch {
		case e.count == 0:
		case e.name == "face" && (indices < 0 || e.properties[indices].length.size == 0):
			return fmt.Errorf("%s: faces need a list called vertex_indices", r.file.Name)
		case e.name == "face":
			use = r.faces(e, indices)
		case e.name == "tristrips" && indices >= 0:
			use = r.strips(indices)
		case e.name == "edge" && ends != nil:
			use = r.edges(e, ends)
		}
		if err := r.each(e, use); err != nil {
			return err
		}
		cloud = cloud && use == nil
	}
	if cloud && len(r.positions) < manyPoints { // largeCloud has any more
		r.cloud()
	}
	return nil
}

func (r *reader) vertex(i int) builder.Vertex {
	return builder.Vertex{Position: r.positions[i], Normal: soup.At(r.normals, i), Color: soup.At(r.colors, i), UV: [2]mgl32.Vec2{soup.At(r.uvs, i)}}
}

// gather sets r.corners to the numbered vertices.
func (r *reader) gather(indices ...float64) error {
	if len(indices) > soup.MaxCorners {
		return soup.ErrCorners
	}
	r.corners = r.corners[:0]
	for _, i := range indices {
		if !(i >= 0 && i < float64(len(r.positions))) || i != math.Trunc(i) {
			return fmt.Errorf("uses vertex %.10g, but there are only %d, counted from 0", i, len(r.positions))
		}
		r.corners = append(r.corners, r.vertex(int(i)))
	}
	return nil
}

func (r *reader) paint(color mgl32.Vec4) {
	for i := range r.corners {
		r.corners[i].Color = color
	}
}

// painter returns a function that gives r.corners the colour of one of e's
// records, unless vertices have their own, and the state that goes with it.
func (r *reader) painter(e *element) (func(*record), *pr.GeoState) {
	color, full := colorOf(e)
	if color == nil || r.colors != nil {
		return func(*record) {}, soup.PlainState(r.file, r.colors != nil)
	}
	return func(v *record) {
		c := [1]mgl32.Vec4{precision.Narrow(v.vec3(color)).Vec4(1)}
		soup.Linearize(c[:], full)
		r.paint(c[0])
	}, soup.PlainState(r.file, true)
}

func (r *reader) faces(e *element, indices int) func(*record) error {
	texcoord, texnumber := e.find("texcoord"), e.find("texnumber")
	paint, untextured := r.painter(e)
	return func(v *record) error {
		if err := r.gather(v.lists[indices]...); err != nil {
			return err
		}
		mapped := r.uvs != nil
		number := 0
		if texcoord >= 0 && len(v.lists[texcoord]) == 2*len(r.corners) {
			mapped = true
			for i := range r.corners {
				r.corners[i].UV[0] = soup.UV(v.lists[texcoord][2*i], v.lists[texcoord][2*i+1])
			}
		}
		if texnumber >= 0 {
			number = int(v.values[texnumber])
		}
		if mapped && r.texture(number) != nil {
			r.builder.State = r.texture(number)
			r.paint(mgl32.Vec4{}) // beside a texture, colours are a copy of it or a default grey
		} else {
			r.builder.State = untextured
			paint(v)
		}
		r.builder.Polygon(r.corners...)
		return nil
	}
}

// texture returns the state for one of the images that the header names, or nil.
func (r *reader) texture(number int) *pr.GeoState {
	if number < 0 || number >= len(r.header.textures) {
		return nil
	}
	state, tried := r.textured[number]
	if !tried {
		if t, err := r.file.Texture(r.header.textures[number], pr.Sampler{}); err != nil {
			r.file.Warnf("%s: texture: %v", r.file.Name, err)
		} else {
			m := soup.Plain(true)
			m.ColorMap.Texture = t
			state = soup.State(r.file, pr.Appearance{Material: &m})
		}
		r.textured[number] = state
	}
	return state
}

// strips reads triangle strips, which -1 divides.
func (r *reader) strips(indices int) func(*record) error {
	r.builder.State = soup.PlainState(r.file, r.colors != nil)
	return func(v *record) error {
		list := v.lists[indices]
		start := 0
		for i, c := range list {
			if c == -1 {
				start = i + 1
			}
			if i-start < 2 {
				continue
			}
			odd := (i - start) % 2
			if a, b := list[i-2+odd], list[i-1-odd]; a != b && b != c && c != a {
				if err := r.gather(a, b, c); err != nil {
					return err
				}
				r.builder.Polygon(r.corners...)
			}
		}
		return nil
	}
}

func (r *reader) edges(e *element, ends []int) func(*record) error {
	paint, state := r.painter(e)
	r.builder.State = state
	return func(v *record) error {
		if err := r.gather(v.values[ends[0]], v.values[ends[1]]); err != nil {
			return err
		}
		paint(v)
		r.builder.Line(r.corners...)
		return nil
	}
}

func (r *reader) cloud() {
	r.builder.State = cloudState(r.colors != nil)
	for i := range r.positions {
		r.builder.Point(r.vertex(i))
	}
}
