package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// shade returns the surface's radiance, fogged and exposed, and its cover. For a blended
// layer, cover is its opacity, by which the radiance is premultiplied.
func (s *Surface) shade() (color vmath.Vec3, cover vir.F) {
	if s.isBackground() {
		return s.background()
	}
	m, through := s.key.Material, s.F(0)
	switch {
	case m.shading == pr.ShadeNormals:
		color = s.Normal().Map(func(v vir.F) vir.F { return decodeSRGB(v.MulAdd(s.F(0.5), s.F(0.5))) })
	case s.procedures.surface != nil:
		if color = vmath.All(s.F(0)); s.surfaceOutput("px_rc_co") != nil {
			color = values3(s.surfaceOutput("px_rc_co"))
		}
	case m.shading == pr.ShadeUnlit || m.model == pr.Unlit || !s.hasNormal() || s.key.lightPoint():
		color, _ = s.BaseColor()
	default:
		color, through = s.lit()
	}
	if m.shading != pr.ShadeNormals {
		if m.fog && s.procedures.atmosphere != nil {
			color = s.atmosphere(color)
		} else if m.fog {
			color = s.fog(color, through)
		}
		color = s.expose(color)
	}
	color = limitRadiance(color)
	if s.key.Output != ToFragments {
		if m.shading == pr.ShadeNormals {
			return color, s.F(coverAsGiven)
		}
		return color, s.F(coverLight)
	}
	alpha := vmath.Saturate(s.opacity())
	return color.Scale(alpha), through.NegMulAdd(alpha, alpha)
}

// BaseColor returns the product of the material's colour, its map and the
// GeoSet's colour.
func (s *Surface) BaseColor() (vmath.Vec3, vir.F) {
	color, alpha := s.VertexColor()
	c := &s.material.values.Color
	return color.Mul(s.materialVec(c)).Mul(s.sampleRGB(colorMap)), alpha.Mul(s.materialF(&c[3])).Mul(s.sample(colorMap)[3])
}

// opacity returns the share of the pixel that the surface covers. For a cut-out
// it is 0 or 1.
func (s *Surface) opacity() vir.F {
	m := &s.key.Material
	if !m.opacity && !s.key.lightPoint() {
		return s.F(1)
	}
	alpha := s.materialOpacity()
	if s.procedures.surface != nil && s.procedures.surface.Uses("px_rc_alpha") {
		alpha = s.surfaceOutput("px_rc_alpha")[0].V
	}
	if m.cutOut {
		alpha = alpha.Ge(s.materialF(&s.material.Look.AlphaCutoff)).Select(s.F(1), s.F(0))
	}
	if s.key.lightPoint() {
		alpha = alpha.Mul(s.disc())
	}
	return alpha
}

func (s *Surface) materialOpacity() vir.F {
	_, alpha := s.BaseColor()
	if !s.key.Material.maps[alphaMap].on {
		return alpha
	}
	t := s.sample(alphaMap)
	return alpha.Mul(texture.HasAlpha(s.Builder, s.pyramid(alphaMap)).Select(t[3], t[0]))
}

// disc returns the share of the pixel that a light point covers. One narrower
// than a pixel is spread over a pixel's width, and dimmed to match.
func (s *Surface) disc() vir.F {
	diameter := s.flat("diameter", 1, func(t *setup) []vir.F { return t.corners(coordArray)[1][:1] })[0]
	distance := s.u.V.MulAdd(s.u.V, s.v.V.Mul(s.v.V)).Sqrt()
	return vmath.Saturate(diameter.Max(s.F(1)).MulAdd(s.F(0.5), s.F(0.5)).Sub(distance)).Mul(diameter.Min(s.F(1)))
}

// lit returns the light that leaves the surface toward the eye, and the share of
// the light from behind that passes through it.
func (s *Surface) lit() (color vmath.Vec3, through vir.F) {
	m, v := &s.key.Material, &s.material.values
	base, _ := s.BaseColor()
	toEye := s.ToEye()
	r := s.reflectance(base, s.Normal(), toEye)
	through = s.F(0)
	if m.transmission {
		share := s.materialF(&v.Transmission).Mul(s.sample(transmissionMap)[0])
		base, through = r.transmit(base, share)
	}

	var coat *BRDF
	var coatShare vir.F
	if m.clearcoat {
		coat = NewBRDF(vmath.All(s.F(0)), vmath.All(s.F(1)), s.F(1), s.F(0),
			s.materialF(&v.ClearcoatRoughness).Mul(s.sample(clearcoatRoughnessMap)[1]), s.SmoothNormal(), toEye)
		coatShare = s.materialF(&v.Clearcoat).Mul(s.sample(clearcoatMap)[0]).Mul(schlick(coat.nv).MulAdd(s.F(0.96), s.F(0.04)))
	}

	around := base.Mul(s.viewVec(&s.view.ambient))
	if s.key.Scene.environment.on {
		around = around.Add(s.EnvironmentLight(r))
		if coat != nil {
			around = around.Lerp(s.mirrored(coat), coatShare)
		}
	}
	sum := vmath.NewVar3(around.Scale(s.occlusion()))
	s.EachLight(func(l Light) {
		reflected := r.Reflect(l.ToLight)
		if coat != nil {
			reflected = reflected.Lerp(coat.Reflect(l.ToLight), coatShare)
		}
		sum.Set(reflected.MulAdd(l.Color, sum.Get()))
	})
	color = sum.Get()
	if m.emissive {
		color = s.materialVec(&v.Emissive).MulAdd(s.sampleRGB(emissiveMap), color)
	}
	return color, through
}

// reflectance returns the BRDF of the material's model.
func (s *Surface) reflectance(base, normal, toEye vmath.Vec3) *BRDF {
	m, v, one := &s.key.Material, &s.material.values, s.F(1)
	specular := s.materialVec(&v.Specular).Mul(s.sampleRGB(specularMap))
	switch m.model {
	case pr.Phong:
		return newPhong(base, specular, s.materialF(&v.Shininess), normal, toEye)
	case pr.SpecularGlossiness:
		gloss := one.Sub(s.materialF(&v.Roughness)).Mul(s.sample(specularMap)[3])
		return NewBRDF(base, specular, one, s.F(0), one.Sub(gloss), normal, toEye)
	}
	mr, weight := s.sample(metallicRoughnessMap), one
	if m.matte {
		weight = one.Sub(s.materialF(&v.Matte)).Mul(s.sample(matteMap)[3])
	}
	return NewBRDF(base, specular, weight, s.materialF(&v.Metallic).Mul(mr[2]), s.materialF(&v.Roughness).Mul(mr[1]), normal, toEye)
}

// occlusion returns the share of ambient light that reaches the surface.
func (s *Surface) occlusion() vir.F {
	if !s.key.Material.maps[occlusionMap].on {
		return s.F(1)
	}
	return s.F(1).Lerp(s.sample(occlusionMap)[0], s.materialF(&s.material.maps[occlusionMap].strength))
}
