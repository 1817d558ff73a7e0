package cut

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pr"
)

// simplify returns sets with no more than about room points' worth of elements. It also
// returns how far their surfaces have moved, and their grain: the gap between the points
// and lines that are kept, or what is lost of colours that are given at vertices.
func simplify(sets []*pr.GeoSet, room int) (simple []*pr.GeoSet, moved, grain float64, err error) {
	total := 0
	for _, set := range sets {
		total += weight(set) * set.Elements().Len()
	}
	share := min(float64(room)/float64(max(total, 1)), 1)
	for _, set := range sets {
		var deviation float64
		if set.Elements().Corners == 3 {
			set, deviation, err = simplifySurface(set, share)
			moved = max(moved, deviation)
		} else {
			set, deviation, err = thin(set, share)
			grain = max(grain, deviation)
		}
		if err != nil {
			return nil, 0, 0, err
		}
		if set == nil {
			continue
		}
		simple = append(simple, set)
		// Shading is coarse too, and more so where it is all the colour there is.
		if g := set.Geometry(); g.Prim == pr.Triangles {
			edge := math.Sqrt(2 * area(&g) / float64(set.Elements().Len()))
			if len(g.Colors) > 0 {
				grain = max(grain, edge/2)
			} else if len(sets) == 1 {
				grain = max(grain, edge/ErrorScale)
			}
		}
	}
	return simple, moved, grain, nil
}

// area returns that of some indexed triangles.
func area(g *pr.Geometry) (sum float64) {
	for t := range slices.Chunk(g.Indices, 3) {
		a := widen(g.Coords[t[0]])
		sum += widen(g.Coords[t[1]]).Sub(a).Cross(widen(g.Coords[t[2]]).Sub(a)).Len() / 2
	}
	return sum
}

// simplifySurface returns about a share of some triangles, or nil if none is left.
func simplifySurface(set *pr.GeoSet, share float64) (*pr.GeoSet, float64, error) {
	const few = 12 // triangles, which are not worth losing a shape for
	most := int(1.5*share*float64(set.Elements().Len())) + few
	if set.Elements().Len() <= few {
		return set, 0, nil
	}
	simple, deviation, err := builder.Simplify(set, share)
	if err != nil {
		return nil, 0, err
	}
	g := simple.Geometry()
	g.Prim, g.Indices, g.Lengths = pr.Triangles, simple.Elements().Indices, nil
	// Edges cannot collapse across loose pieces and seams. If too many are left, the
	// vertices are snapped together on an ever coarser grid.
	cell := max(math.Sqrt(area(&g)/float64(most))/2, 1e-6*simple.Bound(pr.Stamp{}).Size().Len(), math.SmallestNonzeroFloat32)
	for source, before := g, deviation; len(g.Indices) > 3*most; cell *= 1.4 {
		g, deviation = snap(source, cell), before+cell
	}
	if len(g.Indices) == 0 {
		return nil, deviation, nil
	}
	if simple, err = pr.NewGeoSet(g, set.State()); err != nil {
		return nil, 0, err
	}
	parts := []part{{simple, mgl64.Ident4()}}
	compact, err := gather(parts, allOf(parts), mgl64.Vec3{}) // without the vertices that are no longer used
	if err != nil {
		return nil, 0, err
	}
	return compact[0], deviation, nil
}

// snap moves all the vertices in each cell of a grid to the first of them, and drops the
// triangles that then have no area or repeat another.
func snap(g pr.Geometry, cell float64) pr.Geometry {
	first := map[mgl64.Vec3]uint32{}
	leader, coords := make([]uint32, len(g.Coords)), make([]mgl32.Vec3, len(g.Coords))
	for v, p := range g.Coords {
		key := widen(p).Mul(1 / cell)
		key = mgl64.Vec3{math.Round(key[0]), math.Round(key[1]), math.Round(key[2])}
		if _, known := first[key]; !known {
			first[key] = uint32(v)
		}
		leader[v] = first[key]
		coords[v] = g.Coords[leader[v]]
	}
	kept := map[[3]uint32]bool{}
	var indices []uint32
	for t := range slices.Chunk(g.Indices, 3) {
		a, b, c := leader[t[0]], leader[t[1]], leader[t[2]]
		if a != b && b != c && c != a && !kept[[3]uint32{a, b, c}] && !kept[[3]uint32{b, c, a}] && !kept[[3]uint32{c, a, b}] {
			kept[[3]uint32{a, b, c}] = true
			indices = append(indices, t...)
		}
	}
	g.Coords, g.Indices = coords, indices
	return g
}

// thin returns a share of some points or lines, and about how far apart those are. It takes
// one at random from each run of them, so that the order of a scan leaves no pattern.
func thin(set *pr.GeoSet, share float64) (*pr.GeoSet, float64, error) {
	count := set.Elements().Len()
	kept := make([]element, max(int(share*float64(count)), 1))
	random := rand.New(rand.NewPCG(1, 1))
	for i := range kept {
		first, end := i*count/len(kept), (i+1)*count/len(kept)
		kept[i].index = int32(first + random.IntN(end-first))
	}
	sets, err := gather([]part{{set, mgl64.Ident4()}}, kept, mgl64.Vec3{})
	if err != nil {
		return nil, 0, err
	}
	// They are taken to lie on a surface as large as their box's largest face, or on a line.
	size, n := set.Bound(pr.Stamp{}).Size(), float64(len(kept))
	slices.Sort(size[:])
	return sets[0], max(math.Sqrt(size[1]*size[2]/n), size[2]/n), nil
}
