package pf

// Object returns the node whose pixels have that value in [pr.Frame.IDs], or nil.
//
// Unless SetID says otherwise, a pixel has the automatic ID of the lowest node
// above its GeoSet that only one path leads to. That is the leaf itself or, for
// an instance of something shared, the node that places the instance. A node is
// numbered when a scene first publishes it, and keeps its number, so an ID stays
// good for as long as its node stays in the scene. Only when four billion have been
// given out are all numbered afresh. To keep automatic IDs from meeting those of
// SetID, call SetID on the Scene too.
func (s *Scene) Object(id uint32) Node {
	if id == 0 {
		return nil
	}
	var automatic Node
	for n := range distinct(s) {
		switch b := n.base(); id {
		case b.settings().id:
			return n
		case b.id:
			automatic = n
		}
	}
	return automatic
}

// Renumber makes the scene give all its nodes new automatic IDs. Nodes that
// different scenes have numbered may have the same ID until it does.
func (s *Scene) Renumber() {
	s.lastID = max(s.lastID, s.settle(0).lastID)
	s.forgetIDs()
}

// lastIDBeforeReuse is the ID beyond which a scene starts again from 1. It leaves
// room for more new nodes in one frame than fit in memory.
const lastIDBeforeReuse = 1<<32 - 1<<28

func (s *Scene) forgetIDs() {
	for n := range distinct(s) {
		n.base().id = 0
		n.base().touch()
	}
}

// number gives IDs to the nodes at or below root that lack them. Their records
// have never been published, so it may change them in place.
func (s *Scene) number(root *record) {
	s.listUnnumbered(root, 0)
	for _, r := range s.unnumbered {
		if r.node.id == 0 && r.kind != pageKind {
			s.lastID++
			r.node.id = s.lastID
		}
		r.id = r.node.id
		r.lastID = max(r.lastID, r.node.id)
		for _, k := range r.kids {
			r.lastID = max(r.lastID, k.lastID)
		}
		r.findShortCuts()
	}
	clear(s.unnumbered)
	s.unnumbered = s.unnumbered[:0]
}

// listUnnumbered lists kids before their parents, and finds the highest ID that
// another scene may have given to a part of the graph.
func (s *Scene) listUnnumbered(r *record, depth int) {
	s.lastID = max(s.lastID, r.lastID)
	switch {
	case r.traits&unnumbered == 0:
	case stackFull(depth):
		onNewStack(func() { s.listUnnumbered(r, 0) })
	default:
		for _, k := range r.kids {
			s.listUnnumbered(k, depth+1)
		}
		r.traits &^= unnumbered
		s.unnumbered = append(s.unnumbered, r)
	}
}

// An objectID is the object ID that a traversal has inherited.
type objectID struct {
	id    uint32
	fixed bool // automatic IDs further down do not replace it
}

// at returns the ID for r and what is below it.
func (o objectID) at(r *record) objectID {
	switch {
	case r.control != nil && r.control.id != 0:
		return objectID{r.control.id, true}
	case o.fixed || r.shared:
		return objectID{o.id, true}
	}
	return objectID{r.id, false}
}
