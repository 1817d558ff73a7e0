package pf

import (
	"errors"
	"fmt"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// The reasons why a node has no one place in the world.
var (
	ErrNotBelow  = errors.New("the node is not below the root")
	ErrInstanced = errors.New("several paths lead to the node")
)

// WorldMatrix returns the transform from the coordinates of n's contents to the
// world that root, usually a scene, stands in. It includes n's own, if n is an SCS or
// a DCS, and so is the Matrix that [Walk] gives for n. It takes time in proportion to
// n's depth, and allocates nothing unless a node on the way is shared.
//
// It fails with [ErrNotBelow], or with [ErrInstanced] if n is in several places; ask
// then for the node that places the instance. A nil root stands for the top of n's graph.
func WorldMatrix(root, n Node) (mgl64.Mat4, error) {
	m, err := climb(root, n)
	if err != nil {
		return mgl64.Ident4(), fmt.Errorf("cannot place %s below %s: %w", label(n), label(root), err)
	}
	return m, nil
}

// WorldBox returns a box, along the axes of the world, around all that n can draw.
// It fails as [WorldMatrix] does.
func WorldBox(root, n Node) (pr.Box, error) {
	m, err := WorldMatrix(root, n)
	if err != nil {
		return pr.EmptyBox(), err
	}
	r := n.base().current()
	if r.form != transformForm {
		return worldBox(&r.box, &m), nil
	}
	// r.box has been turned by n's matrix, and would grow if it were turned again.
	box := pr.EmptyBox()
	for _, k := range r.kids {
		box = box.Union(worldBox(&k.box, &m))
	}
	return box, nil
}

// climb is WorldMatrix, with errors that cost nothing to make.
func climb(root, n Node) (mgl64.Mat4, error) {
	m := mgl64.Ident4()
	if isNil(n) {
		return m, ErrNotBelow
	}
	var top *node
	if !isNil(root) {
		top = root.base()
	}
	for at := n.base(); ; {
		if t, ok := at.self.(transforming); ok {
			m = t.asTransform().Matrix().Mul4(m)
		}
		if at == top {
			return m, nil
		}
		parent, err := at.parentToward(top)
		if parent == nil {
			return m, err
		}
		at = parent
	}
}

// parentToward returns the one parent of n that may lead to top. With no top, it
// returns nil, and no error, if there is no parent.
func (n *node) parentToward(top *node) (*node, error) {
	switch {
	case n.parents.only != nil:
		return n.parents.only, nil
	case top == nil && n.isShared():
		return nil, ErrInstanced
	case top == nil:
		return nil, nil
	}
	var found *node
	for _, p := range n.appendParents(nil) {
		if !p.below(top) {
			continue
		}
		if found != nil {
			return nil, ErrInstanced
		}
		found = p
	}
	if found == nil {
		return nil, ErrNotBelow
	}
	return found, nil
}
