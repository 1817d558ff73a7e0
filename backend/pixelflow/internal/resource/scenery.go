package resource

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/pr"
)

// A Scenery is a pr.Scenery, baked by one tier's code.
type Scenery struct {
	once
	source *pr.Scenery
	code   *occlusion.Code
	volume *occlusion.Volume
}

// Scenery returns the baked form of s, or nil if s is nil.
func (v *View) Scenery(s *pr.Scenery) *Scenery {
	if s == nil {
		return nil
	}
	code := v.settings.Code.Occlusion
	baked := pr.Cached[shortList[Scenery]](s.Cache()).find(
		func(known *Scenery) bool { return known.code == code },
		func() *Scenery { return &Scenery{source: s, code: code} },
		math.MaxInt)
	if !baked.done.Load() {
		v.mu.Lock()
		defer v.mu.Unlock()
		v.want(baked)
	}
	return baked
}

func (s *Scenery) prepare(parallel Parallel) error {
	return s.do(func() error {
		s.volume = occlusion.Bake(s.source.Items(), s.code, parallel)
		return nil
	})
}

// Volume returns the volume, once the view's preparations are done. It is nil if s is, or if
// nothing in it blocks light.
func (s *Scenery) Volume() *occlusion.Volume {
	if s == nil {
		return nil
	}
	return s.volume
}
