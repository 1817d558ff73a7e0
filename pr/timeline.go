package pr

import (
	"slices"
	"sync"
	"weak"
)

// A Timeline numbers the frames of one scene and fixes what its Fluxes hold in
// each. A scene graph keeps its own. A program that uses pr alone needs one
// only if it updates Fluxes on one goroutine and draws on another.
//
// The zero Timeline is ready to use. Its methods belong to APP, as does
// [Flux.Update]; stamps may be released on any goroutine.
type Timeline struct {
	self    weak.Pointer[Timeline] // set before any stamp or track is made
	frame   uint64
	pending []*track // those with a change to publish or a buffer to give back

	mu   sync.Mutex
	held []uint64 // frames with unreleased stamps, in order, once for each holder
}

// A Stamp names one published frame of a [Timeline]. The zero Stamp stands for
// the present, as APP sees it.
type Stamp struct {
	timeline *Timeline
	frame    uint64
}

// A track is one Flux's history on one Timeline.
type track struct {
	timeline  weak.Pointer[Timeline] // so that a shared Flux does not keep a dropped scene
	flux      *fluxCore
	source    AnyFlux       // the same Flux, as Changed yields it
	users     int           // calls of Track that Untrack has not yet matched
	dirty     bool          // whether it has changed since the last Publish
	pending   bool          // whether it is in the Timeline's pending list
	published []publication // oldest first; guarded by flux.mu
	dropped   uint64        // the last frame that may use it, once users is 0
}

// A publication says which of a Flux's buffers is read from a frame on, until the next publication.
type publication struct {
	frame uint64
	slot  int
}

// Track makes later stamps fix the values of f. Calls nest: f stays tracked
// until each has been matched by Untrack.
func (tl *Timeline) Track(f AnyFlux) {
	tl.init()
	c := f.core()
	t := c.trackOf(tl)
	if t == nil {
		t = &track{timeline: tl.self, flux: c, source: f}
		c.mu.Lock()
		if len(c.tracks) == cap(c.tracks) {
			c.forgetDeadTracks()
		}
		c.tracks = append(c.tracks, t)
		c.mu.Unlock()
	}
	t.users++
	if t.users == 1 {
		t.changed()
	}
}

func (tl *Timeline) init() {
	if tl.self == (weak.Pointer[Timeline]{}) {
		tl.self = weak.Make(tl)
	}
}

// forgetDeadTracks gives back the buffers that collected Timelines had published.
// It leaves room for as many tracks again, so that it need not soon be repeated.
func (c *fluxCore) forgetDeadTracks() {
	c.tracks = slices.DeleteFunc(c.tracks, func(t *track) bool {
		if t.timeline.Value() != nil {
			return false
		}
		for _, p := range t.published {
			c.slots[p.slot].readers--
		}
		return true
	})
	c.tracks = slices.Grow(c.tracks, len(c.tracks))
}

// Untrack undoes one call of Track. Stamps already published stay valid.
func (tl *Timeline) Untrack(f AnyFlux) {
	if t := f.core().trackOf(tl); t != nil && t.users > 0 {
		t.users--
		if t.users == 0 {
			t.dropped = tl.frame
			t.changed()
		}
	}
}

// Changed yields the tracked Fluxes that have been updated, or newly tracked,
// since the last Publish. The loop must not track, untrack or update any.
func (tl *Timeline) Changed(yield func(AnyFlux) bool) {
	for _, t := range tl.pending {
		if t.dirty && t.users > 0 && !yield(t.source) {
			return
		}
	}
}

// Publish ends a frame and returns its stamp, which the caller releases when
// the frame is no longer read. Its cost is proportional to the number of Fluxes changed.
func (tl *Timeline) Publish() Stamp {
	tl.init()
	tl.frame++
	tl.mu.Lock()
	tl.held = append(tl.held, tl.frame)
	oldest := tl.held[0]
	tl.mu.Unlock()

	// Publish every pending track, and keep those that still have buffers to give back.
	tl.pending = slices.DeleteFunc(tl.pending, func(t *track) bool {
		t.pending = t.publish(tl.frame, oldest)
		return !t.pending
	})
	return Stamp{tl, tl.frame}
}

// Release tells the Timeline that s's frame is no longer read. It must be
// called once for each published stamp.
func (s Stamp) Release() {
	tl := s.timeline
	if tl == nil {
		return
	}
	tl.mu.Lock()
	defer tl.mu.Unlock()
	if i := slices.Index(tl.held, s.frame); i >= 0 {
		tl.held = slices.Delete(tl.held, i, i+1)
	}
}

// changed makes the next Publish attend to t.
func (t *track) changed() {
	t.dirty = true
	if t.pending {
		return
	}
	t.pending = true
	if tl := t.timeline.Value(); tl != nil {
		tl.pending = append(tl.pending, t)
	}
}

// publish records the newest buffer for frame, gives back those that no frame
// from oldest on can read, and reports whether more remain to give back.
func (t *track) publish(frame, oldest uint64) bool {
	c := t.flux
	c.mu.Lock()
	defer c.mu.Unlock()
	if t.dirty && t.users > 0 {
		t.published = append(t.published, publication{frame, c.newest})
		c.slots[c.newest].readers++
	}
	t.dirty = false

	// A publication is stale once the next one serves even the oldest frame.
	stale := 0
	for stale+1 < len(t.published) && t.published[stale+1].frame <= oldest {
		stale++
	}
	gone := t.users == 0 && t.dropped < oldest
	if gone {
		stale = len(t.published)
		c.tracks = slices.DeleteFunc(c.tracks, func(u *track) bool { return u == t })
	}
	for _, p := range t.published[:stale] {
		c.slots[p.slot].readers--
	}
	t.published = slices.Delete(t.published, 0, stale)
	return !gone && (t.users == 0 || len(t.published) > 1)
}
