package source

import (
	"errors"
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/loaders/robot"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Model is what a file holds.
type Model struct {
	// Root is the graph, ready to be added to a scene.
	Root pf.Node
	// Warnings says what was wrong with the file, or could not be shown.
	Warnings []string
	// Copyright is the notice that the file carries, if any.
	Copyright string
	Cameras   []Camera
	// Rig plays the file's animations. It is part of the graph, and nil if there
	// are neither animations nor skins.
	Rig *rig.Rig
	// Unit is the unit of Root's coordinates, or zero if the file does not say. Loading
	// leaves an OpenFlight file in its own unit.
	Unit Unit
	// Metadata is what the file says about itself and its parts.
	Metadata []Metadata
	// Robot poses the file's joints. Its root is part of the graph. It is nil unless the
	// file is a URDF.
	Robot *robot.Robot
	// Up is the up axis that the file declares, or zero if its format has no way to. Loading
	// has turned Root to Z-up already.
	Up Axis
	// Variants are the looks that the model can have, if there is a choice. The
	// first is the one that it starts with.
	Variants []Variant
	// Copy returns another of the same model, whose parts can be hidden and whose joints
	// can be posed without touching this one. The two share their textures and whatever
	// is rigid. A model with animations, morphs or variants is copied as it was loaded,
	// and any other as it is now. Call Copy on the goroutine that owns Root.
	Copy func() (*Model, error)
}

// A Unit is a unit of length.
type Unit struct {
	// Name is in the plural, as in "feet".
	Name string
	// Meters is its length in metres.
	Meters float64
}

// Meters is the unit of glTF, and of robots.
var Meters = Unit{"metres", 1}

// A Variant is one choice of a model's materials.
type Variant struct {
	Name string
	// Select gives the model those materials. It belongs to APP.
	Select func()
}

// A Camera is a viewpoint that a file offers.
type Camera struct {
	Name string
	// Node is at the eye, and looks along its own +Y with +Z upward.
	Node pf.Node
	// The others are as in [pf.Channel] and [pr.Frustum]; zero is their default.
	FOV, OrthoHeight, Near, Far float64
	// Aspect is the width of the camera's picture over its height, or zero if any will do.
	Aspect float64
	// Animated, which is set if a clip changes those numbers, has their present values.
	Animated *Camera
}

// Apply makes ch see what c does now, and reports whether c is in ch's scene. If ch
// has its size, and is narrower than c's picture, it sees more above and below instead of
// less at the sides.
func (c Camera) Apply(ch *pf.Channel) bool {
	if c.Animated != nil {
		c = *c.Animated
	}
	m, ok := c.place(ch.Resolved().Scene)
	if !ok {
		return false
	}
	forward := m.Col(1).Vec3().Normalize()
	right := forward.Cross(m.Col(2).Vec3()).Normalize()
	ch.Camera = pr.Camera{
		Eye: m.Col(3).Vec3(), Axes: mgl64.Mat3FromCols(right, forward, right.Cross(forward)),
		Frustum: pr.Frustum{Near: c.Near, Far: c.Far},
	}
	ch.FOV, ch.OrthoHeight = c.FOV, c.OrthoHeight
	ch.Follow = nil
	c.widen(ch)
	return true
}

// widen makes a channel that has c's projection show the whole width of c's picture.
func (c Camera) widen(ch *pf.Channel) {
	if c.Aspect == 0 || ch.Size == (image.Point{}) && ch.Target == nil && ch.Viewport.Empty() {
		return
	}
	f := ch.FinalCamera().Frustum
	growth := c.Aspect * (f.Top - f.Bottom) / (f.Right - f.Left)
	switch {
	case !(growth > 1+1e-3): // a file gives 16:9 to a few digits
	case f.Ortho:
		ch.OrthoHeight *= growth
	default:
		ch.FOV = 2 * mgl64.RadToDeg(math.Atan(growth*(f.Top-f.Bottom)/2))
	}
}

// place returns c's transform to the world, by the first path if there are several.
func (c Camera) place(scene *pf.Scene) (m mgl64.Mat4, ok bool) {
	if scene == nil {
		return m, false
	}
	m, err := pf.WorldMatrix(scene, c.Node)
	if !errors.Is(err, pf.ErrInstanced) {
		return m, err == nil
	}
	for v := range pf.Walk(scene) {
		if v.Node == c.Node {
			return v.Matrix, true
		}
	}
	return m, false
}
