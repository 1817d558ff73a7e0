package shade

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/air"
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

func (f *fog) set(from *pr.Fog, g pr.Globe, eye mgl64.Vec3) fogKey {
	// Over a globe, fog thins with height as the air does, or from orbit it would hide all. A
	// distance counts by the mean density between the ground and the eye.
	eyeHeight, thinned := g.Height(eye), 1.0
	if heights := eyeHeight / air.MoleculeHeight; g.Radius != 0 && heights > 0 {
		thinned = -math.Expm1(-heights) / heights
	}
	key := fogKey{mode: from.Mode}
	f.color = from.Color
	switch from.Mode {
	case pr.LinearFog:
		depth := max(from.End-from.Start, 1e-6)
		f.scale = float32(-thinned / depth)
		f.offset = float32(from.End / depth)
	case pr.ExpFog:
		f.scale = float32(-from.Density * thinned * math.Log2E)
	case pr.Exp2Fog:
		f.scale = float32(-from.Density * from.Density * thinned * thinned * math.Log2E)
	}
	layers := [2]*pr.FogLayer{&from.Cloud, &from.Ground}
	if eyeHeight > from.Cloud.Bottom {
		layers[0], layers[1] = layers[1], layers[0]
	}
	for i, l := range layers {
		key.layers[i] = l.Density > 0
		t := max(l.Transition, 1e-3)
		f.layers[i] = fogLayer{color: l.Color, ramp: float32(0.5 / t), density: float32(l.Density * math.Log2E)}
		for k, h := range [4]float64{l.Bottom - t, l.Bottom, l.Top, l.Top + t} {
			f.layers[i].heights[k] = float32(min(max(h-eyeHeight, -1e9), 1e9))
		}
	}
	return key
}

// airDistance returns how much air lies before the point p of the surface.
func (s *Surface) airDistance(p vmath.Vec3) vir.F {
	distance := p.Dot(p).Sqrt()
	if s.key.Scene.ortho {
		distance = p.Dot(s.ray()).Max(s.F(0))
	}
	if s.key.lightPoint() {
		distance = distance.Mul(s.materialF(&s.material.fogScale))
	}
	return distance
}

// fog returns color as it is seen through the fog.
func (s *Surface) fog(color vmath.Vec3) vmath.Vec3 {
	if s.key.Scene.fog == (fogKey{}) {
		return color
	}
	p := s.Position()
	distance := s.airDistance(p)
	color = s.fogLayers(color, s.F(1), distance, s.rise(p))
	return s.rangeFog(color, distance)
}

// rangeFog applies the fog's mode to a color at some distance.
func (s *Surface) rangeFog(color vmath.Vec3, distance vir.F) vmath.Vec3 {
	f := &s.view.fog
	scale := s.viewF(&f.scale)
	var left vir.F
	switch s.key.Scene.fog.mode {
	case pr.LinearFog:
		left = vmath.Saturate(distance.MulAdd(scale, s.viewF(&f.offset)))
	case pr.ExpFog:
		left = decay(distance.Mul(scale))
	case pr.Exp2Fog:
		left = decay(distance.Mul(distance).Mul(scale))
	default:
		return color
	}
	return s.viewVec(&f.color).Lerp(color, left)
}

// decay returns 2 to the power x, which is not positive.
func decay(x vir.F) vir.F { return x.Max(x.Builder().F(-30)).Exp2() }

// fogLayers applies the level layers to a point at the given distance and height
// from the eye. The color is premultiplied by alpha.
//
// The mean density along the ray is its integral over height, divided by the height gained.
// Over a ramp, the integral is the length crossed times the density half way along that.
func (s *Surface) fogLayers(color vmath.Vec3, alpha, distance, height vir.F) vmath.Vec3 {
	for i, on := range s.key.Scene.fog.layers {
		if !on {
			continue
		}
		l, zero := &s.view.fog.layers[i], s.F(0)
		rise := height.Abs().Lt(s.F(0.01)).Select(s.F(0.01), height) // a level ray is tilted a little
		h := func(k int) vir.F { return s.viewF(&l.heights[k]) }
		// part returns the length that the ray crosses between two heights, and twice its middle.
		part := func(k int) (length, sum vir.F) {
			from, to := zero.Clamp(h(k), h(k+1)), rise.Clamp(h(k), h(k+1))
			return to.Sub(from), to.Add(from)
		}
		lower, lowerSum := part(0)
		middle, _ := part(1)
		upper, upperSum := part(2)
		ramps := lower.MulAdd(h(0).NegMulAdd(s.F(2), lowerSum), upper.Mul(h(3).MulSub(s.F(2), upperSum)))
		depth := ramps.MulAdd(s.viewF(&l.ramp), middle).Div(rise).Mul(distance)
		left := decay(depth.Max(zero).Mul(s.viewF(&l.density)).Neg())
		color = s.viewVec(&l.color).Scale(alpha).Lerp(color, left)
	}
	return color
}
