package brdf

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// A clearcoat is KHR_materials_clearcoat: a varnish with a normal and roughness of its
// own. It replaces a share of everything under it, emission included, by its reflection:
//
//	coated = mix(under, lobe, strength × F(n·v)).
type clearcoat struct {
	under    BRDF
	lobe     ggx
	strength vir.F
	fresnel  fresnel
	share    vir.F
}

// coatReflectance is that of an index of refraction of 1.5, head on.
const coatReflectance = 0.04

func newClearcoat(under BRDF, in Inputs, toEye vmath.Vec3) *clearcoat {
	w := newView(in.vector(material.ClearcoatNormal), toEye)
	c := &clearcoat{
		under:    under,
		lobe:     newGGX(w, in.number(material.ClearcoatRoughness)),
		strength: in.share(material.Clearcoat),
		fresnel:  newFresnel(vmath.All(w.F(coatReflectance)), w.F(1)),
	}
	c.share = c.strength.Mul(c.fresnel.at(w.nv)[0])
	return c
}

func (c *clearcoat) Light(toLight vmath.Vec3) vmath.Vec3 {
	at := c.lobe.incidence(toLight)
	reflection := c.lobe.light(at).Mul(cosineOverPi(at.nl))
	return c.under.Light(toLight).Lerp(vmath.All(reflection), c.share)
}

// Environment takes the mean of F over the lobe, which keeps the outline of a rough coat
// from glowing. For a smooth one that is F(n·v).
func (c *clearcoat) Environment(e Environment) vmath.Vec3 {
	share := c.strength.Mul(c.fresnel.reflected(c.lobe.albedo(), c.lobe.nv)[0])
	return c.under.Environment(e).Lerp(c.lobe.environment(e), share)
}

func (c *clearcoat) Ambient() vmath.Vec3 { return c.under.Ambient() }

func (c *clearcoat) Emitted() vir.F { return c.under.Emitted().Mul(oneMinus(c.share)) }

func (c *clearcoat) Transmitted() vmath.Vec3 { return c.under.Transmitted().Scale(oneMinus(c.share)) }
