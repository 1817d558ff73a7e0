package pr

import (
	"image"

	"github.com/go-gl/mathgl/mgl32"
)

// A ToneMap squeezes bright light into the range of an image.
type ToneMap uint8

// The tone maps.
const (
	// NoToneMap clamps light above 1.
	NoToneMap ToneMap = iota
	// NeutralToneMap is Khronos PBR Neutral, which keeps all but the brightest colours.
	NeutralToneMap
	// AgXToneMap is a fit to Blender's. It is soft, holds detail to 4 stops above white, and
	// takes bright colours to white without changing their hue.
	AgXToneMap
	// ACESToneMap is that of the Academy Color Encoding System, with more contrast. It is as
	// bright as in three.js.
	ACESToneMap
)

// A LUT recolours a finished picture, as a sensor would.
type LUT struct {
	// Table gives the sRGB output for each sRGB input, channel by channel.
	Table [256][3]uint8
	// Luma looks all three channels up by the pixel's brightness instead.
	Luma bool
}

// An Overlay says what a view leaves of the picture that is already in its frame. It
// has depths of its own, so all that it draws is in front.
type Overlay uint8

// The overlays.
const (
	// NoOverlay replaces all that is in the viewport.
	NoOverlay Overlay = iota
	// OverlayColor blends its colours over the frame's, and leaves the sensor outputs as they are.
	OverlayColor
	// OverlayAll also replaces the sensor outputs where it has a surface, as suits a cockpit.
	OverlayAll
)

// A View is everything about one picture except its geometry. Only Camera is
// required.
type View struct {
	Camera Camera
	// Viewport is the part of the frame to fill. If it is empty, all is.
	Viewport image.Rectangle
	// Margin is how many pixels beyond each side of the viewport the view's effects may read,
	// so that views which meet, as on a wall of screens, show no seam. The items must cover
	// the margin too; CULL sees to that. It costs nothing in a view with no effects.
	Margin int
	// Target, if set, receives the picture in place of the frame. It must come
	// from [NewTargetTexture]; views drawn later by the same renderer can use it.
	Target *Texture
	// Overlay, if set, draws the view over what the frame holds, as for a HUD. The
	// view then has no Background or Sky.
	Overlay Overlay
	// Stamp is the frame at which Fluxes are read, and Time its time in seconds.
	Stamp Stamp
	Time  float64

	// Background is the colour where nothing is drawn, with straight alpha.
	Background mgl32.Vec4
	// Sky, if set, replaces the background.
	Sky *Sky
	Fog Fog
	// Globe, if set, makes the world round: the sky and the fog then take up and
	// height from it.
	Globe Globe
	// Atmosphere is a shader that takes the place of Fog.
	Atmosphere Effect

	Lights []Light
	// Ambient light is multiplied by a surface's base colour.
	Ambient     mgl32.Vec3
	Environment Environment
	// Occlusion dims the ambient light and the environment's where geometry blocks them, and
	// adds the light that surfaces pass on to each other.
	Occlusion bool
	// Scenery gives Occlusion what is far from a surface, or out of view. Without it, only what
	// is near and in the picture counts. If it is nil, a scene graph's channel supplies its own.
	Scenery *Scenery

	// ClipPlanes cut away what lies behind them. There may be [MaxClipPlanes].
	ClipPlanes []Plane

	// Exposure brightens the picture by that many stops before tone mapping.
	Exposure float32
	ToneMap  ToneMap
	// Bloom is the share, up to 1, of any light beyond white that spreads into a glare round its
	// source. About 0.2 looks natural.
	Bloom float32
	// Image is a shader that reworks the finished picture, before LUT applies.
	Image Effect
	LUT   *LUT
}

// MaxClipPlanes is the most clip planes that a [View] may have.
const MaxClipPlanes = 8

// MaxMargin is the widest margin that a [View] may have.
const MaxMargin = 1024
