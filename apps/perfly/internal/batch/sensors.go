package batch

import (
	"errors"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// A sensor is what cameras and lidars have in common: a pose in each copy, on a mount.
type sensor struct {
	mount placed // nil for the world
	poses []mgl64.Mat4
}

// mountOn mounts a sensor on the body or link that has a handle, or on the world for 0.
func (s *server) mountOn(handle int) (sensor, error) {
	if handle == 0 {
		return sensor{}, nil
	}
	mount, err := find[placed](s, handle)
	return sensor{mount: mount}, err
}

func (s *sensor) resize(stages []*stage) error {
	s.poses = resized(s.poses, len(stages), mgl64.Ident4())
	return nil
}

func (s *sensor) property(name string) property {
	if name != "pose" {
		return property{}
	}
	return property{width: 16, check: checkRigid, set: func(i int, v []float64) { s.poses[i] = matrixOf(v) }}
}

func checkRigid(values []float64) error {
	const tolerance = 1e-2 // for matrices that were printed to a few places
	turn := matrixOf(values).Mat3()
	for i, v := range turn.Mul3(turn.Transpose()).Sub(mgl64.Ident3()) {
		if math.Abs(v) > tolerance || i == 0 && turn.Det() < 0 {
			return errors.New("a sensor's pose must be a rotation and a translation")
		}
	}
	return nil
}

// worldPose returns the sensor's transform to the world, without any scale of its mount's.
func (s *sensor) worldPose(stage int) (mgl64.Mat4, error) {
	pose := s.poses[stage]
	if s.mount != nil {
		mount, err := s.mount.worldPose(stage)
		if err != nil {
			return pose, fmt.Errorf("the sensor has lost its mount: %w", err)
		}
		pose = mount.Mul4(pose)
	}
	z := pose.Col(2).Vec3().Normalize()
	x := pose.Col(1).Vec3().Cross(z).Normalize()
	return mgl64.Mat4FromCols(x.Vec4(0), z.Cross(x).Vec4(0), z.Vec4(0), pose.Col(3)), nil
}

func checkRange(near, far float64) error {
	if near < 0 || far != 0 && far <= near {
		return fmt.Errorf("the range cannot run from %g to %g", near, far)
	}
	return nil
}
