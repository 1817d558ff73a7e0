package pf

import (
	"reflect"

	"github.com/reprise3d/reprise/pr"
)

// A Node is a part of a scene graph. It may have several parents, in several
// scenes, and is then drawn once for each path that leads to it. Nodes come
// from this package's constructors; to make a new kind, embed one.
type Node interface {
	// Name returns the name that [Find] looks for.
	Name() string
	SetName(name string)
	// UserData returns whatever the program has attached to the node.
	UserData() any
	SetUserData(data any)
	// Parents returns the nodes that hold this one, once for each time they do.
	// A node with several does not keep them alive, so one that the program has
	// dropped is listed only until it is collected.
	Parents() []Parent
	// Bound returns a sphere around all that the node can draw as it is now
	// set, in its parent's coordinates.
	Bound() pr.Sphere
	// SetBound makes the node's bound hold s, whatever else it holds. That
	// reserves room for what a callback draws or a loader has yet to bring.
	SetBound(s pr.Sphere)
	// Mask returns the node's mask for a stage, at first all ones. A traversal
	// passes over a node whose mask has no bit in common with its own.
	Mask(s Stage) uint32
	SetMask(s Stage, mask uint32)
	// Callbacks returns the functions that a stage calls at the node.
	Callbacks(s Stage) Callbacks
	SetCallbacks(s Stage, c Callbacks)
	// SetID gives the pixels of everything at or below the node that object ID,
	// unless a node further down has its own. Zero restores the automatic IDs;
	// see [Scene.Object].
	SetID(id uint32)
	// SetClass gives those pixels a value in [pr.Frame.Classes], unless a node further down
	// has its own. Many objects may be of one class. Zero takes the node's class away.
	SetClass(class uint32)
	// Accent returns what SetAccent was last given.
	Accent() pr.Accent
	// SetAccent tints, highlights, fades or outlines everything at or below the node,
	// which keeps its materials. To do that to one instance of something shared, call
	// it on the node that places the instance. Particles and sketches take only
	// the tint and the fade.
	SetAccent(a pr.Accent)

	base() *node
	// kind returns the node's row in the table of kinds.
	kind() kind
	// fill describes the node in a blank record.
	fill(r *record, depth int)
}

// node is what every kind of Node has.
type node struct {
	self    Node
	name    string
	data    any
	parents parents
	link    *link // set once it has held a shared child
	control *control
	accent  *pr.Accent // set if control.accented is
	rec     *record    // the newest version, out of date if dirty
	spare   *record    // versions that nothing reads any more
	id      uint32     // automatic object ID, or 0 until first published
	dirty   bool

	// scenery is the fingerprint of its current record, if fingerprinted is set. It is kept here
	// so that records stay small for CULL.
	scenery       fingerprint
	fingerprinted bool
}

// control holds the settings that few nodes have. Records share it, so a setter
// replaces it.
type control struct {
	masks     [stages]uint32
	callbacks [stages]Callbacks
	bound     pr.Sphere
	id        uint32
	class     uint32
	accented  bool
}

var noControl = control{masks: [stages]uint32{allBits, allBits, allBits, allBits}, bound: pr.EmptySphere()}

const allBits = ^uint32(0)

func (n *node) init(self Node) {
	n.self = self
	n.setDirty(true)
}

func (n *node) base() *node { return n }

func (n *node) Name() string         { return n.name }
func (n *node) SetName(name string)  { n.name = name }
func (n *node) UserData() any        { return n.data }
func (n *node) SetUserData(data any) { n.data = data }

func (n *node) Parents() []Parent {
	var all []Parent
	for _, p := range n.appendParents(nil) {
		all = append(all, ownerOf(p).self.(Parent))
	}
	return all
}

func (n *node) Bound() pr.Sphere { return n.current().sphere }

func (n *node) Mask(s Stage) uint32         { return n.settings().masks[s] }
func (n *node) Callbacks(s Stage) Callbacks { return n.settings().callbacks[s] }

func (n *node) SetBound(s pr.Sphere)              { n.edit().bound = s }
func (n *node) SetCallbacks(s Stage, c Callbacks) { n.edit().callbacks[s] = c }
func (n *node) SetID(id uint32)                   { n.edit().id = id }

func (n *node) SetClass(class uint32) {
	if class != n.settings().class {
		n.edit().class = class
	}
}

func (n *node) SetMask(s Stage, mask uint32) {
	if mask != n.Mask(s) {
		n.edit().masks[s] = mask
	}
}

func (n *node) settings() *control {
	if n.control == nil {
		return &noControl
	}
	return n.control
}

// edit returns n's settings, to be changed.
func (n *node) edit() *control {
	n.control = new(*n.settings())
	n.touch()
	return n.control
}

// isNil reports whether n is nil, or a nil pointer such as a failed [Find] returns.
func isNil(n Node) bool {
	v := reflect.ValueOf(n)
	return n == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// stackLevels is how many levels of a graph one goroutine descends.
const stackLevels = 1 << 14

// stackFull reports whether a recursion at that depth should go on in
// [onNewStack]. A goroutine's stack is limited and a graph's depth is not.
func stackFull(depth int) bool { return depth%stackLevels == stackLevels-1 }

// onNewStack calls f on a new goroutine, waits, and passes on any panic.
func onNewStack(f func()) {
	done := make(chan any)
	go func() {
		defer func() { done <- recover() }()
		f()
	}()
	if p := <-done; p != nil {
		panic(p)
	}
}
