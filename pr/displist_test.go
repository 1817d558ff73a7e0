package pr_test

import (
	"image"
	"slices"
	"testing"

	"github.com/reprise3d/reprise/pr"
)

func TestSortGroupsByTextureThenState(t *testing.T) {
	textured := func(tex *pr.Texture, alpha pr.AlphaMode) *pr.GeoState {
		return pr.NewGeoState(pr.Appearance{Material: &pr.Material{ColorMap: pr.Map{Texture: tex}}, Alpha: alpha})
	}
	brick, _ := pr.NewTexture(image.NewGray(image.Rect(0, 0, 1, 1)), pr.Sampler{})
	grass, _ := pr.NewTexture(image.NewGray(image.Rect(0, 0, 1, 1)), pr.Sampler{})
	glass, wall, lawn, roof := textured(brick, pr.AlphaBlend), textured(brick, 0), textured(grass, 0), textured(brick, 0)
	var l pr.DispList
	for range 2 {
		l.Reset()
		for _, s := range []*pr.GeoState{glass, wall, lawn, roof, wall, glass, lawn} {
			l.Add(pr.Item{State: s})
		}
		l.Sort()
		l.Add(pr.Item{State: wall})
		l.Sort()
		var got []uint32
		for _, it := range l.Items() {
			got = append(got, it.Order)
		}
		if want := []uint32{1, 4, 3, 2, 6, 0, 5, 7}; !slices.Equal(got, want) {
			t.Errorf("order is %v, want %v", got, want)
		}
	}
}

func TestSortKeepsManyStatesApart(t *testing.T) {
	states := make([]*pr.GeoState, 3000)
	for i := range states {
		states[i] = pr.NewGeoState(pr.Appearance{LineWidth: float32(i + 1)})
	}
	var l pr.DispList
	l.State.Apply(pr.NewGeoState(pr.Appearance{Cull: pr.CullNone}))
	for _, s := range slices.Repeat(states, 3) {
		l.Add(pr.Item{State: s})
	}
	l.Sort()
	for i, it := range l.Items() {
		if a := it.State.Appearance(); it.State != l.Items()[i/3*3].State || a.LineWidth != float32(i/3+1) || a.Cull != pr.CullNone {
			t.Fatalf("item %d has %+v", i, a)
		}
	}
}

func TestStatePushPopAndOverride(t *testing.T) {
	state := pr.NewGeoState
	own := state(pr.Appearance{Cull: pr.CullFront, Style: pr.Filled})
	var s pr.State
	if s.Apply(state(pr.Appearance{Cull: pr.CullNone})); s.Resolve(own) != own {
		t.Error("a redundant global state gives a new GeoState")
	}
	s.Push()
	s.Apply(state(pr.Appearance{Fog: pr.Off}))
	s.Override(state(pr.Appearance{Style: pr.Wireframe}))
	s.Override(state(pr.Appearance{Style: pr.Dotted}))
	got := s.Resolve(own)
	if a := got.Appearance(); a.Cull != pr.CullFront || a.Fog != pr.Off || a.Style != pr.Wireframe || s.Resolve(own) != got {
		t.Errorf("resolved to %+v", a)
	}
	if s.Pop(); s.Resolve(own) != own || s.Resolve(nil).Appearance().Cull != pr.CullNone {
		t.Error("Pop does not restore the state")
	}
}

func TestStatesAgreeOnMergedPointers(t *testing.T) {
	own, wire := pr.NewGeoState(pr.Appearance{Cull: pr.CullFront}), pr.NewGeoState(pr.Appearance{Style: pr.Wireframe})
	var a, b pr.State
	a.Override(wire)
	if b.Override(wire); a.Resolve(own) != b.Resolve(own) {
		t.Error("two States merge the same pair to different GeoStates")
	}
}
