package pixelflow

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
)

// A visit is a cluster's entry in a bin.
type visit struct {
	cursor
	z     float32 // no part is nearer
	rect  raster.Rect
	fit   raster.Fit
	route resource.Route
	// corners is as [resource.Material.Corners].
	corners uint8
}

// A binSet is one worker's part of every bin of a pass, so that binning needs no locks. A bin
// is a list of blocks, so that reading it seldom waits for memory.
type binSet struct {
	// used says that the worker has cleared the set for this pass. Otherwise it holds nothing.
	used   bool
	ends   []int32 // for each bin, as block.previous
	blocks []block

	clusters, visits int
	fetched          float64  // keeps the compiler from dropping fetch
	_                [64]byte // keeps workers off each other's cache lines
}

type block struct {
	visits [blockVisits]visit
	// previous is where the bin's earlier visits end, counting blockVisits for each block, or 0.
	previous int32
}

const blockVisits = 16

// reset forgets what b holds, and leaves the clearing to the worker that next uses it.
func (b *binSet) reset(bins int) {
	b.used = false
	b.ends = resized(b.ends, bins)
	b.blocks = b.blocks[:0]
	b.clusters = 0
	b.visits = 0
}

// open readies b for adding to.
func (b *binSet) open() {
	if !b.used {
		clear(b.ends)
		b.used = true
	}
}

func (b *binSet) add(bin int, v *visit) {
	end := &b.ends[bin]
	if *end%blockVisits == 0 { // the bin's last block is full, or it has none
		n := len(b.blocks)
		b.blocks = slices.Grow(b.blocks, 1)[:n+1]
		b.blocks[n].previous = *end
		*end = int32(n * blockVisits)
	}
	b.blocks[*end/blockVisits].visits[*end%blockVisits] = *v
	*end++
	b.visits++
}

// appendTo appends the visits in one bin to list.
func (b *binSet) appendTo(list []visit, bin int) []visit {
	if !b.used {
		return list
	}
	for end := b.ends[bin]; end != 0; {
		last := &b.blocks[(end-1)/blockVisits]
		list = append(list, last.visits[:(end-1)%blockVisits+1]...)
		end = last.previous
	}
	return list
}

// growBins makes every worker's set large enough for an uneven split of the same work, so
// that a later frame does not allocate.
func growBins(sets []binSet) {
	const mostUneven = 4 // times an even share
	total := 0
	for i := range sets {
		total += len(sets[i].blocks)
	}
	want := min(total, mostUneven*total/len(sets))
	for i := range sets {
		b := &sets[i]
		b.blocks = slices.Grow(b.blocks, max(want-len(b.blocks), 0))
	}
}
