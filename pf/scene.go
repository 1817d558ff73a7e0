package pf

import (
	"log/slog"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/internal/warn"
	"github.com/reprise3d/reprise/pr"
)

// A Scene is the root of a graph: what a [Channel] views and a [Snapshot] fixes.
// Any number of channels and pipes may share one, if they share its APP.
type Scene struct {
	group
	// Log, if set, is warned once of each mistake that the traversals find, such as
	// a light with no direction. A pipe sets it to its own while it draws the scene.
	Log *slog.Logger

	warned  warn.Log
	app     appTraversal
	tracers sync.Pool

	lastID     uint32
	unnumbered []*record // working memory

	sceneries []*knownScenery // for channels with Occlusion

	timeline pr.Timeline
	tracked  *record                       // the version whose Fluxes timeline tracks
	inUse    map[*record]int               // its records that have Fluxes, by number of uses
	watchers map[pr.AnyFlux]map[*geode]int // the leaves whose bounds follow each Flux

	mu       sync.Mutex
	released []*Snapshot // guarded by mu
	idle     []*Snapshot
}

// NewScene returns a Scene of the children.
func NewScene(children ...Node) *Scene {
	s := &Scene{inUse: map[*record]int{}, watchers: map[pr.AnyFlux]map[*geode]int{}}
	s.init(s, children)
	return s
}

func (*Scene) kind() kind { return sceneKind }

func (s *Scene) fill(r *record, depth int) { s.fillAll(r, depth) }

// A Snapshot is a scene as it was at one moment. It never changes, and any
// number of goroutines may use it at once.
type Snapshot struct {
	scene   *Scene
	root    *record
	stamp   pr.Stamp
	frame   uint64
	seconds float64
	warner  warner
}

// Snapshot publishes the scene as it is now, at a cost that follows what has
// changed since the last. The caller must release the result.
func (s *Scene) Snapshot() *Snapshot {
	s.reclaim()
	root := s.publish()
	root.retain()
	for len(s.idle) <= restingSnapshots {
		s.idle = append(s.idle, new(Snapshot))
	}
	snap := s.idle[0]
	s.idle = slices.Delete(s.idle, 0, 1)
	*snap = Snapshot{
		scene:   s,
		root:    root,
		stamp:   s.timeline.Publish(),
		frame:   s.app.Frame,
		seconds: s.app.Seconds,
		warner:  s.warner(),
	}
	return snap
}

// restingSnapshots is how many are taken before a released one is reused. Until then, a
// program that goes on using it can be told so.
const restingSnapshots = 8

// live returns s's scene, and panics if s has been released.
func (s *Snapshot) live() *Scene {
	if s == nil || s.scene == nil {
		panic("pf: a Snapshot was used after its Release, or after the Isect call that it was given to")
	}
	return s.scene
}

// Stamp returns the stamp at which to read the Fluxes in s.
func (s *Snapshot) Stamp() pr.Stamp { return s.stamp }

// Release lets s's memory be used again. Call it once, on any goroutine. A
// query after that panics.
func (s *Snapshot) Release() {
	scene := s.scene
	if scene == nil {
		s.warner.warn("a Snapshot was released twice")
		return
	}
	s.scene = nil
	s.stamp.Release()
	scene.mu.Lock()
	defer scene.mu.Unlock()
	scene.released = append(scene.released, s)
}

// reclaim recycles the records that only released snapshots refer to.
func (s *Scene) reclaim() {
	s.mu.Lock()
	from := len(s.idle)
	s.idle = append(s.idle, s.released...)
	s.released = s.released[:0]
	s.mu.Unlock()
	for _, snap := range s.idle[from:] {
		snap.root.release(0)
		snap.root = nil
	}
}

// publish returns the scene's record, complete, with its Fluxes tracked.
func (s *Scene) publish() *record {
	for f := range s.timeline.Changed {
		for g := range s.watchers[f] {
			g.pollCoords()
		}
	}
	// Tracking may find a leaf that changed while it was switched off.
	for s.dirty || s.tracked != s.rec {
		if max(s.lastID, s.settle(0).lastID) > lastIDBeforeReuse {
			s.forgetIDs()
			s.lastID = 0
		}
		root := s.settle(0)
		s.number(root)
		root.retain()
		s.track(root, 1, 0)
		if old := s.tracked; old != nil {
			s.track(old, -1, 0)
			old.release(0)
		}
		s.tracked = root
	}
	return s.rec
}

// track counts one use of r more or less. Only a first or last use goes further
// down, so tracking a new version and dropping the old visits what differs.
func (s *Scene) track(r *record, change, depth int) {
	if r.traits&hasFluxes == 0 {
		return
	}
	if stackFull(depth) {
		onNewStack(func() { s.track(r, change, 0) })
		return
	}
	if !count(s.inUse, r, change) {
		return
	}
	for _, k := range r.kids {
		s.track(k, change, depth+1)
	}
	if r.detail == nil {
		return
	}
	for _, f := range r.detail.fluxes {
		if change > 0 {
			s.timeline.Track(f)
		} else {
			s.timeline.Untrack(f)
		}
	}
	if g, ok := r.self.(geometric); ok && r.traits&hasLiveCoords != 0 {
		s.watch(g.asGeode(), r.detail.sets, change)
	}
}

// watch counts one use of g more or less among the watchers of its sets' live coordinates.
func (s *Scene) watch(g *geode, sets []*pr.GeoSet, change int) {
	for _, set := range sets {
		coords := shapeFactsOf(set).coords
		if coords == nil {
			continue
		}
		if s.watchers[coords] == nil {
			s.watchers[coords] = map[*geode]int{}
		}
		count(s.watchers[coords], g, change)
		if len(s.watchers[coords]) == 0 {
			delete(s.watchers, coords)
		}
	}
	if change > 0 {
		g.pollCoords()
	}
}

// count adds change to counts[key], and reports whether key came or went.
func count[K comparable](counts map[K]int, key K, change int) bool {
	n := counts[key] + change
	if n == 0 {
		delete(counts, key)
		return true
	}
	counts[key] = n
	return n == change
}

// A warner is a scene's Log as it was in one frame, for any goroutine to use.
type warner struct {
	logger *slog.Logger
	warned *warn.Log
}

func (s *Scene) warner() warner { return warner{s.Log, &s.warned} }

func (w warner) warn(message string) {
	if w.logger != nil && w.warned.First(message) {
		w.logger.Warn(message)
	}
}
