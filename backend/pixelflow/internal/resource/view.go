// Package resource caches what the renderer derives from pr's objects: meshes, materials,
// textures and machine code.
//
// All renderers in a process share these. Each is kept in the [pr.Cache] of its source, and
// is collected with it. Nothing is changed while a view may read it: an object that follows a
// Flux has a version for each frame in flight, and a version's memory is reused only when no
// view holds it.
//
// A job finds its resources through a [View]. Finding one is quick. The slow part, such as
// cutting a mesh, is put off as a preparation, so that all workers can share the preparations.
package resource

import (
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// Settings are what, beside its source, decides a resource.
type Settings struct {
	Code       *Code
	Anisotropy int
	// Targets stands for the renderer, since each has its own picture for a target texture.
	Targets  *Targets
	Textures *texture.Loader
}

// Parallel calls task for each number below n, on any workers, and returns when all are done.
type Parallel = func(n int, task func(i int))

// A preparation is the slow part of making a resource. Several views may ask for the same one,
// even at once. It is done by the first.
type preparation interface {
	prepare(parallel Parallel) error
}

// A View finds the resources of one view, and holds them until Release. Between Begin and
// Release it is safe for concurrent use. The zero View is ready.
type View struct {
	// Simplifies gives meshes a hierarchy of simpler levels. Set it before finding any geometry.
	Simplifies bool

	// StreamsTextures says that the view must not wait for the levels of materials' maps.
	StreamsTextures bool

	settings *Settings
	stamp    pr.Stamp
	// unprepared says that preparations is not empty.
	unprepared atomic.Bool

	mu           sync.Mutex
	preparations []preparation
	wanted       map[preparation]bool // those that are of things that never change
	held         []*atomic.Int32      // the counts of users that include this view

	// These are the view's own forms of the objects that change.
	geometries map[*geometryCache]*Geometry
	materials  map[*materialCache]*Material
	morphs     recycler[morph]
	expansions []*Expansion
}

// Begin starts on a view that reads Fluxes at stamp.
func (v *View) Begin(s *Settings, stamp pr.Stamp) {
	v.settings = s
	v.stamp = stamp
	if v.geometries == nil {
		v.geometries = map[*geometryCache]*Geometry{}
		v.materials = map[*materialCache]*Material{}
	}
}

// Prepared reports whether all the resources found so far were ready for use.
func (v *View) Prepared() bool { return !v.unprepared.Load() }

// Preparations returns how many there are. Call it once every resource has been found.
func (v *View) Preparations() int { return len(v.preparations) }

// Prepare does preparation i. When all are done, every resource is ready for use.
func (v *View) Prepare(i int, parallel Parallel) error { return v.preparations[i].prepare(parallel) }

// Release lets go of every resource, so as to keep nothing of the scene alive.
func (v *View) Release() {
	for _, x := range v.expansions {
		x.item = nil
	}
	for _, m := range v.morphs.inUse() {
		m.forget()
	}
	for _, users := range v.held {
		users.Add(-1)
	}
	v.morphs.reset()
	v.expansions = emptied(v.expansions)
	v.held = emptied(v.held)
	v.preparations = emptied(v.preparations)
	v.wanted = nil // only a first use fills it, and it may then be huge
	v.unprepared.Store(false)
	clear(v.geometries)
	clear(v.materials)
}

// The methods below need the view's lock.

// schedule adds a preparation that the view has not seen before.
func (v *View) schedule(p preparation) {
	v.preparations = append(v.preparations, p)
	v.unprepared.Store(true)
}

// want adds a preparation, unless the view has it already.
func (v *View) want(p preparation) {
	if v.wanted[p] {
		return
	}
	if v.wanted == nil {
		v.wanted = map[preparation]bool{}
	}
	v.wanted[p] = true
	v.schedule(p)
}

// emptied returns s with no elements, and with no pointers left in its memory.
func emptied[T any](s []T) []T {
	clear(s)
	return s[:0]
}
