package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A Host supplies what a function takes from the renderer. Its functions write code
// and return flat lists of values. Any may be nil or return nil. The values are then
// placeholders, which no result should depend on.
type Host struct {
	// Input returns the first value of a built-in variable, or of interp_data.
	Input func(name string) []Dual
	// Param returns a parameter's values, and whether they vary.
	Param func(p *Param) (values []Dual, varying bool)
	// Transform takes one point, vector, normal or plane to shading space.
	Transform func(space syntax.Space, v []Dual) []Dual
	// Call runs one of the host's functions. Texture is the offset of the parameter
	// that is its first argument, if it has one.
	Call func(name string, texture int, args []Dual) []Dual
	// EachLight writes loops over the lights. It passes body the direction to the
	// light, its colour, and the share of it that no shadow stops.
	EachLight func(body func(light []Dual))
	// MaterialLight carries out material_light. It may ask for any px_material_ variable.
	MaterialLight func(variable func(name string) []Dual) []Dual
	// Emit queues a call of a primitive, in the lanes of live.
	Emit func(c Call, live vir.M)
}

// A Call is a call that a subdividing primitive makes. It is queued, and carried out later.
type Call struct {
	// Callee is nil for the built-in triangle.
	Callee *Function
	Points int
	// Textures gives the caller's offset for each of the callee's textures.
	Textures [MaxTextures]int8
	// Record holds the callee's settable parameters in turn, then its interp_data.
	// For a triangle it is three points and then their data.
	Record []vir.F
}

// A Shape is what a primitive or interpolator is specialised for.
type Shape struct {
	Points int
	// Data names the interpolator of each number in an interpolation_data. For a
	// primitive they start with a normal and texture coordinates.
	Data []string
}

// A primitive's interpolation_data starts with a normal and texture coordinates, at these offsets.
const (
	DataNormal = 0
	DataUV     = 3
	DataFixed  = 5 // where the other values start
)

// Names that the renderer knows.
const (
	DepthName    = "px_shader_z"
	HintName     = "pfman_primitive_bounds_hint"
	DataName     = "interp_data"
	TriangleName = "triangle"
	// ResultName is the output that holds what interpolator_return gave.
	ResultName = "interpolator_return"
	countName  = "vertex_count"
)
