package resource

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

// mostPreloaded is the most texels in a level that is built before any view has needed it.
const mostPreloaded = 2048 * 2048

var materialFields = material.Bind[pr.Material, pr.Map]()

// Preload builds the mipmaps of a GeoSet's material, on the calling goroutine.
func Preload(set *pr.GeoSet) {
	m := set.State().Appearance().Material
	if m == nil {
		return
	}
	for _, in := range material.Inputs {
		use := materialFields.Map(m, in)
		if use == nil || use.Texture == nil || use.Texture.IsTarget() || use.Texture.Live() != nil {
			continue
		}
		level, size := 0, use.Texture.Size()
		for (size.X>>level)*(size.Y>>level) > mostPreloaded {
			level++
		}
		texture.Shared(use.Texture, texture.LayoutFor(use.Texture.Sampler(), in.SRGB)).Load(level, texture.Serial)
	}
}
