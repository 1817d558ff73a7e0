// Package brdf writes the vector code for how a material scatters light.
//
// The model is that of glTF 2.0, appendix B, with its ratified extensions. From the
// outside in, light meets:
//
//	clear coat   a second, colourless microfacet reflection       clearcoat.go
//	sheen        fibres                                           sheen.go
//	reflection   GGX microfacets, which may be stretched          microfacet.go, anisotropy.go
//	             and coloured by a thin film                      fresnel.go, iridescence.go
//	body         Lambert's diffuse term, on this side or the far
//	             side, or else glass                              base.go
//
// A layer whose strength is the constant zero writes no code at all.
//
// In the formulas, n is the normal, v the direction to the eye, l that to the light, and
// h the half vector, midway between v and l. All are unit vectors.
package brdf

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// Inputs returns the value of one of the material's inputs at the points being shaded.
// Directions are in the world.
type Inputs func(*material.Input) []vir.F

func (in Inputs) number(which *material.Input) vir.F { return in(which)[0] }

// share returns a number that only makes sense from 0 to 1.
func (in Inputs) share(which *material.Input) vir.F { return vmath.Saturate(in.number(which)) }

func (in Inputs) vector(which *material.Input) vmath.Vec3 { return vmath.Vec3(in(which)) }

// uses reports whether an input can be anything but zero.
func (in Inputs) uses(which *material.Input) bool {
	for _, x := range in(which) {
		if !isConstant(x, 0) {
			return true
		}
	}
	return false
}

// An Environment is light that arrives from every direction.
type Environment interface {
	// Reflection returns the light from around a direction of any length, blurred as a
	// surface of the given roughness blurs what it reflects head on.
	Reflection(direction vmath.Vec3, roughness vir.F) vmath.Vec3
	// Diffuse returns the brightness of a white matte surface with the given normal.
	Diffuse(normal vmath.Vec3) vmath.Vec3
}

// A BRDF is how a surface sends light toward the eye, with all that does not depend on
// the light worked out once. Each method returns radiance, or radiance for unit light.
type BRDF interface {
	// Light returns the response to a light in the unit direction toLight, with the
	// cosine of its angle of incidence included.
	Light(toLight vmath.Vec3) vmath.Vec3
	// Environment returns the response to an environment.
	Environment(Environment) vmath.Vec3
	// Ambient returns the response to ambient light, which is a flat fill: the colour of
	// the surface, with no reflection.
	Ambient() vmath.Vec3
	// Emitted returns the share of the body's own light that gets out.
	Emitted() vir.F
	// Transmitted returns the share of the light from straight behind that passes through
	// the surface, as through glass.
	Transmitted() vmath.Vec3
}

// New returns the BRDF of glTF's model. SheenTable is the address of the result of
// [SheenTable], which is read only if the material has sheen.
func New(in Inputs, toEye vmath.Vec3, sheenTable vir.P) BRDF {
	var layers BRDF = newBase(in, toEye)
	if in.uses(material.Sheen) {
		layers = newSheen(layers, in, toEye, sheenTable)
	}
	if in.uses(material.Clearcoat) {
		layers = newClearcoat(layers, in, toEye)
	}
	return layers
}

// Hoist writes the part of r.Light that does not depend on the light. Call it ahead of a
// loop over lights, inside which the builder will find that work done. The rest of what
// Hoist writes is never used, and so is dropped.
func Hoist(b *vir.Builder, r BRDF) { r.Light(vmath.All(b.Iota().Float())) }

func isConstant(x vir.F, k float32) bool {
	value, ok := x.Const()
	return ok && value == k
}

// mix is a.Lerp(b, t), but leaves no code behind if t is the constant 0 or 1.
func mix(a, b, t vir.F) vir.F {
	switch {
	case isConstant(t, 0):
		return a
	case isConstant(t, 1):
		return b
	}
	return a.Lerp(b, t)
}

func mix3(a, b vmath.Vec3, t vir.F) vmath.Vec3 {
	return vmath.Vec3{mix(a[0], b[0], t), mix(a[1], b[1], t), mix(a[2], b[2], t)}
}

func oneMinus(x vir.F) vir.F { return x.Builder().F(1).Sub(x) }

func square(x vir.F) vir.F { return x.Mul(x) }

func brightest(c vmath.Vec3) vir.F { return c[0].Max(c[1]).Max(c[2]) }

// fastSqrt returns the square root of a positive x, to 11 bits.
func fastSqrt(x vir.F) vir.F { return x.Mul(x.RsqrtFast()) }
