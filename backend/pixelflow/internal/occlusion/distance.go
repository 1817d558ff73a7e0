package occlusion

import (
	"math/bits"
	"slices"
)

// farthest is the greatest distance that a cube records. Rays gain little from longer steps.
const farthest = 24

// measureDistances gives each empty cube its distance from the nearest solid one, counted
// along whichever axis they differ most in. The solid cubes are a set of bits, which grows by
// one cube in every direction for each distance.
//
// The set wraps round from one row to the next. That can only make a distance too small.
func (v *voxels) measureDistances() {
	reached := make(bitSet, (len(v.cubes)+63)/64)
	for i, c := range v.cubes {
		if c&solidBit != 0 {
			reached[i/64] |= 1 << (i % 64)
		} else {
			v.cubes[i] = farthest
		}
	}
	grown, scratch := slices.Clone(reached), slices.Clone(reached)
	for distance := cube(1); distance < farthest; distance++ {
		for _, stride := range []int{1, v.size[0], v.size[0] * v.size[1]} {
			copy(scratch, grown)
			grown.addShifted(scratch, stride)
		}
		for word := range grown {
			for fresh := grown[word] &^ reached[word]; fresh != 0; fresh &= fresh - 1 {
				if i := 64*word + bits.TrailingZeros64(fresh); i < len(v.cubes) {
					v.cubes[i] = distance
				}
			}
		}
		copy(reached, grown)
	}
}

type bitSet []uint64

// addShifted adds the bits of from to s, moved both up and down by n places.
func (s bitSet) addShifted(from bitSet, n int) {
	words, rest := n/64, uint(n%64)
	for i := words; i < len(s); i++ {
		s[i] |= from[i-words] << rest
		s[i-words] |= from[i] >> rest
		if i > words { // a shift by 64 gives 0
			s[i] |= from[i-words-1] >> (64 - rest)
			s[i-words-1] |= from[i] << (64 - rest)
		}
	}
}
