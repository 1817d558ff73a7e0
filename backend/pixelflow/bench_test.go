package pixelflow

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// BenchmarkGrowth draws a lit ball that fills the picture's height.
func BenchmarkGrowth(b *testing.B) {
	for _, c := range []struct{ triangles, height int }{{1e5, 720}, {1e6, 720}, {1e7, 720}, {1e6, 2160}} {
		b.Run(fmt.Sprintf("%d triangles at %dp", c.triangles, c.height), func(b *testing.B) {
			s := deepStage(b, c.height*16/9, c.height, mgl64.Vec3{0, -2, 0}, mgl64.Vec3{})
			s.View.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: mgl64.Vec3{1, 1, -2}}}
			s.add(ball(int(math.Sqrt(float64(c.triangles)/2))), pr.Appearance{})
			s.time(b)
		})
	}
}

// BenchmarkAutoLOD draws the same ball from a hierarchy, and reports how long the first frame took.
func BenchmarkAutoLOD(b *testing.B) {
	for _, triangles := range []int{1e6, 1e7} {
		b.Run(fmt.Sprint(triangles), func(b *testing.B) {
			s := deepStage(b, 1280, 720, mgl64.Vec3{0, -2, 0}, mgl64.Vec3{})
			s.View.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: mgl64.Vec3{1, 1, -2}}}
			s.add(ball(int(math.Sqrt(float64(triangles)/2))), pr.Appearance{})
			r, start := mustNew(b, Config{AutoLOD: 1}), time.Now()
			f := s.drawWith(r)
			first := time.Since(start)
			for b.Loop() {
				if _, err := s.Draw(r, f); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(first.Seconds(), "s/first")
		})
	}
}

// BenchmarkSlivers draws long, thin triangles at all angles, like the pipes of a CAD model.
func BenchmarkSlivers(b *testing.B) {
	s, rng := flatStage(b, 1280, 720), rand.New(rand.NewPCG(1, 1))
	var g pr.Geometry
	for range 20000 {
		from, to := mgl32.Vec3{1280 * rng.Float32(), 1, -720 * rng.Float32()}, mgl32.Vec3{1280 * rng.Float32(), 2, -720 * rng.Float32()}
		g.Coords = append(g.Coords, from, to, to.Add(mgl32.Vec3{1, 0, 1}))
	}
	s.add(g, pr.Appearance{Cull: pr.CullNone})
	s.time(b)
}

func (s *stage) time(b *testing.B) {
	r := mustNew(b, Config{})
	f := s.drawWith(r)
	for b.Loop() {
		if _, err := s.Draw(r, f); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkEmptyView measures what a view costs before it has anything in it.
func BenchmarkEmptyView(b *testing.B) {
	for name, outputs := range map[string]pr.Outputs{"colour": 0, "depth and IDs": pr.OutputDepth | pr.OutputIDs} {
		b.Run(name, func(b *testing.B) {
			s := deepStage(b, 128, 128, mgl64.Vec3{0, -2, 0}, mgl64.Vec3{})
			s.outputs = outputs
			s.time(b)
		})
	}
}

// BenchmarkNewRenderer makes a renderer and draws a scene that another has drawn already.
func BenchmarkNewRenderer(b *testing.B) {
	s, first := clutter(b, 0), mustNew(b, Config{})
	s.drawWith(first)
	b.ReportAllocs()
	for b.Loop() {
		s.draw(Config{})
	}
	s.drawWith(first)
}
