package pixelflow

import (
	"fmt"
	"math"
	"testing"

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
			r := mustNew(b, Config{})
			f := s.drawWith(r)
			for b.Loop() {
				if _, err := s.Draw(r, f); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
