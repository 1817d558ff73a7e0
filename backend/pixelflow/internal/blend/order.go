package blend

// Layers are blended in order of depth at each sample. But a pixel's samples see them in nearly
// the same order, so they are sorted once, by their nearest samples. Where two surfaces cross within
// the pixel, the loop that composites a sample lets one layer wait for its turn. Only where that is
// not enough, or depths are equal, is the sample sorted by itself. The bits are the same either way.

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// vectorOf returns the address of vector i of layer k, in an array that has n vectors for each layer.
func (g kernelWriter) vectorOf(array vir.P, n int, k vir.S, i int) vir.P {
	bytes := g.Lanes() << wordShift
	return array.Add(k.Mul(g.S(n * bytes))).Off(i * bytes)
}

// layer returns the addresses of the depths and fragments of sorted layer k.
func (g kernelWriter) layer(k vir.S) (z, fragment vir.P) {
	sorted := g.at(&g.l.sorted)
	return g.vectorOf(sorted, 2, k, 0), g.vectorOf(sorted, 2, k, 1)
}

// loadedWord returns the address of word i of loaded layer k. Its depths come first, then its colour.
func (g kernelWriter) loadedWord(k vir.S, i int) vir.P {
	return g.vectorOf(g.at(&g.l.loaded), g.samples+g.colorWords(), k, i)
}

// sortRoughly fills Layers.sorted for a vector of pixels, in order of each layer's nearest sample.
// It returns the most layers that any pixel has. Those with fewer are padded with fragment 0.
func (g kernelWriter) sortRoughly(pixel vir.S) vir.S {
	counts := vmath.Word(g.at(&g.l.counts), pixel).LoadI()
	layers := g.VarS(g.S(0))
	g.While(func() vir.S { return counts.Gt(layers.Get().Splat()).Any() }, func() {
		k := layers.Get()
		rowStart := k.Mul(g.S(len(g.l.index[0])))
		index := vmath.Word(g.at(&g.l.index), rowStart.Add(pixel)).LoadI()
		fragment := counts.Gt(k.Splat()).SelectI(index, g.I(0))
		g.prefetchRecords(rowStart.Add(pixel).Add(g.S(g.Lanes())))
		_, depths := g.recordsOf(fragment)
		nearest := depths[0]
		for _, z := range depths[1:] {
			nearest = nearest.Max(z)
		}
		g.insert(k, nearest, fragment, false)
		layers.Set(k.Add(g.S(1)))
	})
	return layers.Get()
}

// prefetchRecords starts to fetch the records of a vector of Layers.index. Those of a region are
// too many for the cache. Neighbouring pixels' are mostly side by side, two to a cache line.
func (g kernelWriter) prefetchRecords(first vir.S) {
	const mostLanes = 16 // for which the index has padding
	for lane := 0; lane < min(g.Lanes(), mostLanes); lane += 2 {
		fragment := vmath.Word(g.at(&g.l.index), first).Off(lane << wordShift).LoadS()
		g.elements(&g.l.records).Add(fragment.Mul(g.S(recordWords(g.samples) << wordShift))).Prefetch()
	}
}

// insert puts a layer in its place among the first k sorted ones. A greater depth is nearer and,
// with byID, of equal depths the greater ID.
func (g kernelWriter) insert(k vir.S, z vir.F, fragment vir.I, byID bool) {
	// The layer moves forward from place k, and those that it passes move back.
	zAt, fragmentAt := g.layer(k)
	zAt.StoreF(z)
	fragmentAt.StoreI(fragment)
	g.For(k, g.S(0), -1, func(j vir.S) {
		frontZAt, frontAt := g.layer(j.Sub(g.S(1)))
		frontZ, front := frontZAt.LoadF(), frontAt.LoadI()
		passes := g.VarM(z.Gt(frontZ))
		if byID {
			ties := z.Eq(frontZ).And(z.Gt(g.F(0)))
			id := func(fragment vir.I) vir.I { return g.elements(&g.l.ids).Gather(fragment.Shl(wordShift), 1)[0] }
			g.If(ties.Any(), func() { passes.Set(passes.Get().Or(ties.And(id(fragment).Gt(id(front))))) })
		}
		// Those in front are in order, so a lane that has stopped passes none of them.
		m := passes.Get()
		g.If(m.Any().Eq(g.S(0)), g.Break)
		backZAt, backAt := g.layer(j)
		backZAt.StoreF(m.Select(frontZ, backZAt.LoadF()))
		backAt.StoreI(m.SelectI(front, backAt.LoadI()))
		frontZAt.StoreF(m.Select(z, frontZ))
		frontAt.StoreI(m.SelectI(fragment, front))
	})
}

// loadRecords fills Layers.loaded, in the order of the sorted layers.
func (g kernelWriter) loadRecords(layers vir.S) {
	g.For(g.S(0), layers, 1, func(k vir.S) {
		_, fragment := g.layer(k)
		c, depths := g.recordsOf(fragment.LoadI())
		for i, word := range slices.Concat(depths, c) {
			g.loadedWord(k, i).StoreF(word)
		}
	})
}

// compositeNearlySorted sets stack, which is clear, to the loaded layers that sample s sees, each
// laid over the next. It reports whether it failed, since they were too far out of order.
//
// One layer is always waiting. Of that and the next, the nearer is composited and the other waits.
func (g kernelWriter) compositeNearlySorted(stack colorVar, layers vir.S, s int) (failed vir.S) {
	waiting := g.newColorVar()
	waitingZ := g.VarF(g.F(math.MaxFloat32))
	latestZ := g.VarF(g.F(float32(math.Inf(1)))) // of what has been composited
	misplaced := g.VarM(g.M(false))
	g.For(g.S(0), layers, 1, func(k vir.S) {
		z := g.loadedWord(k, s).LoadF()
		seen := z.Gt(g.F(0))
		waits := seen.And(z.Le(waitingZ.Get()))
		nearer := make(color, len(stack))
		for i := range nearer {
			next := seen.Select(g.loadedWord(k, g.samples+i).LoadF(), g.F(0))
			nearer[i] = waits.Select(waiting[i].Get(), next)
			waiting[i].Set(waits.Select(next, waiting[i].Get()))
		}
		stack.set(stack.get().over(nearer))

		nearerZ := z.Max(waitingZ.Get())
		misplaced.Set(misplaced.Get().Or(seen.And(nearerZ.Ge(latestZ.Get()))))
		latestZ.Set(seen.Select(nearerZ, latestZ.Get()))
		waitingZ.Set(waits.Select(z, waitingZ.Get()))
	})
	stack.set(stack.get().over(waiting.get()))
	return misplaced.Get().Or(waitingZ.Get().Ge(latestZ.Get())).Any()
}

// sort puts the layers exactly in order at sample s.
func (g kernelWriter) sort(layers vir.S, s int) {
	g.For(g.S(0), layers, 1, func(k vir.S) {
		_, fragmentAt := g.layer(k)
		fragment := fragmentAt.LoadI()
		_, depths := g.recordsOf(fragment)
		g.insert(k, depths[s], fragment, true)
	})
}

// composite sets stack to the sorted layers that are seen, each laid over the next.
func (g kernelWriter) composite(stack colorVar, layers vir.S) {
	stack.set(g.newColorVar().get())
	g.For(g.S(0), layers, 1, func(k vir.S) {
		z, fragment := g.layer(k)
		c, _ := g.recordsOf(z.LoadF().Gt(g.F(0)).SelectI(fragment.LoadI(), g.I(0)))
		stack.set(stack.get().over(c))
	})
}
