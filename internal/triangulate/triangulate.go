// Package triangulate cuts polygons, concave ones and ones with holes included,
// into triangles.
package triangulate

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	earcut "github.com/rclancey/go-earcut"
)

// Polygon appends to dst the triangles of a nearly flat polygon, as numbers of
// its corners. They face the way that the polygon does. One that has no area, or
// is too tangled to have an inside, becomes a fan.
func Polygon(dst []uint32, corners []mgl64.Vec3) []uint32 {
	if len(corners) < 4 {
		return fan(dst, len(corners), 0)
	}
	normal := Normal(corners)
	reflex := reflexCorner(corners, normal)
	if reflex < 0 || len(corners) == 4 {
		// The one reflex corner of a quadrilateral can see all the others.
		return fan(dst, len(corners), max(reflex, 0))
	}
	ring := project(corners, normal)
	if cut := clip(dst, [][]mgl64.Vec2{ring}, []uint32{0}); len(cut) > len(dst) {
		return cut
	}
	return fan(dst, len(corners), 0)
}

// Normal returns a polygon's normal, whose length is twice its area.
func Normal(corners []mgl64.Vec3) mgl64.Vec3 {
	var sum mgl64.Vec3
	for i := 2; i < len(corners); i++ {
		sum = sum.Add(corners[i-1].Sub(corners[0]).Cross(corners[i].Sub(corners[0])))
	}
	return sum
}

func fan(dst []uint32, n, hub int) []uint32 {
	for i := hub + 2; i < hub+n; i++ {
		dst = append(dst, uint32(hub), uint32((i-1)%n), uint32(i%n))
	}
	return dst
}

// reflexCorner returns the first corner that turns against the normal, or -1.
// It looks past repeated points, which would hide a turn.
func reflexCorner(corners []mgl64.Vec3, normal mgl64.Vec3) int {
	var in mgl64.Vec3
	n := len(corners)
	for i := n - 1; i > 0 && in == (mgl64.Vec3{}); i-- {
		in = corners[0].Sub(corners[i])
	}
	for i, p := range corners {
		out := corners[(i+1)%n].Sub(p)
		if in.Cross(out).Dot(normal) < 0 {
			return i
		}
		if out != (mgl64.Vec3{}) {
			in = out
		}
	}
	return -1
}

// project drops the axis nearest the normal, leaving an anticlockwise ring.
func project(corners []mgl64.Vec3, normal mgl64.Vec3) []mgl64.Vec2 {
	axis := 0
	for k := range 3 {
		if math.Abs(normal[k]) > math.Abs(normal[axis]) {
			axis = k
		}
	}
	u, v := (axis+1)%3, (axis+2)%3
	if normal[axis] < 0 {
		u, v = v, u
	}
	ring := make([]mgl64.Vec2, len(corners))
	for i, p := range corners {
		ring[i] = mgl64.Vec2{p[u] - corners[0][u], p[v] - corners[0][v]}
	}
	return ring
}

// clip appends the anticlockwise triangles of the first ring less the others.
// The points of ring i are numbered from starts[i].
func clip(dst []uint32, rings [][]mgl64.Vec2, starts []uint32) []uint32 {
	var (
		coords  []float64
		holes   []int
		numbers []uint32
	)
	for i, ring := range rings {
		if tangled(ring) {
			return dst
		}
		if i > 0 {
			holes = append(holes, len(numbers))
		}
		for k, p := range ring {
			coords, numbers = append(coords, p[0], p[1]), append(numbers, starts[i]+uint32(k))
		}
	}
	cut, _ := earcut.Earcut(coords, holes, 2) // it fails only for fewer dimensions
	for _, i := range cut {
		dst = append(dst, numbers[i])
	}
	return dst
}

// tangled reports whether a ring is not finite, or is long and crosses itself
// all over. Ear clipping would take cubic time to make nonsense of it.
func tangled(ring []mgl64.Vec2) bool {
	const short, samples, tolerated = 64, 256, 32
	if a := Area(ring); a*0 != 0 {
		return true
	}
	n, crossings := len(ring), 0
	if n <= short {
		return false
	}
	for i := 0; i < n && crossings <= tolerated; i += n/samples + 1 {
		a, b := ring[i], ring[(i+1)%n]
		c := ring[n-1]
		for _, d := range ring {
			if side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0 {
				crossings++
			}
			c = d
		}
	}
	return crossings > tolerated
}

// side is positive if p lies to the left of the line from a to b.
func side(a, b, p mgl64.Vec2) float64 {
	return float64((b[0]-a[0])*(p[1]-a[1])) - float64((b[1]-a[1])*(p[0]-a[0]))
}

// Area returns a ring's area, which is negative if it runs clockwise.
func Area(ring []mgl64.Vec2) float64 {
	sum := 0.0
	for i := 2; i < len(ring); i++ {
		sum += side(ring[0], ring[i-1], ring[i])
	}
	return sum / 2
}
