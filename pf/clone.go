package pf

// Clone returns a copy of root that has interior nodes of its own, so that it
// can move by itself, and shares the leaves. Names, masks, callbacks, accents
// and user data are copied. A node of a type from another package counts as a leaf.
func Clone(root Node) Node {
	c := copier{copies: map[*node]Node{}}
	return c.copy(root, 0)
}

// Copy is like [Clone], but the copy has leaves of its own too, so that any of its
// parts can be hidden, recoloured or replaced without touching root. The two still
// share GeoSets, the weights of a [Morph], and any node of a type from another
// package. To copy a model that is animated, use its own Copy function.
func Copy(root Node) Node {
	c := copier{copies: map[*node]Node{}, leaves: true}
	return c.copy(root, 0)
}

type copier struct {
	leaves bool           // whether they are copied too
	copies map[*node]Node // of the shared nodes, so that the copy shares alike
}

func (c *copier) copy(n Node, depth int) Node {
	if isNil(n) {
		return nil
	}
	parent, isParent := n.(Parent)
	if !isParent && !c.leaves || rowOf(n) == nil {
		return n
	}
	if known, ok := c.copies[n.base()]; ok {
		return known
	}
	if stackFull(depth) {
		return c.copyOnNewStack(n)
	}
	to := emptyCopy(n)
	if isParent {
		for i, child := range parent.asGroup().children {
			to.(Parent).asGroup().insert(i, c.copy(child.self, depth+1))
		}
	}
	if n.base().isShared() {
		c.copies[n.base()] = to
	}
	return to
}

func (c *copier) copyOnNewStack(n Node) (to Node) {
	onNewStack(func() { to = c.copy(n, 0) })
	return to
}

// emptyCopy returns a node like n but for its children. n's type must be of this package.
func emptyCopy(n Node) Node {
	to := rowOf(n).copy(n)
	to.base().copySettings(n.base())
	return to
}

func (n *node) copySettings(from *node) {
	n.name = from.name
	n.data = from.data
	n.control = from.control
	if from.accent != nil {
		n.accent = new(*from.accent)
	}
}
