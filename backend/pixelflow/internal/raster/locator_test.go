package raster

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// scatteredClusters returns clusters of all sizes, all round the origin, with cones of all widths.
func scatteredClusters(rng *rand.Rand, n int) *mesh.Mesh {
	m := new(mesh.Mesh)
	for i := range n {
		c := mesh.Cluster{Center: randomVector(rng, 25), Axis: randomVector(rng, 1).Normalize(), Spread: 1.1 * rng.Float32()}
		c.Extent = mgl32.Vec3{rng.Float32(), rng.Float32(), rng.Float32()}.Mul([]float32{0.1, 1, 10}[i%3])
		c.Radius = c.Extent.Len()
		m.Clusters = append(m.Clusters, c)
	}
	return m
}

func TestLocatorAgreesWithLocate(t *testing.T) {
	const clusters = 3*locatorRoom + 5
	frusta := []pr.Frustum{pr.Perspective(60, 1.6, 0.1, 30), pr.Orthographic(30, 1.6, 0, 30)}
	for tier := vir.None; tier <= vir.AVX512; tier++ {
		if !tier.Supported() {
			continue
		}
		kernels, rng := NewKernels(tier, 1), rand.New(rand.NewPCG(5, 6))
		fits := map[Fit]int{}
		for trial := range 4 {
			var p Projection
			p.Set(pr.LookAt(mgl64.Vec3{}, mgl64.Vec3{1, 2, 0.5}, frusta[trial%2]), mgl64.Vec3{}, image.Pt(800, 500), nil)
			d := Draw{Matrix: p.Matrix, Mesh: scatteredClusters(rng, clusters)}
			eye, w := p.EyeFor(&Affine{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}})
			if keepBackFaces := trial >= 2; keepBackFaces {
				eye, w = mgl32.Vec3{}, 0
			}

			got := map[int32]Extent{}
			var l Locator
			for i := range int32(clusters) {
				if full := l.Add(i); full || i == clusters-1 {
					l.Locate(kernels, &p, &d, eye.Vec4(w), func(number int32, e *Extent) { got[number] = *e })
				}
			}
			for i, c := range d.Mesh.Clusters {
				var want Extent
				wantSeen := !c.FacesAway(&eye, w) && p.Locate(&want, &d.Matrix, &c.Center, &c.Extent, 0)
				e, seen := got[int32(i)]
				if mgl32.FloatEqualThreshold(e.Z, want.Z, 1e-5) {
					e.Z = want.Z
				}
				if seen != wantSeen || seen && e != want {
					t.Fatalf("%v: cluster %+v gives %v, %+v; want %v, %+v", tier, c, seen, e, wantSeen, want)
				}
				if seen {
					fits[e.Fit]++
				}
			}
		}
		if min(fits[Small], fits[Unclipped], fits[Clipped]) < 20 {
			t.Errorf("%v: the clusters have the fits %v, which test too little", tier, fits)
		}
	}
}
