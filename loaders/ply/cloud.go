package ply

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// manyPoints is the size from which a cloud is sorted by place. A smaller one keeps the file's order.
const manyPoints = 1 << 16

func cloudState(colored bool) *pr.GeoState {
	m := soup.Plain(colored)
	if colored {
		m.Model = pr.Unlit // scanned colours are lit already
	}
	return pr.NewGeoState(pr.Appearance{Material: &m})
}

// largeCloud reads past the vertices and returns them as a cloud, if they are many and no
// element joins them. Otherwise it returns nil, and has read nothing.
func (r *reader) largeCloud(e *element) (*builder.Cloud, error) {
	if e.count < manyPoints || slices.ContainsFunc(r.header.elements, (*element).joinsVertices) {
		return nil, nil
	}
	if e.count > math.MaxInt32 {
		return nil, fmt.Errorf("%s: the file has %d points; the limit is %d", r.file.Name, e.count, math.MaxInt32)
	}
	if t := r.tableOf(e); t != nil {
		r.rest = r.rest[len(t.data):]
		colored := t.color != nil || t.splat != nil
		return &builder.Cloud{
			Len:        e.count,
			Position:   t.positionOf,
			Attributes: t.attributesOf,
			Prefetch:   func(i int) { prefetch.Slice(t.data[i*t.stride:][:t.stride]) },
			State:      cloudState(colored),
		}, nil
	}
	if err := r.vertices(e); err != nil {
		return nil, err
	}
	return &builder.Cloud{
		Len:        e.count,
		Position:   func(i int) mgl64.Vec3 { return r.positions[i] },
		Attributes: func(i int, v *builder.Vertex) { *v = r.vertex(i) },
		State:      cloudState(r.colors != nil),
	}, nil
}

// joinsVertices reports whether e makes the file a mesh.
func (e *element) joinsVertices() bool {
	return e.count > 0 && (e.name == "face" ||
		e.name == "tristrips" && e.find("vertex_indices", "vertex_index") >= 0 ||
		e.name == "edge" && e.findAll("vertex1 vertex2") != nil)
}

func (r *reader) finishCloud(c *builder.Cloud) (pf.Node, error) {
	c.Progress = r.file.Progress
	node, dropped, err := c.Node()
	if err != nil {
		return nil, err
	}
	if dropped == c.Len {
		return nil, fmt.Errorf("%s: every point has coordinates that are not finite", r.file.Name)
	}
	soup.WarnDropped(r.file, dropped)
	return node, nil
}

// A vertexTable is binary vertices that are all of one size. Any of them can be read from the
// file's own bytes, so there is no need for a copy.
type vertexTable struct {
	vertexLayout
	data      []byte
	stride    int
	fields    []field // for each property
	bigEndian bool
}

type field struct {
	scalar
	offset int
}

// tableOf returns the vertices that come next, or nil if they are not such a table, or are cut short.
func (r *reader) tableOf(e *element) *vertexTable {
	t := &vertexTable{vertexLayout: layoutOf(e), bigEndian: r.order == binary.BigEndian}
	if r.order == nil || t.position == nil {
		return nil
	}
	for _, p := range e.properties {
		if p.length.size > 0 {
			return nil
		}
		t.fields = append(t.fields, field{scalar: p.value, offset: t.stride})
		t.stride += p.value.size
	}
	if e.count > len(r.rest)/t.stride {
		return nil
	}
	t.data = r.rest[:e.count*t.stride]
	if t.color != nil && t.full != 255 {
		t.checkFull(e.count)
	}
	return t
}

// checkFull notices colours that are bytes, although their type is wider or a float.
func (t *vertexTable) checkFull(count int) {
	brightest := float32(0)
	for i := range count {
		c := precision.Narrow(t.vec3(i, t.color))
		if v := max(c[0], c[1], c[2]); v > brightest {
			brightest = v
		}
	}
	if t.full == 65535 && brightest <= 255 || brightest >= 2*t.full {
		t.full = 255
	}
}

func (t *vertexTable) value(i, property int) float64 {
	f := &t.fields[property]
	return f.decode(t.data[i*t.stride+f.offset:], t.bigEndian)
}

func (t *vertexTable) vec3(i int, properties []int) mgl64.Vec3 {
	return mgl64.Vec3{t.value(i, properties[0]), t.value(i, properties[1]), t.value(i, properties[2])}
}

func (t *vertexTable) positionOf(i int) mgl64.Vec3 { return t.vec3(i, t.position) }

func (t *vertexTable) attributesOf(i int, v *builder.Vertex) {
	if t.normal != nil {
		v.Normal = precision.Narrow(t.vec3(i, t.normal))
	}
	if t.uv != nil {
		v.UV[0] = soup.UV(t.value(i, t.uv[0]), t.value(i, t.uv[1]))
	}
	var encoded mgl32.Vec3
	switch {
	case t.color != nil:
		encoded = precision.Narrow(t.vec3(i, t.color)).Mul(1 / t.full)
	case t.splat != nil:
		encoded = splatColor(t.vec3(i, t.splat)).Vec3()
	default:
		return
	}
	v.Color = soup.Linear(encoded).Vec4(1)
}
