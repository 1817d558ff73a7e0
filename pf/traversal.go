package pf

import (
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Stage is one of the traversals that masks and callbacks control.
type Stage uint8

// The stages. Only App callbacks may use nodes and channels: the others may be
// on other goroutines, while APP is changing a later frame.
const (
	// App visits nodes once a frame, whether or not they are in view. Its mask
	// is the Scene's own App mask.
	App Stage = iota
	// Cull visits, for each channel, the nodes whose bounds are in view or may
	// cast a shadow into it.
	Cull
	// Draw visits what Cull has found. A node that only its Draw mask hides
	// still lights the scene and has its Cull callbacks called.
	Draw
	// Isect visits, for each segment, the nodes whose bounds it meets.
	Isect
	stages
)

// A Result tells a traversal how to go on.
type Result uint8

// The results of a callback.
const (
	Continue  Result = iota
	Prune            // skip this node, all below it and its Post callback
	Terminate        // end the traversal, with no more callbacks
)

// Callbacks are called before and after a traversal deals with a node and all
// below it, once for each path to the node. Either may be nil.
type Callbacks struct{ Pre, Post func(*Traversal) Result }

func (c Callbacks) set() bool { return c.Pre != nil || c.Post != nil }

// A Traversal tells a callback where and when it is. It is valid only during
// the call.
type Traversal struct {
	// Node is the node reached, or nil in a channel's own callback.
	Node Node
	// Matrix is the transform from the coordinates of Node's parent to the world.
	Matrix mgl64.Mat4
	// Frame and Seconds are those given to [Scene.App].
	Frame   uint64
	Seconds float64

	// Data is [Channel.Data] as it was in this frame, in Cull and Draw.
	Data any
	// View is what is being drawn, in Cull and Draw. Only a channel's Cull.Pre
	// callback may change it.
	View *pr.View
	// State is the global state, in Cull. What a Pre callback applies to it or
	// overrides lasts until the traversal leaves the node.
	State *pr.State
	// Image is the frame buffer, in a channel's Draw.Post callback, when the
	// channel's picture is complete.
	Image *pr.Frame

	add    func(set *pr.GeoSet, m *mgl64.Mat4)
	warner warner
}

// Warn reports a mistake to [Scene.Log], unless the same message has been before.
// It works in App, Cull and Draw callbacks.
func (t *Traversal) Warn(message string) { t.warner.warn(message) }

// Add draws a GeoSet that is not in the graph, placed in the world by m. It
// works in Cull callbacks, and in Draw callbacks but for a channel's Post.
// Fluxes in the GeoSet must also be in the scene.
func (t *Traversal) Add(set *pr.GeoSet, m mgl64.Mat4) {
	if t.add != nil && set != nil {
		t.Matrix, m = m, t.Matrix // t is on the heap already, and m need not be
		t.add(set, &t.Matrix)
		t.Matrix = m
	}
}

// call runs f, if there is one, at a node with the given parent's matrix.
func (t *Traversal) call(f func(*Traversal) Result, n Node, m *mgl64.Mat4) Result {
	if f == nil {
		return Continue
	}
	t.Node = n
	t.Matrix = orIdentity(m)
	return f(t)
}

// An updater is a node that has work of its own in every APP traversal.
type updater interface{ update(*Traversal) }

// App starts a frame: it advances sequences and emitters to the given time and
// calls the App callbacks, which may change the graph. It enters only branches
// that have such work and are not switched off.
func (s *Scene) App(frame uint64, seconds float64) {
	s.reclaim()
	a := &s.app
	a.Frame, a.Seconds = frame, seconds
	a.warner = s.warner()
	a.mask = s.Mask(App)
	a.ended = false
	a.kids = a.kids[:0]
	a.visit(&s.node, mgl64.Ident4(), 0)
}

type appTraversal struct {
	Traversal
	mask  uint32
	ended bool
	kids  []keyed // a stack of lists, one for each level
}

func (a *appTraversal) visit(n *node, m mgl64.Mat4, depth int) {
	if stackFull(depth) {
		a.visitDeep(n, m)
		return
	}
	if n.Mask(App)&a.mask == 0 {
		return
	}
	calls := n.Callbacks(App)
	if result := a.call(calls.Pre, n.self, &m); result != Continue {
		a.ended = result == Terminate
		return
	}
	if u, ok := n.self.(updater); ok {
		a.Matrix = m
		u.update(&a.Traversal)
	}
	if _, ok := n.self.(Parent); ok {
		a.visitKids(n.settle(0), &m, depth)
	}
	a.ended = a.ended || a.call(calls.Post, n.self, &m) == Terminate
}

func (a *appTraversal) visitDeep(n *node, m mgl64.Mat4) { onNewStack(func() { a.visit(n, m, 0) }) }

// visitKids visits the children that r has, even if callbacks change them.
func (a *appTraversal) visitKids(r *record, m *mgl64.Mat4, depth int) {
	from := len(a.kids)
	a.kids = r.appendKids(a.kids, hasApp)
	inner := *m
	if r.form == transformForm {
		r.matrix.under(&inner, m)
	}
	for i := from; i < len(a.kids) && !a.ended; i++ {
		a.visit(a.kids[i].rec.node, inner, depth+1) // a record never changes its node
	}
	clear(a.kids[from:])
	a.kids = a.kids[:from]
}
