package pixelflow

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// A store finds a renderer's own forms of GeoSets, GeoStates and Textures. They
// are kept in those objects' caches, and so live as long as the objects do.
type store struct {
	owner      *owner
	anisotropy int

	// The view in hand, which views counts.
	views uint64
	stamp pr.Stamp
	// chores must be done before it is drawn. They are the slow parts of bringing
	// things up to date, saved so that all threads can share them.
	chores []chore
	err    error // the first in binding a shader

	morphs  []*morph // the first nmorphs are in use
	nmorphs int
	// unset stands for a nil GeoState.
	unset *pr.GeoState
}

type chore interface{ Prepare() }

// An owner stands for a renderer, without keeping it alive.
type owner struct{ gone atomic.Bool }

func (s *store) init(r *Renderer) {
	s.owner, s.anisotropy, s.unset = new(owner), r.config.Anisotropy, pr.NewGeoState(pr.Appearance{})
	runtime.AddCleanup(r, func(o *owner) { o.gone.Store(true) }, s.owner)
}

func (s *store) begin(stamp pr.Stamp) { s.views, s.stamp, s.nmorphs = s.views+1, stamp, 0 }

func (s *store) prepare(c *crew) error {
	err := cmp.Or(s.err, c.run(s, len(s.chores)))
	s.err = nil
	clear(s.chores)
	s.chores = s.chores[:0]
	return err
}

func (s *store) do(_ *worker, task int) { s.chores[task].Prepare() }

// A shelf holds a T for each renderer that has used an object.
type shelf[T any] struct {
	mu    sync.Mutex
	items atomic.Pointer[[]*owned[T]] // replaced, never changed
}

type owned[T any] struct {
	owner *owner
	value T
}

// own returns o's T in c, which starts as T's zero value.
func own[T any](c *pr.Cache, o *owner) *T {
	s := pr.Cached[shelf[T]](c)
	if items := s.items.Load(); items != nil {
		for _, item := range *items {
			if item.owner == o {
				return &item.value
			}
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	items := []*owned[T]{{owner: o}}
	if old := s.items.Load(); old != nil {
		items = slices.DeleteFunc(append(items, *old...), func(item *owned[T]) bool { return item.owner.gone.Load() })
	}
	s.items.Store(&items)
	return &items[0].value
}
