package world

import (
	"cmp"
	"reflect"
	"sync"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Lighting is the light that perfly adds to a scene's own.
type Lighting int

// The lightings. Zero stands for [World.Lighting].
const (
	OwnLights Lighting = iota + 1 // none
	Studio                        // a room of soft lamps, and a key light that moves with the eye
	Sun                           // the sun and sky at some hour
	Headlight                     // one light along the line of sight
)

// String returns the lighting's name on the command line.
func (l Lighting) String() string { return [...]string{"auto", "scene", "studio", "sun", "head"}[l] }

// studioIntensity dims the studio's lamps so that, with the key light from any side, they
// bring the brightest part of a white matte surface to just below white.
const studioIntensity = 0.5

// The lights that move with the eye, of which the first casts any shadows.
var eyeLights = map[Lighting][]pr.Light{
	Studio:    {{Color: mgl32.Vec3{1, 0.98, 0.95}, Intensity: 0.68, Direction: mgl64.Vec3{0.45, 0.6, -0.66}}},
	Headlight: {{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2.6, Direction: mgl64.Vec3{0, 1, 0}}},
}

// A Look is how a world is shown. Fields that are not explained are those of a
// [pf.Channel].
type Look struct {
	FOV, OrthoHeight, Near, Far float64
	// Lens or Pinhole, if set, takes the place of FOV.
	Lens    *pf.Lens
	Pinhole *pf.Pinhole

	Lighting Lighting
	// Hour is the time of day for the Sun, or negative for what suits the scene.
	Hour float64
	// Date, if set, places the Sun in a world that is on the Earth, unless Hour is set too.
	Date time.Time
	// Ambient is the ambient level, or negative for what suits the lighting.
	Ambient float64
	// Shadows makes the main light and the scene's own lights cast shadows, or
	// none. If it is nil, only a scene that is made for the Sun has them.
	Shadows *bool
	// Occlusion, if it is nil, is on under the Studio and the Sun, unless tiles are paged.
	Occlusion *bool
	Bloom     bool
	// Environment, if it has a panorama, replaces the studio's.
	Environment pr.Environment
	// Visibility, if set, is the distance at which fog hides 95% of a surface.
	Visibility float64
	// Background, if set, replaces the sky or the usual grey.
	Background *mgl32.Vec4
	Exposure   float64
	Metering   Metering
	ToneMap    pr.ToneMap
	LODScale   float64
	Override   pr.Appearance
	// PointSize, if set, is the size in pixels of the points that have none.
	PointSize float32

	Atmosphere, Image pr.Effect

	// The state last made from Override, kept because renderers cache by state.
	state     *pr.GeoState
	stateFrom pr.Appearance
	global    *pr.GeoState
}

// DefaultLook returns the look that no flag has changed.
func DefaultLook() Look { return Look{FOV: 45, Hour: -1, Ambient: -1, LODScale: 1} }

var slate = mgl32.Vec4{0.045, 0.052, 0.068, 1}

// Apply makes c show w with this look. It leaves the camera where it is.
func (l *Look) Apply(c *pf.Channel, w *World) {
	c.Scene = w.Scene
	c.FOV = l.FOV
	c.OrthoHeight = l.OrthoHeight
	c.LODScale = l.LODScale
	c.Camera.Frustum = pr.Frustum{Near: l.Near, Far: l.Far}
	c.Lens = l.Lens
	if l.Pinhole != nil {
		c.SetPinhole(*l.Pinhole)
	}
	c.Exposure = float32(l.Exposure)
	c.ToneMap = l.ToneMap
	c.Background = *cmp.Or(l.Background, &slate)
	c.Occlusion = l.HasOcclusion(w) && l.Override.Shading <= pr.ShadeFlat
	c.Bloom = 0
	if l.Bloom {
		c.Bloom = naturalBloom
	}
	c.Fog = pr.Fog{}
	c.Atmosphere = pr.Effect{}
	c.Image = l.Image
	if l.Visibility > 0 {
		c.Fog = pr.Fog{Mode: pr.ExpFog, Density: 3 / l.Visibility, Color: c.Background.Vec3()}
	}
	if !reflect.DeepEqual(l.Override, l.stateFrom) {
		l.state = pr.NewGeoState(l.Override)
		l.stateFrom = l.Override
	}
	c.Override = l.state
	if l.PointSize > 0 && l.global == nil {
		l.global = pr.NewGeoState(pr.Appearance{PointSize: l.PointSize})
	}
	c.Global = l.global
	l.light(c, w)
	if l.Atmosphere.Shader != nil {
		c.Atmosphere = l.Atmosphere
	}
}

// StudioPanorama returns the studio, which is made at first use.
var StudioPanorama = sync.OnceValue(assets.Studio)

// HasShadows reports whether w is shown with shadows.
func (l *Look) HasShadows(w *World) bool { return *cmp.Or(l.Shadows, new(w.Demo != nil)) }

// HasOcclusion reports whether w is shown with occlusion.
func (l *Look) HasOcclusion(w *World) bool {
	lighting := cmp.Or(l.Lighting, w.Lighting)
	return *cmp.Or(l.Occlusion, new((lighting == Studio || lighting == Sun) && len(w.Trees) == 0))
}

// naturalBloom is the share of bright light that spreads, as in a [pr.View].
const naturalBloom = 0.2

// HourIn returns the time of day in w.
func (l *Look) HourIn(w *World) float64 {
	switch {
	case l.Hour >= 0:
		return l.Hour
	case w.Demo != nil:
		return w.Demo.Hour()
	}
	return 14.5
}

// toSun returns the direction of the sun at the look's date, or zero if the hour places it.
func (l *Look) toSun(w *World) mgl64.Vec3 {
	if l.Date.IsZero() || l.Hour >= 0 || w.Earth == nil {
		return mgl64.Vec3{}
	}
	return w.Earth.ToSun(l.Date)
}

func (l *Look) light(c *pf.Channel, w *World) {
	lighting := cmp.Or(l.Lighting, w.Lighting)
	shadows := l.HasShadows(w)
	isLit := l.Override.Shading <= pr.ShadeFlat
	shadows = shadows && isLit
	w.castShadows(shadows)
	c.Lights = c.Lights[:0]
	c.EyeLights = c.EyeLights[:0]
	c.EarthSky = nil
	c.Environment = l.Environment

	ambient := 0.2
	if lighting != Studio || l.Environment.Panorama == nil {
		c.EyeLights = append(c.EyeLights, eyeLights[lighting]...)
	}
	if len(c.EyeLights) > 0 {
		c.EyeLights[0].Shadows = shadows
	}
	if lighting == Studio && c.Environment.Panorama == nil && isLit {
		c.Environment.Panorama = StudioPanorama()
		c.Environment.Intensity = studioIntensity
	}
	if c.Environment.Panorama != nil {
		ambient = 0
	}
	switch sky := (&pf.EarthSky{Hour: cmp.Or(l.HourIn(w), 24), ToSun: l.toSun(w), Shadows: shadows}); {
	case lighting != Sun:
	case l.Background != nil:
		c.Lights = append(c.Lights, sky.Sun())
	case w.Demo != nil:
		w.Demo.Dress(c, demo.Weather{Hour: sky.Hour, Visibility: l.Visibility})
		c.EarthSky.Shadows = shadows
		ambient = 0
	default:
		c.EarthSky = sky
		// The sky gives the colour of the fog, and the ambient light.
		c.Fog.Color = mgl32.Vec3{}
		ambient = 0
		// On the Earth the air has a haze of its own, unless something else is to hide the distance.
		sky.Scattering = w.Earth != nil && isLit && l.Visibility == 0 && l.Atmosphere.Shader == nil
	}
	if l.Ambient >= 0 {
		ambient = l.Ambient
	}
	c.Ambient = mgl32.Vec3{1, 1, 1}.Mul(float32(ambient))
	if w.Demo == nil {
		w.expose(l.Metering, ambient)
	}
	if l.Metering == MeterAlways && l.Environment.Panorama != nil {
		c.Environment.Intensity = panoramaGain(l.Environment.Panorama)
	}
}
