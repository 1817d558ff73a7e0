package pf

import (
	"slices"
	"weak"
)

// parents is the way up from a node, to the groups or pages that hold it.
//
// A node keeps its only parent alive, so that a program which holds one part of a
// model can climb to the rest. A shared node keeps none alive: otherwise the leaves
// of a template would keep every clone that was ever made of it.
type parents struct {
	only   *node
	shared *sharedParents // set in place of only
}

type sharedParents struct {
	links []*link
	// count includes the parents that have been collected and dropped from links, so
	// that nothing in a frame depends on when the collector runs.
	count int
}

// A link is how shared children refer to a parent. It repeats what they most often
// ask of it, because following a weak pointer during a collection saves the target
// from that collection. One that was followed in every frame would never die.
type link struct {
	to    weak.Pointer[node]
	dirty bool  // as in the node
	group *link // that of the group, if the node is one of its pages
}

// linkTo returns n's link, which is made at first use.
func linkTo(n *node) *link {
	if n.link == nil {
		n.link = &link{to: weak.Make(n), dirty: n.dirty}
		if owner := ownerOf(n); owner != n {
			n.link.group = linkTo(owner)
		}
	}
	return n.link
}

// isShared reports whether n has been given several parents, and not taken from them.
func (n *node) isShared() bool { return n.parents.shared != nil && n.parents.shared.count > 1 }

// appendParents appends n's parents, once for each time that they hold it.
func (n *node) appendParents(list []*node) []*node {
	if n.parents.only != nil {
		return append(list, n.parents.only)
	}
	if n.parents.shared == nil {
		return list
	}
	for _, l := range n.parents.shared.links {
		if p := l.to.Value(); p != nil {
			list = append(list, p)
		}
	}
	return list
}

func (n *node) addParent(p *node) {
	up := &n.parents
	if up.only == nil && up.shared == nil {
		up.only = p
		return
	}
	if up.shared == nil {
		up.shared = new(sharedParents)
		up.shared.add(up.only)
		up.only = nil
	}
	up.shared.add(p)
	if up.shared.count == 2 {
		n.touch() // it has become shared
	}
}

func (s *sharedParents) add(p *node) {
	if len(s.links) == cap(s.links) {
		// Forget the dead, and leave as much room as there are living. The next search
		// is then far enough off for its cost to be constant for each addition.
		s.links = slices.DeleteFunc(s.links, func(l *link) bool { return l.to.Value() == nil })
		s.links = slices.Grow(s.links, len(s.links))
	}
	s.links = append(s.links, linkTo(p))
	s.count++
}

func (n *node) removeParent(p *node) {
	s := n.parents.shared
	if s == nil {
		n.parents.only = nil
		return
	}
	last := len(s.links) - 1
	s.links[slices.Index(s.links, p.link)] = s.links[last]
	s.links[last] = nil
	s.links = s.links[:last]
	s.count--
	if s.count != 1 {
		return
	}
	if len(s.links) == 1 {
		n.parents.only = s.links[0].to.Value()
	}
	if n.parents.only != nil {
		n.parents.shared = nil
	}
	n.touch() // it is no longer shared
}

// moveParent makes to hold n in place of from.
func (n *node) moveParent(from, to *node) {
	if s := n.parents.shared; s != nil {
		s.links[slices.Index(s.links, from.link)] = linkTo(to)
	} else {
		n.parents.only = to
	}
}

// setDirty notes whether n has changed since its newest record.
func (n *node) setDirty(dirty bool) {
	n.dirty = dirty
	if n.link != nil {
		n.link.dirty = dirty
	}
}

// touch marks n and all above it as changed since their newest records. Whatever is
// above a dirty node is dirty already, so the climb ends there.
func (n *node) touch() {
	var room [16]*node
	todo := room[:0]
	for {
		for ; n != nil && !n.dirty; n = n.parents.only {
			n.setDirty(true)
			if s := n.parents.shared; s != nil {
				todo = s.appendClean(todo)
			}
		}
		if len(todo) == 0 {
			return
		}
		n = todo[len(todo)-1]
		todo = todo[:len(todo)-1]
	}
}

// appendClean appends the parents that are not dirty, or nil for each that is gone.
func (s *sharedParents) appendClean(list []*node) []*node {
	for _, l := range s.links {
		if !l.dirty {
			l.dirty = true // in case it is gone
			list = append(list, l.to.Value())
		}
	}
	return list
}

// below reports whether n is top or can be reached from it.
func (n *node) below(top *node) bool {
	var seen map[*node]bool // only shared nodes can lead two ways
	var room [16]*node
	todo := append(room[:0], n)
	for len(todo) > 0 {
		n = todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if n == top {
			return true
		}
		if n.isShared() {
			if seen[n] {
				continue
			}
			if seen == nil {
				seen = map[*node]bool{}
			}
			seen[n] = true
		}
		todo = n.appendParents(todo)
	}
	return false
}

// pageOf returns the page of w that holds the member m, or nil.
func (w *wideIndex) pageOf(m member) *page {
	holds := func(n *node) *page {
		if n == nil {
			return nil
		}
		if p, ok := n.self.(*page); ok && p.index == w && slices.Contains(p.members, m) {
			return p
		}
		return nil
	}
	s := m.node.parents.shared
	if s == nil {
		return holds(m.node.parents.only)
	}
	for _, l := range s.links {
		if l.group == nil || l.group != w.group.link {
			continue
		}
		if p := holds(l.to.Value()); p != nil {
			return p
		}
	}
	return nil
}
