package pf

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Channel is one view of a scene. APP sets its fields as it likes: each frame
// takes a copy of them, and of what they point to. Only Scene and Size are
// required, and a pipe sets Size.
type Channel struct {
	// View is the picture wanted. Its Lights, in world coordinates, join those
	// of the scene, and its Stamp and Time are ignored. Parts of its Camera may
	// be left at zero: the Axes, to look along +Y; the four sides of the
	// Frustum, to follow FOV or OrthoHeight and the shape of the viewport; and
	// Near or Far, to fit the scene.
	pr.View
	Scene *Scene
	// Size is the size of the whole frame, in pixels.
	Size image.Point
	// Area is the viewport as shares of the frame, used if Viewport is empty.
	Area Area
	// FOV is the vertical field of view: 45 degrees.
	FOV float64
	// OrthoHeight, if set, makes the view orthographic and that many units high.
	OrthoHeight float64
	// PixelUnits makes the view orthographic, with one unit to a pixel and the eye in line
	// with the viewport's bottom left corner. It takes the place of FOV and OrthoHeight.
	PixelUnits bool
	// Offset moves the eye right, forward and up, and OffsetHPR then turns it,
	// for one eye of a stereo pair or one screen of a wall.
	Offset, OffsetHPR mgl64.Vec3
	// Lens, if set, distorts the picture and every other output alike. It takes the place of
	// FOV and of the frustum's sides, and its picture fills the viewport.
	Lens *Lens
	// Mirror swaps the picture's left and right, as a rear-view mirror does.
	Mirror bool
	// Follow, if set, carries the camera: its Eye and Axes are then in that node's
	// coordinates. Each frame finds the node where App callbacks have left it. Only one
	// path may lead to the node.
	Follow Node
	// FollowMode says how much of that node's motion the camera takes.
	FollowMode FollowMode

	// EarthSky, if set, replaces Sky and adds daylight.
	EarthSky *EarthSky
	// EyeLights move with the camera, before its offsets: +Y is forward.
	EyeLights []pr.Light
	// Global supplies what GeoStates leave unset, and Override replaces what
	// they set.
	Global, Override *pr.GeoState

	// LODScale and Stress multiply the range of every LOD: each is 1 if zero.
	LODScale, Stress float64
	// LODFade is the width of the fade for LODs that have no blend of their own.
	LODFade float64

	// FlowTo is the moment that [pr.Frame.Flow] leads to. If it is nil or holds nothing, the
	// flow is zero. An overlay leaves the flow as it is.
	FlowTo *Moment

	// CullMask and DrawMask choose nodes by their masks: all bits if zero.
	CullMask, DrawMask uint32
	// CullCamera, if set, culls and chooses levels of detail in place of the
	// camera, so that their effect can be seen from outside.
	CullCamera *pr.Camera
	// NoCull draws nodes whether or not they are in view.
	NoCull bool
	// Cull and Draw are called around those stages. Pruning Cull leaves an empty
	// picture, and pruning Draw leaves the frame as it was.
	Cull, Draw Callbacks
	// Data reaches the Cull and Draw callbacks with its frame. Give it a value:
	// what a pointer points to is not copied.
	Data any

	// Master, if set, supplies every attribute but those in Own. A channel
	// always has its own Size, Viewport, Area, Target, Overlay, Mirror, FlowTo and offsets.
	// A master cannot have a master.
	Master *Channel
	Own    Attrs
}

// An Area is a part of a frame, from (0, 0) at the top left to (1, 1). The zero
// Area is all of it.
type Area struct{ Left, Top, Right, Bottom float64 }

// Attrs is a set of a [Channel]'s attributes.
type Attrs uint16

// The attributes that a channel can keep from its master.
const (
	OwnScene      Attrs = 1 << iota // Scene
	OwnView                         // the Camera's Eye and Axes, Follow, FollowMode, CullCamera, Globe
	OwnProjection                   // the Camera's Frustum, FOV, OrthoHeight, PixelUnits, Lens
	OwnEarthSky                     // Background, Sky, Fog, Atmosphere, EarthSky
	OwnLights                       // Lights, EyeLights, Ambient, Environment
	OwnState                        // Global, Override, ClipPlanes
	OwnColor                        // Exposure, ToneMap, Image, LUT
	OwnLOD                          // LODScale, Stress, LODFade
	OwnTraversal                    // CullMask, DrawMask, NoCull, Cull, Draw, Data
)

// NewChannel returns a Channel that views scene from the origin, along +Y.
func NewChannel(scene *Scene) *Channel {
	return &Channel{Scene: scene, View: pr.View{Camera: pr.Camera{Axes: mgl64.Ident3()}}}
}

// NewHUD returns a Channel that draws the nodes over those that come before it in a pipe,
// and leaves their sensor outputs as they are. Its scene is measured in pixels: X runs right
// and Z up from the viewport's bottom left corner, and Y into the screen.
func NewHUD(children ...Node) *Channel {
	const eyeDistance = 1e4 // so that a solid instrument fits in front of the screen
	c := NewChannel(NewScene(children...))
	c.Overlay = pr.OverlayColor
	c.PixelUnits = true
	c.Camera.Eye[1] = -eyeDistance
	c.Ambient = white
	return c
}

// Resolved returns a copy of c that stands alone. What it shares is taken from its
// master, and a camera that follows a node is put where that is now.
func (c *Channel) Resolved() Channel {
	r := c.withMaster()
	if r.Follow != nil {
		r.applyFollow()
	}
	return r
}

func (c *Channel) withMaster() Channel {
	if c.Master == nil {
		return *c
	}
	r := *c.Master
	r.Size = c.Size
	r.Viewport = c.Viewport
	r.Area = c.Area
	r.Target = c.Target
	r.Offset = c.Offset
	r.OffsetHPR = c.OffsetHPR
	r.Overlay, r.Mirror = c.Overlay, c.Mirror
	r.FlowTo = c.FlowTo
	if c.Own&OwnScene != 0 {
		r.Scene = c.Scene
	}
	if c.Own&OwnView != 0 {
		r.Camera.Eye = c.Camera.Eye
		r.Camera.Axes = c.Camera.Axes
		r.CullCamera = c.CullCamera
		r.Follow, r.FollowMode = c.Follow, c.FollowMode
		r.Globe = c.Globe
	}
	if c.Own&OwnProjection != 0 {
		r.Camera.Frustum = c.Camera.Frustum
		r.FOV = c.FOV
		r.OrthoHeight = c.OrthoHeight
		r.PixelUnits = c.PixelUnits
		r.Lens = c.Lens
	}
	if c.Own&OwnEarthSky != 0 {
		r.Background = c.Background
		r.Sky = c.Sky
		r.Fog = c.Fog
		r.Atmosphere = c.Atmosphere
		r.EarthSky = c.EarthSky
	}
	if c.Own&OwnLights != 0 {
		r.Lights = c.Lights
		r.EyeLights = c.EyeLights
		r.Ambient = c.Ambient
		r.Environment = c.Environment
	}
	if c.Own&OwnState != 0 {
		r.Global = c.Global
		r.Override = c.Override
		r.ClipPlanes = c.ClipPlanes
	}
	if c.Own&OwnColor != 0 {
		r.Exposure = c.Exposure
		r.ToneMap = c.ToneMap
		r.Image = c.Image
		r.LUT = c.LUT
	}
	if c.Own&OwnLOD != 0 {
		r.LODScale = c.LODScale
		r.Stress = c.Stress
		r.LODFade = c.LODFade
	}
	if c.Own&OwnTraversal != 0 {
		r.CullMask = c.CullMask
		r.DrawMask = c.DrawMask
		r.NoCull = c.NoCull
		r.Cull = c.Cull
		r.Draw = c.Draw
		r.Data = c.Data
	}
	return r
}

// validate reports what is wrong with a resolved channel, apart from its camera.
func (c *Channel) validate() error {
	frame := image.Rectangle{Max: c.frameSize()}
	switch {
	case c.Master != nil:
		return errors.New("channel's master has a master of its own")
	case c.Scene == nil:
		return errors.New("channel has no scene")
	case c.Follow != nil:
		_, err := c.followed()
		return fmt.Errorf("channel cannot follow %s: %w", label(c.Follow), err)
	case c.Lens != nil && (c.Target != nil || c.Overlay != pr.NoOverlay || c.frustum().Ortho):
		return errors.New("channel has a lens, so it cannot have a target, be an overlay or be orthographic")
	case c.FlowTo != nil && c.FlowTo.current != nil && c.FlowTo.current.scene != c.Scene:
		return errors.New("channel's flow leads to a moment of another scene")
	case frame.Empty():
		return fmt.Errorf("channel's size is %dx%d", frame.Max.X, frame.Max.Y)
	case c.viewport().Empty() || !c.viewport().In(frame):
		return fmt.Errorf("channel's viewport %v is empty or outside its frame %v", c.viewport(), frame)
	case !(c.FOV >= 0 && c.FOV < 180):
		return fmt.Errorf("channel's field of view is %g degrees, but must be between 0 and 180", c.FOV)
	case !(c.LODScale >= 0 && c.Stress >= 0):
		return fmt.Errorf("channel's LOD scale %g and stress %g must not be negative", c.LODScale, c.Stress)
	}
	return nil
}

func (c *Channel) frameSize() image.Point {
	if c.Target != nil {
		return c.Target.Size()
	}
	return c.Size
}

// viewport returns the pixels that c fills. Areas that meet share an edge.
func (c *Channel) viewport() image.Rectangle {
	size := c.frameSize()
	switch {
	case !c.Viewport.Empty():
		return c.Viewport
	case c.Area == Area{}:
		return image.Rectangle{Max: size}
	}
	at := func(x, y float64) image.Point {
		return image.Pt(int(math.Round(x*float64(size.X))), int(math.Round(y*float64(size.Y))))
	}
	r := image.Rectangle{at(c.Area.Left, c.Area.Top), at(c.Area.Right, c.Area.Bottom)}
	// However small the frame becomes, an inset keeps a pixel.
	if r.Min.X == r.Max.X && c.Area.Left < c.Area.Right {
		r.Min.X = min(r.Min.X, size.X-1)
		r.Max.X = r.Min.X + 1
	}
	if r.Min.Y == r.Max.Y && c.Area.Top < c.Area.Bottom {
		r.Min.Y = min(r.Min.Y, size.Y-1)
		r.Max.Y = r.Min.Y + 1
	}
	return r
}

// LODRange returns the range that an [LOD] would be chosen by, if its centre
// were the point that m places in the world:
//
//	distance / m's scale × tan(FOV/2) / tan(22.5°) × 1024 / height in pixels × LODScale × Stress
//
// In an orthographic view, half its height stands for distance × tan(FOV/2).
func (c *Channel) LODRange(center mgl64.Vec3, m mgl64.Mat4) float64 {
	r := c.Resolved()
	cam := r.camera()
	g := r.ranger(&cam)
	return g.rangeTo(center, &m)
}

func (c *Channel) ranger(cam *pr.Camera) ranger {
	return newRanger(cmp.Or(c.CullCamera, cam), max(1, c.viewport().Dy()), cmp.Or(c.LODScale, 1)*cmp.Or(c.Stress, 1))
}
