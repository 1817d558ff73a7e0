package simplify

import "math"

// A vector is a struct, not an array, so that the compiler keeps it in registers.
type vector struct{ x, y, z float32 }

func (a vector) sub(b vector) vector    { return vector{a.x - b.x, a.y - b.y, a.z - b.z} }
func (a vector) dot(b vector) float32   { return a.x*b.x + a.y*b.y + a.z*b.z }
func (a vector) times(k float32) vector { return vector{a.x * k, a.y * k, a.z * k} }
func (a vector) length() float32        { return float32(math.Sqrt(float64(a.dot(a)))) }

func (a vector) cross(b vector) vector {
	return vector{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x}
}

// A quadric is a weighted sum of squared distances from planes, as a function of the step
// d from its own point:
//
//	Q(d) = dᵀA d + 2 b·d + c.
//
// Measuring from the point, and not from the origin, keeps b and c small, so float32 is
// enough however fine the mesh is.
type quadric struct {
	xx, xy, xz, yy, yz, zz float32 // A, which is symmetric
	b                      vector
	c                      float32
	weight                 float32 // of all the planes
}

// addPlane adds a plane through q's own point. The squared distance from a plane with the
// unit normal n is (n·d)² = dᵀ(n nᵀ)d.
func (q *quadric) addPlane(n vector, weight float32) {
	w := n.times(weight)
	q.xx += w.x * n.x
	q.xy += w.x * n.y
	q.xz += w.x * n.z
	q.yy += w.y * n.y
	q.yz += w.y * n.z
	q.zz += w.z * n.z
	q.weight += weight
}

// at returns Q(d).
func (q *quadric) at(d vector) float32 {
	return d.x*(q.xx*d.x+2*(q.xy*d.y+q.xz*d.z+q.b.x)) + d.y*(q.yy*d.y+2*(q.yz*d.z+q.b.y)) + d.z*(q.zz*d.z+2*q.b.z) + q.c
}

// absorb adds the quadric of another point, from which q's point lies at the step d.
// Putting d + e for the step gives the other's Q as eᵀA e + 2 (b + A d)·e + Q(d).
func (q *quadric) absorb(other *quadric, d vector) {
	q.xx += other.xx
	q.xy += other.xy
	q.xz += other.xz
	q.yy += other.yy
	q.yz += other.yz
	q.zz += other.zz
	q.b.x += other.b.x + other.xx*d.x + other.xy*d.y + other.xz*d.z
	q.b.y += other.b.y + other.xy*d.x + other.yy*d.y + other.yz*d.z
	q.b.z += other.b.z + other.xz*d.x + other.yz*d.y + other.zz*d.z
	q.c += other.at(d)
	q.weight += other.weight
}

// perWeight returns what turns Q into a mean.
func (q *quadric) perWeight() float32 {
	const least = 1e-30
	if q.weight < least {
		return 0
	}
	return 1 / q.weight
}

// lengthCost is the cost of a collapse for each unit of its squared length. It matters only
// where the surface is flat. There it takes short edges first, which keeps triangles well
// shaped. It is about ten times what rounding adds to a quadric.
const lengthCost = 1e-6

// cost returns that of moving q's point by d.
func (q *quadric) cost(d vector, perWeight float32) float32 {
	return abs(q.at(d))*perWeight + lengthCost*d.dot(d)
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
