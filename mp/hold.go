package mp

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A Hold keeps the tiles around a point loaded, down to the finest, whatever any
// channel sees. Intersections use what is loaded, so a vehicle needs one to find
// the ground when its camera is small or elsewhere. If the budget is short, held
// tiles are kept before all others, the nearest first.
//
// APP sets its fields as it likes, and each frame reads them.
type Hold struct {
	// Center and Radius are in world units. A tile is held if its bound comes within
	// Radius of Center. Loading starts a quarter further out.
	Center mgl64.Vec3
	Radius float64
	// Draw makes channels draw the held tiles even beyond their ranges, so that a
	// camera sees the same ground as intersections find.
	Draw bool

	pager *Pager
}

// Hold returns a new hold on p's tiles, which lasts until it is released.
func (p *Pager) Hold(center mgl64.Vec3, radius float64) *Hold {
	h := &Hold{Center: center, Radius: radius, pager: p}
	p.holds = append(p.holds, h)
	return h
}

// Release ends the hold. Its tiles stay until the budget needs their room.
func (h *Hold) Release() {
	if p := h.pager; p != nil {
		p.holds = slices.DeleteFunc(p.holds, func(other *Hold) bool { return other == h })
	}
}

// depth returns how much h needs a tile with that bound in the world, on the scale
// of [PagedLOD.need]. A channel's depths are never negative, so those of held tiles
// run from -1, where the centre is inside the bound, to 0 at the radius.
func (h *Hold) depth(bound pr.Sphere) float64 {
	gap := bound.Center.Sub(h.Center).Len() - bound.Radius
	switch {
	case gap <= 0:
		return -1
	case gap < h.Radius:
		return gap/h.Radius - 1
	case gap >= h.Radius && h.Radius > 0:
		return gap / h.Radius
	}
	return math.Inf(1) // also if anything is NaN
}
