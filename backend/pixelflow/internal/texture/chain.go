package texture

import (
	"image"
	"slices"
)

// A chain is one task's way through some levels. Rows go into its first stage from top
// to bottom. Each stage stores them, and passes on a row of the next level for every two.
type chain struct {
	*builder
	last   int
	stages [maxLevels]stage

	pix    []uint8 // a band of the image
	stored storedRow
	memory []wide // of the stages
}

// A stage is a chain's work on one level.
type stage struct {
	size image.Point
	// Rows start at top. Those from ownedEnd on are another task's to store.
	top, ownedEnd int
	row           []wide
	sums          [3][]wide // of the latest rows, from sumAcross
}

func (s *stage) own(top, end int) { s.top, s.ownedEnd = top, end }

func (c *chain) begin(b *builder, first, last int) {
	c.builder, c.last = b, last
	width := b.LevelSize(first).X
	c.stored.texels = slices.Grow(c.stored.texels[:0], width+2)
	c.stored.alphas = slices.Grow(c.stored.alphas[:0], width+2)

	// A stage needs 2.5 times its width, and the widths sum to twice the first, or a
	// little more once they are down to 1.
	c.memory = slices.Grow(c.memory[:0], 5*width+4*maxLevels)
	free := c.memory[:cap(c.memory)]
	take := func(n int) []wide {
		part := free[:n]
		free = free[n:]
		return part
	}
	for level := first; level <= last; level++ {
		s := &c.stages[level]
		s.size = b.LevelSize(level)
		s.row = take(s.size.X)
		for i := range s.sums {
			s.sums[i] = take(b.LevelSize(level + 1).X)
		}
	}
}

// stores reports whether row y of a level goes in the pyramid, and is this chain's to put there.
func (c *chain) stores(level, y int) bool { return level >= c.finest && y < c.stages[level].ownedEnd }

func (c *chain) storedRow(width int) storedRow {
	return storedRow{c.stored.texels[:width+2], c.stored.alphas[:width+2]}
}

// addBytes takes row y of the level being read.
func (c *chain) addBytes(y int, pix []uint8) {
	level, s := c.from, &c.stages[c.from]
	if !c.Opaque && !c.translucent.Load() && !allOpaque(pix) {
		c.translucent.Store(true)
	}
	if c.stores(level, y) {
		out := c.storedRow(s.size.X)
		encodeBytes(out, pix, c.layout.Color)
		c.out.putRow(c.layout, level, y, out)
	}
	if level == c.last {
		return
	}

	table := &tables().dataToWide
	if c.layout.Color {
		table = &tables().colorToWide
	}
	switch {
	case s.size.X%2 == 1:
		widen(s.row, pix, table)
		sumAcross(s.sums[y%3], s.row)
	case c.layout.Color:
		sumBytesAcross(s.sums[y%3], pix, table)
	default:
		sumDataAcross(s.sums[y%3], pix)
	}
	c.passOn(level, y)
}

// add takes row y of a level that was made by halving.
func (c *chain) add(level, y int, row []wide) {
	if c.stores(level, y) {
		out := c.storedRow(len(row))
		encodeWides(out, row, c.layout.Color)
		c.out.putRow(c.layout, level, y, out)
	}
	switch {
	case level < c.last:
		sumAcross(c.stages[level].sums[y%3], row)
		c.passOn(level, y)
	case level < c.coarsest:
		copy(c.rest[y*len(row):], row)
	}
}

// passOn makes a row of the next level, if row y was the last that it waited for.
func (c *chain) passOn(level, y int) {
	s, next := &c.stages[level], &c.stages[level+1]
	sums := func(y int) []wide { return s.sums[y%3] }
	switch odd := s.size.Y%2 == 1; {
	case s.size.Y == 1:
		meanOfTwo(next.row, sums(0), sums(0))
		c.add(level+1, 0, next.row)
	case !odd && y%2 == 1:
		meanOfTwo(next.row, sums(y-1), sums(y))
		c.add(level+1, y/2, next.row)
	case odd && y%2 == 0 && y > s.top:
		meanOfThree(next.row, sums(y-2), sums(y-1), sums(y), oddShares(y/2-1, next.size.Y))
		c.add(level+1, y/2-1, next.row)
	}
}
