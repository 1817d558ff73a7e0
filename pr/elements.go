package pr

import "sync"

// Elements is a GeoSet's primitives as the separate triangles, lines or points
// that draw them: a quad is two triangles, and a strip one for each step.
// Triangles keep their primitive's front. The slices must not be changed.
type Elements struct {
	// Corners is the number of vertices in an element: 3, 2 or 1.
	Corners int
	// Indices holds Corners vertex numbers for each element.
	Indices []uint32

	prims []uint32 // nil where each element is a primitive
	// A procedural primitive's points are those from starts[i] to the next.
	points, starts []uint32
}

// Len returns the number of elements.
func (e *Elements) Len() int { return len(e.Indices) / e.Corners }

// Prim returns the number of the primitive that element i is part of.
func (e *Elements) Prim(i int) int {
	if e.prims == nil {
		return i
	}
	return int(e.prims[i])
}

// elements splits valid geometry, with no live arrays, into elements.
func (g *Geometry) elements() Elements {
	order := g.Indices
	if order == nil {
		order = ascending(len(g.Coords))
	}
	e := Elements{Corners: g.Prim.Corners()}
	switch {
	case g.Prim == Procedural:
		e.procedural(order, g.Lengths)
	case g.Prim.stride() == e.Corners:
		e.Indices = order
	case g.Prim == Quads:
		for i := 0; i < len(order); i += 4 {
			e.addRun(TriangleFans, order[i:i+4], i/4)
		}
	case g.Lengths == nil:
		e.addRun(g.Prim, order, 0)
	default:
		for prim, n := range g.Lengths {
			e.addRun(g.Prim, order[:n], prim)
			order = order[n:]
		}
	}
	return e
}

// ascending returns the numbers below n, which must not be changed. All but the longest lists
// are one table, so geometry that has no indices needs no memory for them.
func ascending(n int) []uint32 {
	if n > sharedAscending {
		return countTo(n)
	}
	return ascendingTable()[:n:n]
}

const sharedAscending = 1 << 16

var ascendingTable = sync.OnceValue(func() []uint32 { return countTo(sharedAscending) })

func countTo(n int) []uint32 {
	numbers := make([]uint32, n)
	for i := range numbers {
		numbers[i] = uint32(i)
	}
	return numbers
}

func (e *Elements) addRun(t PrimType, v []uint32, prim int) {
	for i := e.Corners - 1; i < len(v); i++ {
		switch {
		case t == LineStrips:
			e.Indices = append(e.Indices, v[i-1], v[i])
		case t == TriangleFans:
			e.Indices = append(e.Indices, v[0], v[i-1], v[i])
		case i%2 == 0:
			e.Indices = append(e.Indices, v[i-2], v[i-1], v[i])
		default:
			e.Indices = append(e.Indices, v[i-1], v[i-2], v[i])
		}
		e.prims = append(e.prims, uint32(prim))
	}
}
