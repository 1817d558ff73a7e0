package pixelflow

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// A tile is one region's samples on their way from renderers to a shader.
type tile struct {
	raster.Buffer
	// drawnBy holds the renderer of each pixel's first sample, if that is shown.
	drawnBy []uint8
}

func newTile(c Config) *tile {
	t := &tile{Buffer: make(raster.Buffer, c.Samples)}
	if c.ShowRenderers {
		t.drawnBy = make([]uint8, raster.Area)
	}
	return t
}

// A chain is the image-composition network. Its tasks are each renderer's share
// of each region, in that order. A share is composited with those before it as
// soon as it is done; ties in depth are settled by ID, so it does not matter which
// comes first. Whoever adds the last share passes the region on to a shader.
//
// Tasks start in order, so at most one region for each thread is waiting for a
// share. That is the buffering that absorbs imbalance between renderers.
type chain struct {
	links     []link // for each region
	renderers []unit
	shaders   []unit
	dealt     bool // whether regions are dealt to shaders, rather than shaded in place
	merges    atomic.Int64
	part      *part // takes its place if other processes share the picture

	mu    sync.Mutex
	spare []*tile
}

// A link holds the shares of a region that have been composited so far.
type link struct {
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

func (u *unit) account(since time.Time) time.Time {
	now := time.Now()
	u.busy.Add(int64(now.Sub(since)))
	u.regions.Add(1)
	return now
}

func (c *chain) init(config Config) {
	c.renderers, c.shaders = make([]unit, config.Renderers), make([]unit, config.Threads)
	if c.dealt = config.Shaders > 0; c.dealt {
		c.shaders = make([]unit, config.Shaders)
	}
	for range config.Threads + 1 {
		if config.Renderers > 1 {
			c.spare = append(c.spare, newTile(config))
		}
	}
}

func (c *chain) run(crew *crew, regions int) error {
	if c.part != nil {
		return c.part.run(crew.workers[0].r)
	}
	c.links = slices.Grow(c.links[:0], regions)[:regions]
	clear(c.links)
	clear(c.renderers)
	clear(c.shaders)
	c.merges.Store(0)
	return crew.run(c, regions*len(c.renderers))
}

func (c *chain) do(w *worker, task int) {
	region, renderer := task/len(c.renderers), task%len(c.renderers)
	if len(c.renderers) == 1 && w.knowsBlank() && w.r.pass.empty(region) {
		w.deliverBlank(region)
		return
	}
	start := time.Now()
	w.rasterise(&w.r.pass, region, renderer)
	whole := len(c.renderers) == 1 || c.composite(w, &c.links[region], renderer)
	if start = c.renderers[renderer].account(start); !whole {
		return
	}

	shader := &c.shaders[w.number%len(c.shaders)]
	if c.dealt {
		shader = &c.shaders[region%len(c.shaders)]
		shader.mu.Lock()
		defer shader.mu.Unlock()
		start = time.Now()
	}
	w.finish(region)
	shader.account(start)
}

// composite merges the shares that l holds into the worker's tile. It reports
// whether the region is now whole; if not, the result stays in l and the worker
// has another tile.
func (c *chain) composite(w *worker, l *link, renderer int) (whole bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	mine, upstream := w.tile, l.tile
	for p := range mine.drawnBy {
		mine.drawnBy[p] = uint8(renderer)
		if upstream != nil && upstream.Buffer[0].Key(p) > mine.Buffer[0].Key(p) {
			mine.drawnBy[p] = upstream.drawnBy[p]
		}
	}
	if upstream != nil {
		w.raster.Composite(upstream.Buffer)
		c.merges.Add(1)
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	if upstream != nil {
		c.spare = append(c.spare, upstream)
	}
	if l.shares++; l.shares == len(c.renderers) {
		l.tile = nil
		return true
	}
	if len(c.spare) == 0 { // a failed view took some with it
		c.spare = append(c.spare, newTile(w.r.config))
	}
	last := len(c.spare) - 1
	l.tile, w.tile, c.spare = mine, c.spare[last], c.spare[:last]
	return false
}

// Stats describes how the work of one view was shared out.
type Stats struct {
	Renderers, Shaders []Load
	// RegionsPerPrimitive is the mean number of regions that a primitive was sent
	// to. Primitives travel in clusters of up to 128, and those are what is counted.
	RegionsPerPrimitive float64
	// BytesComposited counts the depths and IDs passed between renderers.
	BytesComposited int64
}

// Load is the work of one renderer or shader.
type Load struct {
	Busy    time.Duration
	Regions int
}

// Stats describes the view that r drew last. It must not be called while r draws.
func (r *Renderer) Stats() Stats {
	loads := func(units []unit) []Load {
		out := make([]Load, len(units))
		for i := range units {
			out[i] = Load{time.Duration(units[i].busy.Load()), int(units[i].regions.Load())}
		}
		return out
	}
	const sampleBytes = unsafe.Sizeof(float32(0)) + unsafe.Sizeof(uint32(0))
	clusters, visits := r.pass.counts()
	return Stats{
		Renderers: loads(r.chain.renderers), Shaders: loads(r.chain.shaders),
		RegionsPerPrimitive: float64(visits) / float64(max(clusters, 1)),
		BytesComposited:     r.chain.merges.Load() * int64(r.config.Samples) * raster.Area * int64(sampleBytes),
	}
}
