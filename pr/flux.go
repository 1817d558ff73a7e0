package pr

import (
	"slices"
	"sync"
)

// A Flux is a fixed-length array that changes from frame to frame while later
// stages still read earlier frames: vertices, texels, a material or shader
// parameters. APP calls Update; every other stage calls At with its frame's
// [Stamp]. Buffers are recycled, so steady updates allocate nothing.
type Flux[E any] struct {
	fluxCore
	buffers [][]E // parallel to fluxCore.slots
}

// NewFlux returns a Flux that starts with a copy of values.
func NewFlux[E any](values []E) *Flux[E] {
	return &Flux[E]{fluxCore{slots: make([]fluxSlot, 1)}, [][]E{slices.Clone(values)}}
}

// Len returns the number of elements.
func (f *Flux[E]) Len() int { return len(f.At(Stamp{})) }

// Update calls change with the newest values, for it to alter in place. It must
// not keep the slice. Frames that are already published do not see the change.
func (f *Flux[E]) Update(change func(values []E)) {
	f.mu.Lock()
	if f.slots[f.newest].readers > 0 {
		f.copyOnWrite()
	}
	f.updates++
	f.slots[f.newest].version = f.updates
	values := f.buffers[f.newest]
	f.mu.Unlock()

	change(values)
	for _, t := range f.tracks {
		t.changed()
	}
}

// copyOnWrite copies the newest values to a buffer that no frame reads, and makes that the newest.
// The caller holds f.mu.
func (f *Flux[E]) copyOnWrite() {
	values := f.buffers[f.newest]
	free := slices.IndexFunc(f.slots, func(s fluxSlot) bool { return s.readers == 0 })
	if free < 0 {
		free = len(f.slots)
		f.slots = append(f.slots, fluxSlot{})
		f.buffers = append(f.buffers, make([]E, len(values)))
	}
	copy(f.buffers[free], values)
	f.newest = free
}

// At returns the values as they were when s was published, which the caller
// must not change. For the zero Stamp, or one from a Timeline that did not
// track f, they are the newest values, and stay valid until the next Update.
func (f *Flux[E]) At(s Stamp) []E {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.buffers[f.slotAt(s)]
}

// Version returns the number of updates made before s was published. Two stamps
// with equal versions see the same values.
func (f *Flux[E]) Version(s Stamp) uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.slots[f.slotAt(s)].version
}

// AnyFlux is a [Flux] of any element type.
type AnyFlux interface {
	Version(Stamp) uint64
	core() *fluxCore
}

// fluxCore is the bookkeeping of a Flux, which does not depend on its type.
type fluxCore struct {
	mu      sync.Mutex
	slots   []fluxSlot // one for each buffer
	newest  int        // the slot that the last Update changed
	updates uint64     // the number of calls of Update
	tracks  []*track   // one for each Timeline that tracks the Flux
}

type fluxSlot struct {
	version uint64
	readers int // publications that refer to the slot
}

func (c *fluxCore) core() *fluxCore { return c }

// slotAt returns the slot of the buffer that s reads. The caller holds c.mu.
func (c *fluxCore) slotAt(s Stamp) int {
	if t := c.trackOf(s.timeline); t != nil {
		for _, p := range slices.Backward(t.published) {
			if p.frame <= s.frame {
				return p.slot
			}
		}
	}
	return c.newest
}

// trackOf returns the Flux's track on tl, or nil.
func (c *fluxCore) trackOf(tl *Timeline) *track {
	if tl == nil {
		return nil
	}
	for _, t := range c.tracks {
		if t.timeline == tl.self {
			return t
		}
	}
	return nil
}
