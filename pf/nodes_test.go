package pf_test

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestDCS(t *testing.T) {
	d := pf.NewDCS(leaf())
	d.SetTrans(10, 0, 0)
	d.SetRot(90, 0, 0)
	d.SetScale(2, 3, 4)
	if got := apply(d.Matrix(), vec{1, 1, 1}); !nearVec(got, vec{7, 2, 4}) {
		t.Errorf("(1, 1, 1) goes to %v", got)
	}
	if b := d.Bound(); !nearVec(b.Center, vec{10, 0, 0}) || !near(b.Radius, 4*math.Sqrt2) {
		t.Errorf("bound is %v", b)
	}
	d.SetMatrix(mgl64.Translate3D(0, 0, 1).Mul4(mgl64.Scale3D(-2, 3, 4)))
	if d.SetQuat(mgl64.QuatRotate(math.Pi/2, vec{0, 0, 1})); !nearVec(apply(d.Matrix(), vec{1, 1, 1}), vec{-3, -2, 5}) {
		t.Errorf("a new rotation of a mirror gives %v", d.Matrix())
	}
	want := mgl64.Rotate3DZ(0.1).Mul3(mgl64.Rotate3DX(0.2)).Mul3(mgl64.Rotate3DY(0.3))
	if got := pf.HPR(vec{0.1, 0.2, 0.3}.Mul(180 / math.Pi).Elem()); !got.ApproxFuncEqual(want, near) {
		t.Errorf("HPR is %v, want %v", got, want)
	}
}

// levels returns n leaves, and a function that tells which one an item is from.
func levels(n int) ([]pf.Node, func(pr.Item) int) {
	var nodes []pf.Node
	var sets []*pr.GeoSet
	for i := range n {
		sets = append(sets, wall(nil))
		nodes = append(nodes, pf.NewGeode(sets[i]))
	}
	return nodes, func(it pr.Item) int { return slices.Index(sets, it.GeoSet) }
}

func TestSwitch(t *testing.T) {
	kids, which := levels(30)
	sw := pf.NewSwitch(kids...)
	c := channel(at(0, 5, 0, sw))
	for _, value := range []int{pf.SwitchAll, 4, pf.SwitchOff, 30, pf.SwitchAll, 29} {
		sw.Select(value)
		items := shoot(t, c).items
		if want := map[int]int{pf.SwitchAll: 30, 4: 1, 29: 1}[value]; len(items) != want || want == 1 && which(items[0]) != value {
			t.Fatalf("value %d draws %d items", value, len(items))
		}
		if len(items) == 1 {
			kids[value].SetMask(pf.Cull, 0)
			if len(shoot(t, c).items) != 0 {
				t.Errorf("a change to child %d is missed", value)
			}
			kids[value].SetMask(pf.Cull, 1)
		}
	}
}

func TestSequence(t *testing.T) {
	type sequence = *pf.Sequence
	for name, c := range map[string]struct {
		set  func(sequence)
		at   map[int]func(sequence)
		want string // the child at each half second
	}{
		"default": {func(sequence) {}, nil, "001122222"},
		"cycle":   {func(s sequence) { s.SetRepeats(2); s.SetSpeed(2) }, nil, "012012222"},
		"swing":   {func(s sequence) { s.SetMode(pf.Swing); s.SetTimes(0.5); s.SetRepeats(2) }, nil, "01210121000"},
		"times":   {func(s sequence) { s.SetTimes(1.5, 0, 0.5); s.SetRepeats(-1) }, nil, "000200020"},
		"no time": {func(s sequence) { s.SetTimes(0); s.SetRepeats(-1) }, nil, "000"},
		"pause":   {func(sequence) {}, map[int]func(sequence){1: sequence.Pause, 5: sequence.Resume}, "0000001122"},
		"hold":    {func(s sequence) { s.SetTimes(0.5, -1, 0.5); s.SetRepeats(2) }, map[int]func(sequence){4: sequence.Resume}, "011120111"},
		"stop":    {func(sequence) {}, map[int]func(sequence){3: sequence.Stop, 4: sequence.Resume, 6: sequence.Start}, "0011110011"},
		"speed":   {func(s sequence) { s.SetRepeats(-1) }, map[int]func(sequence){2: func(s sequence) { s.SetSpeed(2) }}, "0012012"},
	} {
		kids, which := levels(3)
		s := pf.NewSequence(kids...)
		c.set(s)
		ch, got := channel(at(0, 5, 0, s)), ""
		for frame := range len(c.want) {
			if act := c.at[frame]; act != nil {
				act(s)
			}
			ch.Scene.App(uint64(frame), 100+float64(frame)/2)
			got += string(rune('0' + which(shoot(t, ch).items[0])))
		}
		if got != c.want {
			t.Errorf("%s: shows %s, want %s", name, got, c.want)
		}
	}
}

func TestSequenceJumpsInTime(t *testing.T) {
	kids, _ := levels(3)
	s := pf.NewSequence(kids...)
	s.SetRepeats(-1)
	scene := pf.NewScene(s)
	for _, c := range [][2]float64{{0, 0}, {3e12 + 2.5, 2}, {4.5, 1}} {
		if scene.App(0, c[0]); s.Current() != int(c[1]) || !s.Running() {
			t.Errorf("at %v s it shows %d", c[0], s.Current())
		}
	}
}

// lodView returns the view in which ranges are true distances.
func lodView(n pf.Node) *pf.Channel {
	c := channel(n)
	c.Size, c.FOV = image.Pt(1024, 1024), 45
	return c
}

func TestLODRanges(t *testing.T) {
	kids, which := levels(3)
	lod := pf.NewLOD(kids...)
	check(lod.SetRanges(2, 10, 20, 40))
	scaled := pf.NewDCS(lod)
	for name, c := range map[string]struct {
		distance float64
		set      func(*pf.Channel)
		want     int
	}{
		"too near":  {1.5, nil, -1},
		"finest":    {9.9, nil, 0},
		"middle":    {10.1, nil, 1},
		"too far":   {40.1, nil, -1},
		"small":     {12, func(c *pf.Channel) { c.Size.Y = 512 }, 2},
		"zoomed":    {30, func(c *pf.Channel) { c.FOV = 10 }, 0}, // 30 × tan 5° / tan 22.5° = 6.3
		"stress":    {4, func(c *pf.Channel) { c.Stress, c.LODScale = 2, 3 }, 2},
		"scaled":    {36, func(*pf.Channel) { scaled.SetScale(1, 4, 1) }, 0},
		"ortho":     {500, func(c *pf.Channel) { c.OrthoHeight = 12 }, 1}, // 6 / tan 22.5° = 14.5
		"from afar": {500, func(c *pf.Channel) { c.CullCamera = new(pr.LookAt(vec{0, -5, 0}, vec{}, pr.Perspective(45, 1, 1, 9))) }, 0},
	} {
		scaled.SetScale(1, 1, 1)
		ch := lodView(scaled)
		if ch.Camera.Eye[1] = -c.distance; c.set != nil {
			c.set(ch)
		}
		got := -1
		for _, it := range shoot(t, ch).items {
			got += 1 + which(it)
		}
		if got != c.want {
			t.Errorf("%s: level %d at range %v, want %d", name, got, ch.LODRange(lod.Center(), scaled.Matrix()), c.want)
		}
	}
	if lod.SetRanges(0, 5, 4) == nil || lod.SetRanges(-1, 5) == nil || lod.SetRanges(0, math.NaN()) == nil {
		t.Error("bad ranges are accepted")
	}
}

func TestLODBlends(t *testing.T) {
	kids, which := levels(2)
	lod := pf.NewLOD(kids...)
	check(lod.SetRanges(0, 20, 30))
	type drawn struct {
		level int
		fade  pr.Fade
		morph float32
	}
	for _, c := range []struct {
		blend    pf.Blend
		distance float64
		want     []drawn
	}{
		{pf.BlendFade, 2, []drawn{{}}},
		{pf.BlendFade, 14, []drawn{{}}}, // the zone of 8 is cut to 5, half-way to the next switch
		{pf.BlendFade, 17.5, []drawn{{0, pr.Fade{Below: 64}, 0}, {1, pr.Fade{Above: 192}, 0}}},
		{pf.BlendFade, 20, []drawn{{0, pr.Fade{Below: 128}, 0}, {1, pr.Fade{Above: 128}, 0}}},
		{pf.BlendFade, 32.5, []drawn{{1, pr.Fade{Below: 192}, 0}}},
		{pf.BlendFade, 36, nil},
		{pf.BlendMorph, 11, []drawn{{}}},
		{pf.BlendMorph, 18, []drawn{{morph: 0.75}}},
		{pf.BlendMorph, 21, []drawn{{level: 1}}},
	} {
		lod.SetBlend(c.blend, 8)
		ch := lodView(lod)
		ch.Camera.Eye[1] = -c.distance
		var got []drawn
		for _, it := range shoot(t, ch).items {
			got = append(got, drawn{which(it), it.Fade, it.Morph})
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("blend %d at %v: %v, want %v", c.blend, c.distance, got, c.want)
		}
	}
}

func TestBillboards(t *testing.T) {
	// The eye is east of the billboard and 45° above it, lying on its side.
	s := math.Sqrt(0.5)
	for mode, want := range map[pf.BillboardMode]struct{ front, up vec }{
		pf.Axial:      {vec{1, 0, 0}, vec{0, 0, 1}},
		pf.PointWorld: {vec{s, 0, s}, vec{-s, 0, s}},
		pf.PointEye:   {vec{s, 0, s}, vec{0, 1, 0}},
	} {
		b := pf.NewBillboard(mode)
		b.AddGeoSet(wall(nil), vec{0, 2, 0})
		c := channel(pf.NewSCS(pf.HPR(90, 0, 0).Mat4(), b))
		c.SetView(vec{8, 0, 10}, 90, -45, 90)
		m := *shoot(t, c).items[0].Matrix
		if !nearVec(m.Col(3).Vec3(), vec{-2, 0, 0}) || !nearVec(m.Col(1).Vec3().Mul(-1), want.front) || !nearVec(m.Col(2).Vec3(), want.up) {
			t.Errorf("mode %d gives\n%v", mode, m)
		}
		c.SetView(vec{-2, 0, 10}, 0, -90, 0)
		if m := *shoot(t, c).items[0].Matrix; !near(m.Det(), 1) {
			t.Errorf("mode %d, from straight above, gives\n%v", mode, m)
		}
	}
}

func TestLayersNest(t *testing.T) {
	var got []uint8
	runway := pf.NewLayer(leaf(), pf.NewLayer(leaf(), leaf()), pf.NewGroup(leaf(), leaf()))
	for _, it := range shoot(t, channel(at(0, 5, 0, runway, leaf()))).items {
		got = append(got, it.Layer)
	}
	if want := []uint8{0, 1, 2, 3, 3, 0}; !slices.Equal(got, want) {
		t.Errorf("layers are %v, want %v", got, want)
	}
}

func TestLightPointJustOutOfViewIsKept(t *testing.T) {
	// A pixel is 1 unit wide at this distance, and the lamp up to 8 pixels.
	for x, want := range map[float32]int{35: 1, 40: 0} {
		lamps := must(pf.NewLightPoint(pr.LightPointState{MaxPixels: 8}, pf.Lamp{Position: mgl32.Vec3{x, 32, 0}}))
		if got := len(shoot(t, channel(lamps)).items); got != want {
			t.Errorf("a lamp %v pixels outside gives %d items", x-32, got)
		}
	}
}

func TestMorph(t *testing.T) {
	type source = pf.MorphSource[mgl32.Vec3]
	m := pf.NewMorph()
	coords := must(pf.MorphArray(m, source{Values: wallCorners}, source{Values: []mgl32.Vec3{{0, 0, 8}}, Indices: []uint32{2}}))
	check(m.AddChild(pf.NewGeode(must(pr.NewGeoSet(pr.Geometry{Prim: pr.Quads, Live: pr.LiveArrays{Coords: coords}}, nil)))))
	c := channel(m)
	before := shoot(t, c).view.Stamp
	m.SetWeights(2, 0.5)
	after := shoot(t, c).view.Stamp
	if coords.At(before)[2] != wallCorners[2] || coords.At(after)[2] != (mgl32.Vec3{2, 0, 6}) || m.Bound().Center != (vec{0, 0, 2}) {
		t.Errorf("vertices are %v, then %v, within %v", coords.At(before), coords.At(after), m.Bound())
	}
	for want, s := range map[string]source{
		"has 1 values, but": {Values: wallCorners[:1]},
		"for 2 indices":     {Values: wallCorners[:1], Indices: []uint32{0, 1}},
		"uses vertex 4":     {Values: wallCorners[:1], Indices: []uint32{4}},
	} {
		if _, err := pf.MorphArray(m, source{Values: wallCorners}, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCloneSharesOnlyLeaves(t *testing.T) {
	for seed := range uint64(10) {
		w := newWorld(seed)
		scene := w.scene()
		want := instances(scene)
		copied := pf.Clone(scene)
		if pf.Outline(copied) != pf.Outline(scene) {
			t.Errorf("seed %d: the outlines differ", seed)
		}
		for v := range pf.Walk(copied) {
			if _, interior := v.Node.(pf.Parent); interior == slices.Contains(w.nodes, v.Node) && len(v.Path) > 1 {
				t.Fatalf("seed %d: %T is wrongly shared or copied", seed, v.Node)
			}
		}
		for range 50 {
			w.change()
		}
		for _, n := range w.nodes {
			n.SetMask(pf.Cull, 1)
		}
		if !slices.Equal(instances(copied), want) {
			t.Errorf("seed %d: the clone changed with the original", seed)
		}
	}
}

func TestFlattenLeavesOtherUsersAlone(t *testing.T) {
	door := pf.NewDCS(at(1, 0, 0, leaf()))
	house := pf.NewGroup(at(0, 0, 1, leaf()), door)
	other := pf.NewScene(house)
	scene := pf.NewScene(at(10, 0, 0, house), at(6.4e6, 0, 0, leaf()))
	pf.Flatten(scene)
	want := "Scene\n  Group\n    Geode, 2 triangles\n    SCS\n      DCS\n        Geode, 2 triangles\n  SCS\n    Geode, 2 triangles\n"
	if got := pf.Outline(scene); got != want {
		t.Errorf("flattened to\n%s", got)
	}
	door.SetTrans(0, 5, 0)
	for root, want := range map[pf.Node][]vec{other: {{0, 0, 1}, {1, 5, 0}}, scene: {{10, 0, 1}, {11, 5, 0}, {6.4e6, 0, 0}}} {
		var got []vec
		for set, m := range pf.GeoSets(root) {
			got = append(got, apply(m, set.Bound(pr.Stamp{}).Center()))
		}
		if !slices.Equal(got, want) {
			t.Errorf("walls are at %v, want %v", got, want)
		}
	}
}

func TestFlattenSharedUnderAnIdentity(t *testing.T) {
	shared := leaf()
	scene := pf.NewScene(at(0, 0, 0, shared), at(4, 0, 0, shared))
	if pf.Flatten(scene); scene.Child(0).Bound().Center != (vec{}) || scene.Child(1).Bound().Center != (vec{4, 0, 0}) {
		t.Errorf("walls are at %v and %v", scene.Child(0).Bound(), scene.Child(1).Bound())
	}
}

func TestFindEndsOnManyPaths(t *testing.T) {
	var n pf.Node = named("x", leaf())
	for range 60 {
		n = pf.NewGroup(n, n)
	}
	if _, ok := pf.Find[*pf.DCS](n, "x"); ok {
		t.Error("found a DCS that is a Geode")
	}
	if _, ok := pf.Find[pf.Node](n, "x"); !ok || !near(n.Bound().Radius, math.Sqrt2) || strings.Count(pf.Outline(n), "\n") != 121 {
		t.Error("a graph of 2⁶⁰ paths is mishandled")
	}
}
