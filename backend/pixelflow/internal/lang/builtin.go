package lang

import "github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"

// This file lists the variables and functions that the renderer supplies, and where each may be used.

// A kinds is a set of kinds of function. Its bits are in the order of [syntax.Kind], and then
// direct primitives are a kind of their own.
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

// kinds returns the kinds of function that f may run as. A plain function may be called by any.
func (f *Function) kinds() kinds {
	switch {
	case f.Kind == syntax.Plain:
		return pixels | subdividers
	case f.Direct:
		return directs
	}
	return 1 << (f.Kind - syntax.Surface)
}

// A builtIn is a variable that the renderer supplies.
type builtIn struct {
	dims    []int
	read    kinds // those that may only read it
	write   kinds // those that may also assign to it
	uniform bool
}

func (b builtIn) availableIn(f *Function) bool { return (b.read|b.write)&f.kinds() != 0 }

func (b builtIn) writableIn(f *Function) bool { return b.write&f.kinds() != 0 }

// The dimensions of a float, a vec2 and a vec3.
var (
	one   []int
	two   = []int{2}
	three = []int{3}
)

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
	texture bool  // whether its first argument is a texture
	args    []int // the number of floats in each other argument
	result  int   // the number of floats that it returns
	in      kinds // where it may be called
	// pure says that it is arithmetic on its arguments alone, and so can be hoisted.
	pure bool
	// varying says that its result varies even if its arguments do not.
	varying bool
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
	"linear_expr":        {args: []int{1, 1, 1}, result: 1, in: pixels, varying: true},
	"px_project":         {args: []int{3}, result: 4, in: directs, pure: true},
	"px_depth":           {args: []int{1}, result: 1, in: directs, pure: true},
	"px_pixels_per_unit": {args: []int{3}, result: 1, in: subdividers},
}
