// Package shade turns visible surfaces into colours, after rasterisation.
//
// A region's pixels are sorted by state and then by triangle. For each state, Go
// code copies the vertices of the visible triangles into records; a set-up
// kernel turns a vector of records at a time into planes, linear functions of
// the pixel; and a shading kernel runs over the pixels. The pixels in a vector
// belong to neighbouring triangles in that order, so each plane reaches them by
// one permutation, and no lane is idle. Both kernels are written for the state,
// and cached.
//
// Positions and directions are on the world's axes, with the eye at the origin.
package shade

import (
	"math"
	"unique"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/refract"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A Scene is what all the surfaces of one view have in common.
type Scene struct {
	Key        SceneKey
	Projection raster.Projection
	Objects    *Objects

	ambient     mgl32.Vec3
	background  mgl32.Vec4 // premultiplied
	gain        float32    // from the exposure
	globe       globe
	sky         sky
	air         viewAir
	fog         fog
	lights      lights
	environment environment
	occlusion   *occlusion.Screen
	backdrop    *refract.Backdrop
	// backgroundAsGiven is 1 if the background must escape the tone map, and otherwise 0.
	backgroundAsGiven float32

	// For pfman:
	eye               mgl32.Vec3
	time              float32
	atmosphere, image binding
	picture           picture
}

// A SceneKey is what in a view decides the code that shades it.
type SceneKey struct {
	ortho, sky   bool
	round        bool // the world has a globe
	air          airKey
	perSample    uint8 // the number of samples, if each is shaded by itself
	display      displayKey
	exposed      bool
	fog          fogKey
	lights       lightsKey
	environment  environmentKey
	glassShadows bool
	occlusion    occlusionKey
	functions    unique.Handle[sceneFunctions]
}

// Set prepares s for v, whose projection must already be set. PerSample is the
// number of samples if each is to be shaded at its own position, and otherwise 0.
// Shadows holds the maps of each light, or nil for one that casts none.
func (s *Scene) Set(v *pr.View, perSample int, shadows []*shadow.Light) {
	c := v.Camera
	s.eye, s.time = precision.Narrow(c.Eye), float32(v.Time)
	alpha := min(max(v.Background[3], 0), 1)
	overlay := v.Overlay != pr.NoOverlay
	if overlay {
		alpha = 0
	}
	s.ambient, s.background = v.Ambient, v.Background.Vec3().Mul(alpha).Vec4(alpha)
	s.gain = float32(math.Exp2(float64(v.Exposure)))
	if v.Sky != nil {
		s.sky.set(v.Sky, v.Globe, c.Eye)
	}
	s.Key = SceneKey{
		ortho: c.Frustum.Ortho, sky: v.Sky != nil, perSample: uint8(perSample), exposed: v.Exposure != 0,
		fog: s.fog.set(&v.Fog, v.Globe, c.Eye), lights: s.lights.set(v.Lights, shadows, c.Eye),
		environment: s.environment.set(&v.Environment),
	}
	s.Key.round = s.globe.set(v.Globe, c.Eye)
	s.Key.air = s.air.set(v.Sky, v.Globe, c.Eye)
	if overlay {
		s.Key.sky = false
		s.Key.environment.visible = false
	}
	s.Key.display = displayKey{toneMap: v.ToneMap, translucent: alpha < 1 && !s.Key.luminousBackground()}

	// Every tone map leaves black as it is, so what is blended over black is all light.
	s.backgroundAsGiven = 1
	if s.background.Vec3() == (mgl32.Vec3{}) && v.Atmosphere.Shader == nil && s.PlainBackground() {
		s.backgroundAsGiven = 0
	}
}

// PlainBackground reports whether the background is one colour.
func (s *Scene) PlainBackground() bool {
	return s.Key.functions == unique.Handle[sceneFunctions]{} && !s.Key.luminousBackground() && s.Key.fog.layers == [2]bool{}
}

// luminousBackground reports whether the background is light, as a sky is, and not a colour.
func (k *SceneKey) luminousBackground() bool { return k.sky || k.environment.visible }
