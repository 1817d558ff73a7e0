package pf

import (
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Path is a chain of nodes, each a child of the one before.
type Path []Node

// A Visit is one step of a [Walk]. It is valid until the next step.
type Visit struct {
	Node Node
	// Path leads from the root of the walk to Node.
	Path Path
	// Matrix is the transform from the coordinates of Node's contents to those
	// of the root's parent. It includes Node's own, if Node is an SCS or a DCS.
	Matrix mgl64.Mat4
	// Drawn reports whether Node is drawn at the finest level of detail: no
	// Switch, Sequence or LOD on the path leaves it out, and no Cull or Draw
	// mask on it is zero.
	Drawn bool

	pruned bool
}

// Prune keeps the walk from going below v.Node.
func (v *Visit) Prune() { v.pruned = true }

// A chooser is a Parent that draws only some of its children.
type chooser interface{ chosen(child int) bool }

// Walk yields root and every node below it, parents first, once for each path.
// The loop may change the children of the node that it is at.
func Walk(root Node) iter.Seq[*Visit] {
	return func(yield func(*Visit) bool) {
		if isNil(root) {
			return
		}
		var stack []walkLevel
		v := &Visit{Node: root, Matrix: mgl64.Ident4(), Drawn: true}
		for {
			v.enter(len(stack))
			if !yield(v) {
				return
			}
			if p, ok := v.Node.(Parent); ok && !v.pruned {
				stack = append(stack, walkLevel{group: p.asGroup(), matrix: v.Matrix, drawn: v.Drawn})
			}
			for len(stack) > 0 && stack[len(stack)-1].finished() {
				stack = stack[:len(stack)-1]
			}
			if len(stack) == 0 {
				return
			}
			stack[len(stack)-1].advance(v)
		}
	}
}

// A walkLevel is a group whose children a walk is visiting.
type walkLevel struct {
	group  *group
	next   int // the child to visit next
	matrix mgl64.Mat4
	drawn  bool
}

func (l *walkLevel) finished() bool { return l.next >= len(l.group.children) }

// advance moves v to the next child.
func (l *walkLevel) advance(v *Visit) {
	c, chooses := l.group.self.(chooser)
	v.Node = l.group.Child(l.next)
	v.Matrix = l.matrix
	v.Drawn = l.drawn && (!chooses || c.chosen(l.next))
	l.next++
}

// enter completes v, which has its parent's Matrix and Drawn.
func (v *Visit) enter(depth int) {
	v.Path = append(v.Path[:depth], v.Node)
	v.pruned = false
	v.Drawn = v.Drawn && v.Node.Mask(Cull) != 0 && v.Node.Mask(Draw) != 0
	if t, ok := v.Node.(transforming); ok {
		t.asTransform().matrix.under(&v.Matrix, &v.Matrix)
	}
}

// distinct yields root and every node below it once, however many paths there are.
func distinct(root Node) iter.Seq[Node] {
	return func(yield func(Node) bool) {
		seen := map[*node]bool{}
		for v := range Walk(root) {
			b := v.Node.base()
			if seen[b] {
				v.Prune()
				continue
			}
			if !yield(v.Node) {
				return
			}
			if b.isShared() { // no other node can be met again
				seen[b] = true
			}
		}
	}
}

// Find returns the first node of type T with that name, at or below root. T may
// be [Node], to match any type.
func Find[T Node](root Node, name string) (found T, ok bool) {
	for n := range distinct(root) {
		if t, ok := n.(T); ok && n.Name() == name {
			return t, true
		}
	}
	return found, false
}

// GeoSets yields every GeoSet that root draws at the finest level of detail,
// once for each instance, with its transform. Billboards face -Y, and
// sketches and particles are left out.
func GeoSets(root Node) iter.Seq2[*pr.GeoSet, mgl64.Mat4] {
	return func(yield func(*pr.GeoSet, mgl64.Mat4) bool) {
		for v := range Walk(root) {
			if !v.Drawn {
				v.Prune()
			} else if !v.yieldSets(yield) {
				return
			}
		}
	}
}

// yieldSets yields the GeoSets of v's node, and reports whether the loop wants more.
func (v *Visit) yieldSets(yield func(*pr.GeoSet, mgl64.Mat4) bool) bool {
	g, ok := v.Node.(geometric)
	if !ok || v.Node.kind() == sketchKind {
		return true
	}
	b, turns := v.Node.(billboarding)
	for i, set := range g.asGeode().sets {
		m := v.Matrix
		if turns {
			turn := b.asBillboard().facing.place(i, nil, nil)
			turn.under(&m, &v.Matrix)
		}
		if !yield(set, m) {
			return false
		}
	}
	return true
}

// Outline returns the graph as indented text, a node a line. The children of a
// shared node are listed only the first time.
func Outline(root Node) string {
	const deepest = 40 // levels that are indented
	var out strings.Builder
	seen := map[*node]bool{}
	for v := range Walk(root) {
		indent := strings.Repeat("  ", min(len(v.Path)-1, deepest))
		out.WriteString(indent + label(v.Node))
		sizeVaries := v.Node.kind() == sketchKind || v.Node.kind() == streamKind
		if g, ok := v.Node.(geometric); ok && !sizeVaries {
			out.WriteString(contents(g.asGeode().sets))
		}
		if b := v.Node.base(); seen[b] {
			out.WriteString(" (shared)")
			v.Prune()
		} else if b.isShared() {
			seen[b] = true
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// contents describes what the GeoSets draw.
func contents(sets []*pr.GeoSet) string {
	var counts [3]int
	for _, set := range sets {
		counts[set.Elements().Corners-1] += set.Elements().Len()
	}
	text := ""
	for i, noun := range slices.Backward([]string{"point", "line", "triangle"}) {
		if counts[i] > 0 {
			text += fmt.Sprintf(", %d %s", counts[i], noun)
		}
		if counts[i] > 1 {
			text += "s"
		}
	}
	return text
}

// label returns n's type and name, for messages.
func label(n Node) string {
	if isNil(n) {
		return "nil"
	}
	kind := reflect.Indirect(reflect.ValueOf(n)).Type().Name()
	if n.Name() == "" {
		return kind
	}
	return fmt.Sprintf("%s %q", kind, n.Name())
}
