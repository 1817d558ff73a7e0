package bvh

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small whole numbers put many rays exactly along faces and through corners, and
// let the answer be worked out without rounding.
func TestMeetIsExactOnALattice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	point := func() (p [3]float64) {
		return [3]float64{float64(rng.IntN(5) - 2), float64(rng.IntN(5) - 2), float64(rng.IntN(5) - 2)}
	}
	for trial := range 50_000 {
		from, to, boxes, want := point(), point(), EmptyBox4(), uint32(0)
		var r Ray
		r.Aim(&from, &to)
		for i := range 1 + trial%4 {
			lo, hi := point(), point()
			for k := range 3 {
				lo[k], hi[k] = min(lo[k], hi[k]), max(lo[k], hi[k])
			}
			boxes.Set(i, &lo, &hi)
			meets := touches(from, to, lo, hi)
			if meets {
				want |= 1 << i
			}
			if from != to && r.MeetsBox(&lo, &hi, 1) != meets {
				t.Fatalf("%v to %v: MeetsBox(%v, %v) is %v", from, to, lo, hi, !meets)
			}
		}
		var fast, plain Entries
		all := append(slices.Repeat([]Box4{EmptyBox4()}, trial/4%8), boxes)
		want <<= 4 * (len(all) - 1)
		if a, b := meet(&r, all, 1, &fast), meetGeneric(&r, all, 1, &plain); a != want || b != want || fast != plain {
			t.Fatalf("%v to %v: meets %04b at %v, generically %04b at %v, want %04b", from, to, a, fast, b, plain, want)
		}
	}
}

// touches tries the twelfths of the segment, which are all the places where it
// can cross a lattice plane.
func touches(from, to, lo, hi [3]float64) bool {
	for step := range 13 {
		outside := math.Inf(-1)
		for k := range 3 {
			x := 12*from[k] + float64(step)*(to[k]-from[k])
			outside = max(outside, 12*lo[k]-x, x-12*hi[k])
		}
		if outside <= 0 {
			return true
		}
	}
	return false
}
