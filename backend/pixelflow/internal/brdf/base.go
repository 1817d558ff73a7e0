package brdf

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// A base is the material under any coat or sheen: a mixture of two BRDFs,
//
//	dielectric = F(specular) × lobe + (1 - max F(specular)) × body
//	metal      = F(colour) × lobe.
//
// The body gets what the dielectric's reflection leaves in its brightest colour, so that a
// coloured reflection does not give it the opposite tint.
type base struct {
	view
	lobe lobe
	// The reflection of the dielectric, of the metal, and of their mixture.
	dielectric, metal, mixed fresnel
	metallic                 vir.F

	// The light that enters the body is scattered back, scattered out of the far side, or
	// passed as by glass. These are the colours of the three, times the dielectric's share.
	diffuse, translucent, glass vmath.Vec3
	isTranslucent               bool
	ambient                     vmath.Vec3
}

func newBase(in Inputs, toEye vmath.Vec3) *base {
	m := &base{view: newView(in.vector(material.Normal), toEye), metallic: in.number(material.Metallic)}
	round := newGGX(m.view, in.number(material.Roughness))
	m.lobe = round
	if in.uses(material.Anisotropy) {
		m.lobe = newAnisotropic(round, in)
	}

	color := in.vector(material.Color)
	strength := in.number(material.SpecularStrength)
	specular := in.vector(material.Specular).Map(func(f0 vir.F) vir.F { return f0.Min(m.F(1)).Mul(strength) })
	m.dielectric = newFresnel(specular, strength)
	m.metal = newFresnel(color, m.F(1))
	if in.uses(material.Iridescence) {
		f := newFilm(in, m.nv)
		m.dielectric = f.over(m.dielectric)
		m.metal = f.over(m.metal)
	}
	m.mixed = m.dielectric.mix(m.metal, m.metallic)

	m.divideBody(in, color)
	return m
}

// divideBody shares out the light that enters the body. Glass takes its share first.
func (m *base) divideBody(in Inputs, color vmath.Vec3) {
	black := vmath.All(m.F(0))
	nonMetal := oneMinus(m.metallic)
	m.diffuse = color.Scale(nonMetal)
	m.translucent = black
	m.glass = black
	m.ambient = color

	scattering := nonMetal
	if in.uses(material.Transmission) {
		share := in.share(material.Transmission)
		m.glass = m.diffuse.Scale(share)
		m.diffuse = m.diffuse.Sub(m.glass)
		m.ambient = m.ambient.Sub(m.glass)
		scattering = nonMetal.Mul(oneMinus(share))
	}
	if in.uses(material.DiffuseTransmission) {
		share := in.share(material.DiffuseTransmission)
		taken := m.diffuse.Scale(share)
		m.isTranslucent = true
		m.translucent = in.vector(material.DiffuseTransmissionColor).Scale(scattering.Mul(share))
		m.translucent = m.translucent.Mul(Absorption(in, in.number(material.Thickness)))
		m.diffuse = m.diffuse.Sub(taken)
		m.ambient = m.ambient.Sub(taken).Add(m.translucent)
	}
}

// entering returns the share of light that enters the dielectric, at the given cosine.
func (m *base) entering(cosine vir.F) vir.F {
	f := m.dielectric
	if !isConstant(f.filmShare, 0) {
		return oneMinus(brightest(f.at(cosine)))
	}
	// The colour that is brightest head on is so at every angle.
	return oneMinus(brightest(f.f0)).Lerp(oneMinus(f.f90), schlick(cosine))
}

func (m *base) Light(toLight vmath.Vec3) vmath.Vec3 {
	at := m.incidence(toLight)
	scale := cosineOverPi(at.nl)
	body := m.diffuse.Scale(m.entering(at.vh).Mul(scale))
	out := m.mixed.at(at.vh).ScaleAdd(m.lobe.light(at).Mul(scale), body)
	if !m.isTranslucent {
		return out
	}
	// Light from behind has no half vector with the eye, so its mirror image in the
	// surface stands in for it.
	image := m.incidence(m.normal.ScaleAdd(at.signedNL.Mul(m.F(-2)), toLight))
	return m.translucent.ScaleAdd(m.entering(image.vh).Mul(cosineOverPi(image.nl)), out)
}

func (m *base) Environment(e Environment) vmath.Vec3 {
	albedo := m.lobe.albedo()
	dielectric := m.dielectric.reflected(albedo, m.nv)
	reflected := mix3(dielectric, m.metal.reflected(albedo, m.nv), m.metallic)

	body := m.diffuse.Mul(e.Diffuse(m.normal))
	if m.isTranslucent {
		body = m.translucent.MulAdd(e.Diffuse(m.normal.Map(vir.F.Neg)), body)
	}
	return reflected.MulAdd(m.lobe.environment(e), body.Scale(oneMinus(brightest(dielectric))))
}

func (m *base) Ambient() vmath.Vec3 { return m.ambient }

func (m *base) Emitted() vir.F { return m.F(1) }

func (m *base) Transmitted() vmath.Vec3 {
	reflected := m.dielectric.reflected(m.lobe.albedo(), m.nv)
	return m.glass.Scale(oneMinus(brightest(reflected)))
}

// Absorption returns the share of each colour that is left after a distance inside the
// material. By Beer's law, that is the attenuation colour to the power of distance over
// attenuation distance.
func Absorption(in Inputs, distance vir.F) vmath.Vec3 {
	b := distance.Builder()
	if !in.uses(material.AttenuationDistance) || isConstant(distance, 0) {
		return vmath.All(b.F(1))
	}
	unit := in.number(material.AttenuationDistance)
	units := unit.Gt(b.F(0)).Select(distance.Div(unit), b.F(0)).Clamp(b.F(0), b.F(1e6))
	return in.vector(material.AttenuationColor).Map(func(c vir.F) vir.F {
		return c.Clamp(b.F(1e-20), b.F(1)).Log2().Mul(units).Max(b.F(-60)).Exp2()
	})
}
