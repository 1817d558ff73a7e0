package pf

import (
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A halfSpace holds the points p where (p, 1)·h is not negative. Unlike a
// [pr.Plane] it has no unit normal, so any affine transform carries it exactly.
type halfSpace [4]float64

// A planeSet has a bit for each side of a frustum.
type planeSet uint8

const allPlanes planeSet = 1<<6 - 1

// span returns h's value at the centre of b, and how much that varies over b,
// both doubled.
func (h *halfSpace) span(b *pr.Box) (mid, reach float64) {
	mid = h[0]*(b.Min[0]+b.Max[0]) + h[1]*(b.Min[1]+b.Max[1]) + h[2]*(b.Min[2]+b.Max[2]) + 2*h[3]
	reach = math.Abs(h[0])*(b.Max[0]-b.Min[0]) + math.Abs(h[1])*(b.Max[1]-b.Min[1]) + math.Abs(h[2])*(b.Max[2]-b.Min[2])
	return mid, reach
}

// A space is a coordinate system that CULL has entered.
type space struct {
	matrix *mgl64.Mat4 // to the world; nil is the identity
	sides  [6]halfSpace
}

// viewSpace returns the world, with cam's frustum widened by the given shares of
// its width and height.
func viewSpace(cam pr.Camera, wider, higher float64) (s space, sides planeSet) {
	f := &cam.Frustum
	dx, dy := (f.Right-f.Left)*wider, (f.Top-f.Bottom)*higher
	f.Left, f.Right, f.Bottom, f.Top = f.Left-dx, f.Right+dx, f.Bottom-dy, f.Top+dy
	for i, p := range cam.Planes() {
		if finite(p.D) {
			s.sides[i] = halfSpace{p.N[0], p.N[1], p.N[2], -p.D}
			sides |= 1 << i
		}
	}
	return s, sides
}

// test reports whether b may be inside the given sides, and which it crosses.
func (s *space) test(b *pr.Box, sides planeSet) (crossed planeSet, inside bool) {
	for rest := uint8(sides); rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros8(rest)
		mid, reach := s.sides[i].span(b)
		if !(mid+reach >= 0) {
			return 0, false
		}
		if mid < reach {
			crossed |= 1 << i
		}
	}
	return crossed, true
}

// enter sets the given sides of s to those of outer, as seen through a.
func (s *space) enter(outer *space, a *affine, sides planeSet) {
	for rest := uint8(sides); rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros8(rest)
		h := &outer.sides[i]
		s.sides[i] = halfSpace{
			h[0]*a[0] + h[1]*a[1] + h[2]*a[2],
			h[0]*a[3] + h[1]*a[4] + h[2]*a[5],
			h[0]*a[6] + h[1]*a[7] + h[2]*a[8],
			h[0]*a[9] + h[1]*a[10] + h[2]*a[11] + h[3],
		}
	}
}

// A casterVolume holds the part of the world from which one light can cast a shadow
// into the view.
type casterVolume struct {
	sides [12]halfSpace
	n     int
	reach pr.Box // of a point or spot light
	light int    // its place among the view's
}

// newLampVolume returns all that a point or spot light shines on, whichever way the camera looks.
func newLampVolume(l *pr.Light, cam *pr.Camera) casterVolume {
	// A caster lies between the light and something in view.
	radius := 0.0
	for corner := range 8 {
		distance := [2]float64{cam.Frustum.Near, cam.Frustum.Far}[corner/4]
		radius = max(radius, cam.Point(float64(corner%2), float64(corner/2%2), distance).Sub(l.Position).Len())
	}
	if l.Range > 0 && !(radius < l.Range) {
		radius = l.Range
	}
	v := casterVolume{reach: pr.EmptyBox()}
	if finite(radius) {
		v.reach = boxAround(pr.Sphere{Center: l.Position, Radius: radius})
	}

	const margin = 5 // in degrees, for the filter
	if cone := l.OuterCone + margin; l.Kind == pr.SpotLight && cone < 90 && l.Direction.Len() > 0 {
		// These are the sides of a square pyramid round its cone.
		axes := pr.LookAt(mgl64.Vec3{}, l.Direction, pr.Frustum{}).Axes
		sin, cos := math.Sincos(mgl64.DegToRad(cone))
		for _, outward := range [4]mgl64.Vec3{axes.Col(0), axes.Col(0).Mul(-1), axes.Col(2), axes.Col(2).Mul(-1)} {
			normal := axes.Col(1).Mul(sin).Sub(outward.Mul(cos))
			v.add(halfSpace(normal.Vec4(-normal.Dot(l.Position))))
		}
	}
	return v
}

// newSunVolume returns the view, swept toward a directional light. It keeps the sides that the light
// is inside, and joins each of them to each of the others by the plane through their edge and the
// light. That is Fourier-Motzkin elimination of the distance along a shadow.
func newSunVolume(view *space, sides planeSet, direction mgl64.Vec3) casterVolume {
	v := casterVolume{reach: pr.EmptyBox()}
	light := direction.Mul(-1).Vec4(0)
	for i, in := range view.sides {
		a := mgl64.Vec4(in).Dot(light)
		if sides>>i&1 == 0 || !(a >= 0) {
			continue
		}
		v.add(in)
		for j, out := range view.sides {
			if b := mgl64.Vec4(out).Dot(light); sides>>j&1 != 0 && b < 0 && a > 0 {
				v.add(halfSpace(mgl64.Vec4(out).Mul(a).Sub(mgl64.Vec4(in).Mul(b))))
			}
		}
	}
	return v
}

func (v *casterVolume) add(h halfSpace) {
	v.sides[v.n] = h
	v.n++
}

// meets reports whether b, in world coordinates, may reach into v.
func (v *casterVolume) meets(b *pr.Box) bool {
	if !v.reach.Empty() && !overlap(&v.reach, b) {
		return false
	}
	for i := range v.sides[:v.n] {
		if mid, reach := v.sides[i].span(b); mid+reach < 0 {
			return false
		}
	}
	return true
}

func overlap(a, b *pr.Box) bool {
	return a.Min[0] <= b.Max[0] && b.Min[0] <= a.Max[0] && a.Min[1] <= b.Max[1] && b.Min[1] <= a.Max[1] &&
		a.Min[2] <= b.Max[2] && b.Min[2] <= a.Max[2]
}

// worldBox returns the box around b once m, which may be nil, has placed it.
func worldBox(b *pr.Box, m *mgl64.Mat4) pr.Box {
	if m == nil {
		return *b
	}
	a := affineOf(m)
	return a.box(b)
}

// grow extends b to hold c.
func grow(b, c *pr.Box) {
	for i := range 3 {
		b.Min[i] = min(b.Min[i], c.Min[i])
		b.Max[i] = max(b.Max[i], c.Max[i])
	}
}

func boxAround(s pr.Sphere) pr.Box {
	reach := mgl64.Vec3{s.Radius, s.Radius, s.Radius}
	return pr.Box{Min: s.Center.Sub(reach), Max: s.Center.Add(reach)}
}

// finite reports whether x is neither infinite nor NaN, either of which times zero is NaN.
func finite(x float64) bool { return x*0 == 0 }
