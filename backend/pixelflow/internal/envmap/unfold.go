package envmap

import (
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Level 0 is the panorama itself, moved from its rectangle to the square.

// A strip is the argument of the kernel that unfolds one row of texels.
type strip struct {
	texels        [3][maxTopSide]int32
	pix           *mgl32.Vec3
	width, height int32
	side, y       int32
	perPeak       float32
}

// writeUnfold writes the kernel that fills a strip.
func writeUnfold(b *vir.Builder) {
	s, at := vmath.Struct[strip](b.Arg())
	width, height := at(&s.width).SplatI(), at(&s.height).SplatI()
	pix := at(&s.pix).LoadP().Const()
	pixel := func(x, y vir.I) vmath.Vec3 {
		// A gather of three words would read a fourth, beyond the last pixel.
		offset := y.Mul(width).Add(x).Mul(b.I(int32(unsafe.Sizeof(mgl32.Vec3{}))))
		return vmath.Floats(append(pix.Gather(offset, 2), pix.Off(8).Gather(offset, 1)...))
	}
	b.For(b.S(0), at(&s.side).LoadS(), b.Lanes(), func(i vir.S) {
		d := directions(b.Iota().Add(i.Splat()), at(&s.y).SplatI(), at(&s.side).SplatI())
		u := d[0].Atan2(d[1]).MulAdd(b.F(1/(2*math.Pi)), b.F(0.5))
		v := d[0].MulAdd(d[0], d[1].Mul(d[1])).Sqrt().Atan2(d[2]).Mul(b.F(1 / math.Pi))

		// Pixel centres lie at halves. The picture wraps from side to side.
		x := vmath.Saturate(u).MulAdd(width.Float(), b.F(0.5))
		y := vmath.Saturate(v).MulAdd(height.Float(), b.F(0.5))
		right, bottom := x.Trunc(), y.Trunc()
		left := right.Eq(b.I(0)).SelectI(width, right).Sub(b.I(1))
		right = right.Ge(width).SelectI(b.I(0), right)
		top := bottom.Sub(b.I(1)).Max(b.I(0))
		bottom = bottom.Min(height.Sub(b.I(1)))

		across, down := x.Sub(x.Floor()), y.Sub(y.Floor())
		above := pixel(left, top).Lerp(pixel(right, top), across)
		below := pixel(left, bottom).Lerp(pixel(right, bottom), across)
		for k, light := range above.Lerp(below, down) {
			vmath.Word(at(&s.texels[k]), i).StoreI(encode(light, at(&s.perPeak).SplatF()))
		}
	})
}

// encode returns the texel for an amount of light.
func encode(light, perPeak vir.F) vir.I {
	return vmath.Saturate(light.Mul(perPeak)).Sqrt().Sqrt().Mul(light.Builder().F(maxTexel)).RoundInt()
}

// unfoldRows fills tileSide rows of level 0, from y0.
func (m *Map) unfoldRows(source picture, kernel *vir.Kernel, y0 int) {
	to := m.square(0)
	s := &strip{
		pix:     &source.pix[0],
		width:   int32(source.width),
		height:  int32(source.height),
		side:    int32(to.side),
		perPeak: 1 / m.peak,
	}
	var scratch vir.Scratch
	for y := y0; y < y0+tileSide; y++ {
		s.y = int32(y)
		kernel.Run(unsafe.Pointer(s), &scratch)
		to.setRun(0, y, s.texels[0][:to.side], s.texels[1][:], s.texels[2][:])
	}
}
