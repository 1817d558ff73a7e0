package world

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/loaders/robot"
)

// A JointValue is a value for the joint of that name, in radians or metres.
type JointValue struct {
	Name  string
	Value float64
}

// robotsWith returns the robots in which a joint can be set, or why there are none.
func (w *World) robotsWith(joint string) ([]*robot.Robot, error) {
	if len(w.Robots) == 0 {
		return nil, fmt.Errorf("cannot set joint %q: %s holds no robot", joint, w.Name)
	}
	var robots []*robot.Robot
	var first error
	for _, r := range w.Robots {
		if _, err := r.Index(joint); err != nil {
			first = cmp.Or(first, err)
		} else {
			robots = append(robots, r)
		}
	}
	if len(robots) == 0 {
		return nil, first
	}
	return robots, nil
}

// setJoints poses each joint, in every robot that has it.
func (w *World) setJoints(values []JointValue) error {
	for _, v := range values {
		robots, err := w.robotsWith(v.Name)
		if err != nil {
			return err
		}
		for _, r := range robots {
			if err := r.Set(v.Name, v.Value); err != nil {
				return err
			}
		}
	}
	return nil
}

// A Poser sets the same joints again and again, as the rows of a path do.
type Poser struct {
	joints []string
	robots [][]*robot.Robot // for each joint
	// Ignored lists the joints that follow others by themselves, or are fixed. A log of a
	// robot's state often has them.
	Ignored []string
}

// NewPoser returns a Poser of the joints, or an error if no robot has one of them.
func (w *World) NewPoser(joints []string) (*Poser, error) {
	p := new(Poser)
	for _, heading := range joints {
		name := w.spelling(heading)
		p.joints = append(p.joints, name)
		robots, err := w.robotsWith(name)
		if err != nil && !w.hasPassiveJoint(name) {
			return nil, err
		}
		if err != nil {
			p.Ignored = append(p.Ignored, name)
		}
		p.robots = append(p.robots, robots)
	}
	return p, nil
}

// spelling returns the one joint's name that differs from name in letter case at most. If
// there is none, or there are several, it returns name.
func (w *World) spelling(name string) string {
	found := ""
	for _, r := range w.Robots {
		for _, dof := range r.DOFs() {
			if !strings.EqualFold(dof.Name, name) {
				continue
			}
			if found != "" && found != dof.Name {
				return name
			}
			found = dof.Name
		}
	}
	return cmp.Or(found, name)
}

func (w *World) hasPassiveJoint(name string) bool {
	passive := func(j robot.Joint) bool { return j.Name == name && (j.Kind == robot.Fixed || j.Mimic.Joint != "") }
	return slices.ContainsFunc(w.Robots, func(r *robot.Robot) bool { return slices.ContainsFunc(r.Joints(), passive) })
}

// Pose gives each joint its value, which must be finite.
func (p *Poser) Pose(values []float64) {
	for i, robots := range p.robots {
		for _, r := range robots {
			_ = r.Set(p.joints[i], values[i]) // NewPoser has checked the name
		}
	}
}
