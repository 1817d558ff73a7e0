package prim

import "sync"

// A Cache holds things that are compiled once for each key. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*cacheEntry[V]
}

type cacheEntry[V any] struct {
	once  sync.Once
	value V
	err   error
}

// maxCached is the number of entries at which a Cache starts afresh, so that reloading
// shaders does not fill memory.
const maxCached = 4096

// Get returns the value for key, calling compile if there is none yet.
func (c *Cache[K, V]) Get(key K, compile func() (V, error)) (V, error) {
	e := c.entry(key)
	e.once.Do(func() { e.value, e.err = compile() })
	return e.value, e.err
}

func (c *Cache[K, V]) entry(key K) *cacheEntry[V] {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[key]
	if e == nil {
		if c.entries == nil || len(c.entries) == maxCached {
			c.entries = map[K]*cacheEntry[V]{}
		}
		e = new(cacheEntry[V])
		c.entries[key] = e
	}
	return e
}
