package pixelflow

import (
	"image"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"weak"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// start sends the stage on its way into f.
func (s *stage) start(r *Renderer, f *pr.Frame) pr.Job {
	s.t.Helper()
	if err := r.Begin(f, &s.View); err != nil {
		s.t.Fatal(err)
	}
	r.Submit(s.Items())
	return r.Start()
}

func waitAll(t testing.TB, jobs []pr.Job) {
	t.Helper()
	for _, j := range jobs {
		if _, err := j.Wait(); err != nil {
			t.Error(err)
		}
	}
}

func TestViewsInFlightGiveTheSameBytes(t *testing.T) {
	var stages []*stage
	var want []*pr.Frame
	for seed := range uint64(3) {
		want = append(want, clutter(t, seed).draw(Config{Samples: 4, Threads: 1}))
		stages = append(stages, clutter(t, seed)) // a twin, so that the jobs race to prepare it
	}
	var renderers sync.WaitGroup
	for _, c := range []Config{{Threads: 1}, {Threads: 2}, {Threads: 5, Renderers: 3}} {
		c.Samples = 4
		r := mustNew(t, c)
		renderers.Go(func() {
			var jobs []pr.Job
			var frames []*pr.Frame
			for i := range 2 * len(stages) {
				s := stages[i/2]
				frames = append(frames, pr.NewFrame(s.size.X, s.size.Y, s.outputs))
				jobs = append(jobs, s.start(r, frames[i]))
			}
			slices.Reverse(jobs)
			waitAll(t, jobs)
			for i, f := range frames {
				if !sameFrame(f, want[i/2]) {
					t.Errorf("%+v: view %d differs", c, i)
				}
			}
		})
	}
	renderers.Wait()
}

func TestFramesInFlightSeeTheirOwnVersions(t *testing.T) {
	const frames = 12
	g := rectangle(0, 0, 1, 1, 1)
	texels := pr.NewFlux([]uint8{0, 255, 255, 255})
	material := pr.NewFlux([]pr.Material{*unlit(1, 1, 0, 1).Material})
	tex, err := pr.NewLiveTexture(1, 1, texels, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	g.Live.Coords, g.Coords = pr.NewFlux(g.Coords), nil
	set := flatStage(t, 1, 1).geoSet(g, pr.Appearance{Material: &pr.Material{Model: pr.Unlit, ColorMap: pr.Map{Texture: tex}}, LiveMaterial: material})
	var timeline pr.Timeline
	for _, f := range set.Fluxes() {
		timeline.Track(f)
	}

	r := mustNew(t, Config{Threads: 4})
	var jobs []pr.Job
	var pictures []*pr.Frame
	for i := range frames {
		g.Live.Coords.Update(func(v []mgl32.Vec3) { copy(v, rectangle(float32(i), 0, float32(i+1), 1, 1).Coords) })
		texels.Update(func(v []uint8) { v[0] = uint8(255 * (i % 2)) })
		material.Update(func(v []pr.Material) { v[0].Color[1] = float32(i) / frames })
		s := flatStage(t, frames, 1)
		s.View.Stamp = timeline.Publish()
		s.Add(pr.Item{GeoSet: set})
		pictures = append(pictures, pr.NewFrame(frames, 1, 0))
		jobs = append(jobs, s.start(r, pictures[i]))
	}
	waitAll(t, jobs)
	for i, f := range pictures {
		expect(t, f, i, 0, float64(i%2), float64(i)/frames, 0)
		expect(t, f, (i+1)%frames, 0, 0, 0, 0)
	}
}

func TestViewsInFlightKeepTheirOrderWhereItMatters(t *testing.T) {
	monitor, err := pr.NewTargetTexture(150, 100, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	slow := func(viewport image.Rectangle, target *pr.Texture) *stage {
		s := clutter(t, 1)
		s.View.Viewport, s.View.Target = viewport, target
		return s
	}
	look := unlit(1, 1, 1, 1)
	look.Material.ColorMap.Texture = monitor
	inset := flatStage(t, 30, 20)
	inset.View.Viewport = image.Rect(100, 60, 130, 80)
	inset.add(rectangle(0, 0, 30, 20, 1), look)
	views := []*stage{slow(image.Rectangle{}, monitor), slow(image.Rectangle{}, nil), inset}

	want, got := pr.NewFrame(150, 100, 0), pr.NewFrame(150, 100, 0)
	oneByOne, together := mustNew(t, Config{Threads: 1}), mustNew(t, Config{Threads: 4})
	var jobs []pr.Job
	for _, s := range views {
		waitAll(t, []pr.Job{s.start(oneByOne, want)})
	}
	for _, s := range views {
		jobs = append(jobs, s.start(together, got))
	}
	waitAll(t, jobs)
	if !sameFrame(want, got) {
		t.Error("the frame differs from that of views drawn one by one")
	}
}

func TestManyItemsInAnyOrderAndBatches(t *testing.T) {
	const side = 40 // several chunks of items
	s := flatStage(t, side, side)
	s.outputs = pr.OutputIDs
	look := unlit(1, 1, 1, 1)
	for i := range side * side {
		x, y := float32(i%side), float32(i/side)
		s.add(rectangle(x, y, side, side, 1), look) // it ties with all the earlier ones that it covers
	}
	items, r := slices.Clone(s.Items()), mustNew(t, Config{Threads: 3})
	for _, arrange := range []func(){
		func() {},
		func() { slices.Reverse(items) },
		func() {
			for i := range items {
				items[i].Order *= 7
			}
		},
	} {
		arrange()
		f := pr.NewFrame(side, side, s.outputs)
		if err := r.Begin(f, &s.View); err != nil {
			t.Fatal(err)
		}
		for batch := range slices.Chunk(items, 99) {
			r.Submit(batch)
			r.Submit(nil)
		}
		stats, err := r.End()
		if err != nil || stats.Items != side*side || stats.Triangles != 2*side*side {
			t.Fatal(stats, err)
		}
		for i, id := range f.IDs {
			if id != uint32(i+1) {
				t.Fatalf("pixel %d shows item %d", i, id)
			}
		}
	}
}

func TestSteadyViewsInFlightAllocateNothing(t *testing.T) {
	s, r := clutter(t, 0), mustNew(t, Config{Threads: 2})
	var frames [4]*pr.Frame
	var jobs [len(frames)]pr.Job
	for i := range frames {
		frames[i] = pr.NewFrame(150, 100, s.outputs)
	}
	draw := func() {
		for i, f := range frames {
			jobs[i] = s.start(r, f)
		}
		waitAll(t, jobs[:])
	}
	for range 5 {
		draw()
	}
	// A new overlap of jobs may still grow a buffer now and then, which a retry will not repeat.
	first := testing.AllocsPerRun(20, draw)
	if n := min(first, testing.AllocsPerRun(20, draw)); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func TestRenderersShareWhatTheyPrepare(t *testing.T) {
	s := clutter(t, 0)
	first := mustNew(t, Config{Threads: 1, Samples: 4})
	s.drawWith(first)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s.drawWith(mustNew(t, Config{Threads: 1, Samples: 4}))
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(first)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 1<<20 {
		t.Errorf("a second renderer and its frame took %d bytes", bytes)
	}
}

func TestADroppedSceneIsCollected(t *testing.T) {
	r := mustNew(t, Config{Threads: 2})
	var sets []weak.Pointer[pr.Cache]
	func() {
		s := clutter(t, 1)
		s.drawWith(r)
		for _, it := range s.Items() {
			sets = append(sets, weak.Make(it.GeoSet.Cache()))
		}
	}()
	runtime.GC()
	alive := 0
	for _, set := range sets {
		if set.Value() != nil {
			alive++
		}
	}
	if alive > 0 {
		t.Errorf("%d of %d GeoSets are still alive", alive, len(sets))
	}
	runtime.KeepAlive(r)
}

func TestAFailedJobHarmsNoOther(t *testing.T) {
	good, bad, r := clutter(t, 0), clutter(t, 0), mustNew(t, Config{Threads: 3})
	bad.add(pr.Geometry{Prim: pr.Procedural, Coords: []mgl32.Vec3{{}}, Primitive: panicky{}}, pr.Appearance{})
	want := good.draw(Config{})
	f := pr.NewFrame(150, 100, good.outputs)
	failed, fine := bad.start(r, pr.NewFrame(150, 100, 0)), good.start(r, f)
	if _, err := failed.Wait(); err == nil || !strings.Contains(err.Error(), "no triangles today") {
		t.Errorf("got error %v", err)
	}
	waitAll(t, []pr.Job{fine})
	if !sameFrame(want, f) || !sameFrame(want, good.drawWith(r)) {
		t.Error("the frame differs")
	}
}
