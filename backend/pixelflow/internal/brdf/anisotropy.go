package brdf

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// anisotropic is the lobe of KHR_materials_anisotropy. Its microfacets have the typical
// slope αt along the tangent t, and the material's own αb along the bitangent b:
//
//	αt = mix(αb, 1, strength²).
type anisotropic struct {
	round              ggx // has αb
	tangent, bitangent vmath.Vec3
	alphaT             vir.F
}

func newAnisotropic(round ggx, in Inputs) anisotropic {
	a := anisotropic{round: round}
	direction := in.vector(material.AnisotropyDirection)
	// A surface with no tangents gives no direction. It stays isotropic, and any axes do.
	across := round.normal.Cross(direction)
	directed := across.Dot(across).Gt(round.F(1e-12))
	a.bitangent = vmath.Select(directed, across.Unit(), perpendicular(round.normal))
	a.tangent = a.bitangent.Cross(round.normal)
	strength := directed.Select(in.share(material.Anisotropy), round.F(0))
	a.alphaT = round.alpha.Lerp(round.F(1), square(strength))
	return a
}

// perpendicular returns some unit vector at right angles to the unit vector n.
func perpendicular(n vmath.Vec3) vmath.Vec3 {
	b := n[0].Builder()
	aboutZ := vmath.Vec3{n[1].Neg(), n[0], b.F(0)}
	aboutX := vmath.Vec3{b.F(0), n[2].Neg(), n[1]}
	return vmath.Select(n[2].Abs().Lt(b.F(0.9)), aboutZ, aboutX).Unit()
}

// light is D V, as for [ggx.light], on a surface that is stretched along the tangent:
//
//	D = 1 / (π αt αb d²),  where d = (t·h / αt)² + (b·h / αb)² + (n·h)²,
//	V = 1 / (2 (n·l g(v) + n·v g(l))),  where g(x) = |(αt t·x, αb b·x, n·x)|.
func (a anisotropic) light(at incidence) vir.F {
	w, alphaB := a.round.view, a.round.alpha
	tv, bv := a.tangent.Dot(w.toEye), a.bitangent.Dot(w.toEye)
	tl, bl := a.tangent.Dot(at.toLight), a.bitangent.Dot(at.toLight)

	slope := vmath.Vec3{tl.Add(tv).Mul(at.perLength).Div(a.alphaT), bl.Add(bv).Mul(at.perLength).Div(alphaB), at.nh}
	d := slope.Dot(slope).Max(w.F(1))
	smith := at.nl.MulAdd(a.masking(tv, bv, w.nv), w.nv.Mul(a.masking(tl, bl, at.nl)))
	return w.F(0.5).Mul(a.alphaT.Mul(alphaB).Mul(square(d)).Mul(smith).RcpFast())
}

// masking returns g for a direction with the given parts along t, b and n.
func (a anisotropic) masking(t, b, n vir.F) vir.F {
	stretched := vmath.Vec3{a.alphaT.Mul(t), a.round.alpha.Mul(b), n}
	return fastSqrt(stretched.Dot(stretched).Max(a.round.F(1e-12)))
}

// albedo is that of a round lobe with the mean of the two squared slopes.
func (a anisotropic) albedo() albedo {
	meanSquare := square(a.alphaT).Add(square(a.round.alpha)).Mul(a.round.F(0.5))
	return ggxAlbedo(fastSqrt(meanSquare), a.round.nv)
}

// anisotropyProbes is the number of looks into the environment along the lobe.
const anisotropyProbes = 12

// environment treats the surface as a row of round lobes, tilted along the tangent by
// the slope that αt has beyond αb.
//
// The slopes of GGX along one axis have the density (1 + x²)^(-3/2) / 2, in units of α.
// So x = u / √(1 - u²) spaces the probes at equal shares, for u spaced evenly from -1 to
// 1. Each counts by the area that it shows to the eye, and by how much of its reflection
// clears the other microfacets. It is blurred enough to close the gap to the next.
func (a anisotropic) environment(e Environment) vmath.Vec3 {
	w, alphaB := a.round.view, a.round.alpha
	spread := fastSqrt(square(a.alphaT).Sub(square(alphaB)).Max(w.F(1e-12)))
	tv, bv := a.tangent.Dot(w.toEye), a.bitangent.Dot(w.toEye)
	eyeMasking := a.masking(tv, bv, w.nv)

	const step = 2.0 / anisotropyProbes
	sum := vmath.NewVar3(vmath.All(w.F(0)))
	total := w.VarF(w.F(0))
	w.For(w.S(0), w.S(anisotropyProbes), 1, func(i vir.S) {
		u := i.Splat().Float().MulAdd(w.F(step), w.F(step/2-1))
		secant := oneMinus(square(u)).RsqrtFast()
		slope := u.Mul(secant).Mul(spread)
		cosTilt := square(slope).Add(w.F(1)).Rsqrt()
		tilted := newView(a.tangent.ScaleAdd(slope, w.normal).Scale(cosTilt), w.toEye)

		// The angle between neighbouring normals, by the chain rule from u to x to angle.
		gap := spread.Mul(square(secant).Mul(secant)).Mul(square(cosTilt)).Mul(w.F(step))
		alpha := fastSqrt(square(gap).MulAdd(w.F(gapBlur*gapBlur), square(alphaB)))

		toLight := tilted.mirror()
		nl := w.normal.Dot(toLight).Max(alphaB.Mul(w.F(0.1)))
		lightMasking := a.masking(a.tangent.Dot(toLight), a.bitangent.Dot(toLight), nl)
		unmasked := nl.Mul(nl.MulAdd(eyeMasking, w.nv.Mul(lightMasking)).RcpFast())
		weight := slope.MulAdd(tv, w.nv).Max(w.F(0)).Mul(unmasked)

		sum.Set(newGGX(tilted, fastSqrt(alpha)).core(e).ScaleAdd(weight, sum.Get()))
		total.Set(total.Get().Add(weight))
	})
	return sum.Get().Scale(total.Get().Max(w.F(1e-12)).Rcp())
}

// gapBlur is the α of a probe, for each radian between its normal and the next. Narrower
// lobes would leave a row of beads, and wider ones would thicken the streak.
const gapBlur = 0.4
