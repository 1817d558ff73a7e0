package triangulate

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// Fill returns anticlockwise triangles that cover a set of closed rings, such as
// the contours of a glyph, numbering their points through all the rings in turn.
// The rings may come in any order and run either way; see [Parents].
func Fill(rings [][]mgl64.Vec2) []uint32 {
	starts := make([]uint32, len(rings)+1)
	for i, ring := range rings {
		starts[i+1] = starts[i] + uint32(len(ring))
	}
	parents := Parents(rings)
	var triangles []uint32
	for i, ring := range rings {
		if parents[i] >= 0 || len(ring) < 3 {
			continue
		}
		shape, first := [][]mgl64.Vec2{ring}, []uint32{starts[i]}
		for k, hole := range rings {
			if parents[k] == i {
				shape, first = append(shape, hole), append(first, starts[k])
			}
		}
		triangles = clip(triangles, shape, first)
	}
	return triangles
}

// Parents returns, for each ring, the number of the ring that it is a hole in,
// or -1 if it is solid. A ring is a hole if the smallest ring that wholly holds
// it is solid, so rings that merely overlap are both solid.
func Parents(rings [][]mgl64.Vec2) []int {
	areas := make([]float64, len(rings))
	for i, ring := range rings {
		areas[i] = math.Abs(Area(ring))
	}
	around := make([]int, len(rings))
	for i, ring := range rings {
		around[i] = -1
		for k, outer := range rings {
			if areas[k] > areas[i] && areas[i] > 0 && (around[i] < 0 || areas[k] < areas[around[i]]) && holds(outer, ring) {
				around[i] = k
			}
		}
	}
	parents := make([]int, len(rings))
	for i := range rings {
		depth := 0
		for k := around[i]; k >= 0; k = around[k] {
			depth++
		}
		if parents[i] = -1; depth%2 == 1 {
			parents[i] = around[i]
		}
	}
	return parents
}

func holds(outer, inner []mgl64.Vec2) bool {
	for _, p := range inner {
		if !covers(outer, p) {
			return false
		}
	}
	return true
}

// covers reports whether p is inside a ring or on it.
func covers(ring []mgl64.Vec2, p mgl64.Vec2) bool {
	inside, a := false, ring[len(ring)-1]
	for _, b := range ring {
		s := side(a, b, p)
		if s == 0 && p.Sub(a).Dot(p.Sub(b)) <= 0 {
			return true
		}
		if (a[1] > p[1]) != (b[1] > p[1]) && (s > 0) == (b[1] > a[1]) {
			inside = !inside
		}
		a = b
	}
	return inside
}
