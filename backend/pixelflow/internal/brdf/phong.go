package brdf

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// phong is Lambert's term and a Blinn-Phong highlight:
//
//	(colour + specular × (n·h)^shininess) / π.
type phong struct {
	view
	color, specular vmath.Vec3
	shininess       vir.F
	shiny           bool
}

// NewPhong returns the BRDF of the Phong model.
func NewPhong(in Inputs, toEye vmath.Vec3) BRDF {
	w := newView(in.vector(material.Normal), toEye)
	return &phong{
		view:      w,
		color:     in.vector(material.Color),
		specular:  in.vector(material.Specular),
		shininess: in.number(material.Shininess).Max(w.F(1)),
		shiny:     in.uses(material.Specular),
	}
}

// PhongRoughness returns the roughness whose highlight is about as wide as that of an
// exponent. Near the peak the two fall off alike if α² = 2 / (shininess + 2).
func PhongRoughness(shininess vir.F) vir.F {
	two := shininess.Builder().F(2)
	return two.Div(shininess.Add(two)).Sqrt().Sqrt()
}

func (p *phong) Light(toLight vmath.Vec3) vmath.Vec3 {
	at := p.incidence(toLight)
	color := p.color
	if p.shiny {
		highlight := at.nh.Clamp(p.F(1e-6), p.F(1)).Pow(p.shininess)
		color = p.specular.ScaleAdd(highlight, color)
	}
	return color.Scale(cosineOverPi(at.nl))
}

// phongReflectance is the share of its specular colour that a Phong surface reflects of
// an environment. Its highlights are far brighter than the surface is reflective.
const phongReflectance = 0.08

func (p *phong) Environment(e Environment) vmath.Vec3 {
	color := p.color.Mul(e.Diffuse(p.normal))
	if !p.shiny {
		return color
	}
	reflection := newGGX(p.view, PhongRoughness(p.shininess)).environment(e)
	return p.specular.Scale(p.F(phongReflectance)).MulAdd(reflection, color)
}

func (p *phong) Ambient() vmath.Vec3 { return p.color }

func (p *phong) Emitted() vir.F { return p.F(1) }

func (p *phong) Transmitted() vmath.Vec3 { return vmath.All(p.F(0)) }
