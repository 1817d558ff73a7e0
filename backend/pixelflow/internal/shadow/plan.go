// Package shadow places the depth maps that a light's shadows need, and writes
// the code that looks a surface up in them.
package shadow

import (
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/pr"
)

const (
	maxMaps  = 6
	cascades = 4
	// margin is how many texels the filter may reach beyond what a map is for.
	margin = 4
)

// A Map is the depth of what a light sees, a row after a row.
type Map struct {
	Projection raster.Projection
	// Needed is the part that any surface in view can read.
	Needed image.Rectangle
	Depths []float32
}

// A Set is the maps of one light: cascades of growing size for a directional
// light, one map for a narrow spot light, and otherwise the faces of a cube.
type Set struct {
	Maps []Map

	// The tables have an entry for each map, and are as long as a lookup needs.
	matrix       [4][4][16]float32 // of its projection
	across, down [3][16]float32    // the step of its ray from one texel to the next
	texel        [16]float32       // the length of that step
	start        [16]int32         // in bytes, from depths

	depths     *float32
	pitch      int32 // in bytes
	lastCorner float32
	isCube     int32 // all ones or zero
	// A surface reads cascade i+1 if it is further than splits[i] along the line
	// of sight. Shadows fade out as that distance times fade[0] plus fade[1] falls
	// from 1 to 0.
	splits [cascades - 1]float32
	fade   [2]float32

	maps  [maxMaps]Map
	store []float32
}

// Plan places l's maps for what c sees, reusing s's memory. They are up to size
// texels square, and their projections take points relative to c's eye.
func (s *Set) Plan(l *pr.Light, c pr.Camera, size int) {
	s.Maps, s.isCube, s.fade = s.maps[:0], 0, [2]float32{0, 1}
	s.splits = [cascades - 1]float32{math.MaxFloat32, math.MaxFloat32, math.MaxFloat32}
	direction := l.Direction
	if !(direction.Len() > 0) {
		direction = mgl64.Vec3{0, 0, -1}
	}
	switch {
	case l.Kind == pr.DirectionalLight:
		s.planCascades(direction, l.Range, c, size)
	case l.Kind == pr.SpotLight && l.OuterCone <= 60:
		s.addCone(l, direction, max(l.OuterCone, 0.1), c, size)
	default:
		size, s.isCube = size/2, -1
		for face := range 6 {
			var axis mgl64.Vec3
			axis[face/2] = float64(1 - face%2*2)
			s.addCone(l, axis, 45, c, size)
		}
	}

	if n := len(s.Maps) * size * size; n > len(s.store) {
		s.store = make([]float32, n)
	}
	s.depths, s.pitch, s.lastCorner = &s.store[0], int32(4*size), float32(size-4)
	for i := range s.Maps {
		s.Maps[i].Depths, s.start[i] = s.store[i*size*size:][:size*size], int32(4*i*size*size)
	}
}

// widened returns the half-width of a map that has its margin beyond half.
func widened(half float64, size int) float64 { return half * float64(size) / float64(size-2*margin) }

func (s *Set) addCone(l *pr.Light, axis mgl64.Vec3, degrees float64, view pr.Camera, size int) {
	t := widened(math.Tan(mgl64.DegToRad(degrees)), size)
	f := pr.Frustum{Left: -t, Right: t, Bottom: -t, Top: t, Near: 1e-3, Far: math.Inf(1)}
	if l.Range > 0 {
		f.Near, f.Far = min(f.Near, l.Range*1e-3), l.Range
	}
	c := pr.LookAt(mgl64.Vec3{}, axis, f)
	c.Eye = l.Position
	s.add(c, view.Eye, size)
}

// planCascades cuts the view into slices that grow with distance, so that a texel
// covers about as many pixels in each.
func (s *Set) planCascades(direction mgl64.Vec3, reach float64, view pr.Camera, size int) {
	near, far := view.Frustum.Near, min(view.Frustum.Far, math.Abs(view.Frustum.Near)*1e4+1e4)
	if reach > max(near, 0) && reach < far {
		far, s.fade = reach, [2]float32{float32(-10 / reach), 10}
	}
	n := cascades
	if view.Frustum.Ortho || far < 4*near {
		n = 2
	}
	from := near
	for i := range n {
		share := float64(i+1) / float64(n)
		to := near + (far-near)*share
		if first := max(near, far/500); !view.Frustum.Ortho {
			to = 0.1*to + 0.9*first*math.Pow(far/first, share)
		}
		if i < n-1 {
			s.splits[i] = float32(to)
		}
		s.addCascade(direction, view, from, to, size)
		from = to
	}
}

// addCascade covers a slice of the view with a map whose size does not change as
// the view turns, and which moves by whole texels, so that edges do not crawl.
func (s *Set) addCascade(direction mgl64.Vec3, view pr.Camera, from, to float64, size int) {
	var corners [8]mgl64.Vec3
	for k := range corners {
		corners[k] = view.Point(float64(k&1), float64(k>>1&1), [2]float64{from, to}[k>>2])
	}
	// The middle lies on the slice's axis, as far from one end's corners as from
	// the other's, if it can.
	first, last := view.Point(0.5, 0.5, from), view.Point(0.5, 0.5, to)
	axis := last.Sub(first)
	t := 0.5 + (corners[4].Sub(last).LenSqr()-corners[0].Sub(first).LenSqr())/(2*axis.LenSqr())
	middle, radius := first.Add(axis.Mul(min(t, 1))), 0.0
	for _, p := range corners {
		radius = max(radius, p.Sub(middle).Len())
	}
	half := widened(math.Exp2(math.Ceil(8*math.Log2(radius)+0.01)/8), size)

	c := pr.LookAt(mgl64.Vec3{}, direction, pr.Orthographic(2*half, 1, -1e9, half))
	local, texel := c.Axes.Transpose().Mul3x1(middle), 2*half/float64(size)
	c.Eye = c.Axes.Mul3x1(mgl64.Vec3{math.Round(local[0]/texel) * texel, local[1], math.Round(local[2]/texel) * texel})

	m := s.add(c, view.Eye, size)
	m.Needed = image.Rectangle{}
	for _, p := range corners {
		p = p.Sub(view.Eye)
		at := m.Projection.Matrix.Apply(mgl32.Vec3{float32(p[0]), float32(p[1]), float32(p[2])})
		m.Needed = m.Needed.Union(image.Rect(int(at[0]), int(at[1]), int(at[0]), int(at[1])).Inset(-2 * margin))
	}
}

func (s *Set) add(c pr.Camera, eye mgl64.Vec3, size int) *Map {
	i := len(s.Maps)
	s.Maps = s.Maps[:i+1]
	m := &s.Maps[i]
	m.Projection.Set(c, eye, image.Pt(size, size), nil)
	m.Needed = image.Rect(0, 0, size, size)
	for k := range 16 {
		s.matrix[k/4][k%4][i] = m.Projection.Matrix[k/4][k%4]
	}
	texel := 2 * c.Frustum.Top / float64(size)
	s.texel[i] = float32(texel)
	for k := range 3 {
		s.across[k][i], s.down[k][i] = float32(c.Axes.At(k, 0)*texel), float32(-c.Axes.At(k, 2)*texel)
	}
	return m
}
