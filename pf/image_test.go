package pf_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func newRenderer() pr.Renderer { return must(pixelflow.New(pixelflow.Config{Threads: 1})) }

func render(r pr.Renderer, c *pf.Channel) *pr.Frame {
	f := pr.NewFrame(c.Size.X, c.Size.Y, pr.OutputDepth|pr.OutputIDs)
	var p pf.Pass
	defer p.Release()
	check(p.Capture(c))
	p.Cull(false)
	must(p.Draw(r, f))
	return f
}

// differing counts the pixels that differ by more than rounding.
func differing(a, b *pr.Frame) (n int) {
	for i := 0; i < len(a.Pix); i += 4 {
		for k := i; k < i+4; k++ {
			if d := int(a.Pix[k]) - int(b.Pix[k]); d < -2 || d > 2 {
				n++
				break
			}
		}
	}
	return n
}

func covered(f *pr.Frame) (n int) {
	for _, id := range f.IDs {
		if id != 0 {
			n++
		}
	}
	return n
}

func TestCullingAndPartitionNeverChangeTheImage(t *testing.T) {
	r, drawn := newRenderer(), 0
	for seed := range uint64(40) {
		w := newWorld(seed)
		scene := w.scene()
		c := w.channel(scene)
		c.Lights[0].Shadows = seed%5 == 1
		if seed%4 == 0 {
			c.Override = pr.NewGeoState(pr.Appearance{Style: pr.Dotted, PointSize: 9})
		}
		c.Camera = c.FinalCamera()
		culled := render(r, c)
		drawn += covered(culled)
		if c.NoCull = true; !bytes.Equal(render(r, c).Pix, culled.Pix) {
			t.Errorf("seed %d: culling changes the image", seed)
		}
		if c.NoCull, c.Scene = false, pf.NewScene(pf.NewPartition(scene)); !bytes.Equal(render(r, c).Pix, culled.Pix) {
			t.Errorf("seed %d: a partition changes the image", seed)
		}
	}
	if drawn < 20_000 {
		t.Errorf("only %d pixels were drawn", drawn)
	}
}

func TestFlattenKeepsTheImage(t *testing.T) {
	r := newRenderer()
	for seed := range uint64(30) {
		w := newWorld(seed)
		w.static = true
		for i, set := range w.sets[:4] {
			g := set.Geometry()
			for range g.Coords {
				n := w.point(0.5).Add(vec{0, 0, 1}).Normalize()
				g.Normals = append(g.Normals, mgl32.Vec3{float32(n[0]), float32(n[1]), float32(n[2])})
			}
			w.sets[i] = must(pr.NewGeoSet(g, set.State()))
		}
		c := w.channel(w.scene())
		before := render(r, c)
		pf.Flatten(c.Scene)
		if n := differing(before, render(r, c)); n > 4+covered(before)/100 {
			t.Errorf("seed %d: %d of %d pixels change", seed, n, covered(before))
		}
	}
}

func TestDepthAndIDsAgreeWithRays(t *testing.T) {
	r := newRenderer()
	for seed := range uint64(10) {
		w := newWorld(seed)
		w.static = true
		c := w.channel(w.scene())
		c.Override = pr.NewGeoState(pr.Appearance{Cull: pr.CullNone})
		f, cam, wrong := render(r, c), c.FinalCamera(), 0
		for i, id := range f.IDs {
			h, ok := c.Pick(float64(i%c.Size.X)+0.5, float64(i/c.Size.X)+0.5, pf.Query{})
			if depth := h.Point.Sub(cam.Eye).Dot(cam.Axes.Col(1)); h.ID != id || ok && math.Abs(depth-float64(f.Depth[i])) > 0.01*depth {
				wrong++
			}
		}
		// Vertices snap to 1/256 of a pixel, which moves a few edges past a centre.
		if wrong > 3+covered(f)/100 {
			t.Errorf("seed %d: %d of %d pixels disagree", seed, wrong, covered(f))
		}
	}
}

func TestFarFromTheOrigin(t *testing.T) {
	r := newRenderer()
	for seed := range uint64(5) {
		w := newWorld(seed)
		c := w.channel(w.scene())
		home, away := render(r, c), vec{4e6, -3e6, 4e6}
		c.Scene, c.Camera.Eye = pf.NewScene(pf.NewSCS(mgl64.Translate3D(away.Elem()), c.Scene)), c.Camera.Eye.Add(away)
		if n := differing(home, render(r, c)); n > 1 {
			t.Errorf("seed %d: %d pixels change", seed, n)
		}
	}
}

func TestDecalNeverFlickers(t *testing.T) {
	r, w := newRenderer(), newWorld(1)
	decal := pf.NewGeode(wall(paint(1, 0, 0)))
	base := pf.NewSCS(pf.HPR(0, 0, 31).Mat4().Mul4(mgl64.Scale3D(7, 1, 9)), pf.NewGeode(wall(paint(0, 1, 0))))
	m := w.matrix()
	alone, layered := channel(pf.NewSCS(m, decal)), channel(pf.NewSCS(m, pf.NewLayer(base, decal)))
	for i := range 40 {
		eye := w.point(1).Mul(math.Pow(10, 0.5+3*w.Float64()))
		eye[1] = -math.Abs(eye[1]) * math.Pow(10, -float64(i%3))
		for _, c := range []*pf.Channel{alone, layered} {
			c.LookAt(apply(m, eye), apply(m, vec{}))
			c.FOV = min(90, 200/eye.Len())
		}
		want, got := render(r, alone), render(r, layered)
		for k, id := range want.IDs {
			if id != 0 && got.Pix[4*k] != 255 {
				t.Fatalf("from %v the base shows through at pixel %d", eye, k)
			}
		}
	}
}

func TestFadingLevelsLeaveNoHoles(t *testing.T) {
	lod := pf.NewLOD(pf.NewGeode(wall(paint(1, 0, 0))), pf.NewGeode(wall(paint(0, 1, 0))))
	check(lod.SetRanges(0, 2.5, 100))
	lod.SetBlend(pf.BlendFade, 1)
	c := lodView(lod)
	c.Size, c.LODScale, c.Camera.Eye[1] = c.Size.Div(16), 1.0/16, -2
	f, green := render(newRenderer(), c), 0
	for i := range f.IDs {
		green += int(f.Pix[4*i+1]) / 255
	}
	if covered(f) != 64*64 || math.Abs(float64(green)/(64*64)-0.25) > 0.01 {
		t.Errorf("%d pixels are covered, %d by the coarse level", covered(f), green)
	}
}
