package pf_test

import (
	"errors"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

type instance struct {
	set    *pr.GeoSet
	matrix mgl64.Mat4
}

// instances lists what a static graph draws, from the nodes alone.
func instances(root pf.Node) (all []instance) {
	for set, m := range pf.GeoSets(root) {
		all = append(all, instance{set, m})
	}
	return all
}

func sameInstances(items []pr.Item, want []instance) bool {
	return slices.EqualFunc(items, want, func(it pr.Item, w instance) bool {
		return it.GeoSet == w.set && matrixOf(it).ApproxFuncEqual(w.matrix, near)
	})
}

// Two scenes that share nodes change at random, while up to four frames of each
// are culled on other goroutines. Each must show the graph as it was captured.
func TestFramesStayAsCaptured(t *testing.T) {
	for seed := range uint64(12) {
		w := newWorld(seed)
		w.static = true
		scenes := []*pf.Scene{w.scene(), w.scene()}
		check(scenes[1].AddChild(scenes[0].Child(0)))
		var passes [8]pf.Pass
		var culls [8]sync.WaitGroup
		for frame := range 150 {
			for range w.IntN(5) {
				w.change()
			}
			c, slot := w.channel(scenes[frame%2]), w.IntN(len(passes))
			c.NoCull = true
			culls[slot].Wait()
			check(passes[slot].Capture(c))
			want := instances(c.Scene)
			cull := func() {
				if got := finish(&passes[slot]); !sameInstances(got.items, want) {
					t.Errorf("seed %d, frame %d: %d items differ from the graph's %d", seed, frame, len(got.items), len(want))
				}
			}
			if culls[slot].Go(cull); t.Failed() {
				break
			}
		}
		for i := range culls {
			culls[i].Wait()
		}
	}
}

func TestOldFramesSurviveRecycling(t *testing.T) {
	w := newWorld(5)
	w.static = true
	c := w.channel(w.scene())
	c.NoCull = true
	var old, recent pf.Pass
	for round := range 20 {
		check(old.Capture(c))
		want := instances(c.Scene)
		for range 15 {
			w.change()
			check(recent.Capture(c))
		}
		if !sameInstances(finish(&old).items, want) {
			t.Fatalf("round %d: a held frame changed", round)
		}
	}
}

func TestBoundsHoldEveryVertex(t *testing.T) {
	for seed := range uint64(30) {
		w := newWorld(seed)
		scene := w.scene()
		for range 10 {
			w.change()
			bound := scene.Bound()
			for set, m := range pf.GeoSets(scene) {
				for _, p := range set.Geometry().Coords {
					if d := apply(m, wide(p)).Sub(bound.Center).Len(); d > bound.Radius+1e-9 {
						t.Fatalf("seed %d: a vertex is %g from the centre of %v", seed, d, bound)
					}
				}
			}
		}
	}
}

func TestWideGroupKeepsItsOrder(t *testing.T) {
	w, shared := newWorld(1), leaf()
	c := channel()
	c.NoCull = true
	add := func(i int) { check(c.Scene.InsertChild(i, pf.NewSCS(w.matrix(), shared))) }
	for range 200 {
		add(0)
	}
	steps := []func(){
		func() { add(c.Scene.NumChildren()) },
		func() { add(7) }, // which uses up the keys between two children
		func() { check(c.Scene.InsertChild(w.IntN(100), shared)) },
		func() { c.Scene.RemoveChild(shared) },
		func() { c.Scene.RemoveChild(c.Scene.Child(w.IntN(c.Scene.NumChildren()))) },
		func() { c.Scene.RemoveChild(c.Scene.Child(0)) },
		func() { add(0) },
	}
	var p pf.Pass
	for i, step := range steps {
		for range 200 {
			step()
			check(p.Capture(c))
			if !sameInstances(finish(&p).items, instances(c.Scene)) {
				t.Fatalf("step %d: items differ from the graph", i)
			}
		}
	}
	if p := c.Scene.Child(5).Parents(); len(p) != 1 || p[0] != pf.Parent(c.Scene) {
		t.Errorf("parents are %v, want the scene", p)
	}
}

func liveWall() (*pr.Flux[mgl32.Vec3], *pr.GeoSet) {
	coords := pr.NewFlux(wallCorners)
	return coords, must(pr.NewGeoSet(pr.Geometry{Prim: pr.Quads, Live: pr.LiveArrays{Coords: coords}}, nil))
}

func moveTo(coords *pr.Flux[mgl32.Vec3], y float32) {
	coords.Update(func(v []mgl32.Vec3) {
		for i := range v {
			v[i][1] = y
		}
	})
}

func TestBoundsFollowLiveCoordinates(t *testing.T) {
	coords, set := liveWall()
	geode := pf.NewGeode(set)
	moveTo(coords, -5)
	if got := geode.Bound().Center; got != (vec{0, -5, 0}) {
		t.Errorf("outside a scene, the centre is %v", got)
	}
	sw := pf.NewSwitch(geode)
	c := channel(sw)
	for _, step := range []struct {
		y           float32
		value, want int
	}{{-5, 0, 0}, {5, 0, 1}, {-5, 0, 0}, {-5, pf.SwitchOff, 0}, {5, pf.SwitchOff, 0}} {
		moveTo(coords, step.y)
		sw.Select(step.value)
		if got := len(shoot(t, c).items); got != step.want {
			t.Errorf("%+v: %d items", step, got)
		}
	}
	if sw.Select(0); len(shoot(t, c).items) != 1 {
		t.Error("a wall that moved into view while switched off is not drawn")
	}
}

func TestFluxesAreFixedWithTheirFrame(t *testing.T) {
	coords, set := liveWall()
	material, beam := pr.NewFlux([]pr.Material{{}}), pr.NewFlux([]float32{0})
	c := channel(pf.NewGeode(set), pf.NewLightSource(pr.Light{Params: []pr.Param{{Live: beam}}}))
	c.Override = pr.NewGeoState(pr.Appearance{LiveMaterial: material})
	var stamps []pr.Stamp
	for i := range 5 {
		moveTo(coords, float32(i))
		material.Update(func(m []pr.Material) { m[0].Metallic = float32(i) })
		beam.Update(func(v []float32) { v[0] = float32(i) })
		stamps = append(stamps, shoot(t, c).view.Stamp)
		c.Scene.Snapshot().Release()
	}
	for i, s := range stamps {
		if f := float32(i); coords.At(s)[0][1] != f || material.At(s)[0].Metallic != f || beam.At(s)[0] != f {
			t.Errorf("frame %d sees %v, %v and %v", i, coords.At(s)[0][1], material.At(s)[0].Metallic, beam.At(s)[0])
		}
	}
}

func TestSteadyFrameAllocatesNothing(t *testing.T) {
	w := newWorld(3)
	coords, set := liveWall()
	movers, seq := []*pf.DCS{pf.NewDCS(w.node(3)), pf.NewDCS(pf.NewLightSource(pr.Light{Shadows: true}))}, pf.NewSequence(leaf(), leaf())
	seq.SetRepeats(-1)
	crowd := pf.NewGroup(movers[0], pf.NewPartition(movers[1], leaf()), seq, pf.NewGeode(set))
	for range 100 {
		check(crowd.AddChild(w.node(1)))
	}
	c := w.channel(pf.NewScene(crowd))
	c.Global, c.EarthSky = paint(1, 0, 0), new(pf.EarthSky)
	extra := wall(nil)
	for _, s := range []pf.Stage{pf.App, pf.Cull, pf.Draw} {
		crowd.SetCallbacks(s, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result {
			t.Add(extra, t.Matrix)
			return pf.Continue
		}})
	}
	var passes [3]pf.Pass
	var r recorder
	frame := 0
	step := func() {
		frame++
		movers[0].SetRot(float64(frame%2), 0, 0)
		movers[1].SetTrans(float64(frame%2), 0, 0)
		moveTo(coords, float32(frame%2))
		c.Scene.App(uint64(frame), float64(frame))
		p := &passes[frame%len(passes)]
		check(p.Capture(c))
		p.Cull(frame%2 == 0)
		must(p.Draw(&r, nil))
	}
	for range 30 {
		step()
	}
	if n := testing.AllocsPerRun(100, step); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func TestCycleIsRefused(t *testing.T) {
	inner := named("inner", pf.NewGroup())
	outer := named("outer", pf.NewDCS(pf.NewGroup(inner), inner))
	for _, child := range []pf.Node{outer, inner} {
		if err := inner.AddChild(child); !errors.Is(err, pf.ErrCycle) {
			t.Errorf("adding %s: %v", child.Name(), err)
		}
	}
	if inner.AddChild(nil) == nil || inner.InsertChild(1, leaf()) == nil || inner.ReplaceChild(outer, leaf()) == nil {
		t.Error("a bad child was accepted")
	}
	if inner.NumChildren() != 0 {
		t.Error("a refused child was added")
	}
}

// With a stack of 32 MB, 150,000 levels overflow any plain recursion.
func TestDeepGraph(t *testing.T) {
	if testing.Short() || raceEnabled {
		t.Skip("takes much memory")
	}
	defer debug.SetMaxStack(debug.SetMaxStack(32 << 20))
	const depth = 150_000
	coords, set := liveWall()
	bottom := named("bottom", pf.NewDCS(pf.NewGeode(set), pf.NewLightSource(pr.Light{}), pf.NewSequence()))
	var top pf.Node = bottom
	for range depth {
		top = at(0, 1e-4, 0, top)
	}
	c := channel(top)
	var p pf.Pass
	for frame := range 3 {
		moveTo(coords, float32(frame))
		c.Scene.App(0, 0)
		check(p.Capture(c))
		if s := finish(&p); len(s.items) != 1 || s.stats.Lights != 1 {
			t.Fatalf("%+v", s.stats)
		}
	}
	if h, ok := c.Pick(32, 32, pf.Query{}); !ok || !near(h.Point[1], 17) || len(h.Path) != depth+3 {
		t.Errorf("picked %v at the end of %d nodes", h.Point, len(h.Path))
	}
	if found, _ := pf.Find[*pf.DCS](pf.Clone(top), "bottom"); found == nil || found == bottom {
		t.Error("the clone has no bottom of its own")
	}
	if pf.Flatten(c.Scene); weight(c.Scene) != 6 || !near(c.Scene.Bound().Center[1], 17) {
		t.Errorf("flattened to\n%s", pf.Outline(c.Scene))
	}
}
