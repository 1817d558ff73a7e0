package raster

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/pr"
)

// crumpledCluster returns a mesh of one full cluster, in a square of the given side whose top left
// corner is at (x, y). Some of its triangles span the square, and most are about a pixel.
func crumpledCluster(rng *rand.Rand, x, y, side float32) *mesh.Mesh {
	coords := []mgl32.Vec3{{x, y, 1}, {x + side, y, 1}, {x, y + side, 1}, {x + side, y + side, 1}}
	for len(coords) < smallVertices {
		p := mgl32.Vec3{x + 2 + (side-4)*rng.Float32(), y + 2 + (side-4)*rng.Float32(), 1 + rng.Float32()}
		for range 4 {
			coords = append(coords, p.Add(mgl32.Vec3{2 * rng.Float32(), 2 * rng.Float32(), rng.Float32()}))
		}
	}
	e := &pr.Elements{Corners: 3}
	for i := range mesh.MaxElements {
		first := 4 * (i % (smallVertices / 4))
		for _, corner := range rng.Perm(4)[:3] {
			e.Indices = append(e.Indices, uint32(first+corner))
		}
	}
	return mesh.Cut(coords, e, mesh.Options{})
}

func TestSmallClustersGiveTheSameSamplesAsOthers(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rng := rand.New(rand.NewPCG(3, 4))
		covered := 0
		for trial := range 18 {
			// The square is on the region, or only just touches one of its sides.
			offsets := []float32{1 - smallSide, 0, Size - 6}
			x := float32(c.region.Min.X) + offsets[trial%3]
			y := float32(c.region.Min.Y) + offsets[trial/3%3]
			m := crumpledCluster(rng, x, y, smallSide)
			c.draw.Faces = []Faces{Clockwise, Anticlockwise, BothFaces}[rng.IntN(3)]
			draw := func(fit Fit) []sample {
				c.clear()
				c.Triangles(&c.draw, &m.Clusters[0], wholeRegion, fit)
				c.Flush()
				return slices.Collect(c.samples)
			}
			want := draw(Unclipped)
			if !slices.Equal(draw(Small), want) {
				t.Fatalf("the cluster at (%v, %v) gives other samples when it is taken as small", x, y)
			}
			covered += len(slices.DeleteFunc(want, func(s sample) bool { return s.id == 0 }))
		}
		if covered < Area/2 {
			t.Errorf("only %d samples were covered", covered)
		}
	})
}

func TestOnlyWhatFitsIsSmall(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		for side, want := range map[float32]Fit{smallSide - 1: Small, smallSide + 1: Unclipped} {
			// The box reaches out of the picture, which does not make it any smaller.
			center, half := mgl32.Vec3{0, 10, 1}, mgl32.Vec3{side / 2, 1, 0}
			var e Extent
			if !c.proj.Locate(&e, &c.draw.Matrix, &center, &half, 0) || e.Fit != want {
				t.Errorf("a box %v pixels wide has the fit %v, want %v", side, e.Fit, want)
			}
		}
	})
}

// A cluster's box leaves out such vertices, so they may come by any path.
func TestATriangleWithAVertexThatIsNotANumberIsNotDrawn(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		nan := float32(math.NaN())
		x, y := float32(c.region.Min.X), float32(c.region.Min.Y)
		for _, fit := range []Fit{Small, Unclipped, Clipped} {
			for _, side := range []float32{3, 40} {
				for _, bad := range []float32{nan, -nan} {
					c.clear()
					corners := []mgl32.Vec3{{x + side, y, 1}, {x, y + side, 1}, {bad, y, 1}}
					c.each(3, corners, func(cluster *mesh.Cluster) { c.Triangles(&c.draw, cluster, wholeRegion, fit) })
					for s := range c.samples {
						if s.id != 0 {
							t.Fatalf("with the fit %v, it covers (%v, %v)", fit, s.x, s.y)
						}
					}
				}
			}
		}
	})
}
