package brdf

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A view is a normal and the direction from which it is seen.
type view struct {
	*vir.Builder
	normal, toEye vmath.Vec3
	// signedNV is n·v, which a normal map can make negative. NV is its magnitude, kept
	// away from zero.
	signedNV, nv vir.F
}

// minCosine keeps divisions by n·v finite at the outline.
const minCosine = 1e-4

func newView(normal, toEye vmath.Vec3) view {
	w := view{Builder: toEye[0].Builder(), normal: normal, toEye: toEye}
	w.signedNV = normal.Dot(toEye)
	w.nv = w.signedNV.Abs().Max(w.F(minCosine))
	return w
}

// mirror returns the direction in which a mirror reflects the line of sight.
func (w view) mirror() vmath.Vec3 { return w.normal.Scale(w.signedNV.Add(w.signedNV)).Sub(w.toEye) }

// An incidence is the angles that one light makes with a view.
type incidence struct {
	toLight vmath.Vec3
	// signedNL is n·l. NL is the same, but 0 for a light behind the surface.
	signedNL, nl vir.F
	nh, vh       vir.F
	// perLength is 1 / |l + v|.
	perLength vir.F
}

// incidence finds the cosines without forming the half vector. Since h = (l + v) / |l + v|
// and |l + v|² = 2 (1 + l·v),
//
//	n·h = (n·l + n·v) / |l + v|   and   v·h = (1 + l·v) / |l + v|.
func (w view) incidence(toLight vmath.Vec3) incidence {
	at := incidence{toLight: toLight, signedNL: w.normal.Dot(toLight)}
	at.nl = at.signedNL.Max(w.F(0))
	onePlusLV := toLight.Dot(w.toEye).Add(w.F(1))
	at.perLength = onePlusLV.Add(onePlusLV).Max(w.F(1e-8)).Rsqrt()
	at.nh = at.signedNL.Add(w.signedNV).Mul(at.perLength)
	at.vh = onePlusLV.Mul(at.perLength)
	return at
}

// A lobe is the reflection from microfacets that are perfect mirrors. Fresnel's term,
// which gives it a colour, is applied by its user.
type lobe interface {
	// light returns π times the BRDF. The diffuse term has a 1/π too, so they share it.
	light(incidence) vir.F
	// environment returns the mean of the light that the lobe gathers.
	environment(Environment) vmath.Vec3
	// albedo returns how much of even light it reflects.
	albedo() albedo
}

// cosineOverPi returns the factor that turns π times a BRDF into the response to a light.
func cosineOverPi(cosine vir.F) vir.F { return cosine.Mul(cosine.Builder().F(1 / math.Pi)) }

// minRoughness keeps a highlight wide enough for float32 to resolve.
const minRoughness = 0.045

// ggx is the lobe of a surface that is equally rough in all directions.
type ggx struct {
	view
	roughness vir.F
	alpha     vir.F // roughness squared: the typical slope of a microfacet
}

func newGGX(w view, roughness vir.F) ggx {
	roughness = roughness.Max(w.F(minRoughness)).Min(w.F(1))
	return ggx{w, roughness, square(roughness)}
}

// light is D V. The GGX (Trowbridge-Reitz) distribution of microfacet normals is
//
//	D = α² / (π d²),  where d = (n·h)² (α² - 1) + 1.
//
// Smith's height-correlated term G is the share of them that both the light and the eye
// can see. With the 4 (n·l) (n·v) of the microfacet model divided into it, it is
//
//	V = 1 / (2 (n·l g(n·v) + n·v g(n·l))),  where g(c) = √(α² + (1 - α²) c²).
func (g ggx) light(at incidence) vir.F {
	alpha2 := square(g.alpha)
	// d is least at n·h = 1, where it is α². Rounding must not take it lower.
	d := square(at.nh).MulAdd(alpha2.Sub(g.F(1)), g.F(1)).Max(alpha2)
	masking := func(c vir.F) vir.F { return fastSqrt(square(c).MulAdd(oneMinus(alpha2), alpha2)) }
	smith := at.nl.MulAdd(masking(g.nv), g.nv.Mul(masking(at.nl)))
	return alpha2.Mul(g.F(0.5)).Mul(square(d).Mul(smith).RcpFast())
}

// environment stands a mixture of two lobes that the environment is filtered for in place
// of the true one: a round one for its core, and the cosine for its tail, which reaches
// back toward the eye. The diffuse term looks the second up in any case.
//
// The constants here and in core are a fit, for the most overlap with the true lobe at 48
// pairs of roughness and n·v.
func (g ggx) environment(e Environment) vmath.Vec3 {
	tail := g.alpha.Mul(oneMinus(g.nv).MulAdd(g.F(0.68), g.alpha.MulAdd(g.F(1.09), g.F(0.19))))
	return g.core(e).Lerp(e.Diffuse(g.normal), tail.Min(g.F(1)))
}

// core returns the light in a round lobe near the mirror direction.
//
// The horizon cuts off a wide lobe, so its middle leans toward the normal, and more so at
// a slant. At a slant a lobe also keeps its length while its width shrinks by n·v. The
// round lobe of the same area has α √(n·v), and so roughness × (n·v)^¼.
func (g ggx) core(e Environment) vmath.Vec3 {
	lean := g.alpha.Mul(square(oneMinus(g.nv)).MulAdd(g.F(0.88), g.alpha.Mul(g.F(0.78))))
	narrowing := g.nv.Max(g.F(0.1)).RsqrtFast().RsqrtFast()
	return e.Reflection(g.mirror().Lerp(g.normal, lean.Min(g.F(1))), g.roughness.Mul(narrowing))
}

// An albedo is what a lobe does with light that is the same from all directions. With
// Schlick's form of Fresnel's term, it reflects f0 × headOn + f90 × grazing at the first
// bounce. The share lost meets another microfacet on its way out. The three add up to 1.
type albedo struct{ headOn, grazing, lost vir.F }

func (g ggx) albedo() albedo { return ggxAlbedo(g.alpha, g.nv) }

// ggxAlbedo evaluates rational least-squares fits to the integrals, in α and μ = n·v. They
// are exact for a mirror, and otherwise good to about 0.02; a test integrates to check.
func ggxAlbedo(alpha, mu vir.F) albedo {
	k := alpha.Builder().F
	alpha2 := square(alpha)
	alphaMu := alpha.Mul(mu)

	// αμ (0.1379 + 0.3197 α + 1.9415 α³) / (μ² (1 - 1.4156 α) + α² (0.6747 + 3.1922 αμ))
	top := alphaMu.Mul(alpha2.MulAdd(k(1.9415), k(0.3197)).MulAdd(alpha, k(0.1379)))
	bottom := square(mu).MulAdd(alpha.MulAdd(k(-1.4156), k(1)), alpha2.Mul(alphaMu.MulAdd(k(3.1922), k(0.6747))))
	lost := top.Mul(bottom.RcpFast())

	// ((1-μ)⁵ (μ + 0.9316 α) + (1-μ)² (0.6324 αμ - 0.3486 α²)) / (μ + 1.2168 α + 15.4857 α²)
	rough := square(oneMinus(mu)).Mul(alphaMu.MulSub(k(0.6324), alpha2.Mul(k(0.3486))))
	top = schlick(mu).MulAdd(alpha.MulAdd(k(0.9316), mu), rough)
	bottom = alpha.MulAdd(k(15.4857), k(1.2168)).MulAdd(alpha, mu)
	grazing := top.Mul(bottom.RcpFast()).Max(k(0))

	return albedo{headOn: oneMinus(lost).Sub(grazing), grazing: grazing, lost: lost}
}
