package world

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Metering says when perfly chooses the exposure.
//
// It exposes the scene's own lights, and nothing else, by scaling them. Exporters disagree
// about the unit of lights by a factor of hundreds, but not about that of emission, and an
// exposure of the whole picture would turn that, unlit surfaces and perfly's lights black.
type Metering int

// The meterings.
const (
	MeterIfBurnt Metering = iota // only where the lights would burn the picture out
	MeterAlways
	MeterNever
)

// burntLevel is the brightness of a well-lit white surface at which even a mid grey clips.
const burntLevel = 2

// expose scales w's own lights for a metering, to leave room for some ambient light.
func (w *World) expose(m Metering, ambient float64) {
	gain := 1.0
	if m != MeterNever && len(w.lights) > 0 {
		if w.level == nil {
			w.level = new(w.meter())
		}
		const leastShare = 0.5
		if level := *w.level; level > burntLevel || m == MeterAlways && level > 0 {
			gain = max(1-ambient, leastShare) / level
		}
	}
	w.gain = float32(gain)
	w.applyGain()
}

// applyGain gives each light its scaled intensity, also after a clip has changed its own.
func (w *World) applyGain() {
	for i := range w.lights {
		own := &w.lights[i]
		light := own.source.Light()
		if light.Intensity != own.scaled {
			own.intensity = light.Intensity
		}
		own.scaled = own.intensity * cmp.Or(w.gain, 1)
		if light.Intensity != own.scaled {
			light.Intensity = own.scaled
			own.source.SetLight(light)
		}
	}
}

// meter returns how bright w's own lights make a white matte surface, in the better-lit
// parts of the scene. It ignores shadows and the camera, so it holds for every view.
func (w *World) meter() float64 {
	var lights []pr.Light
	for v := range pf.Walk(w.Scene) {
		if lamp, ok := v.Node.(*pf.LightSource); ok && v.Drawn {
			lights = append(lights, lamp.Light().Transform(v.Matrix))
		}
	}
	var levels []float64
	for _, s := range sampleSurfaces(w.Scene) {
		var front, back float64
		for i := range lights {
			toLight, strength := arriving(&lights[i], s.position)
			cosine := toLight.Dot(s.normal)
			front += strength * max(cosine, 0)
			back += strength * max(-cosine, 0)
		}
		if !s.twoSided {
			back = 0
		}
		if irradiance := max(front, back); irradiance > 0 {
			levels = append(levels, irradiance/math.Pi)
		}
	}
	if len(levels) == 0 {
		return 0
	}
	// The brightest twentieth may clip: it is what lies close beside a lamp.
	slices.Sort(levels)
	return levels[len(levels)*95/100]
}

// arriving returns the direction from p to a light, and the light's strength there, as
// glTF's KHR_lights_punctual defines it.
func arriving(l *pr.Light, p mgl64.Vec3) (toLight mgl64.Vec3, strength float64) {
	strength = float64(l.Intensity * max(l.Color[0], l.Color[1], l.Color[2]))
	if l.Kind == pr.DirectionalLight {
		return l.Direction.Normalize().Mul(-1), strength
	}
	distance := l.Position.Sub(p).Len()
	toLight = l.Position.Sub(p).Mul(1 / distance)
	strength /= distance * distance
	if l.Range > 0 {
		strength *= max(1-math.Pow(distance/l.Range, 4), 0)
	}
	if l.Kind == pr.SpotLight {
		inner := math.Cos(mgl64.DegToRad(l.InnerCone))
		outer := math.Cos(mgl64.DegToRad(l.OuterCone))
		within := mgl64.Clamp((-toLight.Dot(l.Direction.Normalize())-outer)/max(inner-outer, 1e-3), 0, 1)
		strength *= within * within
	}
	return toLight, strength
}

type surfacePoint struct {
	position, normal mgl64.Vec3
	twoSided         bool
}

// sampleSurfaces returns points spread over root's triangles, roughly evenly by area.
func sampleSurfaces(root pf.Node) (sample []surfacePoint) {
	const sampleSize = 2048
	areaOf := func(set *pr.GeoSet, m mgl64.Mat4) float64 { // that of its box stands in for its own
		size := set.Bound(pr.Stamp{}).Transform(m).Size()
		if set.Elements().Corners < 3 || set.Elements().Len() == 0 {
			return 0
		}
		return size[0]*size[1] + size[1]*size[2] + size[2]*size[0]
	}
	total := 0.0
	for set, m := range pf.GeoSets(root) {
		total += areaOf(set, m)
	}
	random := rand.New(rand.NewPCG(1, 1))
	due := 0.0
	for set, m := range pf.GeoSets(root) {
		for due += sampleSize * areaOf(set, m) / total; due >= 1; due-- {
			sample = append(sample, pointOn(set, &m, random))
		}
	}
	return sample
}

// pointOn returns a random point of a set's triangles. It draws a few of those, and keeps
// each with a chance in proportion to its area.
func pointOn(set *pr.GeoSet, m *mgl64.Mat4, random *rand.Rand) surfacePoint {
	const draws = 8
	p := surfacePoint{twoSided: set.State().Appearance().Cull == pr.CullNone}
	e := set.Elements()
	coords := set.GeometryAt(pr.Stamp{}).Coords
	areaSoFar := 0.0
	for range draws {
		t := e.Indices[3*random.IntN(e.Len()):]
		a := placed(m, coords[t[0]])
		ab, ac := placed(m, coords[t[1]]).Sub(a), placed(m, coords[t[2]]).Sub(a)
		cross := ab.Cross(ac)
		areaSoFar += cross.Len()
		if random.Float64()*areaSoFar >= cross.Len() {
			continue
		}
		u, v := random.Float64(), random.Float64()
		if u+v > 1 {
			u, v = 1-u, 1-v
		}
		p.position = a.Add(ab.Mul(u)).Add(ac.Mul(v))
		p.normal = cross.Normalize().Mul(math.Copysign(1, m.Mat3().Det()))
	}
	return p
}

// panoramaGain returns the intensity at which a panorama brings a white matte surface to
// white, on whichever side of a cube is best lit.
func panoramaGain(p *pr.Panorama) float32 {
	type measured struct {
		once sync.Once
		gain float32
	}
	m := pr.Cached[measured](p.Cache())
	m.once.Do(func() {
		var levels [3][2]float64 // along each axis, forward and backward
		width, height, pix := p.Pix()
		for i, radiance := range pix {
			across, up := math.Sincos(math.Pi * (float64(i/width) + 0.5) / float64(height))
			sin, cos := math.Sincos(2 * math.Pi * (float64(i%width) + 0.5) / float64(width))
			// A texel spans across × 2π² / (width × height) steradians, and white reflects 1/π.
			light := float64(max(radiance[0], radiance[1], radiance[2])) * across * 2 * math.Pi / float64(len(pix))
			for axis, cosine := range [3]float64{across * sin, across * cos, up} {
				levels[axis][0] += light * max(cosine, 0)
				levels[axis][1] += light * max(-cosine, 0)
			}
		}
		brightest := 0.0
		for _, pair := range levels {
			brightest = max(brightest, pair[0], pair[1])
		}
		m.gain = float32(1 / cmp.Or(brightest, 1))
	})
	return m.gain
}
