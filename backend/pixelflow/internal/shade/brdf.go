package shade

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A BRDF is how a surface reflects toward the eye, with all that does not depend
// on the light worked out once.
type BRDF struct {
	normal, toEye vmath.Vec3
	// diffuse is the colour of scattered light. The mirror-like reflection has
	// colour f0 head on, and strength f90 at a grazing angle.
	diffuse, f0 vmath.Vec3
	f90         vir.F
	// The dielectric alone reflects these shares, at most, and scatters the rest.
	dielectric0, dielectric90 vir.F
	roughness                 vir.F
	nv                        vir.F // signed
	a2                        vir.F // roughness to the fourth power

	phong     bool
	shininess vir.F
}

// minRoughness keeps a highlight wide enough for float32 to resolve.
const minRoughness = 0.045

// NewBRDF returns the microfacet model of glTF 2.0, appendix B: a mixture of a metal and
// a dielectric, whose reflection has the colour specular head on and is scaled by weight.
func NewBRDF(base, specular vmath.Vec3, weight, metallic, roughness vir.F, normal, toEye vmath.Vec3) *BRDF {
	b := weight.Builder()
	roughness = roughness.Max(b.F(minRoughness)).Min(b.F(1))
	a := roughness.Mul(roughness)
	specular = specular.Scale(weight)
	return &BRDF{
		normal: normal, toEye: toEye, roughness: roughness, nv: normal.Dot(toEye), a2: a.Mul(a),
		diffuse: base.Scale(b.F(1).Sub(metallic)), f0: specular.Lerp(base, metallic), f90: weight.Lerp(b.F(1), metallic),
		dielectric0: specular[0].Max(specular[1]).Max(specular[2]), dielectric90: weight,
	}
}

func newPhong(diffuse, specular vmath.Vec3, shininess vir.F, normal, toEye vmath.Vec3) *BRDF {
	b := shininess.Builder()
	shininess = shininess.Max(b.F(1))
	return &BRDF{
		normal: normal, toEye: toEye, diffuse: diffuse, f0: specular, f90: b.F(0), nv: normal.Dot(toEye),
		roughness: phongRoughness(shininess), phong: true, shininess: shininess,
	}
}

// phongRoughness returns the roughness whose highlight is about as wide.
func phongRoughness(shininess vir.F) vir.F {
	two := shininess.Builder().F(2)
	return two.Div(shininess.Add(two)).Sqrt().Sqrt()
}

// masking returns a direction's part in Smith's term. Its cosine with the normal is c.
func (r *BRDF) masking(c vir.F) vir.F {
	square := c.Mul(c).MulAdd(c.Builder().F(1).Sub(r.a2), r.a2)
	return square.Mul(square.RsqrtFast())
}

// schlick returns (1 - |c|)⁵, the weight of grazing reflectance in Fresnel's term.
func schlick(c vir.F) vir.F {
	k := c.Builder().F(1).Sub(c.Abs())
	k2 := k.Mul(k)
	return k2.Mul(k2).Mul(k)
}

// Reflect returns the share of light from the unit direction toLight that goes
// to the eye, with the cosine of its angle of incidence included.
func (r *BRDF) Reflect(toLight vmath.Vec3) (out vmath.Vec3) {
	b := r.nv.Builder()
	// The half vector is (l + v) / |l + v|, and only its cosines are needed.
	nl, lv1 := r.normal.Dot(toLight), toLight.Dot(r.toEye).Add(b.F(1))
	perLength := lv1.Add(lv1).Max(b.F(1e-8)).Rsqrt()
	nh, vh := nl.Add(r.nv).Mul(perLength), lv1.Mul(perLength)
	nl = nl.Max(b.F(0))
	scale := nl.Mul(b.F(1 / math.Pi))
	if r.phong {
		return r.f0.ScaleAdd(nh.Max(b.F(1e-6)).Min(b.F(1)).Pow(r.shininess), r.diffuse).Scale(scale)
	}

	d := nh.Mul(nh).MulAdd(r.a2.Sub(b.F(1)), b.F(1)).Max(r.a2)
	nv := r.nv.Abs().Max(b.F(1e-4))
	smith := nl.MulAdd(r.masking(nv), nv.Mul(r.masking(nl)))
	specular := r.a2.Mul(b.F(0.5)).Mul(d.Mul(d).Mul(smith).RcpFast())
	weight := schlick(vh)
	scattered := b.F(1).Sub(r.dielectric0.Lerp(r.dielectric90, weight))
	for i := range out {
		fresnel := r.f0[i].Lerp(r.f90, weight)
		out[i] = specular.MulAdd(fresnel, r.diffuse[i].Mul(scattered)).Mul(scale)
	}
	return out
}

// transmit lets a share of the light that would be scattered pass straight
// through instead. It returns what is left of the base colour, and how much of
// the light from behind gets through.
//
// Blending has one opacity for all three colours. Tinted glass therefore passes
// what its darkest colour does, and goes on scattering the rest.
func (r *BRDF) transmit(base vmath.Vec3, share vir.F) (left vmath.Vec3, through vir.F) {
	passed := r.diffuse[0].Min(r.diffuse[1]).Min(r.diffuse[2]).Mul(share)
	r.diffuse = r.diffuse.Sub(vmath.All(passed))
	fresnel := r.f90.Sub(r.f0[1]).MulAdd(schlick(r.nv), r.f0[1])
	return base.Sub(vmath.All(passed)), fresnel.NegMulAdd(passed, passed)
}
