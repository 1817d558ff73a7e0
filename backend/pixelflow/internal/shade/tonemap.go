package shade

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// toneMap squeezes radiance, which is not negative, toward the range from 0 to 1.
func toneMap(kind pr.ToneMap, c vmath.Vec3) vmath.Vec3 {
	switch kind {
	case pr.NeutralToneMap:
		return neutral(c)
	case pr.AgXToneMap:
		return agx(c)
	case pr.ACESToneMap:
		return aces(c)
	}
	return c
}

// neutral is the Khronos PBR Neutral tone map. It takes away the 4% that every
// dielectric reflects, keeps colours up to a knee, and beyond that compresses
// them and bleaches them toward white.
func neutral(c vmath.Vec3) vmath.Vec3 {
	const (
		reflected = 0.04
		knee      = 0.8 - reflected
		bleach    = 0.15
	)
	b := c[0].Builder()
	one := b.F(1)

	// What is taken away eases from all of the darkest channel, at black, to the 4%.
	least := c[0].Min(c[1]).Min(c[2]).Min(b.F(2 * reflected))
	c = c.Sub(vmath.All(least.Mul(least).NegMulAdd(b.F(1/(4*reflected)), least)))

	// Beyond the knee, the brightest channel p becomes 1 - (1-knee)² / (p + 1 - 2 knee).
	peak := c[0].Max(c[1]).Max(c[2]).Max(b.F(knee))
	newPeak := peak.Add(b.F(1-2*knee)).Rcp().NegMulAdd(b.F((1-knee)*(1-knee)), one)
	saturation := peak.Sub(newPeak).MulAdd(b.F(bleach), one).Rcp()
	return vmath.All(newPeak).Lerp(c.Scale(newPeak.Mul(peak.Rcp())), saturation)
}

// The matrices of AgX, which works in the primaries of Rec. 2020. The inset mixes a little
// of each channel into the others, so that a bright colour clips to white and not to a
// primary. The outset gives most of that saturation back.
var (
	toRec2020 = mgl64.Mat3FromRows(
		mgl64.Vec3{0.6274, 0.3293, 0.0433},
		mgl64.Vec3{0.0691, 0.9195, 0.0114},
		mgl64.Vec3{0.0164, 0.0880, 0.8956})
	agxInset = mgl64.Mat3FromRows(
		mgl64.Vec3{0.8566272, 0.0951212, 0.0482516},
		mgl64.Vec3{0.1373190, 0.7612420, 0.1014390},
		mgl64.Vec3{0.1118982, 0.0767994, 0.8113024})
	agxOutset = mgl64.Mat3FromRows(
		mgl64.Vec3{1.1271006, -0.1106066, -0.0164939},
		mgl64.Vec3{-0.1413298, 1.1578237, -0.0164939},
		mgl64.Vec3{-0.1413298, -0.1106066, 1.2519364})
)

// agx is Sobotka's AgX, as Blender has it. Each channel's logarithm goes through an S-curve,
// which is Wrensch's polynomial fit, to give a signal for a display of gamma 2.2.
func agx(c vmath.Vec3) vmath.Vec3 {
	// The curve covers these stops below and above middle grey.
	const (
		middleGrey = 0.18
		below      = 10
		above      = 6.5
	)
	b := c[0].Builder()
	darkest := math.Log2(middleGrey) - below
	signal := transformColor(agxInset.Mul3(toRec2020), c).Map(func(light vir.F) vir.F {
		stops := light.Max(b.F(1e-10)).Log2().Sub(b.F(float32(darkest)))
		x := vmath.Saturate(stops.Mul(b.F(1 / (below + above))))
		return vmath.Polynomial(x, 15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232)
	})
	shown := transformColor(agxOutset, signal).Map(func(x vir.F) vir.F {
		return x.Gt(b.F(0)).Select(x.Max(b.F(1e-10)).Pow(b.F(2.2)), b.F(0))
	})
	return transformColor(toRec2020.Inv(), shown)
}

// The matrices into and out of the space in which ACES applies its curve.
var (
	acesIn = mgl64.Mat3FromRows(
		mgl64.Vec3{0.59719, 0.35458, 0.04823},
		mgl64.Vec3{0.07600, 0.90834, 0.01566},
		mgl64.Vec3{0.02840, 0.13383, 0.83777})
	acesOut = mgl64.Mat3FromRows(
		mgl64.Vec3{1.60475, -0.53108, -0.07367},
		mgl64.Vec3{-0.10208, 1.10813, -0.00605},
		mgl64.Vec3{-0.00327, -0.07276, 1.07602})
)

// aces is Hill's fit to the reference and sRGB output transforms of ACES: a ratio of two
// quadratics, between two matrices.
func aces(c vmath.Vec3) vmath.Vec3 {
	const gain = 1 / 0.6 // which viewers add for a lit room, since ACES assumes a dim one
	curved := transformColor(acesIn.Mul(gain), c).Map(func(x vir.F) vir.F {
		return vmath.Polynomial(x, 1, 0.0245786, -0.000090537).Div(vmath.Polynomial(x, 0.983729, 0.4329510, 0.238081))
	})
	return transformColor(acesOut, curved)
}

func transformColor(m mgl64.Mat3, c vmath.Vec3) (out vmath.Vec3) {
	b := c[0].Builder()
	for i := range out {
		row := precision.Narrow(m.Row(i))
		out[i] = c.Dot(vmath.Vec3{b.F(row[0]), b.F(row[1]), b.F(row[2])})
	}
	return out
}
