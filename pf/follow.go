package pf

import (
	"errors"

	"github.com/go-gl/mathgl/mgl64"
)

// A FollowMode says how much of a node's motion a camera takes on; see [Channel.Follow].
// None takes on its scale.
type FollowMode uint8

// The ways to follow.
const (
	// FollowRigidly moves and turns with the node, as a camera that is bolted to it.
	FollowRigidly FollowMode = iota
	// FollowHeading moves with the node and turns with its heading, but stays level,
	// as a chase camera does.
	FollowHeading
	// FollowPosition moves with the node, and keeps the axes of the world.
	FollowPosition
)

// followed returns the transform to the world of the node that c follows. That need
// not be in c's scene: a cockpit's channel may share the view of the world's.
func (c *Channel) followed() (mgl64.Mat4, error) {
	m, err := climb(c.Scene, c.Follow)
	if errors.Is(err, ErrNotBelow) {
		return climb(nil, c.Follow)
	}
	return m, err
}

// applyFollow takes c's camera from the coordinates of the node that it follows to
// those of the world. If it cannot, it leaves Follow set, for validate to report.
func (c *Channel) applyFollow() {
	m, err := c.followed()
	if err != nil {
		return
	}
	origin := m.Col(3).Vec3()
	turn := mgl64.Ident3()
	switch c.FollowMode {
	case FollowRigidly:
		turn = rotationOf(&m)
	case FollowHeading:
		turn = levelled(rotationOf(&m), c.Globe.Up(origin))
	}
	c.Camera.Eye = origin.Add(turn.Mul3x1(c.Camera.Eye))
	c.Camera.Axes = turn.Mul3(c.axes())
	c.Follow = nil
}

// rotationOf returns the rotation whose +Y is m's, and whose +Z is as near as can be to m's.
func rotationOf(m *mgl64.Mat4) mgl64.Mat3 {
	forward := m.Col(1).Vec3().Normalize()
	right := forward.Cross(m.Col(2).Vec3()).Normalize()
	if !finite(right.Len()) { // m flattens space, as a scale of zero does
		return mgl64.Ident3()
	}
	return mgl64.Mat3FromCols(right, forward, right.Cross(forward))
}

// levelled returns the rotation with the heading of turn, and with +Z along up.
func levelled(turn mgl64.Mat3, up mgl64.Vec3) mgl64.Mat3 {
	right := turn.Col(1).Cross(up)
	if right.LenSqr() < 1e-12 { // it points straight up or down, so its own right is level
		right = turn.Col(0)
	}
	right = right.Normalize()
	return mgl64.Mat3FromCols(right, up.Cross(right), up)
}
