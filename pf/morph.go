package pf

import (
	"errors"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// A Morph is a group that computes live vertex arrays for the GeoSets below it,
// each a weighted sum of sources; see [MorphArray]. Bounds follow the result. A
// clone shares the weights, as it shares the GeoSets.
type Morph struct {
	group
	mix *mixer
}

type mixer struct {
	weights []float32
	arrays  []func(weights []float32)
}

// NewMorph returns a Morph that gives its first source a weight of 1 and the
// others none.
func NewMorph(children ...Node) *Morph {
	m := &Morph{mix: &mixer{weights: []float32{1}}}
	m.init(m, children)
	return m
}

// Weights returns a copy of the weights.
func (m *Morph) Weights() []float32 { return slices.Clone(m.mix.weights) }

// SetWeights gives each source its weight, and any that are left over none. If
// that is a change, it computes the arrays again.
func (m *Morph) SetWeights(weights ...float32) {
	if slices.Equal(weights, m.mix.weights) {
		return
	}
	m.mix.weights = append(m.mix.weights[:0], weights...)
	for _, compute := range m.mix.arrays {
		compute(m.mix.weights)
	}
}

func (*Morph) kind() kind { return morphKind }

func (m *Morph) emptyCopy() *Morph {
	c := NewMorph()
	c.mix = m.mix
	return c
}

func (m *Morph) fill(r *record, depth int) { m.fillAll(r, depth) }

// A MorphSource is one term of a morphed array.
type MorphSource[E any] struct {
	Values []E
	// Indices, if not nil, makes the source sparse: it gives the vertex that
	// each value belongs to, and the source is zero at all others.
	Indices []uint32
}

// MorphArray returns an array for [pr.Geometry.Live] that m keeps at the weighted
// sum of copies of the sources. The first must not be sparse.
func MorphArray[E mgl32.Vec2 | mgl32.Vec3 | mgl32.Vec4](m *Morph, sources ...MorphSource[E]) (*pr.Flux[E], error) {
	if len(sources) == 0 || sources[0].Indices != nil {
		return nil, errors.New("a morphed array needs a first source that is not sparse")
	}
	n := len(sources[0].Values)
	sources = slices.Clone(sources)
	for i, s := range sources {
		if err := s.validate(n); err != nil {
			return nil, fmt.Errorf("morph source %d %w", i, err)
		}
		sources[i] = MorphSource[E]{slices.Clone(s.Values), slices.Clone(s.Indices)}
	}
	sum := pr.NewFlux(make([]E, n))
	compute := func(weights []float32) {
		sum.Update(func(values []E) {
			clear(values)
			for i, w := range weights[:min(len(weights), len(sources))] {
				addSource(values, sources[i], w)
			}
		})
	}
	compute(m.mix.weights)
	m.mix.arrays = append(m.mix.arrays, compute)
	return sum, nil
}

func (s MorphSource[E]) validate(vertices int) error {
	switch {
	case s.Indices == nil && len(s.Values) != vertices:
		return fmt.Errorf("has %d values, but the first has %d", len(s.Values), vertices)
	case s.Indices != nil && len(s.Values) != len(s.Indices):
		return fmt.Errorf("has %d values for %d indices", len(s.Values), len(s.Indices))
	case len(s.Indices) > 0 && int(slices.Max(s.Indices)) >= vertices:
		return fmt.Errorf("uses vertex %d, but there are only %d", slices.Max(s.Indices), vertices)
	}
	return nil
}

func addSource[E mgl32.Vec2 | mgl32.Vec3 | mgl32.Vec4](sum []E, s MorphSource[E], weight float32) {
	if weight == 0 {
		return
	}
	for i, v := range s.Values {
		if s.Indices != nil {
			i = int(s.Indices[i])
		}
		for k := range len(v) {
			sum[i][k] += weight * v[k]
		}
	}
}
