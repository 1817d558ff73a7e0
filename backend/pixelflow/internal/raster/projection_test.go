package raster

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

func randomVector(rng *rand.Rand, size float32) mgl32.Vec3 {
	return mgl32.Vec3{2*rng.Float32() - 1, 2*rng.Float32() - 1, 2*rng.Float32() - 1}.Mul(size)
}

func TestProjectionOnPaper(t *testing.T) {
	// The eye is far from the origin, and looks along +X. A field of 90° puts a point that
	// is 4 ahead, 2 to the right and 1 up a half and a quarter of the way to the sides.
	eye := mgl64.Vec3{1e9, 0, 0}
	var p Projection
	wall := pr.Plane{N: mgl64.Vec3{0, 0, -1}, D: -3} // keeps what is below z = 3
	p.Set(pr.LookAt(eye, eye.Add(mgl64.Vec3{1, 0, 0}), pr.Perspective(90, 1, 0.5, 100)), eye, image.Pt(200, 200), []pr.Plane{wall})
	point := mgl32.Vec3{4, -2, 1}
	c := p.Matrix.Apply(point)
	if got := c.Mul(1 / c[3]).Vec3(); !got.ApproxEqualThreshold(mgl32.Vec3{150, 75, 0.25}, 1e-5) {
		t.Errorf("the point is at %v", got)
	}
	if p.Distance(0.25) != 4 || !mgl32.FloatEqualThreshold(p.PixelsPerUnit(c[3]), 25, 1e-5) {
		t.Errorf("its distance is %v, where a unit is %v pixels", p.Distance(0.25), p.PixelsPerUnit(c[3]))
	}
	origin, direction := p.Ray(150, 75)
	if got := origin.Add(direction.Mul(4)); got.Sub(point).Len() > 1e-5 {
		t.Errorf("the ray through it leads to %v", got)
	}
	if got := p.planes[fixedPlanes].Dot(c); !mgl32.FloatEqualThreshold(got, 2, 1e-5) {
		t.Errorf("it is %v inside the user's plane, want 2", got)
	}
}

func TestSolveUndoesApply(t *testing.T) {
	m := mgl64.Translate3D(1, 2, 3).Mul4(mgl64.HomogRotate3DZ(1)).Mul4(mgl64.Scale3D(2, -3, 0.5))
	a := Relative(&m, &mgl64.Vec3{5, 5, 5})
	if got := a.Apply(mgl32.Vec3{0, 0, 2}, 1); got != (mgl32.Vec3{-4, -3, -1}) || !a.Mirrors() {
		t.Errorf("Apply gives %v, and Mirrors %v", got, a.Mirrors())
	}
	p := mgl32.Vec3{7, -8, 9}
	for _, w := range []float32{0, 1} {
		if got := a.Solve(a.Apply(p, w), w); got.Sub(p).Len() > 1e-5 {
			t.Errorf("with w = %v, %v comes back as %v", w, p, got)
		}
	}
}

func TestLocateHoldsEveryVisiblePointOfABox(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	frusta := []pr.Frustum{pr.Perspective(60, 1.6, 0.1, 30), pr.Orthographic(10, 1.6, 0, 30)}
	seen, rejected := 0, 0
	for trial := range 4000 {
		var p Projection
		p.Set(pr.LookAt(mgl64.Vec3{}, mgl64.Vec3{1, 2, 0.5}, frusta[trial%2]), mgl64.Vec3{}, image.Pt(800, 500), nil)
		center := randomVector(rng, 15)
		half := mgl32.Vec3{rng.Float32(), rng.Float32(), rng.Float32()}.Mul([]float32{0.1, 1, 10}[trial%3])
		var e Extent
		located := p.Locate(&e, &p.Matrix, &center, &half, 0)
		if !located {
			rejected++
		}
		for range 30 {
			offset := randomVector(rng, 2) // clamped, so that many are on corners and sides
			for k := range offset {
				offset[k] = mgl32.Clamp(offset[k], -1, 1) * half[k]
			}
			c := p.Matrix.Apply(center.Add(offset))
			x, y, z := c[0]/c[3], c[1]/c[3], c[2]/c[3]
			if located && e.Fit != Clipped && (c[3] <= 0 || z > p.Near) {
				t.Fatalf("%v ± %v crosses the near plane, but is not to be clipped", center, half)
			}
			if c[3] <= 0 || z > p.Near || z < p.Far || x < 0 || y < 0 || x >= 800 || y >= 500 {
				continue
			}
			seen++
			if !located || int32(x) < e.X0 || int32(x) > e.X1 || int32(y) < e.Y0 || int32(y) > e.Y1 || z > e.Z {
				t.Fatalf("%v ± %v has a point at (%v, %v, %v), but Locate gives %v, %+v", center, half, x, y, z, located, e)
			}
		}
	}
	if seen < 1000 || rejected < 2000 {
		t.Errorf("%d points were seen, and %d boxes rejected", seen, rejected)
	}
}
