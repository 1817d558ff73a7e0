package bvh

import "math"

// A Ray is a line from t = 0 on, prepared for tests against boxes. The tests err
// only toward meeting, after Ize, "Robust BVH Ray Traversal" (2013).
type Ray struct {
	from, inv [3]float64
	near, far [3]uint32 // offsets in a Box4 of the rows that it enters and leaves by
}

const rowBytes = 16

// Aim makes r the ray that is at from when t is 0, and at to when it is 1.
func (r *Ray) Aim(from, to *[3]float64) {
	for k := range uint32(3) {
		d := to[k] - from[k]
		if math.Abs(d) < 1e-290 {
			d = 1e-290 // keeps zero times infinity out of the tests
		}
		backward := uint32(math.Float64bits(d) >> 63)
		r.from[k], r.inv[k], r.near[k], r.far[k] = from[k], 1/d, (k+3*backward)*rowBytes, (k+3-3*backward)*rowBytes
	}
}

// early moves an entry forward by more than any rounding, also to float32.
const early = 1 - 0x1p-22

// meetGeneric is [Ray.Meets] in plain Go.
func meetGeneric(r *Ray, boxes []Box4, limit float64, enter *Entries) (met uint32) {
	for n := range boxes {
		b := &boxes[n]
		nx, ny, nz := &b[r.near[0]/rowBytes], &b[r.near[1]/rowBytes], &b[r.near[2]/rowBytes]
		fx, fy, fz := &b[r.far[0]/rowBytes], &b[r.far[1]/rowBytes], &b[r.far[2]/rowBytes]
		for i := range 4 {
			in := early * max(r.reach(0, nx[i]), r.reach(1, ny[i]), r.reach(2, nz[i]), 0)
			if enter[4*n+i] = float32(in); in <= min(r.reach(0, fx[i]), r.reach(1, fy[i]), r.reach(2, fz[i]), limit) {
				met |= 1 << (4*n + i)
			}
		}
	}
	return met
}

// reach returns the t at which r has the coordinate x along an axis.
func (r *Ray) reach(axis int, x float32) float64 { return (float64(x) - r.from[axis]) * r.inv[axis] }

// MaxBoxes is the most boxes that are tested at once.
const MaxBoxes = 32

// Entries holds where a ray enters each of some boxes.
type Entries [MaxBoxes]float32

// Meets returns a bit for each of the first MaxBoxes boxes that r meets between 0 and
// limit, and sets enter to where it does, or a little before. There must be some.
func (r *Ray) Meets(boxes []Box4, limit float64, enter *Entries) uint32 {
	return meet(r, boxes[:min(len(boxes), MaxBoxes/4)], limit, enter)
}

// MeetsBox reports whether r meets the box from lo to hi between 0 and limit.
func (r *Ray) MeetsBox(lo, hi *[3]float64, limit float64) bool {
	enter := 0.0
	for k := range 3 {
		near, far := r.reach(k, below(lo[k])), r.reach(k, -below(-hi[k]))
		if r.inv[k] < 0 {
			near, far = far, near
		}
		if near > enter {
			enter = near
		}
		if !(far >= limit) {
			limit = far
		}
	}
	return enter*early <= limit
}
