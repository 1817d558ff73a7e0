package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/brdf"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

type occlusionKey struct{ on, volume bool }

// SetOcclusion has the view's surfaces take their light from all around by a screen. It
// follows Set.
func (s *Scene) SetOcclusion(screen *occlusion.Screen) {
	s.occlusion = screen
	s.Key.occlusion = occlusionKey{on: true, volume: screen.HasVolume()}
}

// occlusion returns what reaches the surface of the light from all around, and whether that
// is anything other than all of it.
func (s *Surface) occlusion() (light occlusion.Light, occluded bool) {
	key := s.key.Scene.occlusion
	if !key.on || s.isBackground() || s.key.Output.forShadows() {
		return light, false
	}
	p := s.inView(&s.view.occlusion).LoadP()
	opaque := s.key.Output == ToPixels || s.key.Output == ToColors
	if opaque && s.key.Arrays.corners == 3 {
		x, y := s.Pixel()
		return occlusion.Sample(p, x, y, s.Position().Dot(s.viewVec(&s.view.Projection.Forward))), true
	}
	// The screen shows only what lies behind a blended surface, a line or a point.
	if !key.volume {
		return light, false
	}
	screen, at := vmath.Struct[occlusion.Screen](p)
	return occlusion.FarLight(at(&screen.Field), s.Position(), s.SmoothNormal(), s.SmoothNormal(), s.ToEye()), true
}

// surroundings returns what a surface sends toward the eye of the ambient light and the
// environment's. Mapped is the share that its own occlusion map lets by.
func (s *Surface) surroundings(r brdf.BRDF, albedo vmath.Vec3, mapped vir.F) vmath.Vec3 {
	ambient := s.viewVec(&s.view.ambient)
	light, occluded := s.occlusion()
	if !occluded {
		return r.Ambient().MulAdd(ambient, s.environmentLight(r, s)).Scale(mapped)
	}
	ambient = ambient.Scale(light.Open)
	if !s.key.Scene.environment.on { // which would bring the bounced light
		ambient = ambient.Add(light.Bounced)
	}
	sum := r.Ambient().MulAdd(ambient, s.environmentLight(r, occludedEnvironment{s, light}))

	near := nearShare(light.Near, albedo)
	if _, constant := mapped.Const(); constant {
		return sum.Mul(near).Scale(mapped)
	}
	// An occlusion map shows what the screen and the probes do, so only the darker counts.
	limit := mapped.Mul(light.Open.Max(s.F(1e-3)).Rcp())
	return sum.Mul(near.Map(func(share vir.F) vir.F { return share.Min(limit) }))
}

func (s *Surface) environmentLight(r brdf.BRDF, e brdf.Environment) vmath.Vec3 {
	if !s.key.Scene.environment.on {
		return vmath.All(s.F(0))
	}
	return r.Environment(s.withBackdrop(e))
}

// nearShare returns the share of the light that reaches a surface in a corner, where near
// surfaces leave only the share v open. They are taken to have its own albedo ρ and nearly its
// own brightness x, so x = v + (1-v) ρ x.
func nearShare(v vir.F, albedo vmath.Vec3) vmath.Vec3 {
	const alike = 0.9 // a little of what they send is lost in the depth of the corner
	b := v.Builder()
	blocked := b.F(1).Sub(v).Mul(b.F(alike))
	return albedo.Map(func(rho vir.F) vir.F { return v.Mul(vmath.Saturate(rho).NegMulAdd(blocked, b.F(1)).Rcp()) })
}

// An occludedEnvironment is the view's environment as the scenery changes it.
type occludedEnvironment struct {
	open  brdf.Environment
	light occlusion.Light
}

func (e occludedEnvironment) Diffuse(normal vmath.Vec3) vmath.Vec3 {
	return e.open.Diffuse(normal).ScaleAdd(e.light.Environment, e.light.Bounced)
}

func (e occludedEnvironment) Reflection(direction vmath.Vec3, roughness vir.F) vmath.Vec3 {
	return e.open.Reflection(direction, roughness).ScaleAdd(e.light.Open, e.light.Bounced)
}

// occludedEnvironmentLight is pfman's environment_light.
func (s *Surface) occludedEnvironmentLight(r brdf.BRDF, albedo vmath.Vec3) vmath.Vec3 {
	light, occluded := s.occlusion()
	if !occluded {
		return r.Environment(s)
	}
	return r.Environment(occludedEnvironment{s, light}).Mul(nearShare(light.Near, albedo))
}
