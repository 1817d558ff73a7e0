package pf

import (
	"errors"
	"fmt"
	"iter"
	"slices"
)

// ErrCycle is the error for a child that would become its own ancestor.
var ErrCycle = errors.New("a node cannot be its own descendant")

// A Parent is a [Node] with children. Their order decides which of two equally
// deep surfaces is seen: the later.
type Parent interface {
	Node
	NumChildren() int
	// Child returns child i, and panics if there is none.
	Child(i int) Node
	// Children yields the children in order, with their numbers.
	Children() iter.Seq2[int, Node]
	// AddChild appends a child. It refuses nil, and a cycle with [ErrCycle].
	AddChild(child Node) error
	// InsertChild is like AddChild, but makes child number i.
	InsertChild(i int, child Node) error
	// ReplaceChild puts child in the first place that old has.
	ReplaceChild(old, child Node) error
	// RemoveChild takes child from its first place, and reports whether it had one.
	RemoveChild(child Node) bool

	asGroup() *group
}

// A Group draws all its children. One with many keeps them in a spatial
// hierarchy of its own, so it need not be divided by hand.
type Group struct{ group }

// NewGroup returns a Group of the children. Like the other constructors, it
// leaves out any that are nil, but panics at a nil pointer to a node, such as a failed
// [Find] returns.
func NewGroup(children ...Node) *Group {
	g := new(Group)
	g.init(g, children)
	return g
}

func (*Group) kind() kind { return groupKind }

func (g *Group) fill(r *record, depth int) { g.fillAll(r, depth) }

// group is what every kind of Parent has.
type group struct {
	node
	children []*node
	wide     *wideIndex // set once a group that draws all its children has many
}

func (g *group) init(self Node, children []Node) {
	g.node.init(self)
	g.children = make([]*node, 0, len(children))
	for _, c := range children {
		if c == nil {
			continue
		}
		if isNil(c) {
			panic(fmt.Sprintf("pf: a child of a new %s is a nil %T", label(self), c))
		}
		g.insert(len(g.children), c)
	}
}

func (g *group) asGroup() *group  { return g }
func (g *group) NumChildren() int { return len(g.children) }
func (g *group) Child(i int) Node { return g.children[i].self }

func (g *group) Children() iter.Seq2[int, Node] {
	return func(yield func(int, Node) bool) {
		for i := 0; i < len(g.children) && yield(i, g.children[i].self); i++ {
		}
	}
}

func (g *group) AddChild(child Node) error { return g.InsertChild(len(g.children), child) }

func (g *group) InsertChild(i int, child Node) error {
	if i < 0 || i > len(g.children) {
		return fmt.Errorf("cannot insert child %d into %s, which has %d", i, label(g.self), len(g.children))
	}
	if err := g.accepts(child); err != nil {
		return err
	}
	g.insert(i, child)
	return nil
}

func (g *group) ReplaceChild(old, child Node) error {
	i := g.indexOf(old)
	if i < 0 {
		return fmt.Errorf("cannot replace %s, which is not a child of %s", label(old), label(g.self))
	}
	if err := g.accepts(child); err != nil {
		return err
	}
	g.remove(i)
	g.insert(i, child)
	return nil
}

func (g *group) RemoveChild(child Node) bool {
	i := g.indexOf(child)
	if i >= 0 {
		g.remove(i)
	}
	return i >= 0
}

func (g *group) indexOf(child Node) int {
	if isNil(child) {
		return -1
	}
	if g.wide != nil {
		return g.wide.indexOf(child.base())
	}
	return slices.Index(g.children, child.base())
}

func (g *group) accepts(child Node) error {
	if isNil(child) {
		return fmt.Errorf("cannot add a nil child to %s", label(g.self))
	}
	// A childless node is above nothing, which spares the search when a graph is
	// built from the top down.
	p, ok := child.(Parent)
	if child.base() == &g.node || ok && p.NumChildren() > 0 && g.below(child.base()) {
		return fmt.Errorf("cannot add %s to %s: %w", label(child), label(g.self), ErrCycle)
	}
	return nil
}

func (g *group) insert(i int, child Node) {
	n := child.base()
	if n.self != child {
		n.self = child // a type that embeds the node
		n.touch()
	}
	g.children = slices.Insert(g.children, i, n)
	n.addParent(&g.node)
	if g.wide != nil {
		g.wide.inserted(i)
	}
	g.touch()
}

func (g *group) remove(i int) {
	holder := &g.node
	if g.wide != nil {
		holder = g.wide.removing(i)
	}
	g.children[i].removeParent(holder)
	g.children = slices.Delete(g.children, i, i+1)
	g.touch()
}

func (g *group) removeAll() {
	for i := len(g.children) - 1; i >= 0; i-- {
		g.remove(i)
	}
}

// fillAll gives r all of g's children, through a hierarchy if there are many.
func (g *group) fillAll(r *record, depth int) {
	if g.wide == nil && len(g.children) <= wideChildren {
		r.addKids(g.children, depth)
		return
	}
	if g.wide == nil {
		g.wide = &wideIndex{group: g}
	}
	r.addKid(g.wide.settle(depth))
}
