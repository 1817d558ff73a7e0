package gltf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/loaders/internal/draco"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A vertexReader reads the attributes of one primitive. After the first error it
// returns nothing.
type vertexReader struct {
	*decoder
	*primitive
	packed *draco.Mesh
	count  int      // of vertices in the file's arrays
	keep   []uint32 // the vertices to take from them; nil for all
	runs   []int    // the lengths of its indices between restarts; nil if there are none
	uvSets [2]int
	err    error
}

// geometry returns p's shape at rest, and the reader for whatever else it has. If
// it has no positions, there is nothing to draw and the reader is nil.
func (d *decoder) geometry(p *primitive, uvSets [2]int) (g pr.Geometry, r *vertexReader, err error) {
	if _, ok := p.Attributes["POSITION"]; !ok {
		d.warnf("a primitive with no positions is left out")
		return g, nil, nil
	}
	mode := or(p.Mode, modeTriangles)
	if mode < 0 || mode >= len(primTypes) {
		d.warnf("a primitive of unknown mode %d is left out", mode)
		return g, nil, nil
	}
	r = &vertexReader{decoder: d, primitive: p, count: -1, uvSets: uvSets}
	g.Indices, err = r.start()
	if err != nil {
		return g, nil, err
	}
	g.Coords = vectors[mgl32.Vec3](r.attribute(p.Attributes, "POSITION", 3))
	g.Normals = vectors[mgl32.Vec3](r.attribute(p.Attributes, "NORMAL", 3))
	g.Colors = vectors[mgl32.Vec4](r.attribute(p.Attributes, "COLOR_0", 4))
	if g.Normals != nil {
		g.Tangents = vectors[mgl32.Vec4](r.attribute(p.Attributes, "TANGENT", 4))
	}
	for i, set := range uvSets {
		g.UV[i] = vectors[mgl32.Vec2](r.attribute(p.Attributes, texCoordName(set), 2))
	}
	if r.err != nil {
		return g, nil, r.err
	}
	d.connect(&g, mode, r.runs)
	return g, r, d.mendVertices(&g)
}

// start finds the vertices and returns the indices, if there are any.
func (r *vertexReader) start() (indices []uint32, err error) {
	if x := r.Extensions.Draco; x != nil {
		data, err := r.view(x.BufferView)
		if err == nil {
			r.packed, err = draco.Decode(data)
		}
		if err != nil {
			return nil, fmt.Errorf("KHR_draco_mesh_compression: %w", err)
		}
		r.count = r.packed.Points
		return r.packed.Indices, r.spend(len(r.packed.Indices), 4)
	}
	positions, err := item(r.Accessors, r.Attributes["POSITION"], "accessor")
	if err != nil {
		return nil, err
	}
	r.count = positions.Count
	if r.Indices == nil {
		return nil, nil
	}
	indices, err = r.indices(*r.Indices)
	if err != nil {
		return nil, err
	}
	indices, r.runs = splitAtRestarts(indices, r.Accessors[*r.Indices].ComponentType, r.count)
	if len(indices) > 0 && int(slices.Max(indices)) >= r.count {
		return nil, fmt.Errorf("accessor %d uses vertex %d, but there are only %d", *r.Indices, slices.Max(indices), r.count)
	}
	if len(indices) >= r.count {
		return indices, nil
	}

	// It has part of an array that others share, and should not copy the whole.
	places := map[uint32]uint32{}
	renumbered := make([]uint32, len(indices))
	r.keep = []uint32{}
	for i, v := range indices {
		place, ok := places[v]
		if !ok {
			place = uint32(len(r.keep))
			r.keep = append(r.keep, v)
			places[v] = place
		}
		renumbered[i] = place
	}
	return renumbered, nil
}

// attribute returns width numbers for each vertex, or nil if there is no such
// attribute. A colour without alpha is made opaque.
func (r *vertexReader) attribute(from map[string]int, name string, width int) []float32 {
	i, ok := from[name]
	if !ok || r.err != nil {
		return nil
	}
	values, have, err := r.read(i, name)
	switch {
	case err != nil:
	case have != width && (have != 3 || name != "COLOR_0"):
		err = fmt.Errorf("accessor %d has %d numbers for each vertex, not %d", i, have, width)
	case len(values) != have*r.count:
		err = fmt.Errorf("accessor %d has %d vertices, but the positions have %d", i, len(values)/have, r.count)
	}
	n := r.count
	if r.keep != nil {
		n = len(r.keep)
	}
	err = cmp.Or(err, r.spend(n, 4*width))
	if err != nil {
		r.err = fmt.Errorf("%s: %w", name, err)
		return nil
	}
	if r.keep == nil && have == width {
		return values
	}
	out := slices.Repeat([]float32{1}, n*width)
	for v := range n {
		from := v
		if r.keep != nil {
			from = int(r.keep[v])
		}
		copy(out[v*width:], values[from*have:][:have])
	}
	return out
}

// read returns accessor i or, if it is the primitive's own attribute of that name
// and is compressed, what stands in for it.
func (r *vertexReader) read(i int, name string) (values []float32, width int, err error) {
	if r.packed == nil || r.Attributes[name] != i {
		return r.floats(i)
	}
	id, ok := r.Extensions.Draco.Attributes[name]
	if !ok {
		return r.floats(i)
	}
	declared, err := item(r.Accessors, i, "accessor")
	a := r.packed.Attribute(id)
	if err != nil || a == nil {
		return nil, 0, cmp.Or(err, fmt.Errorf("the Draco data has no attribute %d", id))
	}
	kind := componentType(a.Type.ComponentType())
	return numbers[float32](table{a.Data, kind, a.Normalized || declared.Normalized, r.count, a.Components, a.Components * kind.size()}), a.Components, nil
}

// morph hands the arrays of g that have targets over to m.
func (r *vertexReader) morph(g *pr.Geometry, m *pf.Morph) error {
	g.Live.Coords = morphed(r, m, "POSITION", &g.Coords, pf.MorphArray)
	g.Live.Normals = morphed(r, m, "NORMAL", &g.Normals, pf.MorphArray)
	g.Live.Tangents = morphed(r, m, "TANGENT", &g.Tangents, pf.MorphArray)
	g.Live.Colors = morphed(r, m, "COLOR_0", &g.Colors, pf.MorphColors)
	for i, set := range r.uvSets {
		g.Live.UV[i] = morphed(r, m, texCoordName(set), &g.UV[i], pf.MorphArray)
	}
	return r.err
}

// morphed returns the live form of an array, which it empties, or nil if no target
// changes it. Targets are kept sparse, since most move few vertices.
func morphed[V vector](r *vertexReader, m *pf.Morph, name string, base *[]V,
	newArray func(*pf.Morph, ...pf.MorphSource[V]) (*pr.Flux[V], error),
) *pr.Flux[V] {
	sources := []pf.MorphSource[V]{{Values: *base}}
	changes := false
	for _, target := range r.Targets {
		s := pf.MorphSource[V]{Indices: []uint32{}}
		if i, ok := target[name]; ok && i >= 0 && i < len(r.Accessors) && len(*base) > 0 {
			var zero V
			width := min(max(widths[r.Accessors[i].Type], 1), len(zero))
			deltas := r.attribute(target, name, width)
			for v := range len(deltas) / width {
				var delta V
				for k := range width {
					delta[k] = finiteOrZero(deltas[v*width+k])
				}
				if delta != zero {
					s.Values = append(s.Values, delta)
					s.Indices = append(s.Indices, uint32(v))
					changes = true
				}
			}
		} else if ok && len(*base) > 0 {
			_, err := item(r.Accessors, i, "accessor")
			r.err = cmp.Or(r.err, err)
		}
		sources = append(sources, s)
	}
	if !changes || r.err != nil {
		return nil
	}
	live, err := newArray(m, sources...)
	*base = nil
	r.err = err
	return live
}

// influences returns each vertex's joints and weights, or nil if it has none.
func (r *vertexReader) influences() ([]rig.Influence, error) {
	const mostSets = 8
	var joints, weights [][]float32
	for set := range mostSets {
		j := r.attribute(r.Attributes, fmt.Sprint("JOINTS_", set), 4)
		w := r.attribute(r.Attributes, fmt.Sprint("WEIGHTS_", set), 4)
		if j == nil || w == nil {
			break
		}
		joints, weights = append(joints, j), append(weights, w)
	}
	if _, more := r.Attributes[fmt.Sprint("JOINTS_", len(joints))]; more && r.err == nil {
		r.warnf("JOINTS_%d is left out: it has no weights, or is beyond the limit of %d sets", len(joints), mostSets)
	}
	var out []rig.Influence
	for i := 0; len(joints) > 0 && i < len(joints[0]); i++ {
		for set := range joints {
			out = append(out, rig.Influence{Bone: uint32(joints[set][i]), Weight: weights[set][i]})
		}
	}
	return out, r.err
}
