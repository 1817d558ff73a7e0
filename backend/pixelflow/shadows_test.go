package pixelflow

import (
	"bytes"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/pr"
)

var slantingSun = pr.Light{Color: white, Intensity: 3, Direction: mgl64.Vec3{0.4, 0.3, -1}, Shadows: true}

// A yard is a floor with casters of every kind over it, any of which can change.
type yard struct {
	*stage
	random *rand.Rand
	items  []pr.Item
	looks  []*pr.GeoState
	shapes []*pr.GeoSet
}

func newYard(t *testing.T, seed uint64) *yard {
	y := &yard{stage: deepStage(t, 140, 90, mgl64.Vec3{0, -6, 4}, mgl64.Vec3{}), random: rand.New(rand.NewPCG(seed, 2))}
	y.View.Lights = []pr.Light{
		slantingSun,
		{Kind: pr.PointLight, Color: white, Intensity: 9, Position: mgl64.Vec3{-2, -1, 3}, Range: 9, Shadows: true},
		{Kind: pr.SpotLight, Color: white, Intensity: 30, Position: mgl64.Vec3{3, 0, 5}, Direction: mgl64.Vec3{-1, 0, -2}, OuterCone: 30, Shadows: true},
	}
	for i, alpha := range []pr.AlphaMode{pr.AlphaOpaque, pr.AlphaMask, pr.AlphaMask, pr.AlphaBlend} {
		look := matte()
		look.Alpha = alpha
		look.Material.ColorMap.Texture = makeTexture(t, 32, 32, pr.Sampler{}, func(u, v int) color.NRGBA {
			return color.NRGBA{200, 200, 200, uint8(u * v * (i + 1))}
		})
		y.looks = append(y.looks, pr.NewGeoState(look))
	}
	// The fine ball has enough clusters to be searched by blocks.
	y.shapes = []*pr.GeoSet{y.geoSet(ball(6), matte()), y.geoSet(ball(40), matte()), y.geoSet(level(1, 0), matte())}
	y.items = []pr.Item{{GeoSet: y.geoSet(level(30, 0), matte()), State: y.looks[0]}}
	for i := range 8 {
		y.items = append(y.items, pr.Item{GeoSet: y.shapes[i%3], State: y.looks[i%4], Matrix: y.somewhere()})
	}
	return y
}

func (y *yard) somewhere() *mgl64.Mat4 {
	m := mgl64.Translate3D(y.random.NormFloat64()*2, y.random.NormFloat64()*2, 1+y.random.Float64()).Mul4(mgl64.Scale3D(0.6, 0.6, 0.6))
	return &m
}

// change makes one of the changes that a cached page must notice, or that it must survive.
func (y *yard) change(kind int) {
	item := &y.items[1+y.random.IntN(len(y.items)-1)]
	switch kind % 8 {
	case 0, 4:
		eye := y.View.Camera.Eye.Add(mgl64.Vec3{y.random.NormFloat64(), y.random.NormFloat64(), 0}.Mul(0.4))
		y.View.Camera = pr.LookAt(eye, mgl64.Vec3{}, y.View.Camera.Frustum)
	case 1:
		item.Matrix = y.somewhere()
	case 2:
		item.State = y.looks[y.random.IntN(len(y.looks))]
	case 3:
		item.GeoSet = y.shapes[y.random.IntN(len(y.shapes))]
	case 5:
		item.Fade.Below += 90
	case 6:
		item.Extras = &pr.Extras{Accent: pr.Accent{Fade: y.random.Float32()}}
	case 7:
		light := &y.View.Lights[y.random.IntN(len(y.View.Lights))]
		light.Position[0] += 0.1
		light.Direction[1] += 0.05
	}
}

func (y *yard) drawWith(r *Renderer) *pr.Frame {
	view := y.View
	y.Reset()
	y.View = view
	for _, item := range y.items {
		y.Add(item)
	}
	return y.stage.drawWith(r)
}

func TestWarmAndColdShadowsGiveTheSameBytes(t *testing.T) {
	steps := 32
	if testing.Short() {
		steps = 8
	}
	for seed, samples := range []int{1, 4} {
		y := newYard(t, uint64(seed))
		warm := mustNew(t, Config{Samples: samples, Threads: 3})
		read, drawn := 0, 0
		for step := range steps {
			y.change(step)
			cold := mustNew(t, Config{Samples: samples, Threads: 1 + step%2, Renderers: 1 + step%3})
			if !bytes.Equal(y.drawWith(warm).Pix, y.drawWith(cold).Pix) {
				t.Fatalf("with %d samples, step %d differs", samples, step)
			}
			read += warm.Stats().ShadowPages
			drawn += warm.Stats().ShadowPagesDrawn
		}
		if 2*drawn > read {
			t.Errorf("the warm renderer drew %d of the %d pages that it read, so its cache did little", drawn, read)
		}
	}
}

func TestOnlyPagesWhoseCastersChangeAreDrawnAgain(t *testing.T) {
	y, r := newYard(t, 3), mustNew(t, Config{})
	y.View.Lights = y.View.Lights[:1]
	y.drawWith(r)
	all := r.Stats().ShadowPagesDrawn
	y.drawWith(r)
	if again := r.Stats().ShadowPagesDrawn; all == 0 || again != 0 {
		t.Errorf("%d pages were drawn, and then %d for the same view", all, again)
	}
	y.items[1].Matrix[12] += 0.05
	y.drawWith(r)
	if moved := r.Stats().ShadowPagesDrawn; moved == 0 || 3*moved > all {
		t.Errorf("moving one ball drew %d of %d pages again", moved, all)
	}
}

func TestLiveCastersAreNoticed(t *testing.T) {
	square := level(1, 1)
	coords, opacity := pr.NewFlux(square.Coords), pr.NewFlux([]uint8{255, 255, 255, 255})
	square.Coords, square.Live.Coords = nil, coords
	look := matte()
	look.Alpha = pr.AlphaMask
	look.Material.ColorMap.Texture, _ = pr.NewLiveTexture(1, 1, opacity, pr.Sampler{})

	s, r := deepStage(t, 40, 40, mgl64.Vec3{0, -3, 3}, mgl64.Vec3{}), mustNew(t, Config{})
	s.View.Lights = []pr.Light{{Color: white, Intensity: math.Pi, Direction: mgl64.Vec3{0, 0, -1}, Shadows: true}}
	s.add(level(9, 0), matte())
	s.Add(pr.Item{GeoSet: s.geoSet(square, look), ShadowOnly: true})
	expectFloor := func(brightness float64) {
		t.Helper()
		expect(t, s.drawWith(r), 20, 20, brightness, brightness, brightness)
	}
	expectFloor(0)
	opacity.Update(func(v []uint8) { copy(v, []uint8{0, 0, 0, 0}) })
	expectFloor(1)
	opacity.Update(func(v []uint8) { copy(v, []uint8{255, 255, 255, 255}) })
	expectFloor(0)
	coords.Update(func(v []mgl32.Vec3) { copy(v, level(1, -1).Coords) })
	expectFloor(1)
}

// darkPixels counts those that are less than half lit.
func darkPixels(f *pr.Frame) (n int) {
	for i := 0; i < len(f.Pix); i += 4 {
		if f.Pix[i] < 180 {
			n++
		}
	}
	return n
}

func TestSmallShadowsDoNotDependOnTheGroundOrThePlace(t *testing.T) {
	darkOn := func(ground float32, place mgl64.Vec3, ortho bool) int {
		s := deepStage(t, 96, 96, place.Add(mgl64.Vec3{0, -0.2, 0.3}), place)
		s.View.Camera.Frustum = pr.Perspective(60, 1, 0.01, 1e6)
		if ortho {
			s.View.Camera.Frustum = pr.Orthographic(0.4, 1, 0, 1000)
		}
		s.View.Lights = []pr.Light{slantingSun}
		m := mgl64.Translate3D(place.Elem())
		s.Add(pr.Item{GeoSet: s.geoSet(level(ground, 0), matte()), Matrix: &m})
		s.Add(pr.Item{GeoSet: s.geoSet(level(0.05, 0.05), matte()), Matrix: &m, ShadowOnly: true})
		return darkPixels(s.draw(Config{}))
	}
	for _, ortho := range []bool{false, true} {
		want := darkOn(1, mgl64.Vec3{}, ortho)
		for name, got := range map[string]int{
			"a ground of 20 km":        darkOn(1e4, mgl64.Vec3{}, ortho),
			"the surface of the Earth": darkOn(1, mgl64.Vec3{4e6, -3e6, 4e6}, ortho),
		} {
			if want < 300 || math.Abs(float64(got-want)) > 0.05*float64(want) {
				t.Errorf("on %s, orthographic %v: %d pixels are dark, not %d", name, ortho, got, want)
			}
		}
	}
}

func TestBlendedSurfacesReceiveShadows(t *testing.T) {
	s := deepStage(t, 40, 40, mgl64.Vec3{0, -3, 3}, mgl64.Vec3{})
	s.View.Lights = []pr.Light{{Color: white, Intensity: math.Pi, Direction: mgl64.Vec3{0, 0, -1}, Shadows: true}}
	sheet := matte()
	sheet.Alpha = pr.AlphaBlend
	sheet.Material.Color = mgl32.Vec4{1, 1, 1, 0.5}
	s.add(level(9, 0), sheet) // with nothing opaque behind it
	s.Add(pr.Item{GeoSet: s.geoSet(level(1, 1), matte()), ShadowOnly: true})
	for _, tier := range tiers() {
		f := s.draw(Config{Samples: 4, SIMD: tier})
		expect(t, f, 20, 20, 0, 0, 0)
		expect(t, f, 2, 20, 0.5, 0.5, 0.5)
	}
}

func TestNoPagesAreDrawnForWhatCannotShowThem(t *testing.T) {
	s, r := deepStage(t, 40, 40, mgl64.Vec3{0, -3, 3}, mgl64.Vec3{}), mustNew(t, Config{})
	s.View.Lights = []pr.Light{slantingSun}
	s.add(level(9, 0), unlit(1, 1, 1, 1))
	s.drawWith(r)
	unlitPages := r.Stats().ShadowPages

	s.add(level(1, 1), matte())
	s.View.Lights = []pr.Light{{Kind: pr.SpotLight, Color: white, Intensity: 9, Position: mgl64.Vec3{0, 0, 2}, Direction: mgl64.Vec3{0, 0, 1}, OuterCone: 40, Shadows: true}}
	s.drawWith(r)
	if awayPages := r.Stats().ShadowPages; unlitPages+awayPages > 0 {
		t.Errorf("an unlit floor has %d pages, and a light that points away %d", unlitPages, awayPages)
	}
}

// squareShadow returns a floor with the shadow of a square in the middle of the picture.
func squareShadow(t *testing.T, width, height int) *stage {
	s := deepStage(t, width, height, mgl64.Vec3{0, -3, 3}, mgl64.Vec3{})
	s.View.Lights = []pr.Light{{Color: white, Intensity: math.Pi, Direction: mgl64.Vec3{0, 0, -1}, Shadows: true}}
	floor := matte()
	floor.CastShadows = pr.Off
	s.add(level(99, 0), floor)
	s.Add(pr.Item{GeoSet: s.geoSet(level(0.2, 1), matte()), ShadowOnly: true})
	return s
}

func TestAViewThatAsksForTooManyPagesGetsCoarserOnes(t *testing.T) {
	const lights = 16
	s, r := squareShadow(t, 256, 256), mustNew(t, Config{ShadowSize: 8192})
	s.drawWith(r)
	one := r.Stats().ShadowPages
	s.View.Lights[0].Intensity /= lights
	s.View.Lights = slices.Repeat(s.View.Lights, lights)
	f := s.drawWith(r)
	if all := r.Stats().ShadowPages; lights*one <= shadow.MaxPages || all > shadow.MaxPages {
		t.Errorf("one light has %d pages, and %d have %d", one, lights, all)
	}
	expect(t, f, 128, 128, 0, 0, 0)
	expect(t, f, 20, 128, 1, 1, 1)
}

func TestRegionsThatAreNotKeptAreRasterisedAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a large picture")
	}
	// Eight samples of this many pixels are over maxKeptBytes, but several renderers keep all.
	s := squareShadow(t, 1216, 1088)
	if !bytes.Equal(s.draw(Config{Samples: 8}).Pix, s.draw(Config{Samples: 8, Renderers: 2}).Pix) {
		t.Error("the pictures differ")
	}
}
