package mp

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A sight says how near a tile is to being seen, from least to most.
type sight uint8

const (
	hidden      sight = iota // below every horizon
	nearHorizon              // but soon to rise, so a real-time run loads it
	outOfView                // a turn of the head would show it
	inView                   // or held, or asked for by a query
)

// What a real-time run loads ahead of need. A stepped one waits instead.
const (
	errorMargin   = 1.15  // it refines tiles with that much less error
	turnMargin    = 0.1   // and those that far outside the view, as a share of their distance
	horizonMargin = 0.002 // or that far below the horizon
)

// A viewer is a channel, in the coordinates of a tree.
type viewer struct {
	eye   mgl64.Vec3
	sides [5]pr.Plane // the first count of them bound the view, facing inward
	count int
	// A distance times factor is an LOD range. In an orthographic view, factor alone is.
	factor float64
	ortho  bool
	toSun  mgl64.Vec3 // if it casts shadows
}

// aim finds the tree's viewers and holds for the frame in hand.
func (tree *TileTree) aim() {
	p := tree.pager
	tree.viewers, tree.holds = tree.viewers[:0], tree.holds[:0]
	if tree.seen != p.frames {
		return
	}
	for _, at := range tree.placements {
		inverse, scale := invert(at.matrix)
		for _, c := range p.channels {
			if resolved := c.Resolved(); resolved.Scene == at.scene {
				tree.viewers = append(tree.viewers, viewer{})
				tree.viewers[len(tree.viewers)-1].set(&resolved, at.matrix, inverse, p.stress)
			}
		}
		for _, h := range p.holds {
			tree.holds = append(tree.holds, Hold{Center: mgl64.TransformCoordinate(h.Center, inverse), Radius: h.Radius / scale, Draw: h.Draw})
		}
	}
}

// invert returns the inverse of an affine transform, and its mean scale.
func invert(m mgl64.Mat4) (inverse mgl64.Mat4, scale float64) {
	scale = math.Cbrt(math.Abs(m.Det()))
	// Inv gives up on a small determinant, so the scale is taken out first.
	return m.Mul(1 / scale).Inv().Mul(1 / scale), scale
}

// set makes v stand for a resolved channel, in coordinates that m takes to the world.
func (v *viewer) set(c *pf.Channel, m, inverse mgl64.Mat4, stress float64) {
	camera := c.FinalCamera()
	if c.CullCamera != nil {
		camera = *c.CullCamera
	}
	v.eye = mgl64.TransformCoordinate(camera.Eye, inverse)
	v.ortho = camera.Frustum.Ortho
	if v.ortho {
		v.factor = stress * c.LODRange(v.eye, m)
	} else {
		const probe = 1 << 16 // a distance that rounding does not spoil
		v.factor = stress * c.LODRange(camera.Eye.Add(mgl64.Vec3{probe, 0, 0}), mgl64.Ident4()) / probe
	}

	const near, far = 4, 5
	hasFar := c.Camera.Frustum.Far > 0 && c.Camera.Frustum.Far < math.Inf(1)
	for i, side := range camera.Planes() {
		if c.NoCull || i == near || i == far && !hasFar {
			continue
		}
		// With m(x) = A x + t, the plane N·m(x) = D is (AᵀN)·x = D - N·t.
		normal := m.Mat3().Transpose().Mul3x1(side.N)
		length := normal.Len()
		v.sides[v.count] = pr.Plane{N: normal.Mul(1 / length), D: (side.D - side.N.Dot(m.Col(3).Vec3())) / length}
		v.count++
	}
	if c.EarthSky != nil && c.EarthSky.Shadows {
		v.toSun = inverse.Mat3().Mul3x1(c.EarthSky.Sun().Direction).Normalize().Mul(-1)
	}
}

// sees reports whether a volume, grown by a margin, may be in view or throw a shadow into it.
func (v *viewer) sees(volume *pr.Volume, margin float64) bool {
	// The volume's least side is taken for its height, and the sun to be 18° high.
	const shadowPerHalfHeight = 6
	shadow := v.toSun.Mul(-shadowPerHalfHeight * (min(volume.Half[0], volume.Half[1], volume.Half[2]) + volume.Radius))
	for _, side := range v.sides[:v.count] {
		if side.Dist(volume.Center)+volume.Reach(side.N)+margin+max(0, side.N.Dot(shadow)) < 0 {
			return false
		}
	}
	return true
}

// sightOf returns how near v is to seeing a tile at that distance.
func (v *viewer) sightOf(t *tile, distance float64, lookAhead bool) sight {
	if t.ViewFrom != nil && t.ViewFrom.Distance(v.eye) > 0 {
		return hidden
	}
	if !lookAhead || v.ortho {
		distance = 0
	}
	if frame := t.tree.config.Earth; frame != nil && !v.ortho && frame.BelowHorizon(v.eye, &t.Volume) {
		grown := t.Volume
		grown.Radius += horizonMargin * distance
		if distance == 0 || frame.BelowHorizon(v.eye, &grown) {
			return hidden
		}
		return nearHorizon
	}
	if v.sees(&t.Volume, turnMargin*distance) {
		return inView
	}
	return outOfView
}

// The priorities of tiles that are wanted whatever their error. That of any other is
// its error in pixels.
const (
	queryPriority = math.MaxFloat64
	holdPriority  = 1e100 // at the hold's centre
)

// judge sets t's sight, and its priority: how much its children are wanted, if at all.
func (t *tile) judge(lookAhead bool) {
	tree := t.tree
	t.sight = hidden
	t.priority = 0
	t.forced = false
	margin := 1 + 1e-9 // CULL must not find a tile too coarse that APP found just fine enough
	if lookAhead {
		margin = errorMargin
	}
	for i := range tree.viewers {
		v := &tree.viewers[i]
		distance := t.Volume.Distance(v.eye)
		sight := v.sightOf(t, distance, lookAhead)
		t.sight = max(t.sight, sight)
		lodRange := v.factor
		if !v.ortho {
			lodRange *= distance
		}
		if sight == inView && lodRange < margin*tree.switchRange(t.Error) {
			const tiny = 1e-9
			t.priority = max(t.priority, max(t.Error, tiny)*pixelsAtUnitRange/max(lodRange, tiny))
		}
	}
	for _, h := range tree.holds {
		distance := t.outer().Distance(h.Center)
		if distance <= h.Radius || lookAhead && distance <= prefetch*h.Radius {
			t.sight = inView
			t.priority = max(t.priority, holdPriority/(1+distance))
			t.forced = t.forced || h.Draw && distance <= h.Radius
		}
	}
	if t.pinned() {
		t.sight = inView
		t.priority = queryPriority
	}
}

// outer returns a volume that surely holds t and all below it.
func (t *tile) outer() *pr.Volume {
	if t.Outer != nil {
		return t.Outer
	}
	return &t.Volume
}
