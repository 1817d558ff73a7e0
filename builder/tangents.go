package builder

import (
	"errors"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// AddTangents returns set as indexed triangles with tangents, as glTF defines
// them: along u, with the bitangent toward the top of the image. They follow the
// texture coordinates that the normal map uses, and vertices are split where
// those are mirrored. It is an error if set has live arrays, or lacks surfaces,
// normals or texture coordinates.
func AddTangents(set *pr.GeoSet) (*pr.GeoSet, error) {
	g, err := editableTriangles(set)
	if err != nil {
		return nil, err
	}
	uv := g.UV[0]
	if m := set.State().Appearance().Material; m != nil && m.NormalMap.UV == 1 {
		uv = g.UV[1]
	}
	if len(uv) == 0 || len(g.Normals) == 0 {
		return nil, errors.New("tangents need normals and texture coordinates")
	}
	// Vertex i has two sums: 2i for plain triangles, and 2i+1 for mirrored ones.
	sums := make([]mgl64.Vec3, 2*len(g.Coords))
	for t := range slices.Chunk(g.Indices, 3) {
		p := [3]mgl64.Vec3{precision.Widen(g.Coords[t[0]]), precision.Widen(g.Coords[t[1]]), precision.Widen(g.Coords[t[2]])}
		along, up := textureAxes(p, uv[t[1]].Sub(uv[t[0]]), uv[t[2]].Sub(uv[t[0]]))
		for k, i := range t {
			normal := unit(precision.Widen(bound(g.Normals, g.NormalBinding, i)))
			t[k] = 2 * i
			if normal.Cross(along).Dot(up) < 0 {
				t[k]++
			}
			weight := angle(p[(k+1)%3].Sub(p[k]), p[(k+2)%3].Sub(p[k]))
			tangent := unit(along.Sub(normal.Mul(normal.Dot(along)))) // at right angles to the normal
			sums[t[k]] = sums[t[k]].Add(tangent.Mul(weight))
		}
	}
	from := new(renamer).compact(g.Indices, len(sums))
	tangents := make([]mgl32.Vec4, len(from))
	for k, i := range from {
		along := unit(sums[i])
		if along == (mgl64.Vec3{}) {
			along = perpendicular(precision.Widen(bound(g.Normals, g.NormalBinding, i/2)))
		}
		tangents[k] = precision.Narrow(along).Vec4(1 - 2*float32(i%2))
		from[k] = i / 2
	}
	g = withVertices(g, from)
	g.Tangents = tangents
	return rebuilt(g, set.State()), nil
}

// textureAxes returns the directions in which u grows and v falls on a triangle,
// whose edges from p[0] span a and b in the texture.
//
// With those edges e and f, and the surface's derivatives Pu and Pv,
//
//	e = au Pu + av Pv
//	f = bu Pu + bv Pv
//
// so Pu = (bv e - av f) / det and -Pv = (bu e - au f) / det. Only directions are wanted, so
// multiplying by det does as well as dividing, and is safe where it is zero.
func textureAxes(p [3]mgl64.Vec3, a, b mgl32.Vec2) (along, up mgl64.Vec3) {
	au, av := float64(a[0]), float64(a[1])
	bu, bv := float64(b[0]), float64(b[1])
	e := p[1].Sub(p[0])
	f := p[2].Sub(p[0])
	det := au*bv - av*bu
	return unit(e.Mul(bv).Sub(f.Mul(av)).Mul(det)), unit(e.Mul(bu).Sub(f.Mul(au)).Mul(det))
}

// perpendicular returns some unit vector at right angles to v.
func perpendicular(v mgl64.Vec3) mgl64.Vec3 {
	if v[0] == 0 && v[1] == 0 || !(v.Len() > 0) {
		return mgl64.Vec3{1, 0, 0}
	}
	return unit(mgl64.Vec3{-v[1], v[0], 0})
}
