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
			z, drawn := at(&planes[s].Z).Add(offset).LoadF(), k.sampleIDs(s, offset).Ne(k.I(0))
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
	least, most := proj.Far, proj.Near
	if !anyDepth {
		s.run(s.compiler.depthRange())
		least, most = most, least
		for lane := range s.compiler.tier.Lanes() {
			least, most = min(least, s.depths[0][lane]), max(most, s.depths[1][lane])
		}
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

// A cell is the part of the view that one region shows between two distances.
type cell struct {
	sides  [6]mgl32.Vec4 // unit normals, facing in
	center mgl32.Vec3
	radius float32
}

func (s *Scene) cell(region image.Rectangle, near, far float32) (c cell) {
	m, forward := &s.Projection.Matrix, s.Projection.Forward
	region = region.Inset(-1)
	for i, at := range [4]int{region.Min.X, region.Max.X, region.Min.Y, region.Max.Y} {
		side := m[i/2].Sub(m[3].Mul(float32(at)))
		c.sides[i] = side.Mul(float32(1-i%2*2) / side.Vec3().Len())
	}
	c.sides[4], c.sides[5] = forward.Vec4(-near), forward.Mul(-1).Vec4(far)

	point := func(x, y, distance float32) mgl32.Vec3 {
		origin, direction := s.Projection.Ray(x, y)
		return origin.Add(direction.Mul(distance))
	}
	x, y := [2]float32{float32(region.Min.X), float32(region.Max.X)}, [2]float32{float32(region.Min.Y), float32(region.Max.Y)}
	c.center = point((x[0]+x[1])/2, (y[0]+y[1])/2, (near+far)/2)
	for k := range 8 {
		c.radius = max(c.radius, point(x[k&1], y[k>>1&1], [2]float32{near, far}[k>>2]).Sub(c.center).Len())
	}
	return c
}

// reachedBy errs toward true, as it does if the cell has no end.
func (c *cell) reachedBy(l *lamp) bool {
	if l.reach > 0 {
		for i := range c.sides {
			if s := &c.sides[i]; s[0]*l.at[0]+s[1]*l.at[1]+s[2]*l.at[2]+s[3] < -l.reach {
				return false
			}
		}
	}
	scale := l.cone.Len()
	if scale == 0 {
		return true
	}
	// The distance from the cell's centre to the side of the cone.
	toLight, cos := l.at.Sub(c.center), -l.coneOffset/scale
	along := toLight.Dot(l.cone) / scale
	return !(sqrt(toLight.LenSqr()-along*along)*cos-along*sqrt(1-cos*cos) > c.radius) || cos < 0
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(max(x, 0)))) }
