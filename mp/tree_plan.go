package mp

import (
	"cmp"
	"container/heap"
	"context"
	"slices"
)

// A forest is the TileTrees of one pager, which share its budget.
//
// Each frame it makes a plan: starting from the roots, it refines whichever tile has the
// highest priority, until none needs it or the budget is spent. It then loads what the
// plan lacks, in that order. Once all of that has arrived, the plan depends only on the
// views and the data, and not on what was loaded before.
type forest struct {
	pager  *Pager
	trees  []*TileTree // those in a scene, being queried or still loading
	cached []*tile     // those that are charged to the budget
	bytes  int64       // that they hold
	loaded int         // how many have content

	// The plan in hand:
	plan      uint64 // its number
	trial     uint64 // the number of the last attempt to refine a tile
	lookAhead bool
	frontier  frontier
	planned   int64 // the bytes of its tiles
	tiles     int
	// short is the first tile that the budget had no room to refine, if any.
	short *tile
}

// maxPlanned is the most tiles in one plan, whatever the budget, which bounds APP's time.
const maxPlanned = 1 << 16

func (f *forest) add(tree *TileTree) {
	if !tree.listed {
		tree.listed = true
		f.trees = append(f.trees, tree)
	}
}

// update pages the trees for a frame. To settle, it goes on until nothing is left to load.
func (f *forest) update(ctx context.Context, settle bool) error {
	if len(f.trees) == 0 && len(f.cached) == 0 {
		return nil
	}
	f.lookAhead = !settle
	for _, tree := range f.trees {
		tree.query.end()
		tree.aim()
	}
	err := f.run(ctx, func(*load) bool { return settle })
	if f.short != nil && settle {
		f.short.tree.warn("the memory budget for tiles is too small for this view, so some are coarser than was asked for")
	}
	f.trees = slices.DeleteFunc(f.trees, func(tree *TileTree) bool {
		tree.listed = tree.seen == f.pager.frames || len(tree.loads.all) > 0
		return !tree.listed
	})
	return err
}

// run plans and loads until no load is left that it must wait for, and then shows the result.
func (f *forest) run(ctx context.Context, mustWait func(*load) bool) (err error) {
	for waited := true; waited && err == nil; {
		for _, tree := range f.trees {
			tree.mergeLoads()
		}
		f.makePlan()
		f.evict()
		for _, tree := range f.trees {
			tree.startLoads()
		}
		waited = false
		for _, tree := range f.trees {
			for _, l := range tree.loads.all {
				if err == nil && mustWait(l) {
					waited = true
					err = l.wait(ctx, f.pager.life)
				}
			}
		}
	}
	for _, tree := range f.trees {
		if tree.root.used == f.plan {
			tree.root.present(f.plan)
			tree.root.attach(tree.Group, 0)
		} else {
			tree.root.detach()
		}
	}
	return err
}

// budget returns the bytes that tiles may hold, after PagedLODs and caches have had theirs.
// A quarter is left for the loads in progress, and for the garbage that they make.
func (f *forest) budget() int64 {
	bytes := (f.pager.config.Budget - f.pager.stats.Bytes) / 4 * 3
	for _, tree := range f.trees {
		bytes -= tree.config.CacheBytes
	}
	return bytes
}

func (f *forest) makePlan() {
	f.plan++
	f.planned = 0
	f.tiles = 0
	f.short = nil
	for _, tree := range f.trees {
		tree.loads.wanted = tree.loads.wanted[:0]
		tree.root.judge(f.lookAhead)
		if tree.root.sight > hidden {
			f.use(tree.root, max(tree.root.priority, holdPriority))
		}
	}
	budget := f.budget()
	for len(f.frontier) > 0 {
		t := heap.Pop(&f.frontier).(*tile)
		if f.short == nil && !f.refine(t, budget) {
			f.short = t
		}
	}
}

// use puts a tile in the plan, for the sake of a parent with that priority.
func (f *forest) use(t *tile, priority float64) {
	t.used = f.plan
	f.planned += t.bytes
	for _, image := range t.images {
		if image.planned != f.plan {
			image.planned = f.plan
			f.planned += image.bytes
		}
	}
	f.tiles++
	// Only a real-time run tries again, as a stepped one must not depend on when it did.
	if !t.settled() || t.failed && f.lookAhead && f.pager.seconds >= t.retryAt {
		t.tree.loads.wanted = append(t.tree.loads.wanted, t)
	}
	if !t.settled() {
		return
	}
	t.expand()
	f.charge(t)
	f.planned += int64(len(t.kids)) * tileOverhead
	if t.transparent() && t.priority != queryPriority {
		t.priority = min(priority, holdPriority)
	}
	if t.priority > 0 && len(t.kids) > 0 {
		heap.Push(&f.frontier, t)
	}
}

// refine puts the children that t needs in the plan, and reports whether there was room.
// Those that have never been loaded count for nothing until they have.
func (f *forest) refine(t *tile, budget int64) bool {
	least := inView
	if t.covers() {
		least = nearHorizon
	}
	f.trial++
	bytes, tiles := f.planned, f.tiles
	for i := range t.kids {
		kid := &t.kids[i]
		kid.judge(f.lookAhead)
		if kid.sight >= least {
			bytes += f.cost(kid)
			tiles++
		}
	}
	if bytes > budget || tiles > maxPlanned {
		return false
	}
	t.refined = f.plan
	for i := range t.kids {
		if kid := &t.kids[i]; kid.sight >= least {
			f.use(kid, t.priority)
		}
	}
	return true
}

// charge counts what a settled tile holds against the budget, if that has not been done.
func (f *forest) charge(t *tile) {
	if t.charged == 0 {
		t.charged = 1 + t.bytes + int64(len(t.kids))*tileOverhead // never zero, which means uncharged
		f.bytes += t.charged
		f.cached = append(f.cached, t)
	}
}

// evict unloads tiles that are not in the plan, those unused the longest first. Spare
// tiles may fill half the budget, or a sixteenth beyond the plan. The garbage collector
// needs as much memory again as is in use, so it is not worth keeping more.
func (f *forest) evict() {
	budget := f.budget()
	limit := min(budget, max(budget/2, f.planned+budget/16))
	if f.bytes <= limit {
		return
	}
	slices.SortStableFunc(f.cached, func(a, b *tile) int {
		return cmp.Or(cmp.Compare(a.used, b.used), cmp.Compare(b.depth, a.depth))
	})
	for _, t := range f.cached {
		if f.bytes <= limit || t.used == f.plan {
			break
		}
		t.unload(f)
		t.parent.refresh()
	}
	f.forget()
}

// forget drops the tiles that have been unloaded from f.cached.
func (f *forest) forget() {
	f.cached = slices.DeleteFunc(f.cached, func(t *tile) bool { return t.charged == 0 })
}

// A frontier is a heap of the tiles that are waiting to be refined.
type frontier []*tile

func (h *frontier) Len() int           { return len(*h) }
func (h *frontier) Less(i, j int) bool { return (*h)[i].priority > (*h)[j].priority }
func (h *frontier) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *frontier) Push(t any)         { *h = append(*h, t.(*tile)) }

func (h *frontier) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return t
}
