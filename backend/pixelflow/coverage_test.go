package pixelflow

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/pr"
)

// jitteredBox returns a closed box around the origin, with n by n uneven cells on
// each face.
func jitteredBox(rng *rand.Rand, n int, half mgl32.Vec3) (g pr.Geometry) {
	index := map[[3]int]uint32{}
	vertex := func(cell [3]int) uint32 {
		if _, ok := index[cell]; !ok {
			var p mgl32.Vec3
			for k, c := range cell {
				if p[k] = float32(c); c > 0 && c < n {
					p[k] += 0.4 * (rng.Float32() - 0.5)
				}
				p[k] = (2*p[k]/float32(n) - 1) * half[k]
			}
			index[cell], g.Coords = uint32(len(g.Coords)), append(g.Coords, p)
		}
		return index[cell]
	}
	for face := range 6 {
		for i := range n * n {
			corner := func(du, dv int) uint32 {
				var cell [3]int
				cell[face%3], cell[(face+1)%3], cell[(face+2)%3] = face/3*n, i%n+du, i/n+dv
				return vertex(cell)
			}
			g.Indices = append(g.Indices, corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 0), corner(1, 1), corner(0, 1))
		}
	}
	return g
}

// From inside a closed mesh, every sample sees exactly one triangle. Drawn half
// transparent, a sample missed is too dark and one covered twice too bright. Much
// of the mesh is behind the eye or far outside the picture, and so is clipped.
func TestSharedEdgesCoverEverySampleOnce(t *testing.T) {
	for _, tier := range tiers() {
		for _, samples := range []int{1, 4, 8} {
			r := mustNew(t, Config{SIMD: tier, Samples: samples})
			for seed := range uint64(12) {
				rng := rand.New(rand.NewPCG(seed, uint64(samples)))
				half := mgl32.Vec3{1, 1, 1}
				if seed%2 == 1 {
					half = mgl32.Vec3{3, 3, 0.05}
				}
				box := jitteredBox(rng, []int{1, 2, 3, 7, 20, 60}[seed/2], half)
				s := deepStage(t, 100, 70, mgl64.Vec3{}, mgl64.Vec3{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
				s.View.Camera.Frustum = pr.Perspective(20+100*rng.Float64(), 1.4, math.Pow(10, -2-3*rng.Float64()), 100)
				for _, alpha := range []float32{0.5, 1} {
					look := unlit(1, 1, 1, alpha)
					look.Cull = pr.CullNone
					s.Reset()
					s.add(box, look)
					f := s.drawWith(r)
					for i := 0; i < 100*70 && !t.Failed(); i++ {
						expect(t, f, i%100, i/100, float64(alpha), float64(alpha), float64(alpha))
					}
					if t.Failed() {
						t.Fatalf("with tier %s, %d samples, seed %d", tier, samples, seed)
					}
				}
			}
		}
	}
}

// covers is the top-left rule, in 64 bits, on a grid of 1/256 pixel.
func covers(v [3]image.Point, p image.Point) bool {
	cross := func(a, b, c image.Point) int { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }
	if cross(v[0], v[1], v[2]) < 0 {
		v[1], v[2] = v[2], v[1]
	}
	for k, from := range v {
		to := v[(k+1)%3]
		topLeft := to.Y < from.Y || to.Y == from.Y && to.X > from.X
		if e := cross(from, to, p); e < 0 || e == 0 && !topLeft {
			return false
		}
	}
	return true
}

func TestCoverageMatchesExactArithmetic(t *testing.T) {
	for _, tier := range tiers() {
		for _, samples := range []int{1, 4, 8} {
			r := mustNew(t, Config{SIMD: tier, Samples: samples, Threads: 1})
			for seed := range uint64(96) {
				// Corners lie up to 15,000 pixels away, and often in line with samples.
				rng := rand.New(rand.NewPCG(seed, 2))
				reach, grid := []int{2, 6, 60, 15000}[seed%4]*256, []int{1, 32, 128}[seed%3]
				var v [3]image.Point
				var g pr.Geometry
				for k := range v {
					v[k] = image.Pt(rng.IntN(2*reach)-reach, rng.IntN(2*reach)-reach).Div(grid).Mul(grid).Add(image.Pt(63*256, 31*256))
					if k == 2 && seed%8 == 3 || k == 1 && seed >= 60 {
						v[k] = image.Pt(126*256, 62*256).Sub(v[0]) // so that an edge crosses the picture
					}
					if k == 2 && seed >= 60 { // a sliver
						v[k] = v[1].Add(image.Pt(rng.IntN(512)-256, rng.IntN(512)-256).Div(grid).Mul(grid))
					}
					g.Coords = append(g.Coords, mgl32.Vec3{float32(v[k].X) / 256, 1, float32(-v[k].Y) / 256})
				}
				s, look := flatStage(t, 128, 64), unlit(1, 1, 1, 1)
				s.View.Background, look.Cull = mgl32.Vec4{}, pr.CullNone
				s.add(g, look)
				f := s.drawWith(r)
				for i := range 128 * 64 {
					pixel, want := image.Pt(i%128, i/128), 0
					for _, at := range raster.Pattern(samples) {
						if covers(v, pixel.Mul(256).Add(at.Mul(16))) {
							want++
						}
					}
					if got := int(math.Round(float64(f.Pix[4*i+3]) / 255 * float64(samples))); got != want {
						t.Fatalf("%s, seed %d: triangle %v covers %d of %d samples of %v, want %d", tier, seed, v, got, samples, pixel, want)
					}
				}
			}
		}
	}
}

func TestEdgeCoverageIsAveragedInLinearLight(t *testing.T) {
	for _, samples := range []int{4, 8} {
		s := flatStage(t, 4, 8)
		for row := range samples {
			s.add(rectangle(0, float32(row), 1+float32(row)/float32(samples), float32(row+1), 1), unlit(1, 1, 1, 1))
		}
		f := s.draw(Config{Samples: samples})
		for row := range samples {
			share := float64(row) / float64(samples)
			expect(t, f, 1, row, share, share, share)
		}
	}
}

func TestFourSamplesLieWhereDocumented(t *testing.T) {
	for _, at := range [][2]float32{{3, 1}, {7, 3}, {1, 5}, {5, 7}} {
		s, x, y := flatStage(t, 1, 1), at[0]/8, 1-at[1]/8
		s.add(rectangle(x-0.02, y-0.02, x+0.02, y+0.02, 1), unlit(1, 1, 1, 1))
		expect(t, s.draw(Config{Samples: 4}), 0, 0, 0.25, 0.25, 0.25)
	}
}

func lit(f *pr.Frame) (n int) {
	for i := 0; i < len(f.Pix); i += 4 {
		if f.Pix[i] > 0 {
			n++
		}
	}
	return n
}

func TestLinesAndPoints(t *testing.T) {
	white := func(a pr.Appearance) pr.Appearance {
		a.Material = unlit(1, 1, 1, 1).Material
		return a
	}
	slanted := pr.Geometry{Prim: pr.Lines, Coords: []mgl32.Vec3{{10, 1, -10}, {110, 9, -47}}}
	var rain pr.Geometry // enough to fill the queues many times
	for i := range 128 * 20 {
		x, z := float32(i%128)+0.5, -float32(i/128*4)
		rain.Coords = append(rain.Coords, mgl32.Vec3{x, 1, z - 0.25}, mgl32.Vec3{x, 1, z - 3.25})
	}
	as := func(prim pr.PrimType, g pr.Geometry) pr.Geometry {
		g.Prim = prim
		return g
	}
	for name, c := range map[string]struct {
		g    pr.Geometry
		a    pr.Appearance
		want int
	}{
		"thin line":    {slanted, pr.Appearance{}, 100},
		"wide line":    {slanted, pr.Appearance{LineWidth: 5}, 500},
		"half a line":  {pr.Geometry{Prim: pr.Lines, Coords: []mgl32.Vec3{{10, -1, -10}, {110, 1, -10}}}, pr.Appearance{}, 50},
		"big point":    {pr.Geometry{Prim: pr.Points, Coords: []mgl32.Vec3{{62, 1, -62}}}, pr.Appearance{PointSize: 7}, 49},
		"corners":      {rectangle(10, 10, 70, 70, 1), pr.Appearance{Style: pr.Dotted, PointSize: 2}, 16},
		"culled edges": {rectangle(10, 10, 70, 70, 1), pr.Appearance{Style: pr.Wireframe, Cull: pr.CullFront}, 0},
		"many lines":   {as(pr.Lines, rain), pr.Appearance{}, 128 * 20 * 3},
		"many points":  {as(pr.Points, rain), pr.Appearance{}, 128 * 20 * 2},
	} {
		s := flatStage(t, 128, 80)
		s.add(c.g, white(c.a))
		for _, tier := range tiers() {
			if got := lit(s.draw(Config{SIMD: tier})); got != c.want {
				t.Errorf("%s, %s: %d pixels are covered, want %d", name, tier, got, c.want)
			}
		}
	}
}

func TestWireframeDrawsOnlyEdges(t *testing.T) {
	s, look := flatStage(t, 40, 40), unlit(1, 1, 1, 1)
	look.Style = pr.Wireframe
	s.add(rectangle(5.5, 5.5, 35.5, 35.5, 1), look)
	f := s.draw(Config{})
	expect(t, f, 5, 20, 1, 1, 1)
	expect(t, f, 20, 20, 1, 1, 1)
	expect(t, f, 12, 25, 0, 0, 0)
}

func TestClipPlanesAndDepthRange(t *testing.T) {
	// The sheet recedes by one unit for each pixel across.
	s, sheet := flatStage(t, 100, 10), rectangle(0, 0, 100, 10, 0)
	sheet.Coords[2][1], sheet.Coords[3][1] = 100, 100
	s.add(sheet, unlit(1, 1, 1, 1))
	s.View.Camera.Frustum.Near, s.View.Camera.Frustum.Far = 20, 90
	s.View.ClipPlanes = []pr.Plane{{N: mgl64.Vec3{0, 0, 1}, D: -4}}
	if got := lit(s.draw(Config{})); got != 70*4 {
		t.Errorf("%d pixels are left, want 280", got)
	}
}

func TestFacesAndMirrors(t *testing.T) {
	mirror, turn := mgl64.Translate3D(8, 0, 0).Mul4(mgl64.Scale3D(-1, 1, 1)), mgl64.Translate3D(8, 2, 0).Mul4(mgl64.Scale3D(-1, -1, 1))
	for _, c := range []struct {
		m    *mgl64.Mat4
		cull pr.CullFace
		want float64
	}{{nil, pr.CullBack, 1}, {nil, pr.CullFront, 0}, {&mirror, pr.CullBack, 1}, {&turn, pr.CullBack, 0}, {&turn, pr.CullNone, 1}, {&turn, pr.CullFront, 1}} {
		s := flatStage(t, 8, 8)
		s.View.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: math.Pi, Direction: mgl64.Vec3{0, 1, 0}}}
		g := rectangle(0, 0, 8, 8, 1)
		g.Normals, g.NormalBinding = []mgl32.Vec3{{0, -1, 0}}, pr.Overall
		s.Add(pr.Item{GeoSet: s.geoSet(g, pr.Appearance{Cull: c.cull, Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}}}), Matrix: c.m})
		expect(t, s.draw(Config{}), 4, 4, c.want, c.want, c.want)
	}
}

func TestLayersNeverFlicker(t *testing.T) {
	ground := func(half float32) pr.Geometry {
		return pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-half, -half, 0}, {half, -half, 0}, {half, half, 0}, {-half, half, 0}}}
	}
	r := mustNew(t, Config{Samples: 4})
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 3))
		tilt, distance := mgl64.HomogRotate3D(rng.Float64(), mgl64.Vec3{0.6, 0.8, 0}), math.Pow(10, 4*rng.Float64())
		eye := mgl64.TransformNormal(mgl64.SphericalToCartesian(distance, 1.56*math.Sqrt(rng.Float64()), 7*rng.Float64()), tilt)
		s := deepStage(t, 96, 64, eye, mgl64.Vec3{})
		s.View.Camera.Frustum = pr.Perspective(min(60, 1000/distance), 1.5, 0.01, 1e6)
		s.Add(pr.Item{GeoSet: s.geoSet(ground(7), unlit(1, 0, 0, 1)), Matrix: &tilt, Layer: 1})
		alone := s.drawWith(r)
		s.Add(pr.Item{GeoSet: s.geoSet(ground(300), unlit(0, 0, 0, 1)), Matrix: &tilt})
		if n := differing(alone, s.drawWith(r), 0); n > 0 {
			t.Fatalf("seed %d: the base shows through in %d pixels", seed, n)
		}
	}
}
