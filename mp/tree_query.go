package mp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// ErrOverBudget is the error for a query whose tiles do not fit the pager's budget.
// Ask for fewer or shorter segments at a time.
var ErrOverBudget = errors.New("the tiles along the segments do not fit the memory budget")

// A query is a tree's latest call of LoadAlong.
type query struct {
	number   uint64 // rises when one begins or ends
	segments []pr.Segment
	tested   []*tile // those that hold lists of its segments
}

// pins is what a query has found of a tile.
type pins struct {
	query    uint64
	met      bool
	segments []int32 // those that meet the tile, while the query loads
}

// end lets the query's tiles go.
func (q *query) end() {
	if q.number > 0 {
		q.number++
	}
}

// LoadAlong loads the finest tiles that some segments may meet, whatever any channel sees,
// and waits for them. Until the next frame or the next call, a snapshot of the scene then
// gives exact heights and lines of sight along those segments, which are in the world.
//
// It needs no pipe. A real-time program that cannot wait uses a [Hold] instead.
func (tree *TileTree) LoadAlong(ctx context.Context, segments ...pr.Segment) error {
	q := &tree.query
	f := &tree.pager.forest
	q.number++
	inverse := tree.fromWorld()
	for _, s := range segments {
		q.segments = append(q.segments, pr.Segment{From: mgl64.TransformCoordinate(s.From, inverse), To: mgl64.TransformCoordinate(s.To, inverse)})
	}
	f.add(tree)
	err := f.run(ctx, func(l *load) bool {
		// A tile waits for its siblings if a camera may see them.
		return l.tile.pinned() || l.tile.parent != nil && l.tile.parent.priority >= holdPriority && l.tile.tree == tree
	})
	for _, t := range q.tested {
		t.pins.segments = nil
	}
	q.segments, q.tested = nil, nil
	if err == nil && f.short != nil && f.short.priority == queryPriority {
		return ErrOverBudget
	}
	return err
}

// fromWorld returns the transform from the world to the tree, along its first path.
func (tree *TileTree) fromWorld() mgl64.Mat4 {
	m := mgl64.Ident4()
	for parents := tree.Parents(); len(parents) > 0; parents = parents[0].Parents() {
		if transform, ok := parents[0].(interface{ Matrix() mgl64.Mat4 }); ok {
			m = transform.Matrix().Mul4(m)
		}
	}
	inverse, _ := invert(m)
	return inverse
}

// pinned reports whether a segment of the tree's query meets t.
func (t *tile) pinned() bool {
	q := &t.tree.query
	if t.pins.query == q.number || len(q.segments) == 0 {
		return t.pins.query == q.number && t.pins.met
	}
	t.pins = pins{query: q.number}
	volume := *t.outer()
	volume.Radius += 1e-3 * volume.Half.Len() // files round their volumes, and some cut them close
	test := func(i int32) {
		if volume.Meets(q.segments[i]) {
			t.pins.segments = append(t.pins.segments, i)
		}
	}
	if t.parent == nil {
		for i := range q.segments {
			test(int32(i))
		}
	} else if t.parent.pins.query == q.number {
		for _, i := range t.parent.pins.segments {
			test(i)
		}
	}
	t.pins.met = len(t.pins.segments) > 0
	if t.pins.met {
		q.tested = append(q.tested, t)
	}
	return t.pins.met
}

// Finest loads every tile that is drawn at full refinement, and passes its content to use,
// always in the same order. It keeps few at a time, so the tree may be of any size. The
// nodes are in the tree's coordinates, and are no part of its graph. A tile that cannot be
// loaded is a warning, and an error only if no other can be.
func (tree *TileTree) Finest(ctx context.Context, use func(content pf.Node)) error {
	found := false
	w := finestWalk{tree: tree, use: func(content pf.Node) {
		found = true
		use(content)
	}}
	root := w.fetch(ctx, []Branch{tree.config.Root})
	if err := w.visit(ctx, &root[0], false); err != nil || found || w.firstFailure == nil {
		return err
	}
	return plain.Error(fmt.Errorf("no tile could be loaded: %w", w.firstFailure))
}

type finestWalk struct {
	tree         *TileTree
	use          func(pf.Node)
	firstFailure error
}

// A fetched is a Branch with its children and, if that is needed, its content.
type fetched struct {
	Branch
	children []Branch
	content  Content
	tried    bool
	err      error
}

// fetch loads those of some branches that their children do not replace, several at a time.
func (w *finestWalk) fetch(ctx context.Context, branches []Branch) []fetched {
	all := make([]fetched, len(branches))
	var loaders sync.WaitGroup
	slots := make(chan struct{}, w.tree.config.Loaders)
	for i, b := range branches {
		f := &all[i]
		f.Branch = b
		if b.Children != nil {
			f.children = b.Children()
		}
		if b.Load != nil && (b.Add || len(f.children) == 0) {
			slots <- struct{}{}
			loaders.Go(func() {
				f.load(ctx)
				<-slots
			})
		}
	}
	loaders.Wait()
	for i := range all {
		w.report(ctx, &all[i])
	}
	return all
}

func (f *fetched) load(ctx context.Context) {
	f.tried = true
	f.content, f.err = loadContent(ctx, f.Load, nil)
	f.children = append(f.children, f.content.Children...)
}

func (w *finestWalk) report(ctx context.Context, f *fetched) {
	for _, message := range f.content.Warnings {
		w.tree.warn(message)
	}
	switch {
	case ctx.Err() != nil || !f.tried:
	case f.err != nil:
		w.tree.noteFailure(f.err)
		w.firstFailure = cmp.Or(w.firstFailure, f.err)
	default:
		w.tree.failures = 0
	}
}

func (w *finestWalk) visit(ctx context.Context, f *fetched, parentFailed bool) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case w.tree.failures >= maxFailures:
		return fmt.Errorf("%d tiles in a row could not be loaded", maxFailures)
	case f.err != nil && parentFailed:
		return nil
	case f.content.Node != nil && (f.Add || len(f.children) == 0):
		w.use(f.content.Node)
	}
	for branches := range slices.Chunk(f.children, maxQueued) {
		kids := w.fetch(ctx, branches)
		leavesHole := slices.ContainsFunc(kids, func(k fetched) bool { return k.err != nil && len(k.children) == 0 })
		if leavesHole && !f.Add && f.Load != nil && len(branches) == len(f.children) {
			if !f.tried {
				f.load(ctx)
				w.report(ctx, f)
			}
			if f.content.Node != nil {
				w.use(f.content.Node)
				return nil
			}
		}
		for i := range kids {
			if err := w.visit(ctx, &kids[i], f.err != nil); err != nil {
				return err
			}
			kids[i] = fetched{}
		}
	}
	return nil
}
