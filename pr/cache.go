package pr

import (
	"sync"
	"sync/atomic"
)

// A Cache holds what renderers and intersectors derive from a GeoSet, GeoState
// or Texture, so that it is built once and collected with its source. It holds
// one value of each type; see [Cached].
type Cache struct {
	first atomic.Pointer[cacheEntry]
	mu    sync.Mutex
}

type cacheEntry struct {
	value any
	next  *cacheEntry
}

// Cached returns c's value of type T, which starts as T's zero value. It is
// safe for concurrent use; T guards its own contents, usually with a
// [sync.Once].
func Cached[T any](c *Cache) *T {
	if v := find[T](c); v != nil {
		return v
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	v := find[T](c)
	if v == nil {
		// The value is beside its entry, so that finding it waits for memory only once.
		both := new(struct {
			entry cacheEntry
			value T
		})
		v = &both.value
		both.entry = cacheEntry{value: v, next: c.first.Load()}
		c.first.Store(&both.entry)
	}
	return v
}

func find[T any](c *Cache) *T {
	for e := c.first.Load(); e != nil; e = e.next {
		if v, ok := e.value.(*T); ok {
			return v
		}
	}
	return nil
}
