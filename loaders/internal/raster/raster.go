// Package raster reads windows of georeferenced grids of heights or colours, at any
// spacing, touching only the blocks that it must. Packages geotiff and dted supply them.
package raster

import (
	"context"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf/earth"
)

// A Sample is a height or a colour. A height is the bits of a float32 in metres. A colour
// is sRGB, with red in the low byte and straight alpha in the high one.
type Sample = uint32

// NoHeight is the height where there is no data, a NaN. The colour there is zero.
const NoHeight Sample = 0x7fc00000

// Height returns the Sample for a height. One that no place on Earth has is NoHeight,
// as files often mark their voids so without saying.
func Height(metres float64) Sample {
	if !(metres > -15000 && metres < 15000) {
		return NoHeight
	}
	return math.Float32bits(float32(metres))
}

// A Grid places samples on the Earth. The sample in column x and row y is at (x, y).
type Grid struct {
	Width, Height int
	Projection    Projection
	// ToMap takes (x, y, 1) to the projection's map.
	ToMap mgl64.Mat3
}

// Place returns the place at a point of the grid.
func (g *Grid) Place(p mgl64.Vec2) earth.Place {
	return g.Projection.Inverse(g.ToMap.Mul3x1(p.Vec3(1)).Vec2())
}

// Middle returns the point in the middle of the grid.
func (g *Grid) Middle() mgl64.Vec2 {
	return mgl64.Vec2{float64(g.Width - 1), float64(g.Height - 1)}.Mul(0.5)
}

// Axes returns the steps on the ground from p to the next column and to the next row, in
// Earth-centred coordinates.
func (g *Grid) Axes(p mgl64.Vec2) (across, down mgl64.Vec3) {
	step := func(d mgl64.Vec2) mgl64.Vec3 { return g.Place(p.Add(d)).Centered().Sub(g.Place(p.Sub(d)).Centered()) }
	return step(mgl64.Vec2{0.5, 0}), step(mgl64.Vec2{0, 0.5})
}

// Spacing returns the side, in metres, of a square as large as the middle cell.
func (g *Grid) Spacing() float64 {
	across, down := g.Axes(g.Middle())
	return math.Sqrt(across.Cross(down).Len())
}

// Validate returns an error unless g lies on the Earth and has cells of a usable size.
func (g *Grid) Validate() error {
	limit := mgl64.Vec2{2 * g.Projection.Circumference(), g.Projection.Circumference()}
	switch {
	case g.Projection.Zone != 0:
		limit = mgl64.Vec2{4000e3, 12000e3}
	case !g.Projection.WebMercator:
		limit[1] = 90.001 + math.Abs(g.ToMap.At(1, 1))
	}
	for corner := range 4 {
		x, y := float64(corner&1*(g.Width-1)), float64(corner>>1*(g.Height-1))
		p := g.ToMap.Mul3x1(mgl64.Vec3{x, y, 1})
		if !(math.Abs(p[0]) <= limit[0] && math.Abs(p[1]) <= limit[1]) {
			return fmt.Errorf("it has a corner at %g, %g, which is off the map", p[0], p[1])
		}
	}
	if spacing := g.Spacing(); !(spacing >= 1e-4) {
		return fmt.Errorf("its samples are %g m apart, and must be at least 0.1 mm", spacing)
	}
	return nil
}

// A Raster is a Grid with its samples.
type Raster struct {
	Name string // for messages
	Grid
	// Void is the Sample where there is no data.
	Void Sample
	// Levels has the samples of the Grid, and then any overviews: ever smaller
	// pictures of the same ground.
	Levels []*Level
}

// A Level is a rectangle of samples that is stored in blocks.
type Level struct {
	Width, Height           int
	BlockWidth, BlockHeight int
	// ReadBlock returns the samples of a block, in rows of BlockWidth, or nil if all are void.
	// It may leave out rows that are below the level's last. Any goroutine may call it.
	ReadBlock func(ctx context.Context, column, row int) ([]Sample, error)
}
