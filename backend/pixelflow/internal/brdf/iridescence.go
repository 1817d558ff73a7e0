package brdf

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// A film is KHR_materials_iridescence, after Belcour and Barla, "A Practical Extension to
// Microfacet Theory for the Modeling of Varying Iridescence".
//
// Light reflects from the top of the film, and from the bottom after 1, 2 or more round
// trips inside it. The waves interfere. At one wavelength the reflectance is a series,
//
//	R = C₀ + 2 Σ Cₘ cos(m (2π path / λ + shift)),
//
// and weighing that by the eye's response turns each cosine into a colour. Two terms are
// kept. The angle is that between the eye and the normal.
type film struct {
	*vir.Builder
	share, ior vir.F
	top        vir.F // the reflectance of the upper side
	cosInside  vir.F
	path       vir.F // the optical length of one round trip, in nanometres
}

func newFilm(in Inputs, cosine vir.F) film {
	f := film{Builder: cosine.Builder(), share: in.share(material.Iridescence)}
	f.ior = in.number(material.IridescenceIOR).Max(f.F(1))
	f.top = f.reflectance(f.F(1), f.ior, cosine)
	// Snell's law: the sine inside is the sine outside over the index.
	f.cosInside = oneMinus(oneMinus(square(cosine)).Div(square(f.ior))).Max(f.F(0)).Sqrt()
	const thickest = 1e5 // the colours have long since faded, and the cosines stay accurate
	thickness := in.number(material.IridescenceThickness).Clamp(f.F(0), f.F(thickest))
	f.path = thickness.Mul(f.ior).Mul(f.cosInside).Mul(f.F(2))
	return f
}

// reflectance returns Schlick's form of Fresnel's term, between two indices of refraction.
func (f film) reflectance(from, to, cosine vir.F) vir.F {
	f0 := square(to.Sub(from).Div(to.Add(from)))
	return f0.Lerp(f.F(1), schlick(cosine))
}

// over returns a reflection with the film laid over it.
func (f film) over(under fresnel) fresnel {
	passed := oneMinus(f.top)
	var constant, first, second, sign vmath.Vec3
	for i, f0 := range under.f0 {
		// The index that gives f0 in air. For a metal, that is only a stand-in.
		root := f0.Clamp(f.F(0), f.F(0.9999)).Sqrt()
		ior := root.Add(f.F(1)).Div(oneMinus(root))
		bottom := f.reflectance(f.ior, ior, f.cosInside)

		roundTrip := f.top.Mul(bottom).Clamp(f.F(1e-5), f.F(0.9999))
		returned := square(passed).Mul(bottom).Div(oneMinus(roundTrip))
		constant[i] = f.top.Add(returned)
		first[i] = returned.Sub(passed).Mul(roundTrip.Sqrt())
		second[i] = first[i].Mul(roundTrip.Sqrt())
		// A wave shifts by π at the top, and by π again at the bottom if what is under
		// the film has the lower index. So the shift only sets the sign of odd terms.
		sign[i] = ior.Lt(f.ior).Select(f.F(1), f.F(-1))
	}
	waves := first.MulAdd(toRGB(f.response(f.path).Mul(sign)), second.Mul(toRGB(f.response(f.path.Add(f.path)))))
	under.film = waves.ScaleAdd(f.F(2), constant).Map(func(c vir.F) vir.F { return c.Max(f.F(0)) })
	under.filmShare = f.share
	return under
}

// eyeResponse is the paper's fit of CIE X, Y and Z as Gaussians over frequency, in cycles
// a metre. X has two. Each has the area height × √(2π variance).
var eyeResponse = [...]struct {
	channel                     int
	height, frequency, variance float64
}{
	{0, 5.4856e-13, 1.6810e6, 4.3278e9},
	{0, 9.7470e-14, 2.2399e6, 4.5282e9},
	{1, 4.4201e-13, 1.7953e6, 9.3046e9},
	{2, 5.2481e-13, 2.2084e6, 6.6121e9},
}

// whiteResponse is the area under Y, which makes white light 1.
const whiteResponse = 1.0685e-7

// response returns the XYZ colour of the spectrum cos(2π path / λ). That is the Fourier
// transform of the eye's response, which turns each Gaussian into a damped cosine.
func (f film) response(path vir.F) vmath.Vec3 {
	const phasePerNanometre = 2 * math.Pi * 1e-9
	xyz := vmath.All(f.F(0))
	for _, g := range eyeResponse {
		area := g.height * math.Sqrt(2*math.Pi*g.variance) / whiteResponse
		wave := path.Mul(f.F(float32(g.frequency * phasePerNanometre))).Cos()
		exponent := square(path).Mul(f.F(float32(-g.variance * phasePerNanometre * phasePerNanometre)))
		damping := exponent.Max(f.F(-20)).Exp()
		xyz[g.channel] = wave.Mul(damping).MulAdd(f.F(float32(area)), xyz[g.channel])
	}
	return xyz
}

// toRGB converts CIE XYZ to linear sRGB.
func toRGB(xyz vmath.Vec3) vmath.Vec3 {
	k := xyz[0].Builder().F
	return vmath.Vec3{
		xyz.Dot(vmath.Vec3{k(3.2404542), k(-1.5371385), k(-0.4985314)}),
		xyz.Dot(vmath.Vec3{k(-0.9692660), k(1.8760108), k(0.0415560)}),
		xyz.Dot(vmath.Vec3{k(0.0556434), k(-0.2040259), k(1.0572252)}),
	}
}
