package shade

import (
	"fmt"
	"slices"
	"unique"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/pr"
)

// Limits on pfman functions in use together.
const (
	maxInterpolators = 4 // in one state
	maxLightShaders  = 8 // different ones, in one view
)

// The keys of pfman functions are large, so they are interned, and a key that has
// none holds only a zero handle.

type materialFunctions struct {
	surface       functionKey
	interpolators [maxInterpolators]struct {
		of string
		functionKey
	}
}

type sceneFunctions struct {
	atmosphere, image functionKey
	lights            [maxLightShaders]functionKey
}

func intern[T comparable](v T) (h unique.Handle[T]) {
	if v == *new(T) {
		return h
	}
	return unique.Make(v)
}

func valueOf[T comparable](h unique.Handle[T]) (v T) {
	if h == (unique.Handle[T]{}) {
		return v
	}
	return h.Value()
}

// BindShaders brings m's shader and interpolators up to date for a view.
func (m *Material) BindShaders(r Resources) (err error) {
	a := &m.Look
	if a.Shader == nil && a.Interpolators == nil {
		return nil
	}
	if len(a.Interpolators) > maxInterpolators {
		return fmt.Errorf("a state has %d interpolators; the limit is %d", len(a.Interpolators), maxInterpolators)
	}
	if m.bindings == nil {
		m.bindings = new([1 + maxInterpolators]binding)
	}
	var keys materialFunctions
	keys.surface, err = m.bindings[0].set(pr.Effect{Shader: a.Shader, Params: a.Params}, syntax.Surface, r)
	if m.Key.shading >= pr.ShadeUnlit {
		keys.surface = functionKey{}
	}
	for i := 0; i < len(a.Interpolators) && err == nil; i++ {
		k := &keys.interpolators[i]
		k.of = a.Interpolators[i].Of
		k.functionKey, err = m.bindings[1+i].set(a.Interpolators[i].Effect, syntax.Interpolator, r)
	}
	if functions := intern(keys); functions != m.Key.functions && err == nil {
		m.Key.functions, m.InterpolatorNames = functions, keys.interpolatorNames()
	}
	return err
}

// interpolatorNames is as prim.Layout.Shape wants it.
func (f *materialFunctions) interpolatorNames() (names string) {
	for _, i := range f.interpolators {
		if i.Function != nil {
			names += " " + i.of + "=" + i.Name
		}
	}
	return names
}

// BindShaders binds the view's light, atmosphere and image functions. It follows Set.
func (s *Scene) BindShaders(v *pr.View, r Resources) (err error) {
	var keys sceneFunctions
	if keys.atmosphere, err = s.atmosphere.set(v.Atmosphere, syntax.Atmosphere, r); err != nil {
		return err
	}
	s.atmosphere.shift(keys.atmosphere.Function, v.Camera.Eye)
	if keys.image, err = s.image.set(v.Image, syntax.Image, r); err != nil {
		return err
	}
	used := 0
	for _, list := range [][]lamp{s.lights.directional, s.lights.local} {
		for i := range list {
			l, light := &list[i], &v.Lights[list[i].number]
			if light.Shader == nil {
				continue
			}
			if used == len(s.lights.bindings) {
				s.lights.bindings = append(s.lights.bindings, new(binding))
			}
			l.binding, used = s.lights.bindings[used], used+1
			key, err := l.binding.set(pr.Effect{Shader: light.Shader, Params: light.Params}, syntax.Light, r)
			if err != nil {
				return err
			}
			l.binding.shift(key.Function, v.Camera.Eye)
			l.setFrame(light, v.Camera.Eye)
			k := slices.IndexFunc(keys.lights[:], func(known functionKey) bool { return known == key || known.Function == nil })
			if k < 0 {
				return fmt.Errorf("the view has more than %d different light shaders", maxLightShaders)
			}
			keys.lights[k], l.shader = key, int32(k+1)
		}
	}
	s.Key.functions = intern(keys)
	return nil
}
