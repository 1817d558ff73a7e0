package builder

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/simplify"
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

// chain returns an LOD whose first level is finest. With morph, that is given new GeoSets
// that have morph positions.
func chain(finest *pf.Geode, pixels float64, morph bool) *pf.LOD {
	if !(pixels > 0) {
		pixels = 1
	}
	var series []*levelSeries
	for _, set := range finest.GeoSets() {
		series = append(series, newLevelSeries(set))
	}
	levels := []pf.Node{finest}
	ranges := []float64{0}
	for last := finest; ; {
		var finer, coarser []*pr.GeoSet
		deviation := 0.0
		for _, s := range series {
			finer = append(finer, s.advance(morph))
			coarser = append(coarser, s.set)
			deviation = max(deviation, s.deviation)
		}
		if slices.Equal(coarser, last.GeoSets()) {
			break
		}
		last.SetGeoSets(finer...)
		last = pf.NewGeode(coarser...)
		levels = append(levels, last)
		ranges = append(ranges, finest.Bound().Radius+deviation*pixelsAtUnitRange/pixels)
	}
	lod := pf.NewLOD(levels...)
	_ = lod.SetRanges(append(ranges, math.Inf(1))...) // deviations never fall
	return lod
}

// A levelSeries makes ever simpler levels of one GeoSet.
type levelSeries struct {
	set       *pr.GeoSet // the latest level
	deviation float64    // of that

	geometry   pr.Geometry          // the first level's vertices, with the latest's indices
	simplifier *simplify.Simplifier // nil once no more can go
}

func newLevelSeries(set *pr.GeoSet) *levelSeries {
	s := &levelSeries{set: set}
	if set.Elements().Len() < fewestTriangles {
		return s
	}
	if g, err := editableTriangles(set); err == nil {
		g.MorphTo = nil
		s.geometry = g
		s.simplifier = newSimplifier(g, simplify.FixBorders)
	}
	return s
}

// advance moves on to the next level, unless too little can go. It returns the level that
// it was at, with morph positions if they are wanted.
func (s *levelSeries) advance(morph bool) (finer *pr.GeoSet) {
	finer = s.set
	before := len(s.geometry.Indices) / 3
	if s.simplifier == nil || before < fewestTriangles {
		return finer
	}
	s.simplifier.Reduce(before / 3)
	if s.simplifier.Triangles() > before*3/4 {
		s.simplifier = nil
		return finer
	}
	if morph {
		g := s.geometry
		from := new(renamer).compact(g.Indices, len(g.Coords))
		g = withVertices(g, from)
		g.MorphTo = make([]mgl32.Vec3, len(from))
		for i, vertex := range from {
			g.MorphTo[i] = s.simplifier.Destination(vertex)
		}
		finer = rebuilt(g, finer.State())
	}
	s.geometry.Indices = s.simplifier.AppendIndices(s.geometry.Indices[:0])
	s.set = compacted(s.geometry, slices.Clone(s.geometry.Indices), finer.State())
	s.deviation = s.simplifier.Deviation()
	return finer
}
