package pixelflow

import (
	"sync"
	"weak"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/blend"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/bloom"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/pr"
)

// A worker is the memory of one thread. A region stays in it, and so in that
// processor's cache, from its first triangle to its last pixel.
type worker struct {
	code *resource.Code

	// The task in hand. Between tasks, job is nil.
	job    *job
	number int // in the job's pool
	err    error

	shader *shade.Shader
	tile   *tile
	// raster is whichever of the two rasterizers has the region in hand, and buffer is the
	// part of the tile that it draws into.
	raster                   *raster.Rasterizer
	buffer                   raster.Buffer
	viewRaster, shadowRaster *raster.Rasterizer
	locator                  raster.Locator
	visits, sorted           []visit
	direct                   placedDirect
	occlusion                occlusion.Worker
	distances                distanceConverter

	// These are made at first use.
	layers    *blend.Layers
	bloom     *bloom.Worker
	peeler    *peeler
	sender    *sender
	receiver  *receiver
	requester *shadow.Requester
	page      *pageJob
}

// A placedDirect is what the direct primitives of one object are drawn with.
type placedDirect struct {
	object  *shade.Object
	kernels raster.Direct
	args    prim.Args
}

func newWorker(code *resource.Code) *worker {
	return &worker{
		code:       code,
		shader:     shade.NewShader(code.Compiler),
		tile:       newTile(code.Samples),
		viewRaster: raster.NewRasterizer(code.Raster),
	}
}

func (w *worker) beginTask(j *job, number int) {
	w.job = j
	w.number = number
}

// fail makes err, unless it is nil, the result of the task in hand. The first error is kept.
func (w *worker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// endTask returns the task's error.
func (w *worker) endTask() error {
	if w.shader.Count > 0 {
		w.job.shaded.Add(int64(w.shader.Count))
		w.shader.Count = 0
	}
	if len(w.shader.Misses) > 0 {
		w.job.textureMisses.take(w)
	}
	err := w.err
	w.err = nil
	w.job = nil
	return err
}

// damaged reports whether w's last task panicked, which leaves it in an unknown state.
func (w *worker) damaged() bool { return w.job != nil }

// worker returns the memory for the pool's worker of that number.
func (r *Renderer) worker(number int) *worker {
	w := r.workers[number]
	if w == nil || w.damaged() {
		w = takeSpare(&r.idle.mu, &r.idle.workers)
		if w == nil {
			w = newWorker(r.settings.Code)
		}
		r.workers[number] = w
	}
	return w
}

// retire frees the memory of one of the pool's workers for any renderer to use.
func (r *Renderer) retire(number int) {
	if w := r.workers[number]; w != nil && !w.damaged() {
		putSpare(&r.idle.mu, &r.idle.workers, w)
	}
	r.workers[number] = nil
}

// idleWorkers are the workers for one kind of code that no thread is using. A worker takes
// megabytes, so renderers share them, and they are collected with the last of those renderers.
type idleWorkers struct {
	mu      sync.Mutex
	workers []*worker
}

type idleWorkersRef struct {
	mu   sync.Mutex
	list weak.Pointer[idleWorkers]
}

func idleWorkersFor(code *resource.Code) *idleWorkers {
	ref := pr.Cached[idleWorkersRef](&code.Cache)
	ref.mu.Lock()
	defer ref.mu.Unlock()
	list := ref.list.Value()
	if list == nil {
		list = new(idleWorkers)
		ref.list = weak.Make(list)
	}
	return list
}
