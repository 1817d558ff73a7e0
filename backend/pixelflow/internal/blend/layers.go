// Package blend lays transparent surfaces over a shaded region, in order of depth
// at each sample. The result does not depend on the order in which they come.
package blend

import (
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// MaxLayers is the number of surfaces that are blended exactly at a pixel. Any
// behind those are merged into one layer, with their mean colour and their
// combined opacity.
const MaxLayers = 32

// Colors holds a premultiplied colour for each sample of a region.
type Colors = [raster.MaxSamples][raster.Area]mgl32.Vec4

// Layers holds the transparent surfaces of one region. It belongs to one goroutine.
type Layers struct {
	// Pixel p has counts[p] layers, and layer k is the fragment index[k][p]. The padding
	// keeps a pixel's layers in different cache sets.
	counts [raster.Area]int32
	index  [MaxLayers + 1][raster.Area + 16]int32
	// sorted holds the layers of the kernel's vector of pixels, from the front.
	sorted [MaxLayers + 1]struct {
		z        [vir.MaxLanes]float32
		fragment [vir.MaxLanes]int32
	}

	// These are indexed by fragment. Fragment 0 is clear, and no sample sees it.
	colors []mgl32.Vec4 // premultiplied
	// tints is empty unless some fragment has one. See Add.
	tints  []mgl32.Vec4
	ids    []uint32
	depths [raster.MaxSamples][]float32 // 0 where it is not seen

	tails  []tail
	tailOf [raster.Area]int32 // one more than each pixel's place in tails, or 0

	// Apply's arguments, for the kernel to read.
	buffer *raster.Plane
	target *Colors

	kernel  *Kernel
	scratch vir.Scratch
}

// NewLayers returns empty layers that k blends.
func NewLayers(k *Kernel) *Layers {
	l := &Layers{kernel: k}
	l.resize(1)
	return l
}

// Clear empties l.
func (l *Layers) Clear() {
	for i := range l.tails {
		l.tailOf[l.tails[i].pixel] = 0
	}
	clear(l.counts[:])
	l.tails = l.tails[:0]
	l.tints = l.tints[:0]
	l.resize(1)
}

// resize makes the number of fragments n.
func (l *Layers) resize(n int) {
	l.colors = resized(l.colors, n)
	l.ids = resized(l.ids, n)
	if len(l.tints) > 0 {
		l.resizeTints(n)
	}
	for s := range l.kernel.samples {
		l.depths[s] = resized(l.depths[s], n)
	}
}

// resizeTints makes the number of tints n. New ones are zero.
func (l *Layers) resizeTints(n int) {
	before := len(l.tints)
	l.tints = resized(l.tints, n)
	clear(l.tints[min(before, n):])
}

// Covers reports whether a pixel has any layer.
func (l *Layers) Covers(pixel int) bool { return l.counts[pixel] > 0 }

func resized[T any](s []T, n int) []T { return slices.Grow(s, max(n-len(s), 0))[:n] }

// Add adds fragments with the given premultiplied colours. It is quickest if the nearest
// come first.
//
// A fragment passes 1 - alpha of what is behind it. Coloured glass passes that plus its
// tint, in each of red, green and blue. Tints may be nil. Layers beyond MaxLayers lose theirs.
func (l *Layers) Add(f *raster.Fragments, colors, tints []mgl32.Vec4) {
	first := len(l.colors)
	l.resize(first + len(colors))
	copy(l.colors[first:], colors)
	if tints != nil {
		l.resizeTints(len(l.colors))
		copy(l.tints[first:], tints)
	}
	for s := range l.kernel.samples {
		copy(l.depths[s][first:], f.Z[s][:])
	}

	// Link each fragment to its pixel, closing the gaps left by those that are not kept.
	kept := first
	ids := l.ids[first:][:len(colors)]
	for i, e := range f.Entries[:len(colors)] {
		p := e.Pixel()
		n := l.counts[p]
		switch {
		case colors[i][alpha] == 0 && colors[i] == mgl32.Vec4{}: // clear; the first test is only for speed
		case n < MaxLayers:
			ids[i] = f.IDs[e.Slot()]
			if kept != first+i {
				l.move(kept, first+i)
			}
			l.index[n][p] = int32(kept)
			l.counts[p] = n + 1
			kept++
		default:
			ids[i] = f.IDs[e.Slot()]
			l.overflow(p, first+i)
		}
	}
	l.resize(kept)
}

// move copies one fragment over another.
func (l *Layers) move(to, from int) {
	l.colors[to] = l.colors[from]
	l.ids[to] = l.ids[from]
	if len(l.tints) > 0 {
		l.tints[to] = l.tints[from]
	}
	for _, depths := range l.depths[:l.kernel.samples] {
		depths[to] = depths[from]
	}
}

// Apply blends the layers over colors.
//
// Unless every sample is shaded by itself, samples of a pixel that have the same ID in buf share one
// colour, which is stored at the first of them. Where blending may make them differ, Apply gives them
// different IDs. After that, only the first sample's ID still names a surface.
func (l *Layers) Apply(buf raster.Buffer, colors *Colors) {
	if len(l.colors) == 1 {
		return
	}
	for i := range l.tails {
		l.addTail(&l.tails[i])
	}
	l.buffer = &buf[0]
	l.target = colors
	code := l.kernel.plain
	if len(l.tints) > 0 {
		code = l.kernel.tinted
	}
	code().Run(unsafe.Pointer(l), &l.scratch)
}
