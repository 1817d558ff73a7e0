package urdf

import (
	"strings"

	"github.com/go-gl/mathgl/mgl64"
)

// This file holds what the Drake simulator adds to URDF.

// isForDrake reports whether a robot declares Drake's namespace, or has a mesh from its packages.
func isForDrake(root *element) bool {
	if root.Attr("drake") != "" { // xmlns:drake
		return true
	}
	for e := range root.Descendants() {
		if e.Name == "mesh" && strings.HasPrefix(e.Attr("filename"), "package://drake") {
			return true
		}
	}
	return false
}

// standardType returns the type of <joint> that stands for a <drake:joint>.
func standardType(joint *element) string {
	switch joint.Attr("type") {
	case "planar":
		return "planar"
	case "ball":
		return "spherical"
	}
	joint.Warnf("%q has the type %q, which is not supported, so it is held still", joint.Attr("name"), joint.Attr("type"))
	return "fixed"
}

// semiAxes returns the radii of a <drake:ellipsoid> along X, Y and Z.
func semiAxes(ellipsoid *element) (radii mgl64.Vec3, err error) {
	for i, name := range []string{"a", "b", "c"} {
		radii[i], err = ellipsoid.NumberAttr(name, 0)
		if err != nil {
			return radii, err
		}
		if radii[i] <= 0 {
			return radii, ellipsoid.Errorf("%s: it must be a positive number", name)
		}
	}
	return radii, nil
}
