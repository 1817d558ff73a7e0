package pixelflow

import (
	"math"
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// fillDepth turns a row's samples into distances. In a small view, a division for each pixel
// is a tenth of all the work, so whole vectors go to a kernel.
func (w *worker) fillDepth(f *pr.Frame, r row) {
	samples, projection := &w.buffer[0], &w.job.scene.Projection
	out := f.Depth[r.index:][:r.length]
	done := 0
	if tier := w.code.Tier; !projection.Ortho && tier != vir.None {
		done = r.length - r.length%tier.Lanes()
		w.distances.convert(w.code.Tier, &w.code.Cache, out[:done], samples.Z[r.pixel:], samples.ID[r.pixel:])
	}
	for i := done; i < len(out); i++ {
		if samples.ID[r.pixel+i] == 0 {
			out[i] = float32(math.Inf(1))
		} else {
			out[i] = projection.Distance(samples.Z[r.pixel+i])
		}
	}
}

// A distanceConverter is a worker's means of running the kernel that does, for a perspective
// view, what [raster.Projection.Distance] does.
type distanceConverter struct {
	kernel  *vir.Kernel
	args    distanceArgs
	scratch vir.Scratch
}

type distanceArgs struct {
	out, depths *float32
	ids         *uint32
	count       int32
}

// sharedDistanceKernel is the kernel's entry in the cache of a renderer's code.
type sharedDistanceKernel struct {
	once   sync.Once
	kernel *vir.Kernel
}

// convert fills out, whose length is a whole number of vectors.
func (c *distanceConverter) convert(tier vir.Tier, cache *pr.Cache, out, depths []float32, ids []uint32) {
	if len(out) == 0 {
		return
	}
	if c.kernel == nil {
		shared := pr.Cached[sharedDistanceKernel](cache)
		shared.once.Do(func() { shared.kernel = newDistanceKernel(tier) })
		c.kernel = shared.kernel
	}
	c.args = distanceArgs{out: &out[0], depths: &depths[0], ids: &ids[0], count: int32(len(out))}
	c.kernel.Run(unsafe.Pointer(&c.args), &c.scratch)
	c.args.out = nil // a worker must not keep a frame alive
}

func newDistanceKernel(tier vir.Tier) *vir.Kernel {
	b := vir.NewBuilder(tier, vir.Options{})
	args, at := vmath.Struct[distanceArgs](b.Arg().Const())
	out, depths, ids := at(&args.out).LoadP(), at(&args.depths).LoadP(), at(&args.ids).LoadP()
	b.For(b.S(0), at(&args.count).LoadS(), b.Lanes(), func(i vir.S) {
		empty := vmath.Word(ids, i).LoadI().Eq(b.I(0))
		distance := b.F(1).Div(vmath.Word(depths, i).LoadF())
		vmath.Word(out, i).StoreF(empty.Select(b.F(float32(math.Inf(1))), distance))
	})
	return vmath.MustCompile(b)
}
