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

// recordWords returns the size of a fragment's record, which is a multiple of four words.
func recordWords(samples int) int { return colorSize + max(samples, 4) }

// Layers holds the transparent surfaces of one region. It belongs to one goroutine.
type Layers struct {
	// Pixel p has counts[p] layers, and layer k is the fragment index[k][p]. The padding
	// keeps a pixel's layers in different cache sets.
	counts [raster.Area]int32
	index  [MaxLayers + 1][raster.Area + 16]int32
	// These are for the kernel's vector of pixels. Sorted holds the depths and fragments of their
	// layers, from the front, and loaded the records of those. See order.go.
	sorted [(MaxLayers + 1) * 2 * vir.MaxLanes]float32
	loaded [(MaxLayers + 1) * (tintedSize + raster.MaxSamples) * vir.MaxLanes]float32

	// These are indexed by fragment. Fragment 0 is clear, and no sample sees it.
	//
	// A record is a premultiplied colour, and then a depth for each sample, or 0 where it is not seen.
	records []float32
	// tints is empty unless some fragment has one. See Add.
	tints []mgl32.Vec4
	ids   []uint32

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
	l.records = resized(l.records, n*recordWords(l.kernel.samples))
	l.ids = resized(l.ids, n)
	if len(l.tints) > 0 {
		l.resizeTints(n)
	}
}

// record returns a fragment's colour and depths.
func (l *Layers) record(fragment int) (color *mgl32.Vec4, depths []float32) {
	words := l.records[fragment*recordWords(l.kernel.samples):]
	return (*mgl32.Vec4)(words), words[colorSize:][:l.kernel.samples]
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
	next := len(l.ids) // the place for the next fragment that is kept
	l.resize(next + len(colors))
	if tints != nil {
		l.resizeTints(len(l.ids))
	}
	records, ids, stride := l.records, l.ids, recordWords(l.kernel.samples)
	for i := range colors {
		if colors[i][alpha] == 0 && colors[i] == (mgl32.Vec4{}) { // the first test is only for speed
			continue
		}
		// Depths are copied four at a time, which is far quicker than a loop over the samples.
		record := records[next*stride:]
		*(*mgl32.Vec4)(record) = colors[i]
		z := (*[4]float32)(record[colorSize:])
		z[0], z[1], z[2], z[3] = f.Z[0][i], f.Z[1][i], f.Z[2][i], f.Z[3][i]
		if stride > colorSize+len(z) {
			z = (*[4]float32)(record[colorSize+len(z):])
			z[0], z[1], z[2], z[3] = f.Z[4][i], f.Z[5][i], f.Z[6][i], f.Z[7][i]
		}
		e := f.Entries[i]
		ids[next] = f.IDs[e.Slot()]
		if tints != nil {
			l.tints[next] = tints[i]
		}

		p := e.Pixel()
		n := l.counts[p]
		if n == MaxLayers {
			l.overflow(p, next)
			continue
		}
		l.index[n][p] = int32(next)
		l.counts[p] = n + 1
		next++
	}
	l.resize(next)
}

// move copies one fragment over another.
func (l *Layers) move(to, from int) {
	stride := recordWords(l.kernel.samples)
	copy(l.records[to*stride:][:stride], l.records[from*stride:])
	l.ids[to] = l.ids[from]
	if len(l.tints) > 0 {
		l.tints[to] = l.tints[from]
	}
}

// Apply blends the layers over colors.
//
// Unless every sample is shaded by itself, samples of a pixel that have the same ID in buf share one
// colour, which is stored at the first of them. Where blending may make them differ, Apply gives them
// different IDs. After that, only the first sample's ID still names a surface.
func (l *Layers) Apply(buf raster.Buffer, colors *Colors) {
	if len(l.ids) == 1 {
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
