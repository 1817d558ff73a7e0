package raster

import (
	"image"
	"math"
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Kernels is the code for one vector tier and number of samples. Any number of
// rasterizers may share it. Kernels that many scenes never need are compiled at
// first use.
type Kernels struct {
	tier                    vir.Tier
	pattern                 []image.Point
	firstSample, lastSample int32 // see sampleSpan

	clear, hidden, geometry, tiny, edges, spans *vir.Kernel
	clippedGeometry, fragments, composite       func() *vir.Kernel
	place, lines, points                        func() *vir.Kernel
}

// NewKernels returns the kernels for a tier and a number of samples that
// [Pattern] knows.
func NewKernels(tier vir.Tier, samples int) *Kernels {
	k := &Kernels{tier: tier, pattern: Pattern(samples)}
	k.firstSample, k.lastSample = sampleSpan(k.pattern)
	later := func(write func(*gen)) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			g := newGen(tier, k.pattern)
			write(g)
			return vmath.MustCompile(g.Builder)
		})
	}
	k.clear, k.hidden, k.composite = later((*gen).clear)(), later((*gen).hidden)(), later((*gen).composite)
	k.geometry = later(func(g *gen) { g.geometry(false) })()
	k.clippedGeometry = later(func(g *gen) { g.geometry(true) })
	k.tiny, k.edges = later((*gen).tiny)(), later((*gen).edges)()
	k.spans, k.fragments = later((*gen).spans)(), later((*gen).fragments)
	k.place, k.lines, k.points = later(func(g *gen) { g.transform(true) }), later((*gen).lines), later((*gen).points)
	return k
}

// A gen writes one kernel, whose argument is a state.
type gen struct {
	*vir.Builder
	s       *state
	at      func(field any) vir.P
	pattern []image.Point
}

func newGen(tier vir.Tier, pattern []image.Point) *gen {
	g := &gen{Builder: vir.NewBuilder(tier, vir.Options{}), pattern: pattern}
	g.s, g.at = vmath.Struct[state](g.Arg())
	return g
}

// fixedI and fixedF load a field that the kernel does not change.
func (g *gen) fixedI(field any) vir.I { return g.at(field).Const().SplatI() }
func (g *gen) fixedF(field any) vir.F { return g.at(field).Const().SplatF() }

// word returns the address of element i of an array in the state.
func (g *gen) word(array any, i vir.S) vir.P { return vmath.Word(g.at(array), i) }

// below returns the lanes in which i plus the lane's number is less than n.
func (g *gen) below(i, n vir.S) vir.M { return g.Iota().Lt(n.Sub(i).Splat()) }

const (
	planeBytes = int(unsafe.Sizeof(Plane{}))
	idOffset   = int(unsafe.Offsetof(Plane{}.ID))
	rowBytes   = 4 * Size
)

func (g *gen) clear() {
	buffer := g.at(&g.s.buffer).LoadP()
	proj, at := vmath.Struct[Projection](g.at(&g.s.proj).LoadP())
	far, inf := at(&proj.Far).SplatF(), g.F(float32(math.Inf(1)))
	g.For(g.S(0), g.S(Size), 1, func(y vir.S) {
		z := y.Splat().Le(g.fixedI(&g.s.last.y)).Select(far, inf)
		row := buffer.Add(y.Shl(SizeBits + 2))
		for x := 0; x < Size; x += g.Lanes() {
			z := g.Iota().Add(g.I(int32(x))).Le(g.fixedI(&g.s.last.x)).Select(z, inf)
			for s := range g.pattern {
				row.Off(s*planeBytes + 4*x).StoreF(z)
				row.Off(s*planeBytes + 4*x + idOffset).StoreI(g.I(0))
			}
		}
	})
}

// nearer is the depth test against the samples at p.
func (g *gen) nearer(z vir.F, id vir.I, p vir.P) vir.M {
	there := p.LoadF()
	return z.Gt(there).Or(z.Eq(there).And(id.Gt(p.Off(idOffset).LoadI())))
}

func (g *gen) composite() {
	buffer, other := g.at(&g.s.buffer).LoadP(), g.at(&g.s.other).LoadP()
	for s := range g.pattern {
		g.For(g.S(0), g.S(4*Area), 4*g.Lanes(), func(i vir.S) {
			from, to := other.Add(i).Off(s*planeBytes), buffer.Add(i).Off(s*planeBytes)
			z, id := from.LoadF(), from.Off(idOffset).LoadI()
			wins := g.nearer(z, id, to)
			to.StoreMaskedF(z, wins)
			to.Off(idOffset).StoreMaskedI(id, wins)
		})
	}
}

// columns calls body for each strip, one vector wide, that it takes to cover
// the pixels from x0 to x1. A strip starts at left, which is less than x where
// it would otherwise leave the region.
func (g *gen) columns(x0, x1 vir.S, body func(x, left vir.S)) {
	g.For(x0, x1.Add(g.S(1)), g.Lanes(), func(x vir.S) { body(x, x.Min(g.S(Size-g.Lanes()))) })
}

// rows calls body with the offset in bytes of each row's pixel left, from row y0
// to row y1.
func (g *gen) rows(left, y0, y1 vir.S, body func(offset vir.S)) {
	g.For(y0.Shl(SizeBits).Add(left).Shl(2), y1.Add(g.S(1)).Shl(SizeBits+2), rowBytes, body)
}

// hidden reads the depth buffer itself. A region's is small enough that this
// costs less than keeping a coarser one up to date.
func (g *gen) hidden() {
	s, buffer := g.s, g.at(&g.s.buffer).LoadP()
	x0, x1, y0, y1 := g.at(&s.x0).LoadS(), g.at(&s.x1).LoadS(), g.at(&s.y0).LoadS(), g.at(&s.y1).LoadS()
	visible := g.VarS(g.S(0))
	g.columns(x0, x1, func(_, left vir.S) {
		x := g.Iota().Add(left.Splat())
		inside := x.Ge(g.fixedI(&s.x0)).And(x.Le(g.fixedI(&s.x1)))
		nearest := inside.Select(g.fixedF(&s.nearest), g.F(-1))
		g.rows(left, y0, y1, func(offset vir.S) {
			furthest := buffer.Add(offset).LoadF()
			for i := 1; i < len(g.pattern); i++ {
				furthest = furthest.Min(buffer.Add(offset).Off(i * planeBytes).LoadF())
			}
			g.If(nearest.Ge(furthest).Any(), func() {
				visible.Set(g.S(1))
				g.Break()
			})
		})
		g.If(visible.Get(), g.Break)
	})
	g.at(&s.visible).StoreS(visible.Get())
}
