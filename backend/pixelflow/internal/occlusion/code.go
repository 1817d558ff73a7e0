package occlusion

import (
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Code is the package's kernels for one vector tier, each compiled at first use. It is safe
// for concurrent use.
type Code struct {
	tier          vir.Tier
	trace, bounce func() *vir.Kernel
	// gather is indexed by whether there is a volume.
	gather [2]func() *vir.Kernel
	blur   func() *vir.Kernel
}

// NewCode returns the code for a tier.
func NewCode(tier vir.Tier) *Code {
	forProbes := func(write func(tracer)) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			k := newTracer(tier)
			write(k)
			return vmath.MustCompile(k.Builder)
		})
	}
	forRows := func(write func(rowKernel)) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			k := newRowKernel(tier)
			write(k)
			return vmath.MustCompile(k.Builder)
		})
	}
	return &Code{
		tier:   tier,
		trace:  forProbes(tracer.trace),
		bounce: forProbes(tracer.bounce),
		gather: [2]func() *vir.Kernel{
			forRows(func(k rowKernel) { k.gather(false) }),
			forRows(func(k rowKernel) { k.gather(true) }),
		},
		blur: forRows(rowKernel.blur),
	}
}
