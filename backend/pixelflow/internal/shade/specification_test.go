package shade_test

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// This file is glTF's material model, written plainly from appendix B and the extensions.
// It shares nothing with the renderer, not even the table of inputs. The surface is the
// sheet of stage_test.go.

// A model is the inputs at a point, with their maps applied.
type model struct {
	color, emissive, f0, normal   vec
	metallic, roughness, specular float64
	coat, coatRoughness           float64
	coatNormal                    vec
	sheen                         vec
	sheenRoughness                float64
	film, filmIOR, filmThickness  float64
	anisotropy                    float64
	direction                     vec
	transmission, translucency    float64
	translucentColor              vec
}

func read(m pr.Map, channel int) float64 {
	if m.Texture == nil {
		return 1
	}
	return float64(m.Texture.Pix(pr.Stamp{})[channel]) / 255
}

func tinted(c mgl32.Vec3, m pr.Map) vec {
	return times(widen(c), each(func(i int) float64 { return srgb.Decode(read(m, i)) }))
}

func scaled(factor float32, m pr.Map, channel int) float64 { return float64(factor) * read(m, channel) }

func normalFrom(m pr.Map) vec {
	if m.Texture == nil {
		return vec{0, 0, 1}
	}
	scale := float64(cmp.Or(m.Strength, 1))
	return vec{(2*read(m, 0) - 1) * scale, (2*read(m, 1) - 1) * scale, 2*read(m, 2) - 1}.Normalize()
}

func modelOf(m *pr.Material) model {
	ior := cmp.Or(m.IOR, 1.5)
	f0 := (ior - 1) * (ior - 1) / ((ior + 1) * (ior + 1))
	white := mgl32.Vec3{1, 1, 1}
	s := model{
		color:            tinted(m.Color.Vec3(), m.ColorMap),
		emissive:         tinted(m.Emissive, m.EmissiveMap),
		f0:               tinted(cmp.Or(m.Specular, white.Mul(f0)), m.SpecularMap),
		normal:           normalFrom(m.NormalMap),
		metallic:         scaled(m.Metallic, m.MetallicRoughnessMap, 2),
		roughness:        scaled(m.Roughness, m.MetallicRoughnessMap, 1),
		specular:         scaled(1-m.Matte, m.MatteMap, 3),
		coat:             scaled(m.Clearcoat, m.ClearcoatMap, 0),
		coatRoughness:    scaled(m.ClearcoatRoughness, m.ClearcoatRoughnessMap, 1),
		coatNormal:       normalFrom(m.ClearcoatNormalMap),
		sheen:            tinted(m.Sheen, m.SheenMap),
		sheenRoughness:   scaled(m.SheenRoughness, m.SheenRoughnessMap, 3),
		film:             scaled(m.Iridescence, m.IridescenceMap, 0),
		filmIOR:          float64(cmp.Or(m.IridescenceIOR, 1.3)),
		filmThickness:    mix(float64(m.IridescenceMinThickness), float64(cmp.Or(m.IridescenceThickness, 400)), read(m.IridescenceThicknessMap, 1)),
		anisotropy:       scaled(m.Anisotropy, m.AnisotropyMap, 2),
		transmission:     scaled(m.Transmission, m.TransmissionMap, 0),
		translucency:     scaled(m.DiffuseTransmission, m.DiffuseTransmissionMap, 3),
		translucentColor: tinted(cmp.Or(m.DiffuseTransmissionColor, white), m.DiffuseTransmissionColorMap),
	}
	angle := float64(m.AnisotropyRotation) * math.Pi / 180
	if m.AnisotropyMap.Texture != nil {
		angle += math.Atan2(2*read(m.AnisotropyMap, 1)-1, 2*read(m.AnisotropyMap, 0)-1)
	}
	s.direction = vec{math.Cos(angle), math.Sin(angle), 0}
	if m.AttenuationDistance > 0 {
		units := scaled(m.Thickness, m.ThicknessMap, 1) / float64(m.AttenuationDistance)
		s.translucentColor = times(s.translucentColor, each(func(i int) float64 { return math.Pow(float64(m.AttenuationColor[i]), units) }))
	}
	if m.Model == pr.SpecularGlossiness {
		s.metallic = 0
		s.f0 = tinted(m.Specular, m.SpecularMap)
		s.roughness = 1 - scaled(1-m.Roughness, m.SpecularMap, 3)
	}
	return s
}

// reflected returns the BRDF times the cosine of the light's angle.
func (s *model) reflected(v, l vec) vec {
	out := s.base(v, l)
	if brightest(s.sheen) > 0 {
		alpha := s.sheenRoughness * s.sheenRoughness
		albedo := max(sheenAlbedo(alpha, s.normal.Dot(v)), sheenAlbedo(alpha, math.Abs(s.normal.Dot(l))))
		out = out.Mul(1 - brightest(s.sheen)*albedo).Add(s.sheen.Mul(charlie(alpha, s.normal, v, l)))
	}
	if s.coat == 0 {
		return out
	}
	alpha := s.coatRoughness * s.coatRoughness
	coat := ggx(alpha, alpha, s.coatNormal, vec{1, 0, 0}, v, l)
	return each(func(i int) float64 { return mix(out[i], coat, s.coatShare(v)) })
}

func (s *model) coatShare(v vec) float64 { return s.coat * schlick(0.04, s.coatNormal.Dot(v)) }

func (s *model) emitted(v vec) vec { return s.emissive.Mul(1 - s.coatShare(v)) }

// base is mix(dielectric, metal, metallic).
func (s *model) base(v, l vec) vec {
	n := s.normal
	alpha := s.roughness * s.roughness
	lobe := ggx(mix(alpha, 1, s.anisotropy*s.anisotropy), alpha, n, s.direction, v, l)
	body := s.color.Mul(1 - s.translucency)
	if n.Dot(l) < 0 {
		body = s.translucentColor.Mul(s.translucency)
		l = l.Sub(n.Mul(2 * n.Dot(l)))
	}
	body = body.Mul((1 - s.transmission) * n.Dot(l) / math.Pi)

	vh := v.Dot(v.Add(l).Normalize())
	f0 := each(func(i int) float64 { return min(s.f0[i], 1) })
	overDielectric := s.thinFilm(f0.Mul(s.specular), n.Dot(v))
	overMetal := s.thinFilm(s.color, n.Dot(v))
	fresnel := each(func(i int) float64 { return mix(s.specular*schlick(f0[i], vh), overDielectric[i], s.film) })
	return each(func(i int) float64 {
		dielectric := (1-brightest(fresnel))*body[i] + fresnel[i]*lobe
		metal := mix(schlick(s.color[i], vh), overMetal[i], s.film) * lobe
		return mix(dielectric, metal, s.metallic)
	})
}

func schlick(f0, cosine float64) float64 { return f0 + (1-f0)*math.Pow(1-math.Abs(cosine), 5) }

// ggx returns D V n·l, with the slope at along a direction and ab across it.
func ggx(at, ab float64, n, direction, v, l vec) float64 {
	if n.Dot(l) <= 0 {
		return 0
	}
	b := n.Cross(direction).Normalize()
	t := b.Cross(n)
	h := v.Add(l).Normalize()
	d := 1 / (math.Pi * at * ab * math.Pow(vec{t.Dot(h) / at, b.Dot(h) / ab, n.Dot(h)}.LenSqr(), 2))
	length := func(x vec) float64 { return vec{at * t.Dot(x), ab * b.Dot(x), n.Dot(x)}.Len() }
	return d * 0.5 / (n.Dot(l)*length(v) + n.Dot(v)*length(l)) * n.Dot(l)
}

// charlie returns sheen's D V n·l.
func charlie(alpha float64, n, v, l vec) float64 {
	if n.Dot(l) <= 0 {
		return 0
	}
	t := (1 - alpha) * (1 - alpha)
	fit := func(x float64) float64 {
		return mix(21.5473, 25.3245, t)/(1+mix(3.82987, 3.32435, t)*math.Pow(x, mix(0.19823, 0.16801, t))) +
			mix(-1.97760, -1.27393, t)*x + mix(-4.32054, -4.85967, t)
	}
	lambda := func(c float64) float64 {
		if c < 0.5 {
			return math.Exp(fit(c))
		}
		return math.Exp(2*fit(0.5) - fit(max(1-c, 0)))
	}
	nh := n.Dot(v.Add(l).Normalize())
	d := (2 + 1/alpha) * math.Pow(max(1-nh*nh, 0), 0.5/alpha) / (2 * math.Pi)
	return d / ((1 + lambda(n.Dot(v)) + lambda(n.Dot(l))) * 4 * n.Dot(v))
}

func sheenAlbedo(alpha, cosine float64) float64 {
	v := vec{math.Sqrt(1 - cosine*cosine), 0, cosine}
	return overSphere(24, func(l vec) vec { return vec{charlie(alpha, vec{0, 0, 1}, v, l)} })[0]
}

// thinFilm is KHR_materials_iridescence's Fresnel term.
func (s *model) thinFilm(f0 vec, cos1 float64) vec {
	toF0 := func(a, b float64) float64 { return (a - b) * (a - b) / ((a + b) * (a + b)) }
	cos2 := math.Sqrt(1 - (1-cos1*cos1)/(s.filmIOR*s.filmIOR))
	r12 := schlick(toF0(s.filmIOR, 1), cos1)
	opd := 2 * s.filmIOR * s.filmThickness * cos2
	var out, phi, r123, cm vec
	for i := range out {
		root := math.Sqrt(min(f0[i], 0.9999))
		ior := (1 + root) / (1 - root)
		r23 := schlick(toF0(ior, s.filmIOR), cos2)
		phi[i] = math.Pi
		if ior < s.filmIOR {
			phi[i] += math.Pi
		}
		product := min(max(r12*r23, 1e-5), 0.9999)
		rs := (1 - r12) * (1 - r12) * r23 / (1 - product)
		r123[i] = math.Sqrt(product)
		out[i] = r12 + rs
		cm[i] = rs - (1 - r12)
	}
	for m := 1.0; m <= 2; m++ {
		cm = times(cm, r123)
		out = out.Add(times(cm, sensitivity(m*opd, phi.Mul(m))).Mul(2))
	}
	return each(func(i int) float64 { return max(out[i], 0) })
}

func sensitivity(opd float64, shift vec) vec {
	phase := 2 * math.Pi * opd * 1e-9
	term := func(value, position, variance, shift float64) float64 {
		return value * math.Sqrt(2*math.Pi*variance) * math.Cos(position*phase+shift) * math.Exp(-phase*phase*variance) / 1.0685e-7
	}
	xyz := vec{
		term(5.4856e-13, 1.6810e6, 4.3278e9, shift[0]) + term(9.7470e-14, 2.2399e6, 4.5282e9, shift[0]),
		term(4.4201e-13, 1.7953e6, 9.3046e9, shift[1]),
		term(5.2481e-13, 2.2084e6, 6.6121e9, shift[2]),
	}
	return vec{
		xyz.Dot(vec{3.2404542, -1.5371385, -0.4985314}),
		xyz.Dot(vec{-0.9692660, 1.8760108, 0.0415560}),
		xyz.Dot(vec{0.0556434, -0.2040259, 1.0572252}),
	}
}

// overSphere integrates a function of direction, in 2 steps by 2 steps cells of equal area.
func overSphere(steps int, f func(vec) vec) (sum vec) {
	n := float64(2 * steps)
	for z := -1 + 1/n; z < 1; z += 2 / n {
		for turn := 0.5 / n; turn < 1; turn += 1 / n {
			sin, cos := math.Sincos(2 * math.Pi * turn)
			radius := math.Sqrt(1 - z*z)
			sum = sum.Add(f(vec{radius * cos, radius * sin, z}))
		}
	}
	return sum.Mul(4 * math.Pi / (n * n))
}

func each(f func(int) float64) vec { return vec{f(0), f(1), f(2)} }
func times(a, b vec) vec           { return each(func(i int) float64 { return a[i] * b[i] }) }
func mix(a, b, t float64) float64  { return a + (b-a)*t }
func brightest(c vec) float64      { return max(c[0], c[1], c[2]) }
