package gltf

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// The functions in this file replace values that are not valid glTF, but that exporters
// write. An array may be the file's own memory, so it is copied before it is changed.

func (d *decoder) mendVertices(g *pr.Geometry) error {
	if slices.ContainsFunc(g.Tangents, func(t mgl32.Vec4) bool { return !isDirection(t.Vec3()) || t[3]*0 != 0 }) {
		g.Tangents = nil // texture coordinates can orient a normal map too
	}
	if slices.ContainsFunc(flatten(g.Colors), func(x float32) bool { return !(x >= 0 && x <= 1) }) {
		g.Colors = vectors[mgl32.Vec4](mapped(flatten(g.Colors), unit))
	}
	for i, uv := range g.UV {
		if slices.ContainsFunc(flatten(uv), func(x float32) bool { return x*0 != 0 }) {
			d.warnf("texture coordinates that are not finite are taken as zero")
			g.UV[i] = vectors[mgl32.Vec2](mapped(flatten(uv), finiteOrZero))
		}
	}
	return d.mendNormals(g)
}

// isDirection reports whether v is finite and long enough to normalise.
func isDirection(v mgl32.Vec3) bool {
	square := v[0]*v[0] + v[1]*v[1] + v[2]*v[2]
	return square > tiny && square*0 == 0
}

// mendNormals gives a vertex whose normal is zero or not finite that of the faces around it.
func (d *decoder) mendNormals(g *pr.Geometry) error {
	if !slices.ContainsFunc(g.Normals, func(n mgl32.Vec3) bool { return !isDirection(n) }) {
		return nil
	}
	if !slices.ContainsFunc(g.Normals, isDirection) {
		d.warnf("a primitive's normals are all zero or not finite, so it is shaded flat")
		g.Normals, g.Tangents = nil, nil
		return nil
	}
	d.warnf("normals that are zero or not finite are replaced by those of their faces")
	set, err := pr.NewGeoSet(pr.Geometry{Prim: g.Prim, Coords: g.Coords, Indices: g.Indices, Lengths: g.Lengths}, nil)
	if err != nil {
		return err
	}
	sums := make([]mgl32.Vec3, len(g.Coords))
	if e := set.Elements(); e.Corners == 3 {
		for t := range slices.Chunk(e.Indices, 3) {
			a, b, c := precision.Widen(g.Coords[t[0]]), precision.Widen(g.Coords[t[1]]), precision.Widen(g.Coords[t[2]])
			face := precision.Narrow(b.Sub(a).Cross(c.Sub(a)).Normalize())
			for _, v := range t {
				if isDirection(face) {
					sums[v] = sums[v].Add(face)
				}
			}
		}
	}
	for v, given := range g.Normals {
		switch {
		case isDirection(given):
			sums[v] = given
		case isDirection(sums[v]):
			sums[v] = sums[v].Normalize()
		default:
			sums[v] = mgl32.Vec3{0, 1, 0} // up, for a vertex of no face
		}
	}
	g.Normals = sums
	return nil
}
