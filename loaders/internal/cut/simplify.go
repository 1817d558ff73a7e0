package cut

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A simplification is what simplify makes of some GeoSets.
type simplification struct {
	sets []*pr.GeoSet
	// moved is how far their surfaces have moved.
	moved float64
	// grain is the gap between the points and lines that are kept, or what is lost of colours
	// that are given at vertices.
	grain float64
}

// simplify reduces sets to no more than about room points' worth of elements.
func simplify(sets []*pr.GeoSet, room int) (simplification, error) {
	var result simplification
	total := 0
	for _, set := range sets {
		total += weight(set) * set.Elements().Len()
	}
	share := min(float64(room)/float64(max(total, 1)), 1)
	var surfaces [][]version
	for _, set := range sets {
		if set.Elements().Corners == 3 {
			all, err := versions(set, share, len(sets) > 1)
			if err != nil {
				return simplification{}, err
			}
			surfaces = append(surfaces, all)
			continue
		}
		thinned, gap, err := thin(set, share)
		if err != nil {
			return simplification{}, err
		}
		result.sets = append(result.sets, thinned)
		result.grain = max(result.grain, gap)
		room -= weight(thinned) * thinned.Elements().Len()
	}
	for _, v := range choose(surfaces, room/pointsPerTriangle) {
		result.moved = max(result.moved, v.deviation)
		if v.set == nil {
			continue
		}
		result.sets = append(result.sets, v.set)
		// Shading is coarse too, and more so where it is all the colour there is.
		g := v.set.Geometry()
		edge := math.Sqrt(2 * area(&g) / float64(v.triangles()))
		if len(g.Colors) > 0 && !slices.Contains(sets, v.set) {
			result.grain = max(result.grain, edge/2)
		} else if len(sets) == 1 {
			result.grain = max(result.grain, edge/ErrorScale)
		}
	}
	return result, nil
}

// A version is a surface at some level of detail. Its set is nil if nothing is left.
type version struct {
	set       *pr.GeoSet
	deviation float64
}

func (v version) triangles() int {
	if v.set == nil {
		return 0
	}
	return v.set.Elements().Len()
}

// versions returns a surface as it is, and then with about a share of its triangles. One
// among others may have to give up more than its share, or less, so it has more versions.
func versions(set *pr.GeoSet, share float64, amongOthers bool) ([]version, error) {
	all := []version{{set, 0}}
	shares := []float64{share}
	if amongOthers {
		shares = []float64{2 * share, share, share / 2}
	}
	for _, share := range shares {
		last := all[len(all)-1]
		want := share * float64(set.Elements().Len())
		if want >= float64(last.triangles()) {
			continue
		}
		simple, deviation, err := simplifySurface(last.set, want/float64(last.triangles()))
		if err != nil {
			return nil, err
		}
		all = append(all, version{simple, last.deviation + deviation})
	}
	return all, nil
}

// choose returns a version of each surface, such that they have about room triangles in all and
// the worst deviates least. So a wall of a few triangles stays whole beside a statue of many.
func choose(surfaces [][]version, room int) (chosen []version) {
	var limits []float64
	for _, v := range slices.Concat(surfaces...) {
		limits = append(limits, v.deviation)
	}
	slices.Sort(limits)
	for _, limit := range slices.Compact(limits) {
		chosen = chosen[:0]
		total := 0
		for _, all := range surfaces {
			last := 0
			for last+1 < len(all) && all[last+1].deviation <= limit {
				last++
			}
			chosen = append(chosen, all[last])
			total += all[last].triangles()
		}
		if total <= room*5/4 {
			break
		}
	}
	return chosen
}

// area returns that of some indexed triangles.
func area(g *pr.Geometry) (sum float64) {
	for t := range slices.Chunk(g.Indices, 3) {
		a := precision.Widen(g.Coords[t[0]])
		sum += precision.Widen(g.Coords[t[1]]).Sub(a).Cross(precision.Widen(g.Coords[t[2]]).Sub(a)).Len() / 2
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
	g.Prim = pr.Triangles
	g.Indices = simple.Elements().Indices
	g.Lengths = nil
	// Edges cannot collapse across loose pieces and seams. If too many are left, the
	// vertices are snapped together on an ever coarser grid.
	cell := max(math.Sqrt(area(&g)/float64(most))/2, 1e-6*simple.Bound(pr.Stamp{}).Size().Len(), math.SmallestNonzeroFloat32)
	for source, before := g, deviation; len(g.Indices) > 3*most; cell *= 1.4 {
		g = snap(source, cell)
		deviation = before + cell
	}
	if len(g.Indices) == 0 {
		return nil, deviation, nil
	}
	simple, err = pr.NewGeoSet(g, set.State())
	if err != nil {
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
	leader := make([]uint32, len(g.Coords))
	coords := make([]mgl32.Vec3, len(g.Coords))
	for v, p := range g.Coords {
		key := precision.Widen(p).Mul(1 / cell)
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
	size := set.Bound(pr.Stamp{}).Size()
	n := float64(len(kept))
	slices.Sort(size[:])
	return sets[0], max(math.Sqrt(size[1]*size[2]/n), size[2]/n), nil
}
