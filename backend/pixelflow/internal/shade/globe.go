package shade

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// globe is a pr.Globe as it is seen from the eye, in the form that kernels read.
type globe struct {
	up       mgl32.Vec3
	height   float32 // of the eye
	toCenter float32 // its distance from the centre
}

// set reports whether the world is round.
func (g *globe) set(from pr.Globe, eye mgl64.Vec3) bool {
	height := from.Height(eye)
	*g = globe{up: precision.Narrow(from.Up(eye)), height: float32(height), toCenter: float32(from.Radius + height)}
	return from.Radius != 0
}

// upward returns the part of a vector that is upward at the eye.
func (s *Surface) upward(v vmath.Vec3) vir.F {
	if !s.key.Scene.round {
		return v[2]
	}
	return v.Dot(s.viewVec(&s.view.globe.up))
}

// rise returns how much higher than the eye a point is.
//
// If the eye is r from the centre and the point r', then r'² - r² = 2 r (p·up) + p·p. Dividing
// that by r' + r gives r' - r, without taking one large number from another.
func (s *Surface) rise(p vmath.Vec3) vir.F {
	if !s.key.Scene.round {
		return p[2]
	}
	r := s.viewF(&s.view.globe.toCenter)
	squares := r.Add(r).MulAdd(s.upward(p), p.Dot(p))
	return squares.Div(r.Add(r.MulAdd(r, squares).Max(s.F(0)).Sqrt()))
}

func (s *Surface) viewF(field *float32) vir.F { return s.inView(field).SplatF() }
