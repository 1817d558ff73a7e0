package earth

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Frame ties a scene's world to the Earth: the origin is at some place, with X east,
// Y north and Z up there. It never changes, and any goroutine may use it.
type Frame struct {
	origin   Place
	centered mgl64.Vec3 // of the origin
	axes     mgl64.Mat3 // from the world to Earth-centred directions
	inverse  mgl64.Mat3
}

// NewFrame returns the Frame that has its origin at a place. Transforms are float64,
// so any origin serves the whole Earth.
func NewFrame(origin Place) *Frame {
	axes := origin.Axes()
	return &Frame{origin: origin, centered: origin.Centered(), axes: axes, inverse: axes.Transpose()}
}

// Origin returns the place of the world's origin.
func (f *Frame) Origin() Place { return f.origin }

// Point returns where a place is in the world.
func (f *Frame) Point(p Place) mgl64.Vec3 { return f.inverse.Mul3x1(p.Centered().Sub(f.centered)) }

// Vertical returns where a place is in the world, and the unit vector that points up there.
func (f *Frame) Vertical(p Place) (point, up mgl64.Vec3) {
	point, up = p.vertical()
	return f.inverse.Mul3x1(point.Sub(f.centered)), f.inverse.Mul3x1(up)
}

// Place is the inverse of [Frame.Point].
func (f *Frame) Place(point mgl64.Vec3) Place {
	return FromCentered(f.axes.Mul3x1(point).Add(f.centered))
}

// FromCentered returns the transform from Earth-centred coordinates to the world.
func (f *Frame) FromCentered() mgl64.Mat4 {
	return affine(f.inverse, f.inverse.Mul3x1(f.centered).Mul(-1))
}

// Axes returns the directions east, north and up at a place as columns, in the world.
func (f *Frame) Axes(p Place) mgl64.Mat3 { return f.inverse.Mul3(p.Axes()) }

// Matrix returns the transform that puts a model in a pose. The model's +Y is forward
// and its +Z upward.
func (f *Frame) Matrix(p Pose) mgl64.Mat4 {
	return affine(f.Axes(p.Place).Mul3(pf.HPR(-p.Heading, p.Pitch, p.Roll)), f.Point(p.Place))
}

func affine(rotation mgl64.Mat3, translation mgl64.Vec3) mgl64.Mat4 {
	m := rotation.Mat4()
	m.SetCol(3, translation.Vec4(1))
	return m
}

// Pose returns the pose of a camera, or of anything else at a point of the world whose
// axes point right, forward and up.
func (f *Frame) Pose(point mgl64.Vec3, axes mgl64.Mat3) Pose {
	pose := Pose{Place: f.Place(point)}
	local := f.Axes(pose.Place).Transpose().Mul3(axes)
	right, forward, up := local.Cols()
	level := math.Hypot(forward[0], forward[1])
	pose.Pitch = mgl64.RadToDeg(math.Atan2(forward[2], level))
	if level < 1e-9 {
		// Straight up or down, heading and roll turn about the same axis.
		pose.Heading = compass(mgl64.Vec3{-right[1], right[0], 0})
		return pose
	}
	pose.Heading = compass(forward)
	pose.Roll = mgl64.RadToDeg(math.Atan2(-right[2], up[2]))
	return pose
}

// SetView puts a channel's camera in a pose, and sets its Globe to suit.
func (f *Frame) SetView(c *pf.Channel, p Pose) {
	m := f.Matrix(p)
	c.Camera.Eye = m.Col(3).Vec3()
	c.Camera.Axes = m.Mat3()
	c.Globe = f.Globe(c.Camera.Eye)
}

// LookAt is like [Frame.SetView], for a level camera at one point of the world that
// faces another.
func (f *Frame) LookAt(c *pf.Channel, eye, at mgl64.Vec3) {
	axes := f.Axes(f.Place(eye))
	local := pr.LookAt(mgl64.Vec3{}, axes.Transpose().Mul3x1(at.Sub(eye)), pr.Frustum{})
	c.Camera.Eye = eye
	c.Camera.Axes = axes.Mul3(local.Axes)
	c.Globe = f.Globe(eye)
}

// Globe returns the ball that best fits the ellipsoid below a point of the world. It
// gives a view from that point the right up, height and horizon.
func (f *Frame) Globe(point mgl64.Vec3) pr.Globe {
	place := f.Place(point)
	// The geometric mean of the two radii of curvature, N and N³ (1 - e²) / a².
	n := normalLength(math.Sin(mgl64.DegToRad(place.Lat)))
	radius := n * n * (1 - Flattening) / EquatorialRadius
	up := f.Axes(place).Col(2)
	return pr.Globe{Center: point.Sub(up.Mul(place.Height + radius)), Radius: radius}
}

// Plumb returns the segment from a place straight down to below the deepest sea. Its
// first hit gives the height above the ground.
func (f *Frame) Plumb(p Place) pr.Segment {
	const deepest = -12000
	return pr.Segment{From: f.Point(p), To: f.Point(Place{p.Lat, p.Lon, min(p.Height-1, deepest)})}
}

// A Node places its children on the Earth. It belongs directly in the scene, or below
// nodes that do not move it.
type Node struct {
	*pf.DCS
	frame *Frame
	pose  Pose
}

// NewNode returns a Node in a pose.
func (f *Frame) NewNode(p Pose, children ...pf.Node) *Node {
	n := &Node{DCS: pf.NewDCS(children...), frame: f}
	n.SetPose(p)
	return n
}

// Pose returns the pose that was last set.
func (n *Node) Pose() Pose { return n.pose }

// SetPose moves the children.
func (n *Node) SetPose(p Pose) {
	n.pose = p
	n.SetMatrix(n.frame.Matrix(p))
}
