package raster

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
)

// An Extent is where in the picture a box may appear.
type Extent struct {
	X0, Y0, X1, Y1 int32   // pixels, inclusive
	Z              float32 // no part is nearer
	Clip           bool    // whether any part may need clipping
}

// rounding bounds the relative error of a transformed coordinate, generously.
const rounding = 1e-6

// Locate reports whether any of a box, which m transforms, may be seen, and if
// so sets e. Pad widens it by that many pixels on each side.
func (p *Projection) Locate(e *Extent, m *Matrix, center, half *mgl32.Vec3, pad float32) bool {
	b := box{m, center, half}
	w, z := b.middle(3), b.middle(2)
	reachW := b.reach(m[3][0], m[3][1], m[3][2]) + rounding*(abs(w)+abs(m[3][3]))
	reachZ := b.reach(m[2][0], m[2][1], m[2][2]) + rounding*(abs(z)+abs(m[2][3]))
	if !(z+reachZ >= p.Far*(w-reachW) && z-reachZ <= p.Near*(w+reachW)) {
		return false
	}
	e.Clip = false
	for i := range p.planes[fixedPlanes:p.nplanes] {
		least, most := b.along(&p.planes[fixedPlanes+i])
		if most < 0 {
			return false
		}
		e.Clip = e.Clip || least <= 0
	}
	if z+reachZ >= p.Near*(w-reachW) {
		e.Z, e.Clip = math.MaxFloat32, true
		return p.locateNear(e, b, pad)
	}

	// Measured from the ray through the box's centre, the box spreads least.
	perW, perNearest := 1/w, 1/(w-reachW)
	x, y := b.middle(0)*perW, b.middle(1)*perW
	pad += 1.0/64 + rounding*(abs(m[0][3])+abs(m[1][3]))*perNearest
	dx := b.reach(m[0][0]-x*m[3][0], m[0][1]-x*m[3][1], m[0][2]-x*m[3][2])*perNearest + pad
	dy := b.reach(m[1][0]-y*m[3][0], m[1][1]-y*m[3][1], m[1][2]-y*m[3][2])*perNearest + pad
	width, height := float32(p.Size.X), float32(p.Size.Y)
	if !(x+dx >= 0 && y+dy >= 0 && x-dx < width && y-dy < height) {
		return false
	}
	e.Z = (z + reachZ) * perNearest
	if dx+dy > 256 {
		// A box this large is worth a closer look.
		e.Clip = e.Clip || abs(x-width/2)+dx > guardBand-2 || abs(y-height/2)+dy > guardBand-2
		return p.locateNear(e, b, pad)
	}
	e.X0, e.X1 = max(int32(x-dx), 0), min(int32(x+dx), int32(p.Size.X-1))
	e.Y0, e.Y1 = max(int32(y-dy), 0), min(int32(y+dy), int32(p.Size.Y-1))
	return true
}

// locateNear finds the regions that a box may reach, without dividing by a W
// that may be zero: it moves each side of the picture in for as long as the
// whole box lies beyond it.
func (p *Projection) locateNear(e *Extent, b box, pad float32) bool {
	span := func(axis, size int) (lo, hi int32) {
		beyond := func(at int32, sign float32) bool {
			plane := mgl32.Vec4{3: -sign*float32(at) - pad - 1}
			plane[axis] = sign
			least, _ := b.along(&plane)
			return !(least <= 0)
		}
		for lo < int32(size) && beyond(min(lo+Size, int32(size)), 1) {
			lo += Size
		}
		for hi = int32(size - 1); hi >= lo && beyond(hi&^(Size-1), -1); {
			hi = hi&^(Size-1) - 1
		}
		return lo, hi
	}
	e.X0, e.X1 = span(0, p.Size.X)
	e.Y0, e.Y1 = span(1, p.Size.Y)
	return e.X0 <= e.X1 && e.Y0 <= e.Y1
}

// A box is an axis-aligned box with the matrix that transforms it.
type box struct {
	m            *Matrix
	center, half *mgl32.Vec3
}

func (b box) middle(row int) float32 {
	r := &b.m[row]
	return r[0]*b.center[0] + r[1]*b.center[1] + r[2]*b.center[2] + r[3]
}

func (b box) reach(x, y, z float32) float32 {
	return abs(x)*b.half[0] + abs(y)*b.half[1] + abs(z)*b.half[2]
}

// along returns the range of plane's product with the box's clip coordinates.
func (b box) along(plane *mgl32.Vec4) (least, most float32) {
	m := b.m
	var r mgl32.Vec4
	for i := range r {
		r[i] = plane[0]*m[0][i] + plane[1]*m[1][i] + plane[2]*m[2][i] + plane[3]*m[3][i]
	}
	mid, reach := r[0]*b.center[0]+r[1]*b.center[1]+r[2]*b.center[2]+r[3], b.reach(r[0], r[1], r[2])
	reach += rounding * (abs(mid) + abs(r[3]) + reach)
	return mid - reach, mid + reach
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
