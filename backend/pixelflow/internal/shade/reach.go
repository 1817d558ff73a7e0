package shade

import (
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// depthRange writes the kernel that finds, lane by lane, the least and greatest
// depth of the buffer's surfaces.
func (k kernel) depthRange(samples int, _ bool) {
	planes, at := k.planes()
	least, most := k.VarF(k.F(math.MaxFloat32)), k.VarF(k.F(0))
	k.For(k.S(0), k.S(4*raster.Area), 4*k.Lanes(), func(offset vir.S) {
		for s := range samples {
			z := at(&planes[s].Z).Add(offset).LoadF()
			drawn := k.sampleIDs(s, offset).Ne(k.I(0))
			least.Set(least.Get().Min(drawn.Select(z, least.Get())))
			most.Set(most.Get().Max(drawn.Select(z, most.Get())))
		}
	})
	k.at(&k.mem.depths[0]).StoreF(least.Get())
	k.at(&k.mem.depths[1]).StoreF(most.Get())
}

// ChooseLights keeps only the lights that can reach the region's surfaces: those
// in the buffer or, with anyDepth, others that may yet be blended over them.
func (s *Shader) ChooseLights(region image.Rectangle, anyDepth bool) {
	if key := s.scene.Key.lights; !key.ranged && !key.spot {
		return
	}
	proj := &s.scene.Projection
	least, most := proj.Far, proj.Near // depth falls with distance
	if !anyDepth {
		least, most = s.depthsDrawn()
	}
	c := s.scene.cell(region, proj.Distance(most), proj.Distance(least))
	all := s.scene.lights.local
	if cap(s.chosen) < len(all) {
		s.chosen = make([]lamp, 0, cap(all))
	}
	s.chosen = s.chosen[:0]
	for i := range all {
		if most >= least && c.reachedBy(&all[i]) {
			s.chosen = append(s.chosen, all[i])
		}
	}
	s.lights.local = listOf(s.chosen)
}

// depthsDrawn returns the range of the depths in the buffer. If there are none, least is
// greater than most.
func (s *Shader) depthsDrawn() (least, most float32) {
	s.run(s.compiler.depthRange())
	least, most = s.scene.Projection.Near, s.scene.Projection.Far
	for lane := range s.compiler.tier.Lanes() {
		least = min(least, s.depths[0][lane])
		most = max(most, s.depths[1][lane])
	}
	return least, most
}

// A cell is the part of the view that one region shows between two distances.
type cell struct {
	sides [6]mgl32.Vec4 // planes with unit normals, facing in
	// The sphere round it.
	center mgl32.Vec3
	radius float32
}

func (s *Scene) cell(region image.Rectangle, near, far float32) (c cell) {
	region = region.Inset(-1)
	left, right := float32(region.Min.X), float32(region.Max.X)
	top, bottom := float32(region.Min.Y), float32(region.Max.Y)

	// The matrix gives X, Y and W, and a point is right of a column x where X - x W > 0.
	m, forward := &s.Projection.Matrix, s.Projection.Forward
	side := func(axis int, at, inward float32) mgl32.Vec4 {
		plane := m[axis].Sub(m[3].Mul(at))
		return plane.Mul(inward / plane.Vec3().Len())
	}
	c.sides = [6]mgl32.Vec4{
		side(0, left, 1), side(0, right, -1),
		side(1, top, 1), side(1, bottom, -1),
		forward.Vec4(-near), forward.Mul(-1).Vec4(far),
	}

	point := func(x, y, distance float32) mgl32.Vec3 {
		origin, direction := s.Projection.Ray(x, y)
		return origin.Add(direction.Mul(distance))
	}
	c.center = point((left+right)/2, (top+bottom)/2, (near+far)/2)
	for _, x := range [2]float32{left, right} {
		for _, y := range [2]float32{top, bottom} {
			c.radius = max(c.radius, point(x, y, near).Sub(c.center).Len(), point(x, y, far).Sub(c.center).Len())
		}
	}
	return c
}

// reachedBy errs toward true, as it does if the cell has no end.
func (c *cell) reachedBy(l *lamp) bool {
	if l.reach > 0 {
		for i := range c.sides {
			s := &c.sides[i]
			inside := s[0]*l.at[0] + s[1]*l.at[1] + s[2]*l.at[2] + s[3]
			if inside < -l.reach {
				return false
			}
		}
	}
	scale := l.cone.Len()
	if scale == 0 {
		return true
	}
	cos := -l.coneOffset / scale // of the outer angle
	if cos < 0 {
		return true
	}
	// The cell's centre is so far along the cone's axis, and so far across from it. Turning
	// that by the outer angle gives its distance from the side of the cone.
	toLight := l.at.Sub(c.center)
	along := toLight.Dot(l.cone) / scale
	across := sqrt(toLight.LenSqr() - along*along)
	outside := across*cos - along*sqrt(1-cos*cos)
	return !(outside > c.radius)
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(max(x, 0)))) }
