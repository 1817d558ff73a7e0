package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/brdf"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

// shade returns the surface's radiance, fogged and exposed, and its cover. For a blended
// layer, cover is its opacity, by which the radiance is premultiplied.
func (s *Surface) shade() (color vmath.Vec3, cover vir.F) {
	if s.isBackground() {
		return s.background()
	}
	if s.key.Material.shading == pr.ShadeNormals {
		color = s.Normal().Map(func(v vir.F) vir.F { return vmath.DecodeSRGB(v.MulAdd(s.F(0.5), s.F(0.5))) })
		cover = s.F(coverAsGiven)
	} else {
		color = s.expose(s.throughAir(s.accented(s.radiance())))
		cover = s.F(coverLight)
	}
	color = limitRadiance(color)
	if s.key.Output != ToFragments {
		return color, cover
	}
	alpha := s.faded(vmath.Saturate(s.opacity()))
	return color.Scale(alpha), alpha
}

// radiance returns the light that leaves the surface toward the eye.
func (s *Surface) radiance() vmath.Vec3 {
	inputs := brdf.Inputs(s.materialInput)
	switch {
	case s.procedures.surface != nil:
		if color := s.surfaceOutput("px_rc_co"); color != nil {
			return values3(color)
		}
		return vmath.All(s.F(0))
	case s.key.Material.unlit():
		return vmath.Vec3(inputs(material.Color))
	case !s.hasNormal() || s.key.lightPoint():
		// There is no direction for light to fall from.
		return vmath.Vec3(inputs(material.Color)).Add(vmath.Vec3(inputs(material.Emissive)))
	case s.key.Material.model == pr.Phong:
		return s.light(brdf.NewPhong(inputs, s.ToEye()), inputs)
	}
	return s.light(s.layers(inputs), inputs)
}

// layers returns the BRDF of glTF's model.
func (s *Surface) layers(inputs brdf.Inputs) brdf.BRDF {
	return brdf.New(inputs, s.ToEye(), s.inMaterial(&s.material.sheenTable).LoadP())
}

// light returns what a surface sends toward the eye: of all the view's light, and its own.
func (s *Surface) light(r brdf.BRDF, inputs brdf.Inputs) vmath.Vec3 {
	emitted := vmath.Vec3(inputs(material.Emissive))
	surroundings := s.surroundings(r, vmath.Vec3(inputs(material.Color)), inputs(material.Occlusion)[0])

	sum := vmath.NewVar3(surroundings)
	brdf.Hoist(s.Builder, r)
	s.EachLight(func(l Light) { sum.Set(r.Light(l.ToLight).MulAdd(l.Color, sum.Get())) })
	if k, constant := emitted.Dot(emitted).Const(); constant && k == 0 {
		return sum.Get()
	}
	return emitted.ScaleAdd(r.Emitted(), sum.Get())
}

// throughAir returns a colour as it is seen through the air, and then the fog or the atmosphere function.
func (s *Surface) throughAir(color vmath.Vec3) vmath.Vec3 {
	if !s.key.Material.fog {
		return color
	}
	color = s.hazed(color)
	if s.procedures.atmosphere != nil {
		return s.atmosphere(color)
	}
	return s.fog(color)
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

// disc returns the share of the pixel that a light point covers. One narrower
// than a pixel is spread over a pixel's width, and dimmed to match.
func (s *Surface) disc() vir.F {
	diameter := s.flat("diameter", 1, func(t *setup) []vir.F { return t.corners(coordArray)[1][:1] })[0]
	u, v := s.shares()
	distance := u.V.MulAdd(u.V, v.V.Mul(v.V)).Sqrt()
	// The edge fades over one pixel, half of it outside the radius.
	outerRadius := diameter.Max(s.F(1)).MulAdd(s.F(0.5), s.F(0.5))
	return vmath.Saturate(outerRadius.Sub(distance)).Mul(diameter.Min(s.F(1)))
}
