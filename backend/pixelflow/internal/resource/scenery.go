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
	baked := v.settings.sceneryOf(s)
	if !baked.done.Load() {
		v.mu.Lock()
		defer v.mu.Unlock()
		v.want(baked)
	}
	return baked
}

func (settings *Settings) sceneryOf(s *pr.Scenery) *Scenery {
	code := settings.Code.Occlusion
	return pr.Cached[shortList[Scenery]](s.Cache()).find(
		func(known *Scenery) bool { return known.code == code },
		func() *Scenery { return &Scenery{source: s, code: code} },
		math.MaxInt)
}

// Bake returns the volume of s, outside any view. It is nil if nothing in s blocks light.
func (settings *Settings) Bake(s *pr.Scenery, parallel Parallel) (*occlusion.Volume, error) {
	baked := settings.sceneryOf(s)
	err := baked.prepare(parallel)
	return baked.volume, err
}

// A givenVolume is in the cache of scenery that another process has baked.
type givenVolume struct{ volume *occlusion.Volume }

// BakedScenery returns scenery that has no items, but acts as those that the volume was baked from.
func BakedScenery(volume *occlusion.Volume) *pr.Scenery {
	s := pr.NewScenery(nil)
	pr.Cached[givenVolume](s.Cache()).volume = volume
	return s
}

func (s *Scenery) prepare(parallel Parallel) error {
	return s.do(func() error {
		s.volume = pr.Cached[givenVolume](s.source.Cache()).volume
		if s.volume == nil {
			s.volume = occlusion.Bake(s.source.Items(), s.code, parallel)
		}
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
