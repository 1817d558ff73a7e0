package raster

import (
	"image"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Kernels is the code for one vector tier and number of samples. Any number of
// rasterizers may share it.
type Kernels struct {
	tier                    vir.Tier
	pattern                 []image.Point
	firstSample, lastSample int32 // see sampleSpan

	clear, hidden, geometry, tiny, edges, spans *vir.Kernel
	// Many scenes never need these, so they are compiled at first use.
	smallGeometry, locate                 func() *vir.Kernel
	clippedGeometry, fragments, composite func() *vir.Kernel
	vertices, lines, points               func() *vir.Kernel
	cover, occlude, veils, postpone, sift func() *vir.Kernel
	cloud, numberedCloud, cloudSamples    func() *vir.Kernel
	cloudCells, numberedCloudCells        func() *vir.Kernel
}

// NewKernels returns the kernels for a tier and a number of samples that
// [Pattern] knows.
func NewKernels(tier vir.Tier, samples int) *Kernels {
	k := &Kernels{tier: tier, pattern: Pattern(samples)}
	k.firstSample, k.lastSample = sampleSpan(k.pattern)

	k.clear = k.compile((*gen).clear)
	k.hidden = k.compile((*gen).hidden)
	k.geometry = k.compile(func(g *gen) { g.geometry(false) })
	k.tiny = k.compile((*gen).tiny)
	k.edges = k.compile((*gen).edges)
	k.spans = k.compile((*gen).spans)

	k.clippedGeometry = k.compileLater(func(g *gen) { g.geometry(true) })
	k.smallGeometry = k.compileLater((*gen).smallGeometry)
	k.locate = k.compileLater((*gen).locate)
	k.fragments = k.compileLater((*gen).fragments)
	k.composite = k.compileLater((*gen).composite)
	k.vertices = k.compileLater(func(g *gen) { g.transform(true) })
	k.lines = k.compileLater((*gen).lines)
	k.points = k.compileLater((*gen).points)
	k.cover = k.compileLater((*gen).cover)
	k.occlude = k.compileLater((*gen).occlude)
	k.veils = k.compileLater((*gen).veils)
	k.postpone = k.compileLater((*gen).postpone)
	k.sift = k.compileLater((*gen).sift)
	k.cloudSamples = k.compileLater((*gen).cloudSamples)
	k.cloudCells = k.compileLater(func(g *gen) { g.cloudCells(false) })
	k.numberedCloudCells = k.compileLater(func(g *gen) { g.cloudCells(true) })
	k.cloud = k.compileLater(func(g *gen) { g.cloud(false) })
	k.numberedCloud = k.compileLater(func(g *gen) { g.cloud(true) })
	return k
}

func (k *Kernels) compile(write func(*gen)) *vir.Kernel {
	g := k.newGen()
	write(g)
	return vmath.MustCompile(g.Builder)
}

func (k *Kernels) compileLater(write func(*gen)) func() *vir.Kernel {
	return sync.OnceValue(func() *vir.Kernel { return k.compile(write) })
}

// A gen writes one kernel, whose argument is a state. It names a field of the state by
// that field's address in the stand-in s: g.at(&g.s.buffer) is where the kernel finds it.
type gen struct {
	*vir.Builder
	s       *state
	at      func(field any) vir.P
	tier    vir.Tier
	pattern []image.Point
}

func (k *Kernels) newGen() *gen {
	g := &gen{Builder: vir.NewBuilder(k.tier, vir.Options{}), tier: k.tier, pattern: k.pattern}
	g.s, g.at = vmath.Struct[state](g.Arg())
	return g
}

// fixedI and fixedF load into every lane a field that the kernel does not change.
func (g *gen) fixedI(field any) vir.I { return g.at(field).Const().SplatI() }
func (g *gen) fixedF(field any) vir.F { return g.at(field).Const().SplatF() }

// word returns the address of element i of an array in the state.
func (g *gen) word(array any, i vir.S) vir.P { return vmath.Word(g.at(array), i) }

// lanesFrom returns i plus each lane's number.
func (g *gen) lanesFrom(i vir.S) vir.I { return g.Iota().Add(i.Splat()) }

// below returns the lanes in which i plus the lane's number is less than n.
func (g *gen) below(i, n vir.S) vir.M { return g.Iota().Lt(n.Sub(i).Splat()) }

// advance adds n to a counter.
func advance(counter vir.VarS, n vir.S) { counter.Set(counter.Get().Add(n)) }

// projection returns access to the region's Projection, as [vmath.Struct] does.
func (g *gen) projection() (*Projection, func(field any) vir.P) {
	return vmath.Struct[Projection](g.at(&g.s.projection).LoadP())
}
