package pf

// Clone returns a copy of root that has interior nodes of its own, so that it
// can move by itself, and shares the leaves. Names, masks, callbacks and user
// data are copied. A node of a type from another package counts as a leaf.
func Clone(root Node) Node { return clone(root, map[*node]Node{}, 0) }

func clone(n Node, copies map[*node]Node, depth int) (c Node) {
	p, ok := n.(Parent)
	if !ok {
		return n
	}
	if c, ok := copies[n.base()]; ok {
		return c
	}
	if stackFull(depth) {
		onNewStack(func() { c = clone(n, copies, 0) })
		return c
	}
	to := emptyCopy(p)
	if to == nil {
		return n
	}
	for i, child := range p.asGroup().children {
		to.asGroup().insert(i, clone(child.self, copies, depth+1))
	}
	copies[n.base()] = to
	return to
}

// emptyCopy returns a node like p but for its children, or nil if p's type is
// not of this package.
func emptyCopy(p Parent) Parent {
	var c Parent
	switch p := p.(type) {
	case *Scene:
		c = NewScene()
	case *Group:
		c = NewGroup()
	case *Layer:
		c = NewLayer()
	case *Partition:
		c = NewPartition()
	case *SCS:
		c = NewSCS(p.Matrix())
	case *DCS:
		d := NewDCS()
		c, d.matrix, d.rotation, d.scale = d, p.matrix, p.rotation, p.scale
	case *Switch:
		s := NewSwitch()
		c, s.value = s, p.value
	case *Sequence:
		s := NewSequence()
		c, s.value, s.playback = s, p.value, p.playback
	case *LOD:
		l := NewLOD()
		c, l.levels = l, p.levels
	case *Morph:
		m := NewMorph()
		c, m.mix = m, p.mix
	default:
		return nil
	}
	c.base().copySettings(p.base())
	return c
}

func (n *node) copySettings(from *node) {
	n.name, n.data, n.control = from.name, from.data, from.control
}
