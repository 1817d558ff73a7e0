package pf

import (
	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// MorphColors is like [MorphArray], but keeps each part of the sum between 0 and 1.
func MorphColors(m *Morph, sources ...MorphSource[mgl32.Vec4]) (*pr.Flux[mgl32.Vec4], error) {
	sum, err := MorphArray(m, sources...)
	if err != nil {
		return nil, err
	}
	clamp := func([]float32) { sum.Update(clampColors) }
	clamp(nil)
	m.mix.arrays = append(m.mix.arrays, clamp) // which runs after the sum is computed
	return sum, nil
}

func clampColors(colors []mgl32.Vec4) {
	for i, color := range colors {
		for k, v := range color {
			colors[i][k] = mgl32.Clamp(v, 0, 1)
		}
	}
}
