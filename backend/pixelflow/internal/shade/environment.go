package shade

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/envmap"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// environment is a pr.Environment in the form that kernels read.
type environment struct {
	light               *envmap.Map
	intensity, sin, cos float32
}

type environmentKey struct{ on, visible bool }

func (e *environment) set(from *pr.Environment) environmentKey {
	if from.Panorama == nil {
		*e = environment{}
		return environmentKey{}
	}
	sin, cos := math.Sincos(mgl64.DegToRad(from.Heading))
	*e = environment{pr.Cached[envmap.Map](from.Panorama.Cache()), cmp.Or(from.Intensity, 1), float32(sin), float32(cos)}
	return environmentKey{true, from.Visible}
}

// lookUp returns the environment's light in a direction of the world.
func (s *Surface) lookUp(d vmath.Vec3, filter func(vir.P, vmath.Vec3) vmath.Vec3) vmath.Vec3 {
	if !s.key.Scene.environment.on {
		return vmath.All(s.F(0))
	}
	e := &s.view.environment
	sin, cos := s.inView(&e.sin).SplatF(), s.inView(&e.cos).SplatF()
	d = vmath.Vec3{d[0].MulAdd(cos, d[1].Mul(sin)), d[1].MulSub(cos, d[0].Mul(sin)), d[2]}
	return filter(s.inView(&e.light).LoadP(), d).Scale(s.inView(&e.intensity).SplatF())
}

// Reflection returns the environment's light from around direction d, blurred as
// a surface of the given roughness blurs it. It is black if there is none.
func (s *Surface) Reflection(d vmath.Vec3, roughness vir.F) vmath.Vec3 {
	return s.lookUp(d, func(p vir.P, d vmath.Vec3) vmath.Vec3 { return envmap.Reflection(p, d, roughness) })
}

// mirrored returns the environment as r's lobe sees it. A rough lobe leans from
// the mirror direction toward the normal.
func (s *Surface) mirrored(r *BRDF) vmath.Vec3 {
	d := r.normal.Scale(r.nv.Add(r.nv)).Sub(r.toEye)
	a := r.roughness.Mul(r.roughness)
	return s.Reflection(d.Lerp(r.normal, a.Mul(a)), r.roughness)
}

// EnvironmentLight returns what r sends toward the eye of the environment's light.
//
// Light that bounces between microfacets is put back, after Fdez-Agüera, "A
// Multiple-Scattering Microfacet Model for Real-Time Image-based Lighting", so a
// white surface under even light vanishes whatever its roughness.
func (s *Surface) EnvironmentLight(r *BRDF) (out vmath.Vec3) {
	if !s.key.Scene.environment.on {
		return vmath.All(s.F(0))
	}
	one, mirrored, gathered := s.F(1), s.mirrored(r), s.lookUp(r.normal, envmap.Diffuse)
	if r.phong {
		// Its highlights are far brighter than the surface is reflective.
		return r.diffuse.MulAdd(gathered, r.f0.Scale(s.F(0.08)).Mul(mirrored))
	}
	scale, bias := r.albedo()
	lost := one.Sub(scale).Sub(bias)
	for i := range out {
		once := r.f0[i].MulAdd(scale, r.f90.Mul(bias))
		fresnel := r.f0[i].Lerp(r.f90, s.F(1.0/21))
		again := once.Mul(fresnel).Mul(lost).Mul(lost.NegMulAdd(fresnel, one).RcpFast())
		out[i] = r.diffuse[i].MulAdd(one.Sub(once).Sub(again), again).MulAdd(gathered[i], once.Mul(mirrored[i]))
	}
	return out
}

// albedo returns the share of even light that r's lobe reflects in one bounce, as
// f0*scale + f90*bias. It is Karis's fit, from "Physically Based Shading on Mobile".
func (r *BRDF) albedo() (scale, bias vir.F) {
	b := r.nv.Builder()
	line := func(slope, start float32) vir.F { return r.roughness.MulAdd(b.F(slope), b.F(start)) }
	gloss := line(-1, 1)
	edge := gloss.Mul(gloss).Min(decay(r.nv.Abs().Mul(b.F(-9.28)))).MulAdd(gloss, line(-0.0275, 0.0425))
	return edge.MulAdd(b.F(-1.04), line(-0.572, 1.04)), edge.MulAdd(b.F(1.04), line(0.022, -0.04))
}
