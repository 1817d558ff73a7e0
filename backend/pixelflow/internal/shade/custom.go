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

// intern returns the handle of v, which for the zero value is the zero handle.
func intern[T comparable](v T) (h unique.Handle[T]) {
	if v == *new(T) {
		return h
	}
	return unique.Make(v)
}

// valueOf is the inverse of intern.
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
	if err != nil {
		return err
	}
	if m.Key.shading >= pr.ShadeUnlit {
		keys.surface = functionKey{} // its parameters are checked all the same
	}
	for i, interpolator := range a.Interpolators {
		k := &keys.interpolators[i]
		k.of = interpolator.Of
		k.functionKey, err = m.bindings[1+i].set(interpolator.Effect, syntax.Interpolator, r)
		if err != nil {
			return err
		}
	}
	functions := intern(keys)
	if functions != m.Key.functions {
		m.Key.functions = functions
		m.InterpolatorNames = keys.interpolatorNames()
	}
	return nil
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
	keys.atmosphere, err = s.atmosphere.set(v.Atmosphere, syntax.Atmosphere, r)
	if err != nil {
		return err
	}
	s.atmosphere.shift(keys.atmosphere.Function, v.Camera.Eye)
	keys.image, err = s.image.set(v.Image, syntax.Image, r)
	if err != nil {
		return err
	}
	if err := s.lights.bindShaders(v, r, &keys); err != nil {
		return err
	}
	s.Key.functions = intern(keys)
	return nil
}

// bindShaders binds the lights' functions, and lists the different ones in keys.
func (all *lights) bindShaders(v *pr.View, r Resources, keys *sceneFunctions) error {
	used := 0
	for _, list := range [][]lamp{all.directional, all.local} {
		for i := range list {
			l := &list[i]
			light := &v.Lights[l.number]
			if light.Shader == nil {
				continue
			}
			if used == len(all.bindings) {
				all.bindings = append(all.bindings, new(binding))
			}
			l.binding = all.bindings[used]
			used++

			key, err := l.binding.set(pr.Effect{Shader: light.Shader, Params: light.Params}, syntax.Light, r)
			if err != nil {
				return err
			}
			l.binding.shift(key.Function, v.Camera.Eye)
			l.setFrame(light, v.Camera.Eye)

			// Lights with the same function share its place, or else take the first free one.
			place := slices.IndexFunc(keys.lights[:], func(known functionKey) bool { return known == key || known.Function == nil })
			if place < 0 {
				return fmt.Errorf("the view has more than %d different light shaders", maxLightShaders)
			}
			keys.lights[place] = key
			l.shader = int32(place + 1)
		}
	}
	return nil
}
