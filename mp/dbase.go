package mp

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A BuildFunc makes a subgraph, on a goroutine of its own. It may share GeoSets
// with a scene, but must not touch the scene's nodes. It should return early once
// ctx is done.
type BuildFunc func(ctx context.Context) (pf.Node, error)

// PagerConfig describes a [Pager].
type PagerConfig struct {
	// Budget is the most bytes that its tiles may hold: 256 MiB. A PagedLOD counts its
	// vertices and texels. A TileTree also counts what a renderer derives from them, and
	// has what the PagedLODs leave, less a quarter for loads in progress and their garbage.
	Budget int64
	// Loaders is the most subgraphs that are built at once, and the most tiles for
	// each TileTree: 2.
	Loaders int
}

// A Pager is the DBASE stage. It builds subgraphs in the background and merges them
// at the start of a frame, for the pipe whose Config names it. A real-time frame
// never waits for it; a stepped one waits until it has nothing left to do. Its
// methods belong to APP, except NewLOD, NewTree and Budget.
type Pager struct {
	config PagerConfig
	life   context.Context
	end    context.CancelFunc
	builds []*build // in order of request; those that have started come first
	busy   sync.WaitGroup
	stats  PagerStats
	holds  []*Hold
	pipes  int // the open ones that it serves

	forest    forest
	preloader pr.Preloader // the renderer of the pipe that it last served, if that is one
	log       *slog.Logger // of the pipe that it last served

	// The frame in hand, which frames counts.
	frames   uint64
	seconds  float64
	stress   float64
	scene    *pf.Scene // whose APP traversal is running
	channels []*pf.Channel
	wanted   []*PagedLOD // in range, and neither loaded nor loading
	loading  []*PagedLOD
	resident []*PagedLOD
}

// PagerStats counts a Pager's work on tiles.
type PagerStats struct {
	// Bytes and Tiles measure what is loaded now, and Pending counts the builds that
	// are waiting or running.
	Bytes          int64
	Tiles, Pending int
	// The others count from the start.
	Loaded, Evicted, Cancelled, Failed uint64
}

// NewPager returns a Pager.
func NewPager(c PagerConfig) *Pager {
	const defaultBudget, defaultLoaders = 256 << 20, 2
	c.Budget = cmp.Or(c.Budget, defaultBudget)
	c.Loaders = max(cmp.Or(c.Loaders, defaultLoaders), 1)
	p := &Pager{config: c}
	p.life, p.end = context.WithCancel(context.Background())
	p.forest.pager = p
	return p
}

// Budget returns the most bytes that p's tiles may hold.
func (p *Pager) Budget() int64 { return p.config.Budget }

// Stats returns the counts so far.
func (p *Pager) Stats() PagerStats {
	s := p.stats
	s.Bytes += p.forest.bytes
	s.Tiles = len(p.resident) + p.forest.loaded
	s.Pending = len(p.builds)
	for _, tree := range p.forest.trees {
		s.Pending += len(tree.loads.all)
	}
	return s
}

// Close cancels the builds that are running, and waits for them to return.
func (p *Pager) Close() {
	p.end()
	p.busy.Wait()
	p.builds = nil
}

// A build is one call of a BuildFunc.
type build struct {
	make   BuildFunc
	merge  func(pf.Node, error)
	ctx    context.Context
	cancel context.CancelFunc

	done chan struct{} // nil until it starts
	node pf.Node
	err  error
}

// Build asks for a subgraph to be made in the background. At the start of some
// later frame, merge is called on APP with the result, to attach it; a panic comes
// as an error. After a call of cancel, merge is not called.
func (p *Pager) Build(subgraph BuildFunc, merge func(pf.Node, error)) (cancel func()) {
	b := &build{make: subgraph, merge: merge}
	b.ctx, b.cancel = context.WithCancel(p.life)
	p.builds = append(p.builds, b)
	return b.cancel
}

func (b *build) run() {
	defer close(b.done)
	defer dbaseStage.begin().end(b.ctx)
	defer func() {
		if cause := recover(); cause != nil {
			b.node = nil
			b.err = dbaseStage.panicError(cause)
		}
	}()
	b.err = b.ctx.Err()
	if b.err != nil {
		return
	}
	b.node, b.err = b.make(b.ctx)
	if b.err == nil && b.node == nil {
		b.err = errors.New("the build returned no node")
	} else if b.err == nil {
		b.node.Bound() // so that attaching it costs APP next to nothing
	}
}

func (b *build) finished() bool {
	select {
	case <-b.done:
		return true
	default:
		return false
	}
}

// update merges what is finished and starts what is wanted. To settle, it goes on
// until nothing is left, in rounds whose outcome does not depend on timing.
func (p *Pager) update(ctx context.Context, settle bool) error {
	for p.life.Err() == nil {
		p.cancelStale()
		p.mergeFinished()
		p.request()
		running := p.builds[:min(len(p.builds), p.config.Loaders)]
		for _, b := range running {
			if b.done == nil {
				b.done = make(chan struct{})
				p.busy.Go(b.run)
			}
		}
		if !settle || len(running) == 0 {
			break
		}
		for _, b := range running {
			select {
			case <-b.done:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return p.forest.update(ctx, settle)
}

func (p *Pager) mergeFinished() {
	for {
		// A merge may ask for more builds, so the list is searched afresh.
		i := slices.IndexFunc(p.builds[:min(len(p.builds), p.config.Loaders)], (*build).finished)
		if i < 0 {
			return
		}
		b := p.builds[i]
		p.builds = slices.Delete(p.builds, i, i+1)
		wanted := b.ctx.Err() == nil
		b.cancel()
		if wanted {
			b.merge(b.node, b.err)
		}
	}
}
