package dae

import (
	"cmp"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/triangulate"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// maxHoles is the most holes in one polygon.
const maxHoles = 1024

// A slot is what an instance needs to know of some primitives to choose their state.
type slot struct {
	symbol  string // which the instance binds to a material
	colored bool
	uvSets  [2]int
}

// A part is the primitives of a mesh that share a slot. Each instance gives it a state.
type part struct {
	slot
	set    *pr.GeoSet
	matrix mgl64.Mat4 // moves it back, if the builder recentred it
}

// instance returns the node of one instance of a <geometry>, or nil if there is nothing to draw.
func (d *document) instance(geometry, instance *element) (pf.Node, error) {
	parts, err := d.mesh(geometry)
	if len(parts) == 0 || err != nil {
		return nil, err
	}
	d.placed += len(parts)
	bindings := bindingsOf(instance)
	var nodes []pf.Node
	geodes := map[mgl64.Mat4]*pf.Geode{}
	for _, p := range parts {
		state, err := d.state(p.slot, bindings)
		if err != nil {
			return nil, err
		}
		geode := geodes[p.matrix]
		if geode == nil {
			geode = pf.NewGeode()
			geode.SetName(nameOf(geometry))
			geodes[p.matrix] = geode
			if p.matrix == mgl64.Ident4() {
				nodes = append(nodes, geode)
			} else {
				nodes = append(nodes, pf.NewSCS(p.matrix, geode))
			}
		}
		geode.AddGeoSet(p.set.WithState(state))
	}
	if len(nodes) == 1 {
		return nodes[0], nil
	}
	return pf.NewGroup(nodes...), nil
}

// A meshReader gathers the primitives of one <mesh>.
type meshReader struct {
	builder.Builder
	sources      map[string]*element // by URL
	vertexInputs []*element
	// The builder sorts primitives by state, so each slot has an empty state of its own.
	states map[slot]*pr.GeoState
	slots  map[*pr.GeoState]slot

	layout  *layout
	corners []builder.Vertex
}

// mesh returns the parts of a <geometry>, which may be nil.
func (d *document) mesh(geometry *element) ([]part, error) {
	if parts, seen := d.meshes[geometry]; seen || geometry == nil {
		return parts, nil
	}
	d.meshes[geometry] = nil
	mesh := cmp.Or(geometry.Child("mesh"), geometry.Child("convex_mesh"))
	if mesh == nil {
		geometry.Warnf("only meshes are drawn, not splines or boundary representations")
		return nil, nil
	}
	m := &meshReader{sources: map[string]*element{}, states: map[slot]*pr.GeoState{}, slots: map[*pr.GeoState]slot{}}
	for src := range mesh.All("source") {
		m.sources["#"+src.Attr("id")] = src
	}
	m.vertexInputs = slices.Collect(mesh.Child("vertices").All("input"))
	if len(m.vertexInputs) > maxInputs {
		return nil, mesh.Errorf("its vertices have more than %d inputs", maxInputs)
	}
	for _, list := range mesh.Children {
		if err := d.readList(list, m); err != nil {
			return nil, err
		}
	}
	var parts []part
	for set, matrix := range pf.GeoSets(m.Node()) {
		parts = append(parts, part{m.slots[set.State()], soup.WithoutFlatNormals(set), matrix})
	}
	soup.WarnDropped(d.file, m.Dropped())
	d.meshes[geometry] = parts
	return parts, nil
}

// listReaders holds the function that reads a <p> for each kind of list of primitives.
var listReaders = map[string]func(m *meshReader, p, list *element) error{
	"lines":      func(m *meshReader, p, _ *element) error { return m.each(p, 2, m.Line) },
	"linestrips": func(m *meshReader, p, _ *element) error { return m.whole(p, m.Line) },
	"triangles":  func(m *meshReader, p, _ *element) error { return m.each(p, 3, m.Polygon) },
	"tristrips":  func(m *meshReader, p, _ *element) error { return m.whole(p, m.strip) },
	"trifans":    func(m *meshReader, p, _ *element) error { return m.whole(p, m.fan) },
	"polygons":   func(m *meshReader, p, _ *element) error { return m.polygon(p) },
	"polylist":   (*meshReader).polylist,
}

// readList adds a child of a <mesh> to m, if it is a list of primitives.
func (d *document) readList(list *element, m *meshReader) (err error) {
	read := listReaders[list.Name]
	if read == nil || list.Child("p") == nil && list.Child("ph") == nil {
		return nil
	}
	m.layout, err = d.layoutOf(list, m)
	if err != nil {
		return err
	}
	s := slot{list.Attr("material"), m.layout.colored, m.layout.uvSets}
	if m.states[s] == nil {
		m.states[s] = pr.NewGeoState(pr.Appearance{})
		m.slots[m.states[s]] = s
	}
	m.State = m.states[s]
	for p := range list.All("p") {
		if err := read(m, p, list); err != nil {
			return err
		}
		if list.Name == "polylist" { // which has one, for its <vcount>
			break
		}
	}
	for ph := range list.All("ph") {
		if err := m.holedPolygon(ph); err != nil {
			return err
		}
	}
	done := float64(len(d.meshes)-1) / float64(max(d.geometries, 1))
	return d.file.Progress(parseShare + (1-parseShare)*done)
}

// indices returns those of a <p>, which must make whole primitives of that many corners.
func (m *meshReader) indices(p *element, corners int) ([]int, error) {
	indices, err := p.Ints()
	if step := corners * m.layout.indices; err == nil && len(indices)%step != 0 {
		return nil, p.Errorf("it has %d indices, which is not a multiple of %d", len(indices), step)
	}
	return indices, err
}

// emit passes add the vertices that some of p's indices stand for.
func (m *meshReader) emit(indices []int, p *element, add func(...builder.Vertex)) (err error) {
	m.corners, err = m.layout.appendCorners(m.corners[:0], indices, p)
	if err == nil {
		add(m.corners...)
	}
	return err
}

// each reads a <p> of separate primitives with that many corners.
func (m *meshReader) each(p *element, corners int, add func(...builder.Vertex)) error {
	indices, err := m.indices(p, corners)
	if err != nil {
		return err
	}
	for primitive := range slices.Chunk(indices, corners*m.layout.indices) {
		if err := m.emit(primitive, p, add); err != nil {
			return err
		}
	}
	return nil
}

// whole reads a <p> that is one primitive.
func (m *meshReader) whole(p *element, add func(...builder.Vertex)) error {
	indices, err := m.indices(p, 1)
	if err != nil {
		return err
	}
	return m.emit(indices, p, add)
}

func (m *meshReader) strip(v ...builder.Vertex) {
	for i := 2; i < len(v); i++ {
		if i%2 == 0 {
			m.Polygon(v[i-2], v[i-1], v[i])
		} else {
			m.Polygon(v[i-1], v[i-2], v[i])
		}
	}
}

func (m *meshReader) fan(v ...builder.Vertex) {
	for i := 2; i < len(v); i++ {
		m.Polygon(v[0], v[i-1], v[i])
	}
}

func (m *meshReader) polygon(p *element) error {
	indices, err := m.indices(p, 1)
	if err != nil {
		return err
	}
	if len(indices) > soup.MaxCorners*m.layout.indices {
		return p.Errorf("%w", soup.ErrCorners)
	}
	return m.emit(indices, p, m.Polygon)
}

func (m *meshReader) polylist(p, list *element) error {
	vcount := list.Child("vcount")
	if vcount == nil {
		return m.each(p, 3, m.Polygon)
	}
	counts, countsErr := vcount.Ints()
	indices, indicesErr := p.Ints()
	if err := cmp.Or(countsErr, indicesErr); err != nil {
		return err
	}
	for i, corners := range counts {
		if corners < 0 || corners > soup.MaxCorners {
			return vcount.Errorf("a polygon has %d corners; the limit is %d", corners, soup.MaxCorners)
		}
		n := corners * m.layout.indices
		if n > len(indices) {
			return p.Errorf("its indices end in polygon %d of %d", i+1, len(counts))
		}
		if err := m.emit(indices[:n], p, m.Polygon); err != nil {
			return err
		}
		indices = indices[n:]
	}
	return nil
}

// holedPolygon reads a <ph>: an outline in a <p>, and a hole in each <h>.
func (m *meshReader) holedPolygon(ph *element) error {
	rings := slices.AppendSeq([]*element{ph.Child("p")}, ph.All("h"))
	if rings[0] == nil {
		return ph.Errorf("it has no <p>")
	}
	if len(rings) > 1+maxHoles {
		return ph.Errorf("a polygon has more than %d holes", maxHoles)
	}
	var corners []builder.Vertex
	outlines := make([][]mgl64.Vec3, len(rings))
	for i, ring := range rings {
		if err := m.whole(ring, func(v ...builder.Vertex) { corners = append(corners, v...) }); err != nil {
			return err
		}
		for _, v := range m.corners {
			outlines[i] = append(outlines[i], v.Position)
		}
	}
	if len(corners) > soup.MaxCorners {
		return ph.Errorf("%w", soup.ErrCorners)
	}
	flat, ok := flatten(outlines)
	if !ok {
		m.Polygon(corners[:len(outlines[0])]...)
		return nil
	}
	for t := range slices.Chunk(triangulate.Fill(flat), 3) {
		m.Polygon(corners[t[0]], corners[t[1]], corners[t[2]])
	}
	return nil
}

// flatten returns rings in the plane of the first, seen from its front. It fails if
// that has no area, or if any point is not finite.
func flatten(rings [][]mgl64.Vec3) (flat [][]mgl64.Vec2, ok bool) {
	if len(rings[0]) < 3 {
		return nil, false
	}
	toPlane := mgl64.QuatBetweenVectors(triangulate.Normal(rings[0]).Normalize(), mgl64.Vec3{0, 0, 1})
	flat = make([][]mgl64.Vec2, len(rings))
	for i, ring := range rings {
		for _, p := range ring {
			q := toPlane.Rotate(p.Sub(rings[0][0])).Vec2()
			if !(q.Len() < math.MaxFloat32) {
				return nil, false
			}
			flat[i] = append(flat[i], q)
		}
	}
	return flat, true
}
