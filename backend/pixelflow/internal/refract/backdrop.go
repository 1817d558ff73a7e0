// Package refract follows the line of sight through glass, to a picture of what lies behind.
//
// That picture, the backdrop, is drawn before the glass. A ray bends at the surface that is
// being shaded, and again where it leaves the solid, which is found among the back faces of
// the glass as the eye sees them. That follows Wyman, "An Approximate Image-Space Approach
// for Interactive Refraction". It then goes on to the backdrop's depths, and reads the
// colour there from a mipmap, as blurred as the glass is rough.
package refract

import (
	"image"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// levels is the number in the mipmap. The last has one texel for a region, so that each
// region fills its own part of all of them.
const levels = raster.SizeBits + 1

// Nothing is the distance of a pixel that shows no surface.
const Nothing = math.MaxFloat32

// An Exit is the nearest back face of solid glass at a pixel. It is zero where there is no
// glass. Where there is glass but no back face can be seen, it has only a distance: that of
// the surface that hides it.
type Exit struct {
	Normal   mgl32.Vec3 // outward
	Distance float32    // along the line of sight
}

// A Region is one region of a backdrop.
type Region struct {
	// Colors holds radiance, and the share of the pixel that is nothing but plain background.
	Colors *[raster.Area]mgl32.Vec4
	// Distances holds that of the opaque surface, along the line of sight.
	Distances [raster.Area]float32
	Exits     [raster.Area]Exit
	HasGlass  bool // if not, Exits is ignored
}

// A Backdrop is a view without its nearest glass. Its regions may be stored concurrently.
type Backdrop struct {
	// The tables are by level, with a copy of the last after it. Their length is that of
	// vir.P.LookupF.
	width, height [16]float32 // in texels
	pitch, start  [16]int32   // likewise

	colors    []mgl32.Vec4
	distances []float32 // laid out as level 0 is
	exits     []Exit    // likewise
	// hasExits says, by region, whether its exits may be anything but zero.
	hasExits []bool
	size     image.Point
}

// MaxPixels is the largest picture that a backdrop can hold, since offsets have 31 bits.
const MaxPixels = 1 << 26

// Reset readies b for a picture of some size.
func (b *Backdrop) Reset(size image.Point) {
	if size == b.size {
		return
	}
	b.size = size
	grid := size.Add(image.Pt(raster.Size-1, raster.Size-1)).Div(raster.Size)
	count := 0
	for level := range levels {
		side := raster.Size >> level
		for _, i := range [2]int{level, level + 1} {
			b.width[i] = float32(shrunk(size.X, level))
			b.height[i] = float32(shrunk(size.Y, level))
			b.pitch[i] = int32(grid.X * side)
			b.start[i] = int32(count)
		}
		count += grid.X * grid.Y * side * side
	}
	// Texels are read in pairs, so one more follows the last.
	pixels := grid.X * grid.Y * raster.Area
	b.colors = cleared(b.colors, count+1)
	b.distances = cleared(b.distances, pixels)
	b.exits = cleared(b.exits, pixels+1)
	b.hasExits = cleared(b.hasExits, grid.X*grid.Y)
}

// shrunk returns how many texels of a level it takes to cover n pixels.
func shrunk(n, level int) int { return (n + 1<<level - 1) >> level }

func cleared[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Store keeps region number i, which covers rect.
func (b *Backdrop) Store(i int, rect image.Rectangle, r *Region) {
	for y := range rect.Dy() {
		to := (rect.Min.Y+y)*int(b.pitch[0]) + rect.Min.X
		from, n := y*raster.Size, rect.Dx()
		copy(b.colors[to:], r.Colors[from:from+n])
		copy(b.distances[to:], r.Distances[from:from+n])
		if r.HasGlass {
			copy(b.exits[to:], r.Exits[from:from+n])
		} else if b.hasExits[i] {
			clear(b.exits[to : to+n])
		}
	}
	b.hasExits[i] = r.HasGlass
	for level := 1; level < levels; level++ {
		b.shrink(level, rect)
	}
}

// shrink makes each of a region's texels at one level the mean of four at the level before.
func (b *Backdrop) shrink(level int, rect image.Rectangle) {
	row := func(level, y int) []mgl32.Vec4 {
		y = min(y, int(b.height[level])-1)
		return b.colors[int(b.start[level])+y*int(b.pitch[level]):][:int(b.width[level])]
	}
	for y := rect.Min.Y >> level; y < shrunk(rect.Max.Y, level); y++ {
		out, upper, lower := row(level, y), row(level-1, 2*y), row(level-1, 2*y+1)
		for x := rect.Min.X >> level; x < shrunk(rect.Max.X, level); x++ {
			left, right := 2*x, min(2*x+1, len(upper)-1)
			p, q, r, s, mean := &upper[left], &upper[right], &lower[left], &lower[right], &out[x]
			mean[0] = (p[0] + q[0] + (r[0] + s[0])) / 4
			mean[1] = (p[1] + q[1] + (r[1] + s[1])) / 4
			mean[2] = (p[2] + q[2] + (r[2] + s[2])) / 4
			mean[3] = (p[3] + q[3] + (r[3] + s[3])) / 4
		}
	}
}
