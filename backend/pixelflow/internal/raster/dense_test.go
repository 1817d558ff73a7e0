package raster

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
)

func TestADenseCloudIsDrawnAsASparseOneIs(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rng := rand.New(rand.NewPCG(13, 14))
		within := func(first, last uint8) float32 {
			return float32(first) - 1 + float32(rng.IntN(32*int(last-first+3)))/32
		}
		// One patch is over the region's corner, and one is over the picture's.
		for _, rect := range []Rect{{0, 0, 5, 5}, {30, 20, 36, 26}, {55, 53, 60, 58}} {
			points := make([]mgl32.Vec3, 5*mesh.CloudPoints)
			for i := range points {
				points[i] = mgl32.Vec3{Size + within(rect.X0, rect.X1), 2*Size + within(rect.Y0, rect.Y1), float32(1 + rng.IntN(50))}
			}
			var buffers [2]Buffer
			for k, rect := range []Rect{rect, wholeRegion} {
				c.clear()
				c.each(1, points, func(cluster *mesh.Cluster) { c.Cloud(&c.draw, cluster, PointSize{Least: 1}, rect, false) })
				buffers[k] = slices.Clone(c.buf)
			}
			for s := range c.samples {
				x, y := uint8(s.pixel%Size), uint8(s.pixel/Size)
				inRect := x >= rect.X0 && x <= rect.X1 && y >= rect.Y0 && y <= rect.Y1
				if got, want := buffers[0][s.number].Key(s.pixel), buffers[1][s.number].Key(s.pixel); inRect && (got != want || want == 0) {
					t.Fatalf("at (%v, %v): key %x, want %x", s.x, s.y, got, want)
				}
			}
		}
		if (c.cells != nil) != (len(c.buf) == 4) {
			t.Error("the cells are for four samples, and only four")
		}
	})
}
