package pf

import (
	"image"

	"github.com/reprise3d/reprise/pr"
)

// wallMargin is as far as occlusion and all but the faintest bloom reach, as a share of a
// picture's height.
const wallMargin = 0.25

// prepareEffects gives a view what its effects need to know of the scene beyond its edges.
func prepareEffects(v *pr.View, c *Channel, snapshot *Snapshot) {
	if v.Occlusion && v.Scenery == nil {
		v.Scenery = c.Scene.sceneryIn(snapshot, c)
	}
	// A channel that has only part of a frame may meet another, as on a wall.
	partial := v.Target == nil && v.Viewport != image.Rectangle{Max: c.Size}
	if v.Margin == 0 && partial && (v.Occlusion || v.Bloom > 0) {
		v.Margin = min(int(wallMargin*float64(v.Viewport.Dy())), pr.MaxMargin)
	}
}
