package cut

import (
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A layout is what the elements of one GeoSet must have in common.
type layout struct {
	state           *pr.GeoState
	corners         int
	normals, colors bool
	uv              [2]bool
}

// A vertex is one of a part's. Prim tells apart its copies that differ by primitive.
type vertex struct{ index, prim uint32 }

// allOf returns the elements of some parts, without their centres.
func allOf(parts []part) (elements []element) {
	for i, p := range parts {
		for index := range p.set.Elements().Len() {
			elements = append(elements, element{part: int32(i), index: int32(index)})
		}
	}
	return elements
}

// gather returns some elements, which are in order of part, as a GeoSet for each layout.
// The vertices are placed, and relative to an origin.
func gather(parts []part, elements []element, origin mgl64.Vec3) ([]*pr.GeoSet, error) {
	shapes := map[layout]*pr.Geometry{}
	var layouts []layout
	for len(elements) > 0 {
		end := 1
		for end < len(elements) && elements[end].part == elements[0].part {
			end++
		}
		p := parts[elements[0].part]
		g := p.set.GeometryAt(pr.Stamp{})
		l := layout{p.set.State(), p.set.Elements().Corners, len(g.Normals) > 0, len(g.Colors) > 0, [2]bool{len(g.UV[0]) > 0, len(g.UV[1]) > 0}}
		if shapes[l] == nil {
			shapes[l] = &pr.Geometry{Prim: [...]pr.PrimType{1: pr.Points, 2: pr.Lines, 3: pr.Triangles}[l.corners]}
			layouts = append(layouts, l)
		}
		p.appendTo(shapes[l], elements[:end], origin)
		elements = elements[end:]
	}
	sets := make([]*pr.GeoSet, len(layouts))
	for i, l := range layouts {
		var err error
		sets[i], err = pr.NewGeoSet(*shapes[l], l.state)
		if err != nil {
			return nil, err
		}
	}
	return sets, nil
}

// appendTo adds some of p's elements to a geometry of its layout.
func (p *part) appendTo(to *pr.Geometry, elements []element, origin mgl64.Vec3) {
	g := p.set.GeometryAt(pr.Stamp{})
	e := p.set.Elements()
	// The cofactors take normals across a transform, and turn them over in a mirror.
	x, y, z := p.matrix.Mat3().Cols()
	forNormals := mgl64.Mat3FromCols(y.Cross(z), z.Cross(x), x.Cross(y))
	mirrored := p.matrix.Det() < 0
	if mirrored {
		forNormals = forNormals.Mul(-1)
	}
	add := func(v vertex) {
		to.Coords = append(to.Coords, precision.Narrow(place(&p.matrix, precision.Widen(g.Coords[v.index])).Sub(origin)))
		if len(g.Normals) > 0 {
			normal := forNormals.Mul3x1(precision.Widen(g.Normals[v.in(g.NormalBinding)]))
			to.Normals = append(to.Normals, precision.Narrow(normal.Mul(1/max(normal.Len(), 1e-300))))
		}
		if len(g.Colors) > 0 {
			to.Colors = append(to.Colors, g.Colors[v.in(g.ColorBinding)])
		}
		for k, uv := range g.UV {
			if len(uv) > 0 {
				to.UV[k] = append(to.UV[k], uv[v.index])
			}
		}
	}

	placed := map[vertex]uint32{}
	for _, el := range elements {
		for k := range e.Corners {
			if mirrored {
				k = e.Corners - 1 - k
			}
			v := vertex{index: e.Indices[int(el.index)*e.Corners+k]}
			if g.NormalBinding == pr.PerPrimitive || g.ColorBinding == pr.PerPrimitive {
				v.prim = uint32(e.Prim(int(el.index)))
			}
			if e.Corners == 1 { // points share nothing, and need no indices
				add(v)
				continue
			}
			at, known := placed[v]
			if !known {
				at = uint32(len(to.Coords))
				placed[v] = at
				add(v)
			}
			to.Indices = append(to.Indices, at)
		}
	}
}

// in returns v's place in an array with some binding.
func (v vertex) in(b pr.Binding) uint32 {
	return [...]uint32{pr.PerVertex: v.index, pr.PerPrimitive: v.prim, pr.Overall: 0}[b]
}

// place applies an affine transform.
func place(m *mgl64.Mat4, p mgl64.Vec3) mgl64.Vec3 { return m.Mul4x1(p.Vec4(1)).Vec3() }
