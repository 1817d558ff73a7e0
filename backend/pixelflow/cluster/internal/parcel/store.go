package parcel

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
)

// A Store holds the objects that a node has made of blobs, up to a limit, beyond
// which those used longest ago go. It is safe for concurrent use.
type Store struct {
	// Limit is in bytes. It must be set before use.
	Limit int64

	mu    sync.Mutex
	all   map[wire.Hash]*object
	size  int64
	swept time.Time
}

// An object is what a blob becomes.
type object struct {
	hash  wire.Hash
	kind  byte
	live  bool
	size  int64 // with an estimate of what the renderer derives from it
	value any
	needs []*object
	used  time.Time
}

// liveFor is how long one frame's values of a live object are kept unused.
const liveFor = time.Second

// Size returns the bytes that s holds.
func (s *Store) Size() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.size
}

func (s *Store) find(h wire.Hash) *object {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.all[h]
}

// keep adds or refreshes the objects of one view, which fit the limit.
func (s *Store) keep(used map[wire.Hash]*object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.all == nil {
		s.all = map[wire.Hash]*object{}
	}
	now := time.Now()
	for h, o := range used {
		if s.all[h] == nil {
			s.all[h] = o
			s.size += o.size
		}
		s.all[h].used = now
	}
	if now.Sub(s.swept) > liveFor {
		s.swept = now
		for _, o := range s.all {
			if o.live && now.Sub(o.used) > liveFor {
				s.drop(o)
			}
		}
	}
	if s.size <= s.Limit {
		return
	}
	// What needs others goes before them, or it would keep them alive uncounted.
	oldest := slices.SortedFunc(maps.Values(s.all), func(a, b *object) int {
		return cmp.Or(a.used.Compare(b.used), len(b.needs)-len(a.needs))
	})
	for _, o := range oldest {
		if s.size > s.Limit-s.Limit/8 && used[o.hash] == nil {
			s.drop(o)
		}
	}
}

func (s *Store) drop(o *object) {
	delete(s.all, o.hash)
	s.size -= o.size
}
