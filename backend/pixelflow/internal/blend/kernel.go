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
	plain   func() *vir.Kernel
	tinted  func() *vir.Kernel // for regions with coloured glass
}

// NewKernel returns the kernel for a tier. With perSample, samples never share shading.
func NewKernel(tier vir.Tier, samples int, perSample bool) *Kernel {
	later := func(tinted bool) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			g := kernelWriter{Builder: vir.NewBuilder(tier, vir.Options{}), samples: samples, perSample: perSample, tinted: tinted}
			g.l, g.at = vmath.Struct[Layers](g.Arg())
			g.For(g.S(0), g.S(raster.Area), g.Lanes(), g.blend)
			return vmath.MustCompile(g.Builder)
		})
	}
	return &Kernel{samples: samples, plain: later(false), tinted: later(true)}
}

// A kernelWriter writes the kernel, whose argument is a Layers. The kernel takes one vector of pixels
// at a time. For each sample it sorts their layers by depth, composites them from the front
// into one colour, called a stack, and lays that over the opaque colour.
type kernelWriter struct {
	*vir.Builder
	l         *Layers               // stands for the argument: only the addresses of its fields matter
	at        func(field any) vir.P // the address of a field of l
	samples   int
	perSample bool
	tinted    bool
}

// A color is premultiplied red, green, blue and alpha. In a tinted kernel, a layer's color
// has three more numbers: its tint.
type color []vir.F

// Where the parts of a color are.
const (
	alpha = 3
	tint  = 4
)

// Shifts that turn an index into an offset in bytes.
const (
	wordShift  = 2
	colorShift = 4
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
			// A layer passes p + t, where p is 1 - alpha and t its tint. Two layers pass
			// (p + t)(p' + t') = p p' + t (p' + t') + p t'. Alpha gives p p', and the rest is the tint.
			other := behind[tint+k]
			out[tint+k] = extra.MulAdd(one.Sub(behind[alpha]).Add(other), passed.Mul(other))
		}
	}
	return out
}

func (c color) store(p vir.P) { p.StoreInterleaved(c[0].Bits(), c[1].Bits(), c[2].Bits(), c[3].Bits()) }

// fragmentColor loads the colours of some fragments.
func (g kernelWriter) fragmentColor(fragment vir.I) color {
	words := g.elements(&g.l.colors).Gather(fragment.Shl(colorShift), 4)
	if g.tinted {
		words = append(words, g.elements(&g.l.tints).Gather(fragment.Shl(colorShift), 3)...)
	}
	return colorOf(words)
}

// elements returns the address of the first element of a slice in the Layers.
func (g kernelWriter) elements(slice any) vir.P { return g.at(slice).Const().LoadP() }

// layer returns the addresses of the depths and fragments of sorted layer k.
func (g kernelWriter) layer(k vir.S) (z, fragment vir.P) {
	offset := k.Mul(g.S(int(unsafe.Sizeof(g.l.sorted[0]))))
	return g.at(&g.l.sorted[0].z).Add(offset), g.at(&g.l.sorted[0].fragment).Add(offset)
}

// blend blends the vector of pixels that starts at pixel.
func (g kernelWriter) blend(pixel vir.S) {
	layers := g.loadLayers(pixel)
	g.If(layers, func() {
		stack := make(colorVar, len(g.fragmentColor(g.I(0))))
		for i := range stack {
			stack[i] = g.VarF(g.F(0))
		}
		stacks := make([]color, g.samples)
		varied := g.S(0)
		for s := range stacks {
			// Nearly always, a sample sees the same layers in the same order as the
			// sample before, and so has the same stack.
			changed := g.sort(layers, s)
			g.If(changed, func() { g.composite(stack, layers) })
			stacks[s] = stack.get()
			if s > 0 {
				varied = varied.Or(changed)
			}
		}
		g.lay(pixel, stacks, varied)
	})
}

// loadLayers fills Layers.sorted for a vector of pixels, and returns the most layers that any
// of them has. Pixels with fewer are padded with fragment 0. No layer is marked as seen yet.
func (g kernelWriter) loadLayers(pixel vir.S) vir.S {
	counts := vmath.Word(g.at(&g.l.counts), pixel).LoadI()
	layers := g.VarS(g.S(0))
	g.While(func() vir.S { return counts.Gt(layers.Get().Splat()).Any() }, func() {
		k := layers.Get()
		rowStart := k.Mul(g.S(len(g.l.index[0])))
		index := vmath.Word(g.at(&g.l.index), rowStart.Add(pixel)).LoadI()
		z, fragment := g.layer(k)
		z.StoreF(g.F(0))
		fragment.StoreI(counts.Gt(k.Splat()).SelectI(index, g.I(0)))
		layers.Set(k.Add(g.S(1)))
	})
	return layers.Get()
}

// A colorVar is a color that is carried round loops and out of branches.
type colorVar []vir.VarF

func (v colorVar) get() (c color) {
	for _, number := range v {
		c = append(c, number.Get())
	}
	return c
}

// composite sets stack to the sorted layers that are seen, each laid over the next.
func (g kernelWriter) composite(stack colorVar, layers vir.S) {
	for _, number := range stack {
		number.Set(g.F(0))
	}
	g.For(g.S(0), layers, 1, func(k vir.S) {
		z, fragment := g.layer(k)
		seen := z.LoadF().Gt(g.F(0)).SelectI(fragment.LoadI(), g.I(0))
		for i, number := range stack.get().over(g.fragmentColor(seen)) {
			stack[i].Set(number)
		}
	})
}

// sort puts the layers in order at sample s, by insertion. It reports whether that changed
// their order, or which of them are seen.
func (g kernelWriter) sort(layers vir.S, s int) vir.S {
	changed := g.VarS(g.S(0))
	zero := g.F(0)
	g.For(g.S(0), layers, 1, func(k vir.S) {
		zAt, fragmentAt := g.layer(k)
		z := g.elements(&g.l.depths[s]).Gather(fragmentAt.LoadI().Shl(wordShift), 1)[0].AsFloat()
		seen := z.Gt(zero)
		wasSeen := zAt.LoadF().Gt(zero)
		changed.Set(changed.Get().Or(seen.Xor(wasSeen).Any()))
		zAt.StoreF(z)

		g.For(k, g.S(0), -1, func(j vir.S) {
			g.swapOrBreak(j)
			changed.Set(g.S(1))
		})
	})
	return changed.Get()
}

// swapOrBreak swaps sorted layer j with the one in front, in the lanes where they are out of order.
// If they are in order in every lane, it breaks out of the loop. A greater depth is nearer, and
// of equal depths the greater ID.
func (g kernelWriter) swapOrBreak(j vir.S) {
	backZAt, backAt := g.layer(j)
	frontZAt, frontAt := g.layer(j.Sub(g.S(1)))
	frontZ, backZ := frontZAt.LoadF(), backZAt.LoadF()
	front, back := frontAt.LoadI(), backAt.LoadI()

	swaps := g.VarM(backZ.Gt(frontZ))
	ties := backZ.Eq(frontZ).And(backZ.Gt(g.F(0)))
	g.If(ties.Any(), func() {
		id := func(fragment vir.I) vir.I { return g.elements(&g.l.ids).Gather(fragment.Shl(wordShift), 1)[0] }
		swaps.Set(swaps.Get().Or(ties.And(id(back).Gt(id(front)))))
	})
	m := swaps.Get()
	g.If(m.Any().Eq(g.S(0)), g.Break)

	frontZAt.StoreF(m.Select(backZ, frontZ))
	backZAt.StoreF(m.Select(frontZ, backZ))
	frontAt.StoreI(m.SelectI(back, front))
	backAt.StoreI(m.SelectI(front, back))
}

// lay puts each sample's stack of layers over its colour. Varied says that the stacks may differ.
//
// Samples with one ID share the colour that is stored at the first of them. If all of a pixel's
// samples share one colour and one stack, only that is blended. Otherwise each sample gets a colour
// and an ID of its own.
func (g kernelWriter) lay(pixel vir.S, stacks []color, varied vir.S) {
	planes, at := vmath.Struct[[raster.MaxSamples]raster.Plane](g.at(&g.l.buffer).Const().LoadP())
	colors := g.at(&g.l.target).Const().LoadP().Add(pixel.Shl(colorShift))
	ids := make([]vir.I, g.samples)
	mixed := g.M(g.perSample)
	for s := range ids {
		ids[s] = vmath.Word(at(&planes[s].ID), pixel).LoadI()
		if s > 0 {
			mixed = mixed.Or(ids[s].Ne(ids[0]))
		}
	}
	g.If(varied.Or(mixed.Any()), func() {
		for s := g.samples - 1; s > 0; s-- { // backward, since a sample may need an earlier one's colour
			owner := g.ownerOffset(ids, s)
			opaque := colorOf(colors.Gather(g.Iota().Shl(colorShift).Add(owner), 4))
			stacks[s].over(opaque).store(colors.Off(s * sampleBytes))
			vmath.Word(at(&planes[s].ID), pixel).StoreI(ids[0].Add(g.I(int32(s))))
		}
	})
	stacks[0].over(colorOf(colors.LoadInterleaved(4))).store(colors)
}

// sampleBytes is the size of one sample's plane of Colors.
const sampleBytes = int(unsafe.Sizeof(Colors{}[0]))

// ownerOffset returns the offset of the plane of Colors that holds sample s's colour.
func (g kernelWriter) ownerOffset(ids []vir.I, s int) vir.I {
	owner := g.I(int32(s * sampleBytes))
	if g.perSample {
		return owner
	}
	for earlier := s - 1; earlier >= 0; earlier-- {
		owner = ids[earlier].Eq(ids[s]).SelectI(g.I(int32(earlier*sampleBytes)), owner)
	}
	return owner
}
