package mp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/internal/leisure"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const (
	// maxQueued is the most loads that are handed to a tree's loaders at a time.
	maxQueued = 32
	// maxFailures is how many loads may fail in a row before a tree stops trying.
	maxFailures = 1000
	// retrySeconds is how long a real-time run leaves a tile that has failed, or a tree
	// that has stopped trying.
	retrySeconds = 30
)

// A loadQueue takes loads from APP to a tree's loaders. These go on from one to the next
// without waiting for a frame, and end when none is left.
type loadQueue struct {
	wanted  []*tile // by the plan in hand, the most needed first
	all     []*load // waiting, running or finished, but not yet merged
	typical int64   // the bytes of a recent tile
	// caughtUp says that all was loaded at some time, and only a few tiles have been wanted since.
	caughtUp bool

	mu      sync.Mutex
	waiting []*load
	loaders int
}

// A load is one call of a Branch's Load.
type load struct {
	tile      *tile // for APP alone
	make      func(context.Context) (Content, error)
	preloader pr.Preloader // or nil
	ctx       context.Context
	cancel    context.CancelFunc
	started   bool // guarded by the queue's mutex

	done    chan struct{}
	content Content
	err     error
}

func (l *load) wait(ctx, pagerLife context.Context) error {
	select {
	case <-l.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-pagerLife.Done():
		return errPagerClosed
	}
}

var errPagerClosed = errors.New("the pager is closed")

// startLoads cancels the loads that the plan has no use for, and queues those it wants.
func (tree *TileTree) startLoads() {
	p := tree.pager
	q := &tree.loads
	q.all = slices.DeleteFunc(q.all, func(l *load) bool {
		if l.tile.used == p.forest.plan && !l.tile.loaded {
			return false
		}
		l.cancel()
		l.tile.load = nil
		p.stats.Cancelled++
		return true
	})
	// Tiles count against the budget only once they have arrived, so few large ones may
	// be on their way at once: as many typical tiles as fill an eighth of the budget.
	affordable := p.config.Budget / 8 / max(q.typical, 1)
	room := min(maxQueued, max(int64(tree.config.Loaders), affordable))
	var preloader pr.Preloader
	life := p.life
	if p.forest.lookAhead {
		// Tiles fall due in bursts, which would slow a few frames a lot. Unless many are
		// wanted, they are spread over more, and their loaders give way to drawing.
		const spread, few = 4, 16
		room = min(room, int64(max(1, tree.config.Loaders/2, len(q.wanted)/spread)))
		preloader = p.preloader
		if 0 < len(q.wanted) && len(q.wanted) <= few && q.caughtUp {
			life = leisure.With(life)
		}
		q.caughtUp = len(q.wanted) == 0 || q.caughtUp && len(q.wanted) <= few
	}
	retryDue := p.forest.lookAhead && p.seconds >= tree.retryAt
	if tree.failures >= maxFailures && !retryDue || p.life.Err() != nil {
		room = 0
	}

	q.mu.Lock()
	defer q.mu.Unlock()
	clear(q.waiting)
	q.waiting = q.waiting[:0]
	for i, t := range q.wanted {
		if t.load == nil && int64(i) < room {
			t.load = &load{tile: t, make: t.Load, preloader: preloader, done: make(chan struct{})}
			t.load.ctx, t.load.cancel = context.WithCancel(life)
			q.all = append(q.all, t.load)
		}
		if t.load != nil && !t.load.started {
			q.waiting = append(q.waiting, t.load)
		}
	}
	clear(q.wanted)
	for range min(len(q.waiting), tree.config.Loaders-q.loaders) {
		q.loaders++
		p.busy.Go(q.work)
	}
}

// work is a loader.
func (q *loadQueue) work() {
	for l := q.next(); l != nil; l = q.next() {
		l.content, l.err = loadContent(l.ctx, l.make, l.preloader)
		close(l.done)
	}
}

// next returns the most needed load or, if there is none, nil to end the loader.
func (q *loadQueue) next() *load {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) == 0 {
		q.loaders--
		return nil
	}
	l := q.waiting[0]
	q.waiting = slices.Delete(q.waiting, 0, 1)
	l.started = true
	return l
}

// loadContent calls a Branch's Load, turns a panic into an error, and adds the memory
// of the content's nodes to its Bytes.
func loadContent(ctx context.Context, load func(context.Context) (Content, error), preloader pr.Preloader) (c Content, err error) {
	defer dbaseStage.begin().end(ctx)
	defer func() {
		if cause := recover(); cause != nil {
			c = Content{}
			err = dbaseStage.panicError(cause)
		}
	}()
	if err := ctx.Err(); err != nil {
		return c, err
	}
	c, err = load(ctx)
	if err != nil {
		return Content{}, err
	}
	for _, node := range []pf.Node{c.Node, c.Skirt} {
		if node != nil {
			node.Bound() // so that attaching it costs APP next to nothing
		}
	}
	if preloader != nil && c.Node != nil {
		leisure.Yield(ctx)
		for set := range pf.GeoSets(c.Node) {
			preloader.Preload(set)
		}
	}
	c.Bytes += footprint(&c)
	return c, nil
}

// mergeLoads gives their tiles the results of the loads that have finished.
func (tree *TileTree) mergeLoads() {
	tree.loads.all = slices.DeleteFunc(tree.loads.all, func(l *load) bool {
		select {
		case <-l.done:
		default:
			return false
		}
		l.tile.load = nil
		if l.ctx.Err() == nil {
			tree.merge(l.tile, l.content, l.err)
		}
		l.cancel()
		return true
	})
}

func (tree *TileTree) merge(t *tile, c Content, err error) {
	p := tree.pager
	if err != nil {
		p.stats.Failed++
		t.failed = true
		t.bytes = 0
		t.retryAt = p.seconds + retrySeconds
		t.forgetImages()
		tree.retryAt = t.retryAt
		tree.noteFailure(err)
		return
	}
	if t.failed { // the last time, when its nodes were made without content
		t.unload(&p.forest)
		p.forest.forget()
	}
	for _, message := range c.Warnings {
		tree.warn(message)
	}
	tree.failures = 0
	tree.loads.typical = (tree.loads.typical + c.Bytes) / 2
	p.stats.Loaded++
	p.forest.loaded++

	t.loaded = true
	t.content = c.Node
	t.bytes = c.Bytes
	t.inner = c.Children
	t.share(c.Shared)
	p.forest.hold(t.images, 1)
	if c.Skirt != nil {
		c.Skirt.SetMask(pf.Isect, 0)
		t.content = pf.NewGroup(c.Node, c.Skirt)
	}
	if c.Volume != nil {
		t.Volume = *c.Volume
	}
	t.expand()
	p.forest.charge(t)
}

func (tree *TileTree) noteFailure(err error) {
	tree.warn(fmt.Sprintf("a tile is left out: %v", err))
	tree.failures++
}
