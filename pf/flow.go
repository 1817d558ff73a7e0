package pf

import (
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A motion works out one view's optical flow. "Now" is the frame being drawn, and "then" is
// the moment that the flow leads to.
//
// CULL notes where each item's node is now, and where it is then. After the view is drawn,
// each pixel's depth gives a point, and its surface says which item and triangle carry that.
type motion struct {
	then *instant // nil if no flow is wanted

	// From CULL.
	movers  []mover // the first is the world
	moverOf []int32 // for each item

	// For the pixels.
	size  image.Point
	still itemMotion // of whatever DRAW's callbacks added
	items []itemMotion
}

// A mover is a coordinate system, with its transforms to the world now and then.
type mover struct{ now, then mgl64.Mat4 }

// An itemMotion is all that is needed to follow a point of one item.
type itemMotion struct {
	// carry takes a point that moves rigidly from the camera's optical coordinates now to
	// those of the camera then.
	carry mgl64.Mat4

	// These are set only if the item's vertices move.
	toCamera  mgl64.Mat4 // from its own coordinates
	elements  *pr.Elements
	now, then []mgl32.Vec3
}

// hold makes m lead to what a Moment holds, if there is one and it holds anything.
func (m *motion) hold(moment *Moment) {
	if moment != nil && moment.current != nil {
		m.then = moment.current
		m.then.users.Add(1)
	}
}

func (m *motion) release() {
	if m.then != nil {
		m.then.release()
		m.then = nil
		clear(m.items)
	}
}

// beginCull forgets the last frame. It returns m, or nil if no flow is wanted.
func (m *motion) beginCull() *motion {
	if m.then == nil {
		return nil
	}
	m.movers = append(m.movers[:0], mover{mgl64.Ident4(), mgl64.Ident4()})
	m.moverOf = m.moverOf[:0]
	return m
}

// enter returns the mover of r's contents, given that of its parent's. A node that is not in
// the scene then moves with its parent.
func (m *motion) enter(parent int32, r *record) int32 {
	moved := m.movers[parent]
	if r.form == transformForm {
		r.matrix.under(&moved.now, &moved.now)
	}
	switch at, known := m.then.places[r.node]; {
	case at.inWorld: // which is right even if it has another parent then, as a thing that is picked up does
		moved.then = at.matrix.mat4()
	case r.form != transformForm:
	case known:
		at.matrix.under(&moved.then, &moved.then)
	default:
		r.matrix.under(&moved.then, &moved.then)
	}
	if moved == m.movers[parent] {
		return parent
	}
	m.movers = append(m.movers, moved)
	return int32(len(m.movers) - 1)
}

// prepare readies m to follow the pixels of a view that has been culled into items.
func (m *motion) prepare(v *pr.View, size image.Point, items []pr.Item) {
	fromCamera := cameraToWorld(&v.Camera)
	toCamera := inverseOf(fromCamera)
	toCameraThen := inverseOf(cameraToWorld(&m.then.camera))
	m.size = size
	m.still = itemMotion{carry: toCameraThen.Mul4(fromCamera)}
	m.items = m.items[:0]
	for i := range items {
		it, moved := &items[i], &m.movers[m.moverOf[i]]
		im := m.still
		if moved.now != moved.then {
			im.carry = toCameraThen.Mul4(moved.then).Mul4(inverseOf(moved.now).Mul4(fromCamera))
		}
		g := it.GeoSet.Geometry()
		if coords := g.Live.Coords; coords != nil && g.Primitive == nil && m.then.live[coords] {
			im.elements = it.GeoSet.Elements()
			im.now = coords.At(v.Stamp)
			im.then = coords.At(m.then.snapshot.stamp)
			im.toCamera = toCamera
			if it.Matrix != nil {
				im.toCamera = toCamera.Mul4(*it.Matrix)
			}
		}
		m.items = append(m.items, im)
	}
}

// cameraToWorld returns the transform from a camera's optical coordinates.
func cameraToWorld(cam *pr.Camera) mgl64.Mat4 {
	m := opticalAxes(cam).Mat4()
	m.SetCol(3, cam.Eye.Vec4(1))
	return m
}

// inverseOf inverts an affine transform of any scale. Its rows are the cross products of
// m's axes, divided by the volume that those span.
func inverseOf(m mgl64.Mat4) mgl64.Mat4 {
	x, y, z := m.Col(0).Vec3(), m.Col(1).Vec3(), m.Col(2).Vec3()
	linear := mgl64.Mat3FromRows(y.Cross(z), z.Cross(x), x.Cross(y)).Mul(1 / x.Cross(y).Dot(z))
	inverse := linear.Mat4()
	inverse.SetCol(3, linear.Mul3x1(m.Col(3).Vec3()).Mul(-1).Vec4(1))
	return inverse
}

func transformPoint(m *mgl64.Mat4, x, y, z float64) mgl64.Vec3 {
	return mgl64.Vec3{
		m[0]*x + m[4]*y + m[8]*z + m[12],
		m[1]*x + m[5]*y + m[9]*z + m[13],
		m[2]*x + m[6]*y + m[10]*z + m[14],
	}
}

// flow returns the flow of a pixel of the viewport, which shows a surface at the point p of
// the camera's optical coordinates. It is zero if the camera then has no place for the point.
func (m *motion) flow(pixel image.Point, p mgl64.Vec3, surface pr.SurfaceID) mgl32.Vec2 {
	im := &m.still
	if i := surface.Item - 1; i < uint32(len(m.items)) {
		im = &m.items[i]
	}
	if im.elements != nil {
		p = p.Add(im.deformation(p, int(surface.Element)))
	}
	u, v, ok := m.then.place(transformPoint(&im.carry, p[0], p[1], p[2]))
	dx := u*float64(m.size.X) - (float64(pixel.X) + 0.5)
	dy := v*float64(m.size.Y) - (float64(pixel.Y) + 0.5)
	if !ok || !(math.Abs(dx)+math.Abs(dy) < math.MaxFloat32) {
		return mgl32.Vec2{}
	}
	return mgl32.Vec2{float32(dx), float32(dy)}
}

// place returns where a point in the camera's optical coordinates appears, in a picture that
// runs from (0, 0) at its top left corner to (1, 1).
func (in *instant) place(p mgl64.Vec3) (u, v float64, ok bool) {
	if in.lens != nil {
		return in.lens.place(p)
	}
	f := &in.camera.Frustum
	x, y := p[0], p[1]
	if !f.Ortho {
		x /= p[2]
		y /= p[2]
	}
	return (x - f.Left) / (f.Right - f.Left), (f.Top + y) / (f.Top - f.Bottom), f.Ortho || p[2] > 0
}

// deformation returns how far the vertices of an element take its point p, in the camera's
// coordinates. That is the mean of their own movements, weighted by p's barycentric coordinates.
func (im *itemMotion) deformation(p mgl64.Vec3, element int) (shift mgl64.Vec3) {
	if element >= im.elements.Len() {
		return shift
	}
	var corners, moves [3]mgl64.Vec3
	n := im.elements.Corners
	for k := range corners {
		i := im.elements.Indices[element*n+min(k, n-1)]
		now, then := im.now[i], im.then[i]
		corners[k] = transformPoint(&im.toCamera, float64(now[0]), float64(now[1]), float64(now[2]))
		moves[k] = transformPoint(&im.toCamera, float64(then[0]), float64(then[1]), float64(then[2])).Sub(corners[k])
	}
	for k, weight := range barycentric(p, &corners) {
		shift = shift.Add(moves[k].Mul(weight))
	}
	return shift
}

// barycentric returns the weights of a triangle's corners at the point nearest to p. The
// triangle may have shrunk to a line or a point.
//
// With p - a = s·(b - a) + t·(c - a) and n = (b - a) × (c - a), crossing with an edge leaves
// one unknown: (p - a) × (c - a) = s·n, and (b - a) × (p - a) = t·n.
func barycentric(p mgl64.Vec3, corners *[3]mgl64.Vec3) [3]float64 {
	toB, toC, toP := corners[1].Sub(corners[0]), corners[2].Sub(corners[0]), p.Sub(corners[0])
	normal := toB.Cross(toC)
	var s, t float64
	if area := normal.LenSqr(); area > 0 {
		s = toP.Cross(toC).Dot(normal) / area
		t = toB.Cross(toP).Dot(normal) / area
	} else if length := toB.LenSqr(); length > 0 {
		s = toP.Dot(toB) / length
	}
	// With several samples, or through a lens, p may lie a little outside. Far outside a tiny
	// triangle, the weights would magnify its every twist.
	s = mgl64.Clamp(s, -1, 2)
	t = mgl64.Clamp(t, -1, 2)
	return [3]float64{1 - s - t, s, t}
}

// flowRow fills in row y of the viewport's flow, for a view with no lens.
func (s *sensor) flowRow(y int) {
	first := s.firstPixel(y)
	flows := s.frame.Flow[first:][:s.viewport.Dx()]
	clear(flows)
	if s.motion == nil {
		return
	}
	drawn, f := &s.faces[0].frame, &s.view.Camera.Frustum
	down := -f.Top + (float64(y)+0.5)*(f.Top-f.Bottom)/float64(s.viewport.Dy())
	pixelWidth := (f.Right - f.Left) / float64(len(flows))
	for x := range flows {
		surface := drawn.Surfaces[first+x]
		if surface.Item == 0 {
			continue
		}
		depth := float64(drawn.Depth[first+x])
		p := mgl64.Vec3{f.Left + (float64(x)+0.5)*pixelWidth, down, depth}
		if !f.Ortho {
			p[0] *= depth
			p[1] *= depth
		}
		flows[x] = s.motion.flow(image.Pt(x, y), p, surface)
	}
}
