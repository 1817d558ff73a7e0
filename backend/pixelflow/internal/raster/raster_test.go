package raster

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A canvas is one region, with a Draw whose coordinates are pixels and depth.
type canvas struct {
	*Rasterizer
	buf    Buffer
	proj   Projection
	region image.Rectangle
	draw   Draw
}

var wholeRegion = Rect{0, 0, Size - 1, Size - 1}

// onEveryTier runs a test for each tier and number of samples. The region is the last of
// its picture, and is cut short by the picture's sides.
func onEveryTier(t *testing.T, test func(t *testing.T, c *canvas)) {
	for tier := vir.None; tier <= vir.AVX512; tier++ {
		for _, samples := range []int{1, 4, 8} {
			if !tier.Supported() || testing.Short() && samples == 8 {
				continue
			}
			t.Run(fmt.Sprintf("%v/%d", tier, samples), func(t *testing.T) {
				c := &canvas{Rasterizer: NewRasterizer(NewKernels(tier, samples)), buf: make(Buffer, samples)}
				c.region = image.Rect(Size, 2*Size, 2*Size-3, 3*Size-5)
				camera := pr.LookAt(mgl64.Vec3{}, mgl64.Vec3{0, 1, 0}, pr.Orthographic(1, 1, 0, 100))
				c.proj.Set(camera, camera.Eye, c.region.Max, nil)
				c.draw = Draw{Matrix: Matrix{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}, FirstID: 1, Faces: BothFaces}
				c.clear()
				test(t, c)
			})
		}
	}
}

func (c *canvas) clear() {
	c.Begin(c.buf, &c.proj, c.region)
	c.Clear()
}

// each calls draw for every cluster of the mesh whose elements have those corners in turn.
func (c *canvas) each(corners int, coords []mgl32.Vec3, draw func(*mesh.Cluster)) {
	e := &pr.Elements{Corners: corners}
	for i := range coords {
		e.Indices = append(e.Indices, uint32(i))
	}
	c.draw.Mesh = mesh.Cut(coords, e, mesh.Options{})
	for i := range c.draw.Mesh.Clusters {
		draw(&c.draw.Mesh.Clusters[i])
	}
	c.Flush()
}

func (c *canvas) triangles(coords ...mgl32.Vec3) {
	c.each(3, coords, func(cluster *mesh.Cluster) { c.Triangles(&c.draw, cluster, wholeRegion, Clipped) })
}

// A sample is a place in the picture, and what the buffer holds there.
type sample struct {
	x, y          float64
	pixel, number int
	z             float32
	id            uint32
}

func (c *canvas) samples(yield func(sample) bool) {
	for number, offset := range Pattern(len(c.buf)) {
		for y := range c.region.Dy() {
			for x := range c.region.Dx() {
				s := sample{pixel: y*Size + x, number: number}
				s.x = float64(c.region.Min.X+x) + float64(offset.X)/16
				s.y = float64(c.region.Min.Y+y) + float64(offset.Y)/16
				s.z, s.id = c.buf[number].Z[s.pixel], c.buf[number].ID[s.pixel]
				if !yield(s) {
					return
				}
			}
		}
	}
}

// covers is the definition of coverage. Coordinates that are multiples of 1/256 keep its
// float64 arithmetic exact. It also returns the depth of the triangle's plane.
func covers(t []mgl32.Vec3, x, y float64) (covered bool, z float64) {
	at := func(k, axis int) float64 { return float64(t[k%3][axis]) }
	area := (at(1, 0)-at(0, 0))*(at(2, 1)-at(0, 1)) - (at(1, 1)-at(0, 1))*(at(2, 0)-at(0, 0))
	covered = area != 0
	for k := range 3 {
		inwardX := (at(k, 1) - at(k+1, 1)) * math.Copysign(1, area)
		inwardY := (at(k+1, 0) - at(k, 0)) * math.Copysign(1, area)
		edge := inwardX*(x-at(k, 0)) + inwardY*(y-at(k, 1))
		isLeft, isTop := inwardX > 0, inwardX == 0 && inwardY > 0
		covered = covered && (edge > 0 || edge == 0 && (isLeft || isTop))
		z += edge / math.Abs(area) * at(k+2, 2)
	}
	return covered, z
}

// randomTriangle returns one of about the given size near the region. Its vertices are
// multiples of step, so a coarse step puts many samples exactly on its edges.
func (c *canvas) randomTriangle(rng *rand.Rand, size, step float64) []mgl32.Vec3 {
	x := float64(c.region.Min.X) + Size*rng.Float64()
	y := float64(c.region.Min.Y) + Size*rng.Float64()
	near := func(v float64) float32 { return float32(math.Round((v+size*(2*rng.Float64()-1))/step) * step) }
	var t []mgl32.Vec3
	for range 3 {
		t = append(t, mgl32.Vec3{near(x), near(y), 1 + rng.Float32()})
	}
	return t
}

func (c *canvas) checkTriangle(t *testing.T, triangle []mgl32.Vec3) {
	t.Helper()
	c.clear()
	c.triangles(triangle...)
	for s := range c.samples {
		want, z := covers(triangle, s.x, s.y)
		if want != (s.id != 0) || want && math.Abs(float64(s.z)-z) > 2e-3 {
			t.Fatalf("%v at (%v, %v): ID %d at depth %v, want coverage %v at %v", triangle, s.x, s.y, s.id, s.z, want, z)
		}
	}
}

func TestCoverageFollowsTheTopLeftRule(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, size := range []float64{1.5, 4, 40, 15000} {
			for _, step := range []float64{1.0 / 256, 1.0 / 16, 0.5} {
				for range 4 {
					c.checkTriangle(t, c.randomTriangle(rng, size, step))
				}
			}
		}
		// Every side of a square runs through samples.
		first := Pattern(len(c.buf))[0]
		for _, side := range []float32{2, 20} {
			x, y := 70+float32(first.X)/16, 140+float32(first.Y)/16
			c.checkTriangle(t, []mgl32.Vec3{{x, y, 1}, {x + side, y, 1}, {x, y + side, 1}})
			c.checkTriangle(t, []mgl32.Vec3{{x + side, y + side, 1}, {x + side, y, 1}, {x, y + side, 1}})
		}
	})
}

// The longest edges that the guard band allows pass through the region, and at the
// distances from it where their functions reach edgeLimit.
func TestEdgeFunctionsHoldAcrossTheGuardBand(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		midX, midY := float32(c.proj.Size.X/2), float32(c.proj.Size.Y/2)
		const far = guardBand - 1
		for _, shift := range []float32{0, 30, 100, 130, 160, 200, 260, 3000} {
			for _, side := range []float32{-far, far} {
				c.checkTriangle(t, []mgl32.Vec3{
					{midX - far, midY - far + shift, 1}, {midX + far - shift, midY + far, 2}, {midX + side, midY - side, 1},
				})
			}
		}
	})
}

func TestClippingKeepsWhatIsInside(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		// Depth is x, so the near plane, at depth 100, cuts at x = 100. Every vertex is
		// far outside the guard band.
		c.triangles(mgl32.Vec3{-1e5, -1e5, -1e5}, mgl32.Vec3{1e5, -1e5, 1e5}, mgl32.Vec3{0, 1e5, 0})
		for s := range c.samples {
			if want := s.x < 100; want != (s.id != 0) || want && math.Abs(float64(s.z)-s.x) > 0.02 {
				t.Fatalf("at (%v, %v): ID %d at depth %v", s.x, s.y, s.id, s.z)
			}
		}
	})
}

func TestFacesAreCulledByWinding(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		for _, far := range []float32{300, 1e6} { // without clipping, and with
			for _, faces := range []Faces{Clockwise, Anticlockwise} {
				c.clear()
				c.draw.Faces = faces
				c.triangles(mgl32.Vec3{0, 0, 1}, mgl32.Vec3{far, 0, 1}, mgl32.Vec3{0, far, 1}) // right, then down
				if drawn := c.buf[0].ID[0] != 0; drawn != (faces == Clockwise) {
					t.Errorf("with faces %b, a clockwise triangle %v across is drawn: %v", faces, far, drawn)
				}
			}
		}
	})
}

// flatTriangles returns many triangles, each at one of three depths.
func (c *canvas) flatTriangles(rng *rand.Rand) (coords []mgl32.Vec3) {
	for i := range 150 {
		triangle := c.randomTriangle(rng, []float64{2, 3, 25}[i%3], 1.0/16)
		z := float32(1 + rng.IntN(3))
		for _, p := range triangle {
			coords = append(coords, mgl32.Vec3{p[0], p[1], z})
		}
	}
	return coords
}

func TestTheNearestWinsAndThenTheGreatestID(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		coords := c.flatTriangles(rand.New(rand.NewPCG(3, 4)))
		// The first half goes into another buffer, and is composited.
		half := len(coords) / 2
		c.triangles(coords[:half]...)
		other := slices.Clone(c.buf)
		c.clear()
		c.draw.FirstID += uint32(half / 3)
		c.triangles(coords[half:]...)
		c.Composite(other)

		for s := range c.samples {
			if s.pixel%5 != 0 {
				continue
			}
			want := int64(0)
			for i := 0; i < len(coords); i += 3 {
				if covered, _ := covers(coords[i:], s.x, s.y); covered {
					want = max(want, Key(coords[i][2], uint32(1+i/3)))
				}
			}
			if Key(s.z, s.id) != want {
				t.Fatalf("at (%v, %v): key %x, want %x", s.x, s.y, Key(s.z, s.id), want)
			}
		}
	})
}

// A writer is a sink that lets every fragment through.
type writer Buffer

func (w writer) Fragments(f *Fragments) {
	for i, e := range f.Entries[:f.N] {
		for s := range w {
			w[s].Offer(e.Pixel(), f.Z[s][i], f.IDs[e.Slot()])
		}
	}
}

func TestFragmentsAreTheSamplesThatWouldBeDrawn(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		coords := c.flatTriangles(rand.New(rand.NewPCG(5, 6)))
		c.triangles(coords...)
		want := slices.Clone(c.buf)
		c.clear()
		c.Divert(writer(c.buf))
		c.triangles(coords...)
		if !slices.Equal(c.buf, want) {
			t.Error("the buffers differ")
		}
	})
}

func TestHiddenMeansEverySampleIsNearer(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rng := rand.New(rand.NewPCG(7, 8))
		c.triangles(c.flatTriangles(rng)...)
		hidden := 0
		for range 500 {
			x, y := uint8(rng.IntN(Size)), uint8(rng.IntN(Size))
			rect := Rect{x, y, min(x+uint8(rng.IntN(20)), Size-1), min(y+uint8(rng.IntN(4)), Size-1)}
			z := float32(1+rng.IntN(6)) / 2
			want := true
			for pixel := range Area {
				x, y := uint8(pixel%Size), uint8(pixel/Size)
				for s := 0; s < len(c.buf) && x >= rect.X0 && x <= rect.X1 && y >= rect.Y0 && y <= rect.Y1; s++ {
					want = want && c.buf[s].Z[pixel] > z
				}
			}
			if c.Hidden(rect, z) != want {
				t.Fatalf("Hidden(%v, %v) is %v", rect, z, !want)
			}
			if want {
				hidden++
			}
		}
		if hidden < 50 {
			t.Errorf("only %d rectangles are hidden", hidden)
		}
	})
}

func TestADecalCoversItsBaseAndLittleElse(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rng := rand.New(rand.NewPCG(9, 10))
		const slope = 0.03 + 0.02
		onPlane := func(x, y, lift float32) mgl32.Vec3 { return mgl32.Vec3{x, y, 20 + 0.03*x - 0.02*y + lift} }
		for trial := range 8 {
			// In odd trials the base is a quarter of a pixel's slope in front.
			inFront := float32(trial%2) * slope / 4
			jitter := func(v float32) float32 { return v + rng.Float32() }
			c.clear()
			c.draw.FirstID, c.draw.Layer = 2, 0
			c.triangles(onPlane(jitter(0), jitter(0), inFront), onPlane(jitter(500), jitter(0), inFront), onPlane(jitter(0), jitter(500), inFront))
			c.draw.FirstID, c.draw.Layer = 1, 1
			c.triangles(onPlane(jitter(50), jitter(100), 0), onPlane(jitter(300), jitter(110), 0), onPlane(jitter(55), jitter(300), 0))
			for s := range c.samples {
				if want := uint32(1 + trial%2); s.id != want {
					t.Fatalf("trial %d, at (%v, %v): ID %d, want %d", trial, s.x, s.y, s.id, want)
				}
			}
		}
	})
}

func TestALineHasItsWidth(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		const width = 5
		for _, reach := range []float32{400, 4e4} { // without clipping, and with
			c.clear()
			// The line has a slope of 3/4, so a distance across it is 4/5 of that up and down.
			ends := []mgl32.Vec3{{90 - reach, 160 - 0.75*reach, 1}, {90 + reach, 160 + 0.75*reach, 1}}
			c.each(2, ends, func(cluster *mesh.Cluster) { c.Lines(&c.draw, cluster, width) })
			for s := range c.samples {
				away := math.Abs(s.y - 160 - 0.75*(s.x-90))
				if len(c.buf) > 1 {
					away *= 0.8
				}
				if math.Abs(away-width/2.0) > 0.01 && (away < width/2.0) != (s.id != 0) {
					t.Fatalf("(%v, %v) is %v from the line, and has ID %d", s.x, s.y, away, s.id)
				}
			}
		}
	})
}

func TestAPointCoversTheSamplesInItsSquare(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rng := rand.New(rand.NewPCG(11, 12))
		points := make([]mgl32.Vec3, mesh.CloudPoints+70)
		for i := range points {
			points[i] = c.randomTriangle(rng, 6, 1.0/16)[0]
			points[i][2] = float32(1 + rng.IntN(3))
		}
		// Sides above maxCloudSide, and clipping, take the path through triangles.
		for trial, side := range []float32{0.5, 1, 1, 2.375, maxCloudSide, 5.5} {
			if trial == 3 { // many more points, in no order, so that the clusters number them
				points = slices.Repeat(points, 8)
			}
			c.clear()
			c.each(1, points, func(cluster *mesh.Cluster) {
				if (cluster.Numbers() != nil) != (trial >= 3) {
					t.Fatalf("trial %d has the wrong kind of cluster", trial)
				}
				c.Cloud(&c.draw, cluster, PointSize{AtUnitW: side, Most: 9, Least: 0.25}, wholeRegion, trial == 2)
			})
			half := float64(side) / 2
			last := len(points) - (mesh.CloudPoints + 70) // of equal points, the last is seen
			for s := range c.samples {
				want := int64(0)
				for i := last; i < len(points) && s.pixel%3 == 0; i++ {
					dx, dy := s.x-float64(points[i][0]), s.y-float64(points[i][1])
					if dx >= -half && dx < half && dy >= -half && dy < half {
						want = max(want, Key(points[i][2], uint32(1+i)))
					}
				}
				if s.pixel%3 == 0 && Key(s.z, s.id) != want {
					t.Fatalf("side %v, at (%v, %v): key %x, want %x", side, s.x, s.y, Key(s.z, s.id), want)
				}
			}
		}
	})
}

func TestADirectPrimitiveHasTheDepthsThatItFinds(t *testing.T) {
	depth := func(x, y float64) float32 { return float32(max(x-y+70, 0)) }
	shape := func(_, args vir.P) func(x, y vir.F) vir.F {
		return func(x, y vir.F) vir.F { return x.Sub(y).Add(args.Builder().F(70)) }
	}
	onEveryTier(t, func(t *testing.T, c *canvas) {
		rect := Rect{3, 5, 58, 40}
		for trial := range 4 {
			d, err := c.Kernels().Direct([]Shape{shape, nil}[trial%2])
			if err != nil {
				t.Fatal(err)
			}
			c.clear()
			if trial >= 2 {
				c.Divert(writer(c.buf))
			}
			c.Depths(rect, depth)
			c.Direct(d, nil, 7, rect)
			for s := range c.samples {
				want := int64(0)
				x, y := uint8(s.pixel%Size), uint8(s.pixel/Size)
				if z := depth(s.x, s.y); z > 0 && x >= rect.X0 && x <= rect.X1 && y >= rect.Y0 && y <= rect.Y1 {
					want = Key(z, 7)
				}
				if Key(s.z, s.id) != want {
					t.Fatalf("trial %d, at (%v, %v): key %x, want %x", trial, s.x, s.y, Key(s.z, s.id), want)
				}
			}
		}
	})
}
