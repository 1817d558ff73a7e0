package pf

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A BillboardMode says how a [Billboard] turns.
type BillboardMode uint8

// The billboard modes.
const (
	// Axial turns only about the axis, as suits a tree.
	Axial BillboardMode = iota
	// PointEye faces the eye squarely, and stays upright in the picture.
	PointEye
	// PointWorld faces the eye squarely, and keeps as close to the axis as it can.
	PointWorld
)

// A Billboard is a leaf that turns each of its GeoSets toward the eye, about a
// position of its own. A GeoSet is modelled around the origin, facing -Y with +Z
// up. It casts each shadow as if it faced that light.
// Intersections find it facing -Y, unless [Query.Camera] is set.
type Billboard struct {
	geode
	facing facing
	shown  *facing // a copy for records, or nil since facing changed
}

// facing is a Billboard's settings. Records share positions, so it is only
// appended to.
type facing struct {
	mode      BillboardMode
	axis      mgl64.Vec3
	positions []mgl64.Vec3
}

type billboarding interface{ asBillboard() *Billboard }

// NewBillboard returns a Billboard whose axis is +Z, with the GeoSets at the origin.
func NewBillboard(mode BillboardMode, sets ...*pr.GeoSet) *Billboard {
	b := &Billboard{facing: facing{mode: mode, axis: mgl64.Vec3{0, 0, 1}}}
	b.init(b)
	for _, set := range sets {
		b.AddGeoSet(set, mgl64.Vec3{})
	}
	return b
}

// AddGeoSet appends a GeoSet with its origin at position. It leaves out one that
// is nil or whose position is not finite.
func (b *Billboard) AddGeoSet(set *pr.GeoSet, position mgl64.Vec3) {
	if set != nil && finite(position.Len()) {
		b.facing.positions = append(b.facing.positions, position)
		b.shown = nil
		b.add(set)
	}
}

// SetAxis sets the direction that the GeoSets' +Z turns about or leans toward.
// An axis with no direction is ignored.
func (b *Billboard) SetAxis(axis mgl64.Vec3) {
	b.facing.axis = unitOr(axis, b.facing.axis)
	b.shown = nil
	b.touch()
}

func (b *Billboard) asBillboard() *Billboard { return b }

func (*Billboard) kind() kind { return billboardKind }

func (b *Billboard) copy() *Billboard {
	c := NewBillboard(b.facing.mode)
	c.facing.axis = b.facing.axis
	for i, set := range b.sets {
		c.AddGeoSet(set, b.facing.positions[i])
	}
	return c
}

func (b *Billboard) fill(r *record, _ int) {
	if b.shown == nil {
		b.shown = new(b.facing)
	}
	r.details().billboard = b.shown
	b.fillSets(r, b.facing.sweep)
}

// visitBillboard culls a Billboard's GeoSets, and turns them to the eye.
func (c *culler) visitBillboard(r *record, s *space, sides planeSet) {
	eye := viewerIn(c.camera, s.matrix)
	outer := c.extras
	for i, set := range r.detail.sets {
		crossed, matters := c.classifySet(r, i, s, sides)
		if !matters {
			continue
		}
		if len(c.casters) > 0 && !stateFactsOf(set.State()).noShadow {
			clearance := c.castBillboard(r, i, s)
			c.extras = c.accented(pr.Accent{})
			c.extras.CastsFor = -1
			c.extras.Clearance = clearance
		}
		if crossed != outside {
			c.emit(set, c.turned(r, i, &eye, s), c.object.id, false)
		}
		c.extras = outer
	}
}

// turned returns the matrix of a Billboard's GeoSet i, when it faces v.
func (c *culler) turned(r *record, i int, v *viewer, s *space) *mgl64.Mat4 {
	m := c.list.NewMatrix()
	turn := r.detail.billboard.turn(i, v)
	turn.under(m, s.matrix)
	return m
}

// castBillboard adds GeoSet i once for each light that casts shadows, turned to that
// light, so that its shadow is whole and stays still as the eye moves. It returns the
// [pr.Extras.Clearance] that keeps those from shadowing the one that is seen.
func (c *culler) castBillboard(r *record, i int, s *space) float32 {
	f, swept := r.detail.billboard, r.box
	if len(r.detail.sets) > 1 {
		swept.Min, swept.Max = r.boxes[i/4].At(i % 4)
	}
	box := worldBox(&swept, s.matrix)
	outer, clearance := c.extras, 0.0
	for k := range c.casters {
		volume := &c.casters[k]
		if !volume.meets(&box) {
			continue
		}
		light := lightIn(&c.View.Lights[volume.light], s.matrix, f.axis)
		c.extras = c.accented(pr.Accent{})
		c.extras.CastsFor = int32(volume.light) + 1
		c.emit(r.detail.sets[i], c.turned(r, i, &light, s), c.object.id, true)
		c.extras = outer
		clearance = max(clearance, f.wayThrough(i, &swept, &light))
	}
	if s.matrix != nil {
		a := affineOf(s.matrix)
		clearance *= a.scale()
	}
	return float32(clearance)
}

// wayThrough returns the furthest that a ray can go from GeoSet i, however that is turned,
// before it crosses the plane in which the GeoSet faces the light.
//
// No point of it is further from that plane than the radius that it sweeps. The ray nears
// the plane at the sine of its angle to an axial billboard's axis, and squarely otherwise.
// Beyond the diagonal of the swept box, it can only miss.
func (f *facing) wayThrough(i int, swept *pr.Box, light *viewer) float64 {
	const margin = 1.05 // for the texels of the shadow map
	size, approach := swept.Size(), 1.0
	if f.mode == Axial {
		approach = unitOr(light.from(f.positions[i]), f.axis).Cross(f.axis).Len()
	}
	return margin * min(size[0]/2/approach, size.Len())
}

// lightIn returns l as a viewer, in the coordinates that m places in the world.
func lightIn(l *pr.Light, m *mgl64.Mat4, up mgl64.Vec3) viewer {
	cam := pr.Camera{Eye: l.Position, Frustum: pr.Frustum{Ortho: l.Kind == pr.DirectionalLight}}
	cam.Axes.SetCol(1, l.Direction)
	v := viewerIn(&cam, m)
	v.up = up
	return v
}

// sweep returns the box around GeoSet i, however it turns.
func (f *facing) sweep(i int, box pr.Box) pr.Box {
	if box.Empty() {
		return box
	}
	var far mgl64.Vec3
	for k := range 3 {
		far[k] = max(-box.Min[k], box.Max[k])
	}
	if f.mode == Axial && f.axis == (mgl64.Vec3{0, 0, 1}) {
		r := math.Hypot(far[0], far[1])
		box.Min[0] = -r
		box.Min[1] = -r
		box.Max[0] = r
		box.Max[1] = r
	} else {
		r := far.Len()
		box = pr.Box{Min: mgl64.Vec3{-r, -r, -r}, Max: mgl64.Vec3{r, r, r}}
	}
	return pr.Box{Min: box.Min.Add(f.positions[i]), Max: box.Max.Add(f.positions[i])}
}

// A viewer is a camera as a billboard sees it, in the billboard's coordinates.
type viewer struct {
	eye, back, up mgl64.Vec3
	ortho         bool
}

// from returns the way to v from a point.
func (v *viewer) from(p mgl64.Vec3) mgl64.Vec3 {
	if v.ortho {
		return v.back
	}
	return v.eye.Sub(p)
}

// viewerIn returns cam in the coordinates that m places in the world.
func viewerIn(cam *pr.Camera, m *mgl64.Mat4) viewer {
	inv := identity
	if m != nil {
		if a := affineOf(m); !a.invert(&inv) {
			inv = identity
		}
	}
	return viewer{inv.point(cam.Eye), inv.vector(cam.Axes.Col(1).Mul(-1)), inv.vector(cam.Axes.Col(2)), cam.Frustum.Ortho}
}

// place returns the transform of GeoSet i in a billboard that m places in the
// world, turned toward cam, or toward -Y if that is nil.
func (f *facing) place(i int, cam *pr.Camera, m *mgl64.Mat4) affine {
	if cam == nil {
		return f.turn(i, &viewer{back: mgl64.Vec3{0, -1, 0}, up: mgl64.Vec3{0, 0, 1}, ortho: true})
	}
	v := viewerIn(cam, m)
	return f.turn(i, &v)
}

// turn returns the transform that shows GeoSet i to v.
func (f *facing) turn(i int, v *viewer) affine {
	at := f.positions[i]
	toEye, z := v.from(at), f.axis
	if f.mode == PointEye {
		z = v.up
	}
	y := unitOr(toEye.Mul(-1), mgl64.Vec3{0, 1, 0})
	x := y.Cross(z)
	if x.LenSqr() < 1e-20*z.LenSqr() { // seen from along the axis, any side will do
		x = y.Cross(v.up)
		if x.LenSqr() < 1e-20*v.up.LenSqr() {
			x = y.Cross(v.back)
		}
	}
	x = unitOr(x, mgl64.Vec3{1, 0, 0})
	if f.mode == Axial {
		y = z.Cross(x)
	} else {
		z = x.Cross(y)
	}
	return affine{x[0], x[1], x[2], y[0], y[1], y[2], z[0], z[1], z[2], at[0], at[1], at[2]}
}

// unitOr returns v with unit length, or otherwise if it has no direction.
func unitOr(v, otherwise mgl64.Vec3) mgl64.Vec3 {
	if l := v.Len(); l > 0 && finite(l) {
		return v.Mul(1 / l)
	}
	return otherwise
}
