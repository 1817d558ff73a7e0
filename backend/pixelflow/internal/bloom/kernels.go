package bloom

import (
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Code is the package's kernels for one vector tier, each compiled at first use. It is safe
// for concurrent use.
type Code struct{ collect, halve, addDoubled, apply func() *vir.Kernel }

// NewCode returns the code for a tier.
func NewCode(tier vir.Tier) *Code {
	later := func(write func(kernel)) func() *vir.Kernel {
		return sync.OnceValue(func() *vir.Kernel {
			k := kernel{Builder: vir.NewBuilder(tier, vir.Options{})}
			k.args, k.at = vmath.Struct[args](k.Arg())
			write(k)
			return vmath.MustCompile(k.Builder)
		})
	}
	return &Code{later(kernel.collect), later(kernel.halve), later(kernel.addDoubled), later(kernel.apply)}
}

// A kernel is a builder whose argument is an args.
type kernel struct {
	*vir.Builder
	args *args
	at   func(field any) vir.P
}

func (k kernel) fixed(field any) vir.P { return k.at(field).Const() }

// columns returns each lane's column, in a vector that starts at left.
func (k kernel) columns(left vir.S) vir.I { return k.Iota().Add(left.Splat()) }

// collect writes the kernel that finds the mean excess in each cell of a region.
func (k kernel) collect() {
	a := k.args
	k.For(k.S(0), k.S(regionCells), 1, func(band vir.S) {
		k.For(k.S(0), k.S(raster.Size), k.Lanes(), func(left vir.S) {
			sum := vmath.All(k.F(0))
			for row := range cell {
				y := band.Mul(k.S(cell)).Add(k.S(row))
				inside := k.columns(left).Lt(k.fixed(&a.width).SplatI()).And(y.Splat().Lt(k.fixed(&a.height).SplatI()))
				most := inside.Select(k.F(mostExcess), k.F(0))
				pixels := k.fixed(&a.radiance).LoadP().Add(y.Shl(raster.SizeBits).Add(left).Shl(4))
				sum = sum.Add(vmath.Floats(pixels.LoadInterleaved(4)).Map(func(v vir.F) vir.F {
					return v.Sub(k.F(1)).Max(k.F(0)).Min(most)
				}))
			}
			for c, v := range sum {
				vmath.Word(k.at(&a.bands[c]), band.Shl(raster.SizeBits).Add(left)).StoreF(v)
			}
		})
	})
	k.For(k.S(0), k.S(regionCells*regionCells), k.Lanes(), func(first vir.S) {
		for c := range a.cells {
			sum := k.F(0)
			for _, word := range k.at(&a.bands[c]).Gather(k.columns(first).Mul(k.I(4*cell)), cell) {
				sum = sum.Add(word.AsFloat())
			}
			vmath.Word(k.at(&a.cells[c]), first).StoreF(sum.Mul(k.F(1.0 / (cell * cell))))
		}
	})
}

// eachVector calls value for each vector of the row, and stores the result in it. The border
// stays black.
func (k kernel) eachVector(value func(left vir.S, before vir.F) vir.F) {
	k.For(k.S(0), k.fixed(&k.args.width).LoadS(), k.Lanes(), func(left vir.S) {
		out := vmath.Word(k.fixed(&k.args.to).LoadP(), left)
		inside := k.columns(left).Lt(k.fixed(&k.args.width).SplatI())
		out.StoreF(inside.Select(value(left, out.LoadF()), k.F(0)))
	})
}

// halve writes the kernel that makes a row from four of the next finer level, with the weights
// 1 3 3 1 each way. Every finer texel then counts the same, wherever it lies.
func (k kernel) halve() {
	weights := [4]float32{1.0 / 8, 3.0 / 8, 3.0 / 8, 1.0 / 8}
	k.eachVector(func(left vir.S, _ vir.F) vir.F {
		row, sum := k.fixed(&k.args.from[0]).LoadP().Off(-4), k.F(0)
		for _, down := range weights {
			for i, word := range row.Gather(k.columns(left).Shl(3), len(weights)) {
				sum = word.AsFloat().MulAdd(k.F(down*weights[i]), sum)
			}
			row = row.Add(k.fixed(&k.args.pitch).LoadS())
		}
		return sum
	})
}

// magnify returns a row of texels as it is seen at some columns of a picture whose pixels are
// smaller by 1<<shift, with linear interpolation.
func (k kernel) magnify(row vir.P, columns vir.I, shift int) vir.F {
	// Column x has its middle at (x + 1/2) / scale - 1/2 among the texels. One more than that
	// is never negative.
	scale := int32(1) << shift
	place := columns.Add(k.I(scale / 2))
	after := place.Shr(shift)
	fraction := place.And(k.I(scale - 1)).Float().Add(k.F(0.5)).Mul(k.F(1 / float32(scale)))
	return row.Off(-4).WindowF(after).Lerp(row.WindowF(after), fraction)
}

// addDoubled writes the kernel that adds two rows of the next coarser level to a row.
func (k kernel) addDoubled() {
	k.eachVector(func(left vir.S, sum vir.F) vir.F {
		row := k.fixed(&k.args.from[0]).LoadP()
		for i := range k.args.weights {
			sum = k.magnify(row, k.columns(left), 1).MulAdd(k.fixed(&k.args.weights[i]).SplatF(), sum)
			row = row.Add(k.fixed(&k.args.pitch).LoadS())
		}
		return sum
	})
}

// invisible is a glare that changes no pixel: a quarter of the step from black.
const invisible = 0.25 / 255 / 12.92

// apply writes the kernel that lays the glare over a region's pixels.
func (k kernel) apply() {
	const cellShift = 2
	a := k.args
	k.For(k.S(0), k.fixed(&a.height).LoadS(), 1, func(y vir.S) {
		place := y.Add(k.S(cell / 2))
		pitch := k.fixed(&a.pitch).LoadS()
		down := place.And(k.S(cell - 1)).Splat().Float().Add(k.F(0.5)).Mul(k.F(1.0 / cell))
		k.For(k.S(0), k.S(raster.Size), k.Lanes(), func(left vir.S) {
			var glare vmath.Vec3
			for c := range glare {
				upper := k.fixed(&a.from[c]).LoadP().Add(place.Shr(cellShift).Mul(pitch))
				mixed := k.magnify(upper, k.columns(left), cellShift).Lerp(k.magnify(upper.Add(pitch), k.columns(left), cellShift), down)
				glare[c] = mixed.Mul(k.fixed(&a.weights[0]).SplatF())
			}
			pixel := y.Shl(raster.SizeBits).Add(left)
			k.If(k.fixed(&a.keepsSpread).LoadS(), func() {
				k.at(&a.spread).Add(pixel.Shl(4)).StoreInterleaved(glare[0].Bits(), glare[1].Bits(), glare[2].Bits(), k.I(0))
			})
			visible := glare[0].Max(glare[1]).Max(glare[2]).Gt(k.F(invisible))
			k.If(visible.Any(), func() {
				out := vmath.Word(k.fixed(&a.pixels).LoadP(), pixel)
				before := out.LoadI()
				out.StoreI(visible.SelectI(k.brighten(before, glare), before))
			})
		})
	})
}

// brighten adds glare g to a finished pixel c, giving c + (1-c) g/(1+g). That is c + g where
// both are dim, and eases toward white as a tone map would have had it. Over a clear background
// the glare brings its own opacity.
func (k kernel) brighten(word vir.I, glare vmath.Vec3) vir.I {
	one := k.F(1)
	color, alpha := vmath.DecodePixel(word)
	color = color.Scale(alpha)
	brightest := k.F(0)
	for c, g := range glare {
		added := g.Mul(g.Add(one).Rcp())
		color[c] = color[c].Lerp(one, added)
		brightest = brightest.Max(added)
	}
	return vmath.EncodePixel(color, alpha.Lerp(one, brightest))
}
