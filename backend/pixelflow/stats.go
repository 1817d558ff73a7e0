package pixelflow

import (
	"slices"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// Stats describes how the work of one view was shared out.
type Stats struct {
	Renderers, Shaders []Load
	// RegionsPerPrimitive is the mean number of regions that a primitive was sent
	// to. Primitives travel in clusters of up to 128, and those are what is counted.
	RegionsPerPrimitive float64
	// BytesComposited counts the depths and IDs passed between renderers.
	BytesComposited int64
	// CoarseTextures counts the textures that were shown coarser than they should be, while
	// they are being streamed. See [Config.StreamTextures].
	CoarseTextures int
	// ShadowPages counts the pages of shadow maps that the view read, each 64 texels square.
	// ShadowPagesDrawn counts those of them that no earlier view had left.
	ShadowPages, ShadowPagesDrawn int
	// TexturesStreamed counts the times that streaming has brought a finer level, up to the
	// call of Stats. When it rises, the same view may look sharper.
	TexturesStreamed int
}

// Load is the work of one renderer or shader.
type Load struct {
	Busy    time.Duration
	Regions int
}

// Stats describes the view that r finished last. Any goroutine may call it.
func (r *Renderer) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := r.lastStats
	s.TexturesStreamed = r.textures.Arrivals()
	s.Renderers = slices.Clone(s.Renderers)
	s.Shaders = slices.Clone(s.Shaders)
	return s
}

func (r *Renderer) recordStats(j *job) {
	const sampleBytes = 8 // a depth and an ID
	record := func(loads []Load, units []unit) {
		for i := range units {
			loads[i] = Load{time.Duration(units[i].busy.Load()), int(units[i].regions.Load())}
		}
	}
	clusters, visits := j.pass.counts()

	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.lastStats
	record(s.Renderers, j.composition.renderers)
	record(s.Shaders, j.composition.shaders)
	s.RegionsPerPrimitive = float64(visits) / float64(max(clusters, 1))
	s.ShadowPages = len(j.shadows.Pages)
	s.ShadowPagesDrawn = len(j.shadows.undrawn)
	s.CoarseTextures = j.textureMisses.streamed
	s.BytesComposited = j.composition.merges.Load() * int64(r.config.Samples) * raster.Area * sampleBytes
}
