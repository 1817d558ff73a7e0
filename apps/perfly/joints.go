package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
)

// robotFlags defines the flags that choose a robot's shapes and pose.
func robotFlags(f *cli.Flags, s *source) {
	f.Func("joint", "NAME=VALUE", "pose a robot's joint, in radians or metres; may be repeated", func(text string) error {
		equals := strings.LastIndexByte(text, '=')
		value, err := cli.Finite.Parse(text[equals+1:])
		if equals < 1 || err != nil {
			return errors.New("want a joint's name and a number, as in elbow=1.57")
		}
		s.edits.Joints = append(s.edits.Joints, world.JointValue{Name: strings.TrimSpace(text[:equals]), Value: value})
		return nil
	})
	f.Bool(&s.options.Collision, "collision", "show a robot's collision shapes in place of its visual ones")
}

// bindJoints finds the joints that the path's columns name.
func (s *shoot) bindJoints() (err error) {
	s.poser, err = s.world.NewPoser(s.poses.Joints)
	if err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	for _, name := range s.poser.Ignored {
		s.warn(fmt.Sprintf("%s: joint %q is fixed or mimics another, so its column is ignored", s.path, name))
	}
	return nil
}

// poseJoints poses the robots as a row of the path has them.
func (s *shoot) poseJoints(row int) {
	if row < len(s.poses.Rows) {
		s.poser.Pose(s.poses.Rows[row])
	}
}
