package pr

import "slices"

// A Shader is a compiled procedure for a surface, a light, the atmosphere or the
// finished image. Each renderer has its own compiler, and returns an error for a
// Shader that it does not know.
type Shader interface {
	// Name returns the procedure's name, for messages.
	Name() string
}

// A Param sets one parameter of a [Shader], from Value, Live or Texture.
// Parameters that no Param names keep their defaults.
type Param struct {
	Name    string
	Value   []float32
	Live    *Flux[float32]
	Texture *Texture
}

// At returns p's numbers at s.
func (p Param) At(s Stamp) []float32 {
	if p.Live != nil {
		return p.Live.At(s)
	}
	return p.Value
}

// Fluxes returns every Flux that p refers to.
func (p Param) Fluxes() []AnyFlux {
	all := withFlux(nil, p.Live)
	if p.Texture != nil {
		all = withFlux(all, p.Texture.Live())
	}
	return all
}

// An Effect is a shader with its parameters. It is off while Shader is nil.
type Effect struct {
	Shader Shader
	Params []Param
}

// An Interpolator decides how one of a surface's varying values is spread over its
// primitives, in place of perspective-correct interpolation.
type Interpolator struct {
	// Of is "normal", "texcoord", "texcoord1", "color", or the name of an [Attrib].
	Of string
	Effect
}

func cloneParams(params []Param) []Param {
	params = slices.Clone(params)
	for i := range params {
		params[i].Value = slices.Clone(params[i].Value)
	}
	return params
}
