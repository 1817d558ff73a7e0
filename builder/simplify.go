package builder

import (
	"github.com/reprise3d/reprise/internal/simplify"
	"github.com/reprise3d/reprise/pr"
)

// Simplify returns set with about that share of its triangles, and an estimate of how
// far its surface has moved. Open borders, and seams in texture coordinates or colours,
// stay closed and shorten only along themselves, so more triangles may be left. It is an
// error if set has live arrays or no surfaces.
func Simplify(set *pr.GeoSet, share float64) (simple *pr.GeoSet, deviation float64, err error) {
	g, err := editableTriangles(set)
	if err != nil {
		return nil, 0, err
	}
	g.MorphTo = nil
	s := newSimplifier(g, simplify.ShortenBorders)
	s.Reduce(int(share * float64(len(g.Indices)/3)))
	return compacted(g, s.AppendIndices(g.Indices[:0]), set.State()), s.Deviation(), nil
}

// newSimplifier returns one for separate triangles.
func newSimplifier(g pr.Geometry, borders simplify.Borders) *simplify.Simplifier {
	v := simplify.Vertices{Coords: g.Coords, UV: g.UV}
	if g.NormalBinding == pr.PerVertex {
		v.Normals = g.Normals
	}
	if g.ColorBinding == pr.PerVertex {
		v.Colors = g.Colors
	}
	s := new(simplify.Simplifier)
	s.Reset(v, g.Indices, borders)
	return s
}
