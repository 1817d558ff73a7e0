package pixelflow

import (
	"image"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// skyStage returns a stage under an even sky of radiance 1, with occlusion.
func skyStage(t testing.TB, eye, at mgl64.Vec3) *stage {
	s := deepStage(t, 96, 64, eye, at)
	s.outputs = pr.OutputRadiance
	s.View.Ambient = mgl32.Vec3{1, 1, 1}
	s.View.Occlusion = true
	return s
}

// addPanel adds a matte parallelogram, with a corner and two sides.
func (s *stage) addPanel(color mgl32.Vec3, corner, u, v mgl32.Vec3) {
	g := pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{corner, corner.Add(u), corner.Add(u).Add(v), corner.Add(v)}}
	s.add(g, pr.Appearance{Cull: pr.CullNone, Material: &pr.Material{Model: pr.Phong, Color: color.Vec4(1)}})
}

func (s *stage) fixScenery() { s.View.Scenery = pr.NewScenery(s.Items()) }

// middle returns the radiance in the middle of a frame.
func middle(f *pr.Frame) mgl32.Vec4 { return f.Radiance[(f.Rect.Dy()+1)*f.Rect.Dx()/2] }

func grey(v float32) mgl32.Vec3 { return mgl32.Vec3{v, v, v} }

// dark is a surface that passes on almost no light.
const dark = 0.02

func TestNothingOccludesAPlaneOrABall(t *testing.T) {
	plane := skyStage(t, mgl64.Vec3{0, -4, 1}, mgl64.Vec3{})
	plane.addPanel(grey(0.5), mgl32.Vec3{-3, -3, -1}, mgl32.Vec3{6, 0, 1.3}, mgl32.Vec3{0, 6, 0.7})
	round := skyStage(t, mgl64.Vec3{0, -2.5, 1}, mgl64.Vec3{})
	round.add(ball(12), pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: grey(0.5).Vec4(1)}})
	for name, s := range map[string]*stage{"plane": plane, "ball": round} {
		s.fixScenery()
		for i, r := range s.draw(Config{}).Radiance {
			if r[0] != 0 && math.Abs(float64(r[0])-0.5) > 0.03 {
				t.Fatalf("%s: pixel %d has radiance %v, want 0.5", name, i, r[0])
			}
		}
	}
}

// formFactor returns the share of its sky that a square of half-side a takes from a surface
// that faces it, at a distance h under its middle.
func formFactor(a, h float64) float64 {
	x := a / math.Hypot(a, h)
	return 4 / math.Pi * x * math.Atan(x)
}

func TestARoofOutOfViewTakesItsShareOfTheSky(t *testing.T) {
	names := tiers()
	if testing.Short() {
		names = names[len(names)-1:]
	}
	for _, tier := range names {
		for _, half := range []float32{1, 3} {
			s := skyStage(t, mgl64.Vec3{0, -0.5, 0.5}, mgl64.Vec3{})
			s.addPanel(grey(dark), mgl32.Vec3{-4, -4, 0}, mgl32.Vec3{8, 0, 0}, mgl32.Vec3{0, 8, 0})
			s.addPanel(grey(dark), mgl32.Vec3{-half, -half, 2}, mgl32.Vec3{2 * half, 0, 0}, mgl32.Vec3{0, 2 * half, 0})
			s.fixScenery()
			got := float64(middle(s.draw(Config{SIMD: tier}))[0]) / dark
			if want := 1 - formFactor(float64(half), 2); math.Abs(got-want) > 0.09 {
				t.Errorf("%s: a roof %v wide leaves %.2f of the light, want %.2f", tier, 2*half, got, want)
			}
		}
	}
}

// corner returns a floor and a wall that meet in the middle of the picture, along y = 0.
func corner(t testing.TB, floor, wall mgl32.Vec3) *stage {
	s := skyStage(t, mgl64.Vec3{0, -2, 2}, mgl64.Vec3{0, -0.03, 0})
	s.size = image.Pt(300, 200)
	s.addPanel(floor, mgl32.Vec3{-4, -4, 0}, mgl32.Vec3{8, 0, 0}, mgl32.Vec3{0, 4, 0})
	s.addPanel(wall, mgl32.Vec3{-4, 0, 0}, mgl32.Vec3{8, 0, 0}, mgl32.Vec3{0, 0, 4})
	return s
}

func TestAWallTakesHalfTheLightAtItsFoot(t *testing.T) {
	for _, tier := range tiers() {
		s := corner(t, grey(dark), grey(dark))
		if got := middle(s.draw(Config{SIMD: tier}))[0] / dark; got < 0.45 || got > 0.68 {
			t.Errorf("%s: with no scenery, the foot has %.2f of the light", tier, got)
		}
	}
	s := corner(t, grey(dark), grey(dark))
	s.fixScenery()
	if got := middle(s.draw(Config{}))[0] / dark; got < 0.35 || got > 0.62 {
		t.Errorf("with scenery, the foot has %.2f of the light", got)
	}
}

func TestBouncedLightFillsAWhiteCornerAndCarriesColour(t *testing.T) {
	white := corner(t, grey(0.95), grey(0.95))
	white.fixScenery()
	if got := middle(white.draw(Config{}))[0] / 0.95; got < 0.75 || got > 1.05 {
		t.Errorf("a white corner has %.2f of the light, and would vanish at 1", got)
	}

	// The sun gives the red wall a radiance of 0.8 times a cosine of 0.89. Half a unit from it,
	// the wall fills 0.42 of the floor's sky. The probes are coarse, and blur the sun's direction.
	s := corner(t, grey(0.5), mgl32.Vec3{0.8, 0.05, 0.05})
	s.View.Camera = pr.LookAt(mgl64.Vec3{0, -2, 2}, mgl64.Vec3{0, -0.5, 0}, s.View.Camera.Frustum)
	s.View.Ambient = mgl32.Vec3{}
	s.View.Lights = []pr.Light{{Color: grey(1), Intensity: math.Pi, Direction: mgl64.Vec3{0, 1, -0.5}}}
	s.View.Occlusion = false
	direct := middle(s.draw(Config{}))
	s.View.Occlusion = true
	s.fixScenery()
	bounced := middle(s.draw(Config{})).Sub(direct)
	if want := float32(0.5 * 0.42 * 0.8 * 0.89); bounced[0] < 0.6*want || bounced[0] > 1.4*want || bounced[1] > 0.3*bounced[0] {
		t.Errorf("the floor gains %v, want about %v of red", bounced, want)
	}
}

func TestAClosedRoomIsDarkEvenOnBlendedSurfaces(t *testing.T) {
	s := skyStage(t, mgl64.Vec3{0.2, 0.3, 0.5}, mgl64.Vec3{1, 1, 0.3})
	axes := [3]mgl32.Vec3{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	for i, axis := range axes {
		s.addPanel(grey(0.8), mgl32.Vec3{}, axes[(i+1)%3], axes[(i+2)%3])
		s.addPanel(grey(0.8), axis, axes[(i+1)%3], axes[(i+2)%3])
	}
	s.fixScenery()
	pane := pr.Geometry{Coords: []mgl32.Vec3{{0.5, 0.7, 0.3}, {0.7, 0.5, 0.3}, {0.6, 0.6, 0.6}}}
	s.add(pane, pr.Appearance{Alpha: pr.AlphaBlend, Cull: pr.CullNone, Material: &pr.Material{Color: mgl32.Vec4{1, 1, 1, 0.5}}})
	for i, r := range s.draw(Config{}).Radiance {
		if r[0] > 0.03 {
			t.Fatalf("pixel (%d, %d) has radiance %v", i%96, i/96, r)
		}
	}
}

func TestTheInsideOfASolidDarkensNothing(t *testing.T) {
	s := skyStage(t, mgl64.Vec3{0, -3, -0.6}, mgl64.Vec3{0, 0, -1})
	s.addPanel(grey(0.9), mgl32.Vec3{-4, -4, -1}, mgl32.Vec3{8, 0, 0}, mgl32.Vec3{0, 8, 0})
	s.add(ball(12), pr.Appearance{Material: &pr.Material{Model: pr.Phong, Color: grey(0.9).Vec4(1)}})
	s.fixScenery()
	for i, r := range s.draw(Config{}).Radiance {
		if r[0] != 0 && r[0] < 0.3 {
			t.Fatalf("under a white ball on a white floor, pixel (%d, %d) has radiance %v", i%96, i/96, r[0])
		}
	}
}

func TestWhatIsFarInFrontDrawsNoOutline(t *testing.T) {
	s := skyStage(t, mgl64.Vec3{0, -4, 0}, mgl64.Vec3{})
	s.addPanel(grey(0.5), mgl32.Vec3{-9, 0, -9}, mgl32.Vec3{18, 0, 0}, mgl32.Vec3{0, 0, 18})
	s.addPanel(grey(0.5), mgl32.Vec3{-0.1, -2, -0.5}, mgl32.Vec3{0.2, 0, 0}, mgl32.Vec3{0, 0, 1})
	for i, r := range s.draw(Config{}).Radiance {
		if math.Abs(float64(r[0])-0.5) > 0.01 {
			t.Fatalf("pixel (%d, %d) has radiance %v", i%96, i/96, r)
		}
	}
}

// effectsStage returns clutter with every effect, large enough to have a screen of half size.
func effectsStage(t testing.TB) *stage {
	s := clutter(t, 1)
	s.size = image.Pt(510, 340)
	s.View.Occlusion, s.View.Bloom, s.View.Exposure = true, 0.3, 2
	s.fixScenery()
	return s
}

func TestEffectsGiveTheSameBytesHoweverTheWorkIsShared(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow")
	}
	want := effectsStage(t).draw(Config{Threads: 1})
	s := effectsStage(t)
	for _, c := range []Config{{Threads: 5}, {Threads: 3, Renderers: 4}} {
		r := mustNew(t, c)
		other := effectsStage(t)
		other.size, other.View.Scenery = image.Pt(300, 200), s.View.Scenery
		other.drawWith(r) // it leaves other things in the buffers
		if !sameFrame(want, s.drawWith(r)) {
			t.Errorf("%+v draws another frame", c)
		}
	}

	r, f := mustNew(t, Config{Threads: 2}), pr.NewFrame(510, 340, 0)
	draw := func() { _, _ = s.Draw(r, f) }
	draw()
	draw()
	if n := testing.AllocsPerRun(10, draw); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func TestEffectsLeaveNoSeamBetweenViews(t *testing.T) {
	s := corner(t, grey(0.2), grey(0.2))
	s.size = image.Pt(192, 128)
	s.addPanel(grey(0.2), mgl32.Vec3{0.06, -1, 0}, mgl32.Vec3{0, 1, 0}, mgl32.Vec3{0, 0, 0.3})
	s.add(pr.Geometry{Coords: []mgl32.Vec3{{-0.2, -0.01, 0.7}, {-0.05, -0.01, 0.7}, {-0.1, -0.01, 0.9}}}, unlit(40, 30, 0, 1))
	s.View.Bloom = 0.3
	whole, frustum := s.draw(Config{}), s.View.Camera.Frustum

	halves := func(margin int) *pr.Frame {
		f, r := pr.NewFrame(192, 128, 0), mustNew(t, Config{})
		for i := range 2 {
			s.View.Margin = margin
			s.View.Viewport = image.Rect(96*i, 0, 96*(i+1), 128)
			s.View.Camera.Frustum.Left = frustum.Left * float64(1-i)
			s.View.Camera.Frustum.Right = frustum.Right * float64(i)
			if _, err := s.Draw(r, f); err != nil {
				t.Fatal(err)
			}
		}
		return f
	}
	seam := image.Rect(86, 20, 106, 108)
	count := func(f *pr.Frame) (n int) {
		for y := seam.Min.Y; y < seam.Max.Y; y++ {
			for x := seam.Min.X; x < seam.Max.X; x++ {
				if d := int(f.NRGBAAt(x, y).R) - int(whole.NRGBAAt(x, y).R); d > 2 || d < -2 {
					n++
				}
			}
		}
		return n
	}
	if without, with := count(halves(0)), count(halves(32)); without < 100 || with > 0 {
		t.Errorf("%d pixels by the seam differ with a margin, and %d without", with, without)
	}
}
