// Package envmap filters a panorama ahead of time for each degree of roughness, and
// writes the code that looks light up in the result.
//
// Directions are laid out on a square by folding an octahedron flat, which takes no
// trigonometry. Texels hold the fourth root of the light. Fifteen bits then span the range
// from shadow to sun, and blending two levels is exact in the tail of a GGX lobe, which
// grows as the fourth power of roughness.
package envmap

import (
	"math/bits"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// The levels are reflections, at even steps of roughness from 0 to 1. The lobe of the
// roughest is the cosine, so that level is also what a matte surface gathers.
const (
	roughest = 8
	levels   = roughest + 1
)

// maxSides holds the side of each level's square, for a panorama of enough detail. A texel
// is about 3.5 / side radians wide, and a lobe falls to half in 1.3 roughness² radians. So
// these give a texel or more to each half of a lobe.
var maxSides = [levels]int{maxTopSide, 192, 96, 64, 48, 32, 32, 32, 32}

// Limits on the side of level 0. The least keeps the folds of the octahedron from showing
// in a mirror.
const (
	minTopSide = 128
	maxTopSide = 1024
)

// A Map is a filtered panorama. The zero Map is ready for Build.
type Map struct {
	// The tables are by level, with a copy of the last after it. Their length is that of
	// vir.P.LookupF.
	side         [16]float32 // in texels, without the border
	pitch, start [16]int32   // in bytes
	first        *pair
	peak         float32 // the light that the greatest texel stands for

	pairs []pair
}

// A pair is a texel and the one below it: for each of red, green and blue, the upper in
// the low half of a word. The four texels around any point are then two pairs side by
// side, which one load fetches. For that, each level has a border one texel wide.
type pair [3][2]uint16

const (
	pairBytes    = 12
	fractionBits = 15
	maxTexel     = 1<<fractionBits - 1
)

// Parallel runs task(0) to task(n-1), perhaps at the same time, and returns when all are
// done.
type Parallel = func(n int, task func(i int))

// Build fills m from p. The result is the same on every tier.
func (m *Map) Build(p *pr.Panorama, tier vir.Tier, parallel Parallel) {
	var source picture
	source.width, source.height, source.pix = p.Pix()
	// A square of half the panorama's width has about its detail.
	top := 1 << bits.Len(uint(source.width-1)) / 2
	top = min(max(top, minTopSide), maxTopSide)
	m.allocate(top)

	source = source.resized(min(source.width, 2*top), min(source.height, top), parallel)
	m.peak = source.peak()
	tree := newLightTree(source, min(top, maxLeaves), parallel)

	type band struct{ level, y int }
	var bands []band
	for level := range levels {
		for y := 0; y < int(m.side[level]); y += tileSide {
			bands = append(bands, band{level, y})
		}
	}
	code := kernelsFor(tier)
	parallel(len(bands), func(i int) {
		if b := bands[i]; b.level == 0 {
			m.unfoldRows(source, code.unfold, b.y)
		} else {
			m.filterRows(tree, code.filter, b.level, b.y)
		}
	})
	parallel(levels, m.fillBorder)
}

// kernels are the code that builds a map. They are exact, so that it does not matter which
// of a process's renderers comes to a panorama first.
type kernels struct {
	once           sync.Once
	unfold, filter *vir.Kernel
}

var compiled [vir.AVX512 + 1]kernels // by tier

func kernelsFor(tier vir.Tier) *kernels {
	compile := func(write func(*vir.Builder)) *vir.Kernel {
		b := vir.NewBuilder(tier, vir.Options{Exact: true})
		write(b)
		return vmath.MustCompile(b)
	}
	k := &compiled[tier]
	k.once.Do(func() {
		k.unfold = compile(writeUnfold)
		k.filter = compile(writeFilter)
	})
	return k
}

// allocate fills the tables and makes room for the texels.
func (m *Map) allocate(top int) {
	count := 0
	for level, side := range maxSides {
		if level == 0 {
			side = top
		} else {
			side = min(side, top*5/8) // the panorama has no detail that would need more
		}
		for _, i := range [2]int{level, level + 1} {
			m.side[i] = float32(side)
			m.pitch[i] = int32((side + 2) * pairBytes)
			m.start[i] = int32(count * pairBytes)
		}
		count += (side + 2) * (side + 1)
	}
	m.pairs = make([]pair, count+1) // a gather reads a little beyond its two pairs
	m.first = &m.pairs[0]
}

// A square is the texels of one level.
type square struct {
	side  int
	pairs []pair
}

func (m *Map) square(level int) square {
	return square{int(m.side[level]), m.pairs[m.start[level]/pairBytes:]}
}

// at returns the pair whose upper texel is (x, y).
func (s square) at(x, y int) *pair { return &s.pairs[(y+1)*(s.side+2)+x+1] }

// setRun writes the texels from (x, y) on, each to both the pairs that hold it.
func (s square) setRun(x, y int, red, green, blue []int32) {
	write := func(row, half int) {
		pairs := s.pairs[(row+1)*(s.side+2)+x+1:][:len(red)]
		for i := range pairs {
			pairs[i][0][half] = uint16(red[i])
			pairs[i][1][half] = uint16(green[i])
			pairs[i][2][half] = uint16(blue[i])
		}
	}
	if y < s.side {
		write(y, 0)
	}
	if y >= 0 {
		write(y-1, 1)
	}
}

func (m *Map) fillBorder(level int) {
	s := m.square(level)
	fill := func(x, y int) {
		from := s.at(wrap(x, y, s.side))
		s.setRun(x, y, []int32{int32(from[0][0])}, []int32{int32(from[1][0])}, []int32{int32(from[2][0])})
	}
	for i := -1; i <= s.side; i++ {
		fill(i, -1)
		fill(i, s.side)
		fill(-1, i)
		fill(s.side, i)
	}
}
