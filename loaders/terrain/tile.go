package terrain

import (
	"context"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/leisure"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

const (
	// tileCells is the most cells along a side of a tile's mesh.
	tileCells = 32
	// detailPerCell is how many times finer than the mesh its normal map is. Shading
	// shows what the triangles are too coarse for, and does not change as they morph.
	// Imagery has detail of its own, and needs less.
	detailPerCell, drapedDetailPerCell = 4, 2
	// tileTexels is the most texels along a side of a tile's imagery.
	tileTexels = 6*tileCells + 1
)

// A tile is a square of the quadtree over a mosaic.
//
// Each level halves the square and the step between the posts of its mesh, down to a step
// of one. If the imagery is finer still, further levels halve the square alone.
type tile struct {
	terrain *Terrain
	frame   *earth.Frame
	side    int  // in cells of the mosaic; a power of two
	rect    rect // the square, cut off at the mosaic's rim
	area    rect // its longitudes and latitudes
	isRoot  bool
	// heights and images are the layers that reach into it.
	heights, images []*layer
}

func (t *Terrain) root() *tile {
	root := &tile{terrain: t, side: tileCells, rect: posts(&t.grid, 0), isRoot: true, heights: t.heights, images: t.images}
	for root.side < max(t.grid.Width, t.grid.Height)-1 {
		root.side *= 2
	}
	root.area = areaOf(&t.grid, root.rect)
	return root
}

// step returns how many cells of the mosaic there are to one of t's mesh.
func (t *tile) step() float64 { return float64(max(t.side/tileCells, 1)) }

// detailStep is like step, for t's normal map.
func (t *tile) detailStep() float64 {
	if len(t.images) > 0 {
		return max(t.step()/drapedDetailPerCell, 1)
	}
	return max(t.step()/detailPerCell, 1)
}

// isFinest reports whether t shows all that its files have.
func (t *tile) isFinest() bool {
	finerThan := func(step float64) func(*layer) bool {
		const slack = 1.05
		return func(l *layer) bool { return step*max(l.density[0], l.density[1]) > slack }
	}
	if t.step() > 1 && slices.ContainsFunc(t.heights, finerThan(t.step())) {
		return false
	}
	return t.side == 1 || t.terrain.shapeOnly || !slices.ContainsFunc(t.images, finerThan(float64(t.side)/tileTexels))
}

// quarter returns one of t's four children, or nil if no file reaches it.
func (t *tile) quarter(i int) *tile {
	half := t.side / 2
	low := t.rect.low.Add(mgl64.Vec2{float64(i & 1 * half), float64(i >> 1 * half)})
	part := t.rect.intersect(rect{low, low.Add(mgl64.Vec2{float64(half), float64(half)})})
	if part.size()[0] <= 0 || part.size()[1] <= 0 {
		return nil
	}
	child := &tile{terrain: t.terrain, frame: t.frame, side: half, rect: part, area: areaOf(&t.terrain.grid, part)}
	// Its normal map takes slopes from just beyond its edges.
	margin := mgl64.Vec2{1, 1}.Mul(child.step())
	reached := areaOf(&t.terrain.grid, rect{part.low.Sub(margin), part.high.Add(margin)})
	misses := func(l *layer) bool { return l.area.intersect(reached).empty() }
	child.heights = slices.DeleteFunc(slices.Clone(t.heights), misses)
	child.images = slices.DeleteFunc(slices.Clone(t.images), misses)
	if len(child.heights) == 0 {
		return nil
	}
	return child
}

func (t *tile) volume(heights span) pr.Volume {
	return t.frame.Region(
		earth.Place{Lon: t.area.low[0], Lat: t.area.low[1], Height: heights.low},
		earth.Place{Lon: t.area.high[0], Lat: t.area.high[1], Height: heights.high},
	)
}

// branch describes t, given the range of its heights in samples that were step apart.
func (t *tile) branch(relief span, step float64) mp.Branch {
	b := mp.Branch{
		// A feature as tall as a cell is wide may lie between the posts.
		Error: float64(t.side) / tileCells * t.terrain.spacing,
		Load:  func(ctx context.Context) (mp.Content, error) { return t.load(ctx, relief) },
	}
	if step == 1 {
		b.Volume = t.volume(relief.grow(1))
		return b
	}
	// Between the samples the ground is likely to slope by less than 45°. It surely stays
	// within twice that and the height of the tallest cliffs.
	const tallestCliff, greatestRelief = 1500, 20000
	gap := step * t.terrain.spacing
	b.Volume = t.volume(relief.grow(min(gap/2, tallestCliff)))
	b.Outer = new(t.volume(relief.grow(min(gap+tallestCliff, greatestRelief))))
	return b
}

// detail returns the heights for t's normal map, with a border of one sample.
func (t *tile) detail(ctx context.Context) (*heightField, error) {
	spread := func(axis int) []float64 {
		length := t.rect.size()[axis]
		cells := math.Ceil(length / t.detailStep())
		all := make([]float64, int(cells)+3)
		for i := range all {
			all[i] = t.rect.low[axis] + float64(i-1)*length/cells
		}
		return all
	}
	return t.terrain.sample(ctx, t.heights, spread(0), spread(1), t.detailStep())
}

// posts returns the heights of a mesh over t whose posts are step apart, but for the last.
func (t *tile) posts(ctx context.Context, step float64) (*heightField, error) {
	spread := func(axis int) (all []float64) {
		for at := t.rect.low[axis]; at < t.rect.high[axis]; at += step {
			all = append(all, at)
		}
		return append(all, t.rect.high[axis])
	}
	f, err := t.terrain.sample(ctx, t.heights, spread(0), spread(1), step)
	if err == nil && step > 1 && slices.ContainsFunc(f.heights, isVoid) {
		err = t.patch(ctx, f, step)
	}
	return f, err
}

// patch gives the voids of a coarse mesh the mean of the heights half a step from them.
// Otherwise one missing post would leave a hole of three whole cells at every level.
func (t *tile) patch(ctx context.Context, f *heightField, step float64) error {
	shifted := func(lines []float64, side int) []float64 {
		lines = slices.Clone(lines)
		for i := range lines {
			lines[i] += (float64(side) - 0.5) * step
		}
		return lines
	}
	sums := make([]float32, len(f.heights))
	counts := make([]float32, len(f.heights))
	for corner := range 4 {
		near, err := t.terrain.sample(ctx, t.heights, shifted(f.xs, corner&1), shifted(f.ys, corner>>1), step)
		if err != nil {
			return err
		}
		for v, height := range near.heights {
			if !isVoid(height) {
				sums[v] += height
				counts[v]++
			}
		}
	}
	for v, height := range f.heights {
		if isVoid(height) && counts[v] > 0 {
			f.heights[v] = sums[v] / counts[v]
		}
	}
	return nil
}

// load makes t's content. Its relief has been estimated.
func (t *tile) load(ctx context.Context, relief span) (mp.Content, error) {
	detail, err := t.detail(ctx)
	if err != nil {
		return mp.Content{}, err
	}
	relief = detail.relief(t.rect).or(relief)
	content := mp.Content{Node: pf.NewGroup(), Volume: new(t.volume(relief))}
	for i := 0; i < 4 && !t.isFinest(); i++ {
		if child := t.quarter(i); child != nil {
			content.Children = append(content.Children, child.branch(detail.relief(child.rect).or(relief), t.detailStep()))
		}
	}

	m, err := t.newMesh(ctx)
	if err != nil || len(m.surface.Indices) == 0 {
		return content, err
	}
	state := bare
	if !t.terrain.shapeOnly {
		leisure.Yield(ctx)
		state, err = t.newState(ctx, m, detail)
		if err != nil {
			return content, err
		}
	}
	content.Node, err = m.node(m.surface, state)
	if err != nil {
		return content, err
	}
	if skirt := m.skirt(); len(skirt.Indices) > 0 {
		content.Skirt, err = m.node(skirt, state)
	}
	return content, err
}
