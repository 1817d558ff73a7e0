package mesh

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

// A Box is given by its middle, and half of each side.
type Box struct{ Center, Extent mgl32.Vec3 }

// Clusters that are consecutive are mostly close together. So a box round each block of
// blockSize of them, and another round each blockSize blocks, let a small picture of a large
// mesh pass over most of it.
const blockSize = 16

type blocks struct {
	small, large []Box
	all          Box
}

// seal finishes a mesh whose clusters are new.
func (m *Mesh) seal() {
	m.Version = rand.Uint64()
	if !m.HasBlocks() {
		return
	}
	if m.blocks == nil {
		m.blocks = new(blocks)
	}
	b := m.blocks
	b.small = b.small[:0]
	for block := range slices.Chunk(m.Clusters, blockSize) {
		b.small = append(b.small, boxRound(block))
	}
	b.large = b.large[:0]
	for block := range slices.Chunk(b.small, blockSize) {
		b.large = append(b.large, union(block))
	}
	b.all = union(b.large)
}

// HasBlocks reports whether m is large enough for [Mesh.Runs].
func (m *Mesh) HasBlocks() bool { return len(m.Clusters) > blockSize && m.Corners != 0 }

// Bounds returns a box round m, which has at least one cluster.
func (m *Mesh) Bounds() Box {
	switch {
	case len(m.Clusters) == 1:
		return Box{m.Clusters[0].Center, m.Clusters[0].Extent}
	case m.HasBlocks():
		return m.blocks.all
	}
	return boxRound(m.Clusters)
}

// Runs yields the start and end of runs of clusters. Those that it leaves out lie in a box that
// is not wanted.
func (m *Mesh) Runs(wanted func(*Box) bool) iter.Seq2[int32, int32] {
	return func(yield func(start, end int32) bool) {
		b := m.blocks
		for large := range b.large {
			if !wanted(&b.large[large]) {
				continue
			}
			end := min((large+1)*blockSize, len(b.small))
			for small := large * blockSize; small < end; small++ {
				first := small
				for small < end && wanted(&b.small[small]) {
					small++
				}
				if small > first && !yield(int32(first*blockSize), int32(min(small*blockSize, len(m.Clusters)))) {
					return
				}
			}
		}
	}
}

func boxRound(clusters []Cluster) Box {
	bounds := emptyBounds
	for i := range clusters {
		bounds.add(&clusters[i].Center, &clusters[i].Extent)
	}
	return bounds.box()
}

func union(boxes []Box) Box {
	bounds := emptyBounds
	for i := range boxes {
		bounds.add(&boxes[i].Center, &boxes[i].Extent)
	}
	return bounds.box()
}

// A boxBounds gathers boxes. It passes over any that is not a number.
type boxBounds struct{ low, high [3]float64 }

var emptyBounds = boxBounds{low: [3]float64{1e300, 1e300, 1e300}, high: [3]float64{-1e300, -1e300, -1e300}}

func (b *boxBounds) add(center, extent *mgl32.Vec3) {
	for k := range center {
		if low := float64(center[k]) - float64(extent[k]); low < b.low[k] {
			b.low[k] = low
		}
		if high := float64(center[k]) + float64(extent[k]); high > b.high[k] {
			b.high[k] = high
		}
	}
}

func (b *boxBounds) box() (box Box) {
	const roundUp = 1 + 1e-6
	for k := range b.low {
		if b.low[k] > b.high[k] {
			return Box{} // it has none
		}
		center := float32((b.low[k] + b.high[k]) / 2)
		box.Center[k] = center
		box.Extent[k] = float32(max(b.high[k]-float64(center), float64(center)-b.low[k]) * roundUp)
	}
	return box
}
