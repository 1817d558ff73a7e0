package draco

// Rossignac, Safonova and Szymczak, 3D Compression Made Simple: Edgebreaker on a
// Corner-Table, 2001.

import (
	"iter"
	"slices"
)

// A corner is one of the three of a face: face f has corners 3f, 3f+1 and 3f+2.
type corner int32

// none stands for the corner beyond a border or seam. Every step from it stays there.
const none corner = -1

func (c corner) face() int { return int(c / 3) }

func (c corner) next() corner {
	switch {
	case c == none:
		return none
	case c%3 == 2:
		return c - 2
	}
	return c + 1
}

func (c corner) prev() corner {
	switch {
	case c == none:
		return none
	case c%3 == 0:
		return c + 2
	}
	return c - 1
}

// A cornerTable says how faces join. Since opposite pairs corners off, swinging
// about a vertex always ends, either at none or back at the start.
type cornerTable struct {
	vertex   []int32  // by corner
	opposite []corner // by corner: the far corner of the face across the facing edge
	vertices int      // more than any vertex
}

func (t *cornerTable) across(c corner) corner {
	if c == none {
		return none
	}
	return t.opposite[c]
}

// swingLeft and swingRight return the corner at the same vertex in the next face.
func (t *cornerTable) swingLeft(c corner) corner  { return t.across(c.next()).next() }
func (t *cornerTable) swingRight(c corner) corner { return t.across(c.prev()).prev() }

// fan yields the corners that share start's vertex: from start leftwards, and
// then, if a border stops that, from start rightwards.
func (t *cornerTable) fan(start corner) iter.Seq[corner] {
	return func(yield func(corner) bool) {
		for c := start; c != none; {
			if !yield(c) {
				return
			}
			c = t.swingLeft(c)
			if c == start {
				return
			}
		}
		for c := t.swingRight(start); c != none && yield(c); {
			c = t.swingRight(c)
		}
	}
}

// borders reports for each vertex whether an open edge touches it.
func (t *cornerTable) borders() []bool {
	open := make([]bool, t.vertices)
	for c, o := range t.opposite {
		if o == none {
			open[t.vertex[corner(c).next()]] = true
			open[t.vertex[corner(c).prev()]] = true
		}
	}
	return open
}

// cut returns a copy of t that is opened along the edges that seams marks, with
// a vertex for each fan that remains.
func (t *cornerTable) cut(seams *flagDecoder) *cornerTable {
	s := &cornerTable{vertex: slices.Repeat([]int32{-1}, len(t.vertex)), opposite: slices.Clone(t.opposite)}
	for c, o := range t.opposite {
		if o > corner(c) && seams.next() {
			s.opposite[c], s.opposite[o] = none, none
		}
	}
	for start := range s.vertex {
		if s.vertex[start] < 0 {
			for c := range s.fan(corner(start)) {
				s.vertex[c] = int32(s.vertices)
			}
			s.vertices++
		}
	}
	return s
}
