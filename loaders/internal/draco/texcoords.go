package draco

import (
	"errors"
	"math"
)

// A vector is a quantised position, or a difference or product of such.
type vector [3]int64

func (a vector) add(b vector) vector  { return vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }
func (a vector) sub(b vector) vector  { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func (a vector) scale(k int64) vector { return vector{a[0] * k, a[1] * k, a[2] * k} }
func (a vector) div(k int64) vector   { return vector{a[0] / k, a[1] / k, a[2] / k} }
func (a vector) dot(b vector) int64   { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func (a vector) sumAbs() int64        { return abs(a[0]) + abs(a[1]) + abs(a[2]) }

func (a vector) cross(b vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

func abs[T int32 | int64](v T) T { return max(v, -v) }

// isqrt returns the square root of n, rounded down.
func isqrt(n uint64) uint64 {
	r := min(uint64(math.Sqrt(float64(n))), math.MaxUint32)
	for r*r > n {
		r--
	}
	for r < math.MaxUint32 && (r+1)*(r+1) <= n {
		r++
	}
	return r
}

func (d *decoder) position(c corner) vector {
	p := d.positions.at(int(d.positions.valueOf[d.mesh.Indices[c]]))
	return vector{int64(p[0]), int64(p[1]), int64(p[2])}
}

var errOrientations = errors.New("texture coordinates have too few orientations")

// orientations returns which way round each predicted face lies in the texture,
// the first face last.
func (d *decoder) orientations(most int) []bool {
	n := min(d.count(uint64(d.uint(4))), most)
	same := d.flags()
	list := make([]bool, n)
	last := true
	for i := range list {
		last = last == same.next()
		list[i] = last
	}
	return list
}

// texCoordPredictor guesses that a face has the same shape in the texture as in space.
func (d *decoder) texCoordPredictor(a *attribute) predictor {
	orientations := d.orientations(a.count)
	uv := func(i int) vector { return vector{int64(a.ints[2*i]), int64(a.ints[2*i+1])} }
	return func(i int, guess []int32) bool {
		c := a.walk.corners[i]
		next, prev := a.walk.value(c.next()), a.walk.value(c.prev())
		if next >= i {
			return false
		}
		copy(guess, a.at(next))
		if prev >= i || uv(next) == uv(prev) {
			return true
		}
		origin := d.position(c.next())
		base := d.position(c.prev()).sub(origin)
		tip := d.position(c).sub(origin)
		length2 := base.dot(base)
		if length2 == 0 {
			return true
		}
		if len(orientations) == 0 {
			d.fail(errOrientations)
			return true
		}
		// Split the tip's offset into parts along and across the known edge, each
		// as a fraction of that edge times length2, and lay them out in the texture.
		along := base.dot(tip)
		height := tip.sub(base.scale(along).div(length2))
		across := int64(isqrt(uint64(height.dot(height) * length2)))
		if !orientations[len(orientations)-1] {
			across = -across
		}
		orientations = orientations[:len(orientations)-1]
		edge := uv(prev).sub(uv(next))
		p := uv(next).scale(length2).add(edge.scale(along)).add(vector{edge[1], -edge[0]}.scale(across)).div(length2)
		guess[0], guess[1] = int32(p[0]), int32(p[1])
		return true
	}
}
