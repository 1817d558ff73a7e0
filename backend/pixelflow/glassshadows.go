package pixelflow

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
)

// A glassFilter is a worker as it draws the glass in a page of a shadow map.
type glassFilter struct {
	*worker
	// densities holds, for each texel and colour, the negated logarithm of what all its panes
	// pass, in stops. They are fixed-point, since a sum of floats would depend on the order.
	densities [raster.Area][3]int32
	result    shadow.Filter
}

const (
	unitsPerStop = 1 << 12
	// opaqueStops is as dense as a filter gets.
	opaqueStops = 16
)

// drawGlass returns what is passed by the glass that lies between the light and the page's
// depths, which the worker has just drawn.
func (j *pageJob) drawGlass(w *worker) *shadow.Filter {
	if j.filter == nil {
		j.filter = &glassFilter{worker: w}
	}
	g := j.filter
	clear(g.densities[:])
	_, glass := w.nearestFirst(&j.pass, j.pass.blendedBin(0))
	w.raster.Divert(g)
	w.draw(&j.pass, glass)

	// Neighbours are mostly alike, so each result is tried again before another is worked out.
	var last [3]int32
	texel := shadow.FilterTexel([3]float64{1, 1, 1})
	for i, density := range &g.densities {
		if density != last {
			var passed [3]float64
			for k := range passed {
				passed[k] = math.Exp2(-float64(density[k]) / unitsPerStop)
			}
			last = density
			texel = shadow.FilterTexel(passed)
		}
		g.result[i] = texel
	}
	return &g.result
}

func (g *glassFilter) Fragments(f *raster.Fragments) {
	g.shade(g.shader.Split(f), shade.ToDensities)
	g.fade(f)
	for i, e := range f.Entries[:f.N] {
		if f.Z[0][i] == 0 {
			continue
		}
		sums := &g.densities[e.Pixel()]
		for k := range sums {
			sums[k] = min(sums[k]+int32(g.shader.Fragments[i][k]*unitsPerStop), opaqueStops*unitsPerStop)
		}
	}
}
