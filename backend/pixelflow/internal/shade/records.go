package shade

import (
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/pr"
)

// A record is one element's vertices, copied out of its GeoSet so that a vector
// of them can be loaded together. Word 0 is the offset in bytes of its Object.
// Each array that the program reads follows, with a value for three corners; a
// line repeats its first corner as its third, and a point its only one.
type recordLayout struct {
	words  int
	fields []recordField
	kinds  arrayKinds // of the fields
	// lightPoint makes the second corner's x the light's diameter, and the
	// colour the one that it shows to the eye.
	lightPoint bool
}

type recordField struct {
	array  array
	offset int
}

// An array is one of a GeoSet's vertex arrays.
type array struct {
	kind arrayKind
	size int    // floats for each vertex
	name string // as a pr.Interpolator gives it
}

type arrayKind uint8

const (
	coordKind arrayKind = iota
	normalKind
	colorKind
	tangentKind
	uv0Kind
	uv1Kind
	attribKind
	facetKind
)

// arrayKinds is a set, with a bit for each.
type arrayKinds uint8

func (k arrayKinds) has(kind arrayKind) bool { return k>>kind&1 != 0 }

var (
	coordArray  = array{kind: coordKind, size: 3}
	normalArray = array{kind: normalKind, size: 3, name: prim.Normal}
	colorArray  = array{kind: colorKind, size: 4, name: prim.Color}
	// facetArray has one word for a whole triangle, in the place of the first corner's.
	facetArray   = array{kind: facetKind, size: 1}
	tangentArray = array{kind: tangentKind, size: 4}
	uvArrays     = [2]array{{kind: uv0Kind, size: 2, name: prim.UV}, {kind: uv1Kind, size: 2, name: prim.UV1}}
)

// offset returns where a starts in a record, adding it if it is new.
func (l *recordLayout) offset(a array) int {
	for _, f := range l.fields {
		if f.array == a {
			return f.offset
		}
	}
	at := max(l.words, 1)
	l.fields = append(l.fields, recordField{a, at})
	l.words = at + 3*a.size
	l.kinds |= 1 << a.kind
	return at
}

// stride returns the words from one record to the next.
func (l *recordLayout) stride() int { return (max(l.words, 1) + 3) &^ 3 }

// objectWord returns the first word of a record.
func objectWord(object int32) float32 {
	return math.Float32frombits(uint32(object) * uint32(unsafe.Sizeof(Object{})))
}

// gather fills a record for each slot from first to end.
func (s *Shader) gather(l *recordLayout, first, end int) {
	s.nrecords = int32(end - first)
	if l.kinds == 1<<facetKind {
		s.gatherFacets(l, s.fetcher.ids[first:end])
	} else {
		s.gatherVertices(l, s.fetcher.get(s.scene.Objects, first, end, l.kinds))
	}
}

// gatherVertices fills a record for each surface. It works array by array over runs from one GeoSet.
func (s *Shader) gatherVertices(l *recordLayout, surfaces []fetched) {
	objects := s.scene.Objects.List
	stride := l.stride()
	for start, end := 0, 0; start < len(surfaces); start = end {
		arrays := objects[surfaces[start].object].Arrays
		for ; end < len(surfaces) && objects[surfaces[end].object].Arrays == arrays; end++ {
			s.records[end*stride] = objectWord(surfaces[end].object)
		}
		s.gatherRun(l, s.records[start*stride:], arrays, surfaces[start:end])
	}
}

// gatherRun fills the records of some surfaces of one GeoSet.
func (s *Shader) gatherRun(l *recordLayout, records []float32, a *Arrays, surfaces []fetched) {
	// bound returns where the corners' values are, in an array with the given binding.
	bound := func(b pr.Binding) []fetched {
		if b == pr.PerVertex {
			return surfaces
		}
		out := s.rebound[:len(surfaces)]
		for i := range surfaces {
			place := uint32(0)
			if b == pr.PerPrimitive {
				place = uint32(a.Elements.Prim(int(a.Origin(surfaces[i].element))))
			}
			out[i].vertices = [3]uint32{place, place, place}
		}
		return out
	}
	for _, f := range l.fields {
		out, stride := records[f.offset:], l.stride()
		switch f.array.kind {
		case coordKind:
			copyCorners(out, stride, a.Coords, surfaces)
		case normalKind:
			copyCorners(out, stride, a.Normals, bound(a.NormalBinding))
		case colorKind:
			if len(a.Colors) > 0 {
				copyCorners(out, stride, a.Colors, bound(a.ColorBinding))
			}
		case tangentKind:
			copyCorners(out, stride, a.Tangents, surfaces)
		case uv0Kind, uv1Kind:
			copyCorners(out, stride, a.UV[f.array.kind-uv0Kind], surfaces)
		case facetKind:
			for i := range surfaces {
				*(*facet)(unsafe.Pointer(&out[i*stride])) = a.facets[surfaces[i].element]
			}
		case attribKind:
			copyAttrib(out, stride, f.array, a.Attribs, surfaces)
		}
	}
	if l.lightPoint {
		s.shineLightPoints(l, records, a, bound(a.NormalBinding))
	}
}

// copyCorners writes three values to the start of each record in out.
func copyCorners[T mgl32.Vec2 | mgl32.Vec3 | mgl32.Vec4](out []float32, stride int, values []T, surfaces []fetched) {
	for i := range surfaces {
		v, to := &surfaces[i].vertices, (*[3]T)(unsafe.Pointer(&out[i*stride]))
		to[0] = values[v[0]]
		to[1] = values[v[1]]
		to[2] = values[v[2]]
	}
}

// copyAttrib is copyCorners for a named attribute. What the GeoSet lacks is zero.
func copyAttrib(out []float32, stride int, want array, attribs []pr.Attrib, surfaces []fetched) {
	var have pr.Attrib
	for _, a := range attribs {
		if a.Name == want.name {
			have = a
		}
	}
	for i := range surfaces {
		for k, v := range surfaces[i].vertices {
			to := out[i*stride+k*want.size:][:want.size]
			copied := copy(to, have.Values[int(v)*have.Size:][:have.Size])
			clear(to[copied:])
		}
	}
}

// shineLightPoints works out each light's size and colour for this view.
func (s *Shader) shineLightPoints(l *recordLayout, records []float32, a *Arrays, normals []fetched) {
	state, proj := s.material.Look.LightPoint, &s.scene.Projection
	for i, n := range normals {
		r := records[i*l.stride():]
		o := &s.scene.Objects.List[math.Float32bits(r[0])/uint32(unsafe.Sizeof(Object{}))]
		coords := r[l.offset(coordArray):]
		color := (*mgl32.Vec4)(r[l.offset(colorArray):])
		if len(a.Colors) == 0 {
			*color = mgl32.Vec4{1, 1, 1, 1}
		}
		p := o.Matrix.Apply(mgl32.Vec3(coords), 1)
		if len(a.Normals) > 0 {
			toEye := p.Mul(-1)
			if proj.Ortho {
				toEye = proj.Forward.Mul(-1)
			}
			*color = state.Shine(*color, o.Matrix.Apply(a.Normals[n.vertices[0]], 0), toEye)
		}
		diameter, opacity := state.Diameter(proj.PixelsPerUnit(proj.Matrix.Apply(p)[3]))
		coords[3] = diameter // in the second corner's x
		color[3] *= opacity
	}
}
