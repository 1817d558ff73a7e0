package pixelflow

import (
	"math"
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// fillDepth turns a row's samples into distances.
func (w *worker) fillDepth(f *pr.Frame, r row) {
	samples, projection := &w.buffer[0], &w.job.scene.Projection
	out := f.Depth[r.index:][:r.length]
	for i := range out {
		if samples.ID[r.pixel+i] == 0 {
			out[i] = float32(math.Inf(1))
		} else {
			out[i] = projection.Distance(samples.Z[r.pixel+i])
		}
	}
}

// fillDepths does the same for a number of rows, and reports whether it could. In a small view, a
// division for each pixel is a tenth of all the work, so they go to a kernel.
func (w *worker) fillDepths(f *pr.Frame, first row, rows int) bool {
	tier := w.code.Tier
	if w.job.scene.Projection.Ortho || tier == vir.None || first.length < tier.Lanes() {
		return false
	}
	samples := &w.buffer[0]
	w.distances.convert(w.code, distanceArgs{
		out:    &f.Depth[first.index],
		depths: &samples.Z[first.pixel],
		ids:    &samples.ID[first.pixel],
		length: int32(first.length),
		rows:   int32(rows),
		stride: int32(f.Rect.Dx()),
	})
	return true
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
	// The rows are of that length. Those of out are stride apart, and the others are a region's.
	length, rows, stride int32
}

// sharedDistanceKernel is the kernel's entry in the cache of a renderer's code.
type sharedDistanceKernel struct {
	once   sync.Once
	kernel *vir.Kernel
}

func (c *distanceConverter) convert(code *resource.Code, args distanceArgs) {
	if c.kernel == nil {
		shared := pr.Cached[sharedDistanceKernel](&code.Cache)
		shared.once.Do(func() { shared.kernel = newDistanceKernel(code.Tier) })
		c.kernel = shared.kernel
	}
	c.args = args
	c.kernel.Run(unsafe.Pointer(&c.args), &c.scratch)
	c.args.out = nil // a worker must not keep a frame alive
}

func newDistanceKernel(tier vir.Tier) *vir.Kernel {
	b := vir.NewBuilder(tier, vir.Options{})
	args, at := vmath.Struct[distanceArgs](b.Arg().Const())
	out, depths, ids := at(&args.out).LoadP(), at(&args.depths).LoadP(), at(&args.ids).LoadP()
	length, stride := at(&args.length).LoadS(), at(&args.stride).LoadS()
	b.For(b.S(0), at(&args.rows).LoadS(), 1, func(y vir.S) {
		b.For(b.S(0), length, b.Lanes(), func(x vir.S) {
			x = x.Min(length.Sub(b.S(b.Lanes()))) // the last vector may overlap the one before
			sample := y.Shl(raster.SizeBits).Add(x)
			empty := vmath.Word(ids, sample).LoadI().Eq(b.I(0))
			distance := b.F(1).Div(vmath.Word(depths, sample).LoadF())
			vmath.Word(out, y.Mul(stride).Add(x)).StoreF(empty.Select(b.F(float32(math.Inf(1))), distance))
		})
	})
	return vmath.MustCompile(b)
}
