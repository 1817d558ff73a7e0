package pixelflow

import (
	"errors"
	"fmt"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/pool"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/pr"
)

// A Renderer draws views on the CPU. One goroutine at a time may begin and submit them.
// Its own goroutines live only while it draws, so it needs no closing.
type Renderer struct {
	config   Config
	settings resource.Settings
	pool     *pool.Pool
	parallel resource.Parallel // the pool's Each, bound once
	// workers has the memory of each of the pool's workers, or nil while that one is idle.
	workers []*worker
	idle    *idleWorkers
	// background is the group of the pixels that show no surface.
	background  resource.Group
	textures    textureLoading
	shadowPages shadow.Cache

	// begun is the view between Begin and End, or nil.
	begun *job

	mu           sync.Mutex
	spareJobs    []*job
	spareBuffers []*jobBuffers
	spareTiles   []*tile
	lastStats    Stats
}

var _ pr.ConcurrentRenderer = (*Renderer)(nil)

// New returns a renderer, or an error if c asks for what it cannot do.
func New(c Config) (*Renderer, error) {
	c, tier, err := c.complete()
	if err != nil {
		return nil, err
	}
	code := resource.CodeFor(resource.Machine{Tier: tier, Samples: c.Samples, PerSample: c.ShadeSamples})
	r := &Renderer{config: c, workers: make([]*worker, c.Threads), idle: idleWorkersFor(code)}
	r.settings = resource.Settings{Code: code, Anisotropy: c.Anisotropy, Targets: resource.NewTargets(r)}
	r.textures.Streams = c.StreamTextures
	r.settings.Textures = &r.textures.Loader
	r.pool = pool.New(c.Threads, r.retire)
	r.parallel = r.pool.Each
	r.lastStats = Stats{Renderers: make([]Load, c.Renderers), Shaders: make([]Load, c.shaderUnits())}
	return r, nil
}

// SIMD returns the vector tier in use, as [Config.SIMD] names it.
func (r *Renderer) SIMD() string { return r.config.SIMD }

// Begin starts to draw v into f, which may be nil if v has a target.
func (r *Renderer) Begin(f *pr.Frame, v *pr.View) error {
	r.begun = nil
	var target *resource.Target
	if v.Target != nil {
		if !v.Target.IsTarget() {
			return errors.New("the view's target is not a target texture")
		}
		target = r.settings.Targets.Of(v.Target)
		f = target.Frame
	}
	if err := errors.Join(f.Validate(), v.Camera.Validate()); err != nil {
		return err
	}
	viewport := v.Viewport
	if viewport.Empty() {
		viewport = f.Rect
	}
	switch {
	case !viewport.In(f.Rect):
		return fmt.Errorf("viewport %v is not inside the frame, %v", viewport, f.Rect)
	case len(v.ClipPlanes) > pr.MaxClipPlanes:
		return fmt.Errorf("the view has %d clip planes; the limit is %d", len(v.ClipPlanes), pr.MaxClipPlanes)
	case v.Margin < 0 || v.Margin > pr.MaxMargin:
		return fmt.Errorf("the view's margin is %d pixels; it must be from 0 to %d", v.Margin, pr.MaxMargin)
	case shadowLights(v) > maxShadowLights:
		return fmt.Errorf("more than %d lights cast shadows", maxShadowLights)
	}

	r.begun = r.newJob()
	r.begun.request = request{view: v, frame: f, viewport: viewport, target: target}
	return nil
}

// Submit adds items to the view that was begun. It is quickest if their Orders rise.
func (r *Renderer) Submit(items []pr.Item) {
	if r.begun != nil {
		r.begun.batches.add(items)
	}
}

// End draws the view, and returns when it is complete.
func (r *Renderer) End() (pr.DrawStats, error) {
	j := r.begun
	if j == nil {
		return notBegun{}.Wait()
	}
	r.begun = nil
	r.pool.Run(&j.ticket, (*stages)(j))
	return j.collect()
}

// Start takes the place of End, and returns at once. See [pr.ConcurrentRenderer].
func (r *Renderer) Start() pr.Job {
	j := r.begun
	if j == nil {
		return notBegun{}
	}
	r.begun = nil
	j.awaited.Store(false)
	r.pool.Start(&j.ticket, (*stages)(j))
	return j
}

// Self returns r. See [pr.ConcurrentRenderer].
func (r *Renderer) Self() pr.Renderer { return r }

// notBegun is the job of a view that was never begun.
type notBegun struct{}

func (notBegun) Wait() (pr.DrawStats, error) { return pr.DrawStats{}, errors.New("no view was begun") }

func (r *Renderer) newJob() *job {
	j := takeSpare(&r.mu, &r.spareJobs)
	if j == nil {
		j = &job{r: r}
	}
	return j
}

// takeSpare removes and returns the last of a list that mu guards, or nil if it is empty.
func takeSpare[T any](mu *sync.Mutex, spares *[]*T) *T {
	mu.Lock()
	defer mu.Unlock()
	last := len(*spares) - 1
	if last < 0 {
		return nil
	}
	spare := (*spares)[last]
	(*spares)[last] = nil
	*spares = (*spares)[:last]
	return spare
}

// putSpare undoes takeSpare.
func putSpare[T any](mu *sync.Mutex, spares *[]*T, spare *T) {
	mu.Lock()
	defer mu.Unlock()
	*spares = append(*spares, spare)
}
