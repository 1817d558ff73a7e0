package pf_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestCullOutcomes(t *testing.T) {
	pair := func(x1, x2, y float64) pf.Node { return pf.NewGroup(at(x1, y, 0, leaf()), at(x2, y, 0, leaf())) }
	c := channel(pair(-3, 3, 10), pair(-3, 3, -10), pair(0, 30, 10))
	// The scene and the last pair are partly in view, and only their children are tested.
	want := pf.CullStats{Tested: 6, Outside: 2, Inside: 2, Partial: 2, Items: 3}
	if got := shoot(t, c).stats; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBadlyOrderedGroupsAreCulledCheaply(t *testing.T) {
	w, shared := newWorld(1), leaf()
	var flat, nested []pf.Node
	for _, i := range w.Perm(10_000) {
		flat = append(flat, at(float64(i%100*5-250), float64(i/100*5-250), 0, shared))
	}
	for some := range slices.Chunk(flat, 10) {
		nested = append(nested, pf.NewGroup(some...))
	}
	for name, n := range map[string]pf.Node{"wide": pf.NewGroup(flat...), "partition": pf.NewPartition(nested...)} {
		c := channel(n)
		c.Camera.Frustum.Far = 22
		// Rows 1 to 4 have 3, 5, 7 and 9 walls in view, and row 0 is behind the near plane.
		if s := shoot(t, c).stats; s.Items != 24 || s.Tested > 300 {
			t.Errorf("%s: %+v", name, s)
		}
	}
}

// Every child of a wide group wanders far from where it was first filed.
func TestWideGroupFollowsItsChildren(t *testing.T) {
	const n, steps = 2000, 40
	w, shared, c := newWorld(1), leaf(), channel()
	from, to := make([]vec, n), make([]vec, n)
	for i := range n {
		from[i], to[i] = w.point(200), w.point(200)
		check(c.Scene.AddChild(pf.NewDCS(shared)))
	}
	for step := range steps + 1 {
		for i, child := range c.Scene.Children() {
			child.(*pf.DCS).SetTrans(from[i].Add(to[i].Sub(from[i]).Mul(float64(step) / steps)).Elem())
		}
		c.Scene.Snapshot().Release()
	}
	if c.Camera.Frustum.Far = 30; shoot(t, c).stats.Tested > n/4 {
		t.Errorf("%+v", shoot(t, c).stats)
	}
	if c.NoCull = true; !sameInstances(shoot(t, c).items, instances(c.Scene)) {
		t.Error("items differ from the graph")
	}
}

func TestBadMatrixHidesOnlyItsSubgraph(t *testing.T) {
	bad := pf.NewDCS(leaf(), pf.NewLightSource(pr.Light{}))
	bad.SetTrans(0, math.NaN(), 0)
	if s := shoot(t, channel(bad, at(0, 5, 0, leaf()))).stats; s.Items != 1 || s.Lights != 0 {
		t.Errorf("%+v", s)
	}
}

func TestMasks(t *testing.T) {
	lamp := pf.NewLightSource(pr.Light{})
	n := at(0, 5, 0, leaf(), lamp)
	n.SetMask(pf.Cull, 0b011)
	n.SetMask(pf.Draw, 0b001)
	c := channel(n)
	for _, m := range []struct {
		cull, draw    uint32
		items, lights int
	}{{0, 0, 1, 1}, {0b010, 0b001, 1, 1}, {0b100, 0, 0, 0}, {0, 0b010, 0, 1}} {
		c.CullMask, c.DrawMask = m.cull, m.draw
		if s := shoot(t, c).stats; s.Items != m.items || s.Lights != m.lights {
			t.Errorf("%+v: %+v", m, s)
		}
	}
}

func TestLightSources(t *testing.T) {
	spot := pf.NewLightSource(pr.Light{Kind: pr.SpotLight, Position: vec{1, 0, 0}, Direction: vec{0, 1, 0}})
	sw := pf.NewSwitch(spot)
	car := pf.NewDCS(sw)
	car.SetTrans(0, -50, 0)
	car.SetRot(90, 0, 0)
	c := channel(car)
	lights := shoot(t, c).view.Lights
	if len(lights) != 1 || !nearVec(lights[0].Position, vec{0, -49, 0}) || !nearVec(lights[0].Direction, vec{-1, 0, 0}) {
		t.Errorf("a light behind the eye gives %+v", lights)
	}
	for radius, want := range map[float64]int{10: 0, 60: 1} {
		if spot.SetBound(pr.Sphere{Radius: radius}); len(shoot(t, c).view.Lights) != want {
			t.Errorf("with a bound of %v there are not %d lights", radius, want)
		}
	}
	if sw.Select(pf.SwitchOff); len(shoot(t, c).view.Lights) != 0 {
		t.Error("the switch leaves the light on")
	}
}

func TestShadowCasters(t *testing.T) {
	above, below, behind := wall(nil), wall(nil), wall(nil)
	c := channel(at(0, 10, 0, leaf()), at(0, 10, 30, pf.NewGeode(above)), at(0, 10, -30, pf.NewGeode(below)), at(0, -10, 0, pf.NewGeode(behind)))
	for name, l := range map[string]struct {
		light pr.Light
		want  *pr.GeoSet
	}{
		"sun overhead":  {pr.Light{Direction: vec{0, 0, -1}, Shadows: true}, above},
		"short shadows": {pr.Light{Direction: vec{0, 0, -1}, Range: 8, Shadows: true}, nil},
		"no shadows":    {pr.Light{Direction: vec{0, 0, -1}}, nil},
		"lamp behind":   {pr.Light{Kind: pr.PointLight, Position: vec{0, -20, 0}, Range: 25, Shadows: true}, behind},
		"spot behind":   {pr.Light{Kind: pr.SpotLight, Position: vec{0, -20, 0}, Direction: vec{0, 1, 0}, OuterCone: 20, Shadows: true}, behind},
		"spot in front": {pr.Light{Kind: pr.SpotLight, Position: vec{0, -5, 0}, Direction: vec{0, 1, 0}, OuterCone: 20, Shadows: true}, nil},
		"lamp too weak": {pr.Light{Kind: pr.PointLight, Position: vec{0, -20, 0}, Range: 15, Shadows: true}, nil},
	} {
		c.Lights = []pr.Light{l.light}
		s := shoot(t, c)
		casters := slices.DeleteFunc(s.items, func(it pr.Item) bool { return !it.ShadowOnly })
		if s.stats.Items-len(casters) != 1 || len(casters) != s.stats.Casters || (l.want == nil) != (len(casters) == 0) ||
			l.want != nil && (len(casters) != 1 || casters[0].GeoSet != l.want) {
			t.Errorf("%s: %+v", name, s.stats)
		}
	}
}

// Any point between a light and a point in view must be kept.
func TestNoShadowCasterIsLost(t *testing.T) {
	for seed := range uint64(200) {
		w := newWorld(seed)
		c := w.channel(pf.NewScene())
		c.Camera.Frustum.Near, c.Camera.Frustum.Far = 1, 30
		light := pr.Light{Kind: pr.LightKind(seed % 2), Position: w.point(40), Direction: w.point(1), Shadows: true}
		c.Lights = []pr.Light{light}
		speck := pf.NewSCS(mgl64.Scale3D(1e-3, 1e-3, 1e-3), leaf())
		for range 30 {
			lit := c.FinalCamera().Point(w.Float64(), w.Float64(), 1+29*w.Float64())
			toLight := light.Direction.Mul(-100)
			if light.Kind == pr.PointLight {
				toLight = light.Position.Sub(lit)
			}
			p := lit.Add(toLight.Mul(w.Float64()))
			check(c.Scene.AddChild(at(p[0], p[1], p[2], speck)))
		}
		if s := shoot(t, c).stats; s.Items != 30 {
			t.Fatalf("seed %d: %+v", seed, s)
		}
	}
}

func TestCallbackOrderAndResults(t *testing.T) {
	for _, stage := range []pf.Stage{pf.App, pf.Cull, pf.Draw} {
		for _, want := range []struct {
			at     string
			result pf.Result
			log    string
			items  int
		}{
			{"", pf.Continue, "<top <a <b >b >a <c >c >top", 2},
			{"<a", pf.Prune, "<top <a <c >c >top", 1},
			{"<b", pf.Terminate, "<top <a <b", 0},
			{">b", pf.Terminate, "<top <a <b >b", 1},
		} {
			var log []string
			note := func(mark string) func(*pf.Traversal) pf.Result {
				return func(t *pf.Traversal) pf.Result {
					if log = append(log, mark+t.Node.Name()); mark+t.Node.Name() == want.at {
						return want.result
					}
					return pf.Continue
				}
			}
			top := named("top", at(0, 5, 0, named("a", pf.NewGroup(named("b", leaf()))), named("c", leaf())))
			for v := range pf.Walk(top) {
				v.Node.SetCallbacks(stage, pf.Callbacks{Pre: note("<"), Post: note(">")})
			}
			c := channel(top)
			c.Scene.App(0, 0)
			items := len(shoot(t, c).items)
			if got := strings.Join(log, " "); got != want.log || stage != pf.App && items != want.items {
				t.Errorf("stage %d, %+v: got %q and %d items", stage, want, got, items)
			}
		}
	}
}

func TestAppCallbackChangesItsOwnFrame(t *testing.T) {
	mover := pf.NewDCS(leaf())
	sw := pf.NewSwitch(mover)
	sw.Select(pf.SwitchOff)
	sw.SetCallbacks(pf.App, pf.Callbacks{Pre: func(*pf.Traversal) pf.Result { sw.Select(0); return pf.Continue }})
	mover.SetCallbacks(pf.App, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result {
		mover.SetTrans(0, t.Seconds+t.Matrix[13], 0)
		return pf.Continue
	}})
	c := channel(at(0, 2, 0, sw))
	c.Scene.App(1, 5)
	if s := shoot(t, c); len(s.items) != 1 || s.items[0].Matrix[13] != 9 || s.view.Time != 5 {
		t.Errorf("%d items, at time %v", len(s.items), s.view.Time)
	}
}

func TestCallbacksSetStateAndAddItems(t *testing.T) {
	red, extra := paint(1, 0, 0), wall(nil)
	lit := leaf()
	lit.SetCallbacks(pf.Cull, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result { t.State.Override(red); return pf.Continue }})
	lit.SetCallbacks(pf.Draw, pf.Callbacks{Post: func(t *pf.Traversal) pf.Result { t.Add(extra, t.Matrix); return pf.Continue }})
	items := shoot(t, channel(at(0, 5, 0, lit, leaf()))).items
	if len(items) != 3 || items[0].State != red || items[1].State != nil || items[2].GeoSet != extra || items[2].Matrix[13] != 5 {
		t.Errorf("items are %+v", items)
	}
}

func TestChannelIsCopiedWithItsFrame(t *testing.T) {
	c := channel()
	c.Data, c.Sky, c.LUT = 1, &pr.Sky{HorizonAngle: 1}, &pr.LUT{}
	c.Lights, c.ClipPlanes = []pr.Light{{Params: []pr.Param{{Value: []float32{1}}}}}, []pr.Plane{{D: 1}}
	var seen []any
	note := pf.Callbacks{Post: func(t *pf.Traversal) pf.Result { seen = append(seen, t.Data); return pf.Continue }}
	c.Cull, c.Draw = note, note
	var p pf.Pass
	check(p.Capture(c))
	c.Data, c.Sky.HorizonAngle, c.LUT.Luma, c.Lights[0].Params[0].Value[0], c.ClipPlanes[0].D = 2, 2, true, 2, 2
	v := finish(&p).view
	if got := fmt.Sprint(seen, v.Sky.HorizonAngle, v.LUT.Luma, v.Lights[0].Params[0].Value, v.ClipPlanes[0].D); got != "[1 1] 1 false [1] 1" {
		t.Errorf("the frame has %s", got)
	}
}

func TestOverlappedDrawGetsTheSameItems(t *testing.T) {
	w, c := newWorld(1), channel()
	w.static, c.NoCull = true, true
	for range 3000 {
		check(c.Scene.AddChild(pf.NewSCS(w.matrix(), w.leaf())))
	}
	var p pf.Pass
	check(p.Capture(c))
	go p.Cull(true)
	var r recorder
	must(p.Draw(&r, nil))
	if !sameInstances(r.items, instances(c.Scene)) {
		t.Error("items differ from the graph")
	}
}

func TestPanicLeavesPassAndRendererUsable(t *testing.T) {
	for _, stage := range []pf.Stage{pf.Cull, pf.Draw} {
		n := leaf()
		n.SetCallbacks(stage, pf.Callbacks{Pre: func(*pf.Traversal) pf.Result { panic("broken") }})
		c := channel(at(0, 5, 0, n))
		var p pf.Pass
		var r recorder
		panics := 0
		check(p.Capture(c))
		for _, step := range []func(){func() { p.Cull(true) }, func() { _, _ = p.Draw(&r, nil) }} {
			func() {
				defer func() {
					if recover() == "broken" {
						panics++
					}
				}()
				step()
			}()
		}
		n.SetCallbacks(stage, pf.Callbacks{})
		check(p.Capture(c))
		if panics != 1 || r.begun || len(finish(&p).items) != 1 {
			t.Errorf("stage %d: %d panics, renderer left begun: %v", stage, panics, r.begun)
		}
	}
}
