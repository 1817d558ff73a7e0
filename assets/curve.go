package assets

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pr"
)

// MaxCurveLevel is the highest level that [Curve] takes.
const MaxCurveLevel = 63

// Curve returns the sets with their triangles as curved PN triangles: cubic patches
// that meet the normals at their corners, with quadratic normals between. Each edge gets
// as many new points as the view needs, up to level.
//
// Where normals are split, within a set or between those that are not live, the shape
// follows their average, so that it stays closed. Lines, points and procedural
// primitives are returned as they are.
func Curve(level int, sets ...*pr.GeoSet) ([]*pr.GeoSet, error) {
	if level < 0 || level > MaxCurveLevel {
		return nil, fmt.Errorf("curve level is %d; it must be from 0 to %d", level, MaxCurveLevel)
	}
	out, meshes := slices.Clone(sets), make([]pr.Geometry, len(sets))
	shared := map[mgl32.Vec3][]mgl32.Vec3{}
	for i, set := range sets {
		if set.Elements().Corners != 3 || set.Elements().Len() == 0 {
			continue
		}
		var err error
		if meshes[i], err = asPatches(set); err != nil {
			return nil, err
		}
		for v := 0; meshes[i].Normals != nil && v < len(meshes[i].Coords); v++ {
			p, n := meshes[i].Coords[v], unit(meshes[i].Normals[v])
			if !slices.Contains(shared[p], n) {
				shared[p] = append(shared[p], n)
			}
		}
	}
	for i, g := range meshes {
		if g.Prim != pr.Procedural {
			continue
		}
		pn := &pnTriangles{most: level + 1}
		if g.Coords == nil || g.Normals == nil {
			pn.twins = twinsOf(sets[i].GeometryAt(pr.Stamp{}).Coords)
		} else {
			for _, p := range g.Coords {
				pn.shape = append(pn.shape, unit(sum(shared[p])))
			}
		}
		g.Primitive = pn
		var err error
		if out[i], err = pr.NewGeoSet(g, sets[i].State()); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// asPatches returns set's triangles as procedural primitives of three points, with normals
// and colours at the vertices. One that is live and has no normals stays as it is.
func asPatches(set *pr.GeoSet) (g pr.Geometry, err error) {
	g = set.Geometry()
	if now := set.GeometryAt(pr.Stamp{}); len(now.Normals) == 0 || g.NormalBinding != pr.PerVertex || g.ColorBinding == pr.PerPrimitive {
		if g.Live != (pr.LiveArrays{}) {
			return g, nil
		}
		if set, err = builder.Smooth(set, 180); err != nil {
			return g, err
		}
		g = set.Geometry()
	}
	e := set.Elements()
	g.Prim, g.Indices, g.Lengths, g.MorphTo = pr.Procedural, e.Indices, slices.Repeat([]int{3}, e.Len()), nil
	return g, nil
}

// twinsOf links the vertices that share a position into rings: each gives the next.
func twinsOf(coords []mgl32.Vec3) []uint32 {
	next, first := make([]uint32, len(coords)), map[mgl32.Vec3]uint32{}
	for v, p := range coords {
		if f, ok := first[p]; ok {
			next[v], next[f] = next[f], uint32(v)
		} else {
			next[v], first[p] = uint32(v), uint32(v)
		}
	}
	return next
}

func sum(vectors []mgl32.Vec3) (total mgl32.Vec3) {
	for _, v := range vectors {
		total = total.Add(v)
	}
	return total
}

// unit returns v at unit length, or zero.
func unit(v mgl32.Vec3) mgl32.Vec3 { return v.Mul(1 / cmp.Or(v.Len(), 1)) }
