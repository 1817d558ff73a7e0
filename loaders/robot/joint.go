package robot

import (
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// A Kind is the way that a joint moves.
type Kind uint8

// The kinds of joint, as in URDF.
const (
	Fixed      Kind = iota
	Revolute        // turns about its axis, between limits
	Continuous      // turns about its axis, without limits
	Prismatic       // slides along its axis
	Planar          // slides across its axis and turns about it
	Floating        // moves freely
	Spherical       // turns freely; it is Bullet's addition
)

var kindNames = [...]string{"fixed", "revolute", "continuous", "prismatic", "planar", "floating", "spherical"}

// String returns the kind's name in URDF.
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kindNames[k]
}

// A Joint hangs one link from another.
type Joint struct {
	// Name is how mimics and [Robot.Set] refer to the joint.
	Name string
	// Kind says how it moves.
	Kind Kind
	// Parent and Child are the names of links.
	Parent, Child string
	// Origin places the child in the parent's coordinates while the joint is at 0. Zero
	// means the identity.
	Origin mgl64.Mat4
	// Axis is in the child's coordinates, and may have any length. Zero means X.
	Axis mgl64.Vec3
	// Lower and Upper are the limits of a revolute or prismatic joint. If Lower is not less
	// than Upper, it has none.
	Lower, Upper float64
	// Mimic, if its Joint is set, makes a revolute, continuous or prismatic joint follow another.
	Mimic Mimic
}

// A Mimic gives a joint the value of another, times Multiplier, plus Offset.
type Mimic struct {
	Joint              string
	Multiplier, Offset float64
}

// A DOF is one degree of freedom: a number that poses a robot.
//
// A joint that turns or slides has one, with the joint's name. A planar joint has NAME.x,
// NAME.y and NAME.yaw, and a floating joint NAME.x, NAME.y, NAME.z, NAME.roll, NAME.pitch
// and NAME.yaw. A spherical joint has the last three. Fixed and mimic joints have none.
type DOF struct {
	// Name is what [Robot.Set] and [Robot.Index] take.
	Name string
	// Angular is true if the value is in radians, and false if it is in metres.
	Angular bool
	// Lower and Upper are its limits, which may be infinite. They are advice: values are
	// never clamped.
	Lower, Upper float64
}

// dofs returns the joint's degrees of freedom, as if it mimicked nothing.
func (j *Joint) dofs() []DOF {
	free := func(suffix string, angular bool) DOF {
		return DOF{Name: j.Name + suffix, Angular: angular, Lower: math.Inf(-1), Upper: math.Inf(1)}
	}
	switch j.Kind {
	case Fixed:
		return nil
	case Planar:
		return []DOF{free(".x", false), free(".y", false), free(".yaw", true)}
	case Spherical:
		return []DOF{free(".roll", true), free(".pitch", true), free(".yaw", true)}
	case Floating:
		return []DOF{
			free(".x", false), free(".y", false), free(".z", false),
			free(".roll", true), free(".pitch", true), free(".yaw", true),
		}
	}
	dof := free("", j.Kind != Prismatic)
	if j.Kind != Continuous && j.Lower < j.Upper {
		dof.Lower, dof.Upper = j.Lower, j.Upper
	}
	return []DOF{dof}
}

// scalar reports whether one number poses the joint.
func (j *Joint) scalar() bool {
	return j.Kind == Revolute || j.Kind == Continuous || j.Kind == Prismatic
}

// matrix returns the transform from the child's coordinates to the parent's, for the values
// of the joint's degrees of freedom. The axis must have unit length.
func (j *Joint) matrix(q []float64) mgl64.Mat4 {
	switch j.Kind {
	case Revolute, Continuous:
		return j.Origin.Mul4(mgl64.HomogRotate3D(q[0], j.Axis))
	case Prismatic:
		return j.Origin.Mul4(mgl64.Translate3D(j.Axis.Mul(q[0]).Elem()))
	case Planar:
		// The plane's x and y are where X and Y go when Z is turned to the axis by the shortest way.
		shift := mgl64.QuatBetweenVectors(mgl64.Vec3{0, 0, 1}, j.Axis).Rotate(mgl64.Vec3{q[0], q[1], 0})
		return j.Origin.Mul4(mgl64.Translate3D(shift.Elem())).Mul4(mgl64.HomogRotate3D(q[2], j.Axis))
	case Floating:
		return j.Origin.Mul4(Origin(mgl64.Vec3(q), mgl64.Vec3(q[3:])))
	case Spherical:
		return j.Origin.Mul4(Origin(mgl64.Vec3{}, mgl64.Vec3(q)))
	}
	return j.Origin
}

// Origin returns the transform of URDF's origin element: turns about the fixed X, Y and Z
// axes by roll, pitch and yaw in radians, and then a move by xyz.
func Origin(xyz, rpy mgl64.Vec3) mgl64.Mat4 {
	m := mgl64.Rotate3DZ(rpy[2]).Mul3(mgl64.Rotate3DY(rpy[1])).Mul3(mgl64.Rotate3DX(rpy[0])).Mat4()
	m.SetCol(3, xyz.Vec4(1))
	return m
}
