package lang

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A Host supplies what a function takes from the renderer. Its functions write code
// and return flat lists of values. Any may be nil or return nil, and then the values
// are ones that no result should depend on.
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

// A Call is one from a primitive that subdivides.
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

// The first numbers of a primitive's interpolation_data.
const (
	DataNormal = 0
	DataUV     = 3
	DataFixed  = 5 // how many they are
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

// A kinds is a set of kinds of function. Direct primitives are a kind of their own.
type kinds uint8

const (
	surfaces kinds = 1 << iota
	lights
	atmospheres
	images
	subdividers
	interpolators
	directs

	shaded = surfaces | lights | interpolators
	pixels = shaded | atmospheres | images | directs
)

func (f *Function) kinds() kinds {
	switch {
	case f.Kind == syntax.Plain:
		return pixels | subdividers
	case f.Direct:
		return directs
	}
	return 1 << (f.Kind - 1)
}

// A builtIn is a variable that the renderer supplies.
type builtIn struct {
	dims        []int
	read, write kinds
	uniform     bool
}

var one, two, three = []int(nil), []int{2}, []int{3}

var builtIns = withMaterialInputs(map[string]builtIn{
	"px_rc_co":    {dims: three, write: surfaces | atmospheres | images},
	"px_rc_alpha": {dims: one, write: surfaces | images},
	"px_rc_cl":    {dims: three, write: lights},
	"px_rc_l":     {dims: three, read: lights},
	"px_rc_lit":   {dims: one, read: lights},
	"px_rc_eye":   {dims: three, read: shaded | atmospheres},

	"px_position":        {dims: three, read: shaded | atmospheres},
	"px_world_position":  {dims: three, read: shaded | atmospheres},
	"px_object_position": {dims: three, read: surfaces | interpolators},
	"px_light_position":  {dims: three, read: lights},
	"px_distance":        {dims: one, read: shaded | atmospheres},
	"px_background":      {dims: one, read: atmospheres},
	"px_pixel":           {dims: two, read: pixels},

	"px_shader_texcoord":  {dims: two, read: surfaces | images, write: directs},
	"px_shader_texcoord1": {dims: two, read: surfaces},
	"px_material_normal":  {dims: three, write: surfaces | directs},
	"px_smooth_normal":    {dims: three, read: surfaces | lights},
	"px_face_normal":      {dims: three, read: surfaces},

	"px_weights":        {dims: three, read: interpolators},
	"px_screen_weights": {dims: three, read: interpolators},

	DepthName:             {dims: one, read: interpolators, write: directs},
	HintName:              {dims: []int{2, 3}, write: subdividers | directs},
	"px_object_origin":    {dims: three, read: directs},
	"px_object_direction": {dims: three, read: directs},

	"px_time":    {dims: one, read: pixels | subdividers, uniform: true},
	"px_size":    {dims: two, read: pixels, uniform: true},
	"px_ambient": {dims: three, read: surfaces | atmospheres, uniform: true},
	"px_near":    {dims: one, read: directs, uniform: true},
})

// A hostFunction is a built-in function that Host.Call carries out.
type hostFunction struct {
	texture bool  // whether its first argument is one
	args    []int // the sizes of the others
	result  int
	in      kinds
	// pure says that it is arithmetic on its arguments alone.
	pure bool
}

var hostFunctions = map[string]hostFunction{
	"texture":            {texture: true, args: []int{2}, result: 4, in: pixels | subdividers},
	"texture_size":       {texture: true, result: 2, in: pixels | subdividers},
	"frame":              {args: []int{2}, result: 4, in: images},
	"frame_radiance":     {args: []int{2}, result: 4, in: images},
	"frame_depth":        {args: []int{2}, result: 1, in: images},
	"brdf":               {args: []int{3, 1, 1, 3, 3, 3}, result: 3, in: surfaces, pure: true},
	"environment_light":  {args: []int{3, 1, 1, 3, 3}, result: 3, in: surfaces},
	materialLightName:    {result: 3, in: surfaces},
	"environment":        {args: []int{3, 1}, result: 3, in: surfaces | atmospheres},
	"linear_expr":        {args: []int{1, 1, 1}, result: 1, in: pixels},
	"px_project":         {args: []int{3}, result: 4, in: directs, pure: true},
	"px_depth":           {args: []int{1}, result: 1, in: directs, pure: true},
	"px_pixels_per_unit": {args: []int{3}, result: 1, in: subdividers},
}
