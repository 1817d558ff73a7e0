package raster

// A cluster that is small on screen has triangles of about a pixel. Most of those face away or lie
// between samples, so nearly all the work is in finding out which. This file does that with less
// arithmetic than geometry.go, and queues exactly the same triangles.
//
// A vertex's x and y share one word, so that a corner takes one look-up in a short table. The first
// loop has no branch, and lists the triangles that are left. Only they have their depths looked up.

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

const (
	// smallSide is the most pixels that a small cluster spans, either way. One that touches a
	// region then lies less than 2 Size pixels from its corner, which is 2¹⁵ subpixels.
	smallSide = Size - 4
	// smallVertices is the most that it has. A look-up's cost grows with this.
	smallVertices = 96
)

// smallState is the memory for a small cluster.
type smallState struct {
	// These are for each vertex. A place has x in its low half, and y in its high half.
	places, depths [smallVertices + vir.MaxLanes]uint32
	// These are for each triangle that is not culled.
	corners       [3][mesh.MaxElements + vir.MaxLanes]uint32 // as places
	elements, ids [mesh.MaxElements + vir.MaxLanes]uint32    // an element is its three vertex numbers
}

// smallGeometry writes the kernel that transforms a small cluster, and queues the triangles that
// may cover a sample.
func (g *gen) smallGeometry() {
	s := &g.s.small
	g.eachVertex(func(i vir.S, c [4]vir.F) {
		v := g.snap(c)
		g.word(&s.places, i).StoreI(v.x.And(g.I(0xffff)).Or(v.y.Shl(16)))
		g.word(&s.depths, i).StoreF(v.z)
	})

	elements := g.at(&g.s.elements).LoadP()
	n := g.at(&g.s.elementCount).LoadS()
	kept := g.cullSmall(elements, n)
	g.For(g.S(0), kept, g.Lanes(), func(i vir.S) {
		live := g.below(i, kept)
		element := live.SelectI(g.word(&s.elements, i).LoadI(), g.I(0))
		var t triangle
		for k := range 3 {
			t.x[k], t.y[k] = unpack(g.word(&s.corners[k], i).LoadI())
			t.z[k] = g.lookUp(g.at(&s.depths), smallVertices, element.Shr(8*k)).AsFloat()
		}
		t.id = g.word(&s.ids, i).LoadI()
		g.queue(t, live, shortArea(t).Gt(g.I(0)), true)
	})
}

// cullSmall lists those of n elements that may cover a sample, and returns how many they are.
func (g *gen) cullSmall(elements vir.P, n vir.S) vir.S {
	s := &g.s.small
	kept := g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		corners, _ := g.loadCorners(elements, i, n)
		var t triangle
		var places [3]vir.I
		for k := range places {
			places[k] = g.lookUp(g.at(&s.places), smallVertices, corners.Shr(8*k))
			t.x[k], t.y[k] = unpack(places[k])
		}
		// Both tests are in sign bits, so that one comparison does. Lanes that are not live have no area.
		area := shortArea(t)
		facing := area.Neg().And(g.fixedI(&g.s.keepClockwise)).Or(area.And(g.fixedI(&g.s.keepAnticlockwise)))
		x0, y0, x1, y1 := g.pixelBox(t)
		empty := x1.Sub(x0).Or(y1.Sub(y0))
		keep := facing.AndNot(empty).Lt(g.I(0))

		for k, place := range places {
			g.word(&s.corners[k], kept.Get()).CompressI(place, keep)
		}
		g.word(&s.elements, kept.Get()).CompressI(corners, keep)
		g.word(&s.ids, kept.Get()).CompressI(g.surfaceIDs(elements, i, n), keep)
		advance(kept, keep.Count())
	})
	return kept.Get()
}

func unpack(place vir.I) (x, y vir.I) { return place.Shl(16).Sar(16), place.Sar(16) }

// lookUp returns the words of a table of the given length that the low bytes of index name.
func (g *gen) lookUp(table vir.P, length int, index vir.I) vir.I {
	if g.tier != vir.AVX512 {
		return table.Gather(index.And(g.I(0xff)).Shl(wordShift), 1)[0]
	}
	// There, one instruction looks in 16 words. Each further bit of the index chooses between two results.
	const part = 16
	var found []vir.I
	for first := 0; first < length; first += part {
		found = append(found, table.Off(first<<wordShift).LookupI(index))
	}
	for bit := int32(part); len(found) > 1; bit *= 2 {
		second := index.And(g.I(bit)).Ne(g.I(0))
		for i := 0; i < len(found); i += 2 {
			found[i/2] = second.SelectI(found[min(i+1, len(found)-1)], found[i])
		}
		found = found[:(len(found)+1)/2]
	}
	return found[0]
}
