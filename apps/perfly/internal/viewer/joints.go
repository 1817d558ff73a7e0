package viewer

import (
	"fmt"
	"math"
	"slices"

	"github.com/reprise3d/reprise/loaders/robot"
)

const jointsTitle = "Joints"

// defineJointControls gives the panel a slider for each joint of the world's robots, ahead
// of its other sections.
func (v *viewer) defineJointControls() {
	v.sections = slices.DeleteFunc(v.sections, func(s section) bool { return s.title == jointsTitle })
	var controls []*control
	for _, r := range v.world.Robots {
		for i, dof := range r.DOFs() {
			controls = append(controls, v.jointSlider(r, i, dof))
		}
	}
	if controls != nil {
		v.sections = slices.Insert(v.sections, 0, section{title: jointsTitle, tab: viewTab, controls: controls})
	}
}

// jointSlider returns a control that moves a joint between its limits. One without limits
// gets a whole turn, or the size of the scene to either side.
func (v *viewer) jointSlider(r *robot.Robot, index int, dof robot.DOF) *control {
	const steps = 50
	lower, upper := dof.Lower, dof.Upper
	if math.IsInf(upper-lower, 0) {
		upper = math.Pi
		if !dof.Angular {
			upper = max(2*v.box.Sphere().Radius, 1)
		}
		lower = -upper
	}
	var values []float64
	value := func() float64 {
		values = r.Values(values[:0])
		return values[index]
	}
	return slider(tailOf(dof.Name), "", steps,
		func() string { return fmt.Sprintf("%.3f", value()) },
		func() float64 { return min(max((value()-lower)/(upper-lower), 0), 1) },
		func(share float64) {
			if err := r.Set(dof.Name, lower+share*(upper-lower)); err != nil {
				v.fail(err)
			}
		})
}

// tailOf shortens a joint's name to fit beside a slider. Names differ at their ends.
func tailOf(name string) string {
	const room = 13
	letters := []rune(name)
	if len(letters) <= room {
		return name
	}
	return "…" + string(letters[len(letters)-room+1:])
}

// bindFlight connects the joint columns of the flight to the world.
func (v *viewer) bindFlight() {
	var err error
	v.flight.poser, err = v.world.NewPoser(v.flight.poses.Joints)
	if err != nil {
		v.fail(err)
	}
}

// poseRobots poses the joints as the flight has them at its clock.
func (f *flight) poseRobots() {
	rows := f.poses.Rows
	if f.poser == nil || rows == nil {
		return
	}
	row := min(int(f.clock), len(rows)-1)
	next := rows[min(row+1, len(rows)-1)]
	share := f.clock - math.Floor(f.clock)
	f.pose = f.pose[:0]
	for i, from := range rows[row] {
		f.pose = append(f.pose, from+share*(next[i]-from))
	}
	f.poser.Pose(f.pose)
}
