package resource

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// Targets stands for one renderer in the caches of target textures, without keeping it alive.
type Targets struct{ gone atomic.Bool }

// NewTargets returns Targets whose pictures are dropped some time after their owner is collected.
func NewTargets[T any](owner *T) *Targets {
	targets := new(Targets)
	runtime.AddCleanup(owner, func(t *Targets) { t.gone.Store(true) }, targets)
	return targets
}

// A Target is one renderer's picture for a target texture. While a view draws into it, the
// renderer must have no other view in flight.
type Target struct {
	Frame *pr.Frame

	owner    *Targets
	pictures uint64 // drawn so far
	images   changingImage
}

// Drawn says that a view has been drawn into the frame.
func (t *Target) Drawn() { t.pictures++ }

// A targetCache is what a target texture's cache holds.
type targetCache struct {
	mu      sync.Mutex
	targets []*Target
}

// Of returns the renderer's picture for a target texture.
func (owner *Targets) Of(t *pr.Texture) *Target {
	c := pr.Cached[targetCache](t.Cache())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.targets = slices.DeleteFunc(c.targets, func(known *Target) bool { return known.owner.gone.Load() })
	for _, known := range c.targets {
		if known.owner == owner {
			return known
		}
	}
	added := &Target{Frame: pr.NewFrame(t.Size().X, t.Size().Y, 0), owner: owner}
	c.targets = append(c.targets, added)
	return added
}
