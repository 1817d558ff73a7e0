package pixelflow

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/blend"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// A Renderer draws views on the CPU. One goroutine at a time may use it. Its own
// goroutines live only while it draws, so it needs no closing.
type Renderer struct {
	config   Config
	compiler *shade.Compiler
	// depthKernels draw shadow maps, which have one sample.
	depthKernels func() *raster.Kernels
	blendKernel  *blend.Kernel
	programs     prim.Cache[shade.Key, *shade.Program]
	crew         crew
	store        store

	// The view in hand.
	view        *pr.View
	frame       *pr.Frame
	viewport    image.Rectangle
	scene       shade.Scene
	list        drawList
	pass        pass
	shadows     shadows
	chain       chain
	procedurals procedurals
	image       imagePass
	stats       pr.DrawStats
}

var _ pr.Renderer = (*Renderer)(nil)

// New returns a renderer, or an error if c asks for what it cannot do.
func New(c Config) (*Renderer, error) {
	c, tier, err := c.complete()
	if err != nil {
		return nil, err
	}
	r := &Renderer{config: c, compiler: shade.NewCompiler(tier, c.Samples, c.ShadeSamples)}
	kernels := raster.NewKernels(tier, c.Samples)
	r.depthKernels = sync.OnceValue(func() *raster.Kernels { return raster.NewKernels(tier, 1) })
	r.blendKernel = blend.NewKernel(tier, c.Samples, c.ShadeSamples)
	r.pass.renderers, r.scene.Objects = c.Renderers, new(shade.Objects)
	for i := range c.Threads {
		r.crew.add(newWorker(r, i, kernels))
	}
	r.store.init(r)
	r.procedurals.r, r.procedurals.kernels.Tier = r, tier
	r.chain.init(c)
	return r, nil
}

// SIMD returns the vector tier in use, as [Config.SIMD] names it.
func (r *Renderer) SIMD() string { return r.config.SIMD }

// Begin starts to draw v into f, which may be nil if v has a target.
func (r *Renderer) Begin(f *pr.Frame, v *pr.View) error {
	r.view = nil
	if v.Target != nil {
		if v.Target.Pix(v.Stamp) != nil {
			return errors.New("the view's target is not a target texture")
		}
		f = r.store.target(v.Target).frame
	}
	if err := errors.Join(f.Validate(), v.Camera.Validate()); err != nil {
		return err
	}
	viewport := v.Viewport
	if viewport.Empty() {
		viewport = f.Rect
	}
	if !viewport.In(f.Rect) {
		return fmt.Errorf("viewport %v is not inside the frame, %v", viewport, f.Rect)
	}
	if len(v.ClipPlanes) > pr.MaxClipPlanes {
		return fmt.Errorf("the view has %d clip planes; the limit is %d", len(v.ClipPlanes), pr.MaxClipPlanes)
	}

	r.view, r.frame, r.viewport, r.stats = v, f, viewport, pr.DrawStats{}
	r.scene.Projection.Set(v.Camera, v.Camera.Eye, viewport.Size(), v.ClipPlanes)
	perSample := 0
	if r.config.ShadeSamples {
		perSample = r.config.Samples
	}
	if err := r.shadows.plan(r); err != nil {
		r.view = nil
		return err
	}
	r.scene.Set(v, perSample, r.shadows.sets)
	r.store.begin(v.Stamp)
	r.store.panorama(v.Environment.Panorama)
	r.store.err = r.scene.BindShaders(v, &r.store)
	r.list.reset(&r.scene)
	return nil
}

// Submit adds items to the view that was begun.
func (r *Renderer) Submit(items []pr.Item) {
	if r.view == nil {
		return
	}
	for i := range items {
		it := &items[i]
		if it.GeoSet == nil {
			continue
		}
		if sh, fresh := r.store.shape(it.GeoSet); sh.procedural != nil {
			r.procedurals.add(it, sh.procedural, fresh)
		} else {
			r.list.add(it, sh, &r.store, &r.stats)
		}
	}
}

// End draws the view, and returns when it is complete.
func (r *Renderer) End() (pr.DrawStats, error) {
	if r.view == nil {
		return pr.DrawStats{}, errors.New("no view was begun")
	}
	err := r.draw()
	if r.view.Target != nil {
		r.store.target(r.view.Target).pictures++
	}
	// Keep nothing of the scene alive.
	r.list.release()
	r.pass.release()
	r.view, r.frame = nil, nil
	return r.stats, err
}

func (r *Renderer) draw() error {
	if err := cmp.Or(r.procedurals.finish(), r.store.prepare(&r.crew)); err != nil {
		return err
	}
	if err := r.list.number(); err != nil {
		return err
	}
	if err := r.shadows.draw(r); err != nil {
		return err
	}
	if err := r.pass.bin(&r.crew, &r.list, &r.scene, &r.view.Camera.Eye); err != nil {
		return err
	}
	err := r.chain.run(&r.crew, r.pass.regions())
	if err == nil && r.view.Image.Shader != nil {
		err = r.image.run(r)
	}
	for _, w := range r.crew.workers {
		r.stats.Shaded += w.shader.Count
		w.shader.Count = 0
	}
	return err
}

func (r *Renderer) program(key shade.Key) (*shade.Program, error) {
	return r.programs.Get(key, func() (*shade.Program, error) { return r.compiler.Program(key) })
}
