package cluster

import (
	"errors"
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/balance"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// errTooLarge makes [SplitAuto] turn to the geometry.
var errTooLarge = errors.New("the view does not fit a node")

// splitScreen sends every node the whole view, and has each finish a run of its regions. The
// runs are cut so that they would have taken equally long in the last few pictures.
func (r *Renderer) splitScreen(view *pr.View) error {
	if err := r.enlist(); err != nil {
		return err
	}
	auto := r.split == SplitAuto
	if auto && parcel.GeometryFootprint(r.items) > r.leastCache() {
		return errTooLarge
	}
	if err := r.packer.Pack(view, r.items, parcel.Whole); err != nil {
		return err
	}
	var footprint int64
	if auto {
		footprint = r.packer.Footprint()
	}

	everything := r.newRoster(r.packer.List())
	costs := r.viewportCosts()
	return r.retry(func() error {
		if err := r.enlist(); err != nil {
			return err
		}
		if footprint > r.leastCache() {
			return errTooLarge
		}
		threads := make([]int, len(r.members))
		for i, name := range r.members {
			node, _ := r.cluster.describe(name)
			threads[i] = max(node.Threads, 1)
		}
		var shares []assignment
		for _, run := range costs.Cut(threads) {
			shares = append(shares, assignment{roster: everything, regions: run})
		}
		if err := r.attempt(shares, nil); err != nil {
			return err
		}
		for _, w := range r.workers {
			costs.Record(w.job.Regions, w.result.Costs, w.result.Draw)
		}
		return nil
	})
}

// leastCache returns the size of the smallest cache among the members.
func (r *Renderer) leastCache() int64 {
	least := int64(math.MaxInt64)
	for _, name := range r.members {
		if node, known := r.cluster.describe(name); known {
			least = min(least, node.Cache)
		}
	}
	return least
}

// viewportCosts returns what is known of the regions of the viewport in hand. A frame's channels
// differ in their viewports, so each is balanced by itself.
func (r *Renderer) viewportCosts() *balance.Costs {
	const maxViewports = 256 // a window that is being resized has a new one in each frame
	if r.costs[r.viewport] == nil {
		if len(r.costs) == maxViewports {
			clear(r.costs)
		}
		r.costs[r.viewport] = balance.New(transport.WholeRun(r.viewport.Size()).Len())
	}
	return r.costs[r.viewport]
}
