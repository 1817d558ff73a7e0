package builder

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Chain returns an LOD of the sets, whose levels each have about a third of the triangles
// of the one before and morph into the next. A level takes over where it strays from the
// original by about that many pixels, or by one if pixels is not positive.
//
// Open borders do not move, so neighbouring sets and tiles keep meeting. Sets that
// [Simplify] refuses are in every level as they are.
func Chain(pixels float64, sets ...*pr.GeoSet) *pf.LOD {
	lod := chain(pf.NewGeode(sets...), pixels, true)
	var widths []float64
	for _, r := range lod.Ranges()[:lod.NumChildren()] {
		widths = append(widths, r/8)
	}
	lod.SetBlend(pf.BlendMorph, widths...)
	return lod
}

// AutoLOD puts a chain of levels in the place of each Geode below root that can be
// simplified, and is not below an LOD already. The Geode stays as the finest level.
// The levels are as for [Chain], but switch without morphing.
func AutoLOD(root pf.Parent, pixels float64) {
	var geodes []*pf.Geode
	seen := map[pf.Node]bool{}
	for v := range pf.Walk(root) {
		if _, isLOD := v.Node.(interface{ Ranges() []float64 }); isLOD || seen[v.Node] {
			v.Prune()
		} else if g, ok := v.Node.(*pf.Geode); ok {
			geodes = append(geodes, g)
		}
		seen[v.Node] = true
	}
	for _, g := range geodes {
		parents := slices.DeleteFunc(g.Parents(), func(p pf.Parent) bool {
			_, isLOD := p.(*pf.LOD)
			return isLOD || !seen[p]
		})
		lod := chain(g, pixels, false)
		if lod.NumChildren() == 1 {
			lod.RemoveChild(g)
			continue
		}
		for _, p := range parents {
			_ = p.ReplaceChild(g, lod) // g is its child, and lod is new
		}
	}
}

const (
	// fewestTriangles is the size below which a GeoSet is not worth simplifying.
	fewestTriangles = 96
	// pixelsAtUnitRange is the height of a unit at a range of one, in an LOD's standard view.
	pixelsAtUnitRange = 1024 / (2 * (math.Sqrt2 - 1))
)

func chain(finest *pf.Geode, pixels float64, morph bool) *pf.LOD {
	if !(pixels > 0) {
		pixels = 1
	}
	sets, levels, ranges := finest.GeoSets(), []pf.Node{finest}, []float64{0}
	simplifiers := make([]*simplifier, len(sets))
	for i, set := range sets {
		if g, err := editableTriangles(set); err == nil && len(g.Indices) >= 3*fewestTriangles {
			g.MorphTo = nil
			simplifiers[i] = newSimplifier(g, true)
		}
	}
	for {
		finer, deviation := slices.Clone(sets), 0.0
		for i, s := range simplifiers {
			if s != nil {
				finer[i], sets[i] = s.nextLevel(sets[i], morph)
				deviation = max(deviation, s.deviation)
			}
		}
		if slices.Equal(sets, levels[len(levels)-1].(*pf.Geode).GeoSets()) {
			break
		}
		levels[len(levels)-1].(*pf.Geode).SetGeoSets(finer...)
		levels, ranges = append(levels, pf.NewGeode(sets...)), append(ranges, finest.Bound().Radius+deviation*pixelsAtUnitRange/pixels)
	}
	lod := pf.NewLOD(levels...)
	_ = lod.SetRanges(append(ranges, math.Inf(1))...) // deviations never fall
	return lod
}

// nextLevel simplifies further, from the level that set holds. It returns that level, with
// its morph positions if they are wanted, and the next; or set twice, if too little can go.
func (s *simplifier) nextLevel(set *pr.GeoSet, morph bool) (finer, coarser *pr.GeoSet) {
	before, deviation := slices.Clone(s.indices), s.deviation
	if len(before) >= 3*fewestTriangles {
		s.reduce(len(before) / 9)
	}
	if finer = set; len(s.indices) > len(before)*3/4 || len(before) < 3*fewestTriangles {
		s.indices, s.deviation = nil, deviation
		return set, set
	}
	if g := s.g; morph {
		g.MorphTo = s.morphTargets()
		finer = compacted(g, before, set.State())
	}
	return finer, compacted(s.g, slices.Clone(s.indices), set.State())
}
