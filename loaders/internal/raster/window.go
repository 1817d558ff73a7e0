package raster

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
)

// A Window is a copy of a part of a Raster at some spacing, for interpolation. Its
// methods take points of the Raster's grid.
type Window struct {
	samples  []Sample
	x, y     windowAxis
	hasVoids bool // among its colours
}

// A windowAxis says which columns, or rows, a Window has.
type windowAxis struct {
	first, count, stride int // it has first*stride, (first+1)*stride, ... of a level
	last                 int // the level's last, which stands in for any beyond
	// Point p of the grid is at p*scale + offset in the Window.
	scale, offset float64
	// rim is where the grid ends, half a cell beyond its last sample.
	rim float64
}

// maxWindow bounds a Window's side. A caller's step should make it a few hundred.
const maxWindow = 2048

// newAxis returns the axis that covers the grid from low to high, about step apart. The
// grid has size samples along it, and the level levelSize.
func newAxis(low, high, step float64, size, levelSize int) windowAxis {
	// A level's samples are at the centres of its cells, which divide the same ground.
	shrink := float64(levelSize) / float64(size)
	a := windowAxis{last: levelSize - 1, rim: float64(size) - 0.5 + tolerance}
	low, high = max(low, 0), min(high, float64(size-1))
	a.stride = max(1, int(step*shrink*slack), int((high-low)*shrink/maxWindow)+1)
	a.scale = shrink / float64(a.stride)
	a.offset = (0.5*shrink - 0.5) / float64(a.stride)
	a.first = max(0, int(math.Floor(low*a.scale+a.offset+tolerance)))
	a.count = max(1, int(math.Ceil(high*a.scale+a.offset-tolerance))-a.first+1)
	a.offset -= float64(a.first)
	return a
}

const (
	// tolerance is the share of a cell within which a point counts as on a sample, so
	// that files whose grids agree are joined without resampling.
	tolerance = 1e-3
	// slack lets an overview whose size was rounded down serve a step of its power of two.
	slack = 1.05
)

// at returns which of the level's columns is column i of the Window.
func (a *windowAxis) at(i int) int { return min((a.first+i)*a.stride, a.last) }

// run returns the end of the columns from i on that are in one block.
func (a *windowAxis) run(i, blockSize int) int {
	end := (a.at(i)/blockSize + 1) * blockSize
	for i < a.count && a.at(i) < end {
		i++
	}
	return i
}

// An interval is two neighbouring columns of a Window, and how far a point is between them.
type interval struct {
	before, after int
	share         float32
}

// between returns the interval of a point of the grid.
func (a *windowAxis) between(p float64) interval {
	p = p*a.scale + a.offset
	if !(p > 0) {
		return interval{}
	}
	before := int(min(p, float64(a.count)) + tolerance)
	if before >= a.count-1 {
		return interval{a.count - 1, a.count - 1, 0}
	}
	share := p - float64(before)
	if share < tolerance {
		return interval{before, before, 0}
	}
	return interval{before, before + 1, float32(share)}
}

func (a *windowAxis) covers(p float64) bool { return p >= -0.5-tolerance && p <= a.rim }

// Window returns the samples from one corner to another, about step apart along each axis,
// from the smallest level that has them. What it gives at a point depends on the step,
// but not on the corners. It returns nil if they are outside the grid.
func (r *Raster) Window(ctx context.Context, cache *Cache, low, high, step mgl64.Vec2) (*Window, error) {
	if !(high[0] > -1 && high[1] > -1 && low[0] < float64(r.Width) && low[1] < float64(r.Height)) {
		return nil, nil
	}
	level := r.Levels[0]
	for _, overview := range r.Levels[1:] {
		if float64(r.Width)/float64(overview.Width) <= min(step[0], step[1])*slack {
			level = overview
		}
	}
	w := &Window{
		x: newAxis(low[0], high[0], step[0], r.Width, level.Width),
		y: newAxis(low[1], high[1], step[1], r.Height, level.Height),
	}
	w.samples = make([]Sample, w.x.count*w.y.count)
	for top, bottom := 0, 0; top < w.y.count; top = bottom {
		bottom = w.y.run(top, level.BlockHeight)
		for left, right := 0, 0; left < w.x.count; left = right {
			right = w.x.run(left, level.BlockWidth)
			key := blockKey{level, w.x.at(left) / level.BlockWidth, w.y.at(top) / level.BlockHeight}
			block, err := cache.get(ctx, key)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", r.Name, err)
			}
			for y := top; y < bottom; y++ {
				w.copyRow(y, left, right, key, block, r.Void)
			}
		}
	}
	w.hasVoids = r.Void == 0 && slices.Contains(w.samples, 0)
	return w, nil
}

// copyRow fills row y from column left to right, all of which are in one block.
func (w *Window) copyRow(y, left, right int, key blockKey, block []Sample, void Sample) {
	to := w.samples[y*w.x.count:][left:right]
	if block == nil {
		for i := range to {
			to[i] = void
		}
		return
	}
	level := key.level
	start := (w.y.at(y)-key.row*level.BlockHeight)*level.BlockWidth - key.column*level.BlockWidth
	if w.x.stride == 1 && w.x.first+right-1 <= w.x.last {
		copy(to, block[start+w.x.at(left):])
		return
	}
	for i := range to {
		to[i] = block[start+w.x.at(left+i)]
	}
}

// Height returns the height at a point, interpolated between the posts that have one. It
// is NaN if the nearest post has none.
func (w *Window) Height(p mgl64.Vec2) float32 {
	if !w.x.covers(p[0]) || !w.y.covers(p[1]) {
		return math.Float32frombits(NoHeight)
	}
	return w.heightBetween(w.x.between(p[0]), w.y.between(p[1]))
}

// Heights is like Height for all the crossings of some columns and rows. It fills only those
// of a field's heights that are NaN.
func (w *Window) Heights(field []float32, xs, ys []float64) {
	columns := make([]interval, len(xs))
	for i, x := range xs {
		columns[i] = w.x.between(x)
	}
	for j, y := range ys {
		rows := w.y.between(y)
		for i, height := range field[j*len(xs):][:len(xs)] {
			if math.IsNaN(float64(height)) && w.x.covers(xs[i]) && w.y.covers(y) {
				field[j*len(xs)+i] = w.heightBetween(columns[i], rows)
			}
		}
	}
}

func (w *Window) heightBetween(x, y interval) float32 {
	upper, lower := w.samples[y.before*w.x.count:], w.samples[y.after*w.x.count:]
	top := mixHeights(math.Float32frombits(upper[x.before]), math.Float32frombits(upper[x.after]), x.share)
	bottom := mixHeights(math.Float32frombits(lower[x.before]), math.Float32frombits(lower[x.after]), x.share)
	return mixHeights(top, bottom, y.share)
}

// mixHeights interpolates, or takes the nearer height if either is NaN.
func mixHeights(a, b, share float32) float32 {
	mixed := a + (b-a)*share
	switch {
	case !math.IsNaN(float64(mixed)):
		return mixed
	case share < 0.5:
		return a
	}
	return b
}

// Colors fills a row with the colours at evenly spaced points: from, from + step and so
// on. It leaves alone those that are not zero, and those where it has no colour.
func (w *Window) Colors(row []Sample, from, step mgl64.Vec2) {
	if w.colorsInside(row, from, step) {
		return
	}
	for i := range row {
		x, y := from[0]+float64(i)*step[0], from[1]+float64(i)*step[1]
		if row[i] != 0 || !w.x.covers(x) || !w.y.covers(y) {
			continue
		}
		across, down := w.x.between(x), w.y.between(y)
		upper := w.samples[down.before*w.x.count:]
		lower := w.samples[down.after*w.x.count:]
		top := mixColors(upper[across.before], upper[across.after], uint64(across.share*256))
		bottom := mixColors(lower[across.before], lower[across.after], uint64(across.share*256))
		row[i] = mixColors(top, bottom, uint64(down.share*256))
	}
}

// colorsInside is a quick form of Colors, in fixed point, and reports whether it applies: every
// point has all its four samples in the window.
func (w *Window) colorsInside(row []Sample, from, step mgl64.Vec2) bool {
	const one = 1 << 16
	x := int(one * (from[0]*w.x.scale + w.x.offset))
	y := int(one * (from[1]*w.y.scale + w.y.offset))
	dx, dy := int(one*step[0]*w.x.scale), int(one*step[1]*w.y.scale)
	lastX, lastY := x+dx*(len(row)-1), y+dy*(len(row)-1)
	if w.hasVoids || min(x, lastX, y, lastY) < 0 || max(x, lastX) >= one*(w.x.count-1) || max(y, lastY) >= one*(w.y.count-1) {
		return false
	}
	for i := range row {
		if row[i] == 0 {
			upper := w.samples[y>>16*w.x.count+x>>16:]
			lower := upper[w.x.count:]
			across, down := uint64(x>>8&255), uint64(y>>8&255)
			row[i] = widen(upper[0]).mix(widen(upper[1]), across).mix(widen(lower[0]).mix(widen(lower[1]), across), down).narrow()
		}
		x += dx
		y += dy
	}
	return true
}

// mixColors interpolates by a weight out of 256, or takes the nearer colour if either is void.
func mixColors(a, b Sample, weight uint64) Sample {
	switch {
	case a != 0 && b != 0:
		return widen(a).mix(widen(b), weight).narrow()
	case weight < 128:
		return a
	}
	return b
}

// A wideColor has each channel in 16 bits of its own, so that one multiplication serves all four.
type wideColor uint64

const wideChannels = 0x00ff00ff00ff00ff

func widen(c Sample) wideColor { return (wideColor(c) | wideColor(c)<<24) & wideChannels }

func (c wideColor) narrow() Sample { return Sample(c | c>>24) }

func (c wideColor) mix(other wideColor, weight uint64) wideColor {
	const half = 0x0080008000800080
	return (c*wideColor(256-weight) + other*wideColor(weight) + half) >> 8 & wideChannels
}
