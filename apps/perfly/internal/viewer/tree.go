package viewer

import (
	"image"
	"slices"

	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/pf"
)

const (
	treeRow    = 22
	treeIndent = 12
	// A new tree is unfolded, level by level, while it has at most this many rows.
	unfoldedRows = 24
)

// A tree is the scene graph as a list that folds.
type tree struct {
	root   *pf.Scene
	open   map[pf.Node]bool
	hidden map[pf.Node][2]uint32 // the Cull and Isect masks that each had
	rows   []branch              // or nil if they must be listed again
	scroll int
	wanted pf.Path // to be scrolled to
}

type branch struct {
	node          pf.Node
	parent, depth int // the parent's row, or -1
	hidden        bool
}

func newTree(root *pf.Scene) tree {
	t := tree{root: root, open: map[pf.Node]bool{}, hidden: map[pf.Node][2]uint32{}}
	for level, rows := childrenOf(root), root.NumChildren(); len(level) > 0; {
		below := childrenOf(level...)
		rows += len(below)
		if rows > unfoldedRows && len(level) > 1 {
			break
		}
		for _, n := range level {
			t.open[n] = true
		}
		level = below
	}
	return t
}

func childrenOf(nodes ...pf.Node) []pf.Node {
	var children []pf.Node
	for _, n := range nodes {
		if p, ok := n.(pf.Parent); ok {
			for _, child := range p.Children() {
				children = append(children, child)
			}
		}
	}
	return children
}

// list adds the rows of the children of a node, which is in the given row.
func (t *tree) list(node pf.Node, row, depth int) {
	for _, child := range childrenOf(node) {
		hidden := child.Mask(pf.Cull) == 0 || row >= 0 && t.rows[row].hidden
		t.rows = append(t.rows, branch{child, row, depth, hidden})
		if t.open[child] {
			t.list(child, len(t.rows)-1, depth+1)
		}
	}
}

func (t *tree) path(row int) pf.Path {
	var path pf.Path
	for ; row >= 0; row = t.rows[row].parent {
		path = append(path, t.rows[row].node)
	}
	path = append(path, t.root)
	slices.Reverse(path)
	return path
}

// ends reports whether a row is the end of path.
func (t *tree) ends(row int, path pf.Path) bool {
	return len(path) > 0 && t.rows[row].node == path[len(path)-1] && slices.Equal(t.path(row), path)
}

// reveal unfolds the tree down to the end of path, and scrolls there.
func (t *tree) reveal(path pf.Path) {
	for _, n := range path {
		t.open[n] = true
	}
	t.rows = nil
	t.wanted = path
}

// toggle hides a node from the eye and from intersections, or shows it again.
func (t *tree) toggle(n pf.Node) {
	var masks [2]uint32
	if n.Mask(pf.Cull) != 0 {
		t.hidden[n] = [2]uint32{n.Mask(pf.Cull), n.Mask(pf.Isect)}
	} else {
		masks = t.hidden[n]
		if masks[0] == 0 { // it came hidden
			masks = [2]uint32{^uint32(0), n.Mask(pf.Isect)}
		}
	}
	n.SetMask(pf.Cull, masks[0])
	n.SetMask(pf.Isect, masks[1])
}

func (v *viewer) drawTree(l *ui.Layer, area image.Rectangle) {
	t := &v.tree
	if t.rows == nil {
		t.list(t.root, -1, 0)
	}
	for row := 0; t.wanted != nil && row < len(t.rows); row++ {
		if t.ends(row, t.wanted) {
			t.scroll = min(max(t.scroll, (row+2)*treeRow-area.Dy()), (row-1)*treeRow)
		}
	}
	t.wanted = nil
	content := l.Scroll(area, len(t.rows)*treeRow, &t.scroll)
	first := t.scroll / treeRow
	last := min(len(t.rows), first+area.Dy()/treeRow+2)
	// Deep rows move left together, to leave room for their names.
	shallowest := len(t.rows)
	deepest := 0
	for _, b := range t.rows[first:last] {
		shallowest = min(shallowest, b.depth)
		deepest = max(deepest, b.depth)
	}
	indent := min(treeIndent, panelWidth/3/max(deepest-shallowest, 1))
	changed := false
	for row := first; row < last; row++ {
		r := image.Rect(content.Min.X+8, 0, content.Max.X-8, treeRow).Add(image.Pt(0, content.Min.Y+row*treeRow))
		changed = v.drawBranch(l, r, row, (t.rows[row].depth-shallowest)*indent) || changed
	}
	if changed {
		t.rows = nil
		v.stale = true
	}
}

// drawBranch draws one row, and reports whether a click changed the tree.
func (v *viewer) drawBranch(l *ui.Layer, r image.Rectangle, row, indent int) (changed bool) {
	t := &v.tree
	b := v.tree.rows[row]
	if t.ends(row, v.selection.path) {
		l.Box(r, 5, ui.Groove)
	} else if l.Hover(r) {
		l.Box(r, 5, ui.Raised)
	}
	toggle := ui.CutRight(&r, 34)
	l.Switch(toggle.Sub(image.Pt(4, 0)), b.node.Mask(pf.Cull) != 0)
	if l.Clicked(toggle) {
		t.toggle(b.node)
		changed = true
	}
	fold := ui.CutLeft(&r, indent+20)
	if p, ok := b.node.(pf.Parent); ok && p.NumChildren() > 0 {
		sign := "+"
		if t.open[b.node] {
			sign = "−"
		}
		if l.Clicked(fold) {
			t.open[b.node] = !t.open[b.node]
			changed = true
		}
		l.Text(ui.CutRight(&fold, 20), ui.Center, ui.Strong, ui.Plain, sign)
	}
	if l.Clicked(r) {
		v.choose(t.path(row))
	}
	ink := ui.Bright
	if b.hidden || b.node.Name() == "" {
		ink = ui.Dim
	}
	label := world.Label(b.node)
	l.Text(r, ui.Left, ui.Body, ink, label)
	if kind := world.Kind(b.node); label != kind && v.ui.Width(ui.Body, label+kind)+8 < r.Dx() {
		l.Text(r.Sub(image.Pt(4, 0)), ui.Right, ui.Small, ui.Dim, kind)
	}
	return changed
}
