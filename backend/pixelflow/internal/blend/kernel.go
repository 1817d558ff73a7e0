package blend

import (
	"slices"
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
// at a time. For each sample it composites their layers from the front into one colour, called a
// stack, and lays that over the opaque colour.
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

	colorSize, tintedSize = 4, 7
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

// colorWords returns the length of a layer's color.
func (g kernelWriter) colorWords() int {
	if g.tinted {
		return tintedSize
	}
	return colorSize
}

// recordsOf loads the colours of some fragments, and their depths at each sample.
func (g kernelWriter) recordsOf(fragment vir.I) (c color, depths []vir.F) {
	offset := fragment.Mul(g.I(int32(recordWords(g.samples) << wordShift)))
	words := colorOf(g.elements(&g.l.records).Gather(offset, colorSize+g.samples))
	c, depths = slices.Clip(words[:colorSize]), words[colorSize:]
	if g.tinted {
		c = append(c, colorOf(g.elements(&g.l.tints).Gather(fragment.Shl(colorShift), 3))...)
	}
	return c, depths
}

// elements returns the address of the first element of a slice in the Layers.
func (g kernelWriter) elements(slice any) vir.P { return g.at(slice).Const().LoadP() }

// blend blends the vector of pixels that starts at pixel.
func (g kernelWriter) blend(pixel vir.S) {
	layers := g.sortRoughly(pixel)
	g.If(layers, func() {
		g.loadRecords(layers)
		stacks := make([]color, g.samples)
		varied := g.M(false)
		for s := range stacks {
			stack := g.newColorVar()
			g.If(g.compositeNearlySorted(stack, layers, s), func() {
				g.sort(layers, s)
				g.composite(stack, layers)
			})
			stacks[s] = stack.get()
			for i := 0; s > 0 && i < len(stack); i++ {
				varied = varied.Or(stacks[s][i].Ne(stacks[0][i]))
			}
		}
		g.lay(pixel, stacks, varied.Any())
	})
}

// A colorVar is a color that is carried round loops and out of branches.
type colorVar []vir.VarF

func (v colorVar) get() (c color) {
	for _, number := range v {
		c = append(c, number.Get())
	}
	return c
}

// newColorVar returns one that is clear.
func (g kernelWriter) newColorVar() colorVar {
	v := make(colorVar, g.colorWords())
	for i := range v {
		v[i] = g.VarF(g.F(0))
	}
	return v
}

func (v colorVar) set(c color) {
	for i := range v {
		v[i].Set(c[i])
	}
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
