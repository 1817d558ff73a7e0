package occlusion

import (
	"math"
	"sync"

	"github.com/go-gl/mathgl/mgl64"
)

// Each probe sends raysPerProbe rays. The eight probes of each 2x2x2 block have eight
// different patterns, so that after blurring a probe has seen eight times as many directions.
const (
	raysPerProbe = 40
	patterns     = 8
)

// The sectors of the sky. Light from within one is taken to bounce alike.
const (
	overhead = iota // nearer to straight up than to any level axis
	east            // the rest of the upper half, by the nearest axis: +X, -X, +Y, -Y
	west
	north
	south
	below // the lower half
	sectors
)

func sectorOf(d mgl64.Vec3) int {
	x, y := math.Abs(d[0]), math.Abs(d[1])
	switch {
	case d[2] < 0:
		return below
	case d[2] >= x && d[2] >= y:
		return overhead
	case x >= y && d[0] > 0:
		return east
	case x >= y:
		return west
	case d[1] > 0:
		return north
	}
	return south
}

// A ray is one of a probe's rays. Its tables have an entry for each pattern, and are as long
// as a lookup needs.
type ray struct {
	direction [3][16]float32 // of unit length
	// step is the direction scaled to advance one cube along its longest axis.
	step, perStep [3][16]float32
	sector        [16]int32
}

// rays returns the rays. All their directions together are a Fibonacci lattice, which covers
// the sphere evenly, and each pattern takes every eighth point of it.
var rays = sync.OnceValue(func() *[raysPerProbe]ray {
	const total = raysPerProbe * patterns
	all := new([raysPerProbe]ray)
	for i := range total {
		z := 1 - (2*float64(i)+1)/total
		sin, cos := math.Sincos(2*math.Pi*float64(i)/(math.Phi*math.Phi) + 0.5) // never along an axis
		level := math.Sqrt(1 - z*z)
		d := mgl64.Vec3{level * cos, level * sin, z}
		longest := max(math.Abs(d[0]), math.Abs(d[1]), math.Abs(d[2]))

		// The turn from one point to the eighth after it is only 20 degrees. Moving on by one
		// pattern each time makes it the ninth, and 158 degrees.
		r, pattern := &all[i/patterns], (i-i/patterns)%patterns
		r.sector[pattern] = int32(sectorOf(d))
		for axis := range 3 {
			r.direction[axis][pattern] = float32(d[axis])
			r.step[axis][pattern] = float32(d[axis] / longest)
			r.perStep[axis][pattern] = float32(longest / d[axis])
		}
	}
	return all
})
