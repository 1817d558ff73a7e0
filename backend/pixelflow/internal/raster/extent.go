package raster

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
)

// An Extent is where in the picture a box may appear.
type Extent struct {
	X0, Y0, X1, Y1 int32   // pixels, inclusive
	Z              float32 // no part is nearer
	Fit            Fit
}

// A Fit says which way the elements within a box can be drawn.
type Fit uint8

// The fits.
const (
	Unclipped Fit = iota
	Small         // unclipped, and no more than smallSide pixels either way
	Clipped       // some may need clipping
)

// clipIf notes that a box needs clipping, if it does.
func (e *Extent) clipIf(needed bool) {
	if needed {
		e.Fit = Clipped
	}
}

const (
	// rounding bounds the relative error of a transformed coordinate: it is about
	// sixteen roundings of a float32, and the transform makes no more than eight.
	rounding = 1e-6
	// snapMargin, in pixels, is more than snapping can move a vertex.
	snapMargin = 1.0 / 64
	// largeExtent is the half-width plus half-height, in pixels, above which the cheap
	// estimate may name many regions too many. A smaller box that touches the picture
	// cannot reach the guard band.
	largeExtent = 256
)

// Locate reports whether any of a box, which m transforms, may be seen, and if
// so sets e. Pad widens it by that many pixels on each side.
func (p *Projection) Locate(e *Extent, m *Matrix, center, half *mgl32.Vec3, pad float32) bool {
	// A clip coordinate is linear in the point, so within the box it stays within some
	// reach of its value at the centre.
	b := box{m, center, half}
	w, z := b.middle(3), b.middle(2)
	reachW := b.reach(m[3][0], m[3][1], m[3][2]) + rounding*(abs(w)+abs(m[3][3]))
	reachZ := b.reach(m[2][0], m[2][1], m[2][2]) + rounding*(abs(z)+abs(m[2][3]))
	withinFar := z+reachZ >= p.Far*(w-reachW)
	beyondNear := z-reachZ <= p.Near*(w+reachW)
	if !withinFar || !beyondNear {
		return false
	}
	e.Fit = Unclipped
	for i := fixedPlanes; i < int(p.planeCount); i++ {
		least, most := b.along(&p.planes[i])
		if most < 0 {
			return false
		}
		e.clipIf(least <= 0)
	}
	if z+reachZ >= p.Near*(w-reachW) { // it crosses the near plane
		e.Z = math.MaxFloat32
		e.Fit = Clipped
		return p.locateByPlanes(e, b, pad)
	}

	// The centre is at (x, y) in the picture. Another point's X/W differs from x by
	// (X - xW) / W. The numerator is linear and is zero at the centre, so its reach over
	// the least W bounds the difference.
	perW, perLeastW := 1/w, 1/(w-reachW)
	x, y := b.middle(0)*perW, b.middle(1)*perW
	pad += snapMargin + rounding*(abs(m[0][3])+abs(m[1][3]))*perLeastW
	dx := b.reach(m[0][0]-x*m[3][0], m[0][1]-x*m[3][1], m[0][2]-x*m[3][2])*perLeastW + pad
	dy := b.reach(m[1][0]-y*m[3][0], m[1][1]-y*m[3][1], m[1][2]-y*m[3][2])*perLeastW + pad
	width, height := float32(p.Size.X), float32(p.Size.Y)
	inPicture := x+dx >= 0 && y+dy >= 0 && x-dx < width && y-dy < height
	if !inPicture {
		return false
	}
	e.Z = (z + reachZ) * perLeastW
	if dx+dy > largeExtent {
		const safe = guardBand - 2 // the band's middle is rounded to a whole pixel
		e.clipIf(abs(x-width/2)+dx > safe || abs(y-height/2)+dy > safe)
		return p.locateByPlanes(e, b, pad)
	}
	if e.Fit == Unclipped && dx <= smallSide/2 && dy <= smallSide/2 {
		e.Fit = Small
	}
	e.X0, e.X1 = max(int32(x-dx), 0), min(int32(x+dx), int32(p.Size.X-1))
	e.Y0, e.Y1 = max(int32(y-dy), 0), min(int32(y+dy), int32(p.Size.Y-1))
	return true
}

// LeastW returns a bound below the clip coordinate W of every point in a box.
func (m *Matrix) LeastW(center, half *mgl32.Vec3) float32 {
	b := box{m, center, half}
	w := b.middle(3)
	return w - b.reach(m[3][0], m[3][1], m[3][2]) - rounding*(abs(w)+abs(m[3][3]))
}

// locateByPlanes finds the regions that a box may reach, without dividing by a W that
// may be zero.
func (p *Projection) locateByPlanes(e *Extent, b box, pad float32) bool {
	e.X0, e.X1 = b.regions(0, int32(p.Size.X), pad)
	e.Y0, e.Y1 = b.regions(1, int32(p.Size.Y), pad)
	return e.X0 <= e.X1 && e.Y0 <= e.Y1
}

// A box is an axis-aligned box with the matrix that transforms it.
type box struct {
	m            *Matrix
	center, half *mgl32.Vec3
}

// regions returns the first and last pixel, along one axis of the picture, of the regions
// that b may reach. It moves each side in for as long as the whole box lies beyond it.
func (b box) regions(axis int, size int32, pad float32) (first, last int32) {
	// beyond reports whether the box is all after a pixel boundary or, if sign is -1, all before it.
	beyond := func(boundary int32, sign float32) bool {
		plane := mgl32.Vec4{3: -sign*float32(boundary) - pad - 1}
		plane[axis] = sign
		least, _ := b.along(&plane)
		return !(least <= 0)
	}
	for first < size && beyond(min(first+Size, size), 1) {
		first += Size
	}
	last = size - 1
	for last >= first && beyond(regionStart(last), -1) {
		last = regionStart(last) - 1
	}
	return first, last
}

func regionStart(pixel int32) int32 { return pixel &^ (Size - 1) }

// middle returns one clip coordinate of b's centre.
func (b box) middle(row int) float32 {
	r := &b.m[row]
	return r[0]*b.center[0] + r[1]*b.center[1] + r[2]*b.center[2] + r[3]
}

// reach returns the most that a linear function with the given gradient differs, within
// b, from its value at the centre.
func (b box) reach(x, y, z float32) float32 {
	return abs(x)*b.half[0] + abs(y)*b.half[1] + abs(z)*b.half[2]
}

// along returns the range of plane's product with the box's clip coordinates.
func (b box) along(plane *mgl32.Vec4) (least, most float32) {
	m := b.m
	var local mgl32.Vec4 // the plane in the box's own coordinates
	for i := range local {
		local[i] = plane[0]*m[0][i] + plane[1]*m[1][i] + plane[2]*m[2][i] + plane[3]*m[3][i]
	}
	middle := local[0]*b.center[0] + local[1]*b.center[1] + local[2]*b.center[2] + local[3]
	reach := b.reach(local[0], local[1], local[2])
	reach += rounding * (abs(middle) + abs(local[3]) + reach)
	return middle - reach, middle + reach
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
