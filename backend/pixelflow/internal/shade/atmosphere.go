package shade

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// fog is a pr.Fog in the form that kernels read.
type fog struct {
	color         mgl32.Vec3
	scale, offset float32 // of the distance
	// The layer that is further from the eye comes first.
	layers [2]fogLayer
}

// A fogLayer thickens from heights[0] to heights[1], and thins from heights[2] to
// heights[3]. They are relative to the eye.
type fogLayer struct {
	color   mgl32.Vec3
	heights [4]float32
	ramp    float32 // half the reciprocal of the transition
	density float32 // for a power of 2
}

type fogKey struct {
	mode   pr.FogMode
	layers [2]bool
}

func (f *fog) set(from *pr.Fog, eye mgl64.Vec3) fogKey {
	key := fogKey{mode: from.Mode}
	f.color = from.Color
	switch from.Mode {
	case pr.LinearFog:
		depth := max(from.End-from.Start, 1e-6)
		f.scale, f.offset = float32(-1/depth), float32(from.End/depth)
	case pr.ExpFog:
		f.scale = float32(-from.Density * math.Log2E)
	case pr.Exp2Fog:
		f.scale = float32(-from.Density * from.Density * math.Log2E)
	}
	layers := [2]*pr.FogLayer{&from.Cloud, &from.Ground}
	if eye[2] > from.Cloud.Bottom {
		layers[0], layers[1] = layers[1], layers[0]
	}
	for i, l := range layers {
		key.layers[i] = l.Density > 0
		t := max(l.Transition, 1e-3)
		f.layers[i] = fogLayer{color: l.Color, ramp: float32(0.5 / t), density: float32(l.Density * math.Log2E)}
		for k, h := range [4]float64{l.Bottom - t, l.Bottom, l.Top, l.Top + t} {
			f.layers[i].heights[k] = float32(min(max(h-eye[2], -1e9), 1e9))
		}
	}
	return key
}

// fog returns color as it is seen through the fog. Through is the share of the
// light from behind that passes the surface, which has been fogged already.
func (s *Surface) fog(color vmath.Vec3, through vir.F) vmath.Vec3 {
	if s.key.Scene.fog == (fogKey{}) {
		return color
	}
	p := s.Position()
	distance := p.Dot(p).Sqrt()
	if s.key.Scene.ortho {
		distance = p.Dot(s.ray()).Max(s.F(0))
	}
	if s.key.lightPoint() {
		distance = distance.Mul(s.materialF(&s.material.fogScale))
	}
	own := s.F(1).Sub(through)
	return s.rangeFog(s.fogLayers(color, own, distance, p[2]), own, distance)
}

// rangeFog applies the fog's mode to a color at some distance, which is premultiplied by alpha.
func (s *Surface) rangeFog(color vmath.Vec3, alpha, distance vir.F) vmath.Vec3 {
	f := &s.view.fog
	scale := s.inView(&f.scale).SplatF()
	var left vir.F
	switch s.key.Scene.fog.mode {
	case pr.LinearFog:
		left = vmath.Saturate(distance.MulAdd(scale, s.inView(&f.offset).SplatF()))
	case pr.ExpFog:
		left = decay(distance.Mul(scale))
	case pr.Exp2Fog:
		left = decay(distance.Mul(distance).Mul(scale))
	default:
		return color
	}
	return s.viewVec(&f.color).Scale(alpha).Lerp(color, left)
}

// decay returns 2 to the power x, which is not positive.
func decay(x vir.F) vir.F { return x.Max(x.Builder().F(-30)).Exp2() }

// fogLayers applies the level layers to a point at the given distance and height
// from the eye. The color is premultiplied by alpha.
func (s *Surface) fogLayers(color vmath.Vec3, alpha, distance, height vir.F) vmath.Vec3 {
	for i, on := range s.key.Scene.fog.layers {
		if !on {
			continue
		}
		// The mean density along the ray is its integral over height, divided by
		// the height gained; so a level ray is tilted a little.
		l, zero := &s.view.fog.layers[i], s.F(0)
		rise := height.Abs().Lt(s.F(0.01)).Select(s.F(0.01), height)
		h := func(k int) vir.F { return s.inView(&l.heights[k]).SplatF() }
		part := func(k int) (length, sum vir.F) {
			from, to := zero.Clamp(h(k), h(k+1)), rise.Clamp(h(k), h(k+1))
			return to.Sub(from), to.Add(from)
		}
		lower, lowerSum := part(0)
		middle, _ := part(1)
		upper, upperSum := part(2)
		ramps := lower.MulAdd(h(0).NegMulAdd(s.F(2), lowerSum), upper.Mul(h(3).MulSub(s.F(2), upperSum)))
		depth := ramps.MulAdd(s.inView(&l.ramp).SplatF(), middle).Div(rise).Mul(distance)
		color = s.viewVec(&l.color).Scale(alpha).Lerp(color, decay(depth.Max(zero).Mul(s.inView(&l.density).SplatF()).Neg()))
	}
	return color
}

// sky is a pr.Sky in the form that kernels read.
type sky struct {
	pr.Sky
	// The horizon band and the rest of the sky, as reciprocals of radians.
	perBand, perRest, band float32
	drop                   float32 // from the eye to the ground
}

func (k *sky) set(from *pr.Sky, eye mgl64.Vec3) {
	band := mgl64.DegToRad(min(max(from.HorizonAngle, 1e-3), 89.9))
	*k = sky{*from, float32(1 / band), float32(1 / (math.Pi/2 - band)), float32(band), float32(eye[2] - from.GroundHeight)}
	if !(k.drop > 0) { // from below, it is all far away
		k.drop = farthestGround
	}
}

// skyDistance is how far away the background is, for fog layers.
const skyDistance = 1e6

// background returns the premultiplied colour and the cover of pixels that show no surface.
// A plain background is shown as it is given, without exposure or tone mapping.
func (s *Surface) background() (color vmath.Vec3, cover vir.F) {
	color, alpha := s.viewVec(&s.view.background), s.inView(&s.view.background[3]).SplatF()
	up := s.ToEye()[2].Neg()
	if s.key.Scene.sky {
		color, alpha = s.skyColor(up), s.F(1)
	} else if s.key.Scene.environment.visible {
		color, alpha = s.Reflection(s.ray(), s.F(0)), s.F(1)
	}
	if s.procedures.atmosphere != nil {
		color = s.atmosphere(color).Scale(alpha)
	} else {
		color = s.fogLayers(color, alpha, s.F(skyDistance), up.Mul(s.F(skyDistance)))
		color = s.fogGround(color, up)
	}
	if s.key.Scene.luminousBackground() {
		return limitRadiance(s.expose(color)), s.F(coverLight)
	}
	return color.Map(vmath.Saturate), s.F(coverBackground)
}

// farthestGround is the distance of the ground at the horizon. Its square is finite.
const farthestGround = 1e15

// fogGround fogs the sky's ground, in a unit direction that has the given Z, as a surface
// there would be. It then meets fogged terrain without a band.
func (s *Surface) fogGround(color vmath.Vec3, up vir.F) vmath.Vec3 {
	if !s.key.Scene.sky || s.key.Scene.fog.mode == pr.NoFog {
		return color
	}
	distance := s.inView(&s.view.sky.drop).SplatF().Div(up.Neg().Max(s.F(1e-9))).Min(s.F(farthestGround))
	return vmath.Select(up.Lt(s.F(0)), s.rangeFog(color, s.F(1), distance), color)
}

// skyColor returns the sky's colour in a unit direction that has the given Z.
func (s *Surface) skyColor(up vir.F) vmath.Vec3 {
	k := &s.view.sky
	angle := up.Clamp(s.F(-1), s.F(1)).Asin()
	low := s.viewVec(&k.Horizon).Lerp(s.viewVec(&k.Bottom), vmath.Saturate(angle.Mul(s.inView(&k.perBand).SplatF())))
	above := low.Lerp(s.viewVec(&k.Top), vmath.Saturate(angle.Sub(s.inView(&k.band).SplatF()).Mul(s.inView(&k.perRest).SplatF())))
	below := s.viewVec(&k.GroundFar).Lerp(s.viewVec(&k.GroundNear), angle.Mul(s.F(-2/math.Pi)))
	return vmath.Select(up.Lt(s.F(0)), below, above)
}
