// Package urdf reads robots in the Unified Robot Description Format of ROS. Package
// loaders uses it for any such file; see docs/robots.md for what is supported.
package urdf

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/files"
	"github.com/reprise3d/reprise/loaders/internal/xmltree"
	"github.com/reprise3d/reprise/loaders/robot"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pr"
)

// maxLinks is the most links in a robot.
const maxLinks = 1 << 16

type element = xmltree.Element

// Sniff reports whether a file that starts with data looks like URDF, or like xacro.
func Sniff(data []byte) bool { return xmltree.RootName(data) == "robot" }

// Decode reads a URDF file and its meshes. The model's Robot has every joint at 0.
func Decode(f *source.File) (*source.Model, error) {
	root, err := xmltree.Parse(f, 0)
	if err != nil {
		return nil, err
	}
	if root.Name != "robot" {
		return nil, root.Errorf("a URDF file starts with <robot>")
	}
	substitute(root)
	if e := findXacro(root); e != nil {
		name := filepath.Base(f.Name)
		return nil, e.Errorf("this is a xacro file; expand it to URDF first, with: xacro %q > robot.urdf (pip install xacro)", name)
	}
	(*files.File)(f).AllowPackage()

	r := &reader{
		file:      f,
		shapeTag:  shapeTag(f, root),
		forDrake:  isForDrake(root),
		materials: map[string]*element{},
		states:    map[*element]*pr.GeoState{},
		meshes:    map[string]*mesh{},
		shapes:    map[shapeKey]*mesh{},
	}
	r.findMaterials(root)
	joints, err := readJoints(root)
	if err != nil {
		return nil, err
	}
	links, err := r.readLinks(root)
	if err != nil {
		return nil, err
	}
	links = addWorld(links, joints)
	machine, err := robot.New(root.Attr("name"), links, joints)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	if bases := machine.Root().NumChildren(); bases > 1 {
		root.Warnf("%d links have no parent, so they are all at the origin", bases)
	}
	return modelOf(machine), nil
}

func modelOf(r *robot.Robot) *source.Model {
	m := &source.Model{Root: r.Root(), Robot: r}
	m.Copy = func() (*source.Model, error) {
		c := modelOf(r.Copy())
		c.Warnings = slices.Clone(m.Warnings)
		return c, nil
	}
	return m
}

// optionalVariable matches roslaunch's $(optenv NAME DEFAULT).
var optionalVariable = regexp.MustCompile(`\$\(optenv\s+[^\s()]+\s*([^()]*)\)`)

// packageFolder matches the start of a file name such as file://$(find NAME)/rest.
var packageFolder = regexp.MustCompile(`^(?:file://)?\$\(find\s+([^\s()]+)\s*\)`)

// substitute expands the two of roslaunch's substitutions that are common in plain URDF. An
// optional environment variable takes its default, since a model never reads the environment.
// A package's folder becomes package://NAME.
func substitute(root *element) {
	for e := range root.Descendants() {
		e.ReplaceInAttrs(func(value string) string {
			value = optionalVariable.ReplaceAllString(value, "$1")
			return packageFolder.ReplaceAllString(value, "package://$1")
		})
	}
}

// findXacro returns the first element that only xacro can make sense of, or nil. Files that
// have been expanded often keep a definition or two, which do no harm.
func findXacro(root *element) *element {
	for e := range root.Descendants() {
		if e.Prefix == "xacro" && e.Name != "property" && e.Name != "arg" {
			return e
		}
	}
	for _, part := range root.Children {
		if part.Name != "link" && part.Name != "joint" && part.Name != "material" {
			continue
		}
		for e := range part.Descendants() {
			for _, name := range []string{"xyz", "rpy", "quat_xyzw", "size", "radius", "length", "scale", "rgba", "lower", "upper", "link", "filename"} {
				if value := e.Attr(name); strings.Contains(value, "${") || strings.Contains(value, "$(") {
					return e
				}
			}
		}
	}
	return nil
}

// A reader holds what the links of one file share.
type reader struct {
	file      *source.File
	shapeTag  string // "visual" or "collision"
	forDrake  bool
	materials map[string]*element // those that define a look, by name
	states    map[*element]*pr.GeoState
	meshes    map[string]*mesh // by file name
	shapes    map[shapeKey]*mesh

	instances int   // the GeoSets placed so far
	missing   error // why the first mesh that could not be read was not
}

func (r *reader) readLinks(root *element) ([]robot.Link, error) {
	elements := slices.Collect(root.All("link"))
	if len(elements) == 0 || len(elements) > maxLinks {
		return nil, root.Errorf("it has %d links; a robot must have from 1 to %d", len(elements), maxLinks)
	}
	var links []robot.Link
	for i, e := range elements {
		shape, err := r.linkShape(e)
		if err != nil {
			return nil, err
		}
		links = append(links, robot.Link{Name: e.Attr("name"), Shape: shape})
		if err := r.file.Progress(float64(i+1) / float64(len(elements))); err != nil {
			return nil, err
		}
	}
	if r.instances == 0 && r.missing != nil {
		return nil, r.missing
	}
	return links, nil
}

// addWorld supplies the link "world" if joints hang from it, as files for Gazebo assume.
func addWorld(links []robot.Link, joints []robot.Joint) []robot.Link {
	const world = "world"
	needed := slices.ContainsFunc(joints, func(j robot.Joint) bool { return j.Parent == world })
	if needed && !slices.ContainsFunc(links, func(l robot.Link) bool { return l.Name == world }) {
		return append(links, robot.Link{Name: world})
	}
	return links
}

func readJoints(root *element) ([]robot.Joint, error) {
	names := map[string]bool{}
	for e := range root.All("joint") {
		names[e.Attr("name")] = true
	}
	var joints []robot.Joint
	for e := range root.All("joint") {
		j, err := readJoint(e)
		if err != nil {
			return nil, err
		}
		if j.Mimic.Joint != "" && !names[j.Mimic.Joint] {
			e.Warnf("%q mimics %q, which is not a joint, so it moves by itself", j.Name, j.Mimic.Joint)
			j.Mimic = robot.Mimic{}
		}
		joints = append(joints, j)
	}
	return joints, nil
}

func readJoint(e *element) (robot.Joint, error) {
	j := robot.Joint{
		Name:   e.Attr("name"),
		Parent: e.Child("parent").Attr("link"),
		Child:  e.Child("child").Attr("link"),
	}
	kind := e.Attr("type")
	if e.Prefix == "drake" {
		kind = standardType(e)
		j.Axis = mgl64.Vec3{0, 0, 1} // Drake's planar joint moves in X and Y
	}
	for j.Kind.String() != kind {
		if j.Kind == robot.Spherical {
			return j, e.Errorf("%q has the type %q; want fixed, revolute, continuous, prismatic, planar, floating or spherical", j.Name, kind)
		}
		j.Kind++
	}
	var err error
	j.Origin, err = readOrigin(e)
	number := func(child, attribute string, otherwise float64) float64 {
		v, numberErr := e.Child(child).NumberAttr(attribute, otherwise)
		err = cmp.Or(err, numberErr)
		return v
	}
	if j.Kind == robot.Fixed {
		return j, err
	}
	err = cmp.Or(err, e.Child("axis").ScanAttr("xyz", j.Axis[:], 3))
	if mimic := e.Child("mimic"); mimic != nil {
		j.Mimic.Joint = mimic.Attr("joint")
		j.Mimic.Multiplier = number("mimic", "multiplier", 1)
		j.Mimic.Offset = number("mimic", "offset", 0)
	}
	// Limits are only advice, and some files have "inf" there.
	lower, lowerErr := e.Child("limit").NumberAttr("lower", 0)
	upper, upperErr := e.Child("limit").NumberAttr("upper", 0)
	if lowerErr == nil && upperErr == nil {
		j.Lower, j.Upper = lower, upper
	}
	return j, err
}

// readOrigin returns the transform in the <origin> of a joint or shape.
func readOrigin(parent *element) (mgl64.Mat4, error) {
	var xyz, rpy mgl64.Vec3
	var xyzw mgl64.Vec4
	origin := parent.Child("origin")
	err := cmp.Or(origin.ScanAttr("xyz", xyz[:], 3), origin.ScanAttr("rpy", rpy[:], 3), origin.ScanAttr("quat_xyzw", xyzw[:], 4))
	if xyzw.Len() > 0 { // URDF 1.1 allows a quaternion in place of the angles
		turn := mgl64.Quat{V: xyzw.Vec3(), W: xyzw.W()}.Normalize()
		return mgl64.Translate3D(xyz.Elem()).Mul4(turn.Mat4()), err
	}
	return robot.Origin(xyz, rpy), err
}

// resolve returns the side file's name for one that may be a package:// URL.
func (r *reader) resolve(name string) string { return (*files.File)(r.file).ResolvePackage(name) }
