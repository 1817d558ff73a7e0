package flt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

// The fields of an LOD record.
const (
	switchInAt   = 16
	switchOutAt  = 24
	centerAt     = 40
	transitionAt = 64
)

// An LOD record is one level, which shows between two ranges from its centre.
func (b *bead) near() float64      { return max(min(b.f64(switchInAt), b.f64(switchOutAt)), 0) }
func (b *bead) far() float64       { return max(b.f64(switchInAt), b.f64(switchOutAt), 0) }
func (b *bead) center() mgl64.Vec3 { return b.vec3(centerAt) }

// lods makes one LOD of each chain of sibling levels in which one takes over from
// another at about the same place.
func (c *converter) lods(levels []*bead) ([]pf.Node, error) {
	const lookAhead = 4096 // keeps the search linear among very many siblings
	slices.SortStableFunc(levels, func(a, b *bead) int { return cmp.Compare(a.near(), b.near()) })
	var chains [][]*bead
	open := map[float64][]int{} // the chains that end at each range
	for _, b := range levels {
		candidates := open[b.near()]
		best := -1
		gap := b.near() / 4
		for k, i := range candidates[:min(len(candidates), lookAhead)] {
			if d := chains[i][0].center().Sub(b.center()).Len(); d < gap {
				best, gap = k, d
			}
		}
		chain := len(chains)
		if best < 0 {
			chains = append(chains, nil)
		} else {
			chain = candidates[best]
			candidates[best] = candidates[0]
			open[b.near()] = candidates[1:]
		}
		chains[chain] = append(chains[chain], b)
		open[b.far()] = append(open[b.far()], chain)
	}
	var nodes []pf.Node
	for _, chain := range chains {
		node, err := c.lod(chain, chain[0].near() >= levels[0].far() && chain[0] != levels[0])
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, node)
	}
	return nodes, nil
}

// lod converts a chain of levels. If it is a coarse stand-in for others, it gets
// an empty finest level, since that is the level which intersections use.
func (c *converter) lod(chain []*bead, coarse bool) (pf.Node, error) {
	first := chain[0]
	if c.depth == maxDepth {
		return nil, c.errorAt(first, errDepth)
	}
	c.depth++
	defer func() { c.depth-- }()
	var levels []pf.Node
	ranges := []float64{first.near()}
	widths := []float64{0}
	if coarse {
		levels = []pf.Node{pf.NewGroup()}
		ranges = []float64{0, first.near()}
		widths = []float64{0, 0}
	}
	for _, b := range chain {
		children, err := c.children(b)
		err = cmp.Or(err, c.count(b, 1))
		if err != nil {
			return nil, err
		}
		width := b.f64(transitionAt) / 2
		if !(width > 0 && width < b.far()) {
			width = 0
		}
		levels = append(levels, named(pf.NewGroup(children...), b))
		ranges = append(ranges, b.far())
		widths = append(widths, width)
	}
	lod := pf.NewLOD(levels...)
	if err := lod.SetRanges(ranges...); err != nil {
		return nil, c.errorAt(first, fmt.Errorf("level of detail: %w", err))
	}
	if first.center().Len() < farthest {
		lod.SetCenter(first.center())
	}
	if slices.Max(widths) > 0 {
		lod.SetBlend(pf.BlendFade, widths...)
	}
	return named(lod, first), nil
}
