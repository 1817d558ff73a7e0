package bvh

import "math"

// A Ray is the points From + t·Dir, prepared for tests against boxes.
type Ray struct {
	From, Dir [3]float64
	inv       [3]float64
	near, far [3]uint8 // the rows of a Box4 that it enters and leaves by
}

// Aim prepares r, once From and Dir are set.
func (r *Ray) Aim() {
	for k := range uint8(3) {
		d := r.Dir[k]
		if math.Abs(d) < 1e-290 {
			d = 1e-290 // keeps zero times infinity out of Meets
		}
		r.inv[k], r.near[k], r.far[k] = 1/d, k, k+3
		if d < 0 {
			r.near[k], r.far[k] = k+3, k
		}
	}
}

// A Crossing is where a ray enters one of several boxes.
type Crossing struct {
	T   float32 // never more than the exact value
	Box int32
}

// Meets adds to list the boxes of b that r meets between 0 and limit, numbered
// from first. It keeps list[from:] in falling order of T, so the nearest is last.
//
// It errs only toward meeting, after Ize, "Robust BVH Ray Traversal" (2013).
func (r *Ray) Meets(b *Box4, limit float64, first int32, list []Crossing, from int) []Crossing {
	nx, ny, nz, fx, fy, fz := &b[r.near[0]], &b[r.near[1]], &b[r.near[2]], &b[r.far[0]], &b[r.far[1]], &b[r.far[2]]
	for i := range 4 {
		// Floats that are not negative are ordered like their bits, and integers
		// have a minimum and maximum that do not branch.
		enter := max(
			int64(math.Float64bits((float64(nx[i])-r.From[0])*r.inv[0])),
			int64(math.Float64bits((float64(ny[i])-r.From[1])*r.inv[1])),
			int64(math.Float64bits((float64(nz[i])-r.From[2])*r.inv[2])), 0)
		leave := min(
			int64(math.Float64bits((float64(fx[i])-r.From[0])*r.inv[0])),
			int64(math.Float64bits((float64(fy[i])-r.From[1])*r.inv[1])),
			int64(math.Float64bits((float64(fz[i])-r.From[2])*r.inv[2])), int64(math.Float64bits(limit)))
		if enter-64 > leave || leave < 0 {
			continue
		}
		c := Crossing{float32(math.Float64frombits(uint64(enter)) * (1 - 0x1p-22)), first + int32(i)}
		list = append(list, c)
		j := len(list) - 1
		for ; j > from && list[j-1].T < c.T; j-- {
			list[j] = list[j-1]
		}
		list[j] = c
	}
	return list
}

// MeetsBox is like Meets, for the one box from lo to hi.
func (r *Ray) MeetsBox(lo, hi *[3]float64, limit float64) bool {
	enter := 0.0
	for k := range 3 {
		near, far := (float64(below(lo[k]))-r.From[k])*r.inv[k], (float64(-below(-hi[k]))-r.From[k])*r.inv[k]
		if r.inv[k] < 0 {
			near, far = far, near
		}
		enter, limit = max(enter, near), min(limit, far)
	}
	return enter*(1-0x1p-46) <= limit
}
