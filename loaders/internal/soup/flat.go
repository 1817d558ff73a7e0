package soup

import (
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// WithoutFlatNormals returns set with no normals, if they are only those of its faces, and
// otherwise set itself. The two are shaded alike. But CAD exports with such normals have six
// vertices for each position, and without them a quarter of the memory is left to read.
func WithoutFlatNormals(set *pr.GeoSet) *pr.GeoSet {
	g := set.Geometry()
	plain := g.Tangents == nil && g.Attribs == nil && g.MorphTo == nil && g.Live == pr.LiveArrays{}
	if !plain || set.Elements().Corners != 3 || len(g.Normals) == 0 || g.NormalBinding != pr.PerVertex {
		return set
	}
	if !hasFlatNormals(g, set.Elements().Indices) {
		return set
	}
	g.Normals = nil
	b := builder.Builder{State: set.State(), Smoothing: builder.Flat}
	if err := b.Add(g, mgl64.Ident4()); err != nil || b.Dropped() > 0 {
		return set
	}
	return b.GeoSets()[0]
}

// hasFlatNormals reports whether each triangle has one normal, which is that of its plane. The
// plane of a sliver is uncertain, so a small share of the area may disagree.
func hasFlatNormals(g pr.Geometry, indices []uint32) bool {
	const (
		leastCosine = 0.9998 // about a degree
		strayShare  = 1e-3
	)
	var whole, stray float64
	for t := range slices.Chunk(indices, 3) {
		normal := g.Normals[t[0]]
		if normal != g.Normals[t[1]] || normal != g.Normals[t[2]] {
			return false
		}
		first := precision.Widen(g.Coords[t[0]])
		plane := precision.Widen(g.Coords[t[1]]).Sub(first).Cross(precision.Widen(g.Coords[t[2]]).Sub(first))
		area := plane.Len()
		whole += area
		if plane.Dot(precision.Widen(normal)) < leastCosine*area*precision.Widen(normal).Len() {
			stray += area
		}
	}
	return stray < strayShare*whole
}
