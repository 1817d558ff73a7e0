package gltf

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/pr"
)

// primTypes gives the type of primitive for each mode. A loop is a strip that is closed.
var primTypes = []pr.PrimType{
	modePoints:        pr.Points,
	modeLines:         pr.Lines,
	modeLineLoop:      pr.LineStrips,
	modeLineStrip:     pr.LineStrips,
	modeTriangles:     pr.Triangles,
	modeTriangleStrip: pr.TriangleStrips,
	modeTriangleFan:   pr.TriangleFans,
}

// splitAtRestarts returns indices without their restart values, and the length of each run
// between those, or nil if there are none. A restart is the largest value of the indices'
// type. Exporters also use that for a real vertex, so it stays one if the vertex exists.
func splitAtRestarts(indices []uint32, kind componentType, vertices int) (kept []uint32, lengths []int) {
	restart := uint32(math.MaxUint32 >> (32 - 8*kind.size()))
	if int64(restart) < int64(vertices) || !slices.Contains(indices, restart) {
		return indices, nil
	}
	kept = make([]uint32, 0, len(indices))
	lengths = []int{0}
	for _, i := range indices {
		if i == restart {
			lengths = append(lengths, 0)
		} else {
			kept = append(kept, i)
			lengths[len(lengths)-1]++
		}
	}
	return kept, lengths
}

// connect sets the type of g's primitives, closes its loops, and drops vertices that end
// no primitive. Runs gives the lengths between restarts, or is nil.
func (d *decoder) connect(g *pr.Geometry, mode int, runs []int) {
	g.Prim = primTypes[mode]
	count := len(g.Coords)
	if g.Indices != nil {
		count = len(g.Indices)
	}
	isList := mode == modePoints || mode == modeLines || mode == modeTriangles
	if runs == nil && mode != modeLineLoop && (!isList || count%g.Prim.Corners() == 0) {
		return
	}
	if runs == nil {
		runs = []int{count}
	}
	rest := g.Indices
	for i := 0; g.Indices == nil && i < count; i++ {
		rest = append(rest, uint32(i))
	}

	g.Indices = make([]uint32, 0, count+len(runs))
	for _, length := range runs {
		run := rest[:length]
		rest = rest[length:]
		if spare := length % g.Prim.Corners(); isList && spare > 0 {
			d.warnf("a primitive ends with %d vertices too few to use", spare)
			run = run[:length-spare]
		}
		start := len(g.Indices)
		g.Indices = append(g.Indices, run...)
		if mode == modeLineLoop && length > 0 {
			g.Indices = append(g.Indices, run[0])
		}
		if !isList && length > 0 {
			g.Lengths = append(g.Lengths, len(g.Indices)-start)
		}
	}
}
