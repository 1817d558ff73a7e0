// Package robot poses articulated models: rigid links that hang from one another by
// joints. Loading a URDF file gives a [Robot], and [New] makes one from parts.
//
// As in URDF, and unlike the rest of Reprise, angles are in radians.
package robot

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

// A Link is a rigid part of a robot.
type Link struct {
	// Name is how joints refer to the link, and becomes the name of its node.
	Name string
	// Shape is what the link draws, in its own coordinates. It may be nil.
	Shape pf.Node
}

// A Robot is a graph of links, and the values of its degrees of freedom. Posing it
// allocates nothing. Its methods belong to APP.
type Robot struct {
	*mechanism
	root   *pf.DCS
	nodes  []*pf.DCS // for each link
	shapes []pf.Node // likewise
	values []float64
}

// New returns a robot with every value at 0. A link that is no joint's child is a base,
// and stays at the robot's origin. It is an error if the joints do not form trees.
func New(name string, links []Link, joints []Joint) (*Robot, error) {
	m, err := newMechanism(links, joints)
	if err != nil {
		return nil, err
	}
	return assemble(m, name, links, make([]float64, len(m.dofs)))
}

// Copy returns a robot with r's joint values that moves by itself, with its base at the
// origin. Its shapes are copied by [pf.Copy], so the two share their GeoSets. Whatever has
// been mounted on r's links is left behind.
func (r *Robot) Copy() *Robot {
	links := make([]Link, len(r.links))
	for i, name := range r.links {
		links[i] = Link{Name: name, Shape: pf.Copy(r.shapes[i])}
	}
	c, _ := assemble(r.mechanism, r.root.Name(), links, slices.Clone(r.values)) // it worked for r
	return c
}

// assemble makes the graph of a mechanism.
func assemble(m *mechanism, name string, links []Link, values []float64) (*Robot, error) {
	r := &Robot{mechanism: m, root: pf.NewDCS(), values: values}
	r.root.SetName(name)
	for _, link := range links {
		node := pf.NewDCS()
		if link.Shape != nil {
			node = pf.NewDCS(link.Shape)
		}
		node.SetName(link.Name)
		r.nodes = append(r.nodes, node)
		r.shapes = append(r.shapes, link.Shape)
	}
	for link, joint := range m.holder {
		parent := r.root
		if joint >= 0 {
			parent = r.nodes[m.drives[joint].parent]
			r.place(joint)
		}
		if err := parent.AddChild(r.nodes[link]); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Root returns the node that holds the robot. Move it to place the robot's base.
func (r *Robot) Root() *pf.DCS { return r.root }

// Links returns the names of the links, in the order that they were given.
func (r *Robot) Links() []string { return slices.Clone(r.links) }

// Joints returns the joints, in the order that they were given.
func (r *Robot) Joints() []Joint { return slices.Clone(r.joints) }

// DOFs returns the degrees of freedom, in the order of their joints.
func (r *Robot) DOFs() []DOF { return slices.Clone(r.dofs) }

// Link returns the node that moves with a link, or nil if no link has that name. Add a
// child to it to mount a tool or a light, or make it a channel's Follow to mount a camera.
// The robot sets its matrix.
func (r *Robot) Link(name string) *pf.DCS {
	i, ok := r.linkIndex[name]
	if !ok {
		return nil
	}
	return r.nodes[i]
}

// Shape returns the node of what a link draws, without the links that hang from it. It is
// nil if the link draws nothing, or if there is no such link.
func (r *Robot) Shape(link string) pf.Node {
	i, ok := r.linkIndex[link]
	if !ok {
		return nil
	}
	return r.shapes[i]
}

// Index returns the place of a degree of freedom in [Robot.DOFs] and [Robot.Values], or
// an error that says why the name cannot be set.
func (r *Robot) Index(name string) (int, error) {
	if i, ok := r.dofIndex[name]; ok {
		return i, nil
	}
	i, ok := r.jointIndex[name]
	if !ok {
		return -1, fmt.Errorf("robot %q has no joint %q; it has %s", r.root.Name(), name, namesOf(r.dofs))
	}
	switch j := &r.joints[i]; {
	case j.Kind == Fixed:
		return -1, fmt.Errorf("joint %q is fixed", name)
	case j.scalar():
		return -1, fmt.Errorf("joint %q mimics %q; set that one", name, j.Mimic.Joint)
	default:
		return -1, fmt.Errorf("joint %q is %v; set %s", name, j.Kind, namesOf(j.dofs()))
	}
}

// namesOf lists the first few names, for a message.
func namesOf(dofs []DOF) string {
	const most = 32
	if len(dofs) == 0 {
		return "none that moves"
	}
	var names []string
	for _, dof := range dofs[:min(len(dofs), most)] {
		names = append(names, dof.Name)
	}
	if len(dofs) > most {
		return fmt.Sprintf("%q and %d more", names, len(dofs)-most)
	}
	return fmt.Sprintf("%q", names)
}

// Set poses one degree of freedom, in radians or metres, and the joints that mimic it.
func (r *Robot) Set(name string, value float64) error {
	i, err := r.Index(name)
	if err != nil {
		return err
	}
	if err := r.check(i, value); err != nil {
		return err
	}
	r.set(i, value)
	return nil
}

// SetValues poses all the degrees of freedom, in the order of [Robot.DOFs]. If it fails,
// it changes nothing.
func (r *Robot) SetValues(values []float64) error {
	if len(values) != len(r.values) {
		return fmt.Errorf("robot %q has %d degrees of freedom, not %d", r.root.Name(), len(r.values), len(values))
	}
	for i, value := range values {
		if err := r.check(i, value); err != nil {
			return err
		}
	}
	for i, value := range values {
		r.set(i, value)
	}
	return nil
}

// Values appends the present values to dst, in the order of [Robot.DOFs].
func (r *Robot) Values(dst []float64) []float64 { return append(dst, r.values...) }

func (r *Robot) check(dof int, value float64) error {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return fmt.Errorf("the value %g for joint %q is not finite", value, r.dofs[dof].Name)
	}
	return nil
}

func (r *Robot) set(dof int, value float64) {
	if r.values[dof] == value {
		return
	}
	r.values[dof] = value
	for _, joint := range r.moved[dof] {
		r.place(joint)
	}
}

func (r *Robot) place(joint int) {
	r.nodes[r.drives[joint].child].SetMatrix(r.matrix(joint, r.values))
}

// LinkMatrix returns the transform from a link's coordinates to those of the parent of
// [Robot.Root], and whether there is such a link.
func (r *Robot) LinkMatrix(name string) (mgl64.Mat4, bool) {
	link, ok := r.linkIndex[name]
	if !ok {
		return mgl64.Ident4(), false
	}
	m := r.nodes[link].Matrix()
	for joint := r.holder[link]; joint >= 0; joint = r.holder[link] {
		link = r.drives[joint].parent
		m = r.nodes[link].Matrix().Mul4(m)
	}
	return r.root.Matrix().Mul4(m), true
}
