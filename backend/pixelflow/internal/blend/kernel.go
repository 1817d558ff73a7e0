package blend

import (
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Kernel is the code that blends layers, compiled at first use. Any number of them may
// share it.
type Kernel struct {
	samples int
	// The second is for regions with coloured glass.
	plain, tinted func() *vir.Kernel
}

// NewKernel returns the kernel for a tier. With perSample, samples never share shading.
func NewKernel(tier vir.Tier, samples int, perSample bool) *Kernel {
	later := func(tinted bool) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			g := gen{Builder: vir.NewBuilder(tier, vir.Options{}), samples: samples, perSample: perSample, tinted: tinted}
			g.l, g.at = vmath.Struct[Layers](g.Arg())
			g.For(g.S(0), g.S(raster.Area), g.Lanes(), g.blend)
			return vmath.MustCompile(g.Builder)
		})
	}
	return &Kernel{samples: samples, plain: later(false), tinted: later(true)}
}

// A gen writes the kernel, whose argument is a Layers.
type gen struct {
	*vir.Builder
	l         *Layers
	at        func(field any) vir.P
	samples   int
	perSample bool
	tinted    bool
}

// A color is premultiplied red, green, blue and alpha. That of a layer in a tinted kernel
// goes on with the three numbers of its tint.
type color []vir.F

// Where the parts of a color are.
const (
	alpha = 3
	tint  = 4
)

func colorOf(words []vir.I) (c color) {
	for _, word := range words {
		c = append(c, word.AsFloat())
	}
	return c
}

// over returns c laid over behind.
func (c color) over(behind color) color {
	one := c[alpha].Builder().F(1)
	passed := one.Sub(c[alpha])
	out := make(color, len(behind))
	for k := range tint {
		out[k] = passed.MulAdd(behind[k], c[k])
	}
	for k, extra := range c[tint:] {
		out[k] = extra.MulAdd(behind[k], out[k])
		if len(behind) > tint {
			// Together they pass (p + t) (p' + t'), which is p p' and this.
			other := behind[tint+k]
			out[tint+k] = extra.MulAdd(one.Sub(behind[alpha]).Add(other), passed.Mul(other))
		}
	}
	return out
}

func (c color) store(p vir.P) { p.StoreInterleaved(c[0].Bits(), c[1].Bits(), c[2].Bits(), c[3].Bits()) }

// fragmentColor loads the colours of some fragments.
func (g gen) fragmentColor(fragment vir.I) color {
	words := g.elements(&g.l.colors).Gather(fragment.Shl(4), 4)
	if g.tinted {
		words = append(words, g.elements(&g.l.tints).Gather(fragment.Shl(4), 3)...)
	}
	return colorOf(words)
}

// elements returns the address of the first element of a slice in the Layers.
func (g gen) elements(slice any) vir.P { return g.at(slice).Const().LoadP() }

// layer returns the addresses of the depths and fragments of sorted layer k.
func (g gen) layer(k vir.S) (z, fragment vir.P) {
	offset := k.Mul(g.S(int(unsafe.Sizeof(g.l.sorted[0]))))
	return g.at(&g.l.sorted[0].z).Add(offset), g.at(&g.l.sorted[0].fragment).Add(offset)
}

// blend does the vector of pixels that starts at pixel.
func (g gen) blend(pixel vir.S) {
	counts, layers := vmath.Word(g.at(&g.l.counts), pixel).LoadI(), g.VarS(g.S(0))
	g.While(func() vir.S { return counts.Gt(layers.Get().Splat()).Any() }, func() {
		k := layers.Get()
		index := vmath.Word(g.at(&g.l.index), k.Mul(g.S(len(g.l.index[0]))).Add(pixel)).LoadI()
		z, fragment := g.layer(k)
		z.StoreF(g.F(0))
		fragment.StoreI(counts.Gt(k.Splat()).SelectI(index, g.I(0)))
		layers.Set(k.Add(g.S(1)))
	})
	g.If(layers.Get(), func() {
		// Nearly always, a sample sees the same layers in the same order as the one before.
		stack := make([]vir.VarF, len(g.fragmentColor(g.I(0))))
		for i := range stack {
			stack[i] = g.VarF(g.F(0))
		}
		get := func() (c color) {
			for _, v := range stack {
				c = append(c, v.Get())
			}
			return c
		}
		stacks, varied := make([]color, g.samples), g.S(0)
		for s := range stacks {
			changed := g.sort(layers.Get(), s)
			g.If(changed, func() {
				for _, v := range stack {
					v.Set(g.F(0))
				}
				g.For(g.S(0), layers.Get(), 1, func(k vir.S) {
					z, fragment := g.layer(k)
					seen := z.LoadF().Gt(g.F(0)).SelectI(fragment.LoadI(), g.I(0))
					for i, v := range get().over(g.fragmentColor(seen)) {
						stack[i].Set(v)
					}
				})
			})
			if stacks[s] = get(); s > 0 {
				varied = varied.Or(changed)
			}
		}
		g.lay(pixel, stacks, varied)
	})
}

// sort puts the layers in order at sample s, by insertion. It reports whether that changed
// their order, or which of them are seen.
func (g gen) sort(layers vir.S, s int) vir.S {
	changed, zero := g.VarS(g.S(0)), g.F(0)
	g.For(g.S(0), layers, 1, func(k vir.S) {
		zAt, fragmentAt := g.layer(k)
		z := g.elements(&g.l.depths[s]).Gather(fragmentAt.LoadI().Shl(2), 1)[0].AsFloat()
		changed.Set(changed.Get().Or(z.Gt(zero).Xor(zAt.LoadF().Gt(zero)).Any()))
		zAt.StoreF(z)
		g.For(k, g.S(0), -1, func(j vir.S) {
			backZ, backAt := g.layer(j)
			frontZ, frontAt := g.layer(j.Sub(g.S(1)))
			a, b, front, back := frontZ.LoadF(), backZ.LoadF(), frontAt.LoadI(), backAt.LoadI()
			swaps, ties := g.VarM(b.Gt(a)), b.Eq(a).And(b.Gt(zero))
			g.If(ties.Any(), func() {
				id := func(fragment vir.I) vir.I { return g.elements(&g.l.ids).Gather(fragment.Shl(2), 1)[0] }
				swaps.Set(swaps.Get().Or(ties.And(id(back).Gt(id(front)))))
			})
			m := swaps.Get()
			g.If(m.Any().Eq(g.S(0)), g.Break)
			frontZ.StoreF(m.Select(b, a))
			backZ.StoreF(m.Select(a, b))
			frontAt.StoreI(m.SelectI(back, front))
			backAt.StoreI(m.SelectI(front, back))
			changed.Set(g.S(1))
		})
	})
	return changed.Get()
}

// lay puts each sample's stack of layers over its colour. Varied says that they may differ.
func (g gen) lay(pixel vir.S, stacks []color, varied vir.S) {
	planes, at := vmath.Struct[[raster.MaxSamples]raster.Plane](g.at(&g.l.buffer).Const().LoadP())
	colors := g.at(&g.l.target).Const().LoadP().Add(pixel.Shl(4))
	ids, mixed := make([]vir.I, g.samples), g.M(g.perSample)
	for s := range ids {
		if ids[s] = vmath.Word(at(&planes[s].ID), pixel).LoadI(); s > 0 {
			mixed = mixed.Or(ids[s].Ne(ids[0]))
		}
	}
	const sampleBytes = int(unsafe.Sizeof(Colors{}[0]))
	g.If(varied.Or(mixed.Any()), func() {
		for s := g.samples - 1; s > 0; s-- { // backward, since a sample may need an earlier one's colour
			owner := g.I(int32(s * sampleBytes))
			for earlier := s - 1; earlier >= 0 && !g.perSample; earlier-- {
				owner = ids[earlier].Eq(ids[s]).SelectI(g.I(int32(earlier*sampleBytes)), owner)
			}
			stacks[s].over(colorOf(colors.Gather(g.Iota().Shl(4).Add(owner), 4))).store(colors.Off(s * sampleBytes))
			vmath.Word(at(&planes[s].ID), pixel).StoreI(ids[0].Add(g.I(int32(s))))
		}
	})
	stacks[0].over(colorOf(colors.LoadInterleaved(4))).store(colors)
}
