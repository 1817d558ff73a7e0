package raster

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// MaxFragments bounds the length of a list of Fragments.
const MaxFragments = 2*Area + vir.MaxLanes

// Fragments lists the pixels of triangles that are not hidden, but have to be
// shaded before it is known what becomes of them: cut-outs and blended surfaces.
type Fragments struct {
	// Entries holds each fragment's pixel and slot. Slots rise from 0, one for
	// each triangle, with no gaps.
	Entries [MaxFragments]Entry
	// Z holds each fragment's depth at each sample, or 0 where it is not seen.
	Z [MaxSamples][MaxFragments]float32
	// IDs holds the surface ID of each slot.
	IDs      [queueCap]uint32
	N, Slots int32
}

// A FragmentSink decides what becomes of fragments. It may write to the buffer.
type FragmentSink interface {
	Fragments(*Fragments)
}

// Divert flushes r, then sends what it draws to sink, or to the buffer again if
// sink is nil.
func (r *Rasterizer) Divert(sink FragmentSink) {
	r.Flush()
	r.sink, r.tinyArea = sink, tinyArea
	if sink != nil {
		r.tinyArea = 0 // its samples would not come out triangle by triangle
		if r.fragments == nil {
			r.fragments = new(Fragments)
		}
	}
}
