package mp

import (
	"math"

	"github.com/reprise3d/reprise/pf"
)

// A tile is a Branch, with what APP knows of it.
type tile struct {
	Branch
	tree   *TileTree
	parent *tile
	depth  int

	// What has been loaded:
	loaded   bool
	failed   bool
	retryAt  float64 // the time at which to try again, if it failed
	content  pf.Node
	bytes    int64          // of the content, remembered after it is evicted
	images   []*sharedImage // likewise
	inner    []Branch
	load     *load // under way
	expanded bool  // whether kids has been made
	kids     []tile
	charged  int64 // to the budget

	// What the latest plan that reached it decided:
	used     uint64 // that plan's number
	refined  uint64 // the number of the last plan that wanted its children
	sight    sight
	priority float64
	forced   bool // a hold has its children drawn at any range
	pins     pins

	// Its part of the graph:
	node     pf.Node // in the parent's fine group, or the tree
	attached bool
	lod      *pf.LOD   // chooses between fine and content; nil if fine is always drawn
	fine     *pf.Group // of the kids' nodes
	limit    float64   // the range within which fine is drawn; zero while it is not in lod
}

// tileOverhead is about what a tile and its nodes take, apart from the content.
const tileOverhead = 1024

// settled reports whether t has nothing left to load.
func (t *tile) settled() bool { return t.Load == nil || t.loaded || t.failed }

// expand makes the kids of a settled tile.
func (t *tile) expand() {
	if t.expanded {
		return
	}
	t.expanded = true
	branches := t.inner
	// After two failures in a row, what lies below is not likely to be there.
	hopeless := t.failed && t.parent != nil && t.parent.failed
	if t.Children != nil && !hopeless {
		branches = append(t.Children(), branches...)
	}
	t.inner = nil
	t.kids = make([]tile, len(branches))
	for i, b := range branches {
		t.kids[i] = tile{Branch: b, tree: t.tree, parent: t, depth: t.depth + 1}
	}
}

// covers reports whether t's children take the place of some content, its own or an
// ancestor's. They then have to arrive together, or there would be a hole.
func (t *tile) covers() bool {
	if t.content != nil {
		return !t.Add
	}
	return t.parent != nil && t.parent.covers()
}

// transparent reports whether t always gives way to its children, having no content to
// show in their place: it is a link to them, or has failed, or would leave a hole.
func (t *tile) transparent() bool { return t.content == nil && (t.Load != nil || t.covers()) }

// present brings t's part of the graph into line with a plan. It reports whether that
// shows all that can be seen of t, so that t may replace its parent.
func (t *tile) present(plan uint64) (whole bool) {
	if !t.settled() {
		return false
	}
	if t.node == nil {
		t.makeNodes()
	}
	if len(t.kids) == 0 {
		return !t.failed
	}
	refined := t.refined == plan
	whole = refined
	if refined || t.lod == nil {
		whole = t.presentKids(plan) && refined
	}
	t.showKids(whole || refined && !t.covers())
	return whole || t.content != nil
}

// presentKids makes t.fine hold the kids that a plan uses, and reports whether they leave no hole.
func (t *tile) presentKids(plan uint64) (whole bool) {
	whole = true
	place := 0
	for i := range t.kids {
		kid := &t.kids[i]
		if kid.used != plan {
			kid.detach()
			continue
		}
		if !kid.present(plan) && kid.sight > nearHorizon {
			whole = false
		}
		if kid.sight == nearHorizon {
			kid.detach()
		} else if kid.attach(t.fine, place) {
			place++
		}
	}
	return whole
}

// attach puts t's node in a group at some place, and reports whether t has one.
func (t *tile) attach(to *pf.Group, place int) bool {
	if t.node != nil && !t.attached {
		t.attached = to.InsertChild(place, t.node) == nil
	}
	return t.attached
}

func (t *tile) detach() {
	switch {
	case !t.attached:
	case t.parent == nil:
		t.tree.RemoveChild(t.node)
	default:
		t.parent.fine.RemoveChild(t.node)
	}
	t.attached = false
}

// makeNodes makes the part of the graph for a settled tile, not yet showing its children.
func (t *tile) makeNodes() {
	t.expand()
	if len(t.kids) == 0 {
		t.node = t.content
		return
	}
	t.fine = pf.NewGroup()
	switch {
	case t.transparent():
		t.node = t.fine
		return
	case t.covers():
		t.lod = pf.NewLOD(t.content)
		t.node = t.lod
	default:
		t.lod = pf.NewLOD()
		t.node = pf.NewGroup(t.content, t.lod)
	}
	t.lod.SetVolume(t.Volume)
}

// showKids says whether t's LOD offers the children to channels and intersections.
func (t *tile) showKids(show bool) {
	limit := 0.0
	switch {
	case show && t.forced:
		limit = math.Inf(1)
	case show:
		// Even a tile that no channel ever refines may be refined for intersections.
		limit = max(t.tree.switchRange(t.Error), math.SmallestNonzeroFloat64)
	}
	if t.lod == nil || limit == t.limit {
		return
	}
	// None of these calls can fail: fine is new to the LOD, and the ranges rise.
	if limit == 0 {
		t.lod.RemoveChild(t.fine)
		t.lod.SetBlend(pf.BlendFade)
		_ = t.lod.SetRanges(0, math.Inf(1))
	} else {
		if t.limit == 0 {
			_ = t.lod.InsertChild(0, t.fine)
		}
		if t.tree.config.Morph {
			t.lod.SetBlend(pf.BlendMorph, morphShare*min(limit, math.MaxFloat64))
		}
		_ = t.lod.SetRanges(0, limit, math.Inf(1))
	}
	t.limit = limit
}

// morphShare is the share of their range over which children morph into their parent.
// It is under a half, so that they have their own shape before they are refined in turn.
const morphShare = 0.25

// refresh brings the records of t's nodes, and its ancestors', up to date. A frame does that
// only for nodes that are in the scene, and an old record would keep evicted tiles alive.
func (t *tile) refresh() {
	for ; t != nil; t = t.parent {
		if t.fine != nil {
			t.fine.Bound()
			t.node.Bound()
		}
	}
}

// unload drops t's content and all that is below it, but for the memory of its size.
func (t *tile) unload(f *forest) {
	for i := range t.kids {
		t.kids[i].unload(f)
		t.kids[i].forgetImages()
	}
	t.detach()
	if t.loaded {
		f.loaded--
		f.hold(t.images, -1)
		f.pager.stats.Evicted++
	}
	f.bytes -= t.charged
	*t = tile{Branch: t.Branch, tree: t.tree, parent: t.parent, depth: t.depth, bytes: t.bytes, images: t.images, load: t.load, used: t.used}
}
