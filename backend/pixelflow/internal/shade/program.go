package shade

import (
	"errors"
	"image"
	"sync"
	"unique"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// An Output says what a program works out, and where in the [Shader] it goes.
type Output uint8

// The outputs.
const (
	ToPixels    Output = iota // the finished colour, to Pixels by pixel
	ToColors                  // radiance and cover, to Colors by sample and pixel
	ToNormals                 // the world normal, likewise
	ToFragments               // premultiplied radiance and opacity, to Fragments in turn; of glass, also Tints
	ToRefracted               // the same for glass that shows the scene's backdrop
	ToExits                   // a refract.Exit, to Fragments in turn
	ToDensities               // what glass takes from a light, in stops of each colour, to Fragments in turn
	ToAlphas                  // opacity, to Alphas in turn
	Outputs
)

// forShadows reports whether the output may be worked out for a shadow map, whose rays are not
// the view's, and which has no lights.
func (o Output) forShadows() bool { return o == ToAlphas || o == ToDensities }

// A Key is all that decides a program. With zero Arrays and Material it is the
// background's.
type Key struct {
	Output   Output
	Scene    SceneKey
	Arrays   ArraysKey
	Material MaterialKey
	// Extras says that the objects have been given them; see [Objects.SetExtras].
	Extras bool
	image  bool // runs the view's image function instead
}

// A Program is the code that shades one kind of surface.
type Program struct {
	key          Key
	record       recordLayout
	setup, shade *vir.Kernel
}

// A Compiler writes the programs for one vector tier and number of samples. It is safe
// for concurrent use.
type Compiler struct {
	tier      vir.Tier
	pattern   []image.Point
	perSample bool

	runs, spread, depthRange func() *vir.Kernel
	resolves                 prim.Cache[resolveKey, *vir.Kernel]
}

// NewCompiler returns a compiler. With perSample, samples never share shading.
func NewCompiler(tier vir.Tier, samples int, perSample bool) *Compiler {
	c := &Compiler{tier: tier, pattern: raster.Pattern(samples), perSample: perSample}
	later := func(write func(kernel, int, bool)) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			k := newKernel(tier, vir.Options{})
			write(k, samples, perSample)
			return vmath.MustCompile(k.Builder)
		})
	}
	c.runs = later(kernel.findRuns)
	c.depthRange = later(kernel.depthRange)
	c.spread = later(kernel.spread)
	return c
}

// resolver returns the kernel that averages a region's samples.
func (c *Compiler) resolver(key resolveKey) *vir.Kernel {
	code, _ := c.resolves.Get(key, func() (*vir.Kernel, error) {
		k := newKernel(c.tier, vir.Options{})
		k.resolve(key, len(c.pattern), c.perSample)
		return vmath.MustCompile(k.Builder), nil
	})
	return code
}

// Procedural reports whether k's program holds any of a user's pfman functions.
func (k *Key) Procedural() bool {
	return k.Scene.functions != unique.Handle[sceneFunctions]{} ||
		k.Material.functions != unique.Handle[materialFunctions]{} ||
		k.Arrays.isDirect()
}

// Program compiles the program for k. Only a pfman function can make that fail.
func (c *Compiler) Program(k Key) (*Program, error) {
	p := &Program{key: k}
	return p, p.compile(c.tier, len(c.pattern))
}

// A kernel is a builder whose argument is a Shader's memory.
type kernel struct {
	*vir.Builder
	mem *memory
	at  func(field any) vir.P
}

func newKernel(tier vir.Tier, options vir.Options) kernel {
	k := kernel{Builder: vir.NewBuilder(tier, options)}
	k.mem, k.at = vmath.Struct[memory](k.Arg())
	return k
}

// scene returns access to the Scene, as [vmath.Struct] does.
func (k kernel) scene() (*Scene, func(any) vir.P) {
	return vmath.Struct[Scene](k.at(&k.mem.scene).Const().LoadP().Const())
}

// compile writes the shading kernel first, since that decides which planes the
// set-up kernel has to supply, and that which vertex arrays a record holds.
func (p *Program) compile(tier vir.Tier, samples int) (err error) {
	defer func() {
		switch cause := recover(); fault := cause.(type) {
		case nil:
		case *syntax.Error:
			err = fault
		default:
			if err, _ = cause.(error); !errors.Is(err, errTooManyPlanes) {
				panic(cause)
			}
		}
	}()
	k := newKernel(tier, vir.Options{Wide: true})
	s := &Surface{kernel: k, key: p.key, planes: &planeSet{}, samples: samples}
	s.view, s.inView = k.scene()
	s.material, s.inMaterial = vmath.Struct[Material](k.at(&k.mem.material).Const().LoadP().Const())
	s.hoist()
	entries, n := k.at(&k.mem.entries).LoadP(), k.at(&k.mem.nentries).LoadS()
	k.For(k.S(0), n, k.Lanes(), func(i vir.S) {
		// Lanes past the end repeat the last, which is harmless.
		last := vmath.Word(entries, n).Off(-4).SplatI()
		s.begin(i, k.below(i, n).SelectI(vmath.Word(entries, i).LoadI(), last))
		s.write(i)
	})
	p.shade = vmath.MustCompile(k.Builder)
	if p.key.Arrays.isDirect() {
		p.record.words = recordWords(p.key.Arrays.direct.Value())
	} else if s.planes.count > 0 {
		p.setup, p.record = s.planes.compile(tier, p.key)
	}
	return nil
}

// write writes the code that shades the vector of entries from i.
func (s *Surface) write(i vir.S) {
	m, place := s.mem, s.entry.And(s.I(1<<raster.SlotShift-1))
	switch s.key.Output {
	case ToPixels:
		s.at(&m.Pixels).Scatter(place.Shl(2), encode(s.finished()))
	case ToColors:
		s.at(&m.Colors).Scatter(place.Shl(4), colorOf(s.shade()).words()...)
	case ToNormals:
		n := vmath.All(s.F(0))
		if !s.isBackground() {
			n = s.Normal()
		}
		s.at(&m.Colors).Scatter(place.Shl(4), n[0].Bits(), n[1].Bits(), n[2].Bits(), s.I(0))
	case ToFragments, ToRefracted, ToExits, ToDensities:
		offset := i.Add(s.at(&m.done).LoadS()).Shl(4)
		switch {
		case s.key.Output == ToExits:
			s.at(&m.Fragments).Add(offset).StoreInterleaved(s.exit().words()...)
		case s.key.Output == ToDensities:
			s.at(&m.Fragments).Add(offset).StoreInterleaved(colorOf(s.density(), s.F(0)).words()...)
		case s.key.Material.glass.on:
			s.writeGlass(offset)
		default:
			s.at(&m.Fragments).Add(offset).StoreInterleaved(colorOf(s.shade()).words()...)
		}
	case ToAlphas:
		vmath.Word(s.at(&m.Alphas), i.Add(s.at(&m.done).LoadS())).StoreF(s.faded(s.opacity()))
	}
}

// finished returns the colour of a pixel that has one sample and no layers over it.
func (s *Surface) finished() color {
	if s.key.image {
		return s.image()
	}
	radiance, cover := s.shade()
	return s.display(s.key.Scene.display, radiance, cover)
}
