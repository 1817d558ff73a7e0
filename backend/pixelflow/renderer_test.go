package pixelflow

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

func sameFrame(a, b *pr.Frame) bool {
	return slices.Equal(a.Pix, b.Pix) && slices.Equal(a.Depth, b.Depth) && slices.Equal(a.IDs, b.IDs) && slices.Equal(a.Normals, b.Normals)
}

func TestSameBytesHoweverTheWorkIsShared(t *testing.T) {
	for seed, samples := range []int{1, 4, 8} {
		s := clutter(t, uint64(seed))
		want := s.draw(Config{Samples: samples, Threads: 1})
		for i, c := range []Config{{Threads: 7}, {Threads: 2, Renderers: 2}, {Threads: 7, Renderers: 5, Shaders: 2}, {Threads: 3, Renderers: 9, Shaders: 1}} {
			items := s.Items()
			rand.New(rand.NewPCG(uint64(i), 0)).Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
			if c.Samples = samples; !sameFrame(want, s.draw(c)) {
				t.Errorf("seed %d: %+v draws another frame", seed, c)
			}
		}
	}
}

func TestTiersAgree(t *testing.T) {
	for seed, samples := range []int{1, 4} {
		s := clutter(t, uint64(seed))
		want := s.draw(Config{Samples: samples, SIMD: "none"})
		for _, tier := range tiers() {
			// Fused and approximate operations may move an edge across a sample.
			if n := differing(want, s.draw(Config{Samples: samples, SIMD: tier}), 1); n > 30 {
				t.Errorf("seed %d: %s differs from portable code in %d pixels", seed, tier, n)
			}
		}
	}
}

func TestTiesGoToTheLaterItemThenPrimitive(t *testing.T) {
	s, g := flatStage(t, 8, 8), rectangle(0, 0, 8, 8, 1)
	s.add(g, unlit(1, 0, 0, 1))
	g.ColorBinding = pr.PerPrimitive
	for i := range 300 {
		g.Indices, g.Colors = append(g.Indices, 0, 1, 2, 3), append(g.Colors, mgl32.Vec4{0, float32(i / 299), 0, 1})
	}
	s.add(g, unlit(1, 1, 1, 1))
	slices.Reverse(s.Items())
	expect(t, s.draw(Config{Renderers: 3}), 2, 5, 0, 1, 0)
}

func TestFarFromTheOriginLooksTheSame(t *testing.T) {
	s, away := clutter(t, 4), mgl64.Vec3{6.4e6, -3e6, 1e6}
	want := s.draw(Config{})
	for i, it := range s.Items() {
		s.Items()[i].Matrix = new(mgl64.Translate3D(away.Elem()).Mul4(*it.Matrix))
	}
	s.View.Camera.Eye, s.View.Lights[1].Position = s.View.Camera.Eye.Add(away), s.View.Lights[1].Position.Add(away)
	if n := differing(want, s.draw(Config{}), 1); n > 2 {
		t.Errorf("%d pixels differ", n)
	}
}

func TestSteadyFrameAllocatesNothing(t *testing.T) {
	s := clutter(t, 5)
	r, f := mustNew(t, Config{Samples: 4, Threads: 2, Renderers: 2}), pr.NewFrame(150, 100, s.outputs)
	draw := func() {
		if _, err := s.Draw(r, f); err != nil {
			t.Fatal(err)
		}
	}
	for range 5 {
		draw()
	}
	if n := testing.AllocsPerRun(30, draw); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func TestFluxesAreDrawnAtTheViewsStamp(t *testing.T) {
	s, g := flatStage(t, 2, 1), rectangle(0, 0, 1, 1, 1)
	texels, material := pr.NewFlux([]uint8{255, 255, 0, 255}), pr.NewFlux([]pr.Material{*unlit(1, 0, 1, 1).Material})
	tex, err := pr.NewLiveTexture(1, 1, texels, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	g.Live.Coords, g.Coords = pr.NewFlux(g.Coords), nil
	s.add(g, pr.Appearance{Material: &pr.Material{Model: pr.Unlit, ColorMap: pr.Map{Texture: tex}}, LiveMaterial: material})
	var timeline pr.Timeline
	for _, f := range s.Items()[0].GeoSet.Fluxes() {
		timeline.Track(f)
	}
	before := timeline.Publish()
	g.Live.Coords.Update(func(v []mgl32.Vec3) { copy(v, rectangle(1, 0, 2, 1, 1).Coords) })
	texels.Update(func(v []uint8) { v[2] = 255 })
	material.Update(func(v []pr.Material) { v[0].Color[0] = 0.5 })

	r := mustNew(t, Config{})
	s.View.Stamp = timeline.Publish()
	expect(t, s.drawWith(r), 1, 0, 0.5, 0, 1)
	s.View.Stamp = before
	expect(t, s.drawWith(r), 0, 0, 1, 0, 0)
}

func TestMorphMovesEachItemByItsOwnShare(t *testing.T) {
	s, g := flatStage(t, 9, 1), rectangle(0, 0, 1, 1, 1)
	g.MorphTo = rectangle(8, 0, 9, 1, 1).Coords
	set := s.geoSet(g, unlit(1, 1, 1, 1))
	s.Add(pr.Item{GeoSet: set, Morph: 0.25, ID: 1})
	s.Add(pr.Item{GeoSet: set, Morph: 0.75, ID: 2})
	s.outputs = pr.OutputIDs
	if got := s.draw(Config{}).IDs; !slices.Equal(got, []uint32{0, 0, 1, 0, 0, 0, 2, 0, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestTargetTextureIsSeenByTheNextView(t *testing.T) {
	monitor, err := pr.NewTargetTexture(2, 2, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	room, look, r := flatStage(t, 2, 2), unlit(1, 1, 1, 1), mustNew(t, Config{})
	look.Material.ColorMap.Texture = monitor
	room.add(rectangle(0, 0, 2, 2, 1), look)
	for _, green := range []float32{0.2, 0.7} {
		camera := flatStage(t, 2, 2)
		camera.View.Target = monitor
		camera.add(rectangle(1, 0, 2, 1, 1), unlit(0, green, 0, 1))
		camera.drawWith(r)
		f := room.drawWith(r)
		expect(t, f, 1, 0, 0, float64(green), 0)
		expect(t, f, 1, 1, 0, 0, 0)
	}
}

func TestViewportLUTAndSensors(t *testing.T) {
	s := flatStage(t, 2, 1)
	s.size, s.View.Viewport, s.outputs = image.Pt(4, 2), image.Rect(1, 1, 3, 2), pr.OutputDepth|pr.OutputIDs
	s.View.LUT = &pr.LUT{Luma: true}
	s.View.LUT.Table[54] = [3]uint8{0, 255, 0}
	s.add(rectangle(0, 0, 1, 1, 7), unlit(1, 0, 0, 1))
	f := s.draw(Config{})
	expect(t, f, 1, 1, 0, 1, 0)
	if want := []float32{0, 0, 0, 0, 0, 7, float32(math.Inf(1)), 0}; !slices.Equal(f.Depth, want) || f.IDs[5] != 1 || f.Pix[3] != 0 {
		t.Errorf("depths %v, IDs %v, bytes %v", f.Depth, f.IDs, f.Pix)
	}
}

func TestStatsCountComposition(t *testing.T) {
	s, r := flatStage(t, 128, 64), mustNew(t, Config{Renderers: 3, Shaders: 2, ShowRenderers: true})
	s.add(rectangle(10, 10, 110, 20, 1), unlit(0, 0, 0, 1))
	s.add(rectangle(10, 30, 20, 40, 1), unlit(0, 0, 0, 1))
	f := s.drawWith(r)
	got := r.Stats()
	if got.BytesComposited != 2*2*64*64*8 || got.RegionsPerPrimitive != 1.5 || got.Renderers[2].Regions != 2 || got.Shaders[1].Regions != 1 {
		t.Errorf("got %+v", got)
	}
	if f.At(15, 15) == f.At(15, 35) || f.At(15, 15) != f.At(100, 15) {
		t.Errorf("the renderers' tints are %v, %v and %v", f.At(15, 15), f.At(100, 15), f.At(15, 35))
	}
}

func TestWildInputIsSurvived(t *testing.T) {
	wild := []float32{0, 1, -1, 1e-30, 1e30, -3e38, float32(math.Inf(1)), float32(math.NaN())}
	for _, tier := range tiers() {
		r := mustNew(t, Config{SIMD: tier})
		for seed := range uint64(4) {
			rng, s := rand.New(rand.NewPCG(seed, 0)), clutter(t, 0)
			pick := func() float32 { return wild[rng.IntN(len(wild))] }
			for i := range s.Items() {
				it := &s.Items()[i]
				g := it.GeoSet.Geometry()
				g.Live.Coords, g.Live.UV[0], g.Coords, g.UV[0] = pr.NewFlux(g.Coords), pr.NewFlux(g.UV[0]), nil, nil
				it.GeoSet = s.geoSet(g, pr.Appearance{})
				for range 1 + i%3*5 {
					g.Live.Coords.Update(func(v []mgl32.Vec3) { v[rng.IntN(len(v))][rng.IntN(3)] = pick() })
					g.Live.UV[0].Update(func(v []mgl32.Vec2) { v[rng.IntN(len(v))][rng.IntN(2)] = pick() })
				}
				if i%4 == 3 {
					it.Matrix[rng.IntN(15)] = float64(pick())
				}
			}
			if f := s.drawWith(r); lit(f) == 0 {
				t.Errorf("%s, seed %d: nothing was drawn", tier, seed)
			}
		}
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	check := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
	for want, c := range map[string]Config{"3 samples": {Samples: 3}, "threads is -1": {Threads: -1}, `"mmx"`: {SIMD: "mmx"}} {
		_, err := New(c)
		check(err, want)
	}
	r, f, good := mustNew(t, Config{}), pr.NewFrame(4, 4, 0), flatStage(t, 4, 4).View.Camera
	check(r.Begin(f, &pr.View{}), "camera")
	check(r.Begin(nil, &pr.View{Camera: good}), "no image")
	check(r.Begin(f, &pr.View{Camera: good, Viewport: image.Rect(0, 0, 5, 4)}), "viewport")
	check(r.Begin(f, &pr.View{Camera: good, ClipPlanes: make([]pr.Plane, 9)}), "9 clip planes")
	_, err := r.End()
	check(err, "no view")
}
