package mp_test

import (
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var white, down = mgl32.Vec3{1, 1, 1}, mgl64.Vec3{0, 0, -1}

// withLight returns a program that has l in its scene.
func withLight(l pr.Light) func(*trial) error {
	return func(x *trial) error {
		must(0, x.scene.AddChild(pf.NewLightSource(l)))
		return x.run()
	}
}

// withView returns a program whose channel is changed by set.
func withView(set func(*pf.Channel)) func(*trial) error {
	return func(x *trial) error {
		c := pf.NewChannel(x.scene)
		set(c)
		_, err := mp.Render(x.ctx, renderer(1), x.config, c)
		return err
	}
}

var sceneMistakes = []mistake{
	{name: "a light that is turned off", make: withLight(pr.Light{Color: white, Direction: down})},
	{name: "light with no direction", warning: "a directional or spot light has no Direction", make: withLight(pr.Light{Color: white, Intensity: 1})},
	{name: "light with no colour", warning: "a light has no Color", make: withLight(pr.Light{Intensity: 1, Direction: down})},
	{name: "light with no cone", warning: "a spot light has no OuterCone", make: withLight(pr.Light{Kind: pr.SpotLight, Color: white, Intensity: 1, Direction: down})},
	{name: "NaN light", warning: "a light has a number that is not finite", make: withLight(pr.Light{Color: white, Intensity: float32(math.NaN()), Direction: down})},
	{name: "channel's light with no direction", warning: "has no Direction", make: withView(func(c *pf.Channel) {
		c.EyeLights = []pr.Light{{Color: white, Intensity: 1}}
	})},
	{name: "nil scene", err: "channel has no scene", make: withView(func(c *pf.Channel) { c.Scene = nil })},
	{name: "nil node to follow", err: "channel cannot follow nil", make: withView(func(c *pf.Channel) { c.Follow = (*pf.DCS)(nil) })},
	{name: "nil child", err: "cannot add a nil child to Scene", make: func(x *trial) error { return x.scene.AddChild(nil) }},
	{name: "nil pointer as a child", err: "cannot add a nil child to Scene", make: func(x *trial) error {
		missing, _ := pf.Find[*pf.Geode](x.scene, "wheel")
		return x.scene.AddChild(missing)
	}},
	{name: "nil pointer to a constructor", err: "a child of a new DCS is a nil *pf.Geode", make: func(*trial) error {
		pf.NewDCS((*pf.Geode)(nil))
		return nil
	}},
	{name: "texture of a nil image", err: "cannot make a texture of a nil image", make: func(*trial) error {
		_, err := pr.NewTexture((*image.NRGBA)(nil), pr.Sampler{})
		return err
	}},
	{name: "texture of a nil Flux", err: "cannot make a live texture of a nil Flux", make: func(*trial) error {
		_, err := pr.NewLiveTexture(1, 1, nil, pr.Sampler{})
		return err
	}},
	{name: "nil texture", err: "WithSampler was called on a nil Texture", make: func(*trial) error {
		(*pr.Texture)(nil).WithSampler(pr.Sampler{})
		return nil
	}},
	{name: "released snapshot", err: "a Snapshot was used after its Release", make: func(x *trial) error {
		now := x.scene.Snapshot()
		now.Release()
		must(0, x.run())
		now.HeightAboveTerrain(mgl64.Vec3{}, pf.Query{})
		return nil
	}},
	{name: "snapshot released twice", warning: "a Snapshot was released twice", make: func(x *trial) error {
		x.config.Isect = func(_ mp.Tick, now *pf.Snapshot) { now.Release() }
		return x.run()
	}},
}

var shaders = must(pfman.Compile(pfman.Source{Name: "test.pfman", Text: `
float level(float x) {
    if (x > 0) return 1;
}
float whole(float x) {
    for (;;) { if (x > 0) return 1; else return 2; }
}
surface stepped() { px_rc_co = level(px_position.x); }
surface warm(float heat) { px_rc_co = whole(heat); }
surface even(uniform float heat) { px_rc_co = heat; }
surface decal(texture picture) { px_rc_co = texture(picture, px_shader_texcoord).rgb; }
interpolator first(interpolation_data interp_data[]) { interpolator_return interp_data[0]; }
primitive ball(vec3 vertex, float radius = 1, inout varying float px_shader_z) {
    pfman_primitive_bounds_hint = {vertex - radius, vertex + radius};
}`}))

func shader(name string) pr.Shader { return must(shaders.Shader(name)) }

// withSet returns a program that draws three vertices, with an attribute if it has a name.
func withSet(g pr.Geometry, attrib string, look pr.Appearance) func(*trial) error {
	g.Coords = []mgl32.Vec3{{0, 5, 0}, {1, 5, 0}, {0, 5, 1}}
	if attrib != "" {
		g.Attribs = []pr.Attrib{{Name: attrib, Size: 1, Values: []float32{1, 2, 3}}}
	}
	return func(x *trial) error {
		set, err := pr.NewGeoSet(g, pr.NewGeoState(look))
		if err != nil {
			return err
		}
		must(0, x.scene.AddChild(pf.NewDCS(pf.NewGeode(set))))
		return x.run()
	}
}

var (
	triangle = pr.Geometry{}
	balls    = pr.Geometry{Prim: pr.Procedural, Primitive: must(shaders.Primitive("ball"))}
	heat     = []pr.Param{{Name: "heat", Value: []float32{1}}}
)

var shaderMistakes = []mistake{
	{name: "a shader's attribute", make: withSet(triangle, "heat", pr.Appearance{Shader: shader("warm")})},
	{name: "an attribute for another shader", make: withSet(triangle, "age", pr.Appearance{Shader: shader("warm"), Params: heat})},
	{name: "a surface's attribute on a primitive", make: withSet(balls, "heat", pr.Appearance{Shader: shader("warm")})},
	{name: "parameters for the global shader", make: func(x *trial) error {
		set := must(pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{0, 5, 0}, {1, 5, 0}, {0, 5, 1}}}, pr.NewGeoState(pr.Appearance{Params: heat})))
		must(0, x.scene.AddChild(pf.NewGeode(set)))
		return withView(func(c *pf.Channel) { c.Global = pr.NewGeoState(pr.Appearance{Shader: shader("warm")}) })(x)
	}},
	{name: "misspelt attribute", warning: `warm has no parameter "haet", so that Attrib is ignored, while "heat" is given no value`,
		make: withSet(triangle, "haet", pr.Appearance{Shader: shader("warm")})},
	{name: "misspelt attribute of a primitive", warning: `ball has no parameter "raduis"`, make: withSet(balls, "raduis", pr.Appearance{})},
	{name: "misspelt interpolator target", warning: `an interpolator is of "colour", which the GeoSet does not have`,
		make: withSet(triangle, "", pr.Appearance{Interpolators: []pr.Interpolator{{Of: "colour", Effect: pr.Effect{Shader: shader("first")}}}})},
	{name: "uniform parameter as an attribute", warning: "heat is uniform, so the Attrib of that name is ignored",
		make: withSet(triangle, "heat", pr.Appearance{Shader: shader("even")})},
	{name: "primitive's parameter in the state", warning: `"radius" is the primitive's, and belongs in Geometry.Params`,
		make: withSet(balls, "", pr.Appearance{Params: []pr.Param{{Name: "radius", Value: []float32{2}}}})},
	{name: "surface's parameter in the geometry", err: "only procedural primitives have parameters",
		make: withSet(pr.Geometry{Params: heat}, "", pr.Appearance{Shader: shader("warm")})},
	{name: "parameter with no shader", warning: `"heat" is in Appearance.Params, but the state has no Shader`, make: withSet(triangle, "", pr.Appearance{Params: heat})},
	{name: "view's parameter with no shader", warning: `the channel's Image: the parameter "heat" is given, but the Shader beside it is nil`,
		make: withView(func(c *pf.Channel) { c.Image.Params = heat })},
	{name: "path with no return", warning: "test.pfman:2:7: level can end without returning a value", make: withSet(triangle, "", pr.Appearance{Shader: shader("stepped")})},
	{name: "nil texture as a parameter", warning: "the texture for picture is nil",
		make: withSet(triangle, "", pr.Appearance{Shader: shader("decal"), Params: []pr.Param{{Name: "picture"}}})},
	{name: "nil shader", err: "a surface function is a nil *pfman.Shader", make: withSet(triangle, "", pr.Appearance{Shader: (*pfman.Shader)(nil)})},
	{name: "nil interpolator", warning: `the interpolator of "color" has a nil Shader`, make: withSet(triangle, "", pr.Appearance{Interpolators: []pr.Interpolator{{Of: "color"}}})},
	{name: "nil primitive", err: "the Primitive is a nil pointer", make: withSet(pr.Geometry{Prim: pr.Procedural, Primitive: (*pfman.Primitive)(nil)}, "", pr.Appearance{})},
}
