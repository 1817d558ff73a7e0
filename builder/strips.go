package builder

import "github.com/reprise3d/reprise/pr"

// Strips returns set's triangles as indexed strips, found greedily. They take about a
// third of the indices, and draw the same. It is an error if set has live arrays or no
// surfaces.
func Strips(set *pr.GeoSet) (*pr.GeoSet, error) {
	g, err := editableTriangles(set)
	if err != nil {
		return nil, err
	}
	s := stripper{indices: g.Indices, corners: make(map[[2]uint32]int, len(g.Indices)), taken: make([]bool, len(g.Indices)/3)}
	for c, v := range g.Indices {
		s.corners[[2]uint32{v, g.Indices[nextCorner(c)]}] = c
	}
	g.Prim = pr.TriangleStrips
	g.Indices = []uint32{}
	g.Lengths = []int{}
	for t := range s.taken {
		if s.taken[t] {
			continue
		}
		best, most := 0, 0
		for c := 3 * t; c < 3*t+3; c++ {
			s.grow(c)
			if len(s.strip) > most {
				best = c
				most = len(s.strip)
			}
			for _, used := range s.triangles {
				s.taken[used] = false
			}
		}
		s.grow(best)
		g.Indices = append(g.Indices, s.strip...)
		g.Lengths = append(g.Lengths, most)
	}
	return rebuilt(g, set.State()), nil
}

// nextCorner returns the corner that follows c in its triangle.
func nextCorner(c int) int { return c - c%3 + (c+1)%3 }

type stripper struct {
	indices   []uint32
	corners   map[[2]uint32]int // at which each directed edge starts
	taken     []bool
	strip     []uint32
	triangles []int
}

// maxStrip limits the work that a rejected strip can waste.
const maxStrip = 256

// grow makes the strip that starts at corner c, and takes its triangles.
func (s *stripper) grow(c int) {
	s.strip = append(s.strip[:0], s.indices[c], s.indices[nextCorner(c)])
	s.triangles = s.triangles[:0]
	for ok := true; ok && !s.taken[c/3] && len(s.strip) < maxStrip; {
		s.taken[c/3] = true
		s.triangles = append(s.triangles, c/3)
		s.strip = append(s.strip, s.indices[nextCorner(nextCorner(c))])
		edge := [2]uint32(s.strip[len(s.strip)-2:])
		if len(s.strip)%2 == 1 { // every other triangle winds backward
			edge[0], edge[1] = edge[1], edge[0]
		}
		c, ok = s.corners[edge]
	}
}
