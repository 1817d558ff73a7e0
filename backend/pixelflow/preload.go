package pixelflow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/pr"
)

// Preload implements [pr.Preloader]. It builds the mipmaps of the set's material.
func (r *Renderer) Preload(set *pr.GeoSet) { resource.Preload(set) }
