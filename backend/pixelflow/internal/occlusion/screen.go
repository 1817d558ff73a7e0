package occlusion

import (
	"image"
	"math"
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A Screen holds the light that reaches the surfaces of one view. It has a picture of its own,
// with larger pixels than the view's if the view is large. Using one takes these steps:
//
//	Plan       says what depth picture to draw
//	SetVolume  once the scenery is baked
//	SetDepths  for each region of that picture
//	Gather     for each row
//	Blur       for each row
//	Sample     in shading
//
// The calls within a step may run at the same time.
type Screen struct {
	Field
	// Projection is that of the depth picture.
	Projection raster.Projection
	hasVolume  bool

	// A point (x, y) of the view's picture is at (x, y)·perPixel + corner in the screen's.
	perPixel float32
	corner   mgl32.Vec2
	last     mgl32.Vec2 // its last column and row
	// The point at distance d under (x, y) is at ((x, y)·step + first)·(d·spread[0] + spread[1])
	// along the first two axes, and d along the third.
	step, first, spread mgl32.Vec2
	axes                [3]mgl32.Vec3 // right, down and forward, in the world
	// Horizons are searched within a radius in the world, or in pixels if that is less.
	radius, radiusPixels float32

	// Each plane has a border, and rows that are pitch values apart. These point to pixel (0, 0).
	pitch     int32
	distances *float32
	raw       [rawPlanes]*float32
	samples   *sample

	floatStore   []float32
	samplesStore []sample
	allotted     image.Point
}

// The planes of a Light before it is blurred: its three shares and three colours.
const rawPlanes = 6

// A sample is a pixel's distance, and then its Light as pairs of half floats.
type sample [4]uint32

const (
	// border is the width of the planes' borders: as far as the blur reads.
	border = 2
	// nothing is the distance of a pixel that shows nothing. Its square must be finite.
	nothing = 1e15
	// Views of more pixels than this have a screen of half their width and height.
	smallView = 400 * 400
	// The search for horizons is limited to this share of the picture's height.
	widestSearch = 1.0 / 8
	// It is never less than this many pixels.
	leastSearch = 3
	// It covers what the probes miss by being lifted from a surface and blurred.
	radiusSpacings = 2.5
)

// reach returns how many pixels away another pixel can affect one, in a view of that size.
func reach(size image.Point) int {
	const filters = 2 * (border + 3)
	return int(widestSearch*float64(size.Y)) + filters
}

// Plan readies s for a view of the given size, of which margin pixels more are shaded on each
// side. The screen also covers as much of the view's own margin as could matter.
func (s *Screen) Plan(view *pr.View, size image.Point, margin int) {
	scale := 1
	if size.X*size.Y > smallView {
		scale = 2
	}
	beyond := min(margin+reach(size), view.Margin)
	camera := view.Camera
	f := &camera.Frustum
	*f = raster.Widen(*f, size, beyond)

	// Its last row and column may reach a little further.
	wide := size.Add(image.Pt(2*beyond, 2*beyond))
	own := wide.Add(image.Pt(scale-1, scale-1)).Div(scale)
	stepX := (f.Right - f.Left) * float64(scale) / float64(wide.X)
	stepY := (f.Top - f.Bottom) * float64(scale) / float64(wide.Y)
	f.Right = f.Left + stepX*float64(own.X)
	f.Bottom = f.Top - stepY*float64(own.Y)
	s.Projection.Set(camera, camera.Eye, own, view.ClipPlanes)

	s.perPixel = 1 / float32(scale)
	shift := float32(beyond-margin) * s.perPixel
	s.corner = mgl32.Vec2{shift, shift}
	s.last = mgl32.Vec2{float32(own.X - 1), float32(own.Y - 1)}
	s.step = mgl32.Vec2{float32(stepX), float32(stepY)}
	s.first = mgl32.Vec2{float32(f.Left + stepX/2), float32(-f.Top + stepY/2)}
	s.spread = mgl32.Vec2{1, 0}
	if f.Ortho {
		s.spread = mgl32.Vec2{0, 1}
	}
	s.axes = [3]mgl32.Vec3{precision.Narrow(camera.Axes.Col(0)), precision.Narrow(camera.Axes.Col(2).Mul(-1)), precision.Narrow(camera.Axes.Col(1))}
	s.radiusPixels = widestSearch * float32(size.Y) * s.perPixel
	s.allot(own)
}

// allot sizes the planes. Rows are padded so that kernels need not mind their last vector.
func (s *Screen) allot(size image.Point) {
	pitch := (size.X+vir.MaxLanes-1)/vir.MaxLanes*vir.MaxLanes + 2*border
	pixels := pitch * (size.Y + 2*border)
	origin := border*pitch + border
	if s.allotted != size {
		s.samplesStore = slices.Grow(s.samplesStore[:0], pixels)[:pixels]
		s.floatStore = slices.Grow(s.floatStore[:0], (1+rawPlanes)*pixels)[:(1+rawPlanes)*pixels]
		clear(s.floatStore)
		clear(s.samplesStore)
		for i := range s.floatStore[:pixels] {
			s.floatStore[i] = nothing
		}
		s.allotted = size
	}
	s.pitch = int32(pitch)
	s.samples = &s.samplesStore[origin]
	s.distances = &s.floatStore[origin]
	for i := range s.raw {
		s.raw[i] = &s.floatStore[(1+i)*pixels+origin]
	}
}

// SetVolume gives s the view's volume, which may be nil.
func (s *Screen) SetVolume(v *Volume, view *pr.View) {
	s.hasVolume = v != nil
	s.radius = math.MaxFloat32
	s.records = nil
	if v != nil {
		s.set(v, view)
		s.radius = float32(radiusSpacings * v.spacing)
	}
}

// HasVolume reports whether s's Field may be read.
func (s *Screen) HasVolume() bool { return s.hasVolume }

// SetDepths takes a region of the depth picture from a buffer, or clears it if that is nil.
func (s *Screen) SetDepths(region image.Rectangle, from *raster.Plane) {
	for y := range region.Dy() {
		row := s.floatStore[(region.Min.Y+y+border)*int(s.pitch)+region.Min.X+border:][:region.Dx()]
		for x := range row {
			row[x] = nothing
			if pixel := y*raster.Size + x; from != nil && from.ID[pixel] != 0 {
				row[x] = min(s.Projection.Distance(from.Z[pixel]), nothing)
			}
		}
	}
}

// RowsUnder returns the rows of the screen that shading reads for some rows of the view.
func (s *Screen) RowsUnder(top, bottom int) (first, end int) {
	first = int(float32(top)*s.perPixel+s.corner[1]) - 1
	end = int(float32(bottom)*s.perPixel+s.corner[1]) + 2
	return max(first, 0), min(end, s.Projection.Size.Y)
}

// Reach returns how many rows beyond its own Blur and Gather each read.
func (s *Screen) Reach() (blur, gather int) {
	return border, int(max(s.radiusPixels, leastSearch)) + 2
}

// A Worker is the memory of one goroutine, as it works on screens.
type Worker struct {
	row     rowArgs
	scratch vir.Scratch
}

type rowArgs struct {
	screen   *Screen
	patterns *[patternSide]searchPattern
	y, width int32
}

func (w *Worker) run(kernel *vir.Kernel, s *Screen, y int) {
	w.row = rowArgs{screen: s, patterns: searchPatterns(), y: int32(y), width: int32(s.Projection.Size.X)}
	kernel.Run(unsafe.Pointer(&w.row), &w.scratch)
	w.row.screen = nil
}

// Gather finds the light at each pixel of a row, from a few directions.
func (w *Worker) Gather(code *Code, s *Screen, y int) {
	if s.hasVolume {
		w.run(code.gather[1](), s, y)
	} else {
		w.run(code.gather[0](), s, y)
	}
}

// Blur averages each pixel of a row with those around it on the same surface.
func (w *Worker) Blur(code *Code, s *Screen, y int) { w.run(code.blur(), s, y) }

// Sample writes code that returns the light at a surface, by the [Screen] at p. The surface is
// at (x, y) of the view's picture, and at that distance along the line of sight. Of the four
// samples around it, those count most that lie as far away.
func Sample(p vir.P, x, y, distance vir.F) Light {
	b := p.Builder()
	s, at := vmath.Struct[Screen](p.Const())
	one := b.F(1)
	place := func(v vir.F, axis int) (first, fraction vir.F) {
		v = v.MulAdd(at(&s.perPixel).SplatF(), at(&s.corner[axis]).SplatF().Sub(b.F(0.5)))
		v = v.Max(b.F(0)).Min(at(&s.last[axis]).SplatF())
		first = v.Floor().Min(at(&s.last[axis]).SplatF().Sub(one)).Max(b.F(0))
		return first, v.Sub(first)
	}
	left, across := place(x, 0)
	top, down := place(y, 1)
	const sampleShift = 4
	rowBytes := at(&s.pitch).SplatI().Shl(sampleShift)
	offset := top.Trunc().Mul(rowBytes).Add(left.Trunc().Shl(sampleShift))

	// A surface at a slant of 80 degrees moves away by this many pixels' widths in one pixel.
	const slant = 6
	pixel := distance.MulAdd(at(&s.spread[0]).SplatF(), at(&s.spread[1]).SplatF()).Mul(at(&s.step[1]).SplatF())
	perTolerance := pixel.Mul(b.F(slant)).RcpFast()

	var sums [rawPlanes]vir.F
	for i := range sums {
		sums[i] = b.F(0)
	}
	total := b.F(0)
	for _, rowWeight := range [2]vir.F{one.Sub(down), down} {
		words := at(&s.samples).LoadP().Const().Gather(offset, 2*len(sample{}))
		for column, columnWeight := range [2]vir.F{one.Sub(across), across} {
			own := words[column*len(sample{}):]
			miss := own[0].AsFloat().Sub(distance).Mul(perTolerance).Abs().Min(b.F(1e4))
			likeness := miss.MulAdd(miss, one).RcpFast()
			weight := rowWeight.Mul(columnWeight).Mul(likeness).Mul(likeness)
			total = total.Add(weight)
			for k, word := range own[1:len(sample{})] {
				low, high := unpackHalves(word)
				sums[2*k] = low.MulAdd(weight, sums[2*k])
				sums[2*k+1] = high.MulAdd(weight, sums[2*k+1])
			}
		}
		offset = offset.Add(rowBytes)
	}
	perTotal := total.Max(b.F(1e-30)).Rcp()
	for i := range sums {
		sums[i] = sums[i].Mul(perTotal)
	}
	return lightOf(sums)
}

func lightOf(v [rawPlanes]vir.F) Light {
	return Light{Near: v[0], Open: v[1], Environment: v[2], Bounced: vmath.Vec3(v[3:])}
}

func (l Light) values() [rawPlanes]vir.F {
	return [rawPlanes]vir.F{l.Near, l.Open, l.Environment, l.Bounced[0], l.Bounced[1], l.Bounced[2]}
}
