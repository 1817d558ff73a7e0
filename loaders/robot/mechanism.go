package robot

import (
	"errors"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
)

// MaxChain is the most joints between a link and its base, and the most that may mimic one
// another in a row.
const MaxChain = 1024

// A mechanism is how a robot's links are joined. It never changes, so copies share it.
type mechanism struct {
	links  []string
	joints []Joint
	dofs   []DOF

	linkIndex, jointIndex, dofIndex map[string]int

	holder []int   // for each link, the joint that it hangs from, or -1
	drives []drive // for each joint
	moved  [][]int // for each DOF, the joints that it moves
}

// A drive connects a joint to its links and to the robot's values.
type drive struct {
	parent, child int
	// dof is the first of the joint's values, or -1 if none moves it.
	dof int
	// A scalar joint is at that value times multiplier, plus offset.
	multiplier, offset float64
}

func newMechanism(links []Link, joints []Joint) (*mechanism, error) {
	m := &mechanism{
		joints:     slices.Clone(joints),
		linkIndex:  map[string]int{},
		jointIndex: map[string]int{},
		dofIndex:   map[string]int{},
		holder:     slices.Repeat([]int{-1}, len(links)),
		drives:     make([]drive, len(joints)),
	}
	for i, link := range links {
		if _, taken := m.linkIndex[link.Name]; taken {
			return nil, fmt.Errorf("two links are named %q", link.Name)
		}
		m.linkIndex[link.Name] = i
		m.links = append(m.links, link.Name)
	}
	// Each step needs the one before it to be done for all joints.
	for _, step := range []func(joint int) error{m.connect, m.checkChain, m.addDOFs, m.follow} {
		for i := range m.joints {
			if err := step(i); err != nil {
				return nil, fmt.Errorf("joint %q: %w", m.joints[i].Name, err)
			}
		}
	}
	return m, nil
}

// connect fills in a joint's defaults and finds its links.
func (m *mechanism) connect(i int) error {
	j := &m.joints[i]
	if j.Kind > Spherical {
		return fmt.Errorf("%v is no kind of joint", j.Kind)
	}
	if _, taken := m.jointIndex[j.Name]; taken {
		return errors.New("two joints have that name")
	}
	m.jointIndex[j.Name] = i
	if j.Origin == (mgl64.Mat4{}) {
		j.Origin = mgl64.Ident4()
	}
	if j.Axis.Len() == 0 {
		j.Axis = mgl64.Vec3{1, 0, 0}
	}
	j.Axis = j.Axis.Normalize()
	if !j.scalar() {
		j.Mimic = Mimic{}
	}

	parent, ok := m.linkIndex[j.Parent]
	if !ok {
		return fmt.Errorf("its parent %q is not a link", j.Parent)
	}
	child, ok := m.linkIndex[j.Child]
	if !ok {
		return fmt.Errorf("its child %q is not a link", j.Child)
	}
	if other := m.holder[child]; other >= 0 {
		return fmt.Errorf("its child %q is also the child of joint %q", j.Child, m.joints[other].Name)
	}
	m.holder[child] = i
	m.drives[i] = drive{parent: parent, child: child, dof: -1, multiplier: 1}
	return nil
}

// checkChain makes sure that a joint's parents lead to a base.
func (m *mechanism) checkChain(i int) error {
	above := i
	for range MaxChain {
		above = m.holder[m.drives[above].parent]
		if above < 0 {
			return nil
		}
		if above == i {
			return errors.New("it closes a loop of links")
		}
	}
	return fmt.Errorf("it hangs from a loop, or from more than %d joints", MaxChain)
}

func (m *mechanism) addDOFs(i int) error {
	j := &m.joints[i]
	if j.Kind == Fixed || j.Mimic.Joint != "" {
		return nil
	}
	m.drives[i].dof = len(m.dofs)
	for _, dof := range j.dofs() {
		if _, taken := m.dofIndex[dof.Name]; taken {
			return fmt.Errorf("two degrees of freedom are named %q", dof.Name)
		}
		m.dofIndex[dof.Name] = len(m.dofs)
		m.dofs = append(m.dofs, dof)
		m.moved = append(m.moved, []int{i})
	}
	return nil
}

// follow connects a mimic joint to the value at the head of its chain of leaders.
func (m *mechanism) follow(i int) error {
	d := &m.drives[i]
	leader := i
	for steps := 0; m.joints[leader].Mimic.Joint != ""; steps++ {
		if steps == MaxChain {
			return fmt.Errorf("the joints that it mimics form a loop, or are more than %d", MaxChain)
		}
		mimic := m.joints[leader].Mimic
		next, ok := m.jointIndex[mimic.Joint]
		if !ok {
			return fmt.Errorf("it mimics %q, which is not a joint", mimic.Joint)
		}
		// If this joint is at a·x + b, and x = c·y + d, then it is at a·c·y + (a·d + b).
		d.offset += d.multiplier * mimic.Offset
		d.multiplier *= mimic.Multiplier
		leader = next
	}
	switch head := &m.joints[leader]; {
	case leader == i, head.Kind == Fixed:
	case !head.scalar():
		return fmt.Errorf("it mimics %q, which is %v", head.Name, head.Kind)
	default:
		d.dof = m.drives[leader].dof
		m.moved[d.dof] = append(m.moved[d.dof], i)
	}
	return nil
}

// matrix returns the transform of a joint when the robot has those values.
func (m *mechanism) matrix(joint int, values []float64) mgl64.Mat4 {
	j, d := &m.joints[joint], &m.drives[joint]
	if !j.scalar() {
		return j.matrix(values[max(d.dof, 0):])
	}
	q := [1]float64{d.offset}
	if d.dof >= 0 {
		q[0] += d.multiplier * values[d.dof]
	}
	return j.matrix(q[:])
}
