package pixelflow

import (
	"bytes"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// roundedBox returns a closed ball of radius 1, with 12n² triangles.
func roundedBox(n int) pr.Geometry {
	g := jitteredBox(rand.New(rand.NewPCG(1, 2)), n, mgl32.Vec3{1, 1, 1})
	for i, p := range g.Coords {
		g.Coords[i] = p.Normalize()
	}
	slices.Reverse(g.Indices[:len(g.Indices)/2]) // three of the box's faces are turned inward
	return g
}

// From inside a half-transparent ball, a crack between levels is too dark and an overlap too bright.
func TestAutoLODLeavesNoCracks(t *testing.T) {
	look := unlit(1, 1, 1, 0.5)
	look.Cull = pr.CullNone
	s := deepStage(t, 160, 120, mgl64.Vec3{0, -0.85, 0}, mgl64.Vec3{1, 0, 0})
	s.add(roundedBox(70), look)
	want := s.draw(Config{Samples: 4})
	for _, tolerance := range []float64{0.5, 2, 8} {
		r := mustNew(t, Config{Samples: 4, AutoLOD: tolerance})
		if got := s.drawWith(r); !bytes.Equal(got.Pix, want.Pix) {
			t.Errorf("at a tolerance of %v the picture differs", tolerance)
		}
	}
}

func TestAutoLODDrawsFewerTrianglesInNearlyTheSamePlace(t *testing.T) {
	g := roundedBox(70)
	g.Colors, g.ColorBinding = make([]mgl32.Vec4, len(g.Indices)/3), pr.PerPrimitive
	for i := range g.Colors {
		g.Colors[i] = mgl32.Vec4{1, 1, 1, 1}
		if g.Coords[g.Indices[3*i]][2] < 0 {
			g.Colors[i][1] = 0 // the lower half is magenta
		}
	}
	s := deepStage(t, 128, 128, mgl64.Vec3{0, -3, 0}, mgl64.Vec3{})
	s.add(g, unlit(1, 1, 1, 1))
	s.outputs = pr.OutputDepth | pr.OutputSurfaces
	distinct := func(f *pr.Frame) int {
		seen := map[pr.SurfaceID]bool{}
		for _, id := range f.Surfaces {
			seen[id] = true
		}
		return len(seen)
	}
	full, simple := s.draw(Config{}), s.draw(Config{AutoLOD: 1})
	if distinct(simple) > distinct(full)/5 || s.stats.Triangles != len(g.Indices)/3 {
		t.Errorf("%d triangles are seen in place of %d, of %d", distinct(simple), distinct(full), s.stats.Triangles)
	}
	const unitsPerPixel = 2 * 0.57735 / 64 // at the front of the ball
	for y := 40; y < 88; y++ {
		for x := 44; x < 84; x++ {
			i := 128*y + x
			moved := math.Abs(float64(simple.Depth[i] - full.Depth[i]))
			recolored := simple.Pix[4*i+1] != full.Pix[4*i+1] && (y < 56 || y > 72)
			if moved > unitsPerPixel || recolored {
				t.Fatalf("pixel (%d, %d) has moved by %v, or changed colour", x, y, moved)
			}
		}
	}
	if again := s.draw(Config{AutoLOD: 1, Renderers: 3, Threads: 1}); !slices.Equal(again.Depth, simple.Depth) {
		t.Error("three renderers draw other levels than one")
	}
	if _, err := New(Config{AutoLOD: math.NaN()}); err == nil {
		t.Error("a tolerance that is not a number is accepted")
	}
}

// Live points are not a cloud, and take the path through triangles.
func TestACloudLooksAsItsPointsDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	g := pr.Geometry{Prim: pr.Points}
	for range 20_000 {
		g.Coords = append(g.Coords, mgl32.Vec3{8*rng.Float32() - 4, 20 * rng.Float32(), rng.Float32() - 1.5})
		g.Colors = append(g.Colors, mgl32.Vec4{rng.Float32(), rng.Float32(), 1, 1})
	}
	live := g
	live.Coords, live.Live.Coords = nil, pr.NewFlux(g.Coords)
	for i, diameter := range []float32{0, 0.1, 0.1} {
		look := unlit(1, 1, 1, []float32{1, 1, 0.5}[i])
		look.PointDiameter = diameter
		var pictures [2]*pr.Frame
		for k, g := range []pr.Geometry{g, live} {
			s := deepStage(t, 200, 130, mgl64.Vec3{0, 1, 0}, mgl64.Vec3{0, 6, -1})
			s.add(g, look)
			pictures[k] = s.draw(Config{Samples: 4})
		}
		if !bytes.Equal(pictures[0].Pix, pictures[1].Pix) {
			t.Errorf("case %d: the pictures differ", i)
		}
		if blank := bytes.Count(pictures[0].Pix, []byte{0, 0, 0, 255}); blank > 200*130*9/10 {
			t.Errorf("case %d: %d pixels are blank", i, blank)
		}
	}
}

func TestNothingIsShadedBehindOpaqueTexels(t *testing.T) {
	// The left half of each leaf is opaque, and the right half clear.
	leaf := unlit(0, 1, 0, 1)
	leaf.Alpha = pr.AlphaBlend
	leaf.Material.ColorMap.Texture = makeTexture(t, 64, 64, pr.Sampler{}, func(x, _ int) color.NRGBA {
		return color.NRGBA{255, 255, 255, uint8(255 * (1 - x/32))}
	})
	s := flatStage(t, 64, 64)
	s.outputs = pr.OutputDepth
	s.add(rectangle(0, 0, 64, 64, 100), unlit(1, 0, 0, 1))
	for distance := range 40 {
		s.add(rectangle(0, 0, 64, 64, float32(50-distance)), leaf)
	}
	f := s.draw(Config{})
	if left, right := f.NRGBAAt(10, 10), f.NRGBAAt(50, 10); left != (color.NRGBA{0, 255, 0, 255}) || right != (color.NRGBA{255, 0, 0, 255}) {
		t.Errorf("the halves are %v and %v", left, right)
	}
	if s.stats.Shaded != 64*64 || f.Depth[64*10+10] != 100 {
		t.Errorf("%d pixels are shaded %d times, and the depth behind a leaf is %v", 64*64, s.stats.Shaded, f.Depth[64*10+10])
	}
}

// A countedSquare is a primitive that counts its subdivisions. If it is sized, it is 8 pixels wide.
type countedSquare struct {
	calls atomic.Int32
	sized bool
}

func (*countedSquare) Bounds(_ *pr.Prims, boxes []pr.Box) error {
	boxes[0] = pr.Box{Min: mgl64.Vec3{-9, -9, -9}, Max: mgl64.Vec3{9, 9, 9}}
	return nil
}

func (c *countedSquare) Subdivide(p *pr.Prims, _ int, pixelsPerUnit func(mgl32.Vec3) float32, out *pr.Geometry) {
	c.calls.Add(1)
	at, side := p.Coords[0], float32(1)
	if c.sized {
		side = 8 / pixelsPerUnit(at)
	}
	out.Coords = append(out.Coords, at, at.Add(mgl32.Vec3{side, 0, 0}), at.Add(mgl32.Vec3{side, 0, side}), at.Add(mgl32.Vec3{0, 0, side}))
	out.Indices = append(out.Indices, 0, 1, 2, 0, 2, 3)
}

func TestASubdivisionIsKeptUntilWhatItReadsChanges(t *testing.T) {
	for _, sized := range []bool{false, true} {
		square, place := &countedSquare{sized: sized}, pr.NewFlux([]mgl32.Vec3{{}})
		s := deepStage(t, 64, 64, mgl64.Vec3{0, -5, 0}, mgl64.Vec3{})
		s.add(pr.Geometry{Prim: pr.Procedural, Primitive: square, Live: pr.LiveArrays{Coords: place}}, unlit(1, 1, 1, 1))
		r := mustNew(t, Config{})
		draw := func(change string, want bool) {
			before := square.calls.Load()
			lit := bytes.Count(s.drawWith(r).Pix, []byte{255, 255, 255, 255})
			if again := square.calls.Load() > before; again != want || lit == 0 || sized && lit != 8*8 {
				t.Errorf("sized: %v; after %s it is subdivided: %v, and covers %d pixels", sized, change, again, lit)
			}
		}
		draw("nothing", true)
		s.View.Time++
		draw("a second", false)
		s.View.Camera.Eye[1]--
		draw("a step back", sized)
		place.Update(func(p []mgl32.Vec3) { p[0][0]-- })
		draw("a move", true)
	}
}
