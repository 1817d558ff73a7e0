package pr

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// A Volume is a box in any orientation, grown by Radius on all sides. With no
// Radius it is a box, and with no Half it is a sphere.
type Volume struct {
	// Center is the middle of the box.
	Center mgl64.Vec3
	// Axes has the directions of the box's edges as its columns. They are of unit
	// length and at right angles. Zero means the identity.
	Axes mgl64.Mat3
	// Half is half the box's length along each axis.
	Half mgl64.Vec3
	// Radius is how far the volume reaches beyond the box.
	Radius float64
}

// axis returns direction i of the box's edges.
func (v *Volume) axis(i int) mgl64.Vec3 {
	axis := mgl64.Vec3(v.Axes[3*i:])
	if axis == (mgl64.Vec3{}) {
		axis[i] = 1
	}
	return axis
}

// Distance returns how far p is from the nearest point of v, or zero if p is inside.
func (v *Volume) Distance(p mgl64.Vec3) float64 {
	offset := p.Sub(v.Center)
	squared := 0.0
	for i, half := range v.Half {
		beyond := max(math.Abs(v.axis(i).Dot(offset))-half, 0)
		squared += beyond * beyond
	}
	return max(math.Sqrt(squared)-v.Radius, 0)
}

// Reach returns how far v extends from its centre along a unit direction.
func (v *Volume) Reach(direction mgl64.Vec3) float64 {
	reach := v.Radius
	for i, half := range v.Half {
		reach += half * math.Abs(v.axis(i).Dot(direction))
	}
	return reach
}

// Corners returns the corners of the smallest box along v's axes that holds it.
func (v *Volume) Corners() (corners [8]mgl64.Vec3) {
	for c := range corners {
		corners[c] = v.Center
		for i, half := range v.Half {
			side := float64(c>>i&1*2 - 1)
			corners[c] = corners[c].Add(v.axis(i).Mul(side * (half + v.Radius)))
		}
	}
	return corners
}

// Meets reports whether s passes through the box of [Volume.Corners].
func (v *Volume) Meets(s Segment) bool {
	from, along := s.From.Sub(v.Center), s.To.Sub(s.From)
	enter, leave := 0.0, 1.0
	for i, half := range v.Half {
		half += v.Radius
		start, speed := v.axis(i).Dot(from), v.axis(i).Dot(along)
		if speed == 0 {
			if math.Abs(start) > half {
				return false
			}
			continue
		}
		a, b := (-half-start)/speed, (half-start)/speed
		enter = max(enter, min(a, b))
		leave = min(leave, max(a, b))
	}
	return enter <= leave
}

// Box returns the smallest axis-aligned box that holds v.
func (v *Volume) Box() Box {
	reach := mgl64.Vec3{v.Reach(mgl64.Vec3{1, 0, 0}), v.Reach(mgl64.Vec3{0, 1, 0}), v.Reach(mgl64.Vec3{0, 0, 1})}
	return Box{v.Center.Sub(reach), v.Center.Add(reach)}
}

// Sphere returns the smallest sphere that holds v.
func (v *Volume) Sphere() Sphere { return Sphere{v.Center, v.Half.Len() + v.Radius} }
