package pf

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// An entry is where a segment is first inside a box or a sphere.
type entry struct {
	along  float64    // from 0 at the segment's start to 1 at its end
	normal mgl64.Vec3 // outward, of any length; zero if the segment starts inside
}

// enterBox returns where seg is first inside b, if that is within limit. It is the slab test:
// the segment is inside the box from its last entry into the slab of an axis until its first exit from one.
func enterBox(seg *pr.Segment, b *pr.Box, limit float64) (entry, bool) {
	var e entry
	for k := range 3 {
		d := seg.To[k] - seg.From[k]
		if d == 0 {
			if seg.From[k] < b.Min[k] || seg.From[k] > b.Max[k] {
				return e, false
			}
			continue
		}
		near := (b.Min[k] - seg.From[k]) / d
		far := (b.Max[k] - seg.From[k]) / d
		if d < 0 {
			near, far = far, near
		}
		if near > e.along {
			e = entry{along: near}
			e.normal[k] = -math.Copysign(1, d)
		}
		limit = min(limit, far)
	}
	return e, e.along <= limit
}

// enterSphere returns where seg is first inside s, if that is within limit.
func enterSphere(seg *pr.Segment, s pr.Sphere, limit float64) (entry, bool) {
	// Measured from the centre, the segment's line is from + t d. It comes closest at t = closest.
	d := seg.To.Sub(seg.From)
	from := seg.From.Sub(s.Center)
	closest := -from.Dot(d) / d.LenSqr()

	// By Pythagoras, it is inside for half on either side of that. If it misses,
	// half is NaN, and every comparison with it below is false.
	miss := from.Add(d.Mul(closest))
	half := math.Sqrt((s.Radius*s.Radius - miss.LenSqr()) / d.LenSqr())

	var e entry
	startsOutside := closest > half
	if startsOutside {
		e.along = closest - half
		e.normal = from.Add(d.Mul(e.along))
	}
	return e, !s.Empty() && closest+half >= 0 && e.along <= limit
}
