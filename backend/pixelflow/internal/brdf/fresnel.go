package brdf

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// schlick returns (1 - c)⁵, the weight of grazing reflectance in Fresnel's term. The
// cosine is not negative.
func schlick(c vir.F) vir.F {
	k := oneMinus(c)
	return square(square(k)).Mul(k)
}

// A fresnel is the colour of a microfacet's reflection, in Schlick's form:
//
//	F = f0 + (f90 - f0) (1 - v·h)⁵.
//
// A thin film replaces a share of that by a colour of its own.
type fresnel struct {
	f0  vmath.Vec3
	f90 vir.F

	film      vmath.Vec3
	filmShare vir.F // the constant 0 without one
}

func newFresnel(f0 vmath.Vec3, f90 vir.F) fresnel {
	return fresnel{f0: f0, f90: f90, film: f0, filmShare: f90.Builder().F(0)}
}

// mix returns the reflection of a surface that is a share t of other. F is linear in
// its parts, so mixing them is the same as mixing the results.
func (f fresnel) mix(other fresnel, t vir.F) fresnel {
	return fresnel{mix3(f.f0, other.f0, t), mix(f.f90, other.f90, t), mix3(f.film, other.film, t), f.filmShare}
}

// bare returns F with no film, at an angle of the given cosine.
func (f fresnel) bare(cosine vir.F) vmath.Vec3 { return f.f0.Lerp(vmath.All(f.f90), schlick(cosine)) }

// at returns F at an angle of the given cosine.
func (f fresnel) at(cosine vir.F) vmath.Vec3 { return mix3(f.bare(cosine), f.film, f.filmShare) }

// reflected returns the share of even light that a lobe with this colour reflects toward
// an eye at the cosine nv, after any number of bounces.
//
// This follows Fdez-Agüera, "A Multiple-Scattering Microfacet Model for Real-Time
// Image-based Lighting". At each bounce, the share a.lost goes on to another microfacet,
// which reflects the mean of F over all angles, f0 + (f90 - f0) / 21. The bounces are a
// geometric series, whose sum is
//
//	once / (1 - lost × mean).
//
// So a white surface under even light vanishes, whatever its roughness.
func (f fresnel) reflected(a albedo, nv vir.F) (total vmath.Vec3) {
	b := nv.Builder()
	bare := f.bare(nv)
	for i := range total {
		once := f.f0[i].MulAdd(a.headOn, f.f90.Mul(a.grazing))
		mean := f.f0[i].Lerp(f.f90, b.F(1.0/21))
		if !isConstant(f.filmShare, 0) {
			// The film changes every microfacet by as much as it changes a level one.
			change := f.film[i].Sub(bare[i]).Mul(f.filmShare)
			once = change.MulAdd(oneMinus(a.lost), once).Max(b.F(0))
			mean = vmath.Saturate(mean.Add(change))
		}
		total[i] = once.Mul(a.lost.NegMulAdd(mean, b.F(1)).RcpFast())
	}
	return total
}
