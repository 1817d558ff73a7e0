package draco

import (
	"math"
	"math/bits"
)

// An octahedron maps unit vectors to a square of integers from 0 to 2·radius. The
// diamond within the square is the half with positive x; the other half is
// folded out into the corners.
type octahedron struct{ radius int32 }

func (r *reader) octahedron(precision int) octahedron {
	if precision < 2 || precision > 30 {
		r.failf("normals are quantised to %d bits", precision)
		return octahedron{1}
	}
	return octahedron{1<<(precision-1) - 1}
}

func (r *reader) octahedralTransform() octahedron {
	largest := r.uint(4)
	r.uint(4) // the radius, which follows from it
	return r.octahedron(bits.Len32(largest))
}

func (o octahedron) unitVector(s, t int32) [3]float32 {
	y, z := float64(s)/float64(o.radius)-1, float64(t)/float64(o.radius)-1
	x := 1 - math.Abs(y) - math.Abs(z)
	if x < 0 {
		y -= math.Copysign(x, y)
		z -= math.Copysign(x, z)
	}
	length := math.Sqrt(x*x + y*y + z*z)
	return [3]float32{float32(x / length), float32(y / length), float32(z / length)}
}

// project scales v onto the octahedron's surface.
func (o octahedron) project(v vector) vector {
	const largest = 1 << 29
	if sum := v.sumAbs(); sum > largest {
		v = v.div(sum / largest)
	}
	radius := int64(o.radius)
	sum := v.sumAbs()
	if sum == 0 {
		return vector{radius}
	}
	p := v.scale(radius).div(sum)
	p[2] = radius - abs(p[0]) - abs(p[1])
	if v[2] < 0 {
		p[2] = -p[2]
	}
	return p
}

// flatten returns the place in the square of a point on the surface.
func (o octahedron) flatten(p vector) (s, t int32) {
	y := int32(p[1])
	z := int32(p[2])
	side := 2 * o.radius
	if p[0] >= 0 {
		s, t = y+o.radius, z+o.radius
	} else {
		s = abs(z)
		if y >= 0 {
			s = side - s
		}
		t = abs(y)
		if z >= 0 {
			t = side - t
		}
	}
	// A point on the square's rim has more than one place; choose the standard one.
	switch {
	case s == 0 && (t == 0 || t == side), s == side && t == 0:
		return side, side
	case s == 0 && t > o.radius, s == side && t < o.radius:
		return s, side - t
	case t == side && s < o.radius, t == 0 && s > o.radius:
		return side - s, t
	}
	return s, t
}

// fold reflects a point, given from the square's centre, in the nearest side of
// the diamond.
func (o octahedron) fold(s, t int32) (int32, int32) {
	switch r := o.radius; {
	case s >= 0 && t >= 0:
		return r - t, r - s
	case s <= 0 && t <= 0:
		return -r - t, -r - s
	case s > 0:
		return t + r, s - r
	default:
		return t - r, s + r
	}
}

// turn rotates a point clockwise by quarter turns.
func turn(s, t int32, quarters int) (int32, int32) {
	for range quarters % 4 {
		s, t = t, -s
	}
	return s, t
}

// correct is a corrector. The correction applies after the guess has been folded
// into the diamond and turned into its lower left quarter.
func (o octahedron) correct(value, guess []int32) {
	s, t := guess[0]-o.radius, guess[1]-o.radius
	outside := abs(s)+abs(t) > o.radius
	if outside {
		s, t = o.fold(s, t)
	}
	quarters := 0
	switch {
	case s >= 0 && t < 0:
		quarters = 1
	case s > 0:
		quarters = 2
	case t > 0:
		quarters = 3
	}
	s, t = turn(s, t, quarters)
	s, t = turn(o.wrap(s+value[0]), o.wrap(t+value[1]), 4-quarters)
	if outside {
		s, t = o.fold(s, t)
	}
	value[0], value[1] = s+o.radius, t+o.radius
}

func (o octahedron) wrap(v int32) int32 {
	switch {
	case v > o.radius:
		return v - (2*o.radius + 1)
	case v < -o.radius:
		return v + (2*o.radius + 1)
	}
	return v
}

// normalPredictor guesses the area-weighted normal of the faces about a vertex.
func (d *decoder) normalPredictor(a *attribute, o octahedron) predictor {
	flipped := d.flags()
	return func(i int, guess []int32) bool {
		start := a.walk.corners[i]
		centre := d.position(start)
		var sum vector
		for c := range a.walk.fan(start) {
			sum = sum.add(d.position(c.next()).sub(centre).cross(d.position(c.prev()).sub(centre)))
		}
		p := o.project(sum)
		if flipped.next() {
			p = p.scale(-1)
		}
		guess[0], guess[1] = o.flatten(p)
		return true
	}
}
