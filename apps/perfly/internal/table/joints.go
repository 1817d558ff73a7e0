package table

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/pr"
)

// Poses is what the joint:NAME columns of a camera path hold.
type Poses struct {
	Joints []string
	// Rows has a value for each joint, in each row of the path. It is nil if there are no joints.
	Rows [][]float64
}

// ReadPath returns the views and the poses in the named file.
func ReadPath(name string) ([]pr.Segment, Poses, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, Poses{}, err
	}
	return Path.parsePosed(name, data)
}

// jointHeading matches "joint:elbow" and what a person may make of it, such as "Joint: elbow (rad)".
var jointHeading = regexp.MustCompile(`(?i)^\s*joint\s*:\s*(.*?)\s*(?:[(\[](?:rad|radians|m|metres|meters)[)\]])?\s*$`)

// noteJoint adds a column to l's joints, if its heading names one.
func (l *layout) noteJoint(heading string, column int) {
	match := jointHeading.FindStringSubmatch(heading)
	if match == nil || l.header != Path {
		return
	}
	joint := match[1]
	if slices.Contains(l.joints, joint) {
		l.twice = fmt.Sprintf("%q", "joint:"+joint)
	}
	l.joints = append(l.joints, joint)
	l.jointColumns = append(l.jointColumns, column)
}

// readPose returns the values of the joints in one row.
func (l *layout) readPose(fields []string, numbers *numberReader) ([]float64, error) {
	pose := make([]float64, len(l.joints))
	for i, column := range l.jointColumns {
		if column >= len(fields) || strings.TrimSpace(fields[column]) == "" {
			return nil, fmt.Errorf("joint %q has no value", l.joints[i])
		}
		var err error
		pose[i], err = numbers.read(fields[column])
		if err != nil {
			return nil, fmt.Errorf("joint %q %w", l.joints[i], err)
		}
	}
	return pose, nil
}
