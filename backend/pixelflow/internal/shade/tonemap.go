package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// toneMap squeezes radiance, which is not negative, toward the range from 0 to 1.
func toneMap(kind pr.ToneMap, c vmath.Vec3) vmath.Vec3 {
	if kind == pr.NeutralToneMap {
		return neutral(c)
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
