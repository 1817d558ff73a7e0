package flt

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

// node converts a bead and all below it.
func (c *converter) node(b *bead) (pf.Node, error) {
	if c.depth == maxDepth {
		return nil, c.errorAt(b, errDepth)
	}
	c.depth++
	defer func() { c.depth-- }()
	before := c.paths
	if err := c.count(b, 1); err != nil {
		return nil, err
	}
	node, err := c.unplaced(b)
	if err != nil || b.matrix == nil {
		return node, err
	}
	return c.place(b, node, c.paths-before)
}

func (c *converter) unplaced(b *bead) (pf.Node, error) {
	switch b.op() {
	case opInstance:
		return c.instance(b)
	case opExternal:
		return c.external(b)
	case opFace, opMesh:
		return c.lone(b)
	case opLightPoint, opIndexedLightPoint:
		return c.lightPoint(b)
	case opLightSystem:
		return c.lightSystem(b)
	case opSwitch:
		return c.switchNode(b)
	case opLOD:
		return c.lod([]*bead{b}, false)
	case opGroup:
		const flagsAt = 16
		const forwardBit, swingBit, backwardBit = 1, 2, 6
		forward := b.flag(flagsAt, forwardBit)
		swing := b.flag(flagsAt, swingBit)
		backward := b.flag(flagsAt, backwardBit)
		if forward || swing && c.db.version < swingApartVersion || backward {
			return c.sequence(b, swing, backward && !forward)
		}
	case opText, opLightSource, opCAT, opCurve:
		kind := map[int]string{opText: "text", opLightSource: "light source", opCAT: "adaptive terrain", opCurve: "curve"}[b.op()]
		c.db.file.Warnf("%s: %s records are ignored", c.db.file.Name, kind)
	}
	children, err := c.children(b)
	if err != nil {
		return nil, err
	}
	if b.op() == opDOF {
		return dof(b, children), nil
	}
	return named(pf.NewGroup(children...), b), nil
}

func named(n pf.Node, b *bead) pf.Node {
	n.SetName(b.name())
	return n
}

// place applies b's matrix to a node that has that many paths. With replicas, the
// node stays where it is, and each replica applies the matrix once more.
func (c *converter) place(b *bead, node pf.Node, paths int) (pf.Node, error) {
	var m mgl64.Mat4 // rows for row vectors lie as columns do for column vectors
	for i := range m {
		m[i] = float64(b.matrix.f32(bodyAt + 4*i))
	}
	if b.replicas == 0 {
		return pf.NewSCS(m, node), nil
	}
	c.replicas += b.replicas
	if c.replicas > maxReplicas {
		return nil, c.errorAt(b, fmt.Errorf("there are more than %d replicas", maxReplicas))
	}
	if err := c.count(b, int64(paths)*int64(b.replicas)); err != nil {
		return nil, err
	}
	copies := []pf.Node{node}
	power := m
	for range b.replicas {
		copies = append(copies, pf.NewSCS(power, node))
		power = power.Mul4(m)
	}
	return pf.NewGroup(copies...), nil
}

// children converts b's children, merging faces with each other, and levels of
// detail likewise.
func (c *converter) children(b *bead) ([]pf.Node, error) {
	var (
		nodes  []pf.Node
		faces  surfaces
		levels []*bead
	)
	for _, child := range b.children {
		var node pf.Node
		var err error
		switch op := child.op(); {
		case child.matrix == nil && (op == opFace || op == opMesh):
			err = c.surface(&faces, child, 0)
		case child.matrix == nil && op == opLOD:
			levels = append(levels, child)
		default:
			node, err = c.node(child)
			nodes = append(nodes, node)
		}
		if err != nil {
			return nil, err
		}
	}
	lods, err := c.lods(levels)
	return slices.Concat(c.nodes(&faces), nodes, lods), err
}

// each converts b's children one by one.
func (c *converter) each(b *bead) (nodes []pf.Node, paths []int, err error) {
	for _, child := range b.children {
		before := c.paths
		node, err := c.node(child)
		if err != nil {
			return nil, nil, err
		}
		nodes = append(nodes, node)
		paths = append(paths, c.paths-before)
	}
	return nodes, paths, nil
}

// switchNode returns a Switch with a child for each of b's masks.
func (c *converter) switchNode(b *bead) (pf.Node, error) {
	const currentAt, maskCountAt, wordCountAt, masksAt = 16, 20, 24, 28
	current := b.i32(currentAt)
	masks := b.i32(maskCountAt)
	words := b.i32(wordCountAt)
	if masks < 0 || words < 0 || int64(masks)*int64(words) > int64(len(b.record)-masksAt)/4 {
		return nil, c.errorAt(b, fmt.Errorf("a switch of %d bytes cannot hold %d masks of %d words", len(b.record), masks, words))
	}
	nodes, paths, err := c.each(b)
	if err != nil {
		return nil, err
	}
	if masks*words == 0 {
		return named(pf.NewSwitch(nodes...), b), nil
	}
	choices := make([]pf.Node, masks)
	used := make([]bool, len(nodes))
	for mask := range choices {
		var chosen []pf.Node
		for word := range words {
			for set := b.u32(masksAt + 4*(mask*words+word)); set != 0; set &= set - 1 {
				if i := 32*word + bits.TrailingZeros32(set); i < len(nodes) {
					if used[i] && err == nil {
						err = c.count(b, int64(paths[i]))
					}
					chosen = append(chosen, nodes[i])
					used[i] = true
				}
			}
		}
		choices[mask] = together(chosen)
	}
	// Children that no mask shows follow, so that a program can still select them.
	for i, node := range nodes {
		if !used[i] {
			choices = append(choices, node)
		}
	}
	s := pf.NewSwitch(choices...)
	s.Select(current)
	if current < 0 || current >= masks {
		s.Select(pf.SwitchOff)
	}
	return named(s, b), err
}

func together(nodes []pf.Node) pf.Node {
	if len(nodes) == 1 {
		return nodes[0]
	}
	return pf.NewGroup(nodes...)
}

// sequence converts an animated group.
func (c *converter) sequence(b *bead, swing, backward bool) (pf.Node, error) {
	const loopCountAt, loopSecondsAt = 32, 36
	frames, _, err := c.each(b)
	if backward {
		slices.Reverse(frames)
	}
	s := pf.NewSequence(frames...)
	seconds := float64(b.f32(loopSecondsAt)) / float64(max(len(frames), 1))
	if seconds <= 0 {
		seconds = 0.1 // older files leave the pace to the viewer
	}
	s.SetTimes(seconds)
	s.SetRepeats(-1)
	if b.i32(loopCountAt) > 0 {
		s.SetRepeats(b.i32(loopCountAt))
	}
	if swing {
		s.SetMode(pf.Swing)
	}
	return named(s, b), err
}

// dof returns a DCS, with b's name, between an SCS to b's local frame and one
// back, so that the DCS moves its children about the pivot.
func dof(b *bead, children []pf.Node) pf.Node {
	// Three points give the local frame: its origin, one on its X axis and one in its XY plane.
	const originAt, onAxisAt, inPlaneAt = 16, 40, 64
	const unset = -1e8
	origin := b.vec3(originAt)
	if !(origin.Len() < farthest) || origin[0] == unset {
		origin = mgl64.Vec3{}
	}
	x := b.vec3(onAxisAt).Sub(origin).Normalize()
	z := x.Cross(b.vec3(inPlaneAt).Sub(origin)).Normalize()
	axes := mgl64.Mat3FromCols(x, z.Cross(x), z).Mat4()
	if !(axes.Det() > 0.5) || b.f64(onAxisAt) == unset {
		axes = mgl64.Ident4()
	}
	// Nine ranges follow, each a minimum, a maximum, the current value and a step.
	// They are for translation in z, y and x; rotation about x, y and z; and scale in z, y and x.
	const firstValueAt, rangeSize, firstScale = 104, 32, 6
	var v [9]float64
	for i := range v {
		v[i] = b.f64(firstValueAt + rangeSize*i)
		if v[i]*0 != 0 { // it is not finite
			v[i] = 0
		}
		if i >= firstScale && v[i] == 0 {
			v[i] = 1
		}
	}
	back := axes.Transpose().Mul4(mgl64.Translate3D(-origin[0], -origin[1], -origin[2]))
	d := pf.NewDCS(pf.NewSCS(back, children...))
	d.SetTrans(v[2], v[1], v[0])
	d.SetQuat(turn(v[3], mgl64.Vec3{1, 0, 0}).Mul(turn(v[4], mgl64.Vec3{0, 1, 0})).Mul(turn(v[5], mgl64.Vec3{0, 0, 1})))
	d.SetScale(v[8], v[7], v[6])
	return pf.NewSCS(mgl64.Translate3D(origin[0], origin[1], origin[2]).Mul4(axes), named(d, b))
}

func turn(degrees float64, axis mgl64.Vec3) mgl64.Quat {
	return mgl64.QuatRotate(mgl64.DegToRad(degrees), axis)
}
