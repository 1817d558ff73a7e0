package terrain

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/pf/earth"
)

// A mosaic joins files on one grid of posts, that of the finest, extended to cover them
// all. Files whose posts lie on it keep them, and others are interpolated.
type mosaic struct {
	grid    raster.Grid
	spacing float64 // of its posts, in metres
	// heights and images have the finest first.
	heights, images []*layer
	cache           raster.Cache
}

// A layer is one file of a mosaic.
type layer struct {
	*raster.Raster
	area rect // its longitudes and latitudes, in the mosaic's range of longitude
	// fromMap takes its projection's map to its grid.
	fromMap mgl64.Mat3
	// density is how many of its samples there are to a post of the mosaic, along each axis.
	density mgl64.Vec2
}

// A rect is a rectangle of a grid, or of longitudes and latitudes.
type rect struct{ low, high mgl64.Vec2 }

var emptyRect = rect{mgl64.Vec2{math.Inf(1), math.Inf(1)}, mgl64.Vec2{math.Inf(-1), math.Inf(-1)}}

func (r rect) extend(p mgl64.Vec2) rect {
	return rect{mgl64.Vec2{min(r.low[0], p[0]), min(r.low[1], p[1])}, mgl64.Vec2{max(r.high[0], p[0]), max(r.high[1], p[1])}}
}

func (r rect) intersect(s rect) rect {
	return rect{mgl64.Vec2{max(r.low[0], s.low[0]), max(r.low[1], s.low[1])}, mgl64.Vec2{min(r.high[0], s.high[0]), min(r.high[1], s.high[1])}}
}

func (r rect) empty() bool        { return !(r.low[0] <= r.high[0] && r.low[1] <= r.high[1]) }
func (r rect) size() mgl64.Vec2   { return r.high.Sub(r.low) }
func (r rect) middle() mgl64.Vec2 { return r.low.Add(r.high).Mul(0.5) }

// at returns the point that is those shares of the way across r and down it.
func (r rect) at(across, down float64) mgl64.Vec2 {
	return mgl64.Vec2{r.low[0] + across*r.size()[0], r.low[1] + down*r.size()[1]}
}

// through returns the rect around what a smooth function makes of r's outline.
func (r rect) through(f func(mgl64.Vec2) mgl64.Vec2) rect {
	const steps = 8
	out := emptyRect
	for i := range steps + 1 {
		t := float64(i) / steps
		out = out.extend(f(r.at(t, 0))).extend(f(r.at(t, 1))).extend(f(r.at(0, t))).extend(f(r.at(1, t)))
	}
	return out
}

// posts returns the rect of a grid's posts, grown by a margin.
func posts(g *raster.Grid, margin float64) rect {
	return rect{mgl64.Vec2{-margin, -margin}, mgl64.Vec2{float64(g.Width-1) + margin, float64(g.Height-1) + margin}}
}

// areaOf returns the longitudes and latitudes of a part of a grid.
func areaOf(g *raster.Grid, r rect) rect {
	return r.through(func(p mgl64.Vec2) mgl64.Vec2 {
		place := g.Place(p)
		return mgl64.Vec2{place.Lon, place.Lat}
	})
}

// gridPoint returns where a place is on a grid.
func gridPoint(g *raster.Grid, place earth.Place) mgl64.Vec2 {
	return g.ToMap.Inv().Mul3x1(g.Projection.Forward(place).Vec3(1)).Vec2()
}

// newLayer returns the layer of a file, moved east by some turns of the Earth.
func newLayer(file *raster.Raster, turns float64) *layer {
	l := &layer{Raster: new(*file), area: areaOf(&file.Grid, posts(&file.Grid, 0.5))}
	l.area.low[0] += 360 * turns
	l.area.high[0] += 360 * turns
	l.ToMap = mgl64.Translate2D(turns*file.Projection.Circumference(), 0).Mul3(file.ToMap)
	l.fromMap = l.ToMap.Inv()
	return l
}

// point returns where a point of the mosaic is in a layer.
func (m *mosaic) point(l *layer, p mgl64.Vec2) mgl64.Vec2 {
	onMap := transform(&m.grid.ToMap, p)
	if l.Projection != m.grid.Projection {
		onMap = l.Projection.Forward(m.grid.Projection.Inverse(onMap))
	}
	return transform(&l.fromMap, onMap)
}

func transform(m *mgl64.Mat3, p mgl64.Vec2) mgl64.Vec2 {
	return mgl64.Vec2{m[0]*p[0] + m[3]*p[1] + m[6], m[1]*p[0] + m[4]*p[1] + m[7]}
}

// join lays out the grid and its layers.
func (m *mosaic) join(heights, images []*raster.Raster) error {
	finestFirst := func(a, b *raster.Raster) int { return cmp.Compare(a.Spacing(), b.Spacing()) }
	slices.SortStableFunc(heights, finestFirst)
	slices.SortStableFunc(images, finestFirst)
	m.grid = heights[0].Grid
	meridian := m.grid.Place(m.grid.Middle()).Lon
	for _, file := range heights {
		turns := math.Round((meridian - file.Place(file.Middle()).Lon) / 360)
		m.heights = append(m.heights, newLayer(file, turns))
	}
	if err := m.extendGrid(); err != nil {
		return err
	}
	m.spacing = m.grid.Spacing()

	whole := areaOf(&m.grid, posts(&m.grid, 0))
	for _, file := range images {
		before := len(m.images)
		for turns := -2.0; turns <= 2; turns++ {
			if l := newLayer(file, turns); !l.area.intersect(whole).empty() {
				m.images = append(m.images, l)
			}
		}
		if len(m.images) == before && len(images) == 1 {
			return fmt.Errorf("%s: it is at %v, and covers none of the terrain", file.Name, file.Place(file.Middle()))
		}
	}
	for _, l := range slices.Concat(m.heights, m.images) {
		shared := l.area.intersect(whole).middle()
		p := gridPoint(&m.grid, earth.Place{Lon: shared[0], Lat: shared[1]})
		here := m.point(l, p)
		l.density = mgl64.Vec2{m.point(l, p.Add(mgl64.Vec2{1, 0})).Sub(here).Len(), m.point(l, p.Add(mgl64.Vec2{0, 1})).Sub(here).Len()}
	}
	return nil
}

// extendGrid makes the grid, which is that of the finest file, cover all the layers.
func (m *mosaic) extendGrid() error {
	first := m.heights[0]
	const zoneReach = 15 // degrees from its middle within which a UTM grid is of use
	if m.grid.Projection.Zone != 0 && slices.ContainsFunc(m.heights, func(l *layer) bool {
		return max(l.area.high[0]-first.area.low[0], first.area.high[0]-l.area.low[0]) > zoneReach && l.Projection != first.Projection
	}) {
		step := mgl64.RadToDeg(first.Spacing() / earth.EquatorialRadius)
		m.grid = raster.Grid{ToMap: mgl64.Scale2D(step, -step)}
	}

	all := emptyRect
	for _, l := range m.heights {
		covered := posts(&l.Grid, 0).through(func(p mgl64.Vec2) mgl64.Vec2 {
			place := l.Place(p)
			place.Lon += 360 * math.Round((l.area.middle()[0]-l.Place(l.Middle()).Lon)/360)
			return gridPoint(&m.grid, place)
		})
		all = all.extend(covered.low).extend(covered.high)
	}
	const rounding = 0.01 // of a post
	left, top := math.Ceil(all.low[0]-rounding), math.Ceil(all.low[1]-rounding)
	width := math.Floor(all.high[0]+rounding) - left + 1
	height := math.Floor(all.high[1]+rounding) - top + 1
	const maxPosts = 1 << 30
	if !(min(width, height) >= 2 && max(width, height) <= maxPosts) {
		return fmt.Errorf("%s: the terrain is %gx%g posts; each side must be from 2 to %d", first.Name, width, height, maxPosts)
	}
	m.grid.ToMap = m.grid.ToMap.Mul3(mgl64.Translate2D(left, top))
	m.grid.Width, m.grid.Height = int(width), int(height)

	// A grid that goes all the way round ends with its first column again.
	if step := m.grid.ToMap[0]; step > 0 && math.Abs(width*step-m.grid.Projection.Circumference()) < rounding*step {
		m.grid.Width++
		for _, l := range m.heights {
			m.heights = append(m.heights, newLayer(l.Raster, 1))
		}
	}
	return nil
}

// A heightField has the heights at the crossings of some columns and rows of a mosaic.
type heightField struct {
	xs, ys  []float64
	heights []float32 // row by row; NaN where there is no data
}

func (f *heightField) at(i, j int) float32 { return f.heights[j*len(f.xs)+i] }

func isVoid(height float32) bool { return math.IsNaN(float64(height)) }

// sample returns a field from some layers, as coarse as posts that are step apart. A
// point's height depends only on the step, so neighbouring tiles agree.
func (m *mosaic) sample(ctx context.Context, layers []*layer, xs, ys []float64, step float64) (*heightField, error) {
	f := &heightField{xs, ys, slices.Repeat([]float32{float32(math.NaN())}, len(xs)*len(ys))}
	wanted := rect{mgl64.Vec2{xs[0], ys[0]}, mgl64.Vec2{xs[len(xs)-1], ys[len(ys)-1]}}
	for _, l := range layers {
		part := wanted.through(func(p mgl64.Vec2) mgl64.Vec2 { return m.point(l, p) })
		if l.Projection != m.grid.Projection {
			part = l.widen(part, step)
		}
		window, err := l.Window(ctx, &m.cache, part.low, part.high, l.density.Mul(step))
		if err != nil {
			return nil, err
		}
		if window == nil {
			continue
		}
		if m.isAligned(l) {
			window.Heights(f.heights, m.along(l, xs, 0), m.along(l, ys, 1))
		} else {
			m.sampleEach(f, l, window)
		}
		if !slices.ContainsFunc(f.heights, isVoid) {
			break
		}
	}
	return f, nil
}

// isAligned reports whether the mosaic's columns and rows run along a layer's.
func (m *mosaic) isAligned(l *layer) bool {
	return l.Projection == m.grid.Projection && l.ToMap[1] == 0 && l.ToMap[3] == 0 && m.grid.ToMap[1] == 0 && m.grid.ToMap[3] == 0
}

// along returns where some columns or rows of the mosaic are in a layer that is aligned with it.
func (m *mosaic) along(l *layer, lines []float64, axis int) []float64 {
	inLayer := make([]float64, len(lines))
	for i, at := range lines {
		inLayer[i] = m.point(l, mgl64.Vec2{at, at})[axis]
	}
	return inLayer
}

// sampleEach fills the voids of a field from a layer, projecting each point.
func (m *mosaic) sampleEach(f *heightField, l *layer, window *raster.Window) {
	for j, y := range f.ys {
		row := f.heights[j*len(f.xs):]
		for i, x := range f.xs {
			if isVoid(row[i]) {
				row[i] = window.Height(m.point(l, mgl64.Vec2{x, y}))
			}
		}
	}
}

// widen allows for the curve of a tile's edges in another projection.
func (l *layer) widen(part rect, step float64) rect {
	margin := l.density.Mul(2 * step)
	return rect{part.low.Sub(margin), part.high.Add(margin)}
}

// A span is a range of heights. It is empty if low is above high.
type span struct{ low, high float64 }

func (s span) or(other span) span {
	if s.low > s.high {
		return other
	}
	return s
}

func (s span) grow(by float64) span { return span{s.low - by, s.high + by} }

// relief returns the range of the heights in and just around a part of the mosaic.
func (f *heightField) relief(r rect) span {
	around := func(all []float64, low, high float64) (from, to int) {
		from, _ = slices.BinarySearch(all, low)
		to, _ = slices.BinarySearch(all, high)
		return max(from-1, 0), min(to+1, len(all))
	}
	left, right := around(f.xs, r.low[0], r.high[0])
	top, bottom := around(f.ys, r.low[1], r.high[1])
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	for j := top; j < bottom; j++ {
		for _, h := range f.heights[j*len(f.xs):][left:right] {
			if h < low { // which NaN never is
				low = h
			}
			if h > high {
				high = h
			}
		}
	}
	return span{float64(low), float64(high)}
}
