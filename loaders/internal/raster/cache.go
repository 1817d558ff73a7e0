package raster

import (
	"container/list"
	"context"
	"sync"

	"github.com/reprise3d/reprise/internal/leisure"
)

// A Cache keeps the blocks that were used most recently. Any goroutine may use it.
type Cache struct {
	mu     sync.Mutex
	limit  int64
	bytes  int64
	blocks map[blockKey]*block
	recent list.List // of the blocks that have been read, the most recently used first
}

// SetLimit sets the most bytes that c keeps from then on, but for the newest block.
func (c *Cache) SetLimit(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.limit = bytes
}

type blockKey struct {
	level       *Level
	column, row int
}

type block struct {
	key   blockKey
	place *list.Element // nil while it is being read

	ready   chan struct{} // closed when samples is set, or the read has failed
	samples []Sample
}

func (b *block) bytes() int64 {
	const overhead = 256
	return overhead + 4*int64(len(b.samples))
}

// get returns a block. Goroutines that want it at the same time share one read, unless
// that fails: it may have been cancelled, so each then tries for itself.
func (c *Cache) get(ctx context.Context, key blockKey) ([]Sample, error) {
	for {
		b, isNew, isRead := c.find(key)
		switch {
		case isRead:
			return b.samples, nil
		case isNew:
			return c.read(ctx, b)
		}
		select {
		case <-b.ready:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (c *Cache) find(key blockKey) (b *block, isNew, isRead bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	b = c.blocks[key]
	if b == nil {
		if c.blocks == nil {
			c.blocks = map[blockKey]*block{}
		}
		b = &block{key: key, ready: make(chan struct{})}
		c.blocks[key] = b
		return b, true, false
	}
	if b.place != nil {
		c.recent.MoveToFront(b.place)
	}
	return b, false, b.place != nil
}

func (c *Cache) read(ctx context.Context, b *block) (samples []Sample, err error) {
	succeeded := false
	defer func() { c.finish(b, succeeded) }() // even after a panic, since others may be waiting
	leisure.Yield(ctx)
	b.samples, err = b.key.level.ReadBlock(ctx, b.key.column, b.key.row)
	succeeded = err == nil
	return b.samples, err
}

func (c *Cache) finish(b *block, succeeded bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer close(b.ready)
	if !succeeded {
		delete(c.blocks, b.key)
		return
	}
	b.place = c.recent.PushFront(b)
	c.bytes += b.bytes()
	for c.bytes > c.limit && c.recent.Len() > 1 {
		oldest := c.recent.Remove(c.recent.Back()).(*block)
		c.bytes -= oldest.bytes()
		delete(c.blocks, oldest.key)
	}
}
