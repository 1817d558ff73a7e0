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

type environmentKey struct{ on, visible, turned bool }

func (e *environment) set(from *pr.Environment) environmentKey {
	if from.Panorama == nil {
		*e = environment{}
		return environmentKey{}
	}
	sin, cos := math.Sincos(mgl64.DegToRad(from.Heading))
	*e = environment{
		light:     pr.Cached[envmap.Map](from.Panorama.Cache()),
		intensity: cmp.Or(from.Intensity, 1),
		sin:       float32(sin),
		cos:       float32(cos),
	}
	return environmentKey{on: true, visible: from.Visible, turned: from.Heading != 0}
}

// lookUp returns the environment's light in a direction of the world.
func (s *Surface) lookUp(d vmath.Vec3, filter func(vir.P, vmath.Vec3) vmath.Vec3) vmath.Vec3 {
	if !s.key.Scene.environment.on {
		return vmath.All(s.F(0))
	}
	e := &s.view.environment
	if s.key.Scene.environment.turned {
		sin, cos := s.inView(&e.sin).SplatF(), s.inView(&e.cos).SplatF()
		d = vmath.Vec3{d[0].MulAdd(cos, d[1].Mul(sin)), d[1].MulSub(cos, d[0].Mul(sin)), d[2]}
	}
	return filter(s.inView(&e.light).LoadP(), d).Scale(s.inView(&e.intensity).SplatF())
}

// Reflection returns the environment's light from around direction d, blurred as
// a surface of the given roughness blurs it. It is black if there is none.
func (s *Surface) Reflection(d vmath.Vec3, roughness vir.F) vmath.Vec3 {
	return s.lookUp(d, func(p vir.P, d vmath.Vec3) vmath.Vec3 { return envmap.Reflection(p, d, roughness) })
}

// Diffuse returns the brightness of a white matte surface under the environment.
func (s *Surface) Diffuse(normal vmath.Vec3) vmath.Vec3 { return s.lookUp(normal, envmap.Diffuse) }
