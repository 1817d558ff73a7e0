package resource

import (
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/blend"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/bloom"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A Machine is what decides all of a renderer's code.
type Machine struct {
	Tier    vir.Tier
	Samples int
	// PerSample says that the samples of a pixel never share shading.
	PerSample bool
}

// Code is the machine code for one [Machine]. It is safe for concurrent use.
type Code struct {
	Machine
	Raster    *raster.Kernels
	Blend     *blend.Kernel
	Compiler  *shade.Compiler
	Shadows   *shadow.Kernels
	Occlusion *occlusion.Code
	Bloom     *bloom.Code
	// Cache holds what else the renderers that run this code share.
	Cache pr.Cache

	// Programs that are all the renderer's own are kept, since other scenes will want them.
	standard prim.Cache[shade.Key, *shade.Program]
	// Those with a user's functions in them last only while a group has them, so that a
	// shader which is dropped takes its code with it.
	mu     sync.Mutex
	custom map[shade.Key]*customProgram

	goPrimitives prim.Cache[*raster.Kernels, raster.Direct]
}

type customProgram struct {
	mu      sync.Mutex // held while compiling
	program weak.Pointer[shade.Program]
}

// codes belongs to the process. It has an entry for each of the few machines in use, and
// changes nothing but how soon a new renderer draws.
var codes prim.Cache[Machine, *Code]

// CodeFor returns the code for m, which all renderers share.
func CodeFor(m Machine) *Code {
	code, _ := codes.Get(m, func() (*Code, error) {
		return &Code{
			Machine:   m,
			Raster:    raster.NewKernels(m.Tier, m.Samples),
			Blend:     blend.NewKernel(m.Tier, m.Samples, m.PerSample),
			Compiler:  shade.NewCompiler(m.Tier, m.Samples, m.PerSample),
			Shadows:   shadow.NewKernels(m.Tier, m.Samples, m.PerSample),
			Occlusion: occlusionCode(m.Tier),
			Bloom:     bloom.NewCode(m.Tier),
			custom:    map[shade.Key]*customProgram{},
		}, nil
	})
	return code
}

// occlusionCodes has an entry for each tier, so that renderers share a scenery's bake whatever
// their samples.
var occlusionCodes prim.Cache[vir.Tier, *occlusion.Code]

func occlusionCode(tier vir.Tier) *occlusion.Code {
	code, _ := occlusionCodes.Get(tier, func() (*occlusion.Code, error) { return occlusion.NewCode(tier), nil })
	return code
}

// DepthKernels returns the kernels that draw shadow maps, which have one sample.
func (c *Code) DepthKernels() *raster.Kernels {
	return CodeFor(Machine{Tier: c.Tier, Samples: 1}).Raster
}

// programInto returns the program for key, and stores it in slot.
func (c *Code) programInto(slot *atomic.Pointer[shade.Program], key shade.Key) (p *shade.Program, err error) {
	if key.Procedural() {
		p, err = c.customProgram(key)
	} else {
		p, err = c.standard.Get(key, func() (*shade.Program, error) { return c.Compiler.Program(key) })
	}
	if err != nil {
		return nil, err
	}
	slot.Store(p)
	return p, nil
}

func (c *Code) customProgram(key shade.Key) (*shade.Program, error) {
	c.mu.Lock()
	entry := c.custom[key]
	if entry == nil {
		entry = new(customProgram)
		c.custom[key] = entry
	}
	c.mu.Unlock()

	entry.mu.Lock()
	defer entry.mu.Unlock()
	if p := entry.program.Value(); p != nil {
		return p, nil
	}
	p, err := c.Compiler.Program(key)
	if err != nil {
		c.forget(key)
		return nil, err
	}
	entry.program = weak.Make(p)
	runtime.AddCleanup(p, c.forget, key)
	return p, nil
}

// forget drops an entry, whose key would keep its functions alive.
func (c *Code) forget(key shade.Key) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.custom, key)
}
