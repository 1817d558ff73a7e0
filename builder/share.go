package builder

import (
	"bytes"
	"hash/maphash"
	"image"
	"reflect"
	"slices"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Share makes the leaves at and below root use one Texture for all that have the
// same texels and sampler, and one GeoState for all that then differ only in the
// name of their material. Fewer states sort and shade faster, and fewer textures
// take less memory. Live and target textures stay distinct.
func Share(root pf.Node) {
	type leaf interface {
		GeoSets() []*pr.GeoSet
		ReplaceGeoSet(old, set *pr.GeoSet) bool
	}
	s := sharer{
		seed:   maphash.MakeSeed(),
		images: map[imageKey][]*pr.Texture{}, byMaterial: map[materialKey][]*pr.GeoState{},
		textures: map[*pr.Texture]*pr.Texture{}, states: map[*pr.GeoState]*pr.GeoState{},
	}
	seen := map[pf.Node]bool{}
	sets := map[*pr.GeoSet]*pr.GeoSet{}
	for v := range pf.Walk(root) {
		if seen[v.Node] {
			v.Prune()
			continue
		}
		seen[v.Node] = true
		if l, ok := v.Node.(leaf); ok {
			for _, set := range l.GeoSets() {
				if state := s.state(set.State()); state != set.State() {
					if sets[set] == nil {
						sets[set] = set.WithState(state)
					}
					l.ReplaceGeoSet(set, sets[set])
				}
			}
		}
	}
}

type sharer struct {
	seed maphash.Seed
	// The distinct things found, by key, and the one chosen for each thing met.
	images     map[imageKey][]*pr.Texture
	byMaterial map[materialKey][]*pr.GeoState
	textures   map[*pr.Texture]*pr.Texture
	states     map[*pr.GeoState]*pr.GeoState
}

type imageKey struct {
	size image.Point
	hash uint64
}

type materialKey struct {
	material pr.Material
	live     *pr.Flux[pr.Material]
}

func (s *sharer) texture(t *pr.Texture) *pr.Texture {
	if t == nil || t.Live() != nil || t.IsTarget() {
		return t
	}
	if s.textures[t] == nil {
		s.textures[t] = s.findTexture(t)
	}
	return s.textures[t]
}

func (s *sharer) findTexture(t *pr.Texture) *pr.Texture {
	pix := t.Pix(pr.Stamp{})
	key := imageKey{t.Size(), maphash.Bytes(s.seed, pix)}
	for _, other := range s.images[key] {
		if bytes.Equal(pix, other.Pix(pr.Stamp{})) {
			if other.Sampler() == t.Sampler() {
				return other
			}
			t = other.WithSampler(t.Sampler())
		}
	}
	s.images[key] = append(s.images[key], t)
	return t
}

func (s *sharer) state(state *pr.GeoState) *pr.GeoState {
	if state != nil && s.states[state] == nil {
		s.states[state] = s.findState(state)
	}
	return s.states[state]
}

func (s *sharer) findState(state *pr.GeoState) *pr.GeoState {
	appearance := state.Appearance()
	if appearance.Material != nil {
		for _, m := range appearance.Material.Maps() {
			m.Texture = s.texture(m.Texture)
		}
	}
	for i, p := range appearance.Params {
		appearance.Params[i].Texture = s.texture(p.Texture)
	}
	key := materialKey{unnamed(appearance.Material), appearance.LiveMaterial}
	for _, other := range s.byMaterial[key] {
		if sameAppearance(appearance, other.Appearance()) {
			return other
		}
	}
	if !sameAppearance(appearance, state.Appearance()) {
		state = pr.NewGeoState(appearance)
	}
	s.byMaterial[key] = append(s.byMaterial[key], state)
	return state
}

func unnamed(m *pr.Material) (plain pr.Material) {
	if m != nil {
		plain = *m
		plain.Name = ""
	}
	return plain
}

// sameAppearance compares textures, fluxes and shaders by identity, and all else by value.
func sameAppearance(a, b pr.Appearance) bool {
	sameParam := func(p, q pr.Param) bool {
		return p.Name == q.Name && p.Live == q.Live && p.Texture == q.Texture && slices.Equal(p.Value, q.Value)
	}
	if (a.Material == nil) != (b.Material == nil) || unnamed(a.Material) != unnamed(b.Material) ||
		a.LiveMaterial != b.LiveMaterial || a.Interpolators != nil || b.Interpolators != nil || !slices.EqualFunc(a.Params, b.Params, sameParam) ||
		a.Shader != nil && !reflect.ValueOf(a.Shader).Comparable() || a.Shader != b.Shader {
		return false
	}
	a.Material, a.Params = b.Material, b.Params
	return reflect.DeepEqual(a, b)
}
