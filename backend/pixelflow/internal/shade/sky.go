package shade

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// sky is a pr.Sky in the form that kernels read. Angles are in radians.
type sky struct {
	pr.Sky
	dip     float32 // of the horizon below level
	horizon float32 // the sine of its angle above level
	band    float32 // the angle from the horizon to Bottom
	// The reciprocals of the angles that the band, the rest of the sky and the ground span.
	perBand, perRest, perGround float32

	drop       float32 // from the eye to the ground
	toHorizon2 float32 // on a globe, the square of the horizon's distance
}

const (
	// skyDistance is how far away the background is, for fog layers.
	skyDistance = 1e6
	// farthestGround is the distance of a flat world's horizon. Its square is finite.
	farthestGround = 1e15
)

func (k *sky) set(from *pr.Sky, g pr.Globe, eye mgl64.Vec3) {
	band := mgl64.DegToRad(min(max(from.HorizonAngle, 1e-3), 89.9))
	dip := mgl64.DegToRad(g.Dip(eye))
	drop := g.Height(eye) - from.GroundHeight
	*k = sky{
		Sky:        *from,
		dip:        float32(dip),
		horizon:    float32(-math.Sin(dip)),
		band:       float32(band),
		perBand:    float32(1 / band),
		perRest:    float32(1 / (math.Pi/2 + dip - band)),
		perGround:  float32(1 / (math.Pi/2 - dip)),
		drop:       float32(drop),
		toHorizon2: float32(drop * (2*(g.Radius+from.GroundHeight) + drop)),
	}
	if !(drop > 0) { // from below, it is all far away
		k.drop, k.toHorizon2 = farthestGround, farthestGround
	}
}

// background returns the premultiplied colour and the cover of pixels that show no surface.
// A plain background is shown as it is given, without exposure or tone mapping.
func (s *Surface) background() (color vmath.Vec3, cover vir.F) {
	key := &s.key.Scene
	color, alpha := s.viewVec(&s.view.background), s.viewF(&s.view.background[3])
	way := s.ToEye().Map(vir.F.Neg)
	switch {
	case key.sky && key.air != noAir:
		color, alpha = s.airColor(way), s.F(1)
	case key.sky:
		color, alpha = s.rampColor(s.upward(way)), s.F(1)
	case key.environment.visible:
		color, alpha = s.Reflection(s.ray(), s.F(0)), s.F(1)
	}
	if s.procedures.atmosphere != nil {
		color = s.atmosphere(color).Scale(alpha)
	} else {
		color = s.fogLayers(color, alpha, s.F(skyDistance), s.rise(way.Scale(s.F(skyDistance))))
		color = s.fogGround(color, s.upward(way))
	}
	if key.luminousBackground() {
		return limitRadiance(s.expose(color)), s.F(coverLight)
	}
	return color.Map(vmath.Saturate), s.F(coverBackground)
}

// fogGround fogs the sky's ground, in a direction whose angle above level has the sine up, as
// a surface there would be. It then meets fogged terrain without a band.
func (s *Surface) fogGround(color vmath.Vec3, up vir.F) vmath.Vec3 {
	if !s.key.Scene.sky || s.key.Scene.fog.mode == pr.NoFog {
		return color
	}
	k, down := &s.view.sky, up.Neg().Max(s.F(1e-9))
	distance := s.viewF(&k.drop).Div(down)
	if s.key.Scene.round {
		// The ray meets the ball where t² - 2 b t + c = 0. This form of the nearer root is stable.
		b, c := down.Mul(s.viewF(&s.view.globe.toCenter)), s.viewF(&k.toHorizon2)
		distance = c.Div(b.Add(b.MulSub(b, c).Max(s.F(0)).Sqrt()))
	}
	fogged := s.rangeFog(color, distance.Min(s.F(farthestGround)))
	return vmath.Select(up.Lt(s.viewF(&k.horizon)), fogged, color)
}

// rampColor returns the colour of the sky's ramps, in a direction whose angle above level has the sine up.
func (s *Surface) rampColor(up vir.F) vmath.Vec3 {
	k := &s.view.sky
	angle := up.Clamp(s.F(-1), s.F(1)).Asin().Add(s.viewF(&k.dip)) // above the horizon
	inBand := vmath.Saturate(angle.Mul(s.viewF(&k.perBand)))
	inRest := vmath.Saturate(angle.Sub(s.viewF(&k.band)).Mul(s.viewF(&k.perRest)))
	above := s.viewVec(&k.Horizon).Lerp(s.viewVec(&k.Bottom), inBand).Lerp(s.viewVec(&k.Top), inRest)
	below := s.viewVec(&k.GroundFar).Lerp(s.viewVec(&k.GroundNear), angle.Neg().Mul(s.viewF(&k.perGround)))
	return vmath.Select(up.Lt(s.viewF(&k.horizon)), below, above)
}
