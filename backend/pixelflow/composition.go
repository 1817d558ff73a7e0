package pixelflow

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// A tile is one region's samples on their way from renderers to a shader.
type tile struct {
	raster.Buffer
	// drawnBy holds the renderer of each pixel's first sample, for Config.ShowRenderers.
	drawnBy [raster.Area]uint8
}

func newTile(samples int) *tile { return &tile{Buffer: make(raster.Buffer, samples)} }

// composition is a job's image-composition network. A renderer's share of a region is
// composited with the earlier shares as soon as it is drawn. Ties in depth are settled by ID,
// so it does not matter which comes first. Whoever adds the last share shades the region.
//
// Tasks start in order, so at most one region for each thread is waiting for a share. That is
// the buffering that absorbs imbalance between renderers.
type composition struct {
	partial            []partialRegion // for each region, if there are several renderers
	renderers, shaders []unit
	merges             atomic.Int64

	mu    sync.Mutex
	spare []*tile
}

// A partialRegion holds the shares of a region that have been composited so far. It is zero
// before the first and after the last.
type partialRegion struct {
	mu     sync.Mutex
	tile   *tile
	shares int
}

// A unit is a renderer or a shader.
type unit struct {
	mu            sync.Mutex // a shader's
	busy, regions atomic.Int64
	_             [40]byte // keeps units off each other's cache lines
}

// account adds a region that u has been busy with until now, which it returns.
func (u *unit) account(since time.Time) time.Time {
	now := time.Now()
	u.busy.Add(int64(now.Sub(since)))
	u.regions.Add(1)
	return now
}

func (c *composition) reset(config *Config) {
	if c.renderers == nil {
		c.renderers = make([]unit, config.Renderers)
		c.shaders = make([]unit, config.shaderUnits())
		for i := 0; i <= config.Threads && config.Renderers > 1; i++ {
			c.spare = append(c.spare, newTile(config.Samples))
		}
	}
	clear(c.renderers)
	clear(c.shaders)
	c.merges.Store(0)
}

func (c *composition) begin(regions int) {
	if len(c.renderers) > 1 {
		c.partial = resized(c.partial, regions)
	}
}

// composite merges a region's earlier shares into the worker's tile. It reports whether the
// region is now whole. If not, the result is kept for the next share, and the worker has
// another tile.
func (c *composition) composite(w *worker, region, renderer int) (whole bool) {
	p := &c.partial[region]
	p.mu.Lock()
	defer p.mu.Unlock()

	earlier := p.tile
	if w.job.r.config.ShowRenderers {
		w.tile.noteRenderers(renderer, earlier)
	}
	if earlier != nil {
		w.raster.Composite(earlier.Buffer)
		c.merges.Add(1)
		putSpare(&c.mu, &c.spare, earlier)
	}

	p.shares++
	if p.shares == len(c.renderers) {
		p.tile = nil
		p.shares = 0
		return true
	}
	p.tile = w.tile
	w.tile = takeSpare(&c.mu, &c.spare)
	if w.tile == nil {
		w.tile = newTile(len(p.tile.Buffer))
	}
	return false
}

// noteRenderers fills drawnBy for a renderer's share that is about to be composited with
// earlier ones, which may be nil.
func (t *tile) noteRenderers(renderer int, earlier *tile) {
	for p := range t.drawnBy {
		t.drawnBy[p] = uint8(renderer)
		if earlier != nil && earlier.Buffer[0].Key(p) > t.Buffer[0].Key(p) {
			t.drawnBy[p] = earlier.drawnBy[p]
		}
	}
}

// tint mixes each surface half and half with a colour for its renderer.
func (t *tile) tint(pixels *[raster.Area]uint32, renderers int) {
	const alpha = 0xff000000
	half := func(color uint32) uint32 { return color >> 1 & 0x7f7f7f }
	colors := [...]uint32{0x3040ff, 0x40d030, 0xff8020, 0x20e0ff, 0xff30e0, 0xf0e020, 0x1090ff, 0xffffff, 0xa02060}
	if renderers == 1 {
		clear(t.drawnBy[:])
	}
	for p, renderer := range t.drawnBy {
		if t.Buffer[0].ID[p] != 0 {
			pixels[p] = pixels[p]&alpha | (half(pixels[p]) + half(colors[int(renderer)%len(colors)]))
		}
	}
}
