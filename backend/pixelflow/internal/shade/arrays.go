package shade

import (
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// stored reports whether the GeoSet has values for an array.
func (s *Surface) stored(a array) bool {
	k := s.key.Arrays
	switch a.kind {
	case normalKind:
		return k.normals
	case colorKind:
		return k.colors || s.key.lightPoint()
	case uv0Kind, uv1Kind:
		return k.uv[a.kind-uv0Kind]
	case attribKind:
		return k.attribs.Find(a.name).Size > 0
	}
	return true
}

// has reports whether the GeoSet, or an interpolator, gives values for an array.
func (s *Surface) has(a array) bool { return s.stored(a) || s.interpolatorOf(a) >= 0 }

// interpolatorOf returns the number of the state's interpolator for an array, or -1.
func (s *Surface) interpolatorOf(a array) int {
	for i, k := range s.materialFunctions.interpolators {
		if k.Function != nil && k.of == a.name {
			return i
		}
	}
	return -1
}

// array returns the values of one of the GeoSet's arrays, or zeros if it has none.
// Normals are in shading space.
func (s *Surface) array(a array) []Varying {
	values := s.interpolated(a)
	i := s.interpolatorOf(a)
	if i < 0 {
		return values
	}
	shape := lang.Shape{Points: 3, Data: make([]string, a.size)}
	p := s.procedure(s.materialFunctions.interpolators[i].functionKey, s.materialBinding(1+i), shape)
	return s.run(p, s.interpolatorInputs(a, values))[lang.ResultName]
}

// interpolatorInputs returns the variables of an interpolator for an array, whose usual
// values are given. A direct primitive has no corners, so it has those values at all three.
func (s *Surface) interpolatorInputs(a array, values []Varying) map[string][]Varying {
	firstCorner := []Varying{{V: s.F(1)}, {V: s.F(0)}, {V: s.F(0)}}
	own := map[string][]Varying{
		lang.ResultName:     values,
		lang.DataName:       slices.Repeat(values, 3),
		"px_weights":        firstCorner,
		"px_screen_weights": firstCorner,
	}
	if s.trace != nil {
		return own
	}
	if s.stored(a) {
		own[lang.DataName] = s.atCorners(a)
	}
	own["px_weights"], own["px_screen_weights"] = s.weights()
	return own
}

// interpolated is like array, but ignores any interpolator.
func (s *Surface) interpolated(a array) []Varying {
	values := slices.Repeat([]Varying{{V: s.F(0)}}, a.size)
	switch {
	case !s.stored(a):
	case s.trace == nil:
		return s.varying(fmt.Sprint(a), a.size, planesOf(a))
	case a.kind == normalKind:
		return s.trace.Normal
	default:
		f := s.key.Arrays.direct.Value().Layout.Find(a.name)
		copy(values, s.trace.Data[f.Offset:][:f.Size])
	}
	return values
}

// planesOf returns the function that supplies the planes of an array.
func planesOf(a array) func(*setup) []vir.F {
	return func(t *setup) []vir.F {
		if a.kind == normalKind {
			n := t.normals()
			return differences([3][]vir.F{n[0][:], n[1][:], n[2][:]})
		}
		return differences(t.corners(a))
	}
}

// atCorners returns an array's values at each corner of the triangle in turn.
func (s *Surface) atCorners(a array) (values []Varying) {
	planes := s.flat(fmt.Sprint(a), 3*a.size, planesOf(a))
	for corner := range 3 {
		for i := range a.size {
			v := planes[3*i]
			if corner > 0 {
				v = v.Add(planes[3*i+corner])
			}
			values = append(values, Varying{V: v})
		}
	}
	return values
}

// weights returns the share of each corner in the point that is seen, and the shares
// that would give the pixel from the corners' places on screen. Projection divides
// each point by its distance w, so a corner's share on screen is its share in space, times
// its own w, over the w of the point.
func (s *Surface) weights() (inSpace, onScreen []Varying) {
	u, v := s.shares()
	inSpace = []Varying{Varying{V: s.F(1)}.Sub(u).Sub(v), u, v}
	p := s.flat("w", 3, (*setup).distances)
	w := s.varying("w", 1, (*setup).distances)[0]
	for i, corner := range []vir.F{p[0], p[0].Add(p[1]), p[0].Add(p[2])} {
		onScreen = append(onScreen, inSpace[i].Mul(Varying{V: corner}).Div(w))
	}
	return inSpace, onScreen
}
