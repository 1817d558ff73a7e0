package pr

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
)

func TestBoundsHoldTheirPointsUnderAnyTransform(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		vec := func() mgl64.Vec3 { return mgl64.Vec3{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()} }
		m := mgl64.Mat4FromCols(vec().Vec4(0), vec().Vec4(0), vec().Vec4(0), vec().Vec4(1))
		points, box, ball := []mgl64.Vec3{vec(), vec(), vec()}, EmptyBox(), EmptySphere()
		for _, p := range points {
			box, ball = box.Extend(p), ball.Union(Sphere{Center: p})
		}
		box, ball = box.Transform(m), ball.Transform(m)
		for _, p := range points {
			p = mgl64.TransformCoordinate(p, m)
			if box.Extend(p).Size().Sub(box.Size()).Len() > 1e-9 || p.Sub(ball.Center).Len() > ball.Radius+1e-9 {
				t.Fatalf("seed %d: %v is outside %v or %v", seed, p, box, ball)
			}
		}
	}
}

func TestCameraPlanesMeetAtItsCorners(t *testing.T) {
	for _, f := range []Frustum{{-0.2, 0.7, -0.4, 0.1, 2, 9, false}, Orthographic(3, 2, -1, 5)} {
		c := LookAt(mgl64.Vec3{1, 2, 3}, mgl64.Vec3{-4, 0, 1}, f)
		first, last, inside := c.Point(0, 1, f.Near), c.Point(1, 0, f.Far), c.Point(0.5, 0.5, 3)
		for i, p := range c.Planes() {
			if d := p.Dist([]mgl64.Vec3{first, last}[i%2]); math.Abs(d) > 1e-9 || p.Dist(inside) <= 0 {
				t.Errorf("%+v: plane %d is %g from its corner and %g from the middle", f, i, d, p.Dist(inside))
			}
		}
	}
}

func TestLookingStraightDownIsValid(t *testing.T) {
	c := LookAt(mgl64.Vec3{0, 0, 5}, mgl64.Vec3{}, Perspective(60, 1, 1, math.Inf(1)))
	if err := c.Validate(); err != nil || c.Axes.Col(2) != (mgl64.Vec3{0, 1, 0}) {
		t.Errorf("up is %v, error %v", c.Axes.Col(2), err)
	}
}

func TestLightPointSizeAndLobes(t *testing.T) {
	l := LightPointState{Lobes: OneWay, LobeWidth: 90, LobeHeight: 30}
	for perUnit, want := range map[float32][2]float32{100: {4, 1}, 8: {2, 1}, 0.2: {0.25, 0.8}} {
		if pixels, opacity := l.Diameter(perUnit); !mgl32.FloatEqual(pixels, want[0]) || !mgl32.FloatEqual(opacity, want[1]) {
			t.Errorf("at %g pixels a unit: %g pixels and opacity %g, want %v", perUnit, pixels, opacity, want)
		}
	}
	tan := float32(math.Tan(math.Pi / 8)) // 22.5 degrees: half-way out sideways, beyond the edge upward
	for toEye, want := range map[mgl32.Vec3]float32{{0, 1, 0}: 1, {tan, 1, 0}: 0.5, {0, 1, tan}: 0, {0, -1, 0}: 0} {
		if got := l.Shine(mgl32.Vec4{1, 1, 1, 1}, mgl32.Vec3{0, 1, 0}, toEye)[3]; mgl32.Abs(got-want) > 1e-5 {
			t.Errorf("toward %v the brightness is %g, want %g", toEye, got, want)
		}
	}
}
